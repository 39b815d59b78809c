"""An Odd who makes things as hard for a controller as he can."""

from __future__ import annotations

from collections.abc import Sequence

from symsynth.control.courses import STEERING_NODES, courses_of
from symsynth.control.distances import Distances
from symsynth.control.strategies import Directed, Strategy
from symsynth.model.result import Result
from symsynth.model.sets import VertexSet


class Hostile:
    def __init__(self, result: Result) -> None:
        self._result, self._courses = result, courses_of(result)
        arena, covered = result.free_arena, result.template.covered
        timed = {
            number: covered - aim.waiting
            for number, aim in enumerate(result.problem.aims)
            if aim.objective.translation and aim.unsafe
        }
        self._to_relief = {
            number: Distances(arena, covered, relief, STEERING_NODES // len(timed))
            for number, relief in timed.items()
        }

    def worst(self, successors: VertexSet, strategy: Strategy, waits: Sequence[int]) -> VertexSet:
        """Out of the sure region if it can be. Then as far as can be from meeting each deadline,
        the one that has waited longest first, and from each goal in the controller's order."""
        successors = successors - self._result.almost_sure or successors
        for number in sorted(self._to_relief, key=waits.__getitem__, reverse=True):
            successors = self._to_relief[number].farthest(successors)
        directed = isinstance(strategy, Directed) and strategy.schedule.queue
        for number in directed or range(len(self._courses)):
            successors = self._courses[number].farthest(successors)
        for aim in self._result.problem.aims:
            successors = successors & aim.waiting or successors
        return successors
