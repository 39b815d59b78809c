"""Follows a play, to know the state of each monitor."""

from __future__ import annotations

from symsynth.control.memory import Remembering
from symsynth.errors import ControlError
from symsynth.model.arena import EVEN, Arena
from symsynth.model.problem import Result
from symsynth.model.sets import VertexSet


class Tracker(Remembering):
    """It is given points of the game's own arena, and answers with points of the problem's.

    Whoever observes is taken to report each visit once, until the reports show otherwise. Without
    such reports it works out what the other players can have done, and where that leaves a
    monitor's state open, it says so.
    """

    remembered = ("last", "confirmed", "observing", "gaps")

    def __init__(self, result: Result) -> None:
        self._watch(result)
        # Where the play is, with the monitors. After a move of ours, that is yet to be confirmed.
        self.last: int | None = None
        self.confirmed = self.observing = self.gaps = False

    def _watch(self, result: Result) -> None:
        self._game, self._arena = result.problem.game.arena, result.problem.watched
        self._attentive = others_matter(self._arena)
        self._exact_in = {monitor: result.exact_in(monitor) for monitor in self._arena.monitors}

    def follow(self, result: Result) -> None:
        """A monitor that the new problem has too keeps its state. Any other starts here."""
        old, new = self._arena, result.problem.watched
        if self.last is not None:
            last = self._game.space.own(self.last)
            for monitor in new.monitors:
                for twin in old.monitors:
                    if twin.copied_in(monitor, old.space, new.space):
                        last |= (
                            old.space.code(twin.cell, self.last)
                            << new.space.shift[monitor.cell.name]
                        )
                        break
            self.last = last
        self._watch(result)

    def observe(self, point: int) -> None:
        self.observing = True
        self.arrive(point)

    def arrive(self, point: int) -> int:
        self.last, in_step = self._located(point)
        self.confirmed, self.gaps = True, self.gaps or not in_step
        return self.last

    def move(self, successor: int) -> int:
        """The play goes on from where it is to a successor, which is a point of the game."""
        self.last, self.confirmed = self._stepped(successor), False
        return self.last

    def locate(self, point: int) -> int:
        """Where the play is at this vertex, or would be if it came there next."""
        last = self.last
        if last is not None and self._is_at(point) and not self._follows(last, point):
            return last
        return self._located(point)[0]

    def _located(self, point: int) -> tuple[int, bool]:
        """Also whether a report of every visit would have this vertex next."""
        arena, last = self._arena, self.last
        if last is None or not arena.monitors:
            return point, True
        ours, again = arena.of(EVEN).holds(last), self._is_at(point)
        if again and ours:
            return last, True
        if not self._attentive or self._all_final(last):
            return self._stepped(point), True
        awaited = again and not self.confirmed
        in_step = awaited or self._follows(last, point)
        if in_step and self.observing and not self.gaps:
            return last if awaited else self._stepped(point), True
        start = arena.at(last)
        if ours:
            start = arena.after(start) if self.confirmed else arena.nothing
        possible = until_even(arena, start) & self._game.at(point).lifted(arena)
        return self._settled(point, possible), in_step

    def _is_at(self, point: int) -> bool:
        return self.last is not None and self._game.space.own(self.last) == point

    def _follows(self, last: int, point: int) -> bool:
        """Nobody has to report the helper of a choice."""
        game = self._game
        if not self.confirmed and not game.choices.is_helper(last):
            return False
        successors = game.successors(game.space.own(last))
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
                    else f"the play cannot have come from {game.show(game.space.own(self.last))} "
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
