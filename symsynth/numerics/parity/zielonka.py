"""Zielonka's algorithm for min-even parity games without chance, with winning moves."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from symsynth.base.recursion import Recursive, run
from symsynth.numerics.graphs import EVEN, ArrayGame, Ints, Mask


class Winners(NamedTuple):
    """`moves` has a winning successor for each vertex that its owner wins."""

    even_wins: Mask
    moves: Ints


def zielonka(game: ArrayGame, priorities: Ints) -> Winners:
    moves = np.full(game.size, -1, dtype=np.int64)
    return Winners(run(_solve(game, priorities, np.ones(game.size, dtype=bool), moves)), moves)


def _solve(game: ArrayGame, priorities: Ints, within: Mask, moves: Ints) -> Recursive[Mask]:
    even_wins = np.zeros(game.size, dtype=bool)
    while within.any():
        present = priorities[within]
        player = int(present.min()) % 2
        hostile = present[present % 2 != player]
        top = within & (priorities < hostile.min()) if len(hostile) else within
        rest = within & ~game.attractor(within, top, (player,), moves)
        even_in_rest = yield _solve(game, priorities, rest, moves)
        opponents = rest & ~even_in_rest if player == EVEN else even_in_rest
        if not opponents.any():
            own = np.flatnonzero(top & (game.owners == player))
            positions, targets = game.forward.edges_from(own)
            moves[own[positions[within[targets]]]] = targets[within[targets]]
            return even_wins | within if player == EVEN else even_wins
        opponents = game.attractor(within, opponents, (1 - player,), moves)
        if player != EVEN:
            even_wins |= opponents
        within = within & ~opponents
    return even_wins
