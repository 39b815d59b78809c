"""Predicates, objectives and qualitative properties in PRISM's syntax."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fractions import Fraction

from symsynth.expressions.flaws import edges_where, vertices_where
from symsynth.expressions.scope import Scope
from symsynth.expressions.source import Source
from symsynth.expressions.syntax import Node
from symsynth.frontends.prism.expressions import FUNCTIONS, PrismEvaluator
from symsynth.frontends.prism.parser import ANSWERABLE, parse_expression, parse_path
from symsynth.model.arena import Arena
from symsynth.model.game import Query
from symsynth.model.objectives import Kind, Objective
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.space import Space

_COALITION = r"(?:<<(?P<players>[^<>]*)>>\s*)?"
_PROPERTY = re.compile(
    rf'\s*(?:"(?P<name>[^"]*)"\s*:\s*)?{_COALITION}(?P<operator>P(?:max|min)?)\s*'
    r"(?P<sign>>=|<=|[<>≥≤])\s*(?P<bound>\d{0,30}\.?\d{1,30})\s*\[(?P<path>.*)\]\s*;?\s*",
    re.DOTALL,
)
_OTHER_PROPERTY = re.compile(
    rf'\s*(?:"[^"]*"\s*:\s*)?{_COALITION}(?P<operator>[PRS](?:m[axin]{{2}})*\s*[=<>{{]|[EA]\s*\[|'
    r"(?:filter|multi)\s*\()|\s*<<"
)
# Each qualitative bound: whether a positive chance is enough, and whether the path is negated.
_BOUNDS: dict[tuple[str, Fraction | int], tuple[bool, bool]] = {
    (">=", 1): (False, False),
    (">", 0): (True, False),
    ("<=", 0): (False, True),
    ("<", 1): (True, True),
}
_DUALS = str.maketrans("GF", "FG")


class PrismLanguage:
    def __init__(self, evaluator: PrismEvaluator) -> None:
        self.evaluator = evaluator

    @classmethod
    def over(cls, space: Space) -> PrismLanguage:
        """For a model of which only the variables are known."""
        scope = Scope(FUNCTIONS)
        scope.variables.update(space.variables)
        evaluator = PrismEvaluator(space.manager, scope)
        evaluator.space = space
        return cls(evaluator)

    def vertices(self, arena: Arena, text: str, origin: str) -> VertexSet:
        return vertices_where(self.evaluator, arena, parse_expression(Source(origin, text)))

    def edges(self, arena: Arena, among: EdgeSet, text: str, origin: str) -> EdgeSet:
        return edges_where(self.evaluator, arena, among, parse_expression(Source(origin, text)))

    def query(self, arena: Arena, text: str, origin: str) -> Query:
        return self.query_at(arena, Source(origin, text))

    def query_at(self, arena: Arena, source: Source) -> Query:
        match = _PROPERTY.fullmatch(source.text, source.start, source.end)
        if not match:
            if other := _OTHER_PROPERTY.match(source.text, source.start, source.end):
                message = f"this is no qualitative property that can be answered\n{ANSWERABLE}"
                raise source.error(message, max(source.start, other.start("operator")))
            return Query(self._objectives(arena, source, negated=False))
        bound = match["sign"].replace("≥", ">=").replace("≤", "<="), Fraction(match["bound"])
        if bound not in _BOUNDS:
            message = f"this bound makes the property quantitative, or trivial\n{ANSWERABLE}"
            raise source.error(message, match.start("sign"))
        positive, negated = _BOUNDS[bound]
        if match["operator"] == ("Pmax" if negated else "Pmin"):
            message = "this asks about every strategy, but a template is for the best ones"
            raise source.error(message, match.start("operator"))
        path = source.part(*match.span("path"))
        players = (
            None if match["players"] is None else tuple(re.findall(r"[^\s,]+", match["players"]))
        )
        return Query(self._objectives(arena, path, negated), positive, players)

    def _objectives(self, arena: Arena, source: Source, negated: bool) -> tuple[Objective, ...]:
        formula = parse_path(source)
        parts = list(_conjuncts(formula))
        if negated and len(parts) > 1:
            raise formula.error(f"avoiding a conjunction is a disjunction\n{ANSWERABLE}")
        objectives = []
        for node in parts:
            operators, text = "", _text_from(source, node.offset)
            while node.op == "temporal":
                operators, node = operators + node.value, node.args[0]
            if not operators:
                raise node.error("an objective starts with F, G, G F or F G")
            operators = re.sub(r"(.)\1+", r"\1", operators)[-2:]
            target = vertices_where(self.evaluator, arena, node)
            if negated:
                operators, target = operators.translate(_DUALS), arena.vertices - target
                text = f"!({text})"
            objectives.append(Objective.on_set(text, Kind(operators), target))
        return tuple(objectives)


def _text_from(source: Source, start: int) -> str:
    """A temporal operator reaches to the end, or to the parenthesis that closes around it."""
    end, depth = start, 0
    while end < source.end and (depth := depth + {"(": 1, ")": -1}.get(source.text[end], 0)) >= 0:
        end += 1
    return " ".join(source.text[start:end].split())


def _conjuncts(node: Node) -> Iterator[Node]:
    if node.op == "and":
        for arg in node.args:
            yield from _conjuncts(arg)
    else:
        yield node
