"""Follows a play, to know the state of each monitor."""

from __future__ import annotations

from itertools import islice

from symsynth.control.memory import Remembering
from symsynth.errors import ControlError
from symsynth.model.arena import EVEN
from symsynth.model.problem import Result
from symsynth.model.sets import VertexSet


class Tracker(Remembering):
    """It is given points of the game's own arena, and answers with points of the problem's.

    Between two vertices that it is told of, it works out what the other players can have done.
    Where that leaves a monitor's state open, it says so.
    """

    remembered = ("last", "confirmed", "observing")

    def __init__(self, result: Result) -> None:
        self._watch(result)
        # Where the play is, with the monitors. After a move of ours, that is yet to be confirmed.
        self.last: int | None = None
        self.confirmed = False
        self.observing = False

    def _watch(self, result: Result) -> None:
        self._game, self._arena = result.problem.game.arena, result.problem.watched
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
        self.last, self.confirmed = self.locate(point), True
        return self.last

    def move(self, successor: int) -> None:
        """The play goes on from where it is to a successor, which is a point of the game."""
        self.last, self.confirmed = self._stepped(successor), False

    def locate(self, point: int) -> int:
        """Where the play would be if it came to this vertex next."""
        arena, game, last = self._arena, self._game, self.last
        if last is None or not arena.monitors:
            return point
        ours = arena.of(EVEN).holds(last)
        again = game.space.own(last) == point
        if again and (ours or not self.confirmed):
            return last
        if self._all_final(last):
            return self._stepped(point)
        here = game.at(point).lifted(arena)
        ahead = arena.after(arena.at(last)) if self.confirmed or not ours else arena.nothing
        if self.observing and arena.outcomes(ahead) & here:
            return self._stepped(point)
        if again and self.observing:
            return last
        return self._settled(point, self._unseen(ahead) & here)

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

    def _unseen(self, ahead: VertexSet) -> VertexSet:
        """All that the play can come to before Even moves again."""
        reached = fresh = ahead
        while fresh := self._arena.after(fresh - self._arena.of(EVEN)) - reached:
            reached |= fresh
        return reached

    def _settled(self, point: int, possible: VertexSet) -> int:
        """The one possible state of each monitor; or where any will do, the first."""
        space, game, located, unknown = self._arena.space, self._game, point, []
        for monitor in self._arena.monitors:
            states = [
                state for state, _ in islice(space.vector(monitor.cell).cases(possible.bdd), 2)
            ]
            located |= min(states, default=0) << space.shift[monitor.cell.name]
            unknown += [monitor] * (len(states) != 1)
        located = located if possible else self._stepped(point)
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
