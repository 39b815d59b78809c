"""A range of real numbers, cut into equal cells."""

from __future__ import annotations

import math
from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, SupportsFloat

if TYPE_CHECKING:
    from random import Random

# Far nearer to π than a double can tell. As a fraction, `pi / 2` is exactly a border of `-pi..pi`.
PI = Fraction("3.141592653589793238462643383279502884197")

_PI_DENOMINATORS = 10**7


def as_double(value: SupportsFloat) -> float:
    """The nearest one, or NaN if the value is too large for any."""
    try:
        return float(value)
    except OverflowError:
        return math.nan


@dataclass(frozen=True)
class Grid:
    """Cell k is [border(k), border(k + 1)), and the last one is closed.

    If the grid `wraps`, its two ends are one point, which belongs to the first cell.
    """

    low: Fraction
    high: Fraction
    cells: int
    wraps: bool = False

    @property
    def width(self) -> Fraction:
        """Of one cell."""
        return (self.high - self.low) / self.cells

    def border(self, number: int) -> Fraction:
        """The lower end of a cell, exactly."""
        return self.low + number * self.width

    @cached_property
    def borders(self) -> list[float]:
        """The nearest doubles. They decide the cell of a double, so 0.3 is not below 3/10."""
        first, half, scale = self.in_integers
        return [(first + 2 * number * half) / scale for number in range(self.cells + 1)]

    @property
    def in_integers(self) -> tuple[int, int, int]:
        """The lower end and half a cell's width, as numerators, and their denominator."""
        scale = 2 * math.lcm(self.low.denominator, self.width.denominator)
        return int(self.low * scale), int(self.width * scale / 2), scale

    def centre(self, cell: int) -> float:
        """The value that stands for a cell."""
        return float(self.border(cell) + self.width / 2)

    def ends(self, cell: int) -> tuple[float, float]:
        """The first and the last double of a cell."""
        low, high = self.borders[cell : cell + 2]
        return low, high if self._is_closed(cell) else math.nextafter(high, low)

    def _is_closed(self, cell: int) -> bool:
        return cell == self.cells - 1 and not self.wraps

    def clamped(self, value: float, cell: int) -> float:
        """The nearest double of a cell."""
        first, last = self.ends(cell)
        return max(first, min(value, last))

    def draw(self, cell: int, random: Random) -> float:
        """A point of a cell, uniformly."""
        return self.clamped(random.uniform(*self.ends(cell)), cell)

    def wrapped(self, value: float) -> float:
        """The same angle within the range. Without `wraps`, the value itself."""
        low, high = self.borders[0], self.borders[-1]
        if not self.wraps or low <= value < high:
            return value
        value = low + (value - low) % (high - low)
        return low if value >= high else value

    def cell_of(self, value: float) -> int | None:
        """None outside the range."""
        value = self.wrapped(value)
        if not self.borders[0] <= value <= self.borders[-1]:
            return None
        return min(bisect_right(self.borders, value), self.cells) - 1

    def show_border(self, number: int) -> str:
        """As an expression that reads back as this border."""
        half_turns = self.border(number) / PI
        if not half_turns or half_turns.denominator > _PI_DENOMINATORS:
            return repr(self.borders[number]).removesuffix(".0")
        factor = {1: "", -1: "-"}.get(half_turns.numerator, f"{half_turns.numerator}*")
        return f"{factor}pi" + f"/{half_turns.denominator}" * (half_turns.denominator > 1)

    def show_cells(self, first: int, last: int) -> str:
        """A run of cells as an interval."""
        bracket = "]" if self._is_closed(last) else ")"
        return f"[{self.show_border(first)}, {self.show_border(last + 1)}{bracket}"

    def __str__(self) -> str:
        return f"{self.show_border(0)}..{self.show_border(self.cells)}"


class Axis(NamedTuple):
    """An input of a term: its grid, and the bits of a cell's number, least significant first.

    A disturbance has one cell, and so no bits.
    """

    grid: Grid
    bits: tuple[str, ...] = ()
