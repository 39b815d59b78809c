"""The quantities that printed predicates speak of, and how a bound on one is spelled."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from symsynth.bdd import Function
from symsynth.bdd.vectors import Sum, Vector
from symsynth.model.notation import Syntax
from symsynth.model.sets import Universe
from symsynth.model.variables import Cell, Variable

# Ascending, disjoint and inclusive.
Ranges = tuple[tuple[int, int], ...]

_COUNTED_LENGTHS = range(4, 257)


class Feature(NamedTuple):
    """A cell, a count of true elements, or `text` less `subtracted`. Derived ones have no type."""

    text: str
    value: Vector | Sum
    variable: Variable | None = None
    subtracted: str = ""
    primed: bool = False

    def within(self, ranges: Ranges) -> Function:
        return self.value.manager.any(self.value.between(*each) for each in ranges)

    def at(self, masks: dict[str, int], point: int) -> int:
        terms = self.value.terms if isinstance(self.value, Sum) else [self.value]
        holds = self.value.manager.holds
        return sum(
            term.low + sum(holds(bit, masks, point) << n for n, bit in enumerate(term.bits))
            for term in terms
        )

    def spell(self, ranges: Ranges, syntax: Syntax) -> str:
        variable, name = self.variable, self.text
        if variable and variable.boolean:
            return name if ranges[0][0] else f"!{name}"
        low, high = self.value.low, self.value.high
        equal, unequal, space = syntax.equal, "!=", syntax.gap

        def held(sign: str, value: int) -> str:
            return space.join((name, sign, self._shown(value)))

        (first, _), (_, last) = ranges[0], ranges[-1]
        size = sum(top - bottom + 1 for bottom, top in ranges)
        if size == 1:
            return held(equal, first)
        ordered = not (variable and variable.symbols)
        if size == high - low and (len(ranges) == 2 or not ordered):
            return held(unequal, ranges[0][1] + 1 if first == low else low)
        if len(ranges) == 1 and ordered:
            if first == low or last == high:
                return held("<=", last) if first == low else held(">=", first)
            if not syntax.has_in or self.subtracted:
                return f"{held('>=', first)} & {held('<=', last)}"
            return f"{name} in {first}..{last}"
        values = [value for bottom, top in ranges for value in range(bottom, top + 1)]
        if not syntax.has_in or self.subtracted:
            return "(" + " | ".join(held(equal, value) for value in values) + ")"
        return f"{name} in {{{', '.join(map(self._shown, values))}}}"

    def _shown(self, value: int) -> str:
        if self.subtracted:
            return self.subtracted + (f" {'+-'[value < 0]} {abs(value)}" if value else "")
        return (
            self.variable.symbols[value] if self.variable and self.variable.symbols else str(value)
        )


def as_ranges(values: Sequence[int]) -> Ranges:
    runs = (list(run) for _, run in groupby(enumerate(values), lambda pair: pair[1] - pair[0]))
    return tuple((run[0][1], run[-1][1]) for run in runs)


def plain_features(arena: Universe, support: Collection[str], edges: bool) -> list[Feature]:
    """The cells that a function depends on, the current ones first."""
    return [
        Feature(
            cell.name + "'" * primed,
            arena.space.vector(cell, primed=primed),
            cell.variable,
            primed=primed,
        )
        for primed in (False, True)[: 1 + edges]
        for cell in arena.space.cells
        if _occurs(cell, primed, support)
    ]


def derived_features(arena: Universe, support: Collection[str], steps: bool) -> Iterator[Feature]:
    """With `steps`, also how far a variable moves along an edge."""
    space, notation = arena.space, arena.notation
    for names in notation.related:
        one, other = (space.cells_of[name][0] for name in names)
        if _occurs(one, False, support) and _occurs(other, False, support):
            yield Feature(other.name, space.vector(other) + -space.vector(one), None, one.name)
    for name, variable in space.variables.items():
        cells = space.cells_of[name]
        counted = variable.boolean and len(variable.shape) == 1 and len(cells) in _COUNTED_LENGTHS
        if counted and all(_occurs(cell, False, support) for cell in cells):
            index = "i" if name != "i" else "j"
            text = f"count({index} in 0..{len(cells) - 1}: {name}[{index}])"
            yield Feature(text, Sum(space.manager, [space.vector(cell) for cell in cells]))
        moving = steps and notation.moves and variable.is_number and variable.length is None
        if moving and _occurs(cells[0], True, support) and _occurs(cells[0], False, support):
            step = space.vector(cells[0], primed=True) + -space.vector(cells[0])
            yield Feature(f"{name}'", step, None, name, primed=True)


def _occurs(cell: Cell, primed: bool, support: Collection[str]) -> bool:
    return any(bit in support for bit in (cell.next_bits if primed else cell.bits))
