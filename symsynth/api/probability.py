"""Values alone, with no template."""

from __future__ import annotations

import warnings
from typing import Any, NamedTuple

from symsynth.api.game import Game
from symsynth.api.objectives import ObjectiveLike, Objectives, resolve, statement_of
from symsynth.api.properties import Properties, Property
from symsynth.base.turns import in_turn
from symsynth.errors import InputError, LimitError
from symsynth.model.problem import Problem
from symsynth.numerics.bounds import Estimate
from symsynth.probability.questions import Answer, answer


class Probability(NamedTuple):
    """`result` is a number, or for a PRISM property with a bound a truth value. Where a property's
    initial states differ, it is the least and the greatest number. The value lies between
    `lower` and `upper`, which are None where it was not needed. A reward may be `math.inf`.
    """

    name: str | None
    property: str
    result: float | bool | tuple[float, float] | None = None
    lower: float | None = None
    upper: float | None = None
    unsupported: str | None = None
    warnings: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        named = {"name": self.name, "property": self.property}
        if self.unsupported:
            return named | {"unsupported": self.unsupported}
        return named | self._answer().to_json()

    def __str__(self) -> str:
        words = f"skipped; {self.unsupported}" if self.unsupported else self._words()
        return ": ".join(filter(None, (self.name, self.property, words)))

    def _answer(self) -> Answer:
        return Answer(self.result, self.lower, self.upper, self.warnings)

    def _words(self) -> str:
        return self._answer().words()


class _Quantity(Probability):
    """One whose number need not be a probability."""

    __slots__ = ()

    def _words(self) -> str:
        return self._answer().words(Estimate)


@in_turn
def probabilities(
    game: Game, objectives: Objectives | Properties | None = None
) -> list[Probability]:
    """The best chance of winning from the initial vertices, by default for the game's objectives.

    Each PRISM property gets a result of its own, and other objectives one together. A property of
    a file that cannot be answered does not stop the others.
    """
    if not game._model.initial:
        raise InputError(
            f"{game._model.name} has no initial vertex to give a probability for; "
            "an optimal solution has the value of every vertex"
        )
    if objectives is None:
        return [_answered(game, None)]
    if isinstance(objectives, ObjectiveLike):
        return [_result(game, objectives)]
    items: list[Any] = list(objectives)
    if all(isinstance(item, Property) for item in items):
        return [_answered_or_skipped(game, item) for item in items]
    formulas = [item for item in items if not _is_property(game, item)]
    results = [_result(game, item) for item in items if item not in formulas]
    return results + ([_answered(game, formulas)] if formulas else [])


def _is_property(game: Game, item: object) -> bool:
    statement = statement_of(game._model, item)
    return bool(statement and (statement.operator or not statement.asks_to_win))


def _result(game: Game, item: ObjectiveLike) -> Probability:
    statement = statement_of(game._model, item)
    if statement is None or statement.asks_to_win:
        return _answered(game, item)
    from symsynth.checking.results import result_of

    result, lower, upper, remarks = result_of(game._model, statement)
    return _Quantity(statement.name, statement.text, result, lower, upper, None, remarks)


def _answered_or_skipped(game: Game, item: Property) -> Probability:
    try:
        return _result(game, item)
    except (InputError, LimitError) as error:
        return Probability(item.name, item.text, unsupported=error.message.partition("\n")[0])


def _answered(game: Game, objectives: Objectives | None) -> Probability:
    from symsynth.frontends.prism.queries import EveryStrategyWarning

    # That warning is about the template. The result is PRISM's own.
    with warnings.catch_warnings(action="ignore", category=EveryStrategyWarning):
        request = resolve(game._model, objectives)
    model, resolved, _, question = request
    if question and question.opposite and model.players and model.coalition is None:
        request = request._replace(game=model.with_coalition(["*"]))
    request.game.require_coalition()
    if question and question.options:
        from symsynth.checking.results import reward_result

        found = reward_result(question, request.criterion().solve(request.problem()))
        return _Quantity(question.name, question.text, *found[:3], None, found.warnings)
    if not resolved:
        Problem(model, ()).require_objectives()
    result, lower, upper, remarks = answer(question, request.game, resolved)
    if question:
        return Probability(question.name, question.text, result, lower, upper, None, remarks)
    names = ", ".join(each.name for each in resolved if each.name != each.text)
    text = " & ".join(f"({each.text})" if len(resolved) > 1 else each.text for each in resolved)
    return Probability(names or None, text, result, lower, upper, None, remarks)
