"""Which way a move goes on a map, through choices and the vertices of other players."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from symsynth.control.options import DISABLED, options_at
from symsynth.model.arena import EVEN, RANDOM
from symsynth.model.result import Result
from symsynth.model.variables import Cell
from symsynth.pictures.palette import status_of

# How far the two variables of the map change.
Shift = tuple[int, int]
Spread = dict[Shift, Fraction]
IN_PLACE = (0, 0)

_MOVES, _OUTCOMES, _DEPTH = 32, 6, 4


class Option(NamedTuple):
    """One of Even's moves at one vertex, and how likely each shift is after it."""

    move: str | None
    status: str
    spread: Spread


def options(result: Result, point: int, axes: tuple[Cell, Cell]) -> Iterator[Option]:
    game, own = result.problem.game, options_at(result, point)
    arena = game.arena

    def spread(at: int, depth: int) -> Spread:
        """The play is followed until it changes its square, or Even moves again."""
        across, along = (arena.space.code(c, at) - arena.space.code(c, point) for c in axes)
        if (across, along) != IN_PLACE or not depth or (owner := arena.owner(at)) == EVEN:
            return {(across, along): Fraction(1)}
        odds = game.chance.odds(arena, at) if owner == RANDOM else [(1, arena.successors(at), "")]
        found: Spread = defaultdict(Fraction)
        for probability, successors, _ in odds:
            some = list(islice(successors.points(), _OUTCOMES if owner == RANDOM else 1))
            for shift, share in (each for end in some for each in spread(end, depth - 1).items()):
                found[shift] += probability * share / len(some)
        return found

    for successor in islice(own.every.points(), _MOVES):
        if (status := status_of(result, own, successor)) != DISABLED:
            broken = result.problem.faults.broken(point, successor)
            move = arena.notation.label(point, successor, broken)
            yield Option(move, status, spread(arena.space.own(successor), _DEPTH))


def _likeliest(spread: Spread) -> list[Shift]:
    """A move that may fail is still a move."""
    moving = {shift: share for shift, share in spread.items() if shift != IN_PLACE} or spread
    return sorted(shift for shift, share in moving.items() if share == max(moving.values()))


class Compass:
    """A move that mostly goes one way is drawn so even where a wall, or a slide, is as likely."""

    def __init__(self, everywhere: Iterable[Option]) -> None:
        by_move: dict[str, list[Spread]] = defaultdict(list)
        for move, _, spread in everywhere:
            by_move[move or ""] += [spread] * bool(move)
        ways = {move: _usual(own) or _usual(_unhindered(own)) for move, own in by_move.items()}
        self.usual = {move: way for move, way in ways.items() if way}

    def direction(self, option: Option) -> Shift:
        usual, spread = self.usual.get(option.move or ""), option.spread
        slides = len(spread) > 1 and IN_PLACE in spread
        if usual and (usual in spread or slides):
            return usual
        return _best_aligned(_likeliest(spread), [spread])


def _unhindered(spreads: list[Spread]) -> list[Spread]:
    """In a maze a move meets a wall more often than not, and then only its slides are seen."""
    return [spread for spread in spreads if spread.get(IN_PLACE, 0) < max(spread.values())]


def _usual(spreads: list[Spread]) -> Shift | None:
    votes = Counter(shift for spread in spreads for shift in _likeliest(spread))
    common = {shift for shift, count in votes.items() if 2 * count > len(spreads)}
    ahead = sorted((x, y) for x, y in common if (x, y) == IN_PLACE or (-x, -y) not in common)
    return _best_aligned(ahead, spreads) if ahead else None


def _best_aligned(shifts: list[Shift], spreads: list[Spread]) -> Shift:
    """With the mean shift, in which slides to either side cancel."""
    x, y = (sum(shift[n] * share for s in spreads for shift, share in s.items()) for n in (0, 1))
    return max(shifts, key=lambda shift: shift[0] * x + shift[1] * y)
