"""Objectives as Python objects, and how they and their texts are resolved against a game."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from symsynth.api.automata import Automaton
from symsynth.api.properties import Property
from symsynth.api.selection import SetLike, throughout, vertex_set
from symsynth.criteria.choosing import criterion_for
from symsynth.errors import InputError, did_you_mean
from symsynth.expressions.source import Source
from symsynth.frontends.graph import sets_by_key
from symsynth.model import objectives as model
from symsynth.model.game import GameModel, Query, Question
from symsynth.model.notation import PRISM_SYNTAX
from symsynth.model.objectives import Kind
from symsynth.model.problem import Problem
from symsynth.model.result import Criterion
from symsynth.model.sets import VertexSet

if TYPE_CHECKING:
    from symsynth.frontends.prism.queries import Statement

_NAME_WIDTH = 40


@dataclass(frozen=True, eq=False)
class _OnSet:
    """`target` is an expression, a vertex set, or a function of the game's dd manager."""

    target: SetLike
    name: str | None = None
    _kind: ClassVar[Kind]

    def _resolve(self, game: GameModel) -> model.Objective:
        target = _with_helpers(throughout(game, self.target, "<objective>"), game)
        shown = self.target
        if not isinstance(shown, str):
            shown = (target & game.arena.states).predicate(_NAME_WIDTH)
        text = f"{self._kind} {shown}"
        return model.Objective.on_set(self.name or text, self._kind, target, text)


class Safety(_OnSet):
    """G target: never leave it."""

    _kind = Kind.SAFETY


class Reachability(_OnSet):
    """F target: visit it."""

    _kind = Kind.REACHABILITY


class Buchi(_OnSet):
    """GF target: visit it infinitely often."""

    _kind = Kind.BUCHI


class CoBuchi(_OnSet):
    """FG target: stay in it from some point on."""

    _kind = Kind.COBUCHI


@dataclass(frozen=True, eq=False)
class Parity:
    """The least priority seen infinitely often must be even; with `maximum`, the greatest.

    `priorities` is an integer expression, a mapping from priorities to sets, a list of sets with
    that of priority 0 first, or for a game from a graph a list with each vertex's priority.
    """

    priorities: str | Mapping[int, SetLike] | Sequence[SetLike] | Sequence[int]
    maximum: bool = False
    name: str | None = None

    def _resolve(self, game: GameModel) -> model.Objective:
        arena, text = game.arena, f"parity {'max' if self.maximum else 'min'}"
        if isinstance(self.priorities, str):
            query = game.language.query(arena, f"{text} {self.priorities}", "<objective>")
            return query.objectives[0]._replace(name=self.name or query.objectives[0].name)
        levels, seen = {}, arena.nothing
        for priority, where in self._sets(game).items():
            if not isinstance(priority, Integral) or int(priority) < 0:
                raise InputError(
                    f"a priority must be an integer and not negative, not {priority!r}"
                )
            members = levels[int(priority)] = _with_helpers(
                vertex_set(game, where, "<priority>"), game
            )
            if twice := members & seen & arena.states:
                raise InputError(f"{arena.show(twice.pick())} has two priorities")
            seen |= members
        if missing := arena.states - seen:
            raise InputError(f"{arena.show(missing.pick())} has no priority")
        return model.Objective.parity(self.name or text, arena, levels, self.maximum, text)

    def _sets(self, game: GameModel) -> Mapping[Any, SetLike]:
        if isinstance(self.priorities, Mapping):
            return self.priorities
        given: list[Any] = list(self.priorities)
        if not all(isinstance(each, Integral) for each in given):
            return dict(enumerate(given))
        arena = game.arena
        if len(arena.space.cells) != 1 or len(given) != arena.vertices.count():
            raise InputError(
                "a list of priorities needs a game from a graph, and one for each vertex"
            )
        return sets_by_key(arena, sorted(arena.vertices.points()), given)


ObjectiveLike = str | Safety | Reachability | Buchi | CoBuchi | Parity | Property | Automaton
Objectives = ObjectiveLike | Iterable[ObjectiveLike]


