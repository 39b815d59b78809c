"""Reads the operators of properties: P, R and S, Storm's T and LRA, and filters."""

from __future__ import annotations

from collections.abc import Container, Sequence
from enum import Enum, auto
from typing import NamedTuple

from symsynth.errors import did_you_mean
from symsynth.expressions.syntax import Node
from symsynth.frontends.prism.paths import Path, constant_expression, is_temporal, parse_path
from symsynth.frontends.prism.tokens import OPERATOR, OPTIMA, ORDERS, Cursor, Token, unsupported

_FILTERS = (
    *("min", "max", "argmin", "argmax", "count", "sum", "avg", "first", "range", "state"),
    *("forall", "exists", "print", "printall", "store"),
)
_FILTER_SIGNS = {"+": "sum", "&": "forall", "|": "exists"}
_MULTI = "multi-objective properties"
_REFUSED = {
    **dict.fromkeys(("E", "A"), "non-probabilistic properties (E and A)"),
    **dict.fromkeys(("multi", "multilex"), _MULTI),
    "quantile": "quantiles",
    "[": "properties of all strategies, [[…]],",
}


class Measure(Enum):
    """What an operator measures on a play."""

    PROBABILITY = auto()  # P [ path ]
    SHARE = auto()  # S [ φ ]
    TOTAL = auto()  # R [ F φ ], or any co-safe formula
    CUMULATIVE = auto()  # R [ Fc φ ] and R [ C ]
    BOUNDED = auto()  # R [ C<=k ]
    INSTANTANEOUS = auto()  # R [ I=k ]
    AVERAGE = auto()  # R [ S ]
    DISCOUNTED = auto()  # R [ Cdiscount=G ]


class Operator(NamedTuple):
    """`<<coalition>> R{structure} optimum sign bound [ … ]`, with its letter `at` a place.

    `=?` has no sign. `structure` is a name, or an expression for a number, and None for Storm's T,
    which counts steps. `parameter` is a number of steps or a discount.
    """

    at: Node
    coalition: tuple[str, ...] | None
    structure: str | Node | None
    optimum: str
    sign: str | None
    bound: Node | None
    measure: Measure = Measure.PROBABILITY
    path: Path | None = None
    parameter: Node | None = None

    @property
    def wants_less(self) -> bool:
        """Whether the best strategies are those that keep it low."""
        return self.sign in ("<", "<=") if self.sign else self.optimum == "min"

    @property
    def is_about_the_best(self) -> bool:
        """`Pmax<=0.6` is not: it bounds what the worst strategy does."""
        return self.optimum != ("max" if self.wants_less else "min")


class Filter(NamedTuple):
    """`filter(operation, subject, states)`. With no `states`, it is over all of them."""

    at: Node
    operation: str
    subject: Node
    states: Node | None


def read_operator(node: Node, declared: Container[str]) -> Operator | Filter:
    """What a node of the kind `operator` stands for. Those inside it are not read yet."""
    if isinstance(node.value, Operator):
        return node.value
    token: Token = node.value
    cursor = Cursor(node.source, token.parts, token.end)
    if refused := _REFUSED.get(cursor.peek()):
        raise unsupported(refused, node.source, node.offset)
    if cursor.accept("filter"):
        return _filter(node, cursor.enter("("))
    coalition = _coalition(cursor)
    if cursor.peek() == "(":
        inner = cursor.enter("(")
        if len(inner.tokens) != 1 or not inner.tokens[0].parts:
            raise unsupported(_MULTI, node.source, token.parts[-1].start)
        cursor = Cursor(node.source, inner.tokens[0].parts, inner.end)
    return _operator(cursor, coalition, declared)


def _filter(at: Node, cursor: Cursor) -> Filter:
    operation = _FILTER_SIGNS.get(cursor.peek(), cursor.peek())
    if operation not in _FILTERS:
        hint = did_you_mean(operation, _FILTERS) or f"; there are {', '.join(_FILTERS)}"
        raise at.source.error(f"there is no filter '{operation:.40}'{hint}", cursor.offset)
    cursor.take()
    cursor.expect(",")
    subject = _expression(cursor)
    states = _expression(cursor) if cursor.accept(",") else None
    cursor.expect("")
    return Filter(at, operation, subject, states)


def _expression(cursor: Cursor) -> Node:
    first = cursor.at
    cursor.skip_expression(cursor.skip_operand)
    return cursor.parsed(first)


def _whole(cursor: Cursor) -> Node:
    expression = _expression(cursor)
    cursor.expect("")
    return expression


def _coalition(cursor: Cursor) -> tuple[str, ...] | None:
    offset, words = cursor.offset, []
    if not cursor.accept("<<"):
        return None
    while cursor.peek() not in (">>", "[", ""):
        words.append(cursor.take())
    cursor.expect(">>")
    if ":" in words or cursor.peek() in ("{", "min", "max"):
        raise unsupported("equilibria", cursor.source, offset)
    return tuple(word for word in words if word != ",")


