"""Games and results as the JSON of `check` and `solve`."""

from __future__ import annotations

from typing import Any

from symsynth.model.arena import Owner
from symsynth.model.game import GameModel
from symsynth.model.problem import Problem
from symsynth.model.result import Result
from symsynth.model.sets import VertexSet
from symsynth.model.template import Template


def game_summary(game: GameModel) -> dict[str, Any]:
    arena = game.arena
    decided = not game.players or game.coalition is not None
    return {
        "backend": arena.manager.name,
        "vertices": arena.states.count(),
        "edges": arena.count_edges(),
        "owners": {str(o).lower(): (arena.of(o) & arena.states).count() for o in Owner}
        if decided
        else None,
        "initial": None if game.initial is None else {"vertices": game.initial.count()},
        "constants": dict(game.constants),
        "objectives": [objective.name for objective in game.asked.objectives],
        "players": list(game.players),
        "warnings": list(game.warnings),
    } | _reals(game)


def _reals(game: GameModel) -> dict[str, Any]:
    reals = {
        name: {"low": float(g.low), "high": float(g.high), "cells": g.cells, "wraps": g.wraps}
        for name, variable in game.arena.space.variables.items()
        if (g := variable.grid)
    }
    return {"reals": reals} if reals else {}


def summary(result: Result, conflict_free: bool) -> dict[str, Any]:
    problem, game = result.problem, result.problem.game
    sure = problem.visible(result.almost_sure)
    positive = None if result.positive is None else problem.visible(result.positive)

    def count(region: VertexSet | None, among: VertexSet) -> int | None:
        return None if region is None else (region & among).count()

    states = game.arena.states
    return {
        "backend": game.arena.manager.name,
        "criterion": result.criterion.name,
        "objectives": [objective.name for objective in problem.objectives],
        "vertices": states.count(),
        "regions": {
            "almost_sure": sure.count(),
            "positive": count(positive, states),
            "losing": None if positive is None else (states - positive).count(),
        },
        "initial": None
        if game.initial is None
        else {
            "vertices": game.initial.count(),
            "almost_sure": count(sure, game.initial),
            "positive": count(positive, game.initial),
        },
        "template": template_summary(problem, result.template, conflict_free),
        "step": result.step,
    } | ({"realizable": result.realizable} if game.is_specification else _reals(game))


def template_summary(problem: Problem, template: Template, conflict_free: bool) -> dict[str, Any]:
    return {
        "covers": problem.visible(template.covered).count(),
        "prohibited": template.prohibited.count(),
        "live_groups": len(template.groups),
        "colive": template.colive.count(),
        "conflict_free": conflict_free,
    }