class Request(NamedTuple):
    """A PRISM property may change the game's coalition, and may ask for a criterion."""

    game: GameModel
    objectives: list[model.Objective]
    positive: bool | None
    question: Question | None

    def options(self) -> dict[str, Any]:
        """What a property asks for. One that the regions do not answer: the best probability."""
        if self.question and self.positive is None:
            return self.question.options or {"optimal": True}
        return {"positive": True} if self.positive else {}

    def criterion(self, **options: Any) -> Criterion:
        return criterion_for(**options | self.options()).answering(self.question)

    def problem(self) -> Problem:
        """Ready to be solved."""
        self.game.require_coalition()
        problem = Problem(self.game, self.objectives)
        problem.require_objectives()
        return problem


def _with_helpers(vertices: VertexSet, game: GameModel) -> VertexSet:
    """A choice is in a set whenever its state is."""
    return game.arena.vertices & game.arena.set(game.arena.choices.with_helpers(vertices.bdd))


def resolve(game: GameModel, given: Objectives | Iterable[ObjectiveLike | Query] | None) -> Request:
    """None stands for all of the game's objectives. A specification always keeps its own."""
    items: Any = [game.asked] if given is None else given
    items = (
        [items] if isinstance(items, ObjectiveLike) or not isinstance(items, Iterable) else items
    )
    queries = [_query(game, item) for item in items]
    criteria = {query.positive for query in queries} - {None}
    games = [game.with_coalition(q.coalition) for q in queries if q.coalition is not None]
    coalitions = {each.coalition for each in (game, *games)} - {None}
    if len(criteria) > 1:
        raise InputError("the properties of a conjunction must all be P>=1, or all be P>0")
    if len(coalitions) > 1:
        shown = " and ".join(sorted(f"<<{','.join(each or ())}>>" for each in coalitions))
        raise InputError(f"different coalitions are asked for: {shown}")
    kept = game.objectives if game.is_specification else ()
    objectives = model.distinct([*kept, *(each for query in queries for each in query.objectives)])
    questions = [query.question for query in queries if query.question]
    if len(queries) > 1 and any(query.question and query.positive is None for query in queries):
        raise InputError("a property that asks for a number cannot be joined with others")
    question = questions[0] if questions and len(queries) == 1 else None
    game = games[0] if games else game
    if costs := {name: cost for query in queries for name, cost in query.costs.items()}:
        game = replace(game, costs={**game.costs, **costs})
    return Request(game, objectives, next(iter(criteria), None), question)


def problem_for(
    game: GameModel, objectives: Objectives | None, positive: bool
) -> tuple[Problem, bool]:
    """A problem that is ready to be solved, and whether for positive winning."""
    request = resolve(game, objectives)
    return request.problem(), request.criterion(positive=positive).positive


def _query(game: GameModel, item: object) -> Query:
    if isinstance(item, Query):
        return item
    if statement := statement_of(game, item):
        from symsynth.checking.queries import query_for

        return query_for(game, statement, warnings.warn)
    if isinstance(item, Automaton):
        return item._query(game)
    if isinstance(item, _OnSet | Parity):
        return Query((item._resolve(game),))
    if not isinstance(item, str):
        raise InputError(
            "an objective is a name, a text such as 'GF x == 0', or a "
            f"Buchi or the like; not {item!r:.60}"
        )
    known = {objective.name: objective for objective in game.objectives}
    name = item.strip()
    if name in known:
        return Query((known[name],))
    if family := [each for each in game.objectives if each.name.startswith(f"{name}[")]:
        return Query(tuple(family))
    stem = re.sub(r"(\[[^][]*\])*$", "", name)
    if stem.isidentifier() and not _is_formula(game, stem):
        hint = did_you_mean(name, known) or "; one can also be written out, as in 'GF EXPRESSION'"
        raise InputError(f"{game.name} has no objective '{name}'{hint}")
    return game.language.query(game.arena, item, "<objective>")


def statement_of(game: GameModel, item: object) -> Statement | None:
    """A property or a formula in PRISM's syntax, parsed; None for any other kind of objective."""
    if isinstance(item, Property):
        return item._statement(game)
    if not isinstance(item, str) or game.arena.notation.syntax != PRISM_SYNTAX:
        return None
    from symsynth.frontends.prism.queries import PrismLanguage

    is_name = item.strip() in (objective.name for objective in game.objectives)
    if is_name or not isinstance(game.language, PrismLanguage):
        return None
    return game.language.statement(Source("<objective>", item))


def _is_formula(game: GameModel, word: str) -> bool:
    """A condition alone is one, about the first vertex. An operator alone gets a syntax error."""
    known = (*game.arena.space.variables, "true", "false", "G", "F", "GF", "FG")
    return word in known or word in game.terms()
