"""PRISM's `.props` files: their properties, and the constants and labels that those share."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

from symsynth.base.caller import worded
from symsynth.errors import InputError
from symsynth.expressions.options import Options
from symsynth.expressions.scope import Scope
from symsynth.expressions.source import Source
from symsynth.expressions.syntax import Node
from symsynth.frontends.prism.declarations import define
from symsynth.frontends.prism.parser import Constant, Item, parse_model
from symsynth.frontends.prism.paths import INFIXES, PREFIXES, time_bound
from symsynth.frontends.prism.queries import PrismLanguage, Statement
from symsynth.frontends.prism.tokens import Cursor, Token, UnsupportedError, levels, one_line
from symsynth.model.game import GameModel

_DECLARATIONS = ("const", "rate", "prob", "label", "formula")
_LISTED = 20


class Entry(NamedTuple):
    """One property. Its `number` counts from 1, and its `text` is without the name.

    A declaration that has an `error` is an entry too, so that the error is told.
    """

    number: int
    name: str | None
    text: str
    source: Source
    error: InputError | None = None

    def __str__(self) -> str:
        return self.text if self.name is None else f'"{self.name}": {self.text}'


class PropertyFile:
    """Only finds where each property ends. What is wrong inside one shows in its `statement`."""

    def __init__(self, source: Source) -> None:
        self.name = source.name
        self.entries: list[Entry] = []
        self._declarations: list[Item] = []
        cursor = Cursor.over(source, strict=False)
        while cursor.peek():
            if not cursor.accept(";"):
                self._read(cursor)
        self._constants = [each for each in self._declarations if isinstance(each, Constant)]
        self.constant_names = [constant.name.value for constant in self._constants]

    def _read(self, cursor: Cursor) -> None:
        """What cannot be read ends with its line."""
        named_from, name, first = cursor.at, cursor.name(), cursor.at
        is_declaration, error = name is None and cursor.peek() in _DECLARATIONS, None
        try:
            if is_declaration:
                self._declarations += _declaration(cursor)
                return
            _skip_property(cursor)
        except InputError as found:
            cursor.at, error = first, found if is_declaration else None
            if cursor.peek():
                cursor.skip_line()
        text = one_line(cursor.source, *cursor.span(first)) if cursor.at > first else ""
        source = cursor.source.part(*cursor.span(named_from))
        self.entries.append(Entry(len(self.entries) + 1, name, text, source, error))

    def pick(self, which: str | None) -> Entry:
        """`which` is a property's name or its number; None if there is only one."""
        entries = self.entries
        if not entries:
            raise InputError(f"{self.name} holds no property")
        if which is None and len(entries) == 1:
            return entries[0]
        if named := [entry for entry in entries if which is not None and entry.name == which]:
            for again in named[1:]:
                message = f'there is already a property "{which}"'
                raise again.source.error(message, again.source.start)
            return named[0]
        for entry in entries:
            if which == str(entry.number):
                return entry
        problem = f"has no property '{which}'" if which else f"holds {len(entries)} properties"
        listing = [f"  {entry.number}: {entry!s:.90}" for entry in entries[:_LISTED]]
        how = worded("by its name or number", "with --property")
        raise InputError("\n".join([f"{self.name} {problem}; choose one {how}", *listing]))

    def statement(self, game: GameModel, entry: Entry, options: Options) -> Statement:
        """`options` has values for the file's constants. The game never sees those."""
        if not isinstance(game.language, PrismLanguage):
            raise InputError(f"{self.name} holds PRISM properties, but the game is no PRISM model")
        language = game.language.nested()
        scope = language.evaluator.scope
        valueless = [
            each.name.value
            for each in self._constants
            if each.value is None and each.name.value not in options.constants
        ]
        # A constant with no value matters only to the properties that use it.
        zeros = {**options.constants, **dict.fromkeys(valueless, 0)}
        define(scope, self._declarations, options._replace(constants=zeros))

        def read(own: Entry) -> Statement:
            if own.error:
                raise own.error
            _require_values(own.source, scope, valueless)
            return language.statement(own.source)._replace(others=others)

        # A label of the same name wins.
        names = {f'"{each.name}"' for each in self.entries if each.name} - scope.definitions.keys()
        others = {name: partial(lambda own: read(self.pick(own)), name[1:-1]) for name in names}
        return read(entry)


def _require_values(source: Source, scope: Scope, valueless: Sequence[str]) -> None:
    cursor = Cursor.over(source)
    cursor.name()
    for token in _words(cursor.tokens[cursor.at :]):
        if token.text in scope.definitions:
            use = Node("name", (), token.text, source, token.start)
            for name in sorted(scope.used_by(use).intersection(valueless)):
                how = worded(f"constants={{{name!r}: VALUE}}", f"-c {name}=VALUE")
                raise UnsupportedError(f"'{name}' needs a value; give one with {how}", use.place)


def _words(tokens: Sequence[Token]) -> Iterator[Token]:
    """Those inside brackets and operators too."""
    waiting = [tokens]
    while waiting:
        for token in chain.from_iterable(levels(waiting.pop())):
            waiting += [token.parts] * bool(token.parts)
            yield token


def _skip_property(cursor: Cursor) -> None:
    """It needs no semicolon: it ends where nothing can continue it. No stray word may follow."""
    cursor.skip_expression(partial(_skip_operand, cursor))
    if cursor.accept(*INFIXES):
        time_bound(cursor)
        cursor.skip_expression(partial(_skip_operand, cursor))
    if not (cursor.starts_line or cursor.peek().startswith('"') or cursor.peek() in _DECLARATIONS):
        raise cursor.expected("the end")


def _skip_operand(cursor: Cursor) -> None:
    while cursor.accept(*PREFIXES):
        time_bound(cursor)
        while cursor.accept("!", "-"):
            pass
    cursor.skip_operand()


def _declaration(cursor: Cursor) -> list[Item]:
    first = cursor.at
    while cursor.peek() and cursor.take() != ";":
        pass
    return parse_model(cursor.source.part(*cursor.span(first)))
