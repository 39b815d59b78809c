"""Between the names of Even's moves and the successors that they lead to."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from symsynth.control.options import Options
from symsynth.errors import InputError, did_you_mean
from symsynth.model.faults import Faults
from symsynth.model.game import GameModel
from symsynth.model.notation import Move
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.variables import VertexLike

# A move's name, or the successor that it leads to.
MoveLike = str | VertexLike


def listed(moves: Iterable[MoveLike]) -> list[MoveLike]:
    """One move may stand for a list of it."""
    return [moves] if isinstance(moves, str | Mapping) else list(moves)


def without_dearer(faults: Faults, dearer: Mapping[str, EdgeSet]) -> Faults:
    return faults.joined(Faults(faults.edges, partly=dearer))


class Moves:
    """The moves that some faults leave. Where twins differ in cost, those in `dearer` are made
    only for want of the others."""

    def __init__(
        self, game: GameModel, faults: Faults, dearer: Mapping[str, EdgeSet] | None = None
    ) -> None:
        self._cheapest = Moves(game, without_dearer(faults, dearer)) if dearer else None
        self._arena, self._notation, self._faults = game.arena, game.arena.notation, faults
        self._working: dict[str, list[Move]] = {}
        for move in faults.working(self._notation.moves):
            self._working.setdefault(move.name, []).append(move)

    def successors(self, options: Options, move: MoveLike) -> VertexSet:
        arena, notation = self._arena, self._notation
        if not isinstance(move, str):
            return options.every & arena.at(arena.point(move))
        if names := self._names([move]):
            return self._after(options, (m for name in names for m in self._working.get(name, ())))
        if notation.choices and "(" in move:
            return options.every & arena.at(notation.choice(arena.space.own(options.point), move))
        hint = did_you_mean(move, [each.name for each in notation.moves])
        raise InputError(f"the game has no move '{move}'{hint}")

    def cheaply(
        self,
        options: Options,
        move: MoveLike,
        successors: VertexSet,
        unavailable: Sequence[MoveLike],
    ) -> VertexSet:
        """Those of its successors to which no available twin is cheaper."""
        if cheapest := self._cheapest:
            successors &= cheapest.successors(options, move) | cheapest.lost_with(
                options, unavailable
            )
        return successors

    def lost_with(self, options: Options, unavailable: Sequence[MoveLike]) -> VertexSet:
        """An edge stays if an available twin has it too, but a choice needs all its details."""
        lost, names = options.every.arena.nothing, self._names(unavailable)
        for move in unavailable:
            if not self._names([move]):
                lost |= self.successors(options, move)
        if names:
            moves = [move for own in self._working.values() for move in own]
            failing = [move for move in moves if move.name in names]
            left = self._after(options, (m for m in moves if not (m.detail or m.name in names)))
            lost |= self._after(options, failing) - left
            lost |= self._after(options, (move for move in failing if move.detail))
        return lost

    def name(self, source: int, target: int, unavailable: Sequence[MoveLike] = ()) -> str | None:
        if self._cheapest and (name := self._cheapest.name(source, target, unavailable)):
            return name
        skip = self._faults.broken(source, target) | self._names(unavailable)
        return self._notation.label(source, target, skip)

    def _names(self, moves: Sequence[MoveLike]) -> set[str]:
        """In full: `repair` stands for each `repair[3]`."""
        given = (move for move in moves if isinstance(move, str))
        return {move.name for name in given for move in self._notation.named(name)}

    def _after(self, options: Options, moves: Iterable[Move]) -> VertexSet:
        arena = self._arena
        here = arena.space.singleton(arena.space.own(options.point))
        return options.every & arena.set(arena.manager.any(move.part.post(here) for move in moves))
