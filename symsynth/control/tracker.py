"""Follows a play, to know the state of each monitor."""

from __future__ import annotations

from copy import copy

from symsynth.control.memory import Remembering
from symsynth.errors import ControlError
from symsynth.model.arena import EVEN, Arena
from symsynth.model.result import Result
from symsynth.model.sets import VertexSet


class Tracker(Remembering):
    """It is given points of the game's own arena, and answers with points of the problem's.

    Whoever observes is taken to report each visit once, until the reports show otherwise. Without
    such reports it works out what the other players can have done, and where that leaves a
    monitor's state open, it says so.
    """

    remembered = ("last", "asked", "confirmed", "observing", "gaps")

    def __init__(self, result: Result) -> None:
        self._watch(result)
        # Where the play is, with the monitors. After a move of ours, that is yet to be confirmed.
        self.last: int | None = None
        # Where it is if a question since then was about a vertex that it came to.
        self.asked: int | None = None
        self.confirmed = self.observing = self.gaps = False

    def _watch(self, result: Result) -> None:
        self._game, self._arena = result.problem.game.arena, result.problem.watched
        self._attentive = others_matter(self._arena)
        self._exact_in = {monitor: result.exact_in(monitor) for monitor in self._arena.monitors}

    def follow(self, result: Result) -> None:
        """A monitor that the new problem has too keeps its state. Any other starts here."""
        old = self._arena
        self._watch(result)
        self.last, self.asked = (
            None if point is None else self._carried(point, old)
            for point in (self.last, self.asked)
        )

    def _carried(self, point: int, old: Arena) -> int:
        new, carried = self._arena.space, self._own(point)
        for monitor in self._arena.monitors:
            twins = (twin for twin in old.monitors if twin.copied_in(monitor, old.space, new))
            if twin := next(twins, None):
                carried |= old.space.code(twin.cell, point) << new.shift[monitor.cell.name]
        return carried

    def observe(self, point: int) -> None:
        self.observing = True
        self.arrive(point)

    def arrive(self, point: int) -> int:
        self.last, in_step = self._located(point)
        self.asked, self.confirmed, self.gaps = None, True, self.gaps or not in_step
        return self.last

    def ask(self, point: int) -> int:
        """For a vertex that the play may or may not be at. To a flag it makes a visit."""
        if all(monitor.is_flag for monitor in self._arena.monitors):
            return self.arrive(point)
        self.asked = self._located(point)[0]
        return self.asked

    def move(self, successor: int) -> int:
        """The play goes on from where it is to a successor, which is a point of the game."""
        self.last, self.confirmed = self._stepped(successor), False
        return self.last

    def locate(self, point: int) -> int:
        """Where the play is at this vertex, or would be if it came there next."""
        if self.last is not None and self.asked is None and self._is_at(point):
            return self._located(point)[0] if self._follows(point) else self.last
        return self._located(point)[0]

    def _located(self, point: int) -> tuple[int, bool]:
        """Also whether a report of every visit would have this vertex next."""
        if self.asked is None:
            return self._traced(point)
        visited = copy(self)
        visited.last, visited.confirmed = self.asked, True
        if visited._is_at(point):
            return self.asked, self.last is None or self._is_at(point) or self._follows(point)
        readings = [each for each in (self, visited) if each.last is None or each._ways_to(point)]
        first, *others = (each._traced(point) for each in readings or [self])
        if any(other[0] != first[0] for other in others):
            raise ControlError(
                f"it is unknown whether the play was at {self._game.show(self._own(self.asked))}, "
                "which was asked about with no move made there; call observe() with such a vertex "
                "if the play is there, and else ask a copy of the controller"
            )
        return first

    def _traced(self, point: int) -> tuple[int, bool]:
        arena, last = self._arena, self.last
        if last is None or not arena.monitors:
            return point, True
        again = self._is_at(point)
        if again and arena.of(EVEN).holds(last):
            return last, True
        if not self._attentive or self._all_final(last):
            return self._stepped(point), True
        awaited = again and not self.confirmed
        in_step = awaited or self._follows(point)
        if in_step and self.observing and not self.gaps:
            return last if awaited else self._stepped(point), True
        return self._settled(point, self._ways_to(point)), in_step

    def _ways_to(self, point: int) -> VertexSet:
        """A vertex with all that the monitors can hold when the play comes there unseen."""
        arena, start = self._arena, self._arena.at(self.last or 0)
        if self.confirmed:
            start |= arena.after(start & arena.of(EVEN))
        return until_even(arena, start) & self._game.at(point).lifted(arena)

    def _own(self, point: int) -> int:
        return self._game.space.own(point)

    def _is_at(self, point: int) -> bool:
        return self.last is not None and self._own(self.last) == point

    def _follows(self, point: int) -> bool:
        """Nobody has to report the helper of a choice."""
        game, last = self._game, self._own(self.last or 0)
        if not self.confirmed and not game.choices.is_helper(last):
            return False
        successors = game.successors(last)
        return successors.holds(point) or game.outcomes(successors).holds(point)

    def _all_final(self, last: int) -> bool:
        code = self._arena.space.code
        return all(m.is_flag and code(m.cell, last) for m in self._arena.monitors)

    def _stepped(self, point: int) -> int:
        arena, last = self._arena, self.last
        assert last is not None
        space, reads = arena.space, arena.monitors and arena.set(arena.read).holds(last)
        for monitor in arena.monitors:
            state = space.code(monitor.cell, last)
            if reads:
                state = next(
                    to for to, on in monitor.steps[state].items() if arena.set(on).holds(last)
                )
            point |= state << space.shift[monitor.cell.name]
        return point

    def _settled(self, point: int, possible: VertexSet) -> int:
        """The one possible state of each monitor. Where any will do, the bits that all have."""
        space, game, unknown = self._arena.space, self._game, list(self._arena.monitors)
        located = possible.pick() if possible else self._stepped(point)
        if possible == self._arena.at(located):
            return located
        if possible:
            sets = {
                bit: self._arena.set(space.manager.var(bit)) for bit in self._arena.monitor_bits
            }
            varying = {bit for bit, own in sets.items() if possible & own and possible - own}
            located &= ~sum(space.masks[bit] for bit in varying)
            unknown = [monitor for monitor in unknown if varying.intersection(monitor.cell.bits)]
        for monitor in unknown:
            if self._exact_in[monitor].holds(located):
                assert self.last is not None
                raise ControlError(
                    f"at {game.show(point)} the state of {monitor.name} depends on vertices that "
                    "were passed unseen; call observe() with every vertex of the play"
                    if possible
                    else f"the play cannot have come from {game.show(self._own(self.last))} "
                    f"to {game.show(point)}, so the state of {monitor.name} is unknown; a new "
                    "play needs a new controller"
                )
        return located


def others_matter(arena: Arena) -> bool:
    """Unless all monitors are flags, with targets that Even cannot pass without seeing them."""
    passed = (arena.vertices - arena.of(EVEN)).bdd & arena.read
    return any(
        not monitor.is_flag or monitor.steps[0][1] & passed != arena.manager.false
        for monitor in arena.monitors
    )


def until_even(arena: Arena, start: VertexSet) -> VertexSet:
    """All that the play can come to before Even moves again."""
    reached = fresh = start
    while fresh := arena.after(fresh - arena.of(EVEN)) - reached:
        reached |= fresh
    return reached
