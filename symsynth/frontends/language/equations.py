"""Takes terms over reals to cells: conditions, numbers, and the equations of an effect."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from symsynth.base import limits
from symsynth.bdd import Function
from symsynth.errors import LimitError
from symsynth.expressions.evaluator import Compiled, Flaw, Locals, Truth
from symsynth.expressions.flaws import raise_flaws
from symsynth.expressions.syntax import Node
from symsynth.expressions.values import Integer, Number, Value
from symsynth.frontends.language.hidden import choices_of, noise_cell
from symsynth.frontends.language.reals import EQUATION_FORM, Real, TermEvaluator
from symsynth.model.notation import Notation
from symsynth.model.variables import Cell
from symsynth.plants.dynamics import Law
from symsynth.plants.grids import Axis
from symsynth.plants.terms import ONE, Term, apply, constant

if TYPE_CHECKING:
    from symsynth.plants.abstraction import Abstraction, Image

_IN_DOUBT = (
    "this must be the same at all points of a cell, but it is not\n"
    "hint: choose the range and the cells so that it changes only at a border, "
    "and compare with < or >=, since a cell holds its lower border"
)
_PARTIAL = {
    "divide": "divide by 0",
    "modulo": "divide by 0",
    "log": "take the log of what is not above 0",
    "sqrt": "take the root of a negative number",
    "pow": "take a power that does not exist",
    "tan": "meet a pole of tan",
}


class PlantEvaluator(TermEvaluator):
    """The evaluator of the game language.

    A term may have flaws that show only on cells, and so after it has been compiled. Unless those
    are being gathered, one that meets the vertices that are cared for is raised at once.
    """

    _gatherers = 0

    def _collecting(self, evaluate: Callable[[], Value]) -> Compiled:
        self._gatherers += 1
        try:
            return super()._collecting(evaluate)
        finally:
            self._gatherers -= 1

    @contextmanager
    def gathering(self) -> Iterator[list[Flaw]]:
        """The flaws that are found meanwhile."""
        outer, self._flaws = self._flaws, list[Flaw]()
        self._gatherers += 1
        try:
            yield self._flaws
        finally:
            self._flaws, self._gatherers = outer, self._gatherers - 1

    def flaw(self, where: Function, message: str, node: Node) -> None:
        if self._gatherers or self.space is None:
            super().flaw(where, message, node)
            return
        space, cells = self.space, self.space.cells
        valid = space.in_range(cells) & space.in_range(cells, primed=True) & self.care.where()
        raise_flaws([Flaw(where, message, node)], valid, Notation(space, choices=choices_of(space)))

    def flawless(self, node: Node, local: Locals | None) -> Value:
        value = super().flawless(node, local)
        if not isinstance(value, Real) or value.term.leaves:
            return value
        if math.isnan(number := value.term.at({})):
            raise node.error(_undefined(value.term))
        if value.is_condition:
            return self.manager.constant(bool(number))
        return Fraction(value.term.value if value.term.op == "constant" else repr(number))

    @cached_property
    def _axes(self) -> dict[str, Axis]:
        assert self.space
        axes = {name: Axis(grid) for name, grid in self.disturbances.items()}
        for name, noise in self.noises.items():
            axes[name] = Axis(noise.grid, noise_cell(self.space, name).bits)
        for cell in self.space.cells:
            if grid := cell.variable.grid:
                axes[cell.name] = Axis(grid, cell.bits)
                axes[cell.name + "'"] = Axis(grid, cell.next_bits)
        return axes

    @cached_property
    def _abstraction(self) -> Abstraction:
        from symsynth.plants.abstraction import Abstraction

        return Abstraction(self.manager, self._axes if self.space else {}, self.cases)

    @contextmanager
    def _tabulating(self, term: Term, node: Node, subject: str = "") -> Iterator[Abstraction]:
        """Only the equation that `subject` names may read disturbances and noises."""
        from symsynth.plants.abstraction import TableTooLargeError

        for name in term.inputs if not subject else ():
            if name in self.disturbances or name in self.noises:
                raise node.error(f"'{name}' can stand only in the equation of a real")
        try:
            with limits.deep_recursion():
                yield self._abstraction
        except TableTooLargeError as error:
            sizes = {name: self._axes[name].grid.cells for name in error.inputs}
            factors = [f"{cells:,} cells of {name}" for name, cells in sizes.items() if cells > 1]
            if error.cases > 1:
                many = f"more than {limits.PLANT_TABLES:,}" * (error.cases > limits.PLANT_TABLES)
                factors.append(
                    f"{many or error.cases} values of {', '.join(self._discrete_in(term))}"
                )
            raise LimitError(
                f"{subject or 'this'} needs a table of {' × '.join(factors)}; the limit is "
                f"{limits.PLANT_ROWS:,} rows, in {limits.PLANT_TABLES:,} tables",
                node.place,
            ) from None

    def truth(self, value: Value, node: Node) -> Truth:
        if not (isinstance(value, Real) and value.is_condition):
            return Truth(*[super().as_condition(value, node)] * 2)
        with self._tabulating(value.term, node) as abstraction:
            surely, possibly, undefined = abstraction.verdict(value.term, self._cared(value.term))
        self.flaw(undefined, _undefined(value.term), node)
        return Truth(surely, possibly)

    def _cared(self, term: Term) -> Function:
        return self.care.where() if term.givens else self.manager.true

    def as_condition(self, value: Value, node: Node) -> Function:
        if not isinstance(value, Real):
            return super().as_condition(value, node)
        surely, possibly = self.truth(value, node)
        self.flaw(possibly & ~surely, _IN_DOUBT, node)
        return surely

    def as_number(self, value: Value, node: Node) -> Number:
        if isinstance(value, Real) and not value.is_condition:
            return self._stepwise(value.term, node)
        return super().as_number(value, node)

    def _stepwise(self, term: Term, node: Node) -> Number:
        """A number that must be the same at all points of a cell."""
        arithmetic = self.arithmetic
        if term.op == "constant":
            return int(term.value) if term.value.denominator == 1 else Fraction(term.value)
        if term.op == "given":
            return self.as_number(self.given(term.value), node)
        if term.op == "input":
            raise node.error(
                f"'{term.value}' is real, but here a value must be the same at all points of a cell"
                f"\nhint: compare it, as in {term.value} < 1 ? 2 : 3, or take floor(…) of it"
            )
        if term.op == "floor" and term.inputs:
            lower, upper = (self._bound(term, node, upper) for upper in (False, True))
            self.flaw(arithmetic.compare("!=", lower, upper), _IN_DOUBT, node)
            return arithmetic.whole(lower, math.floor)
        if term.op == "select":
            condition = self.as_condition(Real(term.args[0], is_condition=True), node)
            branches = []
            for branch, taken in zip(term.args[1:], (condition, ~condition), strict=True):
                with self.gathering() as flaws, self.care.within(taken):
                    branches.append(self._stepwise(branch, node))
                for flaw in flaws:
                    self.flaw(flaw.where & taken, flaw.message, node)
            return arithmetic.select(condition, *branches)
        numbers = [self._stepwise(arg, node) for arg in term.args]
        if term.op == "add":
            return arithmetic.add(numbers)
        cases, undefined = [], self.manager.false
        for *values, where in arithmetic.pairs(numbers[0], numbers[-1]):
            result = apply(term.op, *map(constant, values[: len(numbers)]))
            value = result.value if result.op == "constant" else result.at({})
            if isinstance(value, float) and not math.isfinite(value):
                value, undefined = 0, undefined | where
            cases.append((Fraction(value), where))
        self.flaw(undefined, _undefined(term), node)
        number = arithmetic.gathered(cases)
        is_whole = all(value.denominator == 1 for value, _ in cases)
        return arithmetic.whole(number, int) if is_whole and _are_integers(numbers) else number

    def _bound(self, term: Term, node: Node, upper: bool) -> Number:
        with self._tabulating(term, node) as abstraction:
            bounds, undefined = abstraction.bounds(term, self._cared(term), upper)
        self.flaw(undefined, _undefined(term), node)
        return self.arithmetic.gathered((Fraction(value), where) for value, where in bounds)

    def extremes(self, value: Value, node: Node) -> tuple[Number, Number]:
        if isinstance(value, Real) and not value.is_condition and value.term.inputs:
            return self._bound(value.term, node, False), self._bound(value.term, node, True)
        return super().extremes(value, node)

    def equations(self, effect: Compiled, node: Node) -> tuple[Compiled, dict[Cell, Term]]:
        """An effect without its equations for reals, and those."""
        assert self.space
        if not isinstance(effect.value, Real):
            return effect, {}
        mentioned = {f"{each.cell.name}'": each for each in effect.mentions}
        equations, rest = dict[Cell, Term](), list[Term]()
        for conjunct in _conjuncts(effect.value.term):
            following = [name for name in conjunct.inputs if name in mentioned]
            if not following:
                rest.append(conjunct)
                continue
            cell, _, at = mentioned[following[0]]
            sides = sorted(conjunct.args, key=lambda side: side.value != following[0])
            if conjunct.op != "equal" or sides[0].value != following[0]:
                hint = "for cases, write x' = (c ? a : b); for what is uncertain, add a disturbance"
                raise at.error(f"{EQUATION_FORM}\nhint: {hint}")
            if self._reads_next(sides[1]):
                raise at.error(f"the equation of '{cell.name}' can read only current values")
            if equations.setdefault(cell, sides[1]) is not sides[1]:
                raise at.error(f"this effect has two equations for '{cell.name}'")
        with self.gathering() as flaws:
            holds = self.as_condition(Real(apply("and", ONE, *rest), is_condition=True), node)
        kept = (m for m in effect.mentions if m.cell in equations or not m.cell.variable.grid)
        return Compiled(holds, (*effect.flaws, *flaws), tuple(kept)), equations

    def _reads_next(self, term: Term) -> bool:
        return any(name.endswith("'") for name in (*term.inputs, *self._discrete_in(term)))

    def _discrete_in(self, term: Term) -> list[str]:
        """The cells that its givens read, with a prime where it is their next value."""
        assert self.space
        read = (where for number in term.givens for where in self.cases(number).values())
        bits = set[str]().union(*map(self.manager.support, read))
        return [
            cell.name + prime
            for cell in self.space.cells
            for prime, own in (("", cell.bits), ("'", cell.next_bits))
            if bits.intersection(own) and not cell.variable.grid
        ]

    def image(self, cell: Cell, term: Term, node: Node) -> Image:
        """Of the equation `cell' = term`, which stands at `node`."""
        subject = f"the equation of '{cell.name}'"
        with self._tabulating(term, node, subject) as abstraction:
            image = abstraction.image(term, cell.name, self._cared(term))
        drawn = [bit for name in self.noises for bit in self._axes[name].bits]
        self.flaw(self.manager.exists(drawn, image.undefined), _undefined(term, subject), node)
        return image

    def law(self, guard: Term, equations: Mapping[Cell, Term]) -> Law:
        """With what it takes to evaluate them at a point."""
        givens = {n: self.cases(n) for term in (guard, *equations.values()) for n in term.givens}
        return Law(guard, {cell.name: term for cell, term in equations.items()}, givens)


def _conjuncts(term: Term) -> Iterator[Term]:
    if term.op == "and":
        for arg in term.args:
            yield from _conjuncts(arg)
    else:
        yield term


def _are_integers(numbers: Iterable[Number]) -> bool:
    return all(isinstance(number, Integer) for number in numbers)


def _undefined(term: Term, subject: str = "this") -> str:
    causes = dict.fromkeys(_PARTIAL[each.op] for each in term.subterms() if each.op in _PARTIAL)
    return f"{subject} is undefined: it may {' or '.join(causes) or 'grow too large for a double'}"
