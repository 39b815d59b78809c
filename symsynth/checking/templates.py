"""What is solved for an R or S operator: an objective, and a cost to minimise or to maximise."""

from __future__ import annotations

import warnings
from typing import Any

from symsynth.checking.checker import Checker
from symsynth.checking.results import result_of
from symsynth.checking.rewards import (
    arrival,
    cost_of,
    has_next,
    parameter_of,
    require_co_safe,
    states_of,
)
from symsynth.criteria.goal import goal_of
from symsynth.frontends.prism.operators import Measure, Operator
from symsynth.frontends.prism.queries import EveryStrategyWarning, Statement, only_a_value
from symsynth.model.game import GameModel, Query, Question
from symsynth.model.objectives import Condition, Objective
from symsynth.model.problem import Problem
from symsynth.model.sets import VertexSet

_EVERY_STRATEGY = (
    "on an MDP, PRISM reads a bound on {0} as being about every strategy; the template is for the "
    "best ones, which PRISM asks about with <<*>> {0}…"
)


def reward_query(game: GameModel, statement: Statement, asked: Operator, checker: Checker) -> Query:
    language, arena, measure = statement.language, game.arena, asked.measure
    if measure in (Measure.BOUNDED, Measure.INSTANTANEOUS) or not asked.is_about_the_best:
        raise only_a_value(statement)
    path = asked.path and asked.path.mapped(checker.plain)
    name, cost = cost_of(game, language, asked._replace(path=path))
    # Where nobody chooses, the two are the same.
    minimizes = asked.wants_less or language.model_type == "dtmc"
    options: dict[str, Any] = {"minimize" if minimizes else "maximize": name}
    objectives = _until(game, "G true", arena.nothing)
    if measure == Measure.DISCOUNTED:
        options["discount"] = float(parameter_of(language, asked))
    elif measure == Measure.CUMULATIVE:
        options["summed"] = "Fc"
        if path:
            objectives = _until(game, f"Fc {path.whole.text}", states_of(game, language, path))
    elif measure == Measure.TOTAL and path and minimizes:
        require_co_safe(path.whole.node)
        objectives = language.objectives(arena, path, negated=False)
        if goal_of(Problem(game, objectives)) is None:
            raise only_a_value(statement)
    elif measure == Measure.TOTAL and path:
        options["summed"] = "F"
        objectives = _until(game, f"up to {path.whole.text}", arrival(game, language, path)[1])

    coalition, of_every_strategy = language.coalition(arena, asked)
    if of_every_strategy and language.model_type == "mdp":
        warnings.warn(_EVERY_STRATEGY.format(asked.at.value), EveryStrategyWarning, stacklevel=2)
    # PRISM's result is then not the value of what is solved.
    differs = of_every_strategy or (path and minimizes and has_next(path))
    question = Question(
        statement.text,
        statement.name,
        minimizes,
        asked.sign,
        language.bound(asked),
        options=options,
        answer=tuple(result_of(game, statement)) if differs and game.initial else None,
    )
    return Query(objectives, None, coalition, question, {name: cost} if cost.derived else {})


def _until(game: GameModel, text: str, goal: VertexSet) -> tuple[Objective, ...]:
    """An objective that every play meets. It only says where the sum stops."""
    false = game.arena.manager.false
    condition = Condition(goal.arena.monitors, false, (), goal.bdd, false)
    return (Objective.temporal(text, game.arena, condition),)
