"""The number by which the squares of a map are shaded: a chance of winning, or a cost."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING

from symsynth.model.sets import VertexSet

if TYPE_CHECKING:
    from symsynth.criteria.cost_figures import Costs
    from symsynth.numerics.bounds import Estimate
    from symsynth.probability.values import Values


class Shading(ABC):
    """`colours` go from the worst number to the best."""

    name: str
    colours: tuple[str, ...]

    @abstractmethod
    def of(self, vertices: VertexSet) -> Estimate | None:
        """At the worst of some of the user's vertices."""

    @abstractmethod
    def ends(self, numbers: Sequence[Estimate]) -> tuple[float, float]:
        """The worst and the best number of the scale."""

    @abstractmethod
    def text(self, number: Estimate) -> str:
        """Short enough for a square."""


class ByChance(Shading):
    name = "value"
    colours = ("#f2d3bd", "#fbf3b0", "#7fcbb0")

    def __init__(self, values: Values) -> None:
        self._values = values

    def of(self, vertices: VertexSet) -> Estimate | None:
        return self._values.least(self._values.problem.at_start(vertices))

    def ends(self, numbers: Sequence[Estimate]) -> tuple[float, float]:
        return 0, 1

    def text(self, number: Estimate) -> str:
        """Two digits, where the bounds agree on them, and 0 or 1 only if that is exact."""
        if number.upper == 0 or number.lower == 1:
            return f"{number.lower:g}"
        low, high = (f"{bound:.2f}".removeprefix("0") for bound in number)
        if low != high and not number.tight:
            return "≥" + f"{math.floor(100 * number.lower) / 100:.2f}".removeprefix("0")
        return {".00": "<.01", "1.00": ">.99"}.get(low, low)


class ByCost(Shading):
    """Of a square that is won only in part, it shows that part."""

    colours = ("#b39ddb", "#d5dcf0", "#f4fbf8")

    def __init__(self, costs: Costs, won: VertexSet) -> None:
        self.name, self._costs, self._won = costs.steps.name, costs, won

    def of(self, vertices: VertexSet) -> Estimate | None:
        return self._costs.worst_among(vertices & self._won)

    def ends(self, numbers: Sequence[Estimate]) -> tuple[float, float]:
        finite = [each.value for each in numbers if math.isfinite(each.value)]
        values = sorted(finite or [0.0], reverse=self._costs.steps.sign > 0)
        return values[0], values[-1]

    def text(self, number: Estimate) -> str:
        return f"{number.value:.0f}" if 100 <= abs(number.value) < 1e5 else f"{number.value:.3g}"
