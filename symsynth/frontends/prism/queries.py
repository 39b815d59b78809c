"""Predicates, objectives and properties in PRISM's syntax."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial
from types import MappingProxyType
from typing import NamedTuple

from symsynth.base import limits
from symsynth.base.caller import worded
from symsynth.expressions.flaws import edges_where, vertices_where
from symsynth.expressions.scope import Scope
from symsynth.expressions.source import Source
from symsynth.expressions.syntax import Node
from symsynth.frontends.prism.expressions import FUNCTIONS, PrismEvaluator
from symsynth.frontends.prism.operators import Filter, Measure, Operator, read_operator
from symsynth.frontends.prism.parser import parse_expression
from symsynth.frontends.prism.paths import Path, is_temporal, parse_path
from symsynth.frontends.prism.tokens import Cursor, UnsupportedError, one_line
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


class Statement(NamedTuple):
    """A property or a bare path formula, parsed. `others` reads the named ones of its file."""

    language: PrismLanguage
    name: str | None
    text: str
    path: Path
    others: Mapping[str, Callable[[], Statement]] = MappingProxyType({})

    @property
    def node(self) -> Node:
        return self.path.whole.node

    @property
    def operator(self) -> Operator | None:
        """The one that is all of it, if there is one."""
        read = self.language.operator(self.node) if self.node.op == "operator" else None
        return read if isinstance(read, Operator) else None

    def is_compound(self, node: Node) -> bool:
        """Whether a part of it has an operator in it, or the name of another property."""
        return any(
            each.op == "operator" or (each.op == "name" and each.value in self.others)
            for each in node.walk()
        )

    @property
    def asks_to_win(self) -> bool:
        """Whether it is about the best chance of meeting one path formula."""
        if operator := self.operator:
            return operator.measure == Measure.PROBABILITY and operator.is_about_the_best
        return is_temporal(self.node)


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
        return self.winning(arena, self.statement(Source(origin, text)), lambda node: node)

    def statement(self, source: Source) -> Statement:
        cursor = Cursor.over(source)
        name, tokens = cursor.name(), list(cursor.tokens[cursor.at :])
        while tokens and tokens[-1].text == ";":
            tokens.pop()
        for token in tokens:
            if token.text == ";":
                raise source.error(
                    "these are several properties; give each on its own", token.start
                )
        path = parse_path(Cursor(source, tokens, cursor.end), self._declared)
        return Statement(self, name, one_line(source, tokens[0].start, tokens[-1].end), path)

    @property
    def _declared(self) -> set[str]:
        return self.evaluator.scope.variables | self.evaluator.scope.definitions.keys()

    def operator(self, node: Node) -> Operator | Filter:
        read = read_operator(node, self._declared)
        if isinstance(read, Operator) and self.model_type != "dtmc":
            letter = read.at.value
            if not read.sign and not read.optimum:
                raise read.at.error(
                    f"where there are choices, '{letter}=?' has no one value; "
                    f"write {letter}max=? or {letter}min=?"
                )
        elif isinstance(read, Operator):
            read = read._replace(optimum=read.optimum * (not read.sign))
        return read

    def winning(self, arena: Arena, statement: Statement, plain: Callable[[Node], Node]) -> Query:
        """For one that `asks_to_win`. `plain` puts sets in the place of nested operators."""
        asked = statement.operator
        if not statement.asks_to_win:
            raise only_a_value(statement)
        if not asked:
            return Query(self.objectives(arena, statement.path.mapped(plain), negated=False))
        assert asked.path
        path, negated = asked.path.mapped(plain), asked.wants_less
        coalition, of_every_strategy = self.coalition(arena, asked)
        opposite = partial(self.objectives, arena, path, not negated) if of_every_strategy else None
        if opposite and self.model_type == "mdp":
            warnings.warn(_EVERY_STRATEGY, EveryStrategyWarning, stacklevel=2)
        bound = self.bound(asked)
        question = Question(statement.text, statement.name, negated, asked.sign, bound, opposite)
        positive = _QUALITATIVE.get((asked.sign, bound))
        return Query(self.objectives(arena, path, negated), positive, coalition, question)

    def coalition(self, arena: Arena, asked: Operator) -> tuple[tuple[str, ...] | None, bool]:
        """The players that an operator names, and whether its bound is about every strategy."""
        coalition = asked.coalition
        if self.model_type == "smg":
            if coalition is None and not (self.has_coalition or arena.of(ODD)):
                return None if asked.sign else ("*",), not asked.optimum
        elif coalition in (None, (), ("*",)):
            return None, self.model_type == "mdp" and not (coalition or asked.optimum)
        return coalition, False

    def objectives(self, arena: Arena, path: Path, negated: bool) -> tuple[Objective, ...]:
        named = [(path.whole.node, f"!({path.whole.text})")] if negated else path.conjuncts
        with self.evaluator.reading(arena):
            return tuple(
                objective_of(self.evaluator, arena, node, text, text, negated=negated)
                for node, text in named
            )

    def constant(self, node: Node) -> Fraction:
        with limits.deep_recursion():
            for each in node.walk():
                if each.op == "operator":
                    raise each.error("expected a constant, but this is an operator")
            self.evaluator.scope.check(node)
            value = self.evaluator.constant(node)
        if isinstance(value, bool):
            raise node.error("expected a number, but this is a condition")
        return Fraction(value)

    def bound(self, asked: Operator) -> Fraction | None:
        if asked.bound is None:
            return None
        bound = self.constant(asked.bound)
        if asked.measure in (Measure.PROBABILITY, Measure.SHARE) and not 0 <= bound <= 1:
            raise asked.bound.error("a bound on a probability is a number from 0 to 1")
        return bound


def only_a_value(statement: Statement) -> UnsupportedError:
    """The error for one who wants a template of it."""
    operator = statement.operator
    if operator and not operator.is_about_the_best:
        reason = "this asks about every strategy, but a template is for the best ones"
    else:
        reason = "this property has only a value, and no template"
    hints = (
        f"{worded('symsynth.probabilities', 'symsynth probability')} gives its value",
        "there are templates for a path formula, for P and S, and for R with F, Fc, C or S",
    )
    return UnsupportedError("\n".join([reason, *hints]), statement.node.place)
