"""The number or truth value that PRISM gives for a property."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import Any, NamedTuple

from symsynth.analysis.cycles import Graph
from symsynth.base.json_text import finite_or_text
from symsynth.model.arena import EVEN
from symsynth.model.game import GameModel, Question
from symsynth.model.objectives import Objective
from symsynth.model.problem import Problem
from symsynth.model.sets import VertexSet
from symsynth.numerics.bounds import PRECISION, Estimate
from symsynth.probability.bounds import NEVER, Bounds
from symsynth.probability.deadlines import Deadline, deadline_of
from symsynth.probability.values import Values, numbers_of, values_of

_COMPARISONS = {">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt}
# The least probability over the initial vertices, or the greatest; in floats, or exactly.
Extreme = Callable[[bool, bool], Bounds]
NO_RESULT = "the faults leave a state with no choice, so PRISM has no result for this property"


class Answer(NamedTuple):
    """`result` is a pair, the least and the greatest, where initial states differ in their value.

    The bounds are on the value. They are None where it was not needed, and all is None where
    there is no initial vertex.
    """

    result: float | bool | tuple[float, float] | None
    lower: float | None = None
    upper: float | None = None
    warnings: tuple[str, ...] = ()

    def words(self, kind: type[Estimate] = Bounds) -> str:
        """By default for a probability."""
        if isinstance(self.result, bool):
            return str(self.result).lower()
        if self.lower is None or self.upper is None:
            return "no initial vertex"
        if isinstance(self.result, int):
            return f"{self.result}"
        if isinstance(self.result, tuple) and not self.warnings:
            ends = (kind(each, each) for each in self.result)
            return "from {} to {}, by {}state".format(*ends, "initial " * (kind is Bounds))
        return str(kind(self.lower, self.upper))

    def to_json(self) -> dict[str, Any]:
        result = self.result
        shown = (
            [*map(finite_or_text, result)] if isinstance(result, tuple) else finite_or_text(result)
        )
        return {
            "result": shown,
            "lower": finite_or_text(self.lower),
            "upper": finite_or_text(self.upper),
        }


def answer(
    question: Question | None,
    game: GameModel,
    objectives: Sequence[Objective],
    values: Values | None = None,
) -> Answer:
    """With no question, the least chance of winning.

    `values` are those of the objectives, if they are at hand. Their faults count too.
    """
    if not (initial := game.initial):
        return Answer(None)
    faults, losing = values.problem.faults if values else None, bool(question and question.negated)
    if question and question.opposite:
        game, objectives = game.with_coalition(["*"]) if game.players else game, question.opposite()
        values, losing = None, not losing
    # A deadline needs no product with a monitor, which may be too large to build.
    problem = cache(lambda: values.problem if values else Problem(game, objectives, faults))
    faulty = bool(faults and faults.edges)
    if faulty and question and (question.opposite or losing) and _may_get_stuck(problem()):
        return Answer(None, warnings=(NO_RESULT,))
    if question and question.sign and question.bound in (0, 1):
        return Answer(_by_regions(question, values or values_of(problem()), losing))
    if faulty or (values and values.solutions) or not (deadline := deadline_of(game, objectives)):
        start = problem().at_start(initial)
        extreme = _by_values(values or numbers_of(problem(), start), start, losing)
    else:
        extreme = _by_induction(deadline.of_losing if losing else deadline, game)
    if question is None:
        return ranging(extreme(False, False), extreme(False, False))
    if not question.sign:
        return ranging(extreme(False, False), extreme(True, False))
    return against_bound(question, partial(extreme, question.sign in ("<", "<=")))


def _may_get_stuck(problem: Problem) -> bool:
    """There a play meets neither a formula nor its negation."""
    if not problem.stuck or not problem.game.initial:
        return False
    arena = problem.working
    graph = Graph(arena, arena.edges_of(EVEN))
    return bool(
        graph.reachable(problem.at_start(problem.game.initial), arena.vertices) & problem.stuck
    )


def _by_values(values: Values, start: VertexSet, losing: bool) -> Extreme:
    chances = values.of_losing if losing else values.of_winning
    return lambda greatest, exact: chances.extreme(start, greatest, exact) or NEVER


def _by_induction(deadline: Deadline, game: GameModel) -> Extreme:
    assert game.initial
    both = cache(partial(deadline.extremes, game, game.initial))
    return lambda greatest, exact: both(exact)[greatest]


def _by_regions(question: Question, values: Values, losing: bool) -> bool:
    problem, sign = values.problem, question.sign
    assert problem.game.initial
    if question.bound == (0 if sign in (">=", "<") else 1):
        return sign in (">=", "<=")
    start = problem.at_start(problem.game.initial)
    at_bound = start & values.sure if question.bound != losing else start - values.positive
    return at_bound == start if sign in (">=", "<=") else not at_bound


def ranging(least: Estimate, greatest: Estimate) -> Answer:
    """For a number, of which these are the extremes over the initial states."""
    warnings = tuple(
        f"the {_what(bounds)} is {bounds}; it could not be narrowed to a relative {PRECISION:g}"
        for bounds in dict.fromkeys((least, greatest))
        if not bounds.tight
    )
    alike = greatest.lower <= least.upper
    result = least.value if alike else (least.value, greatest.value)
    return Answer(result, least.lower, greatest.upper, warnings)


def against_bound(question: Question, extreme: Callable[[bool], Estimate]) -> Answer:
    """Where bounds in floats cannot decide, fractions are tried."""
    assert question.sign and question.bound is not None
    compare, bound, bounds = _COMPARISONS[question.sign], question.bound, extreme(False)
    with suppress(ArithmeticError):
        lower, upper = extreme(True) if bounds.lower <= bound <= bounds.upper else bounds
        if compare(lower, bound) == compare(upper, bound):
            return Answer(compare(lower, bound), *bounds)
    warning = (
        f"the {_what(bounds)} lies between {bounds.lower!r} and {bounds.upper!r}, "
        f"and is counted as equal to the bound {float(bound)!r}"
    )
    return Answer(compare(bound, bound), *bounds, (warning,))


def _what(bounds: Estimate) -> str:
    return "probability" if isinstance(bounds, Bounds) else "value"
