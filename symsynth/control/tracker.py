"""Follows a play, to know the state of each monitor. The exports repeat this state machine."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

from symsynth.control.memory import Remembering
from symsynth.errors import ControlError
from symsynth.model.arena import EVEN, Arena
from symsynth.model.monitors import Monitor
from symsynth.model.objectives import Objective
from symsynth.model.problem import Problem
from symsynth.model.result import Result
from symsynth.model.sets import VertexSet


class Phase(Enum):
    """How the tracker knows where the play is."""

    START = auto()  # It does not: no vertex was given yet.
    MOVED = auto()  # Our own move led there, and the vertex may still be reported.
    ARRIVED = auto()  # A move was asked for there.
    OBSERVED = auto()  # The vertex was reported.


class Reports(Enum):
    """Whoever observes is taken to report each visit once, until the reports show otherwise."""

    NONE = auto()
    COMPLETE = auto()
    PARTIAL = auto()


class Position(NamedTuple):
    """`point` has the monitors. `broken` numbers the objectives that the play has violated: their
    monitors do not remember that, since for the solver a violation is a sink."""

    point: int = 0
    phase: Phase = Phase.START
    reports: Reports = Reports.NONE
    broken: frozenset[int] = frozenset()


class Tracker(Remembering):
    """It is given points of the game's own arena.

    Without complete reports it infers what the other players can have done, and where that leaves
    a monitor's state open, it says so. `asked` is where the play is if it came to the vertex of
    the last question.
    """

    _remembered = ("here", "asked")

    def __init__(self, result: Result) -> None:
        self._watch(result)
        self.restart()

    def restart(self) -> None:
        self.here = Position()
        self.asked: Position | None = None

    def _watch(self, result: Result) -> None:
        problem = self._problem = result.problem
        self._game, self._arena = problem.game.arena, problem.watched
        self._others_matter, self._fatal = others_matter(self._arena), fatal(problem)
        self._exact_in = {monitor: result.exact_in(monitor) for monitor in self._arena.monitors}

    def follow(self, result: Result) -> None:
        """What the new problem has too keeps its state. Any other monitor starts here."""
        old = self._problem
        self._watch(result)
        self.here = self._carried(self.here, old)
        self.asked = self.asked and self._carried(self.asked, old)

    def _carried(self, position: Position, old: Problem) -> Position:
        before, new, point = old.watched.space, self._arena.space, self._own(position)
        for monitor in self._arena.monitors:
            twins = (twin for twin in old.watched.monitors if twin.copied_in(monitor, before, new))
            if twin := next(twins, None):
                point |= before.code(twin.cell, position.point) << new.shift[monitor.cell.name]
        broken = frozenset(
            number
            for number, objective in enumerate(self._problem.objectives)
            if any(same_objective(objective, old.objectives[each]) for each in position.broken)
        )
        return position._replace(point=point, broken=broken)

    def observe(self, point: int) -> None:
        here = self.here
        if here.phase is Phase.OBSERVED and self._stays_with_even(point) and self._follows(point):
            self.move(point)
        self.here, self.asked = _reporting(self.here), self.asked and _reporting(self.asked)
        self.here = self._judged(self.arrive(point))._replace(phase=Phase.OBSERVED)

    def arrive(self, point: int) -> Position:
        self.here, self.asked = self._next(point), None
        return self.here

    def ask(self, point: int) -> Position:
        """For a vertex that the play may or may not be at. To a flag it makes a visit."""
        if all(monitor.is_flag for monitor in self._arena.monitors):
            return self.arrive(point)
        self.asked = self._next(point)
        return self.asked

    def move(self, successor: int) -> Position:
        """The play goes on from where it is to a successor."""
        self.here = self._stepped(self.here, successor)._replace(phase=Phase.MOVED)
        self.asked = None
        return self.here

    def locate(self, point: int) -> Position:
        """Where the play is at this vertex, or would be if it came there next."""
        there = self.asked is None and self._is_at(self.here, point) and not self._follows(point)
        return self.here if there else self._next(point)

    def _next(self, point: int) -> Position:
        if self.asked is None:
            return self._after(self.here, point)
        if self._is_at(self.asked, point):
            return self.asked
        readings = [
            each
            for each in (self.here, self.asked)
            if each.phase is Phase.START or self._walk(each) & self._lifted(point)
        ]
        first, *others = (self._after(each, point) for each in readings or [self.here])
        if any((other.point, other.broken) != (first.point, first.broken) for other in others):
            raise ControlError(
                f"it is unknown whether the play was at {self._game.show(self._own(self.asked))}, "
                "which was asked about with no move made there; call observe() with such a vertex "
                "if the play is there, and else ask a copy of the controller"
            )
        return first

    def _after(self, last: Position, point: int) -> Position:
        """The transition function, for the next vertex that the tracker hears of."""
        arrived = last._replace(phase=Phase.ARRIVED)
        if last.phase is Phase.START or not self._arena.monitors:
            return arrived._replace(point=point)
        if self._stays_with_even(point, last):
            return arrived
        if not self._others_matter or self._all_final(last):
            return self._stepped(arrived, point)
        awaited = last.phase is Phase.MOVED and self._is_at(last, point)
        if not awaited and not self._follows(point, last):
            last = last._replace(reports=Reports.PARTIAL)
        elif last.reports is Reports.COMPLETE:
            return arrived if awaited else self._stepped(arrived, point)
        return self._inferred(last, point)._replace(phase=Phase.ARRIVED)

    def _stepped(self, last: Position, point: int) -> Position:
        """The monitors read the last vertex."""
        arena, space = self._arena, self._arena.space
        reads = arena.monitors and arena.set(arena.read).holds(last.point)
        for monitor in arena.monitors:
            state = space.code(monitor.cell, last.point)
            if reads:
                steps = monitor.steps[state].items()
                state = next(to for to, on in steps if arena.set(on).holds(last.point))
            point |= state << space.shift[monitor.cell.name]
        return (self._judged(last) if self._fatal.holds(last.point) else last)._replace(point=point)

    def _inferred(self, last: Position, point: int) -> Position:
        """The monitors as the other players have left them, whichever way they took."""
        arena, there, walk = self._arena, self._lifted(point), self._walk(last)
        possible, found, unknown = walk & there, self._stepped(last, point), arena.monitors
        breaches = walk & self._fatal - arena.of(EVEN)
        if breaches and until_even(arena, arena.after(breaches)) & there:
            if not found.broken and self._walk(last, self._fatal) & there:
                raise self._unseen(point, "whether an objective was violated")
            found = self._judged(found, breaches)
        if possible:
            agreed, unknown = self._agreed(possible)
            found = found._replace(point=agreed)
        needed = next((m for m in unknown if self._exact_in[m].holds(found.point)), None)
        if needed is None:
            return found
        if found.broken:
            # A lost play needs no states. But no swap may trust them either.
            return found._replace(broken=frozenset(range(len(self._problem.aims))))
        if possible:
            raise self._unseen(point, f"the state of {needed.name}")
        raise ControlError(
            f"the play cannot have come from {self._game.show(self._own(last))} to "
            f"{self._game.show(point)}, so the state of {needed.name} is unknown; a new play "
            "needs a new controller"
        )

    def _unseen(self, point: int, what: str) -> ControlError:
        return ControlError(
            f"at {self._game.show(point)} {what} depends on vertices that were passed unseen; "
            "call observe() with every vertex of the play"
        )

    def _agreed(self, possible: VertexSet) -> tuple[int, tuple[Monitor, ...]]:
        """The point with the bits that all of these have set, and the monitors that differ."""
        arena, point = self._arena, possible.pick()
        if possible == arena.at(point):
            return point, ()
        sets = {bit: arena.set(arena.manager.var(bit)) for bit in arena.monitor_bits}
        varying = {bit for bit, own in sets.items() if possible & own and possible - own}
        point &= ~sum(arena.space.masks[bit] for bit in varying)
        return point, tuple(m for m in arena.monitors if varying.intersection(m.cell.bits))

    def _judged(self, position: Position, visited: VertexSet | None = None) -> Position:
        """With the objectives that are violated there, or else at these vertices."""
        violated = {
            number
            for number, aim in enumerate(self._problem.aims)
            if (aim.unsafe & visited if visited else aim.unsafe.holds(position.point))
        }
        return position._replace(broken=position.broken | violated)

    def _walk(self, last: Position, ends: VertexSet | None = None) -> VertexSet:
        """All that the play can come to unseen. Even may have moved without asking."""
        arena, start = self._arena, self._arena.at(last.point)
        if last.phase is not Phase.MOVED:
            start |= arena.after(start & arena.of(EVEN))
        return until_even(arena, start, ends)

    def _follows(self, point: int, last: Position | None = None) -> bool:
        """Whether complete reports can have this vertex next. They leave out helpers."""
        game, own = self._game, self._own(last := last or self.here)
        if last.phase is Phase.MOVED and not game.choices.is_helper(own):
            return False
        successors = game.successors(own)
        return successors.holds(point) or game.outcomes(successors).holds(point)

    def _stays_with_even(self, point: int, last: Position | None = None) -> bool:
        return self._is_at(last or self.here, point) and self._game.of(EVEN).holds(point)

    def _all_final(self, last: Position) -> bool:
        code = self._arena.space.code
        return all(m.is_flag and code(m.cell, last.point) for m in self._arena.monitors)

    def _is_at(self, position: Position, point: int) -> bool:
        return position.phase is not Phase.START and self._own(position) == point

    def _own(self, position: Position) -> int:
        return self._game.space.own(position.point)

    def _lifted(self, point: int) -> VertexSet:
        return self._game.at(point).lifted(self._arena)


def _reporting(position: Position) -> Position:
    silent = position.reports is Reports.NONE
    return position._replace(reports=Reports.COMPLETE) if silent else position


def same_objective(one: Objective, other: Objective) -> bool:
    """The diagrams of two copies of a game cannot be compared, so there formulas go by text."""
    apart = one.target.arena.space is not other.target.arena.space
    return one.text == other.text if apart and one.translation else one.same_as(other)


def fatal(problem: Problem) -> VertexSet:
    """Where an objective with monitors is violated. Past there, their states mean nothing.

    A plain `G` counts as violated only by `observe`, so that a controller without monitors can be
    asked about vertices in any order.
    """
    arena, aims = problem.watched, problem.aims
    timed = (a for a in aims if a.objective.translation and a.objective.translation.monitors)
    return arena.set(arena.manager.any(aim.unsafe.bdd for aim in timed))


def others_matter(arena: Arena) -> bool:
    """Unless all monitors are flags, with targets that Even cannot pass without seeing them."""
    passed = (arena.vertices - arena.of(EVEN)).bdd & arena.read
    return any(
        not monitor.is_flag or monitor.steps[0][1] & passed != arena.manager.false
        for monitor in arena.monitors
    )


def until_even(arena: Arena, start: VertexSet, ends: VertexSet | None = None) -> VertexSet:
    """All that the play can come to before Even moves again, without going on from `ends`.

    A real that has left its range is never reported, so that is no way to anywhere.
    """
    ends = arena.of(EVEN) | ends if ends else arena.of(EVEN)
    reached = fresh = start
    while fresh := arena.after(fresh - ends) - reached - arena.outside:
        reached |= fresh
    return reached
