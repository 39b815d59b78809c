"""What steps cost, as a game's source says it: sums of terms over the bits of an edge.

A step is a move with its chance outcome. Its whole cost lies on the edge that ends it, which is
the one that enters a state. `step_costs` says what is paid where several moves have one edge.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from symsynth.bdd import Function, Manager
from symsynth.bdd.vectors import Vector
from symsynth.errors import Place

Exact = int | Fraction


class Amount(NamedTuple):
    """It depends on the edge: so many of a positive `unit`, or that entry of an ascending `table`.

    So n distinct values take log n BDDs.
    """

    number: Vector
    table: Sequence[Exact] = ()
    unit: Exact = 1

    @classmethod
    def of_cases(
        cls,
        manager: Manager,
        cases: Mapping[Exact, Any],
        union: Callable[[Iterable[Any]], Function] | None = None,
    ) -> Amount:
        """From each value with the edges that have it: a BDD, or whatever `union` makes one of."""
        table, union = sorted(cases), union or manager.any
        ordered = [cases[value] for value in table]
        digits = [
            union(edges for at, edges in enumerate(ordered) if at >> digit & 1)
            for digit in range((len(table) - 1).bit_length())
        ]
        return cls(Vector(manager, digits, 0, len(table) - 1), table)

    def value(self, digits: int) -> Exact:
        """At an edge where the bits of `number` spell these digits."""
        return self.table[digits] if self.table else (self.number.low + digits) * self.unit

    def times(self, factor: Exact) -> Amount:
        """For a factor that is not zero."""
        number, table = self.number, [value * factor for value in self.table]
        if factor < 0:
            number, table = (-number).shifted(number.high if table else 0), table[::-1]
        return Amount(number, table, self.unit * max(factor, -factor))

    def cases(self, within: Function) -> Iterator[tuple[Exact, Function]]:
        for number, where in self.number.cases(within):
            yield self.value(number - self.number.low), where

    def with_sign(self, sign: int) -> Function:
        """Where it is above zero, for 1, or below zero, for -1."""
        if sign > 0:
            return ~self.number.at_most(bisect_right(self.table, 0) - 1 if self.table else 0)
        return self.number.at_most(bisect_left(self.table, 0) - 1)


class Term(NamedTuple):
    """The steps in `where` cost this much more. Both may hold anything at what is no step.

    With `names`, only a move or an outcome of one of those names pays it. A term `of_state` is
    what PRISM calls a state reward: it is there whether or not a step is taken. Where it varies
    within a cell of reals, `amount` is the most that it can be, and `least` the least.
    """

    where: Function
    amount: Amount
    place: Place | None = None
    names: frozenset[str] = frozenset()
    of_state: bool = False
    least: Amount | None = None


class Cost:
    """Its terms are built when first asked for, and only then is an error in them raised.

    One that is `derived` was made for a property, and is not in the game's source.
    """

    def __init__(self, build: Callable[[], Iterable[Term]], *, derived: bool = False) -> None:
        self._build, self.derived = build, derived

    @cached_property
    def terms(self) -> tuple[Term, ...]:
        return tuple(self._build())


def amounts(terms: Sequence[Term], within: Function) -> Iterator[tuple[list[Exact], Function]]:
    """Splits some edges into classes, and gives what each term amounts to on each class."""
    stack: list[tuple[tuple[Exact, ...], Function]] = [((), within)]
    while stack:
        known, edges = stack.pop()
        if len(known) == len(terms):
            yield list(known), edges
            continue
        term = terms[len(known)]
        cases = [(0, edges & ~term.where), *term.amount.cases(edges & term.where)]
        false = term.amount.number.manager.false
        stack += (((*known, value), where) for value, where in reversed(cases) if where != false)
