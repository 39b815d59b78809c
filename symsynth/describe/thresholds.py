"""Recognises a set as a threshold: a bound on one variable, which depends on the others.

With ↓S for all that lies below S along a variable, S is such a bound, among the vertices that
matter, if ↓S holds none of the others. The bound grows with another variable if that is still so
after ↓S is closed upward along it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from symsynth.bdd import Function
from symsynth.model.space import Space
from symsynth.model.variables import Cell, show_value

DOWN, UP = -1, 1
# With fewer values, a list of cases says more.
_FEWEST_VALUES, _LEAST_SPREAD = 12, 3
_PIVOTS_TRIED = 2


class Threshold(NamedTuple):
    """The set lies on one `side` of its `border`, which has the last value of `pivot` in it.

    `trends` has the cells that the bound depends on: UP if it grows with one, DOWN if it falls.
    """

    pivot: Cell
    side: int
    border: Function
    low: int
    high: int
    trends: dict[Cell, int | None]

    @property
    def comparison(self) -> str:
        """As in "gap is at most"."""
        up_to = "below" if self.pivot.variable.grid else "at most"
        return f"{self.pivot.name} is {up_to if self.side == DOWN else 'at least'}"

    @property
    def varies(self) -> bool:
        """Whether the bound has more values than a few cases would list."""
        return self.high - self.low >= _LEAST_SPREAD

    def shown(self, code: int) -> str:
        """A value of the pivot. For a real, the border of that cell at which the set ends."""
        if grid := self.pivot.variable.grid:
            return grid.show_border(code + (self.side == DOWN))
        return show_value(self.pivot.variable.value(code))

    def __str__(self) -> str:
        verbs = {UP: "grows with", DOWN: "falls with", None: "depends on"}
        names = {
            verb: [c.name for c, own in self.trends.items() if own == t]
            for t, verb in verbs.items()
        }
        how = " and ".join(f"{verb} {', '.join(own)}" for verb, own in names.items() if own)
        if not how:
            return f"{self.comparison} {self.shown(self.high if self.side == DOWN else self.low)}"
        span = " to ".join(map(self.shown, dict.fromkeys((self.low, self.high))))
        return f"{self.comparison} a bound ({span}) that {how}"


def pivots(cells: Sequence[Cell]) -> list[Cell]:
    """Those that are worth a try, the widest first."""
    spans = {c: c.variable.high - c.variable.low + 1 for c in cells if c.variable.is_number}
    wide = [cell for cell, span in spans.items() if span >= _FEWEST_VALUES]
    return sorted(wide, key=lambda cell: -spans[cell])[:_PIVOTS_TRIED]


def thresholds(
    space: Space, pivot: Cell, cells: Sequence[Cell], inside: Function, outside: Function
) -> list[Threshold]:
    """One that parts two sets over the `cells`; or one at each end of the pivot; or none."""
    false, others = space.manager.false, [cell for cell in cells if cell != pivot]
    # What has nothing of `outside` beyond it, on each side.
    ends = {side: inside & ~_closure(space, pivot, -side, outside) for side in (DOWN, UP)}
    for side, end in ends.items():
        if end == inside != false:
            return [_threshold(space, pivot, side, others, inside, outside)[0]]
    if false in ends.values() or ends[DOWN] | ends[UP] != inside:
        return []
    lower, reach = _threshold(space, pivot, DOWN, others, ends[DOWN] & ~ends[UP], outside)
    return [lower, _threshold(space, pivot, UP, others, inside & ~reach, outside)[0]]


def _threshold(
    space: Space, pivot: Cell, side: int, others: list[Cell], inside: Function, outside: Function
) -> tuple[Threshold, Function]:
    """Also all that the bound takes in, if it keeps to its trends."""
    reach, trends = _closure(space, pivot, side, inside), dict[Cell, int | None]()
    for cell in others:
        ways = [(0, space.manager.exists(cell.bits, reach))]
        if cell.variable.is_number:
            ways += [(way, _closure(space, cell, way, reach)) for way in (UP, DOWN)]
        clear = (each for each in ways if each[1] & outside == space.manager.false)
        way, reach = next(clear, (None, reach))
        if way != 0:
            trends[cell] = way and -side * way
    border = inside & ~_closure(space, pivot, side, inside, strictly=True)
    low, high = _extremes(space, pivot, border)
    return Threshold(pivot, side, border, low, high, trends), reach


def _closure(space: Space, cell: Cell, way: int, of: Function, strictly: bool = False) -> Function:
    """All that lies that way from a set, along one cell."""
    lesser, greater = (space.vector(cell), space.vector(cell, primed=True))[::-way]
    beyond = lesser.less_than(greater) if strictly else ~greater.less_than(lesser)
    moved = space.manager.renaming(dict(zip(cell.bits, cell.next_bits, strict=True)))(of)
    return space.manager.product(cell.next_bits)(moved, beyond)


def _extremes(space: Space, cell: Cell, where: Function) -> Iterator[int]:
    """The least and the greatest code that a cell has in a set."""
    vector = space.vector(cell)
    yield next(vector.cases(where))[0] - vector.low
    yield -next((-vector).cases(where))[0] - vector.low
