"""Some states in the order of their points, so that arrays can hold a number for each."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from symsynth.analysis.explicit.extent import check_vertices
from symsynth.analysis.explicit.model import ExplicitModel, Words, bit_reader
from symsynth.bdd import Function
from symsynth.bdd.lookup import read_numbers
from symsynth.bdd.paths import Paths
from symsynth.checking.numbers import Numbers
from symsynth.model.costs import Amount, Exact
from symsynth.model.sets import VertexSet
from symsynth.numerics.graphs import Floats, Ints, Mask


class Listing:
    """That order is the same for every set, whatever order the BDDs have."""

    def __init__(self, states: VertexSet) -> None:
        check_vertices(states)
        self.states, self._space = states, states.arena.space
        self._paths = Paths(self._space.manager, [states.bdd], self._space.bits)
        places = {bit: place for place, bit in enumerate(self._space.bits)}
        words = self._paths.words(places, len(places) // 64 + 1)
        self._order, self.size = _ascending(words), len(words)
        self._bit_of = bit_reader(self._space, words, words, self._order, self._order)

    def _read(self, where: Function, digits: Sequence[Function]) -> tuple[Ints, list[int], Ints]:
        space, rows = self._space, np.arange(self.size)
        return read_numbers(space.manager, where, digits, space.bits, rows, self._bit_of)

    def mask(self, states: VertexSet) -> Mask:
        mask = np.zeros(self.size, dtype=bool)
        mask[self._read(self._space.manager.simplify(states.bdd, self.states.bdd), ())[0]] = True
        return mask

    def subset(self, mask: Mask) -> VertexSet:
        chosen = np.empty_like(mask)
        chosen[self._order] = mask
        return self.states & self.states.arena.set(self._paths.selecting(chosen))

    def constant(self, value: Exact, *, exact: bool = False) -> Numbers:
        """If `exact`, the arrays hold fractions."""
        return self.spread(
            Numbers(*np.full((2, 1), value, object)) if exact else Numbers.of([value])
        )

    def spread(self, number: Numbers) -> Numbers:
        """One number at all states."""
        return number.at(np.zeros(self.size, dtype=np.int64))

    def amounts(self, amount: Amount) -> Numbers:
        _, digits, which = self._read(self._space.manager.true, amount.number.bits)
        return Numbers.of(map(amount.value, digits)).at(which)

    def put(self, numbers: Numbers, states: VertexSet, own: Numbers) -> None:
        """Gives some of the states their own numbers, or all of those one number."""
        mask = self.mask(states)
        numbers.lower[mask], numbers.upper[mask] = own


def numbers_at(start: VertexSet, model: ExplicitModel, lower: Floats, upper: Floats) -> Numbers:
    """From the bounds at all vertices of a model to those of some, whose monitors are all at 0."""
    rows = np.flatnonzero(model.mask(start))
    return Numbers(lower, upper).at(rows[_ascending(model.points()[rows])])


def _ascending(points: Words) -> Ints:
    return np.lexsort(points.T)
