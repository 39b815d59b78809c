"""Winning almost surely, or with positive probability. Neither needs any numbers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from symsynth.model.problem import Problem
from symsynth.model.result import Criterion, Result
from symsynth.synthesis.construct import synthesize


@dataclass(frozen=True)
class Qualitative(Criterion):
    """Such a template can be built upon, so objectives and faults seldom need all solved again."""

    by_chance: bool

    @property
    def name(self) -> str:
        return "positive" if self.by_chance else "almost-sure"

    @property
    def positive(self) -> bool:
        return self.by_chance

    @property
    def options(self) -> dict[str, Any]:
        return {"positive": self.by_chance}

    def solve(self, problem: Problem) -> Result:
        return synthesize(problem, self)

    def add(self, old: Result, problem: Problem) -> Result:
        from symsynth.synthesis.composition import add

        return add(old, problem, self) if old.criterion.permissive else self.solve(problem)

    def compose(self, first: Result, second: Result, problem: Problem) -> Result:
        from symsynth.synthesis.composition import compose

        return compose(first, second, problem, self)

    def adapt(self, old: Result, problem: Problem) -> Result:
        from symsynth.synthesis.faults import adapt

        return adapt(old, problem, self)


ALMOST_SURE, POSITIVE = Qualitative(by_chance=False), Qualitative(by_chance=True)


def underlying(criterion: Criterion) -> Qualitative:
    """The criterion that has the same regions, and asks for nothing more."""
    return POSITIVE if criterion.positive else ALMOST_SURE
