"""Proven bounds on the values of a game with cycles, in which every play ends.

Such a game's equations have one solution. So numbers that one step of the game can only lower lie
above it, however they were found, and that can be checked with all rounding accounted for.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from symsynth.analysis.explicit.arrays import EVEN, ODD, RANDOM, Ints, Mask
from symsynth.probability.bounds import PRECISION, Effort
from symsynth.probability.graphs import NEGLIGIBLE, TINY, Floats, Graph, links
from symsynth.probability.plateaus import merged
from symsynth.probability.policies import NOISE, Policies
from symsynth.probability.rational import exact_bounds

ABOVE, BELOW = 1, -1
# Gaps add up from one stage of a game to the next.
_GAP = PRECISION / 100
# Corrections this many times too large are not worth going on with.
_HOPELESS = 100
_LEAST_SLACK = 1e-21
# Sweeps stop after this many edges in all. One sweep costs at least as much as `_SHORT_SWEEP` do.
_SWEPT_EDGES = 100_000_000
_SHORT_SWEEP = 20_000
# Relative differences below which neighbours are merged, in a first attempt and a second.
_TOLERANCES = 1e-13, 1e-11

# Gives the lower and the upper bounds for a game like those of `stages.solve`.
Solver = Callable[[Graph], tuple[Floats, Floats]]


class Enclosure(NamedTuple):
    """Bounds for each vertex, and an edge of it that is best as far as is known."""

    lower: Floats
    upper: Floats
    choice: Ints


def enclose(graph: Graph, least: Floats, most: Floats, effort: Effort, solve: Solver) -> Enclosure:
    """An edge that ends the play pays between `least` and `most`; for the others both are 0."""
    inherited = np.max((most - least) / (most + NEGLIGIBLE))
    policies = Policies(graph, _toward(graph, most > 0))
    guess = np.clip(np.nan_to_num(policies.improve((least + most) / 2)), 0, 1)
    choice = policies.choice.copy()
    leeway = (_GAP + inherited) * guess[:-2] + NEGLIGIBLE
    below, above = sides = _Side(graph, least, BELOW), _Side(graph, most, ABOVE)

    def loose() -> list[_Side]:
        return [side for side in sides if (np.abs(side.bound - guess[:-2]) > leeway).any()]

    # A side whose player has no choice goes first, while the equations are still at hand.
    for side in sorted(sides, key=lambda side: graph.choosers(side.player).any()):
        side.correct(guess, policies, leeway)
    if effort >= Effort.FLATTEN:
        for tolerance in _TOLERANCES:
            for side in loose():
                side.flatten(guess, choice, tolerance, solve)
    if effort == Effort.UTMOST:
        if loose() and (exact := exact_bounds(graph, least, most, choice)):
            return Enclosure(*exact)
        for side in loose():
            side.sweep()
    return Enclosure(below.bound, above.bound, choice)


def _toward(graph: Graph, paying: Mask) -> Ints:
    """A first choice: the shortest way to a payment."""
    targets = np.where(paying, graph.won, np.minimum(graph.targets, graph.lost))
    backward = links(graph.size + 2, targets, graph.sources)
    _, following = breadth_first_order(backward, graph.won)
    return graph.best_edges((following[graph.sources] == targets).astype(np.float64))


class _Side:
    """A bound from above or from below, which always holds, and three ways to tighten it."""

    def __init__(self, graph: Graph, payments: Floats, sign: int) -> None:
        self._graph = graph
        self._payments = payments
        self._sign = sign
        self._sweeps = _SWEPT_EDGES // (len(payments) + _SHORT_SWEEP)
        # The player who pushes against this bound.
        self.player = EVEN if sign == ABOVE else ODD
        paid = payments[graph.targets >= graph.size]
        self.bound = np.full(graph.size, paid.max() if sign == ABOVE else paid.min())

    def _changes(self, numbers: Floats, payments: Floats | float) -> Floats:
        """Along each edge. Differences keep the rounding small where numbers are nearly equal."""
        return (numbers[self._graph.targets] + payments) - numbers[self._graph.sources]

    def _excess(self, numbers: Floats, corrections: Floats | None = None) -> Floats:
        """At least how far one step takes the sum of the two beyond itself, on this side."""
        graph, changes = self._graph, self._changes(numbers, self._payments)
        sizes = np.abs(changes)
        if corrections is not None:
            further = self._changes(corrections, 0)
            changes, sizes = changes + further, sizes + np.abs(further)
        errors = graph.rounding[graph.sources] * sizes + np.where(sizes > 0, TINY, 0)
        beyond, starts = self._sign * changes + errors, graph.starts[:-1]
        excess = graph.total(graph.chances * beyond) + np.where(graph.total(sizes) > 0, TINY, 0)
        for player in (EVEN, ODD):
            if (own := graph.owners == player).any():
                best = np.maximum if player == self.player else np.minimum
                excess[own] = best.reduceat(beyond, starts)[own]
        return excess

    def _accept(self, numbers: Floats) -> None:
        """They may have been rounded once."""
        numbers = np.nextafter(numbers[: self._graph.size], self._sign * np.inf)
        self.bound = (np.minimum if self._sign == ABOVE else np.maximum)(self.bound, numbers)

    def correct(self, guess: Floats, policies: Policies, leeway: Floats) -> None:
        """Solves for the error of the guess, with a little added at each step to cover rounding."""
        graph, changes = self._graph, self._changes(guess, self._payments)
        spread = np.where(graph.owners == RANDOM, graph.total(graph.chances * np.abs(changes)), 0)
        slack = 4 * graph.rounding * spread + _LEAST_SLACK * guess[:-2] + 16 * TINY
        for _ in range(3):
            rewards = changes + self._sign * slack[graph.sources]
            corrections = policies.improve(rewards, slack / 2, (self.player,), _HOPELESS * leeway)
            if (self._excess(guess, corrections) <= 0).all():
                self._accept(guess + corrections)
                return
            if not (np.abs(corrections[:-2]) <= leeway).all():
                return
            # Large corrections have rounding of their own.
            nearby = graph.total(graph.chances * np.abs(corrections[graph.targets]))
            slack = 4 * slack + 16 * NOISE * (nearby + np.abs(corrections[:-2]))

    def flatten(self, guess: Floats, choice: Ints, tolerance: float, solve: Solver) -> None:
        """Solves a game that is a little better for this side's player, and easier on rounding."""
        graph, other = self._graph, EVEN + ODD - self.player
        edges = graph.owners[graph.sources] != other
        edges[choice] = True
        flat, places = merged(
            graph.keeping(edges), self._payments[edges], guess, self.player, tolerance
        )
        self._accept(solve(flat)[self._sign == ABOVE][places])

    def sweep(self) -> None:
        """One step of the game takes a bound to a bound."""
        for _ in range(self._sweeps):
            before, numbers = self.bound, np.concatenate((self.bound, [0, 0]))
            numbers[:-2] += self._sign * self._excess(numbers)
            self._accept(numbers)
            if (np.abs(self.bound - before) <= NOISE * before).all():
                return
