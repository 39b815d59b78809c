"""PRISM's property files."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from symsynth.base import files
from symsynth.expressions.options import Options
from symsynth.expressions.source import Source
from symsynth.model.game import GameModel

if TYPE_CHECKING:
    from symsynth.frontends.prism.properties import Entry, PropertyFile
    from symsynth.frontends.prism.queries import Statement


@dataclass(frozen=True, eq=False)
class Property:
    """One property of a file. It can stand wherever an objective can."""

    _file: PropertyFile
    _entry: Entry
    _constants: Mapping[str, object]

    @property
    def name(self) -> str | None:
        """The name in quotes before it, if it has one."""
        return self._entry.name

    @property
    def number(self) -> int:
        """Its place in the file, from 1."""
        return self._entry.number

    @property
    def text(self) -> str:
        """On one line, without its name."""
        return self._entry.text

    def with_constants(self, constants: Mapping[str, object]) -> Property:
        """With values for constants that its file declares."""
        return replace(self, _constants={**self._constants, **constants})

    def __repr__(self) -> str:
        return f"<Property {self.number}: {self._entry}>"

    def _statement(self, game: GameModel) -> Statement:
        return self._file.statement(game, self._entry, Options(constants=self._constants))


class Properties:
    """The properties of a PRISM file, from its text. Iterating gives each as a `Property`."""

    def __init__(self, text: str, *, name: str = "<text>") -> None:
        from symsynth.frontends.prism.properties import PropertyFile

        self._file = PropertyFile(Source(name, text))

    @classmethod
    def load(cls, path: files.StrPath) -> Properties:
        """From a file, such as `model.props`."""
        return cls(files.read_text(path), name=files.display_name(path))

    @property
    def constants(self) -> list[str]:
        """The names of those that the file declares."""
        return self._file.constant_names

    def pick(
        self, which: str | int | None = None, constants: Mapping[str, object] | None = None
    ) -> Property:
        """By name or by number from 1. A file with one property needs neither."""
        entry = self._file.pick(None if which is None else str(which))
        return Property(self._file, entry, constants or {})

    def __iter__(self) -> Iterator[Property]:
        return (Property(self._file, entry, {}) for entry in self._file.entries)
