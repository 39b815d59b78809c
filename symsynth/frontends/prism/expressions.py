"""PRISM's expressions: what they have beyond those shared with the game language."""

from __future__ import annotations

import decimal
import math
import operator
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from fractions import Fraction
from functools import cached_property, reduce

from symsynth.base import limits
from symsynth.bdd import Function, Manager
from symsynth.errors import SymsynthError
from symsynth.expressions.evaluator import ROUNDINGS, Evaluator, Flaw, Locals
from symsynth.expressions.flaws import first_shown
from symsynth.expressions.scope import Arity, Scope
from symsynth.expressions.syntax import Node
from symsynth.expressions.values import (
    Arithmetic,
    Exact,
    Integer,
    Number,
    Reals,
    TooLargeError,
    Value,
    fits,
)
from symsynth.model.arena import Arena
from symsynth.model.variables import show_value

FUNCTIONS: dict[str, Arity] = {
    **dict.fromkeys(("min", "max"), (1, None)),
    **dict.fromkeys(("mod", "pow", "log"), (2, 2)),
    **dict.fromkeys(ROUNDINGS, (1, 1)),
}
# Of a power that is too long to be exact.
_POWER_DIGITS = 100
# Up to this exponent, a root or a logarithm is checked for being exact.
_SMALL_POWER = 64


class _Double(Fraction):
    """A result that no fraction has, as doubles give it."""


class _Evaluator(Evaluator):
    _has_doubles = False

    def _from_double(self, value: Fraction) -> Fraction:
        self._has_doubles = True
        return Fraction(value)

    def function(self, node: Node, local: Locals) -> Value:
        name, arithmetic = node.value, self.arithmetic
        if name == "mod":
            dividend, divisor = [self.integer(arg, local) for arg in node.args]
            self.flaw(arithmetic.compare("<=", divisor, 0), "mod needs a positive divisor", node)
            return arithmetic.divmod(dividend, divisor)[1]
        if name in ("pow", "log"):
            left, right = [self.number(arg, local) for arg in node.args]
            if name == "log":
                return self._partial(_logarithm, left, right, node)
            return self._raised(left, right, node)
        return super().function(node, local)

    def _divide(self, node: Node, local: Locals) -> Value:
        left, right = [self.number(arg, local) for arg in node.args]
        return self._quotient(left, right, node)

    def _caret(self, node: Node, local: Locals) -> Value:
        left, right = [self.evaluate(arg, local) for arg in node.args]
        if isinstance(left, Number):
            return self._raised(left, self.as_number(right, node.args[1]), node)
        return self._exclusive_or(left, right, node)

    def _exclusive_or(self, left: Value, right: Value, node: Node) -> Function:
        return self.compare("!=", left, self.as_condition(right, node.args[1]), node)

    def _raised(self, base: Number, exponent: Number, node: Node) -> Number:
        result = self._partial(_power, base, exponent, node)
        values = self.arithmetic.cases(result)
        is_whole = all(value.denominator == 1 and fits(int(value)) for value in values)
        return self.arithmetic.whole(result, math.floor) if is_whole else result

    def _partial(
        self, function: Callable[[Exact, Exact], Exact], left: Number, right: Number, node: Node
    ) -> Number:
        cases = []
        for one, other, where in self.arithmetic.pairs(left, right):
            try:
                value = function(one, other)
                cases.append((self._from_double(value) if type(value) is _Double else value, where))
            except TooLargeError:
                if self.care.meets(where):
                    raise
            except (ArithmeticError, ValueError):
                message = (
                    f"{node.value}({show_number(one)}, {show_number(other)}) is not a real number"
                )
                self.flaw(where, message, node)
                cases.append((0, where))
        return self.arithmetic.gathered(cases)

    def _next(self, node: Node, local: Locals) -> Value:
        if node.args[0].value not in self.scope.variables:
            raise node.error("only a variable has a next value")
        return self._variable(node.args[0], primed=True)

    def _whole(self, node: Node, local: Locals) -> Value:
        return self.integer(node.args[0], local)

    def _given(self, node: Node, local: Locals) -> Value:
        value: Value = node.value
        return value

    def _typed(self, node: Node, local: Locals) -> Value:
        (name, declared), value = node.value, self.constant(node.args[0])
        if isinstance(value, bool) != (declared == "bool") or (
            declared == "int" and value.denominator != 1
        ):
            raise node.error(f"'{name}' is of type {declared}, but is {show_number(value)}")
        if isinstance(value, bool):
            return self.manager.constant(value)
        return int(value) if declared == "int" else value


class _Doubles(Arithmetic):
    """Rounds each result to a double, and adds from left to right."""

    def gathered(self, cases: Iterable[tuple[Exact, Function]]) -> Number:
        return super().gathered((Fraction(float(value)), where) for value, where in cases)

    def add(self, numbers: Sequence[Number]) -> Number:
        if all(isinstance(number, Integer) for number in numbers):
            return super().add(numbers)
        return reduce(lambda left, right: self.combine(operator.add, left, right), numbers)


class _InDoubles(_Evaluator):
    """Computes as PRISM does."""

    def __init__(self, exact: Evaluator) -> None:
        super().__init__(exact.manager, exact.scope)
        self.care = exact.care
        self.arithmetic = _Doubles(self.manager, self.care)

    def _literal(self, node: Node, local: Locals) -> Value:
        value = super()._literal(node, local)
        return Fraction(float(value)) if isinstance(value, Fraction) else value


