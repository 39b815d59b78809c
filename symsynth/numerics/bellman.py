"""The Bellman operator, of which every value here is a fixpoint or an iterate:

    T(x)(v) = max, min or mean, as the owner of v is MAX, MIN or Random, of cost(e) + x(target(e))

T is monotone, so it takes a bound on a fixpoint to a bound on the same side.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from symsynth.numerics.bounds import EPSILON
from symsynth.numerics.game import MAX, MIN, SparseGame
from symsynth.numerics.graphs import RANDOM, Floats, Ints, Mask, spread

# A table of edges is far quicker to reduce than a list, unless it is this many times as large.
_PADDING = 3
# Up to this many entries, a dense product takes less than the overhead of a sparse one.
_DENSE = 20_000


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
    """The part of T that belongs to some vertices of one owner.

    Where they are neighbours in number, `vertices` and `edges` are slices, which copy nothing.
    """

    def __init__(self, game: SparseGame, owner: int, among: Mask) -> None:
        self._game, self.owner = game, owner
        self.vertices, self.edges = _places(among), _places(among[game.sources])
        self.degrees, self.targets = game.degrees[self.vertices], game.targets[self.edges]
        self.starts = np.cumsum(self.degrees) - self.degrees
        self._probabilities = game.probabilities[self.edges if owner == RANDOM else slice(0)]

    def combine(self, offers: Floats) -> Floats:
        """From an offer for each of these `edges`."""
        return combine(self.owner, offers, self.starts, self._probabilities)

    def switch(self, offers: Floats, choice: Ints, margin: Floats | int) -> bool:
        """Takes a best edge wherever its offer beats the chosen one's by more than the margin."""
        shift, own = self._game.starts[self.vertices] - self.starts, choice[self.vertices]
        best = self.combine(offers)
        better = np.flatnonzero(np.abs(best - offers[own - shift]) > margin)
        which, offsets = spread(self.degrees[better])
        which = better[which]
        found = offers[self.starts[which] + offsets] == best[which]
        own[which[found]] = (self.starts[which] + shift[which] + offsets)[found]
        choice[self.vertices] = own
        return len(better) > 0

    def iterating(self, costs: Floats) -> Callable[[Floats], Floats]:
        """T at these vertices, made quick for many uses. Values have the payoffs at the end."""
        costs, owner, width = costs[self.edges], self.owner, self.degrees.max()
        if owner == RANDOM:
            shape = len(self.starts), self._game.size + len(self._game.payoffs)
            ends = (
                self.targets.astype(np.int32, copy=False),
                np.append(self.starts, len(costs)).astype(np.int32),
            )
            steps, paid = csr_array((self._probabilities, *ends), shape=shape), self.combine(costs)
            steps = steps.toarray() if shape[0] * shape[1] <= _DENSE else steps
            return lambda values: steps @ values + paid
        if width * len(self.starts) > _PADDING * len(costs):
            return lambda values: self.combine(values[self.targets] + costs)
        # As a table with a column for each vertex, filled up with its last edge.
        table = self.starts + np.minimum(np.arange(width)[:, None], self.degrees - 1)
        targets, pick = self.targets[table], (np.maximum if owner == MAX else np.minimum).reduce
        if not costs.any():
            return lambda values: pick(values.take(targets))
        costs = costs[table]
        return lambda values: pick(values.take(targets) + costs)


def _places(mask: Mask) -> Ints | slice:
    first, count = int(mask.argmax()), int(np.count_nonzero(mask))
    return (
        slice(first, first + count) if mask[first : first + count].all() else np.flatnonzero(mask)
    )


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
