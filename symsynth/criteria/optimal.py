"""Winning with the best probability there is, from every vertex."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from symsynth.model.problem import Problem
from symsynth.model.result import Criterion, Figures, Result
from symsynth.model.template import Template
from symsynth.numerics.bounds import PRECISION
from symsynth.probability.bounds import Bounds
from symsynth.probability.guarantee import guarantee_of, guarantee_within
from symsynth.probability.optimal import synthesize_optimal
from symsynth.probability.optimality import falling_short
from symsynth.probability.values import Values, values_of


@dataclass(frozen=True)
class Optimal(Criterion):
    name = "optimal"
    positive = True

    @property
    def options(self) -> dict[str, Any]:
        return {"optimal": True}

    def solve(self, problem: Problem) -> Result:
        result, values, guarantee = synthesize_optimal(problem, self)
        return result._replace(figures=(Chances(result, values, guarantee),))

    def figures(self, result: Result) -> tuple[Figures, ...]:
        return (Chances(result),)

    def tolerates(self, before: Result, after: Result) -> bool:
        """The best chance is as it was."""
        from symsynth.probability.equality import keeps_chances

        old, new = before.figures_of(Chances), after.figures_of(Chances)
        assert old and new
        return keeps_chances(old.values, new.values, before.starts)

    def shortfall(self, problem: Problem, template: Template) -> str | None:
        guarantee, values = guarantee_of(problem, template), values_of(problem)
        covered = problem.at_start(problem.visible(template.covered))
        if not (short := falling_short(guarantee, values, covered)):
            return None
        point = short.pick()
        return (
            f"from {problem.game.arena.show(point)}, a play that obeys the template may win with "
            f"probability {guarantee.at(point)}, where {values.at(point)} is possible"
        )


class Chances(Figures):
    """The best chances of winning, and those that the template guarantees.

    Each is worked out when it is first asked for, unless solving has left it behind. The
    template is `claimed` to attain them.
    """

    def __init__(
        self,
        result: Result,
        values: Values | None = None,
        guarantee: Values | None = None,
        *,
        claimed: bool = True,
    ) -> None:
        self._problem, self._claimed = result.problem, claimed
        self.values = values or values_of(result.problem, result)
        if guarantee is None and result.constructed:
            guarantee = guarantee_within(result)
        self.guarantee = guarantee or guarantee_of(result.problem, result.template)

    def overall(self) -> dict[str, Bounds | None]:
        return {"probability": least_at_start(self.values)}

    def at(self, point: int) -> dict[str, Bounds]:
        return {"value": self.values.at(self._problem.arena.space.own(point))}

    def of_move(self, point: int, successor: int) -> dict[str, Bounds]:
        return self.at(successor)

    @cached_property
    def _at_the_start(self) -> tuple[Bounds, Bounds] | None:
        value, guarantee = least_at_start(self.values), least_at_start(self.guarantee)
        if value is None or guarantee is None:
            return None
        if self._claimed and guarantee.upper < value.lower * (1 - PRECISION):
            warnings.warn(f"the template guarantees {guarantee}, less than the value", stacklevel=2)
        return value, guarantee

    def to_json(self) -> dict[str, Any]:
        if not self._at_the_start:
            return {"probability": None}
        value, guarantee = self._at_the_start
        return {"probability": value.to_json() | {"guaranteed": at_least(guarantee)}}

    def lines(self) -> Iterator[str]:
        if self._at_the_start:
            value, guarantee = self._at_the_start
            where = at_the_worst(self._problem)
            yield f"{'probability':13}{value}{where}; the template guarantees {guarantee}"


def at_the_worst(problem: Problem) -> str:
    initial = problem.game.initial
    return " at the worst initial vertex" * (initial is not None and initial.count() > 1)


def least_at_start(values: Values) -> Bounds | None:
    initial = values.problem.game.initial
    return None if initial is None else values.least(values.problem.at_start(initial))


def at_least(bounds: Bounds) -> float:
    """One number for a promise: where the bounds lie far apart, the lower."""
    return bounds.value if bounds.tight else bounds.lower
