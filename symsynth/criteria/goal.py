"""Where a total cost stops: at the vertices at which all goals are met for good.

That depends on the objectives alone, so their monitors are run on all words, and not on the game.
"""

from __future__ import annotations

from symsynth.bdd import Function
from symsynth.model.objectives import Condition, Kind, Objective
from symsynth.model.problem import Problem
from symsynth.model.relations import Part
from symsynth.model.sets import VertexSet


def goal_of(problem: Problem) -> VertexSet | None:
    """None unless some objective has a goal, and all else that is asked is safety."""
    arena, goals = problem.arena, []
    for aim in problem.aims:
        if aim.objective.kind == Kind.REACHABILITY:
            # A flag is set only after the target, and the step from there is not paid for.
            goals.append(aim.settled.bdd | aim.objective.target.bdd)
        elif aim.objective.translation:
            words = _Words(aim.objective, aim.objective.translation)
            if not words.is_final(words.good):
                return None
            goals += map(words.at_once, words.goals())
        elif aim.objective.kind != Kind.SAFETY:
            return None
    return arena.vertices & arena.set(arena.manager.all(goals)) if goals else None


class _Words:
    """Sets are of positions in a word: a vertex that is read, with the monitors' states."""

    def __init__(self, objective: Objective, condition: Condition) -> None:
        game = objective.target.arena
        self._manager = manager = game.manager
        self._condition, self._bits, self._tick = condition, game.space.bits, game.clock.tick
        monitors = condition.monitors
        space = game.space.extended([monitor.cell for monitor in monitors])
        own = [bit for monitor in monitors for bit in monitor.cell.bits]
        self._step = Part(space, manager.all(monitor.relation for monitor in monitors), own)
        in_range = manager.all(monitor.in_range for monitor in monitors)
        self._read = game.vertex_bdd & game.read & in_range
        self._safe = self._read & ~condition.unsafe
        self.good = manager.all(
            manager.any(where for priority, where in levels if priority % 2 == 0)
            for levels in condition.parities
        )

    def goals(self) -> list[Function]:
        """The set that every winning word enters and then stays in; none for plain safety."""
        settled, owing_nothing = self._condition.settled, self.good & ~self._condition.waiting
        if self._is_unavoidable(settled):
            return [settled]
        is_goal = self.is_final(owing_nothing) and self._is_unavoidable(owing_nothing)
        goal = owing_nothing if is_goal else self.good
        return [goal] * (self._safe & ~goal != self._manager.false)

    def at_once(self, goal: Function) -> Function:
        """With the positions just before, if the letter that follows makes no difference."""
        missed = self._read & ~(goal & self._safe)
        open_ended = self._step.pre(self._manager.exists(self._bits, missed))
        return goal | (self._safe & ~open_ended)

    def is_final(self, positions: Function) -> bool:
        """Whether no safe word leaves them."""
        return positions & self._before(~positions) == self._manager.false

    def _is_unavoidable(self, goal: Function) -> bool:
        """νZ. μY. ¬goal ∧ Pre((Z ∧ good ∧ tick) ∨ Y) = ∅: no word wins and stays outside."""
        outside, before = self._safe & ~goal, None
        while outside != before:
            recurring = outside & self.good & self._tick
            leading, known = self._manager.false, None
            while leading != known:
                leading, known = outside & self._before(recurring | leading), leading
            outside, before = leading, outside
        return outside == self._manager.false

    def _before(self, positions: Function) -> Function:
        """The safe positions that one of these safe ones can follow."""
        return self._safe & self._step.pre(self._manager.exists(self._bits, positions & self._safe))
