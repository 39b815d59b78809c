"""Plays a controller against an opponent, and tells what happened."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random

from symsynth.base import progress
from symsynth.control.controller import Controller
from symsynth.control.opponent import Hostile
from symsynth.control.options import COLIVE
from symsynth.control.strategies import Tuning
from symsynth.errors import InputError
from symsynth.model.arena import EVEN, ODD, end_round
from symsynth.model.objectives import Kind
from symsynth.model.problem import Aim
from symsynth.model.result import Result
from symsynth.model.sets import VertexSet
from symsynth.model.variables import Vertex
from symsynth.temporal.objectives import as_plain

OPPONENTS = ("random", "hostile")
_WITH_GOAL = (Kind.REACHABILITY, Kind.BUCHI, Kind.COBUCHI)


@dataclass
class Visits:
    """How often an objective's set was visited, and the most steps in a row outside it.

    For a parity objective the set is that of the even priorities, and `priorities` counts each.
    For a formula it is where nothing is owed. `violations` counts the runs that lost it for good,
    and `still_waiting` those that ended outside the set.

    If there is a goal to get to, `reached` counts the runs that did, and `mean_steps` and
    `most_steps` say how soon. `longest_wait_ticks` is there in a game with a clock.
    """

    visits: int = 0
    longest_wait: int = 0
    priorities: dict[int, int] = field(default_factory=dict)
    violations: int = 0
    kind: str = ""
    still_waiting: int = 0
    reached: int | None = None
    mean_steps: float | None = None
    most_steps: int | None = None
    longest_wait_ticks: int | None = None


@dataclass
class Report:
    """Sums over all runs. A run ends early where chance takes it out of the covered region."""

    runs: int = 0
    steps: int = 0
    objectives: dict[str, Visits] = field(default_factory=dict)
    colive_uses: int = 0
    reached_almost_sure: int = 0
    left_covered_region: int = 0


def simulate(
    result: Result,
    starts: VertexSet | None,
    strategy: str,
    tuning: Tuning,
    opponent: str,
    steps: int,
    runs: int,
    seed: int | None,
    trace: Callable[[Vertex], None] | None,
) -> Report:
    if steps < 0 or runs < 1:
        raise InputError("a simulation needs at least one run, and no negative number of steps")
    covered = result.problem.visible(result.template.covered)
    covered = covered if starts is None else covered & starts
    if not covered:
        raise InputError(
            "the template covers no vertex to start from; "
            + ("try --from, or --optimal" if result.positive is None else "try --from")
        )
    random = Random(seed)
    simulation = _Simulation(result, opponent, random, trace)
    for _ in range(runs):
        simulation.run(Controller(result, strategy, random.getrandbits(64), tuning), covered, steps)
    return simulation.report


class _Watch:
    """Keeps the figures of one objective."""

    def __init__(self, aim: Aim) -> None:
        self.aim, kind, arena = aim, aim.objective.kind, aim.waiting.arena
        if kind == Kind.BUCHI and (formula := aim.objective.formula) and not as_plain(formula):
            # G (order => F !order) is solved as GF !order, but to have no order is no achievement.
            kind = Kind.TEMPORAL
        self.visits = Visits(kind=kind.value)
        self._goal = arena.vertices - aim.waiting if kind in _WITH_GOAL else aim.settled
        if kind in _WITH_GOAL or self._goal:
            self.visits.reached = 0
        if arena.clock != (arena.manager.true, arena.manager.false):
            self.visits.longest_wait_ticks = 0
        self._steps_in_all, self._unread = 0, arena.set(arena.clock.unread)
        self.start()

    def start(self) -> None:
        self.wait = self._ticks = 0
        self._broken, self._reached = False, self.visits.reached is None

    def note(self, point: int, step: int, ticked: bool) -> None:
        """`ticked` says whether a tick has passed since the last vertex that was read."""
        aim, visits, objective = self.aim, self.visits, self.aim.objective
        if not self._broken and aim.unsafe.holds(point):
            self._broken, visits.violations = True, visits.violations + 1
        if self._unread.holds(point):
            return
        if not self._reached and not self._broken and self._goal.holds(point):
            self._reached, visits.reached = True, (visits.reached or 0) + 1
            self._steps_in_all += step
            visits.mean_steps = self._steps_in_all / visits.reached
            visits.most_steps = max(visits.most_steps or 0, step)
        self._ticks = self._ticks + ticked if self.wait else 0
        if visits.longest_wait_ticks is not None:
            visits.longest_wait_ticks = max(visits.longest_wait_ticks, self._ticks)
        self.wait = self.wait + 1 if aim.waiting.holds(point) else 0
        visits.visits += not self.wait
        visits.longest_wait = max(visits.longest_wait, self.wait)
        if objective.kind == Kind.PARITY:
            level = objective.as_written(objective.priority_at(point))
            visits.priorities[level] = visits.priorities.get(level, 0) + 1


class _Simulation:
    def __init__(
        self, result: Result, opponent: str, random: Random, trace: Callable[[Vertex], None] | None
    ) -> None:
        if opponent not in OPPONENTS:
            raise InputError(f"unknown opponent '{opponent}'; choose from {', '.join(OPPONENTS)}")
        self.result = result
        self.arena = result.problem.game.arena
        self.hostile = Hostile(result) if opponent == "hostile" else None
        self.random = random
        self.trace = trace
        self.watches = [_Watch(aim) for aim in result.problem.aims]
        self.report = Report(objectives={w.aim.objective.name: w.visits for w in self.watches})

    def run(self, controller: Controller, starts: VertexSet, steps: int) -> None:
        result, report, arena = self.result, self.report, self.arena
        point = controller._tracker.arrive(starts.sample(self.random)).point
        (ticking, unread), ticked, sure = map(arena.set, arena.clock), False, False
        for watch in self.watches:
            watch.start()
        with progress.phase("simulating"):
            for step in range(steps + 1):
                if self.trace:
                    self.trace(arena.vertex(controller._own(point)))
                for watch in self.watches:
                    watch.note(point, step, ticked)
                sure = sure or result.almost_sure.holds(point)
                if not controller._covers(controller._tracker.here):
                    report.left_covered_region += 1
                    break
                if step == steps or result.problem.stuck.holds(point):
                    break
                ticked = ticked if unread.holds(point) else ticking.holds(point)
                point = self._move(controller, point)
                if arena.choices.is_helper(point):
                    point = self._move(controller, point)
                report.steps += 1
                end_round(arena.space, starts.bdd)
        report.runs += 1
        report.reached_almost_sure += sure
        for watch in self.watches:
            watch.visits.still_waiting += bool(watch.wait)

    def _move(self, controller: Controller, point: int) -> int:
        """From one point to the next, both with the monitors."""
        owner, own = self.arena.owner(point), controller._own(point)
        if owner == EVEN:
            options = controller._options(own)
            successor = controller._strategy.pick(options)
            self.report.colive_uses += options.status(successor) == COLIVE
        elif owner == ODD:
            successors = self.result.problem.arena.successors(point)
            if self.hostile:
                waits = [watch.wait for watch in self.watches]
                successors = self.hostile.worst(successors, controller._strategy, waits)
            successor = successors.sample(self.random)
        else:
            successor = self.result.problem.game.chance.draw(self.arena, own, self.random)
        return controller._tracker.move(controller._own(successor)).point
