"""The numbers that go with a result: values, the template's guarantee, and PRISM's answer."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

from symsynth.api.selection import SetLike, one_vertex
from symsynth.errors import InputError
from symsynth.model.result import Result
from symsynth.probability.bounds import PRECISION, Bounds
from symsynth.probability.guarantee import guarantee_of, guarantee_within
from symsynth.probability.questions import Answer, answer
from symsynth.probability.values import Values, values_of
from symsynth.synthesis import faults


class ChanceLoss(NamedTuple):
    """A `MoveLoss`, with the best `probability` that is left; None with no initial vertex."""

    move: str
    template_survives: bool
    still_won: bool
    lost: int
    probability: float | None


class Chances:
    """Each is worked out when it is first asked for, unless solving has left it behind."""

    def __init__(
        self, result: Result, values: Values | None = None, guarantee: Values | None = None
    ) -> None:
        self.result = result
        self.values = values or values_of(result.problem, result)
        if guarantee is None and result.constructed:
            guarantee = guarantee_within(result)
        self.guarantee = guarantee or guarantee_of(result.problem, result.template)

    @cached_property
    def answer(self) -> Answer:
        """None at all unless a PRISM property was asked."""
        if self.result.question is None:
            return Answer(None)
        found = answer(self.result.question, self.result.problem, self.values)
        for remark in found.warnings:
            warnings.warn(remark, stacklevel=2)
        return found

    @cached_property
    def _at_the_start(self) -> tuple[Bounds, Bounds] | None:
        value, guarantee = least_at_start(self.values), least_at_start(self.guarantee)
        if value is None or guarantee is None:
            return None
        if guarantee.upper < value.lower * (1 - PRECISION):
            warnings.warn(f"the template guarantees {guarantee}, less than the value", stacklevel=2)
        return value, guarantee

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {}
        if self.result.optimal:
            data["probability"] = None
            if self._at_the_start:
                value, guarantee = self._at_the_start
                data["probability"] = value.to_json() | {"guaranteed": at_least(guarantee)}
        if self.result.question:
            result = self.answer.result
            data["result"] = list(result) if isinstance(result, tuple) else result
        return data

    def resilience(self) -> list[ChanceLoss]:
        problem, report = self.result.problem, []
        for loss, (_, edges, moves) in zip(
            faults.resilience(self.result), faults.single_faults(problem), strict=True
        ):
            values = (
                self.values
                if loss.template_survives
                else values_of(faults.with_faults(problem, edges, moves))
            )
            least = least_at_start(values)
            report.append(ChanceLoss(*loss, least and number(least)))
        return report

    def lines(self) -> Iterator[str]:
        if self.result.optimal and self._at_the_start:
            value, guarantee = self._at_the_start
            initial = self.result.problem.game.initial
            least = " at the worst initial vertex" * (initial is not None and initial.count() > 1)
            yield f"{'probability':13}{value}{least}; the template guarantees {guarantee}"
        if self.result.question and self.answer.result is not None:
            every = ", as PRISM asks it of every strategy" * bool(self.result.question.opposite)
            yield f"{'result':13}{self.answer}{every}"


def least_at_start(values: Values) -> Bounds | None:
    initial = values.problem.game.initial
    return None if initial is None else values.least(values.problem.at_start(initial))


def bounds_at(values: Values, vertex: SetLike) -> Bounds:
    if vertex is not None:
        return values.at(one_vertex(values.problem.game, vertex, "the vertex"))
    if least := least_at_start(values):
        return least
    raise InputError("the game has no initial vertices; say which vertex is meant")


def at_least(bounds: Bounds) -> float:
    """One number for a promise: where the bounds lie far apart, the lower."""
    return bounds.value if bounds.tight else bounds.lower


def number(bounds: Bounds) -> float:
    """One number for a value, with a warning where it is no more than an estimate."""
    if not bounds.tight:
        warnings.warn(f"the probability is only known to lie {bounds}", stacklevel=4)
    return bounds.value
