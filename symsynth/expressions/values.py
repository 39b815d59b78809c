"""What an expression evaluates to at all vertices at once, and the operations on such values.

A condition is a bare BDD. A number that is the same everywhere is an `int` or a `Fraction`.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice
from typing import NamedTuple, TypeVar

from symsynth.base import limits
from symsynth.bdd import Function, Manager, vectors
from symsynth.bdd.vectors import Sum, Vector
from symsynth.expressions.care import Care

T = TypeVar("T")
Exact = int | Fraction


class Reals(NamedTuple):
    """Each value with the vertices at which it is taken."""

    cases: dict[Exact, Function]


class Symbols(NamedTuple):
    """A value of an enumeration. A bare symbol may belong to several: `types` has them all."""

    cases: dict[str, Function]
    types: frozenset[frozenset[str]]


class Compound:
    """What only one language has, such as an array. Subclasses are hashable by their content."""

    description: str


Integer = int | Vector | Sum
Number = Integer | Fraction | Reals
Value = Function | Number | Symbols | Compound

RELATIONS: dict[str, Callable[[Exact, Exact], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_MIRRORED = {"==": "==", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
# What is left of a fraction that outgrows those. A double has 53.
_KEPT_BITS = 256
# Up to this many cases are listed wherever they are, so that definitions need one value only.
_FEW_CASES = 256


class TooLargeError(Exception):
    """A number has outgrown a limit. The evaluator adds the place."""


def describe(value: Value) -> str:
    if isinstance(value, Symbols):
        return "a value of {" + ", ".join(sorted(min(value.types, key=sorted))) + "}"
    if isinstance(value, Compound):
        return value.description
    if isinstance(value, Fraction | Reals):
        return "a real number"
    return "a number" if isinstance(value, Integer) else "a condition"


def fingerprint(value: Value) -> tuple[object, ...]:
    """Equal for values that are certainly the same."""
    if isinstance(value, Vector):
        return "vector", value.low, value.high, *value.bits
    if isinstance(value, Sum):
        return "sum", *map(fingerprint, value.terms)
    if isinstance(value, Reals | Symbols):
        return "cases", *value.cases.items()
    return type(value), value


def fits(*integers: int) -> bool:
    return all(abs(each).bit_length() <= limits.INTEGER_BITS for each in integers)


def _span(number: Number) -> int:
    """How many values it may take at most."""
    if isinstance(number, Reals):
        return len(number.cases)
    return 1 if isinstance(number, Exact) else number.high - number.low + 1


def _limited(cases: Iterator[T], most: int) -> list[T]:
    found = list(islice(cases, most + 1))
    if len(found) > most:
        raise TooLargeError(f"this takes more than {most:,} values")
    return found


def _shortened(value: Exact) -> Fraction:
    magnitude = value.numerator.bit_length() - value.denominator.bit_length()
    if abs(magnitude) + _KEPT_BITS >= limits.FRACTION_BITS:
        raise TooLargeError(f"this number needs more than {limits.FRACTION_BITS:,} bits")
    unit = Fraction(2) ** (magnitude - _KEPT_BITS)
    return round(value / unit) * unit


class Arithmetic:
    """Integers go through bit vectors, so their ranges may be huge; reals go case by case.

    Limits apply to the values that occur within `care`.
    """

    def __init__(self, manager: Manager, care: Care) -> None:
        self.manager = manager
        self.care = care

    def vector(self, number: Integer) -> Vector:
        if isinstance(number, int):
            return Vector.constant(self.manager, number)
        return number.vector if isinstance(number, Sum) else number

    def checked(self, vector: Vector) -> int | Vector:
        if vector.bits and not fits(vector.low, vector.high):
            vector = self._tightened(vector)
        if not fits(vector.low, vector.high):
            raise TooLargeError(f"this number needs more than {limits.INTEGER_BITS} bits")
        return vector if vector.bits else vector.low

    def _tightened(self, vector: Vector) -> Vector:
        within = self.care.where()
        flipped = Vector(self.manager, [~bit for bit in vector.bits], 0, 2 ** len(vector.bits) - 1)
        for low, _ in vector.cases(within):
            below_top, _ = next(flipped.cases(within))
            return vector.bounded(low, min(vector.high, vector.low + flipped.high - below_top))
        return Vector.constant(self.manager, 0)

    def cases(self, number: Number, within: Function | None = None) -> dict[Exact, Function]:
        if isinstance(number, Reals):
            return number.cases
        if within is None:
            within = self.manager.true if _span(number) <= _FEW_CASES else self.care.where()
        if isinstance(number, Exact):
            return {number: within}
        return dict(_limited(self.vector(number).cases(within), limits.DISTINCT_VALUES))

    def gathered(self, cases: Iterable[tuple[Exact, Function]]) -> Number:
        merged: dict[Exact, Function] = {}
        for value, where in cases:
            if max(abs(value.numerator), value.denominator).bit_length() > limits.FRACTION_BITS:
                if not self.care.meets(where):
                    continue
                value = _shortened(value)
            merged[value] = merged[value] | where if value in merged else where
        return Reals(merged) if len(merged) > 1 else Fraction(next(iter(merged), 0))

    def pairs(self, left: Number, right: Number) -> list[tuple[Exact, Exact, Function]]:
        """The pairs of values that occur together, and where."""
        ones, most = self.cases(left), _span(left) * _span(right)
        if most <= _FEW_CASES or isinstance(left, Exact) or isinstance(right, Exact):
            others = self.cases(right)
            return [
                (one, other, both)
                for one, here in ones.items()
                for other, there in others.items()
                if (both := here & there) != self.manager.false
            ]
        # Going by the digits of the right value passes over those that do not occur.
        if isinstance(right, Reals):
            values, digits = [*right.cases], self._encoded([*enumerate(right.cases.values())])
        else:
            values, digits = [], self.vector(right)
        within = self.care.where()
        found = (
            (one, values[other] if values else other, both)
            for one, here in ones.items()
            for other, both in digits.cases(here & within)
        )
        is_bounded = most <= 10 * limits.DISTINCT_VALUES
        return list(found) if is_bounded else _limited(found, limits.DISTINCT_VALUES)

    def combine(
        self, function: Callable[[Exact, Exact], Exact], left: Number, right: Number
    ) -> Number:
        return self.gathered((function(a, b), where) for a, b, where in self.pairs(left, right))

    def whole(self, number: Number, rounding: Callable[[Exact], int]) -> Integer:
        if isinstance(number, Integer):
            return number
        cases = [(rounding(value), where) for value, where in self.cases(number).items()]
        if not all(fits(value) for value, _ in cases):
            cases = [(value, where) for value, where in cases if self.care.meets(where)]
            for value, _ in cases:
                self.checked(self.vector(value))
        return self.checked(self._encoded(cases)) if cases else 0

    def _encoded(self, cases: Sequence[tuple[int, Function]]) -> Vector:
        low, high = min(value for value, _ in cases), max(value for value, _ in cases)
        bits = [
            self.manager.any(where for value, where in cases if (value - low) >> place & 1)
            for place in range((high - low).bit_length())
        ]
        return Vector(self.manager, bits, low, high)

    def add(self, numbers: Sequence[Number]) -> Number:
        constant, terms, reals = 0, list[Vector](), []
        for number in numbers:
            if isinstance(number, int):
                constant += number
            elif isinstance(number, Vector | Sum):
                terms += number.terms if isinstance(number, Sum) else [number]
            else:
                reals.append(number)
        result: Number = constant
        if terms:
            terms[0] = terms[0].shifted(constant)
            result = Sum(self.manager, terms) if len(terms) > 1 else self.checked(terms[0])
            if len(terms) > 10 * limits.ARRAY_LENGTH:
                result = self.checked(self.vector(result))
        for real in reals:
            if isinstance(result, Exact) and isinstance(real, Fraction):
                result = self.gathered([(result + real, self.manager.true)])
            else:
                result = self.combine(operator.add, result, real)
        return result

    def negate(self, number: Number) -> Number:
        if isinstance(number, Sum):
            return Sum(self.manager, [-term for term in number.terms])
        if isinstance(number, Reals):
            return Reals({-value: where for value, where in number.cases.items()})
        return -number

    def multiply(self, left: Number, right: Number) -> Number:
        if isinstance(left, int) and isinstance(right, int):
            return self.checked(self.vector(left * right))
        if isinstance(left, Integer) and isinstance(right, Integer):
            return self.checked(self.vector(left) * self.vector(right))
        return self.combine(operator.mul, left, right)

    def divmod(self, left: Integer, right: Integer) -> tuple[Integer, Integer]:
        """Meaningless where the divisor is zero."""
        if isinstance(left, int) and isinstance(right, int):
            return divmod(left, right or 1)
        quotient, remainder = self.vector(left).divmod(self.vector(right))
        return self.checked(quotient), self.checked(remainder)

    def extreme(self, name: str, left: Number, right: Number) -> Number:
        if isinstance(left, int) and isinstance(right, int):
            return min(left, right) if name == "min" else max(left, right)
        if isinstance(left, Integer) and isinstance(right, Integer):
            choose = vectors.minimum if name == "min" else vectors.maximum
            return self.checked(choose(self.vector(left), self.vector(right)))
        return self.combine(min if name == "min" else max, left, right)

    def select(self, condition: Function, then: Number, otherwise: Number) -> Number:
        if isinstance(then, Integer) and isinstance(otherwise, Integer):
            chosen = vectors.select(condition, self.vector(then), self.vector(otherwise))
            return self.checked(chosen)
        cases = []
        for side, number in ((condition, then), (~condition, otherwise)):
            with self.care.within(side):
                cases += [(value, side & where) for value, where in self.cases(number).items()]
        return self.gathered(case for case in cases if case[1] != self.manager.false)

    def compare(self, sign: str, left: Number, right: Number) -> Function:
        if isinstance(left, Exact) and isinstance(right, Exact):
            return self.manager.constant(RELATIONS[sign](left, right))
        if isinstance(left, Exact) or (isinstance(left, Reals) and isinstance(right, Vector | Sum)):
            return self.compare(_MIRRORED[sign], right, left)
        if sign in ("!=", ">", ">="):
            return ~self.compare({"!=": "==", ">": "<=", ">=": "<"}[sign], left, right)
        if isinstance(left, Vector | Sum) and isinstance(right, Exact):
            floor, ceiling = right.__floor__(), right.__ceil__()
            if sign == "==":
                return left.between(floor, floor) if floor == right else self.manager.false
            return left.at_most(floor if sign == "<=" else ceiling - 1)
        if isinstance(left, Integer) and isinstance(right, Integer):
            one, other = self.vector(left), self.vector(right)
            if sign == "==":
                return one.equals(other)
            return one.less_than(other) if sign == "<" else ~other.less_than(one)
        if isinstance(left, Vector | Sum):
            cases = self.cases(right).items()
            return self.manager.any(where & self.compare(sign, left, b) for b, where in cases)
        holds = RELATIONS[sign]
        return self.manager.any(where for a, b, where in self.pairs(left, right) if holds(a, b))
