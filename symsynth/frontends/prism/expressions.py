"""PRISM's expressions: what they have beyond those shared with the game language."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

from symsynth import limits
from symsynth.expressions.evaluator import Evaluator, Locals
from symsynth.expressions.scope import Arity
from symsynth.expressions.syntax import Node
from symsynth.expressions.values import Exact, Integer, Number, Reals, TooLargeError, Value
from symsynth.model.variables import show_value

_ROUNDINGS: dict[str, Callable[[Exact], int]] = {
    "floor": math.floor,
    "ceil": math.ceil,
    "round": lambda value: math.floor(value + Fraction(1, 2)),
}
FUNCTIONS: dict[str, Arity] = {
    **dict.fromkeys(("min", "max"), (1, None)),
    **dict.fromkeys(("mod", "pow", "log"), (2, 2)),
    **dict.fromkeys(_ROUNDINGS, (1, 1)),
}


class PrismEvaluator(Evaluator):
    """Reals are exact fractions. Only roots and logarithms go through floating point."""

    def integer(self, node: Node, local: Locals) -> Integer:
        number = self.number(node, local)
        if isinstance(number, Fraction | Reals):
            cases = self.arithmetic.cases(number).items()
            broken = self.manager.any(where for value, where in cases if value.denominator != 1)
            self.flaw(broken, "expected an integer, but this has a fractional part", node)
        return self.arithmetic.whole(number, math.floor)

    def function(self, node: Node, local: Locals) -> Value:
        name, arithmetic = node.value, self.arithmetic
        if name in _ROUNDINGS:
            return arithmetic.whole(self.number(node.args[0], local), _ROUNDINGS[name])
        if name == "mod":
            dividend, divisor = (
                self.integer(node.args[0], local),
                self.integer(node.args[1], local),
            )
            self.nonzero(divisor, node)
            return arithmetic.divmod(dividend, divisor)[1]
        if name in ("pow", "log"):
            left, right = self.number(node.args[0], local), self.number(node.args[1], local)
            result = self._partial(_power if name == "pow" else _logarithm, left, right, node)
            is_whole = all(value.denominator == 1 for value in arithmetic.cases(result))
            if name == "pow" and is_whole:
                return arithmetic.whole(result, math.floor)
            return result
        return super().function(node, local)

    def _divide(self, node: Node, local: Locals) -> Value:
        left, right = self.number(node.args[0], local), self.number(node.args[1], local)
        self.nonzero(right, node)
        return self.arithmetic.combine(lambda a, b: Fraction(a) / (b or 1), left, right)

    def _partial(
        self, function: Callable[[Exact, Exact], Exact], left: Number, right: Number, node: Node
    ) -> Number:
        cases = []
        for one, other, where in self.arithmetic.pairs(left, right):
            try:
                cases.append((function(one, other), where))
            except (ArithmeticError, ValueError):
                self.flaw(where, f"{node.value}({one}, {other}) is not a real number", node)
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
            raise node.error(f"'{name}' is of type {declared}, but is {show_value(value)}")
        if isinstance(value, bool):
            return self.manager.constant(value)
        return int(value) if declared == "int" else value


def _power(base: Exact, exponent: Exact) -> Exact:
    if exponent.denominator != 1:
        return Fraction(math.pow(base, exponent))
    size = max(abs(base.numerator), base.denominator).bit_length() - 1
    if size * abs(int(exponent)) > 64 * limits.INTEGER_BITS:
        raise TooLargeError(f"this power needs more than {64 * limits.INTEGER_BITS} bits")
    return Fraction(base) ** int(exponent)


def _logarithm(value: Exact, base: Exact) -> Exact:
    return Fraction(math.log(value) / math.log(base))
