"""Parses the game language into declarations."""

from __future__ import annotations

from functools import cache
from typing import Any, NamedTuple

from symsynth.expressions.parsing import ExpressionBuilder, Grammar, joining, node
from symsynth.expressions.source import Source
from symsynth.expressions.syntax import Definition, Node
from symsynth.model.arena import Owner
from symsynth.model.objectives import Kind

_HINTS = (
    (r"^[^#]*(//|/\*)", "a comment starts with '#'; '/' divides and rounds down"),
    (r":=|<-\s", "write an effect as x' = value, and a definition with '='"),
    (r"^\s*(module|mdp|smg|dtmc|formula|label)\b", "for a PRISM model, use --format prism"),
    (r"^\s*parity\s+\d", "for a PGSolver file, use --format pgsolver"),
    (
        r"\b(forall|exists|count|sum)\s+\w+\s+in\b|[∀∃]",
        "a quantifier takes parentheses, as in forall(i in 0..N-1: a[i])",
    ),
    (r"\d\.\d", "numbers are integers; a random block needs no probabilities"),
    (r":\s*\[[^\]]*\.\.", "write a range without brackets, as in 0..N-1"),
    (r":\s*int\b", "give an integer its range, as in 0..N-1"),
    (r"\bif\b", "write a choice as condition ? a : b"),
    (r"<->", "write 'if and only if' as <=>"),
    (r"<>|/=", "write 'not equal' as !="),
    (r"\w\s*<=?\s*\w+\s*<=?\s*\w", "comparisons do not chain; write a < b & b < c, or b in a..c"),
    (r"\+=|-=|\+\+", "write an effect as x' = x + 1"),
    (r"\^|\*\*", "there is no power operator; for 'exclusive or' write !="),
    (r"^\s*[^:{]*(->|→)", "a move starts with its name, as in go: guard -> effect;"),
)
_BINDERS = ("forall", "exists", "count", "sum")


class Constant(NamedTuple):
    name: Node
    value: Node | None


class Variables(NamedTuple):
    """`type` is empty for bool, a list of symbols for an enumeration, or two bounds."""

    names_and_lengths: list[tuple[Node, Node | None]]
    type: list[Any]


class Restriction(NamedTuple):
    keyword: Node
    condition: Node


class Goal(NamedTuple):
    kind: Kind
    maximum: bool
    argument: Node
    start: int


class NamedGoal(NamedTuple):
    name: Node
    goal: Goal
    text: str


class MoveRule(NamedTuple):
    name: Node
    guard: Node | None
    effect: Node


class Loop(NamedTuple):
    name: Node
    low: Node
    high: Node
    body: list[MoveRule | Loop]


class Block(NamedTuple):
    keyword: Node
    owner: Owner
    when: Node | None
    then: Node | None
    moves: list[MoveRule | Loop]


Declaration = Constant | Variables | Definition | Restriction | NamedGoal | Block


class _Builder(ExpressionBuilder):
    member = joining("member")
    between = joining("between")
    next = joining("next")
    index = joining("index")

    def listed(self, children: list[Any]) -> list[Any]:
        return children

    def only(self, children: list[Any]) -> Any:
        return children[0]

    def over(self, children: list[Any]) -> Node:
        function, binding, body = children
        at = node("name", (), function)
        if function not in _BINDERS:
            raise at.error(f"expected one of {', '.join(_BINDERS)} before a range and ':'")
        if binding.op != "between" or binding.args[0].op != "name":
            raise binding.error(f"write it as {function}(i in a..b: expression)")
        index, low, high = binding.args
        return at.derive("over", (low, high, body), (function.value, index.value))

    def constant(self, children: list[Any]) -> Constant:
        return Constant(*children)

    def variables(self, children: list[Any]) -> Variables:
        return Variables(children[:-1], children[-1])

    def definition(self, children: list[Any]) -> Definition:
        name, parameters, body = children
        names = tuple(parameter.value for parameter in parameters or ())
        if len(set(names)) < len(names):
            raise name.error(f"'{name.value}' has two parameters of one name")
        return Definition(name, names, body)

    def restriction(self, children: list[Any]) -> Restriction:
        return Restriction(self.name(children), children[1])

    def goal(self, children: list[Any]) -> Goal:
        operator = "".join(children[0].split()).replace("□", "G").replace("◇", "F")
        maximum = len(children) == 3 and children[1] == "max"
        return Goal(Kind(operator), maximum, children[-1], children[0].start_pos)

    def objective(self, children: list[Any]) -> NamedGoal:
        name, goal, end = children
        lines = name.source.text[goal.start : end.start_pos].split("\n")
        words = [word for line in lines for word in line.partition("#")[0].split()]
        return NamedGoal(name, goal, " ".join(words))

    def block(self, children: list[Any]) -> Block:
        keyword, when, then, moves = children
        return Block(self.name(children), Owner[keyword.upper()], when, then, moves)

    def move(self, children: list[Any]) -> MoveRule:
        return MoveRule(*children)

    def loop(self, children: list[Any]) -> Loop:
        return Loop(*children)


@cache
def _grammar() -> Grammar:
    return Grammar(__file__, _Builder(), _HINTS)


def parse_spec(source: Source) -> list[Declaration]:
    declarations: list[Declaration] = _grammar().parse(source)
    return declarations


def parse_expression(source: Source) -> Node:
    expression: Node = _grammar().parse(source, "_EXPRESSION")
    return expression


def parse_goal(source: Source) -> Goal:
    goal: Goal = _grammar().parse(source, "_OBJECTIVE")
    return goal
