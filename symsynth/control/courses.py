"""What a controller can set out to do: reach a goal by a short way, or follow a chain.

Courses only choose among free edges, and the schedule sees to the live groups. So they decide how
soon the objectives are met, and never whether.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from functools import cache
from math import inf
from typing import TYPE_CHECKING, Self
from weakref import WeakKeyDictionary

from symsynth.base import progress
from symsynth.control.distances import Distances, edge_weights
from symsynth.control.options import Options
from symsynth.errors import LimitError
from symsynth.model.arena import EVEN, ODD, RANDOM, Arena
from symsynth.model.objectives import Priorities
from symsynth.model.operators import Subgame
from symsynth.model.problem import Problem
from symsynth.model.result import Result
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.template import Chain, Template

if TYPE_CHECKING:
    from symsynth.probability.steps import Steps

# What the searches for all goals may take together. Further out, a controller follows the chains.
STEERING_NODES = 5_000_000
# The same for weighing the outcomes. Past it, all moves that may shorten a distance are as good.
WEIGHED_NODES = 30_000


class _Shared:
    """It never changes, so the copies of a controller share it."""

    def __deepcopy__(self, memo: object) -> Self:
        return self


class AlongChain(_Shared):
    optional = False

    def __init__(self, number: int, chain: Chain) -> None:
        self.number, self._chain = number, chain
        self.end, self.moves = chain[0].targets, len(chain)

    def successors(self, options: Options) -> VertexSet:
        own = (demand.successors for demand in options.demands if demand.chain == self.number)
        return next(own, options.free.arena.nothing)

    def farthest(self, vertices: VertexSet) -> VertexSet:
        depth = bisect_left(self._chain, True, key=lambda group: vertices <= group.targets)
        return vertices - self._chain[depth - 1].targets if depth else vertices


class ToGoal(_Shared):
    """An `optional` goal has a deadline, which the prohibited edges see to."""

    def __init__(
        self, distances: Distances, closer: EdgeSet, briskest: EdgeSet, optional: bool
    ) -> None:
        self.distances, self.optional = distances, optional
        self._closer, self.briskest = closer, briskest
        self.end, self.moves = _end(distances.arena, distances.goal), distances.moves
        self.farthest = distances.farthest
        self.steps: Steps | None = None

    def successors(self, options: Options) -> VertexSet:
        here = self.distances.arena.at(options.point)
        briskest = self.briskest.post(here)
        return briskest and (briskest & options.free or self._closer.post(here) & options.free)

    def replaces(self, chain: Chain) -> bool:
        """Whether a chain leads to this goal too, from nowhere else."""
        goal, known = self.distances.goal, self.distances.known
        return goal <= chain[0].targets and all(group.sources <= known for group in chain[::-1])


class Soonest(_Shared):
    """To a goal in the least expected number of steps, wherever that number is finite."""

    def __init__(self, result: Result, course: ToGoal) -> None:
        from symsynth.probability.steps import Steps

        self._course, self._goal = course, course.distances.goal
        try:
            self._steps = course.steps = course.steps or Steps(result, self._goal)
        except LimitError as error:
            raise LimitError(f"'fastest' lists the game, unlike 'directed': {error}") from None
        self.end, self.moves, self.optional = course.end, course.moves, course.optional
        self.farthest = course.farthest

    def successors(self, options: Options) -> VertexSet:
        best = min(options.free.points(), key=self._steps.at, default=None)
        if best is None or self._goal.holds(options.point) or not 0 <= self._steps.at(best) < inf:
            return self._course.successors(options)
        return options.free.arena.at(best)


Course = AlongChain | ToGoal | Soonest

_known: WeakKeyDictionary[Problem, tuple[Template, list[AlongChain | ToGoal]]] = WeakKeyDictionary()


def courses_of(result: Result) -> list[AlongChain | ToGoal]:
    """One for each goal, then one for each chain that none of those replaces."""
    template, courses = _known.get(result.problem, (None, []))
    if template is not result.template:
        with progress.phase("measuring distances"):
            goals = list(_to_goals(result))
        courses = [*goals]
        for number, chain in enumerate(result.template.chains):
            if not any(goal.replaces(chain) for goal in goals if not goal.optional):
                courses.append(AlongChain(number, chain))
        _known[result.problem] = result.template, courses
    return courses


def _to_goals(result: Result) -> Iterator[ToGoal]:
    problem, covered, arena = result.problem, result.template.covered, result.free_arena
    game = Subgame(arena, arena.vertices, problem.achieved)
    wanted = [(_goal(game, covered, priorities), False) for priorities in problem.priorities]
    wanted += [(aim.settled & covered, True) for aim in problem.aims if not aim.priorities]
    goals = {goal.bdd: optional for goal, optional in wanted if goal and covered - goal}
    weights = cache(lambda: edge_weights(problem.game))
    for goal, optional in goals.items():
        distances = Distances(arena, covered, arena.set(goal), STEERING_NODES // len(goals))
        if closer := distances.closer():
            briskest = closer
            if problem.game.arena.edge_nodes <= WEIGHED_NODES:
                briskest = distances.briskest(closer, weights, WEIGHED_NODES // len(goals))
            yield ToGoal(distances, closer, briskest, optional)


def _goal(game: Subgame, covered: VertexSet, priorities: Priorities) -> VertexSet:
    """The vertices of an even priority from which Even can keep clear of all lesser odd ones."""
    goal, avoided = game.arena.nothing, game.arena.nothing
    for priority, where in priorities:
        if priority % 2:
            avoided |= where | game.vertices - covered
            continue
        game -= game.attractor(avoided & game.vertices, ODD, RANDOM)
        goal |= where & game.vertices & covered
    return goal


def _end(arena: Arena, goal: VertexSet) -> VertexSet:
    """Where a controller is done with a goal. It sees only its own vertices and moves, so if the
    others may pass the goal in between, the chance of that has to do."""
    others = Subgame(arena, arena.vertices, arena.of(EVEN))
    seen = others.attractor(goal & arena.of(EVEN))
    return seen | others.attractor(goal - seen, RANDOM)
