"""What a simulation tells of each objective and each cost."""

from __future__ import annotations

from dataclasses import dataclass, field

from symsynth.model.objectives import Kind
from symsynth.model.problem import Aim
from symsynth.model.sets import VertexSet
from symsynth.temporal.objectives import as_plain

_WITH_GOAL = (Kind.REACHABILITY, Kind.BUCHI, Kind.COBUCHI)
_GOAL_WIDTH = 200


@dataclass
class Waits:
    """How often a set was visited, and the most steps in a row outside it.

    `still_waiting` counts the runs that ended outside it. `longest_wait_ticks` is there in a game
    with a clock.
    """

    visits: int = 0
    longest_wait: int = 0
    still_waiting: int = 0
    longest_wait_ticks: int | None = None


@dataclass
class Visits(Waits):
    """The waits for an objective's set, and how the runs fared.

    For a parity objective the set is that of the even priorities, and `priorities` counts each.
    For a formula it is where nothing is owed. One with several recurring `goals` has the longest
    of their waits and the fewest of their visits. `violations` counts the runs that broke it, and
    `lost` those and the runs that came to where it can no longer be won.

    If there is a goal to get to, `reached` counts the runs that did, and `mean_steps` and
    `most_steps` say how soon.
    """

    kind: str = ""
    priorities: dict[int, int] = field(default_factory=dict)
    goals: dict[str, Waits] = field(default_factory=dict)
    violations: int = 0
    lost: int = 0
    reached: int | None = None
    mean_steps: float | None = None
    most_steps: int | None = None


@dataclass
class Spending:
    """A run's cost on average, and the cost of a tick; None if no tick passed.

    Where a total cost would stop, at the goal, both do.
    """

    mean_total: float
    per_tick: float | None


@dataclass
class Report:
    """Sums over all runs. A run ends early where chance takes it out of the covered region.

    A cost that is undefined at some vertex is None.
    """

    strategy: str = ""
    runs: int = 0
    steps: int = 0
    objectives: dict[str, Visits] = field(default_factory=dict)
    colive_uses: int = 0
    reached_almost_sure: int = 0
    left_covered_region: int = 0
    costs: dict[str, Spending | None] = field(default_factory=dict)


class _Stopwatch:
    """Times the stays in a set where something is owed."""

    def __init__(self, waiting: VertexSet) -> None:
        arena, self.waiting = waiting.arena, waiting
        self.steps = self.ticks = 0
        clocked = arena.clock != (arena.manager.true, arena.manager.false)
        self.waits = Waits(longest_wait_ticks=0 if clocked else None)

    def note(self, point: int, ticked: bool) -> None:
        self.ticks = self.ticks + ticked if self.steps else 0
        self.steps = self.steps + 1 if self.waiting.holds(point) else 0
        _record(self.waits, self.steps, self.ticks)


def _record(waits: Waits, steps: int, ticks: int) -> None:
    waits.visits += not steps
    waits.longest_wait = max(waits.longest_wait, steps)
    if waits.longest_wait_ticks is not None:
        waits.longest_wait_ticks = max(waits.longest_wait_ticks, ticks)


class Tally:
    """Keeps the figures of one objective."""

    def __init__(self, aim: Aim) -> None:
        self.aim, kind, arena = aim, aim.objective.kind, aim.waiting.arena
        if kind == Kind.BUCHI and (formula := aim.objective.formula) and not as_plain(formula):
            # G (order => F !order) is solved as GF !order, but to have no order is no achievement.
            kind = Kind.TEMPORAL
        self._goal = arena.vertices - aim.waiting if kind in _WITH_GOAL else aim.settled
        self._steps_in_all, self._unread = 0, arena.set(arena.clock.unread)
        # Each goal is waited for apart, since they may never all hold at once.
        tops = (priorities[0] for priorities in aim.priorities if aim.priorities[1:])
        goals = [where & arena.states for priority, where in tops if priority % 2 == 0]
        rest = aim.waiting
        for goal in goals:
            rest &= goal
        self._stopwatches = [_Stopwatch(each) for each in (rest, *(~goal for goal in goals))]
        self.visits = Visits(
            longest_wait_ticks=self._stopwatches[0].waits.longest_wait_ticks,
            kind=kind.value,
            goals={
                goal.predicate(_GOAL_WIDTH): stopwatch.waits
                for goal, stopwatch in zip(goals, self._stopwatches[1:], strict=True)
            },
            reached=0 if kind in _WITH_GOAL or self._goal else None,
        )
        self.broken, self._reached = False, self.visits.reached is None

    @property
    def wait(self) -> int:
        return max(stopwatch.steps for stopwatch in self._stopwatches)

    def note(self, point: int, step: int, ticked: bool) -> None:
        """`ticked` says whether a tick has passed since the last vertex that was read."""
        visits, objective = self.visits, self.aim.objective
        self.broken = self.broken or self.aim.unsafe.holds(point)
        if self._unread.holds(point):
            return
        if not self._reached and not self.broken and self._goal.holds(point):
            self._reached, visits.reached = True, (visits.reached or 0) + 1
            self._steps_in_all += step
            visits.mean_steps = self._steps_in_all / visits.reached
            visits.most_steps = max(visits.most_steps or 0, step)
        for stopwatch in self._stopwatches:
            stopwatch.note(point, ticked)
        _record(visits, self.wait, max(stopwatch.ticks for stopwatch in self._stopwatches))
        if objective.kind == Kind.PARITY:
            level = objective.as_written(objective.priority_at(point))
            visits.priorities[level] = visits.priorities.get(level, 0) + 1

    def end_run(self, lost: bool) -> None:
        self.visits.violations += self.broken
        self.visits.lost += self.broken or lost
        self.visits.still_waiting += bool(self.wait)
        for stopwatch in self._stopwatches:
            stopwatch.waits.still_waiting += bool(stopwatch.steps)
            stopwatch.steps = 0
        if self.visits.goals:
            self.visits.visits = min(waits.visits for waits in self.visits.goals.values())
        self.broken, self._reached = False, self.visits.reached is None
