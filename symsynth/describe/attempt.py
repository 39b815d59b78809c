"""A play from a vertex that is not won, in which Even tries its best and is thwarted."""

from __future__ import annotations

from functools import reduce
from operator import or_
from typing import NamedTuple

from symsynth.describe.routes import Heading, Routes
from symsynth.model.arena import EVEN, ODD
from symsynth.model.game import GameModel
from symsynth.model.objectives import Objective
from symsynth.model.result import Result
from symsynth.model.sets import VertexSet
from symsynth.synthesis.spoiler import Spoiler

_LONGEST_PLAY = 2000


class Attempt(NamedTuple):
    """From index `loop` on it repeats; None if it ends, or is too long. `objective` is the one
    that fails, and `headings` says where Even wanted to go from each vertex. It `is_cut_off` if
    no way leads from the cycle to what that objective asks."""

    points: list[int]
    loop: int | None
    objective: Objective | None
    headings: list[Heading | None]
    is_cut_off: bool = False


def attempt(result: Result, start: int) -> Attempt:
    """Even heads for the goals of its objectives in turn. The spoiler beats any such plan."""
    problem = result.problem
    arena = problem.working.without(result.template.prohibited)
    spoiler, routes = Spoiler(problem), Routes(problem, arena)
    seen: dict[tuple[int, int], int] = {}
    headings: list[Heading | None] = []
    point, turn, visited = start, 0, arena.nothing
    while not problem.doomed.holds(point) and len(seen) < _LONGEST_PLAY:
        turn, heading = _next_heading(routes, turn, point)
        if (point, turn) in seen:
            points, loop = [each for each, _ in seen], seen[point, turn]
            missed = _missed(result, points[loop:])
            is_cut_off = missed is not None and routes.is_cut_off(missed, point)
            return Attempt(points, loop, missed, headings, is_cut_off)
        seen[point, turn] = len(seen)
        headings.append(heading)
        visited |= arena.at(point)
        spoiling, owner = spoiler.successors(point), arena.owner(point)
        nearer = heading.nearer if heading else arena.nothing
        if owner == EVEN:
            options = arena.successors(point) or spoiling
            point = _preferred(options, nearer, routes.safe, spoiling, arena.states, visited)
        elif owner == ODD:
            point = _preferred(spoiling, spoiling - nearer, visited)
        else:
            # Chance helps where that spoils nothing: nobody slips for ever.
            point = _preferred(spoiling, nearer, _likeliest(problem.game, point), visited)
    return Attempt([*(each for each, _ in seen), point], None, problem.broken_at(point), headings)


def _next_heading(routes: Routes, turn: int, point: int) -> tuple[int, Heading | None]:
    for number in (*range(turn, len(routes.goals)), *range(turn)):
        if heading := routes.heading(number, point):
            return number, heading
    return turn, None


def _likeliest(game: GameModel, point: int) -> VertexSet:
    odds = game.chance.odds(game.arena, game.arena.space.own(point))
    most = max(each.probability for each in odds)
    return reduce(or_, (each.successors for each in odds if each.probability == most))


def _preferred(options: VertexSet, *wishes: VertexSet) -> int:
    for wish in wishes:
        options = options & wish or options
    return options.pick()


def _missed(result: Result, cycle: list[int]) -> Objective | None:
    for objective, priorities in result.problem.ranked:
        if next(level for level, where in priorities if any(map(where.holds, cycle))) % 2:
            return objective
    return None
