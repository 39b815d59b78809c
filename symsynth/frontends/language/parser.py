"""Parses the game language into declarations."""

from __future__ import annotations

import re
from functools import cache
from typing import Any, Generic, NamedTuple, TypeVar

from lark import Token

from symsynth.expressions.parsing import COMPARISONS, ExpressionBuilder, Grammar, joining, node
from symsynth.expressions.scope import Scope
from symsynth.expressions.source import Source
from symsynth.expressions.syntax import Definition, Node
from symsynth.frontends.language.formulas import BINDERS, SIGNS, with_signs
from symsynth.frontends.language.tables import plain_characters
from symsynth.model.arena import Owner

T = TypeVar("T")

REAL_HINT = "declare a real with its cells, as in var x: real -1..1 cells 64;"
_HINTS = (
    (r"\bvar\b[^;]*(:\s*(real|float|double)\b[^;]*‸|‸cells\b)", REAL_HINT),
    (
        r"\b(noise|disturbance)\s+\w[^;]*‸|‸(noise|disturbance)\b",
        "write disturbance d: -1..1; or noise w: -1..1 cells 8; "
        "or noise w: normal(0, 0.3) in -1..1 cells 8;",
    ),
    (r"‸/\*", "a comment starts with '#' or '//', and ends with its line"),
    (r"^[^#]*\w\s*//\s*\w.*;", "'//' starts a comment; '/' divides and rounds down"),
    (r"\bif\b.*‸|‸(if|else)\b", "for 'if c then a else b', write c ? a : b"),
    (
        r"^\s*var\b[^;]*‸(=|:=|init\b)|\bvar\b[^;]*:[^;]*‸(=|:=|init\b)",
        "give the first value in a declaration of its own, as in var x: 0..3; init x == 0;",
    ),
    (
        r"\bin\b[^:{]*‸,\s*\w+\s+in\b|,\s*\w+\s+in\b[^:]*‸:",
        "one index at a time: nest the loops or quantifiers",
    ),
    (r"'\s*=[^;(]*‸[<>=!]", "put the value in parentheses, as in x' = (y > 0 ? a : b)"),
    (r"\w\[[^][]*‸,", "give each index its own brackets, as in board[0][1]"),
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
    (r"\bodd\s*‸\{", "odd { … } is a move's whole effect; join the rest to each outcome"),
    (r"(?<![\w.])(gf|fg|[gfx])\s+‸[\w!]|‸[uwr]\s", "temporal operators are capital letters"),
    (r"^\s*(cost\b|‸(costs|rewards?)\b)", "write a cost as in cost money { buy: 2; x > 8: 0.1; }"),
    (r"\bparity\s+‸", "say which priority decides, as in parity min EXPRESSION"),
    (
        r"^\s*(define|init|vertices|tick)\b.*(\b[GFX]+\s+‸|‸[UWR]\b)",
        "a temporal operator can stand only in an objective",
    ),
    (
        r"\b[GFUR]+\s*([<>]=?|=)\s*(\w+\s*(‸[+*/]|-\s*\w+\s*‸)|‸-)",
        "a bound is a number, a constant or in parentheses, as in F<=(K - 1) done",
    ),
    (r"\b[GFUR]+\s*\[[^\],]*‸", "write a window of time as F[2,5] done"),
    (r"‸<>|\[‸\]|\[\]\s*‸", "write 'always' as G, 'eventually' as F, and 'not equal' as !="),
    (r":=|<-\s", "write an effect as x' = value, and a definition with '='"),
    (r"^\s*(module|mdp|smg|dtmc|formula|label)\b", "for a PRISM model, choose the format 'prism'"),
    (r"^\s*parity\s+\d", "for a PGSolver file, choose the format 'pgsolver'"),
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
    (r"\^|\*\*", "for a power write pow(x, 2); for 'exclusive or' write !="),
    (
        r"^(?!\s*objective\b)[^:{]*(->|→).*;",
        "a move starts with its name, as in go: guard -> effect;",
    ),
)
_GAP = r"\s*(?:(?:#|//)[^\n]*\n\s*)*"
_PARITY = re.compile(rf"{_GAP}parity\b{_GAP}(?P<order>min|max)")
_LETTERS = {sign: letter for letter, sign in SIGNS.items()}


class Constant(NamedTuple):
    name: Node
    value: Node | None


class Range(NamedTuple):
    """Of real numbers. That of a disturbance has no `cells`."""

    low: Node
    high: Node
    cells: Node | None = None
    wraps: bool = False


class Variables(NamedTuple):
    """`type` is empty for bool, a list of symbols for an enumeration, two bounds, or a range."""

    names_and_sizes: list[list[Node]]
    type: list[Any] | Range


class Inputs(NamedTuple):
    """Noises, or if the range has no cells, disturbances. `distribution` is a call of `normal`."""

    names: list[Node]
    range: Range
    distribution: Node | None = None


class Restriction(NamedTuple):
    keyword: Node
    condition: Node


class Tick(NamedTuple):
    keyword: Node
    condition: Node


class Goal(NamedTuple):
    """A formula, or with `parity` "min" or "max" a priority."""

    argument: Node
    parity: str | None = None


class NamedGoal(NamedTuple):
    name: Node
    text: Source


