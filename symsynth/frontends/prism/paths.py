"""Parses path formulas, with PRISM's precedence."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Container, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from symsynth.base import limits
from symsynth.expressions.syntax import Node
from symsynth.frontends.prism.expressions import FUNCTIONS
from symsynth.frontends.prism.tokens import (
    CONNECTIVES,
    ORDERS,
    Cursor,
    Token,
    levels,
    one_line,
    starts_operand,
    unsupported,
)

PREFIXES = ("X", "F", "G", "GF", "FG")
INFIXES = ("U", "W", "R")
_OF_PATHS = {*PREFIXES, *INFIXES, "->"}
# From the weakest.
_LEVELS = (("implies", ("=>", "->")), ("iff", ("<=>",)), ("or", ("|",)), ("and", ("&",)))


class Formula(NamedTuple):
    node: Node
    text: str


class Path(NamedTuple):
    whole: Formula
    conjuncts: list[Formula]

    def mapped(self, change: Callable[[Node], Node]) -> Path:
        whole, *conjuncts = (Formula(change(n), text) for n, text in (self.whole, *self.conjuncts))
        return Path(whole, conjuncts)


def parse_path(cursor: Cursor, declared: Container[str]) -> Path:
    """Unlike PRISM, we let a model declare names such as `X`. Those stay names where they can."""
    _refuse_conditions(cursor)
    parser = _Parser(cursor.tokens, declared)
    with limits.deep_recursion():
        node = parser.formula(cursor)
        formulas = [
            Formula(each, one_line(cursor.source, *parser.spans[each]))
            for each in (node, *_conjuncts(node))
        ]
    return Path(formulas[0], formulas[1:])


def _refuse_conditions(cursor: Cursor) -> None:
    for token, following in pairwise(cursor.tokens):
        if token.text == "||" and (following.inner or [following])[0].text in PREFIXES:
            hint = "Storm reads '||' as 'given that'; write 'or' as |"
            raise unsupported("conditional probabilities", cursor.source, token.start, hint)


def is_temporal(node: Node) -> bool:
    return any(each.op == "temporal" for each in node.walk())


def _conjuncts(node: Node) -> Iterator[Node]:
    if node.op == "and" and is_temporal(node):
        for arg in node.args:
            yield from _conjuncts(arg)
    else:
        yield node


def time_bound(cursor: Cursor) -> tuple[str, list[Node]] | None:
    """As PRISM writes it, or Storm, as in `^{steps<=3}`, or Spot, as in `[1:3]`."""
    offset = cursor.offset
    if cursor.peek() == "^" and cursor.peek(1) == "{":
        cursor.take()
        inner = cursor.enter("{")
        inner.accept("steps")
        if inner.peek() == "time":
            raise unsupported("bounds on real time", cursor.source, offset)
        bound = time_bound(inner)
        if bound and not inner.peek():
            return bound
    if offset != cursor.offset or cursor.peek() == "{":
        raise unsupported("reward-bounded properties", cursor.source, offset)
    if cursor.peek() == "[":
        inner = cursor.enter("[")
        ends = [constant_expression(inner)]
        if not inner.accept(":", ".."):
            inner.expect(",")
        elif not inner.peek():
            return ">=", ends
        ends.append(constant_expression(inner))
        inner.expect("")
        return "[]", ends
    sign = cursor.accept(*ORDERS, "=")
    return (sign, [constant_expression(cursor)]) if sign else None


def constant_expression(cursor: Cursor) -> Node:
    """What follows it may be in parentheses, so only a function's name starts a call."""
    first = cursor.at
    cursor.skip_expression(partial(cursor.skip_operand, {*FUNCTIONS, "func"}.__contains__))
    return cursor.parsed(first)


