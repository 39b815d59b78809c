"""Exact arithmetic, for small games whose equations floating point cannot solve.

Policy iteration runs unchanged on arrays of fractions. Only the linear solver is another.
"""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from heapq import heapify, heappop, heappush

import numpy as np

from symsynth.numerics.bounds import EPSILON, TooDearError
from symsynth.numerics.game import SparseGame
from symsynth.numerics.graphs import Floats, Ints
from symsynth.numerics.linear import Solver

# In operations on short fractions, each of which takes a few microseconds.
_WORK = 1_000_000
_SHORT_BITS = 500


def afford(operations: float, bits: int = 0) -> float:
    """The work of so many operations on fractions of some length, if it is not too much."""
    if (work := operations * math.pow(1 + bits / _SHORT_BITS, 1.5)) > _WORK:
        raise TooDearError
    return work


def fractions(numbers: Floats) -> Floats:
    return np.array(list(map(Fraction, numbers.tolist())), dtype=object)


def exact_game(game: SparseGame, costs: Floats, side: int) -> SparseGame:
    """A game in fractions whose values lie on one side of the true ones.

    The weights are rounded. But how often an edge is taken is a ratio of two sums of products with
    one weight for each vertex (the Markov chain tree theorem), so their relative errors only add
    up. Each cost moves outward by that much, with room for a ratio of such ratios.
    """
    afford(20 * len(game.sources) if np.isfinite(costs).all() else math.inf)
    exact, error = fractions(costs), Fraction(2.0 ** math.ceil(math.log2(game.size + 1)) * EPSILON)
    weights, payoffs = fractions(game.weights), fractions(game.payoffs)
    return replace(
        game, weights=weights, costs=exact + 16 * side * error * np.abs(exact), payoffs=payoffs
    )


def rounded(numbers: Floats, side: int) -> Floats:
    """Fractions as floats, to one side."""
    nearest = numbers.astype(np.float64)
    return np.where(nearest == numbers, nearest, np.nextafter(nearest, side * np.inf))


class Elimination:
    """A `Factoring` with one budget for all its uses. Singular equations raise ArithmeticError."""

    def __init__(self) -> None:
        self._work = 0.0

    def _spend(self, operations: int, typical: Fraction) -> None:
        self._work = afford(self._work + afford(operations, typical.denominator.bit_length()))

    def __call__(self, size: int, sources: Ints, targets: Ints, probabilities: Floats) -> Solver:
        rows: list[dict[int, Fraction]] = [{} for _ in range(size)]
        entering: list[set[int]] = [set() for _ in range(size)]
        for source, target, p in zip(
            sources.tolist(), targets.tolist(), probabilities, strict=True
        ):
            rows[source][target] = rows[source].get(target, 0) + p
            entering[target].add(source)
        # Vertices with few neighbours go first.
        waiting = [(len(row) * len(entering[vertex]), vertex) for vertex, row in enumerate(rows)]
        heapify(waiting)
        pivots: list[tuple[int, Fraction, dict[int, Fraction]]] = []
        while waiting:
            known, vertex = heappop(waiting)
            row = rows[vertex]
            if (fill := len(row) * len(entering[vertex])) > known:
                heappush(waiting, (fill, vertex))
                continue
            leaving = 1 - row.pop(vertex, Fraction(0))
            column = {source: rows[source].pop(vertex) for source in entering[vertex] - {vertex}}
            pivots.append((vertex, leaving, column))
            for target in row:
                row[target] /= leaving
                entering[target].discard(vertex)
                self._spend(2 * len(column) + 4, row[target])
                for source, p in column.items():
                    rows[source][target] = rows[source].get(target, 0) + p * row[target]
                    entering[target].add(source)

        def solve(constants: Floats) -> Floats:
            x = constants.tolist()
            for vertex, leaving, column in pivots:
                x[vertex] /= leaving
                for source, p in column.items():
                    x[source] += p * x[vertex]
            for vertex, _, column in reversed(pivots):
                x[vertex] += sum(p * x[target] for target, p in rows[vertex].items())
                self._spend(2 * (len(rows[vertex]) + len(column)) + 4, x[vertex])
            return np.array(x, dtype=object)

        return solve
