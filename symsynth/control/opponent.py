"""An Odd who makes things as hard for a controller as he can."""

from __future__ import annotations

from collections.abc import Sequence

from symsynth.control.distances import Distances
from symsynth.control.goals import STEERING_NODES, goals_of
from symsynth.control.strategies import Steering, Strategy
from symsynth.model.result import Result
from symsynth.model.sets import VertexSet


class Hostile:
    def __init__(self, result: Result) -> None:
        self._result, self._goals = result, goals_of(result).pursued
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
        goals = self._goals
        if isinstance(strategy, Steering):
            goals = [strategy.schedule.plan.goals[number] for number in strategy.schedule.queue]
        for goal in goals:
            successors = goal.farthest(successors)
        for aim in self._result.problem.aims:
            successors = successors & aim.waiting or successors
        return successors
