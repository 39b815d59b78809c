"""A probability, known to lie between two numbers."""

from __future__ import annotations

from math import nextafter, ulp
from typing import TYPE_CHECKING

from symsynth.numerics.bounds import Estimate

if TYPE_CHECKING:
    from symsynth.numerics.graphs import Floats


class Bounds(Estimate):
    """The true probability lies between `lower` and `upper`."""

    __slots__ = ()

    @property
    def value(self) -> float:
        """The shortest decimal near the middle. It is 0 or 1 only if nothing else is possible."""
        if self.lower == self.upper:
            return self.lower
        return Estimate(max(self.lower, ulp(0)), min(self.upper, nextafter(1, 0))).value

    def __str__(self) -> str:
        shown = super().__str__()
        return "above 0.999999" if shown == "1" and self.lower < 1 else shown


def extreme_of(lower: Floats, upper: Floats, greatest: bool) -> Bounds:
    """Of several probabilities, in the kind of numbers that the arrays hold."""
    return Bounds(
        *(side.item(side.argmax() if greatest else side.argmin()) for side in (lower, upper))
    )


NEVER, SURELY = Bounds(0.0, 0.0), Bounds(1.0, 1.0)
