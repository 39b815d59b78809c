"""The quantities that printed predicates speak of, and how a bound on one is spelled."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import groupby

from symsynth.bdd import Function
from symsynth.bdd.vectors import Sum, Vector, total
from symsynth.model.monitors import Monitor
from symsynth.model.notation import Syntax
from symsynth.model.space import Space
from symsynth.model.variables import Cell
from symsynth.plants.grids import Grid

# Ascending, disjoint and inclusive.
Ranges = tuple[tuple[int, int], ...]


class Feature:
    """An integer that depends on a vertex or an edge. `mentions` says how long it is to read."""

    primed = False
    mentions = 1
    symbols: tuple[str, ...] = ()

    def __init__(self, text: str, value: Vector | Sum, bits: Iterable[str] = ()) -> None:
        self.text, self.value, self.bits = text, value, tuple(bits)
        self.low, self.high = value.low, value.high
        at_most = cache(value.at_most)
        self.between = cache(lambda low, high: at_most(high) & ~at_most(low - 1))

    def within(self, ranges: Ranges) -> Function:
        if len(ranges) == 1:
            return self.between(*ranges[0])
        return self.value.manager.any(self.between(*each) for each in ranges)

    def at(self, masks: dict[str, int], point: int) -> int:
        terms = self.value.terms if isinstance(self.value, Sum) else [self.value]
        holds = self.value.manager.holds
        return sum(
            term.low + sum(holds(bit, masks, point) << n for n, bit in enumerate(term.bits))
            for term in terms
        )

    def spell(self, ranges: Ranges, syntax: Syntax) -> str:
        def held(sign: str, value: int) -> str:
            return syntax.gap.join((self.text, sign, self._shown(value)))

        (first, _), (_, last) = ranges[0], ranges[-1]
        size = sum(top - bottom + 1 for bottom, top in ranges)
        if size == 1:
            return held(syntax.equal, first)
        if size == self.high - self.low and (len(ranges) == 2 or self.symbols):
            return held("!=", ranges[0][1] + 1 if first == self.low else self.low)
        if len(ranges) == 1 and not self.symbols:
            if first == self.low or last == self.high:
                return held("<=", last) if first == self.low else held(">=", first)
            if syntax.has_in:
                return self._span(first, last)
            return f"{held('>=', first)} & {held('<=', last)}"
        if syntax.has_in:
            return f"{self.text} in {{{', '.join(map(self._shown, values_in(ranges)))}}}"
        return "(" + " | ".join(held(syntax.equal, value) for value in values_in(ranges)) + ")"

    def _shown(self, value: int) -> str:
        return self.symbols[value] if self.symbols else str(value)

    def _span(self, first: int, last: int) -> str:
        return f"{self.text} in {first}..{last}"


class Named(Feature):
    """A condition that the user has defined."""

    def __init__(self, space: Space, name: str, holds: Function) -> None:
        super().__init__(name, Vector(space.manager, [holds], 0, 1))

    def spell(self, ranges: Ranges, syntax: Syntax) -> str:
        return _literal(self.text, ranges)


class Plain(Feature):
    """The value of a cell, or its next value."""

    def __init__(self, space: Space, cell: Cell, primed: bool = False) -> None:
        bits = cell.next_bits if primed else cell.bits
        super().__init__(cell.name + "'" * primed, space.vector(cell, primed=primed), bits)
        self.cell, self.primed, self.symbols = cell, primed, cell.variable.symbols

    def at(self, masks: dict[str, int], point: int) -> int:
        return self.low + sum(1 << n for n, bit in enumerate(self.bits) if point & masks[bit])

    def spell(self, ranges: Ranges, syntax: Syntax) -> str:
        if self.cell.variable.boolean:
            return _literal(self.text, ranges)
        if grid := self.cell.variable.grid:
            spans = [self._between_borders(grid, *each) for each in ranges]
            return f"({' | '.join(spans)})" if spans[1:] else spans[0]
        return super().spell(ranges, syntax)

    def _between_borders(self, grid: Grid, first: int, last: int) -> str:
        bounds = [f"{self.text} >= {grid.show_border(first)}"] * (first > self.low)
        bounds += [f"{self.text} < {grid.show_border(last + 1)}"] * (last < self.high)
        return " & ".join(bounds) or "true"


class Phase(Plain):
    """The state of a monitor. Each state is a proposition, in quotes and in the user's words."""

    def __init__(self, space: Space, monitor: Monitor) -> None:
        super().__init__(space, monitor.cell)
        self.monitor = monitor
        self._space = space

    def states_in(self, where: Function) -> list[int]:
        manager, own = self._space.manager, {bit: 1 << n for n, bit in enumerate(self.bits)}
        others = [bit for bit in manager.support(where) if bit not in own]
        return list(manager.points(manager.exists(others, where) & self.monitor.in_range, own))

    def proposition(self, state: int) -> str:
        # Unlike the monitor's name, that of its cell tells apart the monitors of one objective.
        words = f"{self.cell.name.partition(':')[2]} {self.monitor.labels[state]}"
        return '"' + words.replace("\\", "\\\\").replace('"', '\\"') + '"'

    def spell(self, ranges: Ranges, syntax: Syntax) -> str:
        if self.monitor.is_flag:
            return _literal(self.proposition(1), ranges)
        states = values_in(ranges)
        others = sorted(set(range(self.high + 1)) - set(states))
        fewer = min(states, others, key=len)
        text = " | ".join(map(self.proposition, fewer))
        return "!" * (fewer is others) + (f"({text})" if len(fewer) > 1 else text)


class Linear(Feature):
    """A sum of cells with whole factors. Those with a negative one stand on the right."""

    def __init__(self, factors: dict[Plain, int], space: Space) -> None:
        manager = space.manager
        parts = [
            space.vector(each.cell, primed=each.primed) * Vector.constant(manager, factor)
            for each, factor in factors.items()
        ]
        left, self._right = (
            [f"{abs(k)}*" * (abs(k) > 1) + each.text for each, k in factors.items() if k * sign > 0]
            for sign in (1, -1)
        )
        bits = (bit for each in factors for bit in each.bits)
        super().__init__(" + ".join(left), total(manager, parts), bits)
        self.factors, self.primed = factors, any(each.primed for each in factors)
        self.mentions = len(factors) + any(abs(factor) > 1 for factor in factors.values())

    def at(self, masks: dict[str, int], point: int) -> int:
        return sum(factor * each.at(masks, point) for each, factor in self.factors.items())

    def _shown(self, value: int) -> str:
        if not self._right:
            return str(value)
        return " + ".join(self._right) + (f" {'+-'[value < 0]} {abs(value)}" if value else "")

    def _span(self, first: int, last: int) -> str:
        if len(self._right) > 1:
            return f"{' - '.join([self.text, *self._right])} in {first}..{last}"
        return f"{self.text} in " + f"{self._shown(first)}..{self._shown(last)}".replace(" ", "")


# A feature with the values that it may have, and a conjunction of such.
Literal = tuple[Feature, Ranges]
Term = list[Literal]


def _literal(name: str, ranges: Ranges) -> str:
    return name if ranges[0][0] else f"!{name}"


def as_ranges(values: Sequence[int]) -> Ranges:
    runs = (list(run) for _, run in groupby(enumerate(values), lambda pair: pair[1] - pair[0]))
    return tuple((run[0][1], run[-1][1]) for run in runs)


def values_in(ranges: Ranges) -> list[int]:
    return [value for bottom, top in ranges for value in range(bottom, top + 1)]
