"""Plays a controller against an opponent, and tells what happened."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cached_property
from random import Random

from symsynth.base import progress
from symsynth.base.caller import worded
from symsynth.control.controller import Controller
from symsynth.control.opponent import Hostile
from symsynth.control.options import COLIVE
from symsynth.control.plans import costs_of, default_plan
from symsynth.control.report import Report, Spending, Tally
from symsynth.control.strategies import Tuning
from symsynth.control.trajectory import Trajectory
from symsynth.criteria.goal import goal_of
from symsynth.errors import InputError
from symsynth.model.arena import EVEN, ODD, end_round
from symsynth.model.result import Result
from symsynth.model.sets import VertexSet
from symsynth.model.step_costs import StepCosts
from symsynth.model.variables import Vertex
from symsynth.synthesis.almost_sure import almost_sure, positive_region

OPPONENTS = ("random", "hostile")


def simulate(
    result: Result,
    starts: VertexSet | None,
    strategy: str | None,
    tuning: Tuning,
    opponent: str,
    steps: int,
    runs: int,
    seed: int | None,
    trace: Callable[[Vertex], None] | None,
    values: Mapping[str, float] | None = None,
) -> Report:
    """Reals start at `values`, as far as those are given; without, where `init` holds."""
    if steps < 0 or runs < 1:
        raise InputError("a simulation needs at least one run, and no negative number of steps")
    covered = result.problem.visible(result.template.covered)
    covered = covered if starts is None else covered & starts
    if not covered:
        advice = worded("another start=", "--from")
        advice += f", or {worded('optimal=True', '--optimal')}" * (result.positive is None)
        raise InputError(f"the template covers no vertex to start from; try {advice}")
    random, strategy = Random(seed), default_plan(result) if strategy is None else strategy
    simulation = _Simulation(result, opponent, random, trace)
    for _ in range(runs):
        controller = Controller(result, strategy, random.getrandbits(64), tuning)
        simulation.run(controller, covered, steps, values)
    simulation.report.strategy = strategy
    simulation.report.costs = simulation.meter.spending(runs)
    return simulation.report


class _Meter:
    """Adds up the game's costs, exactly."""

    def __init__(self, result: Result) -> None:
        problem, self._ticks = result.problem, 0
        self._names, self._costs = list(problem.game.costs), dict[str, StepCosts]()
        for name in self._names:
            try:
                self._costs[name] = StepCosts(problem.game, name, problem.faults)
            except InputError as error:
                warnings.warn(f"the cost '{name}' is left out: {error}", stacklevel=6)
        self._totals = dict.fromkeys(self._costs, Fraction(0))
        minimized = costs_of(result)
        endless = not self._costs or (minimized and minimized.kind != "total")
        self.goal = (None if endless else goal_of(problem)) or problem.arena.nothing
        self._minimized = minimized.steps if minimized and minimized.steps.dearer_twins() else None

    def charge(self, source: int, target: int, ticked: bool) -> None:
        """For the edge that ends a step, which has all of its cost.

        Where one cost is minimised, that decides which of its twins Even makes, for all costs.
        """
        self._ticks += ticked
        twins, move = self._minimized, None
        if twins and twins.arena.of(EVEN).holds(source):
            move = twins.cheapest_move(source, target)
        for name, costs in self._costs.items():
            paid = costs.of_move(source, target, move) if move else costs.of_edge(source, target)
            self._totals[name] += paid

    def spending(self, runs: int) -> dict[str, Spending | None]:
        return dict.fromkeys(self._names) | {
            name: Spending(float(total / runs), float(total / self._ticks) if self._ticks else None)
            for name, total in self._totals.items()
        }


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
        plant = result.problem.game.plant
        self.trajectory = plant and Trajectory(plant, self.arena, random)
        self.tallies, self.meter = [Tally(aim) for aim in result.problem.aims], _Meter(result)
        self.report = Report(objectives={t.aim.objective.name: t.visits for t in self.tallies})

    def run(
        self,
        controller: Controller,
        starts: VertexSet,
        steps: int,
        values: Mapping[str, float] | None,
    ) -> None:
        result, report, arena = self.result, self.report, self.arena
        point = controller._tracker.arrive(starts.sample(self.random)).point
        (ticking, unread), ticked, sure, paying = map(arena.set, arena.clock), False, False, True
        if self.trajectory:
            self.trajectory.start(controller._own(point), values)
        with progress.phase("simulating"):
            for step in range(steps + 1):
                if self.trace:
                    self.trace((self.trajectory or arena).vertex(controller._own(point)))
                if arena.choices.is_outside(point):
                    covered = controller._covers(controller._tracker.here)
                    break
                for tally in self.tallies:
                    tally.note(point, step, ticked)
                sure = sure or result.almost_sure.holds(point)
                paying = paying and not self.meter.goal.holds(point)
                covered = controller._covers(controller._tracker.here)
                if not covered or step == steps or result.problem.stuck.holds(point):
                    break
                ticked = ticked if unread.holds(point) else ticking.holds(point)
                source, point = point, self._move(controller, point)
                while arena.choices.is_helper(point) and not arena.choices.is_outside(point):
                    source, point = point, self._move(controller, point)
                if paying:
                    self.meter.charge(source, point, ticking.holds(source))
                report.steps += 1
                end_round(arena.space, starts.bdd)
        report.runs += 1
        report.reached_almost_sure += sure
        report.left_covered_region += not covered
        lost = [] if covered else self._lost_at(point)
        for tally in self.tallies:
            tally.broken |= tally in lost and arena.choices.is_outside(point)
            tally.end_run(tally in lost)

    def _lost_at(self, point: int) -> list[Tally]:
        """The objectives that cannot be won even alone, or else all that are still open."""
        unmet = [tally for tally in self.tallies if not tally.aim.settled.holds(point)]
        if len(unmet) < 2:
            return unmet
        return [tally for tally in unmet if not self._alone[tally].holds(point)] or unmet

    @cached_property
    def _alone(self) -> dict[Tally, VertexSet]:
        """Where each objective by itself is won with positive probability."""
        parts = {
            tally: self.result.problem.focused_on(tally.aim.objective) for tally in self.tallies
        }
        return {
            tally: positive_region(part, almost_sure(part, part.subgame).region)
            for tally, part in parts.items()
        }

    def _move(self, controller: Controller, point: int) -> int:
        """From one point to the next, both with the monitors."""
        owner, own = self.arena.owner(point), controller._own(point)
        if owner == EVEN:
            options = controller._options(own)
            successor = controller._strategy.pick(options)
            self.report.colive_uses += options.status(successor) == COLIVE
        elif owner == ODD:
            successor = self._odds_move(controller, point)
        else:
            successor = self.result.problem.game.chance.draw(self.arena, own, self.random)
        return controller._tracker.move(controller._own(successor)).point

    def _odds_move(self, controller: Controller, point: int) -> int:
        def pick(among: VertexSet) -> int:
            successors = self.result.problem.arena.successors(point) & among
            if self.hostile:
                waits = [tally.wait for tally in self.tallies]
                successors = self.hostile.worst(successors, controller._strategy, waits)
            return controller._own(successors.sample(self.random))

        if self.trajectory:
            return self.trajectory.step(controller._own(point), pick, hostile=bool(self.hostile))
        return pick(self.arena.vertices)
