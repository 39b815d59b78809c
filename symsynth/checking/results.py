"""The result that PRISM gives for a whole property: that at the initial states."""

from __future__ import annotations

from math import inf

from symsynth.base.limits import deep_recursion
from symsynth.checking.checker import Checker, is_number
from symsynth.checking.numbers import Numbers
from symsynth.criteria.cost_figures import Costs
from symsynth.criteria.cost_game import Kind
from symsynth.frontends.prism.operators import Filter, Operator
from symsynth.frontends.prism.queries import Statement
from symsynth.model.game import GameModel, Question
from symsynth.model.result import Result
from symsynth.numerics.bounds import Estimate, TooDearError
from symsynth.probability.questions import NO_RESULT, Answer, against_bound, ranging


def result_of(game: GameModel, statement: Statement) -> Answer:
    """A condition must hold at all of them. Numbers that differ give the least and the greatest."""
    remarks: list[str] = []
    with deep_recursion():
        found = _result(Checker(game, statement, remarks.append), statement)
    return found._replace(warnings=(*dict.fromkeys(remarks), *found.warnings))


def _result(checker: Checker, statement: Statement) -> Answer:
    node, initial = statement.node, checker.game.initial
    assert initial
    asked = checker.language.operator(node) if node.op == "operator" else None
    if isinstance(asked, Filter) and asked.operation == "range":
        least, greatest = _extremes(checker.numbers(asked.subject, checker.states_of(asked)))
        return ranging(least, greatest)._replace(result=(least.value, greatest.value))
    if isinstance(asked, Operator) and asked.sign:
        holds, numbers = checker.bounded(asked, initial)
        deciding = (
            numbers.extreme("max" if asked.wants_less else "min").estimate() if numbers else ()
        )
        return Answer(holds == initial, *deciding)
    found = checker.value(node, initial)
    if not is_number(found):
        return Answer(checker.condition(node, initial) == initial)
    answer = ranging(*_extremes(checker.numbers(node, initial)))
    return answer._replace(result=found) if isinstance(found, int) else answer


def _extremes(numbers: Numbers) -> list[Estimate]:
    return [numbers.extreme(name).estimate() for name in ("min", "max")]


def reward_result(question: Question, result: Result) -> Answer:
    """That of an R or S operator that has been solved, under the result's faults."""
    problem, costs = result.problem, result.figures_of(Costs)
    if not (initial := problem.game.initial) or not costs:
        return Answer(None)
    if question.answer:
        return Answer(None) if problem.faults.edges else Answer(*question.answer)
    won = initial & problem.visible(result.region)
    must_arrive = costs.kind == Kind.TOTAL and "summed" not in result.criterion.options
    if won != initial and not must_arrive:
        return Answer(None, warnings=(NO_RESULT,))
    # What cannot arrive almost surely costs infinitely much.
    found = (costs.extremes_among(won) if won else []) + [Estimate(inf, inf)] * (won != initial)
    if not question.sign:
        return ranging(found[0], found[-1])

    def deciding(exact: bool) -> Estimate:
        if exact:
            raise TooDearError
        return found[-1 if question.sign in ("<", "<=") else 0]

    return against_bound(question, deciding)