class MoveRule(NamedTuple):
    name: Node
    weight: Node | None
    guard: Node | None
    effect: Node | Outcomes


class Outcomes(NamedTuple):
    """The effect of a move that is up to chance, or to Odd."""

    owner: Owner
    moves: Moves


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


class Charge(NamedTuple):
    """A line of a cost. Its `subject` is a condition, or names a move or an outcome."""

    subject: Node
    when: Node | None
    amount: Node


class CostBlock(NamedTuple):
    name: Node
    lines: list[Charge | Loop[Charge]]


Declaration = (
    Constant
    | Variables
    | Inputs
    | Definition
    | Restriction
    | Tick
    | Block
    | CostBlock
    | NamedGoal
    | Loop[NamedGoal]
)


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
        if function not in BINDERS:
            raise at.error(f"expected one of {', '.join(BINDERS)} before a range and ':'")
        if binding.op not in ("between", "member", "among") or binding.args[0].op != "name":
            raise binding.error(
                f"write it as {function}(i in a..b: expression), "
                f"or as {function}(row in TABLE: row[0] …)"
            )
        index, *domain = binding.args
        if binding.op != "between":
            domain = self.set([domain]) if binding.op == "member" else self.elements(domain)
        return at.derive("over", (*domain, body), (function.value, index.value))

    def constant(self, children: list[Any]) -> Constant:
        return Constant(*children)

    def variables(self, children: list[Any]) -> Variables:
        return Variables(children[:-1], children[-1])

    def real(self, children: list[Any]) -> Range:
        low, high, cells, wraps = children
        return Range(low, high, cells, wraps is not None)

    def disturbances(self, children: list[Any]) -> Inputs:
        return Inputs(children[1], Range(*children[2:]))

    def noises(self, children: list[Any]) -> Inputs:
        _, names, shape, *ends = children
        if shape and (shape.op, shape.value, len(shape.args)) != ("call", "normal", 2):
            raise shape.error("expected normal(MEAN, DEVIATION); a uniform noise has just a range")
        return Inputs(names, Range(*ends), shape)

    def by_chance(self, children: list[Any]) -> Outcomes:
        return Outcomes(Owner.RANDOM, children[0])

    def by_odd(self, children: list[Any]) -> Outcomes:
        return Outcomes(Owner.ODD, children[0])

    def definition(self, children: list[Any]) -> Definition:
        name, parameters, body = children
        names = tuple(parameter.value for parameter in parameters or ())
        if len(set(names)) < len(names):
            raise name.error(f"'{name.value}' has two parameters of one name")
        return Definition(name, names, body)

    def restriction(self, children: list[Any]) -> Restriction:
        return Restriction(self.name(children), children[1])

    def tick(self, children: list[Any]) -> Tick:
        return Tick(self.name(children), children[1])

    def objective(self, children: list[Any]) -> NamedGoal:
        name, text = children
        return NamedGoal(name, name.source.part(text.start_pos, text.start_pos + len(text)))

    def prefix(self, children: list[Any]) -> Node:
        sign, bound, operand = children
        return _temporal(sign, bound, [operand])

    def infix(self, children: list[Any]) -> Node:
        left, sign, bound, right = children
        return _temporal(sign, bound, [left, right])

    def block(self, children: list[Any]) -> Block:
        keyword, when, then, moves = children
        return Block(self.name(children), Owner[keyword.upper()], when, then, moves)

    def move(self, children: list[Any]) -> MoveRule:
        return MoveRule(*children)

    def cost(self, children: list[Any]) -> CostBlock:
        return CostBlock(children[1], children[2:])

    def charge(self, children: list[Any]) -> Charge:
        return Charge(*children)

    def binding(self, children: list[Any]) -> Binding:
        return Binding(children[0], *children[1])

    def loop(self, children: list[Any]) -> Loop[Any]:
        return Loop(*children)


def _temporal(sign: Token, bound: list[Any] | None, operands: list[Node]) -> Node:
    temporal = node("temporal", operands, sign, _LETTERS[sign.value])
    if bound is None:
        return temporal
    relation, *limits = bound
    written = "[]" if relation.type == "WINDOW" else COMPARISONS.get(relation.value, relation.value)
    if limits[-1] is None:
        written, limits = ">=", limits[:1]
    if written == "!=":
        raise temporal.error("a bound is one of <=k, <k, >=k, >k, =k and [j,k]")
    return temporal.derive("bounded", [temporal, *limits], "=" if written == "==" else written)


@cache
def _grammar() -> Grammar:
    return Grammar(__file__, _Builder(), _HINTS)


def parse_spec(source: Source) -> list[Declaration]:
    declarations: list[Declaration] = _grammar().parse(source)
    return declarations


def parse_expression(source: Source) -> Node:
    expression: Node = _grammar().parse(source, "_EXPRESSION")
    return expression


def parse_goal(source: Source, scope: Scope, indices: tuple[str, ...] = ()) -> Goal:
    """`indices` are those of the loops around it."""
    if parity := _PARITY.match(source.text, source.start, source.end):
        return Goal(parse_expression(source.part(parity.end(), source.end)), parity["order"])
    return Goal(_grammar().parse(source, "_OBJECTIVE", with_signs(source, scope, indices)))
