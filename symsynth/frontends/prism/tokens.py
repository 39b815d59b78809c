"""The words of properties, with their brackets matched.

Where a property or a time bound ends shows only in the words: `F<=k (a)` has no separator. The
expressions in between go to the grammar of models.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from symsynth.base import limits
from symsynth.errors import InputError, LimitError
from symsynth.expressions.source import Source
from symsynth.expressions.syntax import Node
from symsynth.frontends.prism.parser import parse_expression, without_comments

_TOKEN = re.compile(
    r'//[^\n]*|("[^"\n]*"|(?:[0-9]*\.)?[0-9]+(?:[eE][-+]?[0-9]+)?|\w+|<=>|[-=]>|<<|>>|[<>!=]=|\S)'
)
_SPELLINGS = {"≤": "<=", "≥": ">=", "≠": "!=", "==": "=", "⇒": "=>", "⇔": "<=>", "→": "->"}
_CLOSING = {"(": ")", "[": "]", "{": "}"}

ORDERS = ("<=", "<", ">=", ">")
CONNECTIVES = ("=>", "->", "<=>", "|", "&")
ARITHMETIC = ("+", "-", "*", "/", "^")
_BINARY = {*CONNECTIVES, *ORDERS, *ARITHMETIC, "=", "!=", "?"}


class Token(NamedTuple):
    """A word, or an opening bracket that stands for all up to its partner."""

    text: str
    start: int
    end: int
    inner: Sequence[Token] = ()


def _tokens(source: Source) -> list[Token]:
    if len(source.text) > limits.SPEC_CHARACTERS:
        limit = f"{limits.SPEC_CHARACTERS:,} characters"
        raise LimitError(f"{source.name} is longer than the limit of {limit}")
    tokens: list[Token] = []
    around: list[tuple[Token, list[Token]]] = []
    for match in _TOKEN.finditer(source.text, source.start, source.end):
        if not match[1]:
            continue
        token = Token(_SPELLINGS.get(match[1], match[1]), *match.span())
        if token.text in _CLOSING:
            around.append((token, tokens))
            tokens = []
        elif token.text in _CLOSING.values():
            if not around:
                raise source.error(f"this '{token.text}' closes nothing", token.start)
            opening, outer = around.pop()
            if token.text != (closing := _CLOSING[opening.text]):
                raise source.error(f"expected '{closing}', but found '{token.text}'", token.start)
            outer.append(opening._replace(end=token.end, inner=tokens))
            tokens = outer
        else:
            tokens.append(token)
    for opening, _ in around[-1:]:
        raise source.error(f"this '{opening.text}' is never closed", opening.start)
    return tokens


def levels(tokens: Sequence[Token]) -> Iterator[Sequence[Token]]:
    """The tokens, and those in each of their brackets."""
    stack = [tokens]
    while stack:
        yield (level := stack.pop())
        stack += (token.inner for token in reversed(level) if token.inner)


def starts_operand(text: str) -> bool:
    return text in ("(", "!") or bool(re.match(r'\w|\.\d|".', text))


def one_line(source: Source, start: int, end: int) -> str:
    return " ".join(without_comments(source.text[start:end]).split())


class Cursor:
    """Walks over tokens, from left to right. They stop at the offset `end`."""

    def __init__(self, source: Source, tokens: Sequence[Token], end: int) -> None:
        self.source, self.tokens, self.end = source, tokens, end
        self.at = 0

    @classmethod
    def over(cls, source: Source) -> Cursor:
        tokens = _tokens(source)
        return cls(source, tokens, tokens[-1].end if tokens else source.start)

    def peek(self, ahead: int = 0) -> str:
        at = self.at + ahead
        return self.tokens[at].text if at < len(self.tokens) else ""

    @property
    def offset(self) -> int:
        return self.tokens[self.at].start if self.peek() else self.end

    def take(self) -> str:
        self.at += 1
        return self.peek(-1)

    def accept(self, *texts: str) -> str:
        return self.take() if self.peek() in texts else ""

    def expect(self, text: str) -> None:
        """The empty text is the end."""
        if self.peek() != text:
            raise self.expected(f"'{text}'" if text else "the end")
        self.at += 1

    def enter(self, bracket: str) -> Cursor:
        self.expect(bracket)
        token = self.tokens[self.at - 1]
        return Cursor(self.source, token.inner, token.end - 1)

    def expected(self, what: str) -> InputError:
        found = f"'{self.peek():.40}'" if self.peek() else "the end"
        hint = "\nhint: a comment starts with '//'" if self.peek() in ("#", "/") else ""
        return self.source.error(f"expected {what}, but found {found}{hint}", self.offset)

    def span(self, first: int) -> tuple[int, int]:
        """The offsets of what has been passed, from a token on."""
        return self.tokens[first].start, self.tokens[self.at - 1].end

    def skip_operand(self, may_be_called: Callable[[str], bool] = str.isidentifier) -> None:
        if not starts_operand(self.peek()):
            raise self.expected("an expression")
        if may_be_called(self.take()):
            self.accept("(")
        self.accept("'")

    def skip_expression(self, skip_operand: Callable[[], None], until: Sequence[str] = ()) -> None:
        """As in PRISM, an expression goes on for as long as it can."""
        questions = 0
        while True:
            while self.accept("!", "-"):
                pass
            skip_operand()
            sign = self.peek()
            if sign in until or not (sign in _BINARY or (sign == ":" and questions)):
                return
            questions += (sign == "?") - (sign == ":")
            self.take()

    def parsed(self, first: int) -> Node:
        """What has been passed, from a token on, as an expression."""
        return parse_expression(self.source.part(*self.span(first)))
