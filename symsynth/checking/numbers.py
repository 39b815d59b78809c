"""Arithmetic on a number for each of some states, of which only bounds are known.

Each operation is monotone in each operand, so over a box of operands its extremes are at the
corners. Those are computed in fractions and rounded outward, so what is exact stays exact.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from symsynth.expressions.evaluator import ROUNDINGS
from symsynth.expressions.values import RELATIONS, Exact
from symsynth.numerics.bounds import EPSILON, Estimate
from symsynth.numerics.graphs import Floats, Mask

# A fraction, or an infinite float.
Extended = Any
# Up to this exponent a power is computed exactly.
_EXACT_POWER = 1024


class Numbers(NamedTuple):
    """Both are NaN where the number may be undefined."""

    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, values: Iterable[Exact]) -> Numbers:
        ends = np.array([_outward(value) for value in values], dtype=float).reshape(-1, 2)
        return cls(ends[:, 0], ends[:, 1])

    def at(self, places: Any) -> Numbers:
        return Numbers(self.lower[places], self.upper[places])

    def estimate(self, place: int = 0) -> Estimate:
        return Estimate(float(self.lower[place]), float(self.upper[place]))

    def extreme(self, name: str) -> Numbers:
        """The one number that is their `min` or their `max`."""
        return Numbers(*(getattr(side, name)(keepdims=True) for side in self))

    def total(self) -> Numbers:
        return Numbers(*(np.array([_sum(side, end)]) for end, side in enumerate(self)))


def compared(sign: str, left: Numbers, right: Numbers) -> tuple[Mask, Mask]:
    """Where a comparison holds, and where the bounds cannot tell. There the two count as equal."""
    order = (left.lower > right.upper).astype(int) - (left.upper < right.lower)
    vague = (left.lower < left.upper) | (right.lower < right.upper)
    holds: Any = RELATIONS[sign](order, 0)
    return holds, (order == 0) & vague


def applied(name: str, operands: Sequence[Numbers]) -> Numbers:
    """An operation of PRISM's, by the name of its node or its function."""
    if len(operands) > 2:
        return applied(name, [applied(name, operands[:2]), *operands[2:]])
    columns = np.column_stack([side for each in operands for side in each])
    rows, which = np.unique(columns, axis=0, return_inverse=True)
    ends = np.array([_over_box(name, row) for row in rows.tolist()]).reshape(-1, 2)
    return Numbers(ends[:, 0], ends[:, 1]).at(which.ravel())


def _over_box(name: str, row: Sequence[float]) -> tuple[float, float]:
    ends = [Fraction(end) if math.isfinite(end) else end for end in row]
    box = [{low, high} for low, high in zip(ends[::2], ends[1::2], strict=True)]
    if name == "pow" and min(box[0]) < 0 < max(box[0]):
        box[0].add(0)
    try:
        if not _is_monotone(name, box):
            return math.nan, math.nan
        corners = [_outward(_OPERATIONS[name](*corner)) for corner in product(*box)]
    except (ArithmeticError, ValueError):
        return math.nan, math.nan
    lows, highs = zip(*corners, strict=True)
    return (math.nan, math.nan) if any(map(math.isnan, lows)) else (min(lows), max(highs))


def _is_monotone(name: str, box: Sequence[set[Extended]]) -> bool:
    if name in ("divide", "log"):
        return not min(box[1]) <= (name == "log") <= max(box[1])
    if name == "mod":
        return all(len(ends) == 1 and min(ends) % 1 == 0 for ends in box) and min(box[1]) > 0
    return name != "pow" or min(box[0]) >= 0 or len(box[1]) == 1


def _outward(value: Extended) -> tuple[float, float]:
    """The floats on either side. A finite float is what a library has computed, to a few places."""
    if isinstance(value, float):
        slack = 8 * EPSILON * abs(value) + math.ulp(0) if math.isfinite(value) else 0
        return value - slack, value + slack
    try:
        near = float(value)
    except OverflowError:
        near = math.inf if value > 0 else -math.inf
    return (
        near if near <= value else math.nextafter(near, -math.inf),
        near if near >= value else math.nextafter(near, math.inf),
    )


def _sum(values: Floats, upward: int) -> float:
    if not np.isfinite(values).all():
        with np.errstate(invalid="ignore"):
            return float(values.sum())
    total = math.fsum(terms := values.tolist())
    rest = math.fsum([*terms, -total])
    is_short = rest > 0 if upward else rest < 0
    return math.nextafter(total, math.copysign(math.inf, rest)) if is_short else total


def _power(base: Extended, exponent: Extended) -> Extended:
    if isinstance(base, Fraction | int) and exponent % 1 == 0 and abs(exponent) <= _EXACT_POWER:
        return Fraction(base) ** int(exponent)
    return base if base in (0, 1) and exponent > 0 else math.pow(base, exponent)


def _rounding(function: Callable[[Exact], int]) -> Callable[[Extended], Extended]:
    return lambda value: value if isinstance(value, float) else function(value)


_OPERATIONS: dict[str, Callable[..., Extended]] = {
    "add": operator.add,
    "minus": operator.neg,
    "multiply": operator.mul,
    "divide": lambda a, b: 0 if isinstance(b, float) and not isinstance(a, float) else a / b,
    "min": lambda *operands: min(operands),
    "max": lambda *operands: max(operands),
    "mod": operator.mod,
    "pow": _power,
    "log": lambda value, base: 0 if value == 1 else math.log(value) / math.log(base),
    **{name: _rounding(function) for name, function in ROUNDINGS.items()},
}
