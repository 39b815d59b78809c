"""What Even has lost: edges, and moves. Two moves with one edge are *twins* on it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import NamedTuple

from symsynth.model.notation import Move
from symsynth.model.sets import EdgeSet


class Faults(NamedTuple):
    """The `edges` that are gone, and the names of the `moves` that are broken everywhere.

    `partly` gives other moves the edges on which they are broken, though a twin may still work.
    """

    edges: EdgeSet
    moves: frozenset[str] = frozenset()
    partly: Mapping[str, EdgeSet] = MappingProxyType({})

    def joined(self, other: Faults) -> Faults:
        partly = dict(self.partly)
        for name, edges in other.partly.items():
            partly[name] = partly[name] | edges if name in partly else edges
        return Faults(self.edges | other.edges, self.moves | other.moves, partly)

    def broken(self, source: int, target: int) -> frozenset[str]:
        """The moves that cannot make this edge, of the game or of a product of it."""
        space = self.edges.arena.space
        edge = space.edge(space.own(source), space.own(target))
        return self.moves.union(name for name, own in self.partly.items() if own.holds(edge))

    def working(self, moves: Iterable[Move]) -> list[Move]:
        """The moves, less what is broken of them. They may still have edges that are gone."""
        return [
            move._replace(part=move.part.without(self.partly[move.name].bdd))
            if move.name in self.partly
            else move
            for move in moves
            if move.name not in self.moves
        ]
