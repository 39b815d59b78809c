"""Tabulates a term over the cells of the inputs that it reads, and makes BDDs of the table."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from itertools import islice, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symsynth.base import limits
from symsynth.bdd import Function, Manager
from symsynth.bdd.vectors import Vector
from symsynth.plants.dynamics import Cases
from symsynth.plants.enclosures import Enclosures
from symsynth.plants.grids import Axis, Grid
from symsynth.plants.intervals import SLACK, Floats, Interval
from symsynth.plants.terms import Term

Ints = NDArray[np.int64]

# A table is worked out in pieces of about this many rows, whose arrays fit the processor's cache.
_CHUNK = 1 << 15
# Each distinct bound takes a BDD. With this many, rounding adds far less than a cell does.
_DISTINCT_BOUNDS = 1 << 14


class TableTooLargeError(Exception):
    """`inputs` are those of the term, and `cases` counts the values of its givens."""

    def __init__(self, inputs: Sequence[str], cases: int) -> None:
        self.inputs, self.cases = inputs, cases


class Verdict(NamedTuple):
    """The cells on which a condition holds at every point, at some point, and is undefined."""

    surely: Function
    possibly: Function
    undefined: Function


class Image(NamedTuple):
    """`cells` relates each cell to those that its image meets. That of some `escapes` the range."""

    cells: Function
    escapes: Function
    undefined: Function


class Abstraction:
    """`axes` has each input, and `cases` gives the values of a given by its number.

    Results mean nothing where a bit pattern is no cell, or outside the set `within`.
    """

    def __init__(
        self, manager: Manager, axes: Mapping[str, Axis], cases: Callable[[int], Cases]
    ) -> None:
        self._manager, self._axes, self._cases = manager, axes, cases
        self._verdicts: dict[Term, Verdict] = {}
        self._images: dict[tuple[Term, str], Image] = {}

    def verdict(self, condition: Term, within: Function) -> Verdict:
        """Kleene's logic: each comparison is judged on its own, over just its own inputs."""
        manager, known = self._manager, dict[Term, Verdict]()

        def judged(term: Term) -> Verdict:
            if term not in known:
                known[term] = judge(term)
            return known[term]

        def judge(term: Term) -> Verdict:
            if term.op == "not":
                surely, possibly, undefined = judged(term.args[0])
                return Verdict(~possibly, ~surely, undefined)
            if term.op == "and":
                parts = [*map(judged, term.args)]
                matters = manager.all(part.possibly | part.undefined for part in parts)
                return Verdict(
                    manager.all(part.surely for part in parts),
                    manager.all(part.possibly for part in parts),
                    manager.any(part.undefined for part in parts) & matters,
                )
            cases = [(self._compared(case), where) for case, where in self._split(term, within)]
            return Verdict(*self._joined(cases))

        return judged(condition)

    def image(self, term: Term, name: str, within: Function) -> Image:
        """Of the equation `name' = term`. Where a `?:` is in doubt, both sides are possible."""
        if term.op == "select":
            surely, possibly, undefined = self.verdict(term.args[0], within)
            sides = zip(term.args[1:], (possibly, ~surely), strict=True)
            cases = [(self.image(side, name, within), where) for side, where in sides]
            cells, escapes, partial = self._joined(cases)
            return Image(cells, escapes, partial | undefined)
        cases = [(self._image(case, name), where) for case, where in self._split(term, within)]
        return Image(*self._joined(cases))

    def bounds(
        self, term: Term, within: Function, upper: bool
    ) -> tuple[list[tuple[float, Function]], Function]:
        """Each upper or lower bound with the cells that have it; and where there is none."""
        found, undefined = list[tuple[float, Function]](), self._manager.false
        for case, where in self._split(term, within):
            table = self._table(case)[upper]
            undefined |= where & self._where(np.isnan(table), case)
            values, codes = np.unique(_coarsened(np.nan_to_num(table), upper), return_inverse=True)
            codes = codes.reshape(table.shape)
            digits = range((len(values) - 1).bit_length())
            bits = [self._where(codes >> place & 1 == 1, case) for place in digits]
            numbered = Vector(self._manager, bits, 0, len(values) - 1)
            found += [(float(values[code]), cells) for code, cells in numbered.cases(where)]
        return found, undefined

    def _joined(self, cases: Sequence[tuple[Sequence[Function], Function]]) -> list[Function]:
        return [self._manager.any(sets[n] & where for sets, where in cases) for n in range(3)]

    def _split(self, term: Term, within: Function) -> list[tuple[Term, Function]]:
        """The term for each of the values that its givens take together."""
        false = self._manager.false

        def cases(term: Term, where: Function) -> Iterator[tuple[Term, Function]]:
            if not term.givens:
                yield term, where
                return
            for value, own in self._cases(term.givens[0]).items():
                if where & own & within != false:
                    yield from cases(term.given(term.givens[0], value), where & own)

        listed = list(islice(cases(term, self._manager.true), limits.PLANT_TABLES + 1))
        merged: dict[Term, Function] = {}
        for case, where in listed:
            merged[case] = merged.get(case, false) | where
        rows = sum(math.prod(self._shape(case)) for case in merged)
        if rows > limits.PLANT_ROWS or len(listed) > limits.PLANT_TABLES:
            raise TableTooLargeError(term.inputs, len(listed))
        return list(merged.items())

    def _compared(self, term: Term) -> Verdict:
        if term not in self._verdicts:
            low, high = self._table(term)
            sets = (low == 1, high == 1, np.isnan(low))
            self._verdicts[term] = Verdict(*(self._where(each, term) for each in sets))
        return self._verdicts[term]

    def _image(self, term: Term, name: str) -> Image:
        if (term, name) not in self._images:
            grid, table = self._axes[name].grid, self._table(term)
            first, last = _cells_met(grid, Interval(*map(np.nan_to_num, table)))
            outside = ((first < 0) | (last >= grid.cells)) & (not grid.wraps)
            self._images[term, name] = Image(
                self._between(term, name, first, last),
                self._where(outside, term),
                self._where(np.isnan(table.low), term),
            )
        return self._images[term, name]

    def _between(self, term: Term, name: str, first: Ints, last: Ints) -> Function:
        """first ≤ name' ≤ last, from the bounds alone, so a wide image does not cost its width."""
        cells, following = self._axes[name].grid.cells, self._vector(name + "'")
        value, runs = following, _numbered(first, last)
        if name in term.inputs:
            # Most plants move by a few cells, and by the same few from many cells.
            own = _along(np.arange(cells), term.inputs.index(name), first.ndim)
            if len((steps := _numbered(first - own, last - own))[0]) < len(runs[0]):
                value, runs = following + -self._vector(name), steps
        at_most = cache(value.at_most)
        turns = (0, -cells) if self._axes[name].grid.wraps else (0,)
        leaves = [
            self._manager.any(at_most(high + turn) & ~at_most(low + turn - 1) for turn in turns)
            for low, high in runs[0]
        ]
        return self._diagram(runs[1], leaves, term) & following.unsigned_at_most(cells - 1)

    def _vector(self, name: str) -> Vector:
        bits = [*map(self._manager.var, self._axes[name].bits)]
        return Vector(self._manager, bits, 0, 2 ** len(bits) - 1)

    def _shape(self, term: Term) -> list[int]:
        return [self._axes[name].grid.cells for name in term.inputs]

    def _table(self, term: Term) -> Interval:
        """Bounds on each cell, with an axis for each input."""
        shape = self._shape(term)
        table = Interval(np.empty(shape), np.empty(shape))
        ends = [_ends(self._axes[name].grid) for name in term.inputs]
        for chunk in _chunks(shape):
            box = {
                name: Interval(*(_along(end[chunk[axis]], axis, len(shape)) for end in ends[axis]))
                for axis, name in enumerate(term.inputs)
            }
            table.low[chunk], table.high[chunk] = Enclosures(box).of(term)
        return table

    def _where(self, mask: Any, term: Term) -> Function:
        if mask.all() or not mask.any():
            return self._manager.constant(bool(mask.all()))
        return self._diagram(mask.astype(np.int64), [self._manager.false, self._manager.true], term)

    def _diagram(self, codes: Ints, leaves: Sequence[Function], term: Term) -> Function:
        """The function that is leaves[codes[cell]] on each cell, built from the lowest bit up."""
        manager = self._manager
        bits = [(bit, n) for n, name in enumerate(term.inputs) for bit in self._axes[name].bits]
        # Each input's bits go from the least significant, even if a reordering has mixed them.
        waiting = [iter(self._axes[name].bits) for name in term.inputs]
        for _, axis in sorted(bits, key=lambda each: manager.level(each[0]), reverse=True):
            variable, size = manager.var(next(waiting[axis])), codes.shape[axis]
            even = np.arange(0, size, 2)
            pairs, codes = _numbered(
                *(codes.take(at, axis, mode="clip") for at in (even, even + 1))
            )
            leaves = [manager.ite(variable, leaves[high], leaves[low]) for low, high in pairs]
        return leaves[codes.item()]


