"""Almost-sure and positive regions of a listed game."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from symsynth.base.recursion import Recursive, run
from symsynth.numerics.graphs import EVEN, ODD, RANDOM, ArrayGame, Ints, Mask
from symsynth.numerics.parity.conjunction import single_parity
from symsynth.numerics.parity.gadgets import Reduced, remove_chance


def reduce(game: ArrayGame, objectives: Sequence[Ints], *, positive: bool = False) -> Reduced:
    """A parity game without chance whose first vertices are won where the game's are.

    Even wins with positive probability just where Odd does not win almost surely, so for that
    the gadgets are built with the roles exchanged.
    """
    product = single_parity(game, objectives)
    if not positive:
        reduced = remove_chance(product.game, product.priorities)
    else:
        dual = remove_chance(*_exchanged(product.game, product.priorities))
        reduced = Reduced(*_exchanged(dual.game, dual.priorities), dual.origins)
    return reduced._replace(origins=product.origins[reduced.origins])


def _exchanged(game: ArrayGame, priorities: Ints) -> tuple[ArrayGame, Ints]:
    owners = np.array([ODD, EVEN, RANDOM])[game.owners]
    return ArrayGame(owners, game.sources, game.targets), priorities + 1


def direct(game: ArrayGame, objectives: Sequence[Ints], *, positive: bool = False) -> Mask:
    """For conjunctions whose reduction is too large: generalized Zielonka, with chance."""
    everything = np.ones(game.size, dtype=bool)
    won = found = run(_almost_sure(game, objectives, everything))
    while positive and found.any():
        won = game.attractor(everything, won | found, (EVEN, RANDOM))
        found = run(_almost_sure(game, objectives, ~won))
    return won


def _almost_sure(game: ArrayGame, objectives: Sequence[Ints], within: Mask) -> Recursive[Mask]:
    while within.any():
        least = [int(priorities[within].min()) for priorities in objectives]
        tops = [priorities == low for priorities, low in zip(objectives, least, strict=True)]
        odd = next((top for top, low in zip(tops, least, strict=True) if low % 2), None)
        if odd is not None:
            avoiding = within & ~game.attractor(within, odd, (ODD, RANDOM))
            tops = [(yield _almost_sure(game, objectives, avoiding))]
        for top in tops:
            rest = within & ~game.attractor(within, top, (EVEN, RANDOM))
            lost = rest if not top.any() else rest & ~(yield _almost_sure(game, objectives, rest))
            if lost.any():
                within = within & ~game.attractor(within, lost, (ODD, RANDOM))
                break
        else:
            break
    return within
