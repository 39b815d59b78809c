"""The cost that a solution was solved for, as one number."""

from __future__ import annotations

from symsynth.api.chances import number
from symsynth.api.selection import SetLike, one_vertex
from symsynth.criteria.cost_figures import Costs
from symsynth.errors import InputError
from symsynth.model.result import Result


def cost_at(result: Result, vertex: SetLike) -> float:
    game = result.problem.game
    if not (costs := result.figures_of(Costs)):
        raise InputError("this solution is for no cost; solve with minimize= or maximize=")
    start = game.initial if vertex is None else game.arena.at(one_vertex(game, vertex))
    if not start:
        raise InputError("the game has no initial vertices; say which vertex is meant")
    if found := costs.worst_among(start):
        return number(found, "cost")
    lost = start - result.problem.visible(result.region)
    raise InputError(f"{game.arena.show(lost.pick())} is not won, so it has no cost")
