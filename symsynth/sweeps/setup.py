"""What all cases of a sweep share. It holds texts and no paths, so it can go to any machine."""

from __future__ import annotations

import hashlib
import inspect
import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

from symsynth.api.automata import Automaton
from symsynth.api.game import Game, parse
from symsynth.api.properties import Properties
from symsynth.api.solution import Solution, solve
from symsynth.base import files
from symsynth.base.caller import is_command_line
from symsynth.errors import InputError, did_you_mean
from symsynth.sweeps.ranges import Constants

_WITHOUT_BEARING_ON_RESULTS = ("backend", "order", "reorder")


def _keywords(function: Callable[..., object]) -> dict[str, Any]:
    parameters = inspect.signature(function).parameters.values()
    return {each.name: each.default for each in parameters if each.kind is each.KEYWORD_ONLY}


# Each option with its default. Those of the API go to the function that has them.
OPTIONS: dict[str, Any] = {"property": None, "shrink": False, "verify": False, "rules": False}
OPTIONS |= _keywords(parse) | _keywords(solve)
del OPTIONS["name"]


class Text(NamedTuple):
    name: str
    text: str

    @classmethod
    def read(cls, path: files.StrPath) -> Text:
        return cls(files.display_name(path), files.read_text(path))


@dataclass(frozen=True)
class Setup:
    """`tables` are the constants that are too large to be repeated in each row."""

    game: Text
    objectives: list[str]
    properties: Text | None
    automata: list[Text]
    tables: Constants
    options: dict[str, Any]
    for_command_line: bool = field(default_factory=is_command_line)

    def to_text(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_text(cls, text: str) -> Setup:
        data = json.loads(text)
        data["game"], data["automata"] = Text(*data["game"]), [Text(*a) for a in data["automata"]]
        return cls(**data | {"properties": data["properties"] and Text(*data["properties"])})

    def fingerprint(self, constants: Iterable[str]) -> str:
        """The same for two sweeps whose rows may stand in one file."""
        texts = [self.game, self.properties, *self.automata]
        options = {k: v for k, v in self.options.items() if k not in _WITHOUT_BEARING_ON_RESULTS}
        lines = [each and each.text.splitlines() for each in texts]
        meaning = [lines, self.objectives, self.tables, options, sorted(constants)]
        # The letter keeps a spreadsheet from seeing a number.
        return "s" + hashlib.sha256(json.dumps(meaning, sort_keys=True).encode()).hexdigest()[:12]

    def compile(self, constants: Constants) -> Game:
        constants, asked = self.tables | constants, list[Any](self.objectives)
        asked += [Automaton.parse(each.text, each.name) for each in self.automata]
        if self.properties:
            properties = Properties(self.properties.text, name=self.properties.name)
            own = {name: constants.pop(name) for name in properties.constants if name in constants}
            asked.append(properties.pick(self.options.get("property"), own))
        game = parse(self.game.text, constants, name=self.game.name, **self._for(parse))
        return game.with_objectives(asked or None)

    def solve(self, game: Game) -> Solution:
        return solve(game, **self._for(solve))

    @property
    def criteria(self) -> list[str]:
        """The options of `solve` that were given."""
        return list(self._for(solve))

    def _for(self, function: Callable[..., object]) -> dict[str, Any]:
        return {name: self.options[name] for name in _keywords(function).keys() & self.options}


def changed_options(given: Mapping[str, Any]) -> dict[str, Any]:
    """Those that differ from their defaults."""
    for name in given.keys() - OPTIONS.keys():
        raise InputError(f"a sweep has no option '{name}'{did_you_mean(name, OPTIONS)}")
    changed = {name: value for name, value in given.items() if value != OPTIONS[name]}
    for name, value in changed.items():
        if isinstance(value, Iterable) and not isinstance(value, str):
            changed[name] = value = list(value)
        parts = value if isinstance(value, list) else [value]
        if not all(isinstance(part, str | int | float | None) for part in parts):
            raise InputError(f"a sweep takes {name} as text, not as {value!r:.60}")
    return changed
