"""Deterministic automata in HOA format, as objectives."""

from __future__ import annotations

import os
import re
from typing import Any

from symsynth.base import files
from symsynth.expressions.source import Source
from symsynth.model.game import GameModel, Query


class Automaton:
    """The play must be accepted. Propositions are labels or expressions of the game.

    Unless it is given a `name`, the objective is called after the file.
    """

    def __init__(self, path: files.StrPath, name: str | None = None) -> None:
        self._read(files.read_text(path), files.display_name(path), name)

    @classmethod
    def parse(cls, text: str, name: str = "automaton") -> Automaton:
        """From the text of a file, for which `name` stands."""
        return _parsed(text, name, None)

    def _read(self, text: str, origin: str, name: str | None) -> None:
        from symsynth.frontends.hoa.parser import parse_hoa
        from symsynth.frontends.hoa.steps import check

        self._hoa = parse_hoa(Source(origin, text))
        check(self._hoa)
        stem = re.sub(r"(?i)(\.e?hoa)?(\.gz|\.bz2)?$", "", os.path.basename(origin))
        self.name = name or stem or origin

    @property
    def propositions(self) -> list[str]:
        """Their names, in the order of the file."""
        return [proposition.value for proposition in self._hoa.header.propositions]

    def _query(self, game: GameModel) -> Query:
        from symsynth.frontends.hoa.objective import objective_from

        return Query((objective_from(self._hoa, game, self.name),))

    def __reduce__(self) -> tuple[Any, ...]:
        return _parsed, (self._hoa.source.written, self._hoa.source.name, self.name)

    def __repr__(self) -> str:
        return f"<Automaton {self.name}: {len(self._hoa.edges):,} states>"


def _parsed(text: str, origin: str, name: str | None) -> Automaton:
    automaton = Automaton.__new__(Automaton)
    automaton._read(text, origin, name)
    return automaton
