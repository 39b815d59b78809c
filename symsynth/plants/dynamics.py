"""What a plant has beside its game: its inputs, and its equations over true values."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from symsynth.bdd import Function
from symsynth.plants.grids import Grid
from symsynth.plants.terms import Term

if TYPE_CHECKING:
    from random import Random

# The values of a given, each with where it is taken.
Cases = Mapping[Fraction | int, Function]

# A cell far out in a tail can still be drawn, so it must have a weight.
_LEAST_MASS = 1e-100


class Noise(NamedTuple):
    """Uniform over its grid; or with a `deviation`, normal and cut off at the grid's ends."""

    grid: Grid
    mean: float = 0.0
    deviation: float | None = None

    def probabilities(self) -> list[Fraction]:
        """Of each cell. Those of a normal distribution go through doubles."""
        masses = [Fraction(max(self.mass(cell), _LEAST_MASS)) for cell in range(self.grid.cells)]
        total = sum(masses)
        return [mass / total for mass in masses]

    def mass(self, cell: int) -> float:
        """In proportion to its probability."""
        if self.deviation is None:
            return 1.0
        low, high, _ = self._standardized(cell)
        return _below(high) - _below(low)

    def draw(self, cell: int, random: Random) -> float:
        """A value, given that it lies in this cell."""
        from statistics import NormalDist

        if self.deviation is None:
            return self.grid.draw(cell, random)
        low, high, side = self._standardized(cell)
        share = random.uniform(_below(low), _below(high))
        standard = NormalDist().inv_cdf(share) if 0 < share < 1 else high
        return self.grid.clamped(self.mean + side * standard * self.deviation, cell)

    def _standardized(self, cell: int) -> tuple[float, float, int]:
        """The cell in deviations from the mean, mirrored to below it, where doubles are precise."""
        assert self.deviation
        low, high = ((end - self.mean) / self.deviation for end in self.grid.ends(cell))
        return (low, high, 1) if low + high <= 0 else (-high, -low, -1)


def _below(deviations: float) -> float:
    return math.erfc(-deviations / math.sqrt(2)) / 2


class Law(NamedTuple):
    """Where its `guard` holds, it gives each real in `equations` its next value.

    `givens` has the cases of all givens in those terms.
    """

    guard: Term
    equations: Mapping[str, Term]
    givens: Mapping[int, Cases]
