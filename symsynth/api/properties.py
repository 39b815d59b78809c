"""PRISM's property files."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from symsynth import files
from symsynth.expressions.options import Options
from symsynth.expressions.source import Source
from symsynth.model.game import GameModel, Query

if TYPE_CHECKING:
    from symsynth.frontends.prism.properties import PropertyFile


@dataclass(frozen=True, eq=False)
class Property:
    """One property of a file. It can stand wherever an objective can."""

    _file: PropertyFile
    _which: str | None
    _constants: Mapping[str, object]

    def _query(self, game: GameModel) -> Query:
        return self._file.query(game, self._which, Options(constants=self._constants))


class Properties:
    def __init__(self, text: str, *, name: str = "<text>") -> None:
        from symsynth.frontends.prism.properties import PropertyFile

        self._file = PropertyFile(Source(name, text))

    @classmethod
    def load(cls, path: files.StrPath) -> Properties:
        return cls(files.read_text(path), name=files.display_name(path))

    @property
    def constants(self) -> list[str]:
        """The names of those that the file declares."""
        return self._file.constant_names

    def pick(
        self, which: str | int | None = None, constants: Mapping[str, object] | None = None
    ) -> Property:
        """By name or by number from 1. A file with one property needs neither."""
        return Property(self._file, None if which is None else str(which), constants or {})
