"""Parses the game language into declarations."""

from __future__ import annotations

import re
from functools import cache
from typing import Any, Generic, NamedTuple, TypeVar

from lark import Token

from symsynth.expressions.parsing import ExpressionBuilder, Grammar, joining, node
from symsynth.expressions.source import Source
from symsynth.expressions.syntax import Definition, Node
from symsynth.frontends.language.tables import plain_characters
from symsynth.model.arena import Owner
from symsynth.model.objectives import Kind

T = TypeVar("T")

_HINTS = (
    (r"‸/\*", "a comment starts with '#' or '//', and ends with its line"),
    (r"^[^#]*\w\s*//\s*\w.*;", "'//' starts a comment; '/' divides and rounds down"),
    (r"\bif\b.*‸|‸(if|else)\b", "for 'if c then a else b', write c ? a : b"),
    (
        r"^\s*var\b[^;]*‸(=|:=|init\b)|\bvar\b[^;]*:[^;]*‸(=|:=|init\b)",
        "give the first value in a declaration of its own, as in var x: 0..3; init x == 0;",
    ),
    (r"(=|')[^;]*‸,", "join the parts with '&', as in x' = 1 & y' = 2"),
    (r"=\s*‸\{", "write a table in square brackets, as in [1, 2]; 'x in T' looks into it"),
    (r"‸'[^']*'", 'a string stands in double quotes, as in "#"'),
    (r'‸"[^"]*$', "a string ends with a double quote, on the same line"),
    (r'^\s*‸["\[]', "a ',' may be missing at the end of the line before"),
    (
        r"\d\s*‸:|(^|[{;])\s*‸[\d.@]|:[^;]*‸@",
        "a weight follows the name of a move, as in slip @ 0.1: skip;",
    ),
    (r"\brandom\s*‸\{", "random { … } is a move's whole effect; join the rest to each outcome"),
    (r":=|<-\s", "write an effect as x' = value, and a definition with '='"),
    (r"^\s*(module|mdp|smg|dtmc|formula|label)\b", "for a PRISM model, use --format prism"),
    (r"^\s*parity\s+\d", "for a PGSolver file, use --format pgsolver"),
    (
        r"\b(forall|exists|count|sum)\s+\w+\s+in\b|[∀∃]",
        "a quantifier takes parentheses, as in forall(i in 0..N-1: a[i])",
    ),
    (r":\s*\[[^\]]*\.\.", "write a range without brackets, as in 0..N-1"),
    (r":\s*int\b", "give an integer its range, as in 0..N-1"),
    (r"<->", "write 'if and only if' as <=>"),
    (r"<>|/=", "write 'not equal' as !="),
    (r"\w\s*<=?\s*\w+\s*<=?\s*\w", "comparisons do not chain; write a < b & b < c, or b in a..c"),
    (r"\+=|-=|\+\+", "write an effect as x' = x + 1"),
    (r"\^|\*\*", "there is no power operator; for 'exclusive or' write !="),
    (r"^\s*[^:{]*(->|→)", "a move starts with its name, as in go: guard -> effect;"),
)
_CODE = re.compile(r'(?:"[^"]*"|(?!//)[^#])*')
_BINDERS = ("forall", "exists", "count", "sum")


class Constant(NamedTuple):
    name: Node
    value: Node | None


class Variables(NamedTuple):
    """`type` is empty for bool, a list of symbols for an enumeration, or two bounds."""

    names_and_sizes: list[list[Node]]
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
    """The `effect` of a move that is up to chance is its outcomes."""

    name: Node
    weight: Node | None
    guard: Node | None
    effect: Node | Moves


class Binding(NamedTuple):
    """The head of a loop, whose domain is as in a quantifier. Several names take a tuple apart."""

    names: list[Node]
    low: Node
    high: Node


class Loop(NamedTuple, Generic[T]):
    binding: Binding
    body: list[T | Loop[T]]


Moves = list[MoveRule | Loop[MoveRule]]


class Block(NamedTuple):
    keyword: Node
    owner: Owner
    when: Node | None
    then: Node | None
    moves: Moves


Declaration = Constant | Variables | Definition | Restriction | NamedGoal | Block


class _Builder(ExpressionBuilder):
    later = joining("later")
    next = joining("next")
    index = joining("index")

    def listed(self, children: list[Any]) -> list[Any]:
        return children

    def only(self, children: list[Any]) -> Any:
        return children[0]

    def string(self, children: list[Token]) -> Node:
        string = node("string", (), children[0])
        inside = slice(string.offset + 1, string.offset + len(children[0]) - 1)
        string.value = plain_characters(string.source.written[inside])
        return string

    def table(self, children: list[Any]) -> Node:
        return node("table", children[1] or (), children[0])

    def tuple(self, children: list[Any]) -> Node:
        first: Node = children[0]
        return first.derive("tuple", [first, *children[1]])

    def span(self, children: list[Node]) -> list[Node]:
        return children

    def elements(self, children: list[Node], is_set: bool = False) -> list[Node]:
        """A domain has two ends. One that is listed keeps it all in the first."""
        whole = children[0]
        return [whole.derive("elements", [whole], is_set), whole.derive("literal", value=0)]

    def set(self, children: list[list[Node]]) -> list[Node]:
        return self.elements([children[0][0].derive("tuple", children[0])], is_set=True)

    def inside(self, children: list[Any]) -> Node:
        value: Node = children[0]
        low, high = children[1]
        if low.op != "elements":
            return value.derive("between", [value, low, high])
        whole = low.args[0]
        if low.value:
            return value.derive("member", [value, *whole.args])
        return value.derive("among", [value, whole])

    def outside(self, children: list[Any]) -> Node:
        inside = self.inside(children)
        return inside.derive("not", [inside])

    def over(self, children: list[Any]) -> Node:
        function, binding, body = children
        at = node("name", (), function)
        if function not in _BINDERS:
            raise at.error(f"expected one of {', '.join(_BINDERS)} before a range and ':'")
        if binding.op not in ("between", "member", "among") or binding.args[0].op != "name":
            raise binding.error(f"write it as {function}(i in a..b: expression)")
        index, *domain = binding.args
        if binding.op != "between":
            domain = self.set([domain]) if binding.op == "member" else self.elements(domain)
        return at.derive("over", (*domain, body), (function.value, index.value))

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
        words = [word for line in lines for word in _CODE.match(line)[0].split()]  # type: ignore[index]
        return NamedGoal(name, goal, " ".join(words))

    def block(self, children: list[Any]) -> Block:
        keyword, when, then, moves = children
        return Block(self.name(children), Owner[keyword.upper()], when, then, moves)

    def move(self, children: list[Any]) -> MoveRule:
        return MoveRule(*children)

    def binding(self, children: list[Any]) -> Binding:
        return Binding(children[0], *children[1])

    def loop(self, children: list[Any]) -> Loop[Any]:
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
