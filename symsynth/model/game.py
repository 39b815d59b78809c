"""A compiled game: its arena, and what its source said beside that."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from symsynth.model.arena import Arena
from symsynth.model.objectives import Objective
from symsynth.model.sets import EdgeSet, VertexSet


class Query(NamedTuple):
    """An objective as typed. A PRISM property also says how surely it is to be won, and by whom."""

    objective: Objective
    positive: bool | None = None
    coalition: tuple[str, ...] | None = None


class Language(Protocol):
    """Reads the user's expressions over a game. `origin` names the text in error messages."""

    def vertices(self, arena: Arena, text: str, origin: str) -> VertexSet: ...
    def edges(self, among: EdgeSet, text: str, origin: str) -> EdgeSet: ...
    def query(self, arena: Arena, text: str, origin: str) -> Query: ...


@dataclass(frozen=True, eq=False)
class GameModel:
    """`players` holds the states of each player of a PRISM game, and `coalition` names those who
    are Even: None until the user has said."""

    name: str
    arena: Arena
    language: Language
    initial: VertexSet | None = None
    objectives: Sequence[Objective] = ()
    constants: Mapping[str, str] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    players: Mapping[str, VertexSet] = field(default_factory=dict)
    coalition: tuple[str, ...] | None = None
