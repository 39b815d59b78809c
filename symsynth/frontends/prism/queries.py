"""Predicates, objectives and properties in PRISM's syntax."""

from __future__ import annotations

import warnings
from fractions import Fraction
from functools import partial

from symsynth.base import limits
from symsynth.expressions.flaws import edges_where, vertices_where
from symsynth.expressions.scope import Scope
from symsynth.expressions.source import Source
from symsynth.expressions.syntax import Node
from symsynth.frontends.prism.expressions import FUNCTIONS, PrismEvaluator
from symsynth.frontends.prism.operators import (
    Probability,
    UnsupportedError,
    read_name,
    read_probability,
)
from symsynth.frontends.prism.parser import parse_expression
from symsynth.frontends.prism.paths import Path, is_temporal, parse_path
from symsynth.frontends.prism.tokens import Cursor, one_line
from symsynth.model.arena import ODD, Arena
from symsynth.model.game import Query, Question
from symsynth.model.objectives import Objective
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.space import Space
from symsynth.temporal.reading import objective_of

# The bounds that the regions answer, and whether a positive chance is enough for them.
_QUALITATIVE: dict[tuple[str | None, Fraction | int | None], bool] = {
    (">=", 1): False,
    (">", 0): True,
    ("<=", 0): False,
    ("<", 1): True,
}
_EVERY_STRATEGY = (
    "on an MDP, PRISM reads a bound on P as being about every strategy; the regions and the "
    "template say what some strategy achieves, which PRISM writes as <<*>> P…"
)


class EveryStrategyWarning(UserWarning):
    """A property's result is about every strategy, but its template is for the best ones."""


class PrismLanguage:
    """`has_coalition` says if the user gave one."""

    def __init__(
        self, evaluator: PrismEvaluator, model_type: str, has_coalition: bool = True
    ) -> None:
        self.evaluator = evaluator
        self.model_type = model_type
        self.has_coalition = has_coalition

    @classmethod
    def over(cls, space: Space, model_type: str) -> PrismLanguage:
        """For a model of which only the variables are known."""
        scope = Scope(FUNCTIONS)
        scope.variables.update(space.variables)
        evaluator = PrismEvaluator(space.manager, scope)
        evaluator.space = space
        return cls(evaluator, model_type)

    def nested(self) -> PrismLanguage:
        """The same language, in a scope that may get further names."""
        evaluator = PrismEvaluator(self.evaluator.manager, self.evaluator.scope.nested())
        evaluator.space = self.evaluator.space
        return PrismLanguage(evaluator, self.model_type, self.has_coalition)

    def vertices(self, arena: Arena, text: str, origin: str) -> VertexSet:
        with self.evaluator.reading(arena):
            return vertices_where(self.evaluator, arena, parse_expression(Source(origin, text)))

    def edges(self, arena: Arena, among: EdgeSet, text: str, origin: str) -> EdgeSet:
        with self.evaluator.reading(arena):
            return edges_where(self.evaluator, arena, among, parse_expression(Source(origin, text)))

    def query(self, arena: Arena, text: str, origin: str) -> Query:
        return self.query_at(arena, Source(origin, text))

    def query_at(self, arena: Arena, source: Source) -> Query:
        cursor = Cursor.over(source)
        name, tokens = read_name(cursor), list(cursor.tokens[cursor.at :])
        while tokens and tokens[-1].text == ";":
            tokens.pop()
        for token in tokens:
            if token.text == ";":
                raise source.error(
                    "these are several properties; give each on its own", token.start
                )
        if probability := read_probability(Cursor(source, tokens, cursor.end)):
            text = one_line(source, tokens[0].start, tokens[-1].end)
            return self._answering(arena, probability, text, name)
        path = self._path(Cursor(source, tokens, cursor.end))
        if not is_temporal(path.whole.node):
            raise UnsupportedError(
                "this expression has no P operator and no temporal operator\n"
                "an objective is a path formula, as in G F done",
                source.place(tokens[0].start),
            )
        return Query(self._objectives(arena, path, negated=False))

    def _path(self, cursor: Cursor) -> Path:
        scope = self.evaluator.scope
        return parse_path(cursor, scope.variables | scope.definitions.keys())

    def _objectives(self, arena: Arena, path: Path, negated: bool) -> tuple[Objective, ...]:
        named = [(path.whole.node, f"!({path.whole.text})")] if negated else path.conjuncts
        with self.evaluator.reading(arena):
            return tuple(
                objective_of(self.evaluator, arena, node, text, text, negated=negated)
                for node, text in named
            )

    def _answering(self, arena: Arena, asked: Probability, text: str, name: str | None) -> Query:
        source, sign, model_type = asked.path.source, asked.sign, self.model_type
        negated = sign in ("<", "<=") if sign else asked.optimum == "min"
        if model_type != "dtmc" and not sign and not asked.optimum:
            message = "where there are choices, 'P=?' has no one value; write Pmax=? or Pmin=?"
            raise source.error(message, asked.offset)
        if model_type != "dtmc" and asked.optimum == ("max" if negated else "min"):
            message = "this asks about every strategy, but a template is for the best ones"
            raise source.error(message, asked.offset)
        bound = self._bound(asked.bound) if asked.bound else None
        path = self._path(asked.path)
        objectives = self._objectives(arena, path, negated)

        coalition, of_every_strategy = asked.coalition, False
        if model_type == "smg":
            if coalition is None and not (self.has_coalition or arena.of(ODD)):
                coalition, of_every_strategy = None if sign else ("*",), not asked.optimum
        elif coalition in (None, (), ("*",)):
            coalition = None
            of_every_strategy = model_type == "mdp" and not (asked.coalition or asked.optimum)
            if of_every_strategy:
                warnings.warn(_EVERY_STRATEGY, EveryStrategyWarning, stacklevel=2)
        opposite = partial(self._objectives, arena, path, not negated)
        question = Question(
            text, name, negated, sign, bound, opposite if of_every_strategy else None
        )
        return Query(objectives, _QUALITATIVE.get((sign, bound)), coalition, question)

    def _bound(self, node: Node) -> Fraction:
        with limits.deep_recursion():
            self.evaluator.scope.check(node)
            bound = self.evaluator.constant(node)
        if isinstance(bound, bool) or not 0 <= bound <= 1:
            raise node.error("a bound on a probability is a number from 0 to 1")
        return Fraction(bound)
