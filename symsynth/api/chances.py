"""The probabilities that any solution can be asked for, and PRISM's answer."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from symsynth.api.selection import SetLike, one_vertex
from symsynth.base.caller import worded
from symsynth.criteria.optimal import least_at_start
from symsynth.errors import InputError
from symsynth.model.game import Question
from symsynth.model.result import Figures, Result
from symsynth.numerics.bounds import Estimate
from symsynth.probability.bounds import Bounds
from symsynth.probability.questions import Answer, answer
from symsynth.probability.values import Values


class Answered(Figures):
    """What PRISM gives for the property that was solved."""

    def __init__(self, question: Question, values: Values, has_risk: bool) -> None:
        self._question, self._has_risk = question, has_risk
        self._values = values

    @cached_property
    def answer(self) -> Answer:
        problem = self._values.problem
        return _told(answer(self._question, problem.game, problem.objectives, self._values))

    def to_json(self) -> dict[str, Any]:
        return {"result": self.answer.to_json()["result"]}

    def lines(self) -> Iterator[str]:
        if self.answer.result is not None:
            every = ", as PRISM asks it of every strategy" * bool(self._question.opposite)
            yield f"{'result':13}{self.answer.words()}{every}"
        if self.answer.result is True and not self._has_risk and (slack := self._slack):
            option = worded(f"risk={slack:g}", f"--risk {slack:g}")
            yield f"{'':13}the template is for the best probability; {option} would use the slack"

    @property
    def _slack(self) -> float:
        """The risk that a bound on the controller's chance allows."""
        sign, bound, negated = self._question.sign, self._question.bound, self._question.negated
        if not (sign and bound and bound < 1) or self._question.opposite:
            return 0
        return float(bound if negated else 1 - bound) if negated == sign.startswith("<") else 0


class Rewarded(Figures):
    """The same, for a property with a reward."""

    def __init__(self, question: Question, result: Result) -> None:
        self._question, self._result = question, result

    @cached_property
    def answer(self) -> Answer:
        from symsynth.checking.results import reward_result

        return _told(reward_result(self._question, self._result))

    def to_json(self) -> dict[str, Any]:
        return {"result": self.answer.to_json()["result"]}

    def lines(self) -> Iterator[str]:
        if self.answer.result is not None:
            yield f"{'result':13}{self.answer.words(Estimate)}"


def _told(found: Answer) -> Answer:
    for remark in found.warnings:
        warnings.warn(remark, stacklevel=3)
    return found


def bounds_at(values: Values, vertex: SetLike) -> Bounds:
    if vertex is not None:
        return values.at(one_vertex(values.problem.game, vertex))
    if least := least_at_start(values):
        return least
    raise InputError("the game has no initial vertices; say which vertex is meant")


def number(bounds: Estimate, what: str = "probability") -> float:
    """One number for a value, with a warning where it is no more than an estimate."""
    if not bounds.tight:
        warnings.warn(f"the {what} is only known to lie {bounds}", stacklevel=4)
    return bounds.value
