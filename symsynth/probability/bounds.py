"""A probability, known to lie between two numbers."""

from __future__ import annotations

from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from enum import IntEnum
from typing import NamedTuple

# The relative gap that is aimed at.
PRECISION = 1e-6
_SHOWN_DIGITS = 6
_BELOW_ONE = 1 - 2.0**-53


class Effort(IntEnum):
    """How far to go for tight bounds where plays are long. Each level includes those before it."""

    CORRECT = 0
    FLATTEN = 1
    UTMOST = 2


class Bounds(NamedTuple):
    lower: float
    upper: float

    @property
    def tight(self) -> bool:
        return self.upper - self.lower <= PRECISION * self.lower

    @property
    def value(self) -> float:
        """The shortest decimal near the middle. It is 0 or 1 only if nothing else is possible."""
        middle = (self.lower + self.upper) / 2
        leeway = min(self.upper - middle, middle * PRECISION / 1000)
        for digits in range(17):
            rounded = float(f"{middle:.{digits}e}")
            if abs(rounded - middle) <= leeway and self.lower <= rounded <= min(
                self.upper, _BELOW_ONE
            ):
                return rounded
        return self.lower

    def to_json(self) -> dict[str, float]:
        return {"value": self.value, **self._asdict()}

    def __str__(self) -> str:
        if not self.tight:
            lower = Context(_SHOWN_DIGITS, ROUND_FLOOR).create_decimal(self.lower)
            upper = Context(_SHOWN_DIGITS, ROUND_CEILING).create_decimal(self.upper)
            return f"between {lower.normalize():g} and {upper.normalize():g}"
        shown = f"{self.value:.{_SHOWN_DIGITS}g}"
        return "above 0.999999" if shown == "1" and self.lower < 1 else shown


NEVER, SURELY = Bounds(0.0, 0.0), Bounds(1.0, 1.0)
