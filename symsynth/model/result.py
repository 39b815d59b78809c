"""What solving a problem gives."""

from __future__ import annotations

from enum import StrEnum
from typing import NamedTuple

from symsynth.model.arena import Arena
from symsynth.model.game import Question
from symsynth.model.monitors import Monitor
from symsynth.model.problem import Problem
from symsynth.model.sets import VertexSet
from symsynth.model.template import Template


class Criterion(StrEnum):
    ALMOST_SURE = "almost-sure"
    POSITIVE = "positive"
    OPTIMAL = "optimal"


# How a template came about.
UNITED, SOLVED, REPAIRED, SURVIVED = "united", "solved", "repaired", "survived"
MEMORY, PUBLISHED, GIVEN = "memory", "published", "given"


class Result(NamedTuple):
    """The exact regions of a problem, on its arena, and a template.

    `sure` is the part of what the template covers from which it wins almost surely. `step` says
    how it was come by, and `reused` that nothing was solved a second time for it. An
    `optimal` template is a positive one that wins with the best probability there is. If the
    template has memory, it can do without from the vertices in `memoryless`, for good.
    `lost` is what the result that this one was made from wins, and this one does not.
    """

    problem: Problem
    almost_sure: VertexSet
    positive: VertexSet | None
    template: Template
    sure: VertexSet
    step: str
    reused: bool = False
    optimal: bool = False
    memoryless: VertexSet | None = None
    question: Question | None = None
    lost: VertexSet | None = None

    @property
    def criterion(self) -> Criterion:
        if self.positive is None:
            return Criterion.ALMOST_SURE
        return Criterion.OPTIMAL if self.optimal else Criterion.POSITIVE

    def exact_in(self, monitor: Monitor) -> VertexSet:
        """Where a controller must know a monitor's state. A target can always be visited again."""
        arena = self.problem.arena
        if monitor in self.problem.memory and self.memoryless is not None:
            return arena.set(~self.memoryless.bdd)
        return arena.set(arena.manager.constant(not monitor.is_flag))

    @property
    def free_arena(self) -> Arena:
        """With those of Even's edges that the template lets her take at any time."""
        return self.problem.working.without(self.template.prohibited | self.template.colive)

    @property
    def realizable(self) -> bool:
        initial = self.problem.game.initial
        return initial is not None and initial <= self.problem.visible(self.almost_sure)

    @property
    def complete(self) -> bool:
        """Whether the template wins wherever, and as surely as, the regions say."""
        missed = (self.region - self.template.covered) | (self.almost_sure - self.sure)
        return not self.problem.visible(missed)

    @property
    def constructed(self) -> bool:
        """Whether the template is from our own constructions, and so can be built upon."""
        return self.step not in (PUBLISHED, GIVEN)

    @property
    def region(self) -> VertexSet:
        return self.almost_sure if self.positive is None else self.positive
