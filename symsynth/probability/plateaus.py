"""Merges neighbours of nearly equal value, to one player's advantage.

Among such vertices a play may linger for 10 ** 20 steps, and then no sum of rounding errors per
step is small. If the player may leave them by any way out that one of them has, the values can only
move toward that player. They hardly do, and plays become short.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import connected_components

from symsynth.analysis.explicit.arrays import RANDOM, Ints
from symsynth.probability.graphs import Floats, Graph, links


def merged(
    graph: Graph, payments: Floats, guess: Floats, player: int, tolerance: float
) -> tuple[Graph, Ints]:
    """The new game, and each vertex's place in it. The other player must have no choice left.

    An edge that ends the play leads to a toss, which is won with the probability that it pays.
    """
    sources, targets = graph.sources, graph.targets
    ending = targets >= graph.size
    level = ~ending & (np.abs(guess[targets] - guess[sources]) <= tolerance * guess[sources])
    count, plateaus = connected_components(
        links(graph.size, sources[level], targets[level]), directed=False
    )
    plateaus = plateaus.astype(np.int64)
    edges = np.flatnonzero(np.append(plateaus, [-1, -1])[targets] != plateaus[sources])
    sources, ending = sources[edges], ending[edges]

    # A random vertex stays, with those of its edges that leave its plateau.
    drawn = graph.owners[sources] == RANDOM
    random, which = np.unique(sources[drawn], return_inverse=True)
    starts = plateaus[sources]
    starts[drawn] = count + which
    paid, which = np.unique(payments[edges[ending]], return_inverse=True)
    tosses = count + len(random) + np.arange(len(paid))
    ends = plateaus[np.where(ending, 0, targets[edges])]
    ends[ending] = tosses[which]

    size = count + len(random) + len(paid)
    owners = np.where(np.arange(size) < count, player, RANDOM)
    whole = Graph(
        owners,
        np.concatenate((starts, plateaus[random], tosses, tosses)),
        np.concatenate(
            (ends, count + np.arange(len(random)), np.repeat([size, size + 1], len(paid)))
        ),
        np.concatenate((graph.weights[edges], np.ones(len(random)), 1 - paid, paid)),
    )
    return whole.renumbered(np.arange(size), owners, np.flatnonzero(whole.weights))[0], plateaus