class _Nudged(_Evaluator):
    """Takes the next double each time, which shows what depends on one."""

    def __init__(self, exact: Evaluator) -> None:
        super().__init__(exact.manager, exact.scope)
        self.care, self.arithmetic = exact.care, exact.arithmetic

    def _from_double(self, value: Fraction) -> Fraction:
        return Fraction(math.nextafter(value, math.inf))


class PrismEvaluator(_Evaluator):
    """Reals are exact fractions. A doubt is a place where PRISM would not do as we do."""

    def __init__(self, manager: Manager, scope: Scope) -> None:
        super().__init__(manager, scope)
        self._doubts: dict[str, list[Flaw]] = {}

    @cached_property
    def _in_doubles(self) -> _InDoubles:
        return _InDoubles(self)

    @cached_property
    def _nudged(self) -> _Nudged:
        return _Nudged(self)

    def doubt(self, kind: str, where: Function, message: str, node: Node) -> None:
        if where != self.manager.false:
            self._doubts.setdefault(kind, []).append(Flaw(where & self.care.where(), message, node))

    def take_doubts(self) -> list[list[Flaw]]:
        """Those since the last call, by kind. One of each kind is enough to tell."""
        doubts, self._doubts = self._doubts, {}
        return list(doubts.values())

    @contextmanager
    def reading(self, arena: Arena) -> Iterator[None]:
        """For expressions over a game that is already compiled. Warns of their doubts."""
        self.take_doubts()
        with self.care.within(arena.vertex_bdd):
            yield
        for doubts in self.take_doubts():
            if doubt := first_shown(doubts, arena.vertex_bdd, arena.notation):
                message = doubt.message.replace("\n", ", ")
                warnings.warn(f"{doubt.node.place}: {message}", stacklevel=2)

    def second_opinion(self, node: Node, exact: Value, subject: str) -> None:
        doubles = self._in_doubles
        doubles.space = self.space
        # What doubles cannot compute at all is no reason to refuse a model.
        with suppress(SymsynthError, OverflowError):
            differs = self.compare("!=", exact, doubles.compile(node).value, node)
            message = f"{subject} differs from PRISM's, which rounds where symsynth is exact"
            self.doubt(subject, differs, message, node)

    def check_exact(self, node: Node, where: Function, subject: str) -> None:
        """Bounds hold for the numbers that the model has, so it matters if those are rounded."""
        if not self._has_doubles:
            return
        self._nudged.space, differs = self.space, self.manager.true
        with suppress(SymsynthError), self.care.within(where):
            exact, nudged = (each.compile(node).value for each in (self, self._nudged))
            differs = self.compare("!=", exact, nudged, node)
        message = (
            f"this {subject} rests on a pow or log that went through doubles; "
            "bounds on results do not cover that rounding"
        )
        self.doubt("doubles", differs & where, message, node)

    def _round(self, number: Number, node: Node) -> Integer:
        rounded = super()._round(number, node)
        if not isinstance(number, Integer):
            self.second_opinion(node, rounded, f"the value of this {node.value}")
        return rounded

    def _exclusive_or(self, left: Value, right: Value, node: Node) -> Function:
        message = "PRISM has no '^' on conditions; it is read as an exclusive or, as in Mungojerrie"
        self.doubt("^", self.manager.true, message, node)
        return super()._exclusive_or(left, right, node)

    def _compare(self, node: Node, local: Locals) -> Value:
        left, right = [self.evaluate(arg, local) for arg in node.args]
        holds = self.compare(node.value, left, right, node)
        if isinstance(left, Fraction | Reals) or isinstance(right, Fraction | Reals):
            self.second_opinion(node, holds, "the result of this comparison")
        return holds


def show_number(value: Exact) -> str:
    """Exactly, unless that would fill lines."""
    if fits(value.numerator, value.denominator):
        return show_value(value)
    return f"{decimal.Context(prec=17).divide(value.numerator, value.denominator):g}"


def _power(base: Exact, exponent: Exact) -> Exact:
    if exponent.denominator != 1:
        root, (up, down) = Fraction(math.pow(base, exponent)), exponent.as_integer_ratio()
        is_exact = max(abs(up), down) <= _SMALL_POWER and root**down == Fraction(base) ** up
        return root if is_exact else _Double(root)
    size = max(abs(base.numerator), base.denominator).bit_length() - 1
    if size * abs(int(exponent)) <= limits.FRACTION_BITS:
        return Fraction(base) ** int(exponent)
    digits, traps = int(limits.FRACTION_BITS * math.log10(2)), [decimal.Overflow, decimal.Subnormal]
    context = decimal.Context(_POWER_DIGITS, Emin=-digits, Emax=digits, traps=traps)
    try:
        rounded_base = context.divide(base.numerator, base.denominator)
        return Fraction(context.power(rounded_base, int(exponent)))
    except decimal.DecimalException:
        raise TooLargeError(f"this power needs more than {limits.FRACTION_BITS:,} bits") from None


def _logarithm(value: Exact, base: Exact) -> Exact:
    found = Fraction(math.log(value) / math.log(base))
    is_whole = found.denominator == 1 and abs(found) <= _SMALL_POWER
    return found if is_whole and Fraction(base) ** int(found) == value else _Double(found)
