"""The number or truth value that PRISM gives for a property."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import NamedTuple

from symsynth.analysis.cycles import Graph
from symsynth.model.arena import EVEN
from symsynth.model.game import Question
from symsynth.model.problem import Problem
from symsynth.numerics.bounds import PRECISION
from symsynth.probability.bounds import Bounds
from symsynth.probability.deadlines import deadline_of
from symsynth.probability.values import Values, values_of

_COMPARISONS = {">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt}
_NO_RESULT = "the faults leave a state with no choice, so PRISM has no result for this property"


class Answer(NamedTuple):
    """`result` is a pair, the least and the greatest, where initial states differ in their value.

    The bounds are on the probability. They are None where it was not needed, and all is None where
    there is no initial vertex.
    """

    result: float | bool | tuple[float, float] | None
    lower: float | None = None
    upper: float | None = None
    warnings: tuple[str, ...] = ()

    def __str__(self) -> str:
        if isinstance(self.result, bool):
            return str(self.result).lower()
        if self.lower is None or self.upper is None:
            return "no initial vertex"
        if isinstance(self.result, tuple) and not self.warnings:
            return "from {} to {}, by initial state".format(*(Bounds(p, p) for p in self.result))
        return str(Bounds(self.lower, self.upper))


def answer(question: Question | None, problem: Problem, values: Values | None = None) -> Answer:
    """With no question, the least chance of winning. `values` are the problem's, if at hand."""
    if not problem.game.initial:
        return Answer(None)
    losing = bool(question and question.negated)
    if question and question.opposite:
        game = problem.game.with_coalition(["*"]) if problem.game.players else problem.game
        problem = Problem(game, question.opposite(), problem.faults)
        values, losing = None, not losing
    if question and (question.opposite or losing) and _may_get_stuck(problem):
        return Answer(None, warnings=(_NO_RESULT,))
    if question and question.sign and question.bound in (0, 1):
        return Answer(_by_regions(question, values or values_of(problem), losing))
    extreme = _extremes(problem, values, losing)
    if question is None:
        return _number(extreme(False), extreme(False))
    if not question.sign:
        return _number(extreme(False), extreme(True))
    return _compared(question, extreme(question.sign in ("<", "<=")))


def _may_get_stuck(problem: Problem) -> bool:
    """There a play meets neither a formula nor its negation."""
    if not problem.stuck or not problem.game.initial:
        return False
    arena = problem.working
    graph = Graph(arena, arena.edges_of(EVEN))
    return bool(
        graph.reachable(problem.at_start(problem.game.initial), arena.vertices) & problem.stuck
    )


def _extremes(problem: Problem, values: Values | None, losing: bool) -> Callable[[bool], Bounds]:
    """The least probability over the initial vertices, or with True the greatest."""
    initial = problem.game.initial
    assert initial
    if not (values and values.solutions) and (deadline := deadline_of(problem)):
        return (
            (deadline.of_losing if losing else deadline).extremes(problem.game, initial).__getitem__
        )
    known = values or values_of(problem)
    start, chances = (
        known.problem.at_start(initial),
        known.of_losing if losing else known.of_winning,
    )

    def extreme(greatest: bool) -> Bounds:
        found = (chances.greatest if greatest else chances.least)(start)
        assert found
        return found

    return extreme


def _by_regions(question: Question, values: Values, losing: bool) -> bool:
    problem, sign = values.problem, question.sign
    assert problem.game.initial
    if question.bound == (0 if sign in (">=", "<") else 1):
        return sign in (">=", "<=")
    start = problem.at_start(problem.game.initial)
    at_bound = start & values.sure if question.bound != losing else start - values.positive
    return at_bound == start if sign in (">=", "<=") else not at_bound


def _number(least: Bounds, greatest: Bounds) -> Answer:
    warnings = tuple(
        f"the probability is {bounds}; it could not be narrowed to a relative {PRECISION:g}"
        for bounds in dict.fromkeys((least, greatest))
        if not bounds.tight
    )
    alike = greatest.lower <= least.upper
    result = least.value if alike else (least.value, greatest.value)
    return Answer(result, least.lower, greatest.upper, warnings)


def _compared(question: Question, bounds: Bounds) -> Answer:
    assert question.sign and question.bound is not None
    compare, bound = _COMPARISONS[question.sign], question.bound
    if not bounds.lower <= bound <= bounds.upper:
        return Answer(compare(bounds.lower, bound), *bounds)
    warning = (
        f"the probability lies between {bounds.lower!r} and {bounds.upper!r}, "
        f"and is counted as equal to the bound {float(bound)!r}"
    )
    return Answer(compare(bound, bound), *bounds, (warning,))
