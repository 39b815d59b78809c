"""The reduction of Chatterjee, Jurdziński and Henzinger: the paper's Algorithm 1, on arrays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from symsynth.base import limits
from symsynth.errors import LimitError
from symsynth.numerics.graphs import EVEN, ODD, RANDOM, ArrayGame, Ints, spread


class Reduced(NamedTuple):
    """The old vertices keep their numbers. `origins` gives the old vertex behind each new one."""

    game: ArrayGame
    priorities: Ints
    origins: Ints


def check_size(vertices: int, edges: int, what: str) -> None:
    if vertices > limits.EXPLICIT_VERTICES or edges > limits.EXPLICIT_EDGES:
        raise LimitError(
            f"{what} has {vertices:,} vertices and {edges:,} edges; the limit for listing is "
            f"{limits.EXPLICIT_VERTICES:,} and {limits.EXPLICIT_EDGES:,}"
        )


def compressed(priorities: Ints) -> Ints:
    """Equivalent priorities with no gaps, since a gadget grows with its priority."""
    values, positions = np.unique(priorities, return_inverse=True)
    steps = np.concatenate(([values[0] % 2], np.diff(values) % 2))
    result: Ints = np.cumsum(steps)[positions]
    return result


def remove_chance(game: ArrayGame, priorities: Ints) -> Reduced:
    """Even wins a vertex of the result iff she wins it almost surely in the game."""
    random = np.flatnonzero(game.owners == RANDOM)
    if not len(random):
        return Reduced(game, priorities, np.arange(game.size))
    priorities = compressed(priorities)
    level = priorities[random]
    middles, bottoms = (level + 1) // 2 + 1, level + 1
    fan_out = int((bottoms * np.diff(game.forward.starts)[random]).sum())
    added = int(middles.sum() + bottoms.sum())
    check_size(game.size + added, len(game.sources) + added + fan_out, "the reduced game")

    middle_of, _ = spread(middles)
    bottom_of, bottom_priority = spread(bottoms)
    middle_ids = game.size + np.arange(len(middle_of))
    bottom_ids = game.size + len(middle_of) + np.arange(len(bottom_of))
    first_middle = game.size + np.cumsum(middles) - middles
    positions, exits = game.forward.edges_from(random[bottom_of])
    plain = game.owners[game.sources] != RANDOM
    edges = [
        (game.sources[plain], game.targets[plain]),
        (random[middle_of], middle_ids),
        (first_middle[bottom_of] + (bottom_priority + 1) // 2, bottom_ids),
        (bottom_ids[positions], exits),
    ]
    owners = (
        np.minimum(game.owners, ODD),
        np.full(len(middle_of), EVEN),
        np.where(bottom_priority % 2, EVEN, ODD),
    )
    sources, targets = (np.concatenate(side) for side in zip(*edges, strict=True))
    return Reduced(
        ArrayGame(np.concatenate(owners), sources, targets),
        np.concatenate((priorities, level[middle_of], bottom_priority)),
        np.concatenate((np.arange(game.size), random[middle_of], random[bottom_of])),
    )
