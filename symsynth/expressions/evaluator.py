"""Compiles expressions to BDDs, checking their types on the way."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from symsynth.base import limits
from symsynth.bdd import Function, Manager
from symsynth.bdd.manager import fold
from symsynth.errors import LimitError
from symsynth.expressions.care import Care
from symsynth.expressions.scope import Scope
from symsynth.expressions.syntax import Node
from symsynth.expressions.values import (
    Arithmetic,
    Compound,
    Exact,
    Integer,
    Number,
    Reals,
    Symbols,
    TooLargeError,
    Value,
    describe,
    fingerprint,
    fits,
)
from symsynth.model.space import Space
from symsynth.model.variables import Cell

ROUNDINGS: dict[str, Callable[[Exact], int]] = {
    "floor": math.floor,
    "ceil": math.ceil,
    "round": lambda value: math.floor(value + Fraction(1, 2)),
}
ROUNDING_HINT = "\nhint: make it whole with floor(…), ceil(…) or round(…)"


class Flaw(NamedTuple):
    """An error that is one only if the game has a vertex in `where`."""

    where: Function
    message: str
    node: Node


class Mention(NamedTuple):
    """An expression speaks of the next value of a cell, at the vertices in `where`."""

    cell: Cell
    where: Function
    node: Node


class Compiled(NamedTuple):
    value: Value
    flaws: tuple[Flaw, ...] = ()
    mentions: tuple[Mention, ...] = ()


class Truth(NamedTuple):
    """Where a condition holds at every point of a vertex, and where at some.

    The two differ only on the cells of reals.
    """

    surely: Function
    possibly: Function


class ValuesLimitError(LimitError):
    """Arithmetic on these `variables` has outgrown a limit. On fewer vertices it may not."""

    variables: frozenset[str] = frozenset()


Locals = Mapping[str, Compiled]


class Evaluator:
    """Each operator has a method `_op`. Until `space` is set, only constants can be evaluated."""

    def __init__(self, manager: Manager, scope: Scope) -> None:
        self.manager = manager
        self.scope = scope
        self.space: Space | None = None
        self.care = Care(manager)
        self.arithmetic = Arithmetic(manager, self.care)
        self._flaws: list[Flaw] = []
        self._mentions: list[Mention] = []
        self._expanded: dict[tuple[object, ...], Compiled] = {}
        self._depends_on_care: set[tuple[object, ...]] = set()
        self._cells: dict[tuple[str, bool], Value] = {}
        self.expansions = 0

    def compile(self, node: Node, local: Locals | None = None) -> Compiled:
        return self._collecting(lambda: self.evaluate(node, local or {}))

    def _collecting(self, evaluate: Callable[[], Value]) -> Compiled:
        outer = self._flaws, self._mentions
        self._flaws, self._mentions = [], []
        try:
            return Compiled(evaluate(), tuple(self._flaws), tuple(self._mentions))
        finally:
            self._flaws, self._mentions = outer

    def current(self, node: Node, local: Locals | None = None) -> Compiled:
        """Compiles an expression that must not speak of next values."""
        compiled = self.compile(node, local)
        for mention in compiled.mentions:
            raise mention.node.error(
                "a next value can stand only in the effect of a move, or in a formula"
            )
        return compiled

    def flawless(self, node: Node, local: Locals | None) -> Value:
        with self.care.everywhere():
            value, flaws, _ = self.current(node, local)
        for flaw in flaws:
            raise flaw.node.error(flaw.message)
        return value

    def constant(self, node: Node, local: Locals | None = None) -> bool | int | Fraction:
        value = self.flawless(node, local)
        if isinstance(value, int | Fraction):
            return value
        if describe(value) == "a condition" and value in (self.manager.true, self.manager.false):
            return value == self.manager.true
        raise node.error(f"expected a constant, but this is {describe(value)} that is not one")

    def constant_integer(self, node: Node, local: Locals | None = None) -> int:
        value = self.constant(node, local)
        if isinstance(value, bool) or value.denominator != 1:
            hint = "" if isinstance(value, bool) else ROUNDING_HINT
            raise node.error(f"expected an integer, but this is {str(value).lower()}{hint}")
        return int(value)

    def evaluate(self, node: Node, local: Locals) -> Value:
        try:
            result: Value = getattr(self, "_" + node.op)(node, local)
        except TooLargeError as error:
            raise self.overflow(error, node) from None
        return result

    def overflow(self, cause: TooLargeError, node: Node) -> ValuesLimitError:
        error = ValuesLimitError(node.too_large(str(cause)).message, node.place)
        error.variables = self._variables_in(node)
        return error

    def _variables_in(self, node: Node) -> frozenset[str]:
        return frozenset(self.scope.used_by(node) & self.scope.variables)

    def as_condition(self, value: Value, node: Node) -> Function:
        if isinstance(value, Number | Symbols | Compound):
            raise node.error(f"expected a condition, but this is {describe(value)}")
        return value

    def as_number(self, value: Value, node: Node) -> Number:
        if not isinstance(value, Number):
            raise node.error(f"expected a number, but this is {describe(value)}")
        return value

    def truth(self, value: Value, node: Node) -> Truth:
        """Like `as_condition`, for one that may be in doubt."""
        return Truth(*[self.as_condition(value, node)] * 2)

    def extremes(self, value: Value, node: Node) -> tuple[Number, Number]:
        """Like `as_number`, for one that may vary within a vertex: the least, and the most."""
        number = self.as_number(value, node)
        return number, number

    def as_integer(self, value: Value, node: Node) -> Integer:
        if not isinstance(value, Integer):
            raise node.error(f"expected an integer, but this is {describe(value)}")
        return value

    def condition(self, node: Node, local: Locals) -> Function:
        return self.as_condition(self.evaluate(node, local), node)

    def number(self, node: Node, local: Locals) -> Number:
        return self.as_number(self.evaluate(node, local), node)

    def integer(self, node: Node, local: Locals) -> Integer:
        number = self.number(node, local)
        if isinstance(number, Fraction | Reals):
            message = f"expected an integer, but this has a fractional part{ROUNDING_HINT}"
            self.flaw(self.fractional(number), message, node)
        return self.arithmetic.whole(number, math.floor)

    def fractional(self, number: Fraction | Reals) -> Function:
        """Where it is not whole."""
        cases = self.arithmetic.cases(number).items()
        return self.manager.any(where for value, where in cases if value.denominator != 1)

    def flaw(self, where: Function, message: str, node: Node) -> None:
        if where != self.manager.false:
            self._flaws.append(Flaw(where, message, node))

    def cell_value(self, cell: Cell, primed: bool) -> Value:
        if (cell.name, primed) not in self._cells:
            assert self.space
            vector, variable = self.space.vector(cell, primed=primed), cell.variable
            value: Value = self.arithmetic.checked(vector)
            if variable.boolean:
                value = vector.bits[0]
            elif variable.symbols:
                cases = {name: vector.between(n, n) for n, name in enumerate(variable.symbols)}
                value = Symbols(cases, frozenset([frozenset(variable.symbols)]))
            self._cells[cell.name, primed] = value
        return self._cells[cell.name, primed]

    def _literal(self, node: Node, local: Locals) -> Value:
        value: int | Fraction = node.value
        return self.manager.constant(value) if isinstance(value, bool) else value

    def _name(self, node: Node, local: Locals) -> Value:
        name = node.value
        if name in local:
            self._flaws += local[name].flaws
            return local[name].value
        if name in self.scope.variables:
            return self._variable(node, primed=False)
        if name in self.scope.definitions:
            return self._expand(node, local)
        if name in self.scope.symbols:
            return Symbols({name: self.manager.true}, self.scope.symbols[name])
        return self.function(node, local)

    def _variable(self, node: Node, *, primed: bool) -> Value:
        if self.space is None:
            raise node.error(f"expected a constant, but '{node.value}' is a variable")
        cell = self.space.cells_of[node.value][0]
        if primed:
            self._mentions.append(Mention(cell, self.manager.true, node))
        return self.cell_value(cell, primed)

    def _call(self, node: Node, local: Locals) -> Value:
        definition = self.scope.definitions.get(node.value)
        if definition and definition.parameters:
            return self._expand(node, local)
        return self.function(node, local)

    def function(self, node: Node, local: Locals) -> Value:
        """Each language adds its own to `min`, `max` and the roundings."""
        if node.value in ROUNDINGS:
            return self._rounded(node, local)
        numbers = [self.number(arg, local) for arg in node.args]
        return fold(lambda a, b: self.arithmetic.extreme(node.value, a, b), numbers, numbers[0])

    def _rounded(self, node: Node, local: Locals) -> Integer:
        arithmetic, operand = self.arithmetic, node.args[0]
        if (operand.op, operand.value) != ("divide", "/"):
            return self._round(self.number(operand, local), node)
        left, right = [self.number(arg, local) for arg in operand.args]
        if not (isinstance(left, Integer) and isinstance(right, int) and right > 0):
            return self._round(self._quotient(left, right, operand), node)
        # Integer division lists no cases, however wide the dividend is.
        raised = arithmetic.add(
            [left, {"floor": 0, "ceil": right - 1, "round": right // 2}[node.value]]
        )
        return arithmetic.divmod(self.as_integer(raised, node), right)[0]

    def _round(self, number: Number, node: Node) -> Integer:
        return self.arithmetic.whole(number, ROUNDINGS[node.value])

    def _quotient(self, left: Number, right: Number, node: Node) -> Number:
        self.nonzero(right, node)
        return self.arithmetic.combine(lambda a, b: Fraction(a) / (b or 1), left, right)

    def _expand(self, node: Node, local: Locals) -> Value:
        arguments = [self.compile(arg, local) for arg in node.args]
        key: tuple[object, ...]
        key = node.value, *((fingerprint(each.value), each.flaws) for each in arguments)
        # A value that is right only where it was needed is kept for just that place.
        depends = key in self._depends_on_care
        compiled = self._expanded.get((key, self.care.where()) if depends else key)
        if compiled is None:
            self.expansions += bool(arguments) or depends
            consulted, compiled = self.care.consulted, self._expansion(node, arguments)
            if consulted != self.care.consulted and self.care.where() != self.manager.true:
                self._depends_on_care.add(key)
            self._expanded[(key, self.care.where()) if key in self._depends_on_care else key] = (
                compiled
            )
        self._flaws += compiled.flaws
        for each in (*arguments, compiled):
            self._mentions += each.mentions
        return compiled.value

    def _expansion(self, node: Node, arguments: Sequence[Compiled]) -> Compiled:
        if self.expansions > limits.DEFINITION_EXPANSIONS:
            limit = f"{limits.DEFINITION_EXPANSIONS:,}"
            raise node.too_large(f"definitions are expanded more than {limit} times")
        definition = self.scope.definitions[node.value]
        inner = dict(zip(definition.parameters, arguments, strict=True))
        try:
            value, flaws, mentions = self.compile(definition.body, inner)
        except ValuesLimitError as error:
            error.variables = error.variables.union(*map(self._variables_in, node.args))
            raise
        return Compiled(value, _merged(flaws), tuple(dict.fromkeys(mentions)))

    def _not(self, node: Node, local: Locals) -> Value:
        return ~self.condition(node.args[0], local)

    def _and(self, node: Node, local: Locals) -> Value:
        return self.conjoin((arg, local, True) for arg in node.args)

    def _or(self, node: Node, local: Locals) -> Value:
        return ~self.conjoin((arg, local, False) for arg in node.args)

    def _implies(self, node: Node, local: Locals) -> Value:
        return ~self.conjoin([(node.args[0], local, True), (node.args[1], local, False)])

    def conjoin(self, operands: Iterable[tuple[Node, Locals, bool]]) -> Function:
        """An operand's flaw does not matter where another operand is soundly false."""
        start, values, excuses = len(self._flaws), [], []
        with self.care.within():
            for node, local, positive in operands:
                before = len(self._flaws)
                value = self.operand(node, local, positive)
                values.append(value)
                for flaw in self._flaws[before:]:
                    value |= flaw.where
                excuses.append(value)
                self.care.assume(value)
        if len(self._flaws) > start:
            self._restrict_flaws(start, self.manager.all(excuses))
        return self.manager.all(values)

    def operand(self, node: Node, local: Locals, positive: bool) -> Function:
        """One of a conjunction."""
        return self.condition(node, local) if positive else ~self.condition(node, local)

    def _restrict_flaws(self, start: int, matters: Function) -> None:
        flaws, self._flaws[start:] = _merged(self._flaws[start:]), []
        for flaw in flaws:
            self.flaw(flaw.where & matters, flaw.message, flaw.node)

    def _iff(self, node: Node, local: Locals) -> Value:
        values = [self.condition(arg, local) for arg in node.args]
        return fold(self.manager.iff, values, self.manager.true)

    def _ite(self, node: Node, local: Locals) -> Value:
        condition, branches = self.condition(node.args[0], local), []
        for branch, taken in ((node.args[1], condition), (node.args[2], ~condition)):
            start = len(self._flaws)
            with self.care.within(taken):
                branches.append(self.evaluate(branch, local))
            self._restrict_flaws(start, taken)
        return self.select(condition, branches[0], branches[1], node.args[2])

    def select(self, condition: Function, then: Value, otherwise: Value, node: Node) -> Value:
        if isinstance(then, Number):
            return self.arithmetic.select(condition, then, self.as_number(otherwise, node))
        if isinstance(then, Symbols):
            other, types = self._same_enumeration(then, otherwise, node)
            false = self.manager.false
            cases = {
                name: self.manager.ite(
                    condition, then.cases.get(name, false), other.cases.get(name, false)
                )
                for name in then.cases | other.cases
            }
            return Symbols(cases, types)
        return self.manager.ite(
            condition, self.as_condition(then, node), self.as_condition(otherwise, node)
        )

    def _same_enumeration(
        self, one: Symbols, other: Value, node: Node
    ) -> tuple[Symbols, frozenset[frozenset[str]]]:
        if not isinstance(other, Symbols) or not one.types & other.types:
            raise node.error(f"cannot compare or mix {describe(one)} with {describe(other)}")
        return other, one.types & other.types

    def _compare(self, node: Node, local: Locals) -> Value:
        left, right = (self.evaluate(node.args[0], local), self.evaluate(node.args[1], local))
        return self.compare(node.value, left, right, node)

    def compare(self, sign: str, left: Value, right: Value, node: Node) -> Function:
        if isinstance(left, Number) and isinstance(right, Number):
            return self.arithmetic.compare(sign, left, right)
        if isinstance(left, Symbols):
            other, _ = self._same_enumeration(left, right, node)
            equal = self.manager.any(
                left.cases[name] & where
                for name, where in other.cases.items()
                if name in left.cases
            )
        elif isinstance(left, Number | Compound) or isinstance(right, Number | Symbols | Compound):
            raise node.error(f"cannot compare {describe(left)} with {describe(right)}")
        else:
            equal = self.manager.iff(left, right)
        if sign not in ("==", "!="):
            raise node.error(f"'{sign}' compares numbers, but this is {describe(left)}")
        return equal if sign == "==" else ~equal

    def _minus(self, node: Node, local: Locals) -> Value:
        return self.arithmetic.negate(self.number(node.args[0], local))

    def _add(self, node: Node, local: Locals) -> Value:
        total = self.arithmetic.add([self.number(arg, local) for arg in node.args])
        if isinstance(total, Fraction | Reals):
            return total
        is_small = fits(total) if isinstance(total, int) else fits(total.low, total.high)
        return total if is_small else self.arithmetic.checked(self.arithmetic.vector(total))

    def _multiply(self, node: Node, local: Locals) -> Value:
        left, right = self.number(node.args[0], local), self.number(node.args[1], local)
        return self.arithmetic.multiply(left, right)

    def nonzero(self, divisor: Number, node: Node) -> None:
        self.flaw(self.arithmetic.compare("==", divisor, 0), "division by zero", node)


def _merged(flaws: Sequence[Flaw]) -> tuple[Flaw, ...]:
    """One flaw for each place and cause, so that loops and definitions do not pile them up."""
    merged: dict[tuple[str, Node], Function] = {}
    for where, message, node in flaws:
        key = message, node
        merged[key] = merged[key] | where if key in merged else where
    return tuple(Flaw(where, *key) for key, where in merged.items())
