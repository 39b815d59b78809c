"""A number that is known to lie between two others. This module needs no numpy."""

from __future__ import annotations

from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from enum import IntEnum
from math import isfinite
from typing import NamedTuple

# The relative gap that is aimed at.
PRECISION = 1e-6
EPSILON = 2.0**-52
# Stands for all that underflow can take away.
TINY = 1e-300
# No relative precision is asked of what is smaller than this.
NEGLIGIBLE = 1e-280
_SHOWN_DIGITS = 6


class TooDearError(ArithmeticError):
    """An answer in fractions would take more than some seconds."""


class Effort(IntEnum):
    """How far to go for tight bounds where plays are long. Each level includes those before it."""

    CORRECT = 0
    FLATTEN = 1
    UTMOST = 2


class Estimate(NamedTuple):
    """The true number lies between `lower` and `upper`, either of which may be infinite."""

    lower: float
    upper: float

    @property
    def tight(self) -> bool:
        """Whether the two agree to the relative `PRECISION`."""
        lower, upper = self
        return lower == upper or upper - lower <= PRECISION * min(abs(lower), abs(upper))

    @property
    def value(self) -> float:
        """The shortest decimal near the middle. Between 0 and another number, it is not 0."""
        middle = (self.lower + self.upper) / 2
        if not isfinite(middle):
            return min(self, key=abs)
        if self.lower < 0 < self.upper:
            return 0.0
        if middle == 0 and self.lower != self.upper:
            return max(self, key=abs)
        leeway = min(self.upper - middle, abs(middle) * PRECISION / 1000)
        roundings = (float(f"{middle:.{digits}e}") for digits in range(17))
        near = (r for r in roundings if abs(r - middle) <= leeway and self.lower <= r <= self.upper)
        return next(near) + 0.0

    def to_json(self) -> dict[str, float]:
        return {"value": self.value, **self._asdict()}

    def __str__(self) -> str:
        if self.tight:
            return f"{self.value:.{_SHOWN_DIGITS}g}"
        lower = Context(_SHOWN_DIGITS, ROUND_FLOOR).create_decimal(self.lower)
        upper = Context(_SHOWN_DIGITS, ROUND_CEILING).create_decimal(self.upper)
        return f"between {float(lower):g} and {float(upper):g}"
