"""Finds the temporal operators in the text of an objective, before it is parsed.

Their letters may also be names of the spec, which a grammar cannot know. So each operator is
replaced by a sign of the same length, and the places in the text stay as they are.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from symsynth.errors import InputError
from symsynth.expressions.scope import Scope
from symsynth.expressions.source import Source

SIGNS = {"X": "○", "F": "◇", "G": "□", "U": "Ⓤ", "W": "Ⓦ", "R": "Ⓡ"}
BINDERS = ("forall", "exists", "count", "sum")

_TO_SIGNS = str.maketrans(SIGNS)
_TOKEN = re.compile(
    r'\s+|(?:#|//)[^\n]*|("[^"\n]*"|[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?'
    r"|\w(?:\w|[^\x00-\x7f\s\u2000-\u2bff])*|<=>|[-=]>|[<>=!]=|&&|\|\||.)"
)
# These are operators at the start of an objective, whatever the spec declares.
_LEADING = re.compile(r"\s*(?:(?:G\s*F|F\s*G|G|F)\b|□\s*◇|◇\s*□|□|◇)")
_ARROWS = {"->": "=>", "→": "⇒"}
_CONNECTIVES = {"&", "&&", "and", "|", "||", "or", "=>", "⇒", "<=>", "⇔", "↔", "?", *_ARROWS}
_BOUNDS = {"<=", "<", ">=", ">", "=", "==", "≤", "≥", "⩽", "⩾"}
_INFIXES = ("U", "W", "R")
_OPENING, _CLOSING = ("(", "[", "{"), (")", "]", "}")
_SHOWN_WIDTH = 70


class _Token(NamedTuple):
    text: str
    start: int
    end: int

    @property
    def is_word(self) -> bool:
        return self.text[:1].isalnum() or self.text[:1] in ("_", '"')


def _tokens(source: Source) -> list[_Token]:
    matches = _TOKEN.finditer(source.text, source.start, source.end)
    return [_Token(match[1], *match.span()) for match in matches if match[1]]


def _quantified(tokens: list[_Token]) -> set[str]:
    triples = zip(tokens, tokens[2:], tokens[3:], strict=False)
    return {b.text for a, b, c in triples if a.text in BINDERS and c.text in ("in", "∈")}


def plain_text(source: Source, values: Mapping[str, str]) -> str:
    """On one line, without comments, and with the values of loop indices for their names."""
    tokens = _tokens(source)
    shadowed, pieces = _quantified(tokens), []
    for before, token in pairwise([*tokens[:1], *tokens]):
        text = source.written[token.start : token.end] if token.text[0] == '"' else token.text
        text = text if text in shadowed else values.get(text, text)
        pieces.append(" " * (before.end < token.start) + text)
    return "".join(pieces)


def with_signs(source: Source, scope: Scope, indices: tuple[str, ...]) -> str:
    """The text of a formula as the grammar reads it. One that has two readings is an error."""
    formula = _Formula(source, scope, indices)
    formula.check_readings()
    text = list(source.content)
    for start, signs in formula.replacements():
        text[start - source.start : start - source.start + len(signs)] = signs
    return "".join(text)


class _Formula:
    """Tokens go by their number. Each operator is kept with that of the token after its bound."""

    def __init__(self, source: Source, scope: Scope, indices: tuple[str, ...]) -> None:
        self.source = source
        self.scope = scope
        self.tokens = _tokens(source)
        self.local = {*indices, *_quantified(self.tokens)}
        self.closing: dict[int, int] = {}
        opened = []
        for at, token in enumerate(self.tokens):
            if token.text in _OPENING:
                opened.append(at)
            elif token.text in _CLOSING and opened:
                self.closing[opened.pop()] = at
        first = self.tokens[0].start if self.tokens else source.start
        leading = _LEADING.match(source.text, first, source.end)
        self.leading_end = leading.end() if leading else 0
        self.prefixes: dict[int, int] = {}
        self.infixes: dict[int, int] = {}
        self._find_operators()

    def _text(self, at: int) -> str:
        return self.tokens[at].text if at < len(self.tokens) else ""

    def _after(self, at: int) -> int:
        """Past a token, and past all that it encloses."""
        return self.closing.get(at, at) + 1

    def _find_operators(self) -> None:
        at, after_operand = 0, False
        while at < len(self.tokens):
            token = self.tokens[at]
            if token.text in _INFIXES if after_operand else self._is_prefix(at):
                operators = self.infixes if after_operand else self.prefixes
                operators[at] = self._after_bound(at)
                at, after_operand = operators[at], False
                continue
            if not token.is_word:
                after_operand = token.text in (*_CLOSING, "'") or (
                    after_operand and token.text == "!"
                )
            elif token.text != "not":
                after_operand = not after_operand or token.text not in ("and", "or", "in")
            at += 1

    def _after_bound(self, operator: int) -> int:
        if self._text(operator + 1) == "^" and self._text(operator + 3) == "steps":
            return self._after(operator + 2)
        if self._text(operator + 1) == "[":
            return self._after(operator + 1)
        if self._text(operator + 1) not in _BOUNDS or self._text(operator + 2) in ("not", "!"):
            return operator + 1
        at = self._after(operator + 2)
        while self._text(at) == "[":
            at = self._after(at)
        return at

    def _is_declared(self, name: str) -> bool:
        scope = self.scope
        return any(
            name in each for each in (self.local, scope.variables, scope.definitions, scope.symbols)
        )

    def _is_prefix(self, at: int) -> bool:
        """A declared name is an operator only where no name could stand."""
        word, following = self._text(at), self._text(at + 1)
        if not re.fullmatch("[XFG]+|[○◇□]", word):
            return False
        if not self._is_declared(word):
            return True
        is_leading = self.tokens[at].end <= self.leading_end
        if is_leading and (following in ("(", "-") or self._is_declared(following)):
            return True
        return self._starts_operand(self._after_bound(at))

    def _starts_operand(self, at: int) -> bool:
        text = self._text(at)
        if text == "(":
            called = self._text(at - 1)
            definition = self.scope.definitions.get(called)
            is_function = called in self.scope.functions or called in BINDERS
            return not is_function and not (definition and definition.parameters)
        if text in ("!", "not"):
            return self._text(at + 1) != "in"
        if text in ("", "and", "or", "in", *_INFIXES):
            return False
        return self.tokens[at].is_word or text in "○◇□"

    def replacements(self) -> Iterator[tuple[int, str]]:
        for at, token in enumerate(self.tokens):
            if token.text in _ARROWS:
                yield token.start, _ARROWS[token.text]
            elif at in self.prefixes or at in self.infixes:
                yield token.start, token.text.translate(_TO_SIGNS)
                if self._text(at + 1) == "[":
                    yield self.tokens[at + 1].start, "⟦"
                elif self._text(at + 1) in ("^", "{"):
                    yield from self._storms_bound(at + 1)

    def _storms_bound(self, at: int) -> Iterator[tuple[int, str]]:
        """Of `^{steps<=3}` only the comparison stays. Other bounds in braces are on rewards."""
        if self._text(at + 2) != "steps" or at + 1 not in self.closing:
            raise self.source.error(
                "reward-bounded properties are not supported\nhint: count the cost in a variable",
                self.tokens[at].start,
            )
        for each in (at, at + 1, at + 2, self.closing[at + 1]):
            yield self.tokens[each].start, " " * len(self._text(each))
        if self._text(at + 3) == "[":
            yield self.tokens[at + 3].start, "⟦"

    def _beside(self, at: int) -> Iterator[int]:
        """The tokens up to the end of the enclosing brackets, less those nested deeper."""
        choices = 0
        while (text := self._text(at)) not in ("", ",", *_CLOSING) and (choices or text != ":"):
            choices += (text == "?") - (text == ":")
            yield at
            at = self.prefixes.get(at) or self.infixes.get(at) or self._after(at)

    def _is_temporal(self, at: int) -> bool:
        inside = range(at, self._after(at))
        return any(each in self.prefixes or each in self.infixes for each in inside)

    def check_readings(self) -> None:
        """Tools differ in how far a prefix operator reaches, and in how `U` groups."""
        first_of_run: dict[int, int] = {}
        for at, operand in self.prefixes.items():
            first = first_of_run.get(at, at)
            while self._text(operand) in ("!", "not"):
                operand += 1
            first_of_run[operand] = first
            if (split := self._doubtful_end(operand)) is not None:
                start, end = self.prefixes[at], self._end(split)
                readings = (first, split), (start, end)
                raise self._two_readings(split, first, end, readings)
        for at, operand in self.infixes.items():
            second = next((each for each in self._beside(operand) if each in self.infixes), None)
            if second is not None:
                first, end = self._start(at), self._end(second)
                raise self._two_readings(second, first, end, ((first, second), (operand, end)))

    def _doubtful_end(self, operand: int) -> int | None:
        """The operator at which other tools end the operand of a prefix operator, if that shows."""
        connective, is_temporal = None, False
        for at in self._beside(operand):
            if at in self.infixes:
                return at
            if self._text(at) in _CONNECTIVES:
                connective = at
            is_temporal = is_temporal or self._is_temporal(at)
            if at in self.prefixes or (is_temporal and connective):
                return connective
        return None

    def _start(self, at: int) -> int:
        around = (start + 1 for start, end in self.closing.items() if start < at < end)
        start = max(around, default=0)
        while at not in (beside := list(self._beside(start))) and start < at:
            start = (self._after(beside[-1]) if beside else start) + 1
        return min(start, at)

    def _end(self, at: int) -> int:
        return self._after(max(self._beside(at)))

    def _two_readings(
        self, at: int, first: int, end: int, readings: tuple[tuple[int, int], ...]
    ) -> InputError:
        """Each reading puts one stretch of the tokens from `first` to `end` in parentheses."""
        lines = []
        for start, stop in readings:
            before, inside, after = (
                self._shown(*each) for each in pairwise((first, start, stop, end))
            )
            lines.append("  " + f"{before} ({inside}) {after}".strip())
        message = "this formula can be read in two ways; write the one that you mean:"
        return self.source.error("\n".join([message, *lines]), self.tokens[at].start)

    def _shown(self, start: int, end: int) -> str:
        if start >= end:
            return ""
        text = plain_text(self.source.part(self.tokens[start].start, self.tokens[end - 1].end), {})
        half = _SHOWN_WIDTH // 2
        return text if len(text) <= _SHOWN_WIDTH else f"{text[:half]} … {text[-half:]}"
