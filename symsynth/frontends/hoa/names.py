"""Propositions as variables of the game language."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from symsynth.frontends.graph import PlainLanguage
from symsynth.model.arena import Arena
from symsynth.model.game import Query
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.space import Space

_RESERVED = ("true", "false", "skip", "and", "or", "not", "in")
_IDENTIFIER = re.compile(r"[^\W\d]\w*")


class Names:
    """Hands out identifiers. A proposition whose name is one keeps it."""

    def __init__(self, propositions: Sequence[str]) -> None:
        self._taken = {*propositions, *_RESERVED}
        self.variables = {
            name: name
            if _IDENTIFIER.fullmatch(name) and name not in _RESERVED
            else self.fresh(name)
            for name in propositions
        }

    def fresh(self, wish: str) -> str:
        name = "_".join(re.findall(r"\w+", wish))
        name = name if _IDENTIFIER.fullmatch(name) else f"_{name}"
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name


class SignalLanguage(PlainLanguage):
    """The game language, in which a proposition may also go by its own name in quotes."""

    def __init__(self, space: Space, variables: Mapping[str, str]) -> None:
        super().__init__(space)
        self._variables = variables

    def _plain(self, text: str) -> str:
        def variable(quoted: re.Match[str]) -> str:
            return self._variables.get(quoted[1], quoted[0]).center(len(quoted[0]))

        return re.sub(r'"([^"\n]*)"', variable, text)

    def vertices(self, arena: Arena, text: str, origin: str) -> VertexSet:
        return super().vertices(arena, self._plain(text), origin)

    def edges(self, arena: Arena, among: EdgeSet, text: str, origin: str) -> EdgeSet:
        return super().edges(arena, among, self._plain(text), origin)

    def query(self, arena: Arena, text: str, origin: str) -> Query:
        query = super().query(arena, self._plain(text), origin)
        written = " ".join(text.split())
        named = (each._replace(name=written, text=written) for each in query.objectives)
        return query._replace(objectives=tuple(named))
