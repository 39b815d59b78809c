"""What controllers and shields share: checking a vertex, and speaking of moves by name."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from symsynth.base.turns import taking_turns
from symsynth.control.memory import Remembering
from symsynth.control.options import DISABLED, PROHIBITED, Options, options_at
from symsynth.control.tracker import Tracker
from symsynth.errors import (
    ControlError,
    InputError,
    NotCoveredError,
    PromiseWarning,
    did_you_mean,
)
from symsynth.model.arena import EVEN
from symsynth.model.result import Result
from symsynth.model.sets import VertexSet
from symsynth.model.variables import Vertex, VertexLike

if TYPE_CHECKING:
    from symsynth.storage.parcels import Parcel

# A move's name, or the successor that it leads to.
MoveLike = str | VertexLike


class HasResult(Protocol):
    _result: Result


class Step(NamedTuple):
    """`status` is free, live or co-live.

    `move` is None in a game without named moves. `warning` says why the objectives are at risk,
    and `overruled` that a shield did not take the proposal.
    """

    move: str | None
    successor: Vertex
    status: str
    warning: str | None = None
    overruled: bool = False


@taking_turns
class Pilot(Remembering):
    """`_settings` are the arguments that a subclass was made with, after the result."""

    _settings: tuple[Any, ...]

    def __init__(self, result: Result) -> None:
        self._result = result
        self._tracker = Tracker(result)
        self._restart()

    @property
    def _turn(self) -> AbstractContextManager[object]:
        return self._result.problem.arena.manager.lock

    def _restart(self) -> None:
        """Forgets all that depends on the template."""

    def __reduce__(self) -> tuple[Any, ...]:
        from symsynth.storage.parcels import Parcel

        return _resumed, (type(self), Parcel(self._result), self._settings, self.recall())

    def swap(self, solution: HasResult) -> None:
        """Goes on under another solution of the same game. What both ask for stays owed, or met."""
        result = solution._result
        if result.problem.game.arena.space.cells != self._result.problem.game.arena.space.cells:
            raise InputError("that solution belongs to a game with other variables")
        self._result = result
        self._tracker.follow(result)
        self._restart()

    def observe(self, vertex: VertexLike) -> None:
        """Tells of a vertex at which Odd or Random moves. Only monitors have use for it."""
        self._tracker.observe(self._point(vertex))

    def covers(self, vertex: VertexLike) -> bool:
        """Whether the objectives can still be promised from a vertex, given the play so far."""
        return self._covers(self._tracker.locate(self._point(vertex)))

    def _covers(self, point: int) -> bool:
        result = self._result
        return result.template.covered.holds(point) or result.problem.finished.holds(point)

    def moves(self, vertex: VertexLike, unavailable: Iterable[MoveLike] = ()) -> Iterator[Step]:
        """The moves that the template allows here, lazily and with their status."""
        unavailable = listed(unavailable)
        options = self._options(self._point(vertex), unavailable, asking=True)
        allowed = (options.free | options.colive).points()
        return (self._step(options, successor, unavailable) for successor in allowed)

    def _point(self, vertex: VertexLike) -> int:
        return self._result.problem.game.arena.vertex_point(vertex)

    def _options(
        self, point: int, unavailable: Iterable[MoveLike] = (), *, asking: bool = False
    ) -> Options:
        result, arena = self._result, self._result.problem.game.arena
        if not arena.of(EVEN).holds(point):
            raise InputError(
                f"at {arena.show(point)} it is {arena.owner(point)} who moves, not Even"
            )
        monitored = self._tracker.ask(point) if asking else self._tracker.arrive(point)
        if not self._covers(monitored):
            watched = result.problem.watched
            pending = any(
                m.is_flag and not watched.space.code(m.cell, monitored) for m in watched.monitors
            )
            hint = "; if a target was passed unseen, report such vertices with observe()"
            raise NotCoveredError(
                f"the template does not cover {arena.show(point)}" + hint * pending
            )
        options = options_at(result, result.problem.arena.space.own(monitored))
        if lost := listed(unavailable):
            options = options.without(self._only_by(options, lost))
        if not options.free and not options.colive:
            raise ControlError(f"at {arena.show(point)} no move is both allowed and available")
        return options

    def _successors_by(self, options: Options, move: MoveLike) -> VertexSet:
        arena, base = options.every.arena, self._result.problem.game.arena
        here = base.at(self._own(options.point))
        if not isinstance(move, str):
            return options.every & base.at(base.point(move))
        notation = arena.notation
        if moves := notation.named(move):
            working = (m for m in moves if m.name not in self._result.problem.faults.moves)
            return options.every & base.set(
                arena.manager.any(m.part.post(here.bdd) for m in working)
            )
        if notation.choices and "(" in move:
            return options.every & base.at(notation.choice(self._own(options.point), move))
        names = [each.name for each in notation.moves]
        raise InputError(f"the game has no move '{move}'{did_you_mean(move, names)}")

    def _only_by(self, options: Options, moves: list[MoveLike]) -> VertexSet:
        """The successors that are lost with some moves."""
        arena = self._result.problem.game.arena
        notation, here = arena.notation, arena.at(self._own(options.point)).bdd
        lost, names = options.every.arena.nothing, set[str]()
        for move in moves:
            if isinstance(move, str) and notation.named(move):
                names |= {each.name for each in notation.named(move)}
            else:
                lost |= self._successors_by(options, move)
        if names:
            gone = notation.lost_with(
                names | self._result.problem.faults.moves,
                lambda parts: arena.manager.any(part.post(here) for part in parts),
            )
            lost |= options.every & arena.set(gone)
        return lost

    def _own(self, point: int) -> int:
        """The point without its monitor bits."""
        return self._result.problem.game.arena.space.own(point)

    def _step(
        self,
        options: Options,
        successor: int,
        skip: Iterable[MoveLike] = (),
        warning: str | None = None,
    ) -> Step:
        problem = self._result.problem
        notation = problem.game.arena.notation
        names = [move for move in skip if isinstance(move, str)]
        gone = problem.faults.moves | {move.name for name in names for move in notation.named(name)}
        name = notation.label(options.point, successor, gone)
        return Step(
            name,
            problem.game.arena.vertex(self._own(successor)),
            options.status(successor),
            warning,
        )

    def _take(self, options: Options, successor: int) -> str | None:
        """Records a move, and returns a warning if it was made for want of a better one."""
        assert options.status(successor) not in (PROHIBITED, DISABLED)
        self._tracker.move(self._own(successor))
        if not options.free:
            return "only co-live moves are available, and those must not be taken for ever"
        if not all(demand.successors for demand in options.demands):
            return "no move of a live group is available, and it must not starve for ever"
        return None


def _resumed(
    kind: Any, parcel: Parcel[Result], settings: tuple[Any, ...], memory: dict[str, Any]
) -> Pilot:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PromiseWarning)
        pilot: Pilot = kind(parcel.content, *settings)
    pilot.resume(memory)
    return pilot


def listed(moves: Iterable[MoveLike]) -> list[MoveLike]:
    """One move may stand for a list of it."""
    return [moves] if isinstance(moves, str | Mapping) else list(moves)


def successor_of(step: Step) -> Vertex:
    if step.warning:
        warnings.warn(step.warning, PromiseWarning, stacklevel=4)
    return step.successor