def _coarsened(bounds: Floats, upper: bool) -> Floats:
    """Where there are very many, they are rounded outward to multiples of a power of two."""
    if len(np.unique(bounds)) <= _DISTINCT_BOUNDS:
        return bounds
    unit = 2.0 ** math.ceil(math.log2(np.ptp(bounds) / _DISTINCT_BOUNDS))
    coarse: Floats = (np.ceil if upper else np.floor)(bounds / unit) * unit
    return coarse


def _numbered(first: Ints, second: Ints) -> tuple[list[tuple[int, int]], Ints]:
    """The distinct pairs, and the number of each entry's."""
    least = second.min()
    span = second.max() - least + 1
    keys, codes = np.unique(first * span + (second - least), return_inverse=True)
    pairs = zip((keys // span).tolist(), (keys % span + least).tolist(), strict=True)
    return list(pairs), codes.reshape(first.shape)


def _along(values: NDArray[Any], axis: int, dimensions: int) -> NDArray[Any]:
    return values.reshape([-1 if each == axis else 1 for each in range(dimensions)])


def _chunks(shape: Sequence[int]) -> Iterator[tuple[slice, ...]]:
    """Near cubes, so that a subterm that reads few inputs is not worked out too often."""
    sides = list(shape)
    while math.prod(sides) > _CHUNK:
        longest = sides.index(max(sides))
        sides[longest] = (sides[longest] + 1) // 2
    cuts = zip(shape, sides, strict=True)
    return product(*([slice(at, at + side) for at in range(0, size, side)] for size, side in cuts))


def _ends(grid: Grid) -> Interval:
    """The first and the last double of each cell."""
    borders = np.array(grid.borders)
    last = np.nextafter(borders[1:], -np.inf)
    last[-1] = last[-1] if grid.wraps else borders[-1]
    return Interval(borders[:-1], last)


def _cells_met(grid: Grid, image: Interval) -> tuple[Ints, Ints]:
    """The first and the last. Outside the range they are −1 and `cells`.

    If the grid wraps, the first is a cell, and the last is less than a turn further on.
    """
    borders, cells = np.array(grid.borders), grid.cells
    start, end = borders[0], borders[-1]

    def cell(values: Floats, outward: int) -> Ints:
        if not grid.wraps:
            return np.asarray(np.searchsorted(borders, values, "right") - 1 - (values == end))
        inside = (start <= values) & (values < end)
        turns = np.where(inside, 0, np.floor((values - start) / (end - start)))
        error = np.where(inside, 0, SLACK * (np.abs(values) + abs(start) + abs(end)))
        within = values - turns * (end - start) + outward * error
        return np.asarray(np.searchsorted(borders, within, "right") - 1 + turns.astype(int) * cells)

    if not grid.wraps:
        return cell(image.low, -1), cell(image.high, 1)
    # So far out, the rounding of a turn would be wider than a cell.
    far = np.maximum(-image.low, image.high) * SLACK > float(grid.width) / 4
    first, last = cell(np.where(far, start, image.low), -1), cell(np.where(far, end, image.high), 1)
    return first % cells, first % cells + np.minimum(last - first, cells - 1)
