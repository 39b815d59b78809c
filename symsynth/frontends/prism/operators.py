"""Reads the P operator of a property, and tells all other kinds of property by name."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from symsynth.errors import InputError
from symsynth.expressions.source import Source
from symsynth.expressions.syntax import Node
from symsynth.frontends.prism.paths import INFIXES, PREFIXES, constant_expression, time_bound
from symsynth.frontends.prism.tokens import CONNECTIVES, ORDERS, Cursor, Token, levels

_OPERATOR = re.compile(r"[PR](?:min|max){0,2}|[SEA]")
_OTHER_OPERATORS = {
    "R": "rewards",
    "S": "steady-state probabilities",
    "E": "non-probabilistic properties (E and A)",
    "A": "non-probabilistic properties (E and A)",
}
_OTHER_FUNCTIONS = {"filter": "filters", "multi": "multi-objective properties"}
_ANSWERED = "symsynth answers one P operator on a path formula, as in Pmax=? [ F done ]"


class UnsupportedError(InputError):
    """A property may well be right, but we cannot answer it. Others in its file are unaffected."""

    @property
    def reason(self) -> str:
        return self.message.partition("\n")[0]


class Probability(NamedTuple):
    """`<<coalition>> P optimum sign bound [ path ]`, with P at `offset`. `=?` has no bound."""

    coalition: tuple[str, ...] | None
    optimum: str
    sign: str | None
    bound: Node | None
    path: Cursor
    offset: int


def unsupported(what: str, source: Source, offset: int) -> UnsupportedError:
    return UnsupportedError(f"{what} are not supported\n{_ANSWERED}", source.place(offset))


def read_name(cursor: Cursor) -> str | None:
    if not (cursor.peek().startswith('"') and cursor.peek(1) == ":"):
        return None
    name, _ = cursor.take(), cursor.take()
    return name[1:-1]


def skip_property(cursor: Cursor) -> None:
    """A property needs no semicolon: it ends where nothing can continue it."""
    cursor.skip_expression(lambda: _skip_operand(cursor))
    if cursor.accept("U", "W"):
        time_bound(cursor)
        cursor.skip_expression(lambda: _skip_operand(cursor))


def _skip_operand(cursor: Cursor) -> None:
    while cursor.accept(*PREFIXES):
        time_bound(cursor)
        while cursor.accept("!", "-"):
            pass
    if cursor.peek() == "<<" or _is_double_bracket(cursor.tokens[cursor.at : cursor.at + 1]):
        if cursor.take() == "<<":
            _skip_past(cursor, ">>")
        cursor.accept("{")
        if cursor.accept("min", "max"):
            _skip_past(cursor, "(")
            return
    if _OPERATOR.fullmatch(cursor.peek()):
        _skip_past(cursor, "[")
    else:
        cursor.skip_operand()


def _skip_past(cursor: Cursor, text: str) -> None:
    while cursor.peek() not in (text, ";", ""):
        cursor.take()
    cursor.expect(text)


def _is_double_bracket(tokens: Sequence[Token]) -> bool:
    return any(t.text == "[" and [each.text for each in t.inner] == ["["] for t in tokens)


def _operators(tokens: Sequence[Token]) -> list[Token]:
    """Those at any depth. Only their brackets tell them from names such as `S`."""
    found = []
    for level in levels(tokens):
        word = None
        for token, following in pairwise(level):
            if _OPERATOR.fullmatch(token.text):
                word = token
            if token.text in _OTHER_FUNCTIONS and following.text == "(":
                found.append(token)
            elif word and following.text == "[" and token.text not in (*PREFIXES, *INFIXES):
                found.append(word)
                word = None
    return found


def read_probability(cursor: Cursor) -> Probability | None:
    """None for a text with no operator of PRISM's properties, such as a bare path formula."""
    source, operators = cursor.source, _operators(cursor.tokens[cursor.at :])
    if not operators and cursor.peek() != "<<" and not _starts_operator(cursor):
        return None
    cursor = _unwrapped(cursor)
    if _is_double_bracket(cursor.tokens[cursor.at : cursor.at + 1]):
        raise unsupported("properties of all strategies, [[…]],", source, cursor.offset)
    coalition = _coalition(cursor)
    for token in operators:
        if other := _OTHER_FUNCTIONS.get(token.text) or _OTHER_OPERATORS.get(token.text[0]):
            raise unsupported(other, source, token.start)
    if coalition is not None and cursor.peek() == "(" and len(operators) > 1:
        raise unsupported(_OTHER_FUNCTIONS["multi"], source, cursor.offset)
    cursor = _unwrapped(cursor)
    first = cursor.at
    if not operators and not _starts_operator(cursor):
        raise cursor.expected("a P operator, as in P>=1 [ F done ]")
    if _starts_operator(cursor):
        probability = _probability(cursor, coalition)
        if not cursor.peek():
            return probability
        if not (len(operators) > 1 or cursor.peek(1)):
            raise cursor.expected("the end")
    words = {token.text for token in cursor.tokens[first:]}
    if words & {*PREFIXES, "U", "W"}:
        raise unsupported("nested P operators", source, operators[0].start)
    what = "logical combinations of" if words & {"!", *CONNECTIVES} else "calculations with"
    raise unsupported(f"{what} P operators", source, cursor.tokens[first].start)


def _starts_operator(cursor: Cursor) -> bool:
    word = cursor.peek()
    return word in ("Pmin", "Pmax") or (
        word.startswith("P")
        and bool(_OPERATOR.fullmatch(word))
        and (cursor.peek(2) == "?" or bool(_operators(cursor.tokens[cursor.at :])))
    )


def _unwrapped(cursor: Cursor) -> Cursor:
    while cursor.peek() == "(" and not cursor.peek(1):
        cursor = cursor.enter("(")
    return cursor


def _coalition(cursor: Cursor) -> tuple[str, ...] | None:
    offset, first = cursor.offset, cursor.at + 1
    if not cursor.accept("<<"):
        return None
    _skip_past(cursor, ">>")
    words = [token.text for token in cursor.tokens[first : cursor.at - 1]]
    if ":" in words or cursor.peek() in ("{", "min", "max"):
        raise unsupported("equilibria", cursor.source, offset)
    return tuple(word for word in words if word != ",")


def _probability(cursor: Cursor, coalition: tuple[str, ...] | None) -> Probability:
    source, offset, optimum = cursor.source, cursor.offset, cursor.take()[1:]
    while word := cursor.accept("min", "max", "minmin", "minmax", "maxmin", "maxmax"):
        optimum += word
    if optimum not in ("", "min", "max") or cursor.peek() == "(":
        raise unsupported(f"operators such as P{optimum or '(…)'}", source, offset)
    sign, bound = cursor.accept(*ORDERS) or None, None
    if sign:
        bound = constant_expression(cursor)
    elif not (cursor.accept("=") and cursor.accept("?")):
        raise cursor.expected("'=?' or a bound such as '>=1'")
    path = cursor.enter("[")
    for token in _operators(path.tokens):
        raise unsupported("nested P operators", source, token.start)
    for token in path.tokens:
        if token.text == "{":
            raise unsupported(_OTHER_FUNCTIONS["filter"], source, token.start)
    return Probability(coalition, optimum, sign, bound, path, offset)
