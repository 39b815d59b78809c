"""What controllers and shields share: checking a vertex, and speaking of moves by name."""

from __future__ import annotations

import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any, NamedTuple, Protocol

from symsynth.base.turns import taking_turns
from symsynth.control.memory import Remembering
from symsynth.control.moves import MoveLike, Moves, listed
from symsynth.control.options import Options, options_at
from symsynth.control.plans import dearer_twins
from symsynth.control.tracker import Position, Tracker
from symsynth.errors import (
    ControlError,
    InputError,
    NotCoveredError,
    PromiseWarning,
)
from symsynth.model.arena import EVEN
from symsynth.model.result import Result
from symsynth.model.variables import Vertex, VertexLike
from symsynth.storage.parcels import Parcel


class Playable(Protocol):
    @property
    def _playable(self) -> Result: ...


class Step(NamedTuple):
    """A move with its `successor`. `status` is free, live, co-live, or priced if a shield paid.

    `move` is None in a game without named moves. `warning` says why the objectives are at risk,
    and `overruled` that a shield did not take the proposal.
    """

    move: str | None
    successor: Vertex
    status: str
    warning: str | None = None
    overruled: bool = False


@taking_turns
class Executor(Remembering, ABC):
    """Runs a template in one play. `_settings` are a subclass's arguments after the result."""

    _settings: tuple[Any, ...]

    def __init__(self, result: Result) -> None:
        self._tracker = Tracker(result)
        self._use(result)

    def _use(self, result: Result) -> None:
        self._result, problem = result, result.problem
        self._moves = Moves(problem.game, problem.faults, dearer_twins(result))

    @property
    def _turn(self) -> AbstractContextManager[object]:
        return self._result.problem.arena.manager.lock

    @abstractmethod
    def _adopt(self, result: Result) -> None:
        """Carries its memory over to another template, or raises and changes nothing."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _resumed, (type(self), Parcel(self._result), self._settings, self._recall())

    def swap(self, solution: Playable) -> None:
        """Goes on under another solution of the same game.

        What both ask for stays owed, met or violated, and a goal of both has waited as long.
        """
        if not hasattr(type(solution), "_playable"):
            raise InputError(f"swap takes a solution or a template, not {solution!r:.60}")
        result = solution._playable
        if result.problem.game.arena.space.cells != self._result.problem.game.arena.space.cells:
            raise InputError("that solution belongs to a game with other variables")
        self._adopt(result)
        self._use(result)
        self._tracker.follow(result)

    def observe(self, vertex: VertexLike) -> None:
        """Reports a visit to a vertex at which no move is asked for, such as Odd's or Random's."""
        self._tracker.observe(self._point(vertex))

    def covers(self, vertex: VertexLike) -> bool:
        """Whether the objectives can still be promised from a vertex, given the play so far."""
        return self._covers(self._tracker.locate(self._point(vertex)))

    def _covers(self, position: Position) -> bool:
        result, point = self._result, position.point
        covered = result.template.covered.holds(point) or result.problem.finished.holds(point)
        return covered and not position.broken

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
        position = self._tracker.ask(point) if asking else self._tracker.arrive(point)
        if not self._covers(position):
            raise NotCoveredError(self._why_uncovered(position))
        options = options_at(result, result.problem.arena.space.own(position.point))
        if lost := listed(unavailable):
            options = options.without(self._moves.lost_with(options, lost))
        if not options.free and not options.colive:
            raise ControlError(f"at {arena.show(point)} no move is both allowed and available")
        return options

    def _why_uncovered(self, position: Position) -> str:
        problem, watched = self._result.problem, self._result.problem.watched
        shown = problem.game.arena.show(self._own(position.point))
        if position.broken:
            name = problem.objectives[min(position.broken)].name
            return f"nothing can be promised at {shown}, since the play has violated {name}"
        flags = (monitor for monitor in watched.monitors if monitor.is_flag)
        pending = any(not watched.space.code(flag.cell, position.point) for flag in flags)
        hint = "; if a target was passed unseen, report such vertices with observe()"
        return f"the template does not cover {shown}" + hint * pending

    def _own(self, point: int) -> int:
        """The point without its monitor bits."""
        return self._result.problem.game.arena.space.own(point)

    def _step(
        self,
        options: Options,
        successor: int,
        skip: Sequence[MoveLike] = (),
        warning: str | None = None,
    ) -> Step:
        name = self._moves.name(options.point, successor, skip)
        vertex = self._result.problem.game.arena.vertex(self._own(successor))
        return Step(name, vertex, options.status(successor), warning)

    def _take(self, options: Options, successor: int) -> str | None:
        """Records a move, and returns a warning if it was made for want of a better one."""
        self._tracker.move(self._own(successor))
        if not options.free:
            return "only co-live moves are available, and those must not be taken for ever"
        if not all(demand.successors for demand in options.demands):
            return "no move of a live group is available, and it must not starve for ever"
        return None


def _resumed(
    kind: Any, parcel: Parcel[Result], settings: tuple[Any, ...], memory: dict[str, Any]
) -> Executor:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PromiseWarning)
        executor: Executor = kind(parcel.content, *settings)
    executor._resume(memory)
    return executor


def successor_of(step: Step) -> Vertex:
    if step.warning:
        warnings.warn(step.warning, PromiseWarning, stacklevel=4)
    return step.successor
