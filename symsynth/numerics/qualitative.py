"""What the graph alone says of a sparse game. Goals are sets of edges, since costs lie on those."""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from symsynth.numerics.components import matrix
from symsynth.numerics.game import SparseGame, opponent
from symsynth.numerics.graphs import RANDOM, ArrayGame, Ints, Mask


def _attract(game: SparseGame, player: int, goal: Mask, barred: Mask | bool) -> tuple[Ints, Ints]:
    """Each vertex's next on a way to the goal, or a negative number; and where each edge leads."""
    reached, dead = game.size + 1, game.size
    targets = np.where(barred, dead, np.where(goal, reached, np.minimum(game.targets, dead)))
    if not goal.any():
        return np.full(game.size, -1), targets
    if (game.choosers == opponent(player)).any():
        graph = ArrayGame(np.append(game.choosers, [RANDOM, RANDOM]), game.sources, targets)
        everything, following = np.ones(graph.size, dtype=bool), np.full(graph.size, -1)
        inside = graph.attractor(
            everything, np.arange(graph.size) == reached, (player, RANDOM), following
        )
        following[~inside] = -1
    else:
        _, following = breadth_first_order(matrix(game.size + 2, targets, game.sources), reached)
    return following[: game.size], targets


def attractor(game: SparseGame, player: int, goal: Mask, barred: Mask | bool = False) -> Mask:
    """Where a player can make it possible that a goal edge is taken before any barred one."""
    return _attract(game, player, goal, barred)[0] >= 0


def attractor_strategy(game: SparseGame, player: int, goal: Mask) -> Ints:
    """For each vertex, an edge on a shortest way to the goal, if it is in the `attractor`."""
    following, targets = _attract(game, player, goal, False)
    return game.best_edges(following[game.sources] == targets)


def almost_sure(
    game: SparseGame,
    player: int,
    won: Mask,
    lost: Mask | bool = False,
    recurring: Mask | bool = False,
) -> Mask:
    """Where a player can almost surely take a `won` edge, or `recurring` ones infinitely often.

    She must take no `lost` edge first. Any other edge to a terminal is lost too.

        νY. μX. the player can make `won`, X or a recurring edge possible, and be sure of Y
    """
    lost = lost | (game.targets >= game.size) & ~won
    while True:
        hopeful = attractor(game, player, won | recurring, lost)
        worse = lost | game.entering(~hopeful) & ~won
        safe = hopeful & ~attractor(game, opponent(player), worse, won & ~worse)
        if (safe == hopeful).all() and not (recurring & worse & ~lost & safe[game.sources]).any():
            return safe
        lost = worse | ~safe[game.sources] | game.entering(~safe) & ~won
