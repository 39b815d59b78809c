"""A game as adjacency arrays, with attractors in linear time."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]

EVEN, ODD, RANDOM = 0, 1, 2
# Below this many vertices in a frontier, a Python loop beats numpy's overhead.
_NARROW = 12


class Adjacency:
    """The neighbours of vertex v are `targets[starts[v]:starts[v + 1]]`."""

    def __init__(self, size: int, sources: Ints, targets: Ints) -> None:
        self.targets = targets[stable_order(sources)]
        self.starts = np.concatenate(([0], np.cumsum(np.bincount(sources, minlength=size))))

    def edges_from(self, vertices: Ints) -> tuple[Ints, Ints]:
        """For each edge: its source as a position in `vertices`, and its target."""
        counts = self.starts[vertices + 1] - self.starts[vertices]
        positions, offsets = spread(counts)
        return positions, self.targets[self.starts[vertices][positions] + offsets]


def stable_order(keys: Ints) -> Ints:
    """A stable `argsort` of numbers below 2³¹. Sorting them with their places is much faster."""
    order = keys.astype(np.int64) << 32
    order |= np.arange(len(keys))
    order.sort()
    order &= 0xFFFFFFFF
    return order


def narrow(numbers: Ints, kind: type = np.int32) -> Ints:
    """The same numbers in less memory, for arrays that live long."""
    return numbers.astype(kind)


def spread(counts: Ints) -> tuple[Ints, Ints]:
    """The pairs (i, j) with j below `counts[i]`, in order."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]


class ArrayGame:
    def __init__(self, owners: Ints, sources: Ints, targets: Ints) -> None:
        self.owners = owners
        self.sources = sources
        self.targets = targets
        self.size = len(owners)

    @cached_property
    def forward(self) -> Adjacency:
        return Adjacency(self.size, self.sources, self.targets)

    @cached_property
    def backward(self) -> Adjacency:
        return Adjacency(self.size, self.targets, self.sources)

    def with_sinks(self, sinks: Mask) -> ArrayGame:
        kept, loops = ~sinks[self.sources], np.flatnonzero(sinks)
        sources = np.concatenate((self.sources[kept], loops))
        return ArrayGame(self.owners, sources, np.concatenate((self.targets[kept], loops)))

    def on(self, kept: Mask) -> ArrayGame:
        """Some vertices, numbered anew, and the edges between them."""
        numbers, edges = np.cumsum(kept) - 1, kept[self.sources] & kept[self.targets]
        ends = numbers[self.sources[edges]], numbers[self.targets[edges]]
        return ArrayGame(self.owners[kept], *ends)

    def heights(self) -> Ints:
        """The length of the longest path from each vertex, in a graph without cycles."""
        missing = np.bincount(self.sources, minlength=self.size)
        last = np.arange(self.size)
        self._attract(np.flatnonzero(missing == 0), missing, last)
        # Vertices are added breadth first, so the last successor to be added is the highest.
        heights: Ints = (last != np.arange(self.size)).astype(np.int64)
        while (further := heights[last]).any():
            heights, last = heights + further, last[last]
        return heights

    def attractor(
        self, within: Mask, goal: Mask, choosers: tuple[int, ...], moves: Ints | None = None
    ) -> Mask:
        """In the subgame `within`. `moves` receives, for each vertex added, an edge that helps."""
        inside = goal & within
        outside = within & ~inside
        if not inside.any() or not outside.any():
            return inside
        # How many more of its edges must lead inside before a vertex is added.
        missing = np.where(outside, self._degrees_within(within, outside), 0)
        missing[outside & np.isin(np.arange(3), choosers)[self.owners]] = 1
        moves = np.empty(self.size, dtype=np.int64) if moves is None else moves
        self._attract(np.flatnonzero(inside), missing, moves)
        return within & (missing <= 0)

    def _degrees_within(self, within: Mask, needed: Mask) -> Ints:
        if 4 * needed.sum() > self.size:
            return np.bincount(self.sources[within[self.targets]], minlength=self.size)
        vertices = np.flatnonzero(needed)
        positions, targets = self.forward.edges_from(vertices)
        return np.bincount(vertices[positions[within[targets]]], minlength=self.size)

    def _attract(self, frontier: Ints, missing: Ints, moves: Ints) -> None:
        while len(frontier):
            frontier = self._wide_step(frontier, missing, moves)
            if len(frontier) < _NARROW:
                frontier = self._narrow_steps(frontier, missing, moves)

    def _wide_step(self, frontier: Ints, missing: Ints, moves: Ints) -> Ints:
        positions, sources = self.backward.edges_from(frontier)
        waiting = missing[sources] > 0
        sources = sources[waiting]
        moves[sources] = frontier[positions[waiting]]
        np.subtract.at(missing, sources, 1)
        added = np.sort(sources[missing[sources] <= 0])
        distinct: Ints = added[np.append(True, added[1:] != added[:-1])[: len(added)]]
        return distinct

    def _narrow_steps(self, frontier: Ints, missing: Ints, moves: Ints) -> Ints:
        starts, sources = self.backward.starts, self.backward.targets
        layer = frontier.tolist()
        while 0 < len(layer) < _NARROW:
            added = []
            for vertex in layer:
                for source in sources[starts[vertex] : starts[vertex + 1]].tolist():
                    if missing[source] > 0:
                        missing[source] -= 1
                        if not missing[source]:
                            moves[source] = vertex
                            added.append(source)
            layer = added
        return np.array(layer, dtype=np.int64)
