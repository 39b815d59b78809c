"""Parity games and their solutions in PGSolver's format."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

import numpy as np

from symsynth.numerics.graphs import ArrayGame, Ints
from symsynth.numerics.parity.zielonka import Winners

_UNQUOTABLE = re.compile(r'["\r\n]')


def game_lines(
    game: ArrayGame, priorities: Ints, label: Callable[[int], str] | None = None
) -> Iterator[str]:
    """The format is max-parity, so the scale is turned round."""
    top = int(priorities.max())
    turned = (top + top % 2 - priorities).tolist()
    starts, targets = game.forward.starts.tolist(), game.forward.targets
    yield f"parity {game.size - 1};\n"
    for vertex, owner in enumerate(game.owners.tolist()):
        successors = ",".join(map(str, targets[starts[vertex] : starts[vertex + 1]].tolist()))
        # The format has no escapes.
        name = ' "' + _UNQUOTABLE.sub("_", label(vertex)) + '"' if label else ""
        yield f"{vertex} {turned[vertex]} {owner} {successors}{name};\n"


def solution_lines(game: ArrayGame, solved: Winners) -> Iterator[str]:
    winners = np.where(solved.even_wins, 0, 1).tolist()
    yield f"paritysol {game.size};\n"
    for vertex, (owner, move) in enumerate(
        zip(game.owners.tolist(), solved.moves.tolist(), strict=True)
    ):
        yield f"{vertex} {winners[vertex]}{f' {move}' if owner == winners[vertex] else ''};\n"
