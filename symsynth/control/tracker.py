"""Follows a play, to know which targets of `F` objectives it has reached."""

from __future__ import annotations

from symsynth.model.arena import ODD, RANDOM
from symsynth.model.objectives import Kind, Objective
from symsynth.model.problem import Problem
from symsynth.model.reachability import reachable
from symsynth.model.sets import VertexSet


class Tracker:
    """Points here are those of the game's own arena, without monitor bits."""

    def __init__(self, problem: Problem) -> None:
        self._reached: list[Objective] = []
        self._last: int | None = None
        self.follow(problem)

    def follow(self, problem: Problem) -> None:
        """What was reached stays reached, if the new problem asks for it too."""
        self._problem = problem
        goals = [each for each in problem.objectives if each.kind == Kind.REACHABILITY]
        self._reached = [goal for goal in goals if any(map(goal.same_as, self._reached))]
        self._open = [goal for goal in goals if not any(map(goal.same_as, self._reached))]

    @property
    def pending(self) -> bool:
        return bool(self._open)

    def visit(self, point: int) -> None:
        """Being told of one vertex twice in a row is harmless."""
        if point != self._last:
            self.move(self._last, point)

    def move(self, source: int | None, target: int) -> None:
        if source is not None:
            self._mark([goal for goal in self._open if goal.target.holds(source)])
        self._last = target

    def arrive(self, point: int) -> None:
        """At a vertex of Even's. A target counts if the others cannot have got here without it."""
        if self._open and self._last is not None and self._last != point:
            nothing = self._problem.game.arena.nothing
            missed = [g for g in self._open if not self._leads(self._last, point, g.target)]
            if missed and self._leads(self._last, point, nothing):
                self._mark(missed)
        self.visit(point)

    def _leads(self, source: int, target: int, avoiding: VertexSet) -> bool:
        arena = self._problem.game.arena
        parts = [
            part.where((arena.of(owner) - avoiding).bdd)
            for owner in (ODD, RANDOM)
            for part in arena.parts[owner]
        ]
        return arena.set(reachable(arena.space, arena.at(source).bdd, parts)).holds(target)

    def _mark(self, goals: list[Objective]) -> None:
        self._reached += goals
        self._open = [goal for goal in self._open if not any(goal is each for each in goals)]

    def with_monitors(self, point: int) -> int:
        masks = self._problem.arena.space.masks
        return point + sum(
            masks[monitor.cell.bits[0]]
            for monitor in self._problem.monitors
            if any(monitor.objective is goal for goal in self._reached)
        )

    @property
    def finished(self) -> bool:
        """Whether a lone `F` has been met, after which anything goes."""
        return self._problem.lone_reach and bool(self._reached)
