"""Runs a lark grammar: builds expression nodes, and words syntax errors."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from fractions import Fraction
from typing import Any

from lark import TextSlice, Token, UnexpectedCharacters, UnexpectedInput, UnexpectedToken
from lark.lexer import PatternStr

from symsynth.base import limits
from symsynth.errors import InputError, LimitError, did_you_mean
from symsynth.expressions.parser_cache import lalr_parser
from symsynth.expressions.source import Source
from symsynth.expressions.syntax import Node

_source: ContextVar[Source] = ContextVar("source")

COMPARISONS = {"=": "==", "≠": "!=", "≤": "<=", "≥": ">=", "⩽": "<=", "⩾": ">="}
_LONGEST_NUMBER = 150
_OPERATORS = {"&", "|", "?", "+", "-", "'", "[", "(", "^"}
_DESCRIPTIONS = {
    "NAME": "a name",
    "NUMBER": "a number",
    "LABEL": "a label in quotes",
    "TEXT": "a formula",
    "TICK": "'tick'",
    "COST": "'cost'",
    "TEMPORAL": "one of G, F, GF and FG",
    "$END": "the end",
    "_ARROW": "'->'",
    "_RANGE": "'..'",
    "_EQUALS": "'='",
}
_SYNONYMS = ("_AND", "_OR", "_IFF", "_IMPLIES", "_IN", "COMPARE", "ORDER", "EQUALITY", "TIMES")

Hints = Sequence[tuple[str, str]]


def node(op: str, args: Sequence[Node], token: Token, value: Any = None) -> Node:
    return Node(op, args, value, _source.get(), token.start_pos or 0)


def joining(op: str) -> Callable[[Any, list[Node]], Node]:
    return lambda _, operands: operands[0].derive(op, operands)


class ExpressionBuilder:
    """Lark calls the method that is named after a rule, with the rule's children."""

    conditional = joining("ite")
    implication = joining("implies")
    equivalence = joining("iff")
    disjunction = joining("or")
    conjunction = joining("and")

    def name(self, children: list[Token]) -> Node:
        return node("name", (), children[0], children[0].value)

    def number(self, children: list[Token]) -> Node:
        text = children[0].value
        literal = node("literal", (), children[0])
        if len(text) > _LONGEST_NUMBER or re.search(r"[eE][-+]?0*\d{4}", text):
            raise literal.too_large(f"a number has at most {_LONGEST_NUMBER} digits")
        literal.value = int(text) if text.isdigit() else Fraction(text)
        return literal

    def truth(self, children: list[Token]) -> Node:
        return node("literal", (), children[0], children[0].value != "false")

    def negation(self, children: list[Any]) -> Node:
        return node("not", children[1:], children[0])

    def minus(self, children: list[Any]) -> Node:
        return node("minus", children[1:], children[0])

    def comparison(self, children: list[Any]) -> Node:
        left, sign, right = children
        return node("compare", (left, right), sign, COMPARISONS.get(sign.value, sign.value))

    def sum(self, children: list[Any]) -> Node:
        terms = [
            node("minus", [term], sign) if sign.value == "-" else term
            for sign, term in zip(children[1::2], children[2::2], strict=True)
        ]
        first: Node = children[0]
        return first.derive("add", [first, *terms])

    def product(self, children: list[Any]) -> Node:
        left, sign, right = children
        return node("multiply" if sign == "*" else "divide", (left, right), sign, sign.value)

    def call(self, children: list[Any]) -> Node:
        return node("call", children[1:], children[0], children[0].value)


class Grammar:
    """`hints` pairs a pattern, tried on the line of a syntax error, with advice.

    A pattern can ask for the very place of the error with `‸`.
    """

    def __init__(self, path: str, builder: ExpressionBuilder, hints: Hints) -> None:
        with open(os.path.splitext(path)[0] + ".lark", encoding="utf-8") as file:
            self._lark = lalr_parser(file.read(), builder)
        self._hints = hints

    def parse(self, source: Source, marker: str = "", instead: str | None = None) -> Any:
        """`marker` is a terminal that selects what to parse; one start rule builds fastest.

        A text as long as the source's content can be read `instead` of it.
        """
        if len(source.text) > limits.SPEC_CHARACTERS:
            limit = f"{limits.SPEC_CHARACTERS:,} characters"
            raise LimitError(f"{source.name} is longer than the limit of {limit}")
        context = _source.set(source)
        text = source.text if instead is None else source.text[: source.start] + instead
        try:
            parser: Any = self._lark.parse_interactive(TextSlice(text, source.start, source.end))
            if marker:
                parser.feed_token(Token(marker, ""))
            return parser.resume_parse()
        except UnexpectedInput as error:
            raise self._explain(source, error) from None
        finally:
            _source.reset(context)

    def _explain(self, source: Source, error: UnexpectedInput) -> InputError:
        offset = error.pos_in_stream or 0
        if isinstance(error, UnexpectedToken):
            parser: Any = error.interactive_parser
            expected = parser.accepts()
            length = 1 if error.token.type == "TEXT" else min(len(error.token), 40)
            found = f"'{source.text[offset : offset + length]}'"
            if error.token.type == "$END":
                found, offset = "the end", source.start + len(source.content.rstrip())
        else:
            assert isinstance(error, UnexpectedCharacters)
            found, expected = repr(error.char), error.allowed or set()
        words = self._describe(expected)
        listing = ", ".join(words[:-1]) + " or " * (len(words) > 1) + "".join(words[-1:])
        message = f"expected {listing}, but found {found}" if words else f"unexpected {found}"
        place = source.place(offset)
        before, after = place.text[: place.column - 1], place.text[place.column - 1 :]
        hint = self._hint(before, after)
        if not hint and "';'" in words and not before.strip():
            previous = source.text[: offset - len(before)].rstrip().rpartition("\n")[2]
            hint = self._hint(previous, "") if "//" in previous else ""
            hint = hint or "a ';' may be missing at the end of the line before"
        if keywords := [word.strip("'") for word in words if word.strip("'").isalpha()]:
            message += did_you_mean(found.strip("'"), keywords) if found[1:-1].isalpha() else ""
        return InputError(message + (f"\nhint: {hint}" if hint else ""), place)

    def _hint(self, before: str, after: str) -> str:
        line, marked = (before + after)[:999], f"{before[-500:]}‸{after[:500]}"
        fitting = (
            hint for sign, hint in self._hints if re.search(sign, marked if "‸" in sign else line)
        )
        return next(fitting, "")

    def _describe(self, terminals: set[str]) -> list[str]:
        if {"NUMBER", "LPAR"} <= terminals:
            return ["an expression"]
        spellings = {
            terminal.name: terminal.pattern.value
            for terminal in self._lark.terminals
            if isinstance(terminal.pattern, PatternStr)
        }
        continues = "PLUS" in terminals
        words = {
            _DESCRIPTIONS.get(name) or f"'{spellings[name]}'"
            for name in terminals
            if (name in _DESCRIPTIONS or name in spellings)
            and not (continues and (name in _SYNONYMS or spellings.get(name) in _OPERATORS))
        }
        return sorted(words) + ["an operator"] * continues
