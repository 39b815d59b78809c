"""The words of properties, with their brackets matched.

Where a property or a time bound ends shows only in the words: `F<=k (a)` has no separator. The
expressions in between go to the grammar of models, to which an operator such as `P>0 [ F a ]` is
one word.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from symsynth.base import limits
from symsynth.errors import InputError, LimitError
from symsynth.expressions.source import Source
from symsynth.expressions.syntax import Node
from symsynth.frontends.prism.parser import parse_expression, without_comments

_TOKEN = re.compile(
    r'//[^\n]*|("[^"\n]*"|(?:[0-9]*\.)?[0-9]+(?:[eE][-+]?[0-9]+)?|\w+|<=>|[-=]>|<<|>>|[<>!=]='
    r"|\.\.|\|\||\S)"
)
_SPELLINGS = {"≤": "<=", "≥": ">=", "≠": "!=", "==": "=", "⇒": "=>", "⇔": "<=>", "→": "->"}
_CLOSING = {"(": ")", "[": "]", "{": "}"}

ORDERS = ("<=", "<", ">=", ">")
CONNECTIVES = ("=>", "->", "<=>", "|", "&")
ARITHMETIC = ("+", "-", "*", "/", "^")
_BINARY = {*CONNECTIVES, *ORDERS, *ARITHMETIC, "=", "!=", "?"}


OPERATOR = re.compile(r"(P|R|S|T|LRA)((?:min|max){0,2})")
OPTIMA = ("min", "max", "minmin", "minmax", "maxmin", "maxmax")
CALLS = ("filter", "multi", "multilex", "quantile")
# It is an operand wherever a label is.
_FOLDED = '"…"'


class UnsupportedError(InputError):
    """A property may well be right, but we cannot answer it. Others in its file are unaffected."""


def unsupported(what: str, source: Source, offset: int, hint: str = "") -> UnsupportedError:
    message = f"{what} are not supported" + (hint and f"\nhint: {hint}")
    return UnsupportedError(message, source.place(offset))


class Token(NamedTuple):
    """A word, a bracket that stands for all up to its partner, or an operator with its `parts`."""

    text: str
    start: int
    end: int
    inner: Sequence[Token] = ()
    parts: Sequence[Token] = ()

    @property
    def is_double_bracket(self) -> bool:
        return self.text == "[" and [each.text for each in self.inner] == ["["]


def _tokens(source: Source, strict: bool) -> list[Token]:
    """Unless it is `strict`, a bracket that has no partner is a word that fits nowhere."""
    if len(source.text) > limits.SPEC_CHARACTERS:
        limit = f"{limits.SPEC_CHARACTERS:,} characters"
        raise LimitError(f"{source.name} is longer than the limit of {limit}")
    tokens: list[Token] = []
    opened: list[int] = []

    def unmatched(at: int, message: str, offset: int) -> None:
        if strict:
            raise source.error(message, offset)
        tokens[at] = tokens[at]._replace(text="?!")

    for match in _TOKEN.finditer(source.text, source.start, source.end):
        if not match[1]:
            continue
        tokens.append(token := Token(_SPELLINGS.get(match[1], match[1]), *match.span()))
        if token.text in _CLOSING:
            opened.append(len(tokens) - 1)
        elif token.text in _CLOSING.values():
            while opened and token.text != (closing := _CLOSING[tokens[opened[-1]].text]):
                message = f"expected '{closing}', but found '{token.text}'"
                unmatched(opened.pop(), message, token.start)
            if not opened:
                unmatched(-1, f"this '{token.text}' closes nothing", token.start)
                continue
            first = opened.pop()
            inner = _folded(Cursor(source, tokens[first + 1 : -1], token.start))
            tokens[first:] = [tokens[first]._replace(end=token.end, inner=inner)]
    for at in reversed(opened):
        unmatched(at, f"this '{tokens[at].text}' is never closed", tokens[at].start)
    return _folded(Cursor(source, tokens, source.end))


def _folded(cursor: Cursor) -> list[Token]:
    """With one token for each operator."""
    tokens = []
    while cursor.peek():
        first = cursor.at
        if _skip_operator(cursor):
            parts = cursor.tokens[first : cursor.at]
            tokens.append(Token(_FOLDED, *cursor.span(first), parts=parts))
        else:
            tokens.append(cursor.tokens[first])
            cursor.at = first + 1
    return tokens


def _skip_operator(cursor: Cursor) -> bool:
    """Only its brackets tell one from a name such as `S`. A broken one has the rest of its line."""
    first, word = cursor.at, cursor.peek()
    if (word in CALLS and cursor.peek(1) == "(") or (word in ("E", "A") and cursor.peek(1) == "["):
        cursor.at += 2
        return True
    is_certain = word in ("<<", "Pmin", "Pmax")
    if word == "<<" or cursor.tokens[first].is_double_bracket:
        while word == "<<" and cursor.peek() not in (">>", "[", ";", ""):
            cursor.take()
        cursor.at += word != "<<" or cursor.peek() == ">>"
        cursor.accept("{")
        if cursor.accept("("):
            return True
    if cursor.peek() in OPTIMA[: 2 * is_certain] or OPERATOR.fullmatch(cursor.peek()):
        cursor.take()
        while cursor.accept("(", "{", *OPTIMA) or (cursor.peek(1) == "{" and cursor.accept("/")):
            pass
        if cursor.accept("="):
            is_certain |= (asks := bool(cursor.accept("?")))
        elif asks := bool(cursor.accept(*ORDERS)):
            with suppress(InputError):
                cursor.skip_expression(cursor.skip_operand, until=(*CONNECTIVES, *ORDERS, "="))
        if asks and cursor.accept("[", *"(" * is_certain):
            return True
    if is_certain:
        cursor.at = first
        cursor.skip_line()
    return is_certain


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
    def over(cls, source: Source, *, strict: bool = True) -> Cursor:
        tokens = _tokens(source, strict)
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
        found = "the end"
        if self.peek():
            token = self.tokens[self.at]
            found = f"'{(token.parts or [token])[0].text:.40}'"
        hint = "\nhint: a comment starts with '//'" if self.peek() in ("#", "/") else ""
        return self.source.error(f"expected {what}, but found {found}{hint}", self.offset)

    def span(self, first: int) -> tuple[int, int]:
        """The offsets of what has been passed, from a token on."""
        return self.tokens[first].start, self.tokens[self.at - 1].end

    def name(self) -> str | None:
        """Takes that of a property, if one stands here."""
        if not (self.peek().startswith('"') and self.peek(1) == ":") or self.peek() == _FOLDED:
            return None
        name, _ = self.take(), self.take()
        return name[1:-1]

    @property
    def starts_line(self) -> bool:
        """Whether a line, or a property with its semicolon, ends before the next token."""
        gap = self.tokens[self.at - 1].end, self.offset
        return self.peek() in ("", ";") or self.source.text.find("\n", *gap) >= 0

    def skip_line(self) -> None:
        self.take()
        while not self.starts_line:
            self.take()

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
        """What has been passed, from a token on, as an expression.

        An operator becomes a node of that name, whose value is its token.
        """
        source, passed = self.source.part(*self.span(first)), self.tokens[first : self.at]
        operators = {each.start: each for level in levels(passed) for each in level if each.parts}
        if not operators:
            return parse_expression(source)
        masked = list(source.content)
        for _, start, end, _, _ in operators.values():
            masked[start - source.start : end - source.start] = '""'.ljust(end - start)
        root = parse_expression(source, "".join(masked))
        for node in root.walk():
            if node.op == "name" and node.offset in operators:
                node.op, node.value = "operator", operators[node.offset]
        return root
