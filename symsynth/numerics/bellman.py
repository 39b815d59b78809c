"""The Bellman operator, of which every value here is a fixpoint or an iterate:

    T(x)(v) = max, min or mean, as the owner of v is MAX, MIN or Random, of cost(e) + x(target(e))

T is monotone, so it takes a bound on a fixpoint to a bound on the same side.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from symsynth.numerics.bounds import EPSILON
from symsynth.numerics.game import MAX, MIN, SparseGame
from symsynth.numerics.graphs import RANDOM, Floats, Ints, Mask


def combine(owner: int, offers: Floats, starts: Ints, probabilities: Floats) -> Floats:
    """What vertices of one owner make of their edges' offers. Each has those from its start on."""
    if owner == RANDOM:
        return np.add.reduceat(probabilities * offers, starts)
    return (np.maximum if owner == MAX else np.minimum).reduceat(offers, starts)


def outward(costs: Floats, values: Floats, side: int) -> Floats:
    """costs + values, rounded to one side by enough to cover the error of the costs too."""
    error = 2 * EPSILON * (np.abs(costs) + np.abs(values))
    error[(costs == 0) | np.isinf(error)] = 0
    moved: Floats = costs + values + side * error
    return moved


class Rows:
    """The part of T that belongs to some vertices of one owner."""

    def __init__(self, game: SparseGame, owner: int, among: Mask) -> None:
        self._game, self.owner = game, owner
        self.vertices = np.flatnonzero(among)
        self.edges = np.flatnonzero(among[game.sources])
        self.degrees = game.degrees[self.vertices]
        self.starts = np.cumsum(self.degrees) - self.degrees
        self.targets = game.targets[self.edges]
        self._probabilities = game.probabilities[self.edges if owner == RANDOM else slice(0)]

    def combine(self, offers: Floats) -> Floats:
        """From an offer for each of these `edges`."""
        return combine(self.owner, offers, self.starts, self._probabilities)

    @cached_property
    def _matrix(self) -> csr_array:
        shape = len(self.vertices), self._game.size + len(self._game.payoffs)
        starts = np.append(self.starts, len(self.edges))
        return csr_array((self._probabilities, self.targets, starts), shape=shape)

    def prepared(self, costs: Floats) -> Floats:
        """The costs of all edges, in the form that `apply` takes."""
        return self.combine(costs[self.edges]) if self.owner == RANDOM else costs[self.edges]

    def apply(self, values: Floats, prepared: Floats) -> Floats:
        """T at these vertices. `values` has the payoffs at its end."""
        if self.owner == RANDOM:
            means: Floats = self._matrix @ values + prepared
            return means
        return self.combine(values[self.targets] + prepared)


class Bellman:
    """T for some vertices, or all, with no care for rounding."""

    def __init__(self, game: SparseGame, among: Mask | bool = True) -> None:
        self._size = game.size
        owned = {owner: among & (game.choosers == owner) for owner in (RANDOM, MAX, MIN)}
        self.rows = {owner: Rows(game, owner, own) for owner, own in owned.items() if own.any()}

    def combine(self, offers: Floats) -> Floats:
        """T(x), given cost(e) + x(target(e)) for each edge."""
        values = np.zeros(self._size, dtype=offers.dtype)
        for rows in self.rows.values():
            values[rows.vertices] = rows.combine(offers[rows.edges])
        return values
