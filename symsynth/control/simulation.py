"""Plays a controller against an opponent, and tells what happened."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random

from symsynth import progress
from symsynth.control.controller import Controller
from symsynth.control.options import COLIVE
from symsynth.control.strategies import Directed, Tuning
from symsynth.errors import InputError
from symsynth.model.arena import EVEN, ODD, end_round
from symsynth.model.objectives import Kind
from symsynth.model.problem import Result
from symsynth.model.sets import VertexSet
from symsynth.model.variables import Vertex

OPPONENTS = ("random", "hostile")


@dataclass
class Visits:
    """How often an objective's set was visited, and the most steps in a row outside it.

    For a parity objective the set is that of the even priorities, and `priorities` counts each.
    For a formula it is where nothing is owed. `violations` counts the runs that lost it for good.
    """

    visits: int = 0
    longest_wait: int = 0
    priorities: dict[int, int] = field(default_factory=dict)
    violations: int = 0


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
            + ("try --from, or --positive" if result.positive is None else "try --from")
        )
    random = Random(seed)
    simulation = _Simulation(result, opponent, random, trace)
    for _ in range(runs):
        simulation.run(Controller(result, strategy, random.getrandbits(64), tuning), covered, steps)
    return simulation.report


class _Simulation:
    def __init__(
        self, result: Result, opponent: str, random: Random, trace: Callable[[Vertex], None] | None
    ) -> None:
        if opponent not in OPPONENTS:
            raise InputError(f"unknown opponent '{opponent}'; choose from {', '.join(OPPONENTS)}")
        self.result = result
        self.arena = result.problem.game.arena
        self.hostile = opponent == "hostile"
        self.random = random
        self.trace = trace
        self.report = Report(objectives={o.name: Visits() for o in result.problem.objectives})

    def run(self, controller: Controller, starts: VertexSet, steps: int) -> None:
        result, report, tracker = self.result, self.report, controller._tracker
        point, waits = starts.sample(self.random), dict.fromkeys(report.objectives, 0)
        report.runs += 1
        sure, broken = False, set[str]()
        tracker.arrive(point)
        with progress.phase("simulating"):
            for step in range(steps + 1):
                monitored = tracker.last or 0
                self._note(point, monitored, waits, broken)
                sure = sure or result.almost_sure.holds(monitored)
                if not controller._covers(monitored):
                    report.left_covered_region += 1
                    break
                if step == steps or result.problem.stuck.holds(monitored):
                    break
                point = self._move(controller, point)
                if self.arena.choices.is_helper(point):
                    point = self._move(controller, point)
                report.steps += 1
                end_round(self.arena.space, starts.bdd)
        report.reached_almost_sure += sure
        for name in broken:
            report.objectives[name].violations += 1

    def _note(self, point: int, monitored: int, waits: dict[str, int], broken: set[str]) -> None:
        if self.trace:
            self.trace(self.arena.vertex(point))
        for objective, unsafe, _, _, waiting in self.result.problem.aims:
            visits, inside = self.report.objectives[objective.name], not waiting.holds(monitored)
            broken |= {objective.name} if unsafe.holds(monitored) else set()
            visits.visits += inside
            waits[objective.name] = 0 if inside else waits[objective.name] + 1
            visits.longest_wait = max(visits.longest_wait, waits[objective.name])
            if objective.kind == Kind.PARITY:
                level = objective.as_written(objective.priority_at(point))
                visits.priorities[level] = visits.priorities.get(level, 0) + 1

    def _move(self, controller: Controller, point: int) -> int:
        owner, tracker = self.arena.owner(point), controller._tracker
        if owner == EVEN:
            options = controller._options(point)
            successor = controller._strategy.pick(options)
            controller._take(options, successor)
            self.report.colive_uses += options.status(successor) == COLIVE
            return controller._own(successor)
        monitored = tracker.last or 0
        if owner == ODD:
            successors = self.result.problem.arena.successors(monitored)
            successors = self._worst(controller, successors) if self.hostile else successors
            successor = controller._own(successors.sample(self.random))
        else:
            successor = self.result.problem.game.chance.draw(self.arena, point, self.random)
        tracker.move(successor)
        return successor

    def _worst(self, controller: Controller, successors: VertexSet) -> VertexSet:
        """Out of the sure region if it can be, then as far as can be from each goal in turn."""
        chains, strategy = self.result.template.chains, controller._strategy
        successors = successors - self.result.almost_sure or successors
        order = strategy.schedule.queue if isinstance(strategy, Directed) else range(len(chains))
        for chain in (chains[number] for number in order):
            depth = bisect_left(chain, True, key=lambda group: successors <= group.targets)
            successors = successors - chain[depth - 1].targets if depth else successors
        for aim in self.result.problem.aims:
            successors = successors & aim.waiting or successors
        return successors