class _Parser:
    def __init__(self, tokens: Sequence[Token], declared: Container[str]) -> None:
        self.declared = declared
        self.operators = sorted(
            token.start for level in levels(tokens) for token in level if token.text in _OF_PATHS
        )
        self.spans: dict[Node, tuple[int, int]] = {}
        self.depth = 0

    def formula(self, cursor: Cursor) -> Node:
        node = self._unary(cursor, under_prefix=False)
        if cursor.peek() in INFIXES:
            node = self._temporal(cursor, 0, [node])
            if cursor.peek() in INFIXES:
                message = "U, W and R do not chain; add parentheses, as in a U (b U c)"
                raise cursor.source.error(message, cursor.offset)
        cursor.expect("")
        return node

    def _may_be_path(self, tokens: Sequence[Token]) -> bool:
        start, end = tokens[0].start, tokens[-1].end
        return bisect_left(self.operators, start) < bisect_left(self.operators, end)

    def _at_prefix(self, cursor: Cursor) -> bool:
        word, following = cursor.peek(), cursor.peek(1)
        if word not in self.declared:
            return word in PREFIXES
        is_infix = following in INFIXES and following not in self.declared
        return word in PREFIXES and starts_operand(following) and not is_infix

    def _unary(self, cursor: Cursor, under_prefix: bool) -> Node:
        self.depth += 1
        if self.depth > limits.NESTING:
            here = Node("name", (), None, cursor.source, cursor.offset)
            raise here.too_large(f"this formula is nested more than {limits.NESTING:,} deep")
        if self._at_prefix(cursor):
            node = self._temporal(cursor, cursor.at, [])
        else:
            node = self._state(cursor) or self._connected(cursor, 0, under_prefix)
        self.depth -= 1
        return node

    def _temporal(self, cursor: Cursor, first: int, left: list[Node]) -> Node:
        offset, letters, bound = cursor.offset, cursor.take(), time_bound(cursor)
        right = self._unary(cursor, under_prefix=not left)
        node = Node("temporal", [*left, right], letters[-1], cursor.source, offset)
        if bound:
            node = node.derive("bounded", [node, *bound[1]], bound[0])
        if letters[1:]:
            node = node.derive("temporal", [node], letters[0])
        return self._spanning(node, cursor, first)

    def _state(self, cursor: Cursor) -> Node | None:
        """The expression that starts here, unless a temporal operator may be a part of it."""
        first = cursor.at
        cursor.skip_expression(partial(self._skip_operand, cursor))
        tokens = cursor.tokens[first : cursor.at]
        if self._may_be_path(tokens) and all(token.text != "?" for token in tokens):
            cursor.at = first
            return None
        return self._spanning(cursor.parsed(first), cursor, first)

    def _skip_operand(self, cursor: Cursor) -> None:
        if self._at_prefix(cursor):
            cursor.at = len(cursor.tokens)
        else:
            cursor.skip_operand()

    def _connected(self, cursor: Cursor, level: int, under_prefix: bool) -> Node:
        if level == len(_LEVELS):
            return self._negated(cursor, under_prefix)
        first, (op, signs) = cursor.at, _LEVELS[level]
        operands = [self._connected(cursor, level + 1, under_prefix)]
        while sign := cursor.accept(*signs):
            if under_prefix:
                self._refuse_prefix(cursor, sign)
            operands.append(self._connected(cursor, level + 1, under_prefix))
        while op == "implies" and len(operands) > 2:
            operands[-2:] = [operands[-2].derive(op, operands[-2:])]
        node = operands[0].derive(op, operands) if operands[1:] else operands[0]
        return self._spanning(node, cursor, first)

    def _refuse_prefix(self, cursor: Cursor, sign: str) -> None:
        """PRISM refuses `G a & F b` too, and other tools differ on what it means."""
        first = cursor.at
        while cursor.accept("!"):
            pass
        if self._at_prefix(cursor):
            readings = f"(G a) {sign} (F b), or G (a {sign} (F b))"
            message = f"this can be read in two ways; add parentheses, as in {readings}"
            raise cursor.source.error(message, cursor.offset)
        cursor.at = first

    def _negated(self, cursor: Cursor, under_prefix: bool) -> Node:
        first, offsets = cursor.at, []
        while cursor.peek() == "!":
            offsets.append(cursor.offset)
            cursor.take()
        node = self._unary(cursor, under_prefix) if self._at_prefix(cursor) else self._atom(cursor)
        for offset in reversed(offsets):
            node = Node("not", [node], None, cursor.source, offset)
        return self._spanning(node, cursor, first)

    def _atom(self, cursor: Cursor) -> Node:
        first = cursor.at
        cursor.skip_expression(cursor.skip_operand, until=CONNECTIVES)
        tokens = cursor.tokens[first : cursor.at]
        if [token.text for token in tokens] == ["("] and self._may_be_path(tokens):
            cursor.at = first
            return self.formula(cursor.enter("("))
        return self._spanning(cursor.parsed(first), cursor, first)

    def _spanning(self, node: Node, cursor: Cursor, first: int) -> Node:
        self.spans.setdefault(node, cursor.span(first))
        return node
