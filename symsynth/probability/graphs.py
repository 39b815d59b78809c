"""A listed game with probabilities, and the shape of its graph."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from symsynth.analysis.explicit.arrays import EVEN, ODD, RANDOM, ArrayGame, Ints, Mask
from symsynth.analysis.explicit.regions import direct

Floats = NDArray[np.float64]

EPSILON = 2.0**-52
# Stands for all that underflow can take away.
TINY = 1e-300
# No relative precision is asked of what is smaller than this.
NEGLIGIBLE = 1e-280


class Graph:
    """Even wants to end at vertex `size + 1`, and Odd at vertex `size`. Neither has edges.

    Every other vertex has some. They are sorted by source, and may be parallel. Random takes them
    in proportion to their `weights`, each of which is true but for two roundings.
    """

    def __init__(self, owners: Ints, sources: Ints, targets: Ints, weights: Floats) -> None:
        self.owners = owners
        self.sources = sources
        self.targets = targets
        self.weights = weights
        self.size = len(owners)
        self.lost, self.won = self.size, self.size + 1

    @cached_property
    def degrees(self) -> Ints:
        return np.bincount(self.sources, minlength=self.size)

    @cached_property
    def starts(self) -> Ints:
        return np.concatenate(([0], np.cumsum(self.degrees)))

    @cached_property
    def chances(self) -> Floats:
        return self.weights / self.total(self.weights)[self.sources]

    @cached_property
    def rounding(self) -> Floats:
        """For each vertex, a bound on the relative error of a mean by `chances`."""
        return (self.degrees.astype(np.float64) + 4) * (2 * EPSILON)

    @cached_property
    def evens_edges(self) -> Mask:
        found: Mask = (self.owners == EVEN)[self.sources]
        return found

    def total(self, amounts: Floats) -> Floats:
        """For each vertex, the sum over its edges."""
        return np.bincount(self.sources, amounts, self.size).astype(np.float64, copy=False)

    def step(self, values: Floats) -> Floats:
        """What each vertex makes of its successors' values, with no care for rounding."""
        offers, starts = values[self.targets], self.starts[:-1]
        options = (pick.reduceat(offers, starts) for pick in (np.maximum, np.minimum))
        stepped = np.choose(self.owners, [*options, self.total(self.chances * offers)])
        return np.concatenate((stepped, values[-2:]))

    def best_edges(self, scores: Floats) -> Ints:
        """For each vertex, an edge with the greatest score."""
        greatest = np.maximum.reduceat(scores, self.starts[:-1])
        edges = np.flatnonzero(scores == greatest[self.sources])
        best = self.starts[:-1].copy()
        best[self.sources[edges]] = edges
        return best

    def choosers(self, player: int) -> Mask:
        """The player's vertices at which there is a choice."""
        found: Mask = (self.owners == player) & (self.degrees > 1)
        return found

    def on_cycles(self, among: Mask) -> Mask:
        """The edges that lie on a cycle, if Even keeps to some of hers."""
        kept = among | ~self.evens_edges
        components = strong_components(self.size + 2, self.sources[kept], self.targets[kept])
        found: Mask = components[self.sources] == components[self.targets]
        return found

    def keeping(self, edges: Mask | Ints) -> Graph:
        return Graph(self.owners, self.sources[edges], self.targets[edges], self.weights[edges])

    def exchanged(self) -> Graph:
        """The game as Odd sees it."""
        ends = self.targets >= self.size
        targets = np.where(ends, self.lost + self.won - self.targets, self.targets)
        return Graph(
            np.array([ODD, EVEN, RANDOM])[self.owners], self.sources, targets, self.weights
        )

    def left_to_odd(self) -> Graph:
        """With Odd making Even's choices too."""
        return Graph(np.maximum(self.owners, ODD), self.sources, self.targets, self.weights)

    def renumbered(self, numbers: Ints, owners: Ints, edges: Ints) -> tuple[Graph, Ints]:
        """Some edges between vertices that may merge. Also says which old edge each new one is."""
        numbers = np.concatenate((numbers, [len(owners), len(owners) + 1]))
        edges = edges[np.argsort(numbers[self.sources[edges]], kind="stable")]
        ends = numbers[self.sources[edges]], numbers[self.targets[edges]]
        return Graph(owners, *ends, self.weights[edges]), edges

    def as_game(self) -> ArrayGame:
        """With a loop at each of the two ends."""
        ends = [self.lost, self.won]
        sources, targets = (np.concatenate((side, ends)) for side in (self.sources, self.targets))
        return ArrayGame(np.concatenate((self.owners, [RANDOM, RANDOM])), sources, targets)


def links(size: int, sources: Ints, targets: Ints) -> csr_array:
    ends = sources.astype(np.int32), targets.astype(np.int32)
    return csr_array((np.ones(len(sources), dtype=bool), ends), shape=(size, size))


def strong_components(size: int, sources: Ints, targets: Ints) -> Ints:
    labels: Ints = connected_components(links(size, sources, targets), connection="strong")[1]
    return labels.astype(np.int64)


def end_components(graph: Graph) -> Ints:
    """A label for each maximal set in which Even and Odd together can stay and go everywhere.

    Vertices that are in none have -1.
    """
    labels = np.full(graph.size, -1)
    vertices, game = np.arange(graph.size + 2), graph.as_game()
    while len(vertices):
        components = strong_components(game.size, game.sources, game.targets)
        inner = components[game.sources] == components[game.targets]
        gone = (np.bincount(game.sources[inner], minlength=game.size) == 0) | (
            vertices >= graph.size
        )
        gone[game.sources[~inner & (game.owners[game.sources] == RANDOM)]] = True
        broken = np.zeros(game.size, dtype=bool)
        broken[components[gone]] = True
        whole = ~broken[components]
        names = np.empty(game.size, dtype=np.int64)
        names[components] = vertices
        labels[vertices[whole]] = names[components[whole]]
        game = ArrayGame(game.owners, game.sources[inner], game.targets[inner])
        kept = ~whole & ~game.attractor(~whole, gone, (RANDOM,))
        vertices, game = vertices[kept], game.on(kept)
    return labels


def ways_to_lose(graph: Graph, bad: Mask) -> tuple[Mask, Mask]:
    """Where Even and Odd together can reach `lost` or a bad vertex, and where almost surely."""
    goal, game = np.append(bad, [True, False]), graph.as_game()
    game = ArrayGame(np.where(game.owners == RANDOM, RANDOM, EVEN), game.sources, game.targets)
    possible = game.attractor(np.ones_like(goal), goal, (EVEN, RANDOM))
    certain = direct(game.with_sinks(goal), [(~goal).astype(np.int64)])
    return possible[:-2], certain[:-2]
