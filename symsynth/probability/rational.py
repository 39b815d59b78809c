"""Policy iteration in fractions, for small games whose equations floating point cannot solve."""

from __future__ import annotations

import math
from fractions import Fraction
from heapq import heapify, heappop, heappush

import numpy as np

from symsynth.analysis.explicit.arrays import EVEN, ODD, RANDOM, Ints
from symsynth.probability.graphs import EPSILON, Floats, Graph

# In operations on short fractions, each of which takes a few microseconds.
_WORK = 1_000_000
_SHORT_BITS = 500
_PAID, _ENDED = -1, -2


class _TooDearError(Exception):
    pass


def exact_bounds(
    graph: Graph, least: Floats, most: Floats, choice: Ints
) -> tuple[Floats, Floats, Ints] | None:
    """As `cycles.enclose`, or None if that would take more than some seconds.

    The weights are rounded. But a value is a ratio of two sums of products with one weight for each
    vertex (the Markov chain tree theorem), so their relative errors only add up.
    """
    if 20 * len(graph.sources) > _WORK:
        return None
    game = _Game(graph, choice)
    try:
        upper, lower = (np.array(game.values(payments), dtype=float) for payments in (most, least))
    except _TooDearError:
        return None
    error = 4 * EPSILON * (graph.size + 1)
    lower, upper = np.nextafter(lower * (1 - error), 0), np.nextafter(upper * (1 + error), 2)
    return lower, np.minimum(upper, 1), np.array(game.choice)


class _Game:
    def __init__(self, graph: Graph, choice: Ints) -> None:
        self.choice: list[int] = choice.tolist()
        self._owners: list[int] = graph.owners.tolist()
        self._targets: list[int] = np.minimum(graph.targets, graph.size).tolist()
        self._weights = list(map(Fraction, graph.weights.tolist()))
        self._edges = list(map(range, graph.starts[:-1], graph.starts[1:]))
        self._work = 0.0

    def values(self, payments: Floats) -> list[Fraction]:
        paid = list(map(Fraction, payments.tolist()))
        while True:
            values = self._chain_values(paid)
            offers = [own + values[target] for own, target in zip(paid, self._targets, strict=True)]
            if not self._switch(EVEN, offers) and not self._switch(ODD, offers):
                return values[:-1]

    def _switch(self, player: int, offers: list[Fraction]) -> bool:
        before = self.choice.copy()
        for vertex, edges in enumerate(self._edges):
            if self._owners[vertex] == player:
                best = max if player == EVEN else min
                self.choice[vertex] = best(before[vertex], *edges, key=offers.__getitem__)
                self._spend(len(edges), offers[before[vertex]])
        return self.choice != before

    def _spend(self, operations: int, typical: Fraction) -> None:
        self._work += operations * math.pow(1 + typical.denominator.bit_length() / _SHORT_BITS, 1.5)
        if self._work > _WORK:
            raise _TooDearError

    def _row(self, vertex: int, paid: list[Fraction]) -> dict[int, Fraction]:
        row = {_PAID: Fraction(0), _ENDED: Fraction(0)}
        for edge in (
            self._edges[vertex] if self._owners[vertex] == RANDOM else [self.choice[vertex]]
        ):
            weight, target = self._weights[edge], self._targets[edge]
            target = _ENDED if target == len(self._edges) else target
            row[target] = row.get(target, 0) + weight
            row[_PAID] += weight * paid[edge]
        return row

    def _chain_values(self, paid: list[Fraction]) -> list[Fraction]:
        """Eliminates one vertex after another, those with few neighbours first."""
        rows = [self._row(vertex, paid) for vertex in range(len(self._edges))]
        # The last two stand for the columns that are no vertices.
        entering: list[set[int]] = [set() for _ in range(len(rows) + 2)]
        for vertex, row in enumerate(rows):
            for target in row:
                entering[target].add(vertex)
        waiting = [(len(row) * len(entering[vertex]), vertex) for vertex, row in enumerate(rows)]
        heapify(waiting)
        order = []
        while waiting:
            known, vertex = heappop(waiting)
            row = rows[vertex]
            if (cost := len(row) * len(entering[vertex])) > known:
                heappush(waiting, (cost, vertex))
                continue
            order.append(vertex)
            row.pop(vertex, None)
            entering[vertex].discard(vertex)
            total = sum(row.values()) - row[_PAID]
            for target in row:
                row[target] /= total
                entering[target].discard(vertex)
                self._spend(2 * len(entering[vertex]) + 4, row[target])
            for source in entering[vertex]:
                weight = rows[source].pop(vertex)
                for target, share in row.items():
                    rows[source][target] = rows[source].get(target, 0) + weight * share
                    entering[target].add(source)
        values = [Fraction(0)] * (len(rows) + 1)
        for vertex in reversed(order):
            onward = (share * values[to] for to, share in rows[vertex].items() if to >= 0)
            values[vertex] = sum(onward, rows[vertex][_PAID])
            self._spend(len(rows[vertex]), values[vertex])
        return values
