"""Interval arithmetic on arrays of doubles, rounded outward.

An interval holds the exact value, and also the one that a program gets which computes in doubles.
An end that is the double of a border or a constant stands for that number itself, and its neighbour
for "just short of it". So an operation moves an end outward unless it knows that no rounding can
pass it: a zero stays one, adding e ≥ 0 lowers nothing, and `min` and `max` round nothing.

Both ends are NaN where the value may be undefined. A condition is [1, 1] where it surely holds,
[0, 0] where it surely fails, and else [0, 1].
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

# Sixteen roundings: enough for the operation, for its operands' borders, and for any libm.
SLACK = 2.0**-49
# Below this, doubles lose their relative precision.
_TINY = 1e-300
_MANTISSA, _LOW_HALF = (1 << 52) - 1, (1 << 27) - 1


class Interval(NamedTuple):
    """The two arrays have one shape, and broadcast with those of other intervals."""

    low: Floats
    high: Floats

    @classmethod
    def point(cls, value: Any) -> Interval:
        """Just this number, or these."""
        return cls(*[np.asarray(value, dtype=np.float64)] * 2)


ZERO, ONE, UNDEFINED = map(Interval.point, (0, 1, math.nan))


def _above(end: Floats) -> Floats:
    """A little higher, and of the same sign."""
    raised = end + SLACK * np.abs(end) + _TINY
    return np.where(end > 0, raised, np.minimum(raised, 0))


def widened(x: Interval) -> Interval:
    """It holds whatever a rounding can make of a value in x."""
    return Interval(-_above(-x.low), _above(x.high))


def either(mask: Mask, then: Interval, otherwise: Interval) -> Interval:
    """The one or the other, entry by entry."""
    return Interval(*(np.where(mask, *ends) for ends in zip(then, otherwise, strict=True)))


def _bits(values: Floats) -> NDArray[np.int64]:
    return np.asarray(values).view(np.int64)


def _is_short(values: Floats) -> Mask:
    """Whether it has at most 26 significant bits, as 3 and 0.25 do. It then stands for itself."""
    short: Mask = _bits(values) & _LOW_HALF == 0
    return short


def negate(x: Interval) -> Interval:
    """−x."""
    return Interval(-x.high, -x.low)


def _sum_above(a: Floats, b: Floats) -> Floats:
    total = a + b
    bound: Floats = total + SLACK * (np.abs(a) + np.abs(b))
    # A sum of doubles has the right sign, and rounding never turns the order of two numbers round.
    bound = np.where(total > 0, bound, np.minimum(bound, np.where(total < 0, -math.ulp(0), 0)))
    bound = np.minimum(bound, np.minimum(np.where(b <= 0, a, np.inf), np.where(a <= 0, b, np.inf)))
    # Short numbers add up exactly, and what is just below them to just below that.
    c, d = (np.where(_is_short(end), end, np.nextafter(end, np.inf)) for end in (a, b))
    if _is_short(c).any() and _is_short(d).any():
        exact = _is_short(c) & _is_short(d) & (c + d - c == d) & (c + d - d == c)
        bound = np.where(exact, np.maximum(total, np.nextafter(c + d, -np.inf)), bound)
    return bound


def add(x: Interval, y: Interval) -> Interval:
    """x + y."""
    return Interval(-_sum_above(-x.low, -y.low), _sum_above(x.high, y.high))


def subtract(x: Interval, y: Interval) -> Interval:
    """x − y."""
    return add(x, negate(y))


def _is_power_of_two(values: Floats) -> Mask:
    power: Mask = _bits(values) & _MANTISSA == 0
    return power


def _scaled(result: Floats, exact: Mask, a: Floats, b: Floats) -> Interval:
    """Around a product or quotient of a and b. One that has underflowed keeps its sign."""
    is_tiny = np.abs(result) < _TINY
    result = np.where(is_tiny, np.sign(a) * np.sign(b) * _TINY, result)
    return either(exact & ~is_tiny, Interval.point(result), widened(Interval.point(result)))


def _product(a: Floats, b: Floats) -> Interval:
    exact = _is_power_of_two(a) | _is_power_of_two(b) | _is_short(a) & _is_short(b)
    return _scaled(a * b, exact, a, b)


def hull(*parts: Interval) -> Interval:
    """The least interval that holds them all."""
    lows, highs = zip(*parts, strict=True)
    return Interval(reduce(np.minimum, lows), reduce(np.maximum, highs))


def _at_corners(operation: Callable[..., Interval], x: Interval, y: Interval) -> Interval:
    ends = ([each.low] if each.low is each.high else each for each in (x, y))
    first, second = ends
    return hull(*(operation(a, b) for a in first for b in second))


def multiply(x: Interval, y: Interval) -> Interval:
    """x · y, for two values that may differ."""
    return _at_corners(_product, x, y)


def square(x: Interval) -> Interval:
    """x · x."""
    size = absolute(x)
    return Interval(_product(size.low, size.low).low, _product(size.high, size.high).high)


def _touches_zero(x: Interval) -> Mask:
    return (x.low < _TINY) & (x.high > -_TINY)


def divide(x: Interval, y: Interval) -> Interval:
    """x / y."""
    quotient = _at_corners(lambda a, b: _scaled(a / b, _is_power_of_two(b), a, b), x, y)
    return either(_touches_zero(y), UNDEFINED, quotient)


def floor(x: Interval) -> Interval:
    """⌊x⌋."""
    return Interval(np.floor(x.low), np.floor(x.high))


def modulo(x: Interval, y: Interval) -> Interval:
    """x − y · ⌊x / y⌋, which lies between 0 and y."""
    rest, whole = subtract(x, multiply(y, floor(divide(x, y)))), hull(ZERO, y)
    return Interval(np.maximum(rest.low, whole.low), np.minimum(rest.high, whole.high))


def minimum(x: Interval, y: Interval) -> Interval:
    """min(x, y)."""
    return Interval(np.minimum(x.low, y.low), np.minimum(x.high, y.high))


def maximum(x: Interval, y: Interval) -> Interval:
    """max(x, y)."""
    return Interval(np.maximum(x.low, y.low), np.maximum(x.high, y.high))


def absolute(x: Interval) -> Interval:
    """|x|."""
    return maximum(maximum(x, negate(x)), ZERO)


def _rising(function: np.ufunc, x: Interval) -> Interval:
    return widened(Interval(*map(function, widened(x))))


def exp(x: Interval) -> Interval:
    """eˣ, which is at most 1 for x ≤ 0."""
    low, high = _rising(np.exp, x)
    return Interval(
        np.where(x.low >= 0, np.maximum(low, 1), low),
        np.where(x.high <= 0, np.minimum(high + _TINY, 1), high + _TINY),
    )


def log(x: Interval) -> Interval:
    """The natural logarithm."""
    low, high = either(x.low < _TINY, UNDEFINED, _rising(np.log, x))
    return Interval(np.where(x.low == 1, 0, low), np.where(x.high == 1, 0, high))


def sqrt(x: Interval) -> Interval:
    """√x."""
    return either(x.low < 0, UNDEFINED, _rising(np.sqrt, x))


def atan(x: Interval) -> Interval:
    """The arc tangent."""
    return _rising(np.arctan, x)


def _may_hold(x: Interval, phase: float, period: float) -> Mask:
    """Whether x may hold phase + k · period for some integer k."""
    low, high = ((end - phase) / period for end in x)
    held: Mask = np.floor(high + SLACK * (np.abs(high) + 1)) >= low - SLACK * (np.abs(low) + 1)
    return held


def _wave(function: np.ufunc, crest: float, x: Interval) -> Interval:
    low, high = widened(hull(*(Interval.point(function(end)) for end in widened(x))))
    return Interval(
        np.where(_may_hold(x, crest + math.pi, math.tau), -1, np.maximum(low, -1)),
        np.where(_may_hold(x, crest, math.tau), 1, np.minimum(high, 1)),
    )


def sin(x: Interval) -> Interval:
    """The sine."""
    return _wave(np.sin, math.pi / 2, x)


def cos(x: Interval) -> Interval:
    """The cosine."""
    return _wave(np.cos, 0, x)


def tan(x: Interval) -> Interval:
    """The tangent, which is undefined near a pole."""
    return either(_may_hold(widened(x), math.pi / 2, math.pi), UNDEFINED, _rising(np.tan, x))


def power(x: Interval, y: Interval) -> Interval:
    """xʸ. Unless y is one whole number, x must not be negative."""
    is_whole = (y.low == y.high) & (y.low == np.floor(y.low))
    base = either(is_whole & (y.low % 2 == 0), absolute(x), x)

    def corner(a: Floats, b: Floats) -> Interval:
        sign = np.where(b % 2 == 1, a, np.abs(a))
        return _scaled(np.power(a, b), b == 0, np.where(b == 0, 1, sign), ONE.low)

    result = _at_corners(corner, widened(base), either(is_whole, y, widened(y)))
    # The ends of -1..1 stay where they are under any positive power.
    inside = (y.low >= 0) & (x.low >= -1) & (x.high <= 1)
    result = either(inside, Interval(*(np.clip(end, -1, 1) for end in result)), result)
    return either(~is_whole & (x.low < 0) | (y.low < 0) & _touches_zero(x), UNDEFINED, result)


def _condition(surely: Mask, possibly: Mask) -> Interval:
    return Interval(np.asarray(surely, dtype=np.float64), np.asarray(possibly, dtype=np.float64))


def negative(x: Interval) -> Interval:
    """Whether x < 0."""
    return _condition(x.high < 0, x.low < 0)


def equal(x: Interval, y: Interval) -> Interval:
    """Whether x = y."""
    return _condition((x.high <= y.low) & (y.high <= x.low), (x.low <= y.high) & (y.low <= x.high))


def negation(x: Interval) -> Interval:
    """Whether a condition fails."""
    return Interval(1 - x.high, 1 - x.low)


def conjunction(*parts: Interval) -> Interval:
    """Whether all hold. Where one surely fails, the others need not be defined."""
    fails = reduce(np.logical_or, (part.high == 0 for part in parts))
    return either(fails, ZERO, reduce(minimum, parts))


def select(condition: Interval, then: Interval, otherwise: Interval) -> Interval:
    """Where the condition is in doubt, both are possible."""
    both = either(np.isnan(condition.low), UNDEFINED, hull(then, otherwise))
    return either(condition.low == 1, then, either(condition.high == 0, otherwise, both))


_STRICT: dict[str, Callable[..., Interval]] = {
    "negate": negate,
    "add": add,
    "multiply": multiply,
    "square": square,
    "divide": divide,
    "modulo": modulo,
    "min": minimum,
    "max": maximum,
    "abs": absolute,
    "floor": floor,
    "sin": sin,
    "cos": cos,
    "tan": tan,
    "atan": atan,
    "exp": exp,
    "log": log,
    "sqrt": sqrt,
    "pow": power,
    "negative": negative,
    "equal": equal,
    "not": negation,
}


def apply(op: str, *args: Interval) -> Interval:
    """An operation by its name in a term. It is undefined if an operand is, or if it overflows."""
    if op in ("and", "select"):
        return conjunction(*args) if op == "and" else select(*args)
    with np.errstate(all="ignore"):
        result = _STRICT[op](*args)
        defined = np.isfinite(result.high - result.low)
    for arg in args:
        defined = defined & ~np.isnan(arg.low)
    return result if defined.all() else either(defined, result, UNDEFINED)
