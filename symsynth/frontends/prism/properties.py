"""PRISM's `.props` files: their properties, and the constants and labels that those share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from symsynth.base.caller import worded
from symsynth.errors import InputError
from symsynth.expressions.options import Options
from symsynth.expressions.scope import Scope
from symsynth.expressions.source import Source
from symsynth.expressions.syntax import Node
from symsynth.frontends.prism.declarations import define
from symsynth.frontends.prism.operators import (
    UnsupportedError,
    read_name,
    skip_property,
    unsupported,
)
from symsynth.frontends.prism.parser import Constant, Item, parse_model
from symsynth.frontends.prism.queries import PrismLanguage
from symsynth.frontends.prism.tokens import Cursor, levels, one_line
from symsynth.model.game import GameModel, Query

_DECLARATIONS = ("const", "rate", "prob", "label", "formula")
_LISTED = 20


class Entry(NamedTuple):
    """One property. Its `number` counts from 1, and its `text` is without the name."""

    number: int
    name: str | None
    text: str
    source: Source

    def __str__(self) -> str:
        return self.text if self.name is None else f'"{self.name}": {self.text}'


class PropertyFile:
    """Only finds where each property ends. What is wrong inside one shows in its `query`."""

    def __init__(self, source: Source) -> None:
        self.name = source.name
        self.entries: list[Entry] = []
        self._declarations: list[Item] = []
        cursor = Cursor.over(source)
        while cursor.peek():
            if cursor.peek() in _DECLARATIONS:
                self._declarations += _declaration(cursor)
            elif not cursor.accept(";"):
                self.entries.append(self._entry(cursor))
        self._constants = [each for each in self._declarations if isinstance(each, Constant)]
        self.constant_names = [constant.name.value for constant in self._constants]

    def _entry(self, cursor: Cursor) -> Entry:
        named_from, name, first = cursor.at, read_name(cursor), cursor.at
        skip_property(cursor)
        text = one_line(cursor.source, *cursor.span(first))
        source = cursor.source.part(*cursor.span(named_from))
        return Entry(len(self.entries) + 1, name, text, source)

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

    def query(self, game: GameModel, entry: Entry, options: Options) -> Query:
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
        self._check_names(entry, scope, valueless)
        return language.query_at(game.arena, entry.source)

    def _check_names(self, entry: Entry, scope: Scope, valueless: Sequence[str]) -> None:
        cursor = Cursor.over(entry.source)
        read_name(cursor)
        others = {f'"{each.name}"' for each in self.entries if each.name is not None}
        for level in levels(cursor.tokens[cursor.at :]):
            for token in level:
                if token.text in others and token.text not in scope.definitions:
                    raise unsupported("references to other properties", entry.source, token.start)
                if token.text in scope.definitions:
                    use = Node("name", (), token.text, entry.source, token.start)
                    for name in sorted(scope.used_by(use).intersection(valueless)):
                        how = worded(f"constants={{{name!r}: VALUE}}", f"-c {name}=VALUE")
                        message = f"'{name}' needs a value; give one with {how}"
                        raise UnsupportedError(message, use.place)


def _declaration(cursor: Cursor) -> list[Item]:
    first = cursor.at
    while cursor.peek() and cursor.take() != ";":
        pass
    return parse_model(cursor.source.part(*cursor.span(first)))
