"""Picks a property out of a PRISM `.props` file."""

from __future__ import annotations

import re

from symsynth import limits
from symsynth.errors import InputError
from symsynth.expressions.options import Options
from symsynth.expressions.source import Source
from symsynth.frontends.prism.declarations import constant_value, define
from symsynth.frontends.prism.parser import Constant, parse_model
from symsynth.frontends.prism.queries import PrismLanguage
from symsynth.model.game import GameModel, Query

_COMMENT = re.compile(r'("[^"\n]*")|//[^\n]*')
# A property ends at a semicolon, or at the end of a line on which its brackets have closed.
_ENTRY = re.compile(
    r"(?P<declaration>(?:const|label|formula)\b[^;]*;?)"
    r'|(?:"(?P<name>[^"\n]*)"\s*:\s*)?(?:\[[^\]]*+\]?|[^\s;\[])(?:\[[^\]]*+\]?|[^\n;\[])*+'
)


class PropertyFile:
    def __init__(self, source: Source) -> None:
        blanked = _COMMENT.sub(lambda match: match[1] or " " * len(match[0]), source.text)
        self._source = Source(source.name, blanked)
        entries = list(_ENTRY.finditer(blanked))
        self._properties = [entry for entry in entries if not entry["declaration"]]
        self._declarations = [
            item
            for entry in entries
            if entry["declaration"]
            for item in parse_model(self._source.part(*entry.span()))
        ]
        self._constants = [each for each in self._declarations if isinstance(each, Constant)]
        self.constant_names = [constant.name.value for constant in self._constants]

    def query(self, game: GameModel, which: str | None, options: Options) -> Query:
        """`which` is a property's name or its number from 1; None if there is only one."""
        if not isinstance(game.language, PrismLanguage):
            raise InputError(
                f"{self._source.name} holds PRISM properties, but the game is no PRISM model"
            )
        entry, evaluator = self._entry(which), game.language.evaluator
        # A constant with no value matters only to the properties that use it.
        usable = [
            item
            for item in self._declarations
            if not isinstance(item, Constant) or item.value or item.name.value in options.constants
        ]
        with limits.deep_recursion():
            define(evaluator.scope, usable, options)
            for item in usable:
                if isinstance(item, Constant) and item.name.value in options.constants:
                    constant_value(evaluator, item)
        return game.language.query_at(game.arena, self._source.part(*entry.span()))

    def _entry(self, which: str | None) -> re.Match[str]:
        entries, name = self._properties, self._source.name
        if not entries:
            raise InputError(f"{name} holds no property")
        for number, entry in enumerate(entries, 1):
            if which in (entry["name"] or "", str(number)) or (which is None and len(entries) == 1):
                return entry
        problem = f"has no property '{which}'" if which else f"holds {len(entries)} properties"
        listing = [
            f"  {n}: {' '.join(entry[0].split()):.90}" for n, entry in enumerate(entries[:20], 1)
        ]
        raise InputError("\n".join([f"{name} {problem}; choose one with --property", *listing]))
