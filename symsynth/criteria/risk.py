"""A risk that the user can bear: the optimal template, and a budget for breaking it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from symsynth.criteria.optimal import Chances, Optimal, at_the_worst
from symsynth.criteria.prices import Prices
from symsynth.model.problem import Problem
from symsynth.model.result import Figures, Result
from symsynth.probability.bounds import Bounds
from symsynth.probability.values import Values


@dataclass(frozen=True)
class WithinRisk(Optimal):
    risk: float

    @property
    def options(self) -> dict[str, Any]:
        return {"risk": self.risk}

    def solve(self, problem: Problem) -> Result:
        result = super().solve(problem)
        return result._replace(figures=self._with_prices(result, result.figures))

    def figures(self, result: Result) -> tuple[Figures, ...]:
        return self._with_prices(result, super().figures(result))

    def tolerates(self, before: Result, after: Result) -> bool:
        """The risk is still met. With no initial vertex to tell, the best chance must stay."""
        risk = after.figures_of(Risk)
        return risk.met if risk and risk.met is not None else super().tolerates(before, after)

    def _with_prices(self, result: Result, figures: tuple[Figures, ...]) -> tuple[Figures, ...]:
        (chances,) = figures
        assert isinstance(chances, Chances)
        prices = Prices(result.template, chances.guarantee, self.risk)
        return chances, Risk(chances.values, self.risk), prices


class Risk(Figures):
    """The risk that is `allowed`, against the least chance of losing from the initial vertices.

    A template that takes some of the risk by itself comes with its `guarantee`.
    """

    def __init__(self, values: Values, allowed: float, guarantee: Values | None = None) -> None:
        self.allowed = allowed
        self._values, self._guarantee = values, guarantee

    @cached_property
    def least(self) -> Bounds | None:
        return greatest_risk(self._values)

    @cached_property
    def met(self) -> bool | None:
        return self.least and is_within(self._values, self.allowed)

    def to_json(self) -> dict[str, Any]:
        least = self.least and self.least.value
        data = {"allowed": self.allowed, "least": least, "met": self.met}
        if taken := self._guarantee and greatest_risk(self._guarantee):
            data["guaranteed"] = taken.value if taken.tight else taken.upper
        return {"risk": data}

    def lines(self) -> Iterator[str]:
        allowed, where = f"{'risk':13}{self.allowed:g}", at_the_worst(self._values.problem)
        if self.least is None:
            yield f"{allowed} is allowed, from wherever a play starts"
        elif not self.met:
            yield f"{allowed} is NOT POSSIBLE: the least is {self.least}{where}"
        else:
            unavoidable = self.least if self.least.upper else "none"
            yield f"{allowed} is allowed, of which {unavoidable} is unavoidable{where}"
            if self._guarantee:
                yield f"{'':13}the template loses with at most {greatest_risk(self._guarantee)}"


def greatest_risk(values: Values, exact: bool = False) -> Bounds | None:
    """The chance of losing from the worst initial vertex."""
    if not (initial := values.problem.game.initial):
        return None
    return values.of_losing.extreme(values.problem.at_start(initial), greatest=True, exact=exact)


def is_within(values: Values, risk: float) -> bool:
    """Where bounds in floats cannot decide, fractions are tried. What stays in doubt is not."""
    bound, found = Fraction(repr(risk)), greatest_risk(values)
    if found and found.lower <= bound < found.upper:
        with suppress(ArithmeticError):
            found = greatest_risk(values, exact=True)
    return found is not None and found.upper <= bound