def _operator(
    cursor: Cursor, coalition: tuple[str, ...] | None, declared: Container[str]
) -> Operator | Filter:
    source, word = cursor.source, OPERATOR.fullmatch(cursor.peek())
    if not word:
        raise cursor.expected("an operator, as in P>=1 [ F done ]")
    letter, optimum = word.groups()
    at = Node("name", (), letter, source, cursor.offset)
    cursor.take()
    structure = _structure(cursor) if letter == "R" else None
    while more := cursor.accept(*OPTIMA):
        optimum += more
    if optimum not in ("", "min", "max") or cursor.peek() == "(":
        raise unsupported(f"operators such as {letter}{optimum or '(…)'}", source, at.offset)
    sign, bound = cursor.accept(*ORDERS) or None, None
    if sign:
        bound = constant_expression(cursor)
    elif not (cursor.accept("=") and cursor.accept("?")):
        raise cursor.expected("'=?' or a bound such as '>=1'")
    inside, filters = _without_filter(cursor.enter("["))
    operator = _measuring(
        Operator(at, coalition, structure, optimum, sign, bound), inside, declared
    )
    return _older_filter(operator, filters) if filters.peek() else operator


def _structure(cursor: Cursor) -> str | Node:
    """By default the first."""
    if cursor.peek() != "{":
        return "1"
    inner = cursor.enter("{")
    if cursor.peek() == "/":
        raise unsupported("ratios of rewards", cursor.source, cursor.offset)
    node = _whole(inner)
    return node.value[1:-1] if node.op == "name" and node.value.startswith('"') else node


def _measuring(operator: Operator, cursor: Cursor, declared: Container[str]) -> Operator:
    letter, word, offset = operator.at.value, cursor.peek(), cursor.offset
    if letter == "P":
        return operator._replace(path=parse_path(cursor, declared))
    if letter in ("S", "LRA"):
        return operator._replace(measure=Measure.SHARE, path=_state_formula(cursor, declared))
    if word == "F0":
        raise unsupported("rewards with F0", cursor.source, offset)
    if word == "C" and cursor.peek(1) in ("{", "^"):
        raise unsupported("reward-bounded properties", cursor.source, offset)
    if cursor.accept("Fc"):
        rest = Cursor(cursor.source, cursor.tokens[1:], cursor.end)
        return operator._replace(measure=Measure.CUMULATIVE, path=_state_formula(rest, declared))
    if word in ("C", "S", "LRA") and not cursor.peek(1):
        return operator._replace(measure=Measure.CUMULATIVE if word == "C" else Measure.AVERAGE)
    measure = {
        ("C", "<="): Measure.BOUNDED,
        ("I", "="): Measure.INSTANTANEOUS,
        ("Cdiscount", "="): Measure.DISCOUNTED,
    }.get((word, cursor.peek(1)))
    if measure:
        cursor.at += 2
        return operator._replace(measure=measure, parameter=_whole(cursor))
    path = parse_path(cursor, declared)
    if not is_temporal(path.whole.node):
        forms = "F φ, a co-safe formula, Fc φ, C, C<=k, I=k, S or Cdiscount=G"
        raise cursor.source.error(f"expected {forms}", offset)
    return operator._replace(measure=Measure.TOTAL, path=path)


def _state_formula(cursor: Cursor, declared: Container[str]) -> Path:
    path = parse_path(cursor, declared)
    if is_temporal(path.whole.node):
        raise path.whole.node.error("expected a condition on states, but this is a path formula")
    return path


def _without_filter(cursor: Cursor) -> tuple[Cursor, Cursor]:
    """What stands in an operator's brackets, and the braces at the end of that."""
    tokens: Sequence[Token] = cursor.tokens
    end = len(tokens)
    while end and tokens[end - 1].text == "{":
        end -= 1
    before = tokens[end].start if tokens[end:] else cursor.end
    return Cursor(cursor.source, tokens[:end], before), Cursor(
        cursor.source, tokens[end:], cursor.end
    )


def _older_filter(operator: Operator, cursor: Cursor) -> Filter:
    """`{states}`, and then perhaps `{min}`, `{max}` or both."""
    at = Node("name", (), None, cursor.source, cursor.offset)
    states, asked = _whole(cursor.enter("{")), set()
    while cursor.peek():
        inner = cursor.enter("{")
        if inner.peek() not in ("min", "max"):
            raise inner.expected("'min' or 'max'")
        asked.add(inner.take())
        inner.expect("")
    operation = "range" if len(asked) == 2 else next(iter(asked), "state")
    subject = operator.at.derive("operator", value=operator)
    return Filter(at, "forall" if operator.sign else operation, subject, states)
