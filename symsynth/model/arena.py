"""The graph of a game: vertices, who owns them, and edges."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from enum import IntEnum
from functools import cached_property
from typing import Any

from symsynth import progress
from symsynth.bdd import Function
from symsynth.errors import InputError
from symsynth.model.notation import Notation
from symsynth.model.relations import Part, unite
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.space import Space
from symsynth.model.variables import Vertex


class Owner(IntEnum):
    """Who moves at a vertex. The numbers are those of PGSolver files."""

    EVEN = 0
    ODD = 1
    RANDOM = 2

    def __str__(self) -> str:
        return self.name.capitalize()


EVEN, ODD, RANDOM = Owner
_REGULAR_NODES = 32


class Arena:
    """The parts of an owner agree with the game on its vertices, and no edge leaves them.

    `monitor_steps` is the factor of all edges that updates monitor bits.
    """

    def __init__(
        self,
        space: Space,
        owned: Mapping[Owner, Function],
        parts: Mapping[Owner, Sequence[Part]],
        notation: Notation,
        monitor_steps: Function | None = None,
    ) -> None:
        self.space = space
        self.manager = space.manager
        self.owned = dict(owned)
        self.parts = {owner: tuple(parts.get(owner, ())) for owner in Owner}
        self.vertex_bdd = self.manager.any(owned.values())
        self.notation = notation
        self.monitor_steps = self.manager.true if monitor_steps is None else monitor_steps
        self._relations: dict[Owner, Function] = {}

    @cached_property
    def edge_nodes(self) -> int:
        return sum(part.size for parts in self.parts.values() for part in parts)

    @cached_property
    def irregular(self) -> bool:
        """Whether the edges take far more nodes than rules would, as in a listed graph; or the
        vertices more than the edges, as reachable states often do."""
        listed = self.edge_nodes > _REGULAR_NODES * len(self.space.bits) ** 2
        return listed or self.manager.size(self.vertex_bdd) > self.edge_nodes

    def set(self, bdd: Function) -> VertexSet:
        return VertexSet(self, bdd)

    @property
    def vertices(self) -> VertexSet:
        return self.set(self.vertex_bdd)

    @property
    def states(self) -> VertexSet:
        """The vertices that the user knows of: all but the helpers that stand for choices."""
        no_choice = self.manager.cube(dict.fromkeys(self.notation.choice_bits, False))
        return self.set(self.vertex_bdd & no_choice)

    @property
    def nothing(self) -> VertexSet:
        return self.set(self.manager.false)

    @property
    def no_edges(self) -> EdgeSet:
        return EdgeSet(self, self.manager.false)

    def of(self, owner: Owner) -> VertexSet:
        return self.set(self.owned[owner])

    def at(self, point: int) -> VertexSet:
        return self.set(self.space.singleton(point))

    def owner(self, point: int) -> Owner | None:
        return next((owner for owner in Owner if self.of(owner).holds(point)), None)

    def vertex(self, point: int) -> Vertex:
        return self.notation.vertex(self.space, point)

    def point(self, vertex: Any) -> int:
        return self.notation.point(self.space, vertex)

    def vertex_point(self, vertex: Any) -> int:
        """Like `point`, for what must be a vertex of the game."""
        point = self.point(vertex)
        if not self.vertices.holds(point):
            raise InputError(f"{self.show(point)} is no vertex of the game")
        return point

    def show(self, point: int) -> str:
        return self.notation.show(self.space, point)

    def relation(self, owner: Owner) -> Function:
        """An owner's edges over all bits. It may hold more outside the owner's vertices."""
        if owner not in self._relations:
            self._relations[owner] = unite(self.space, self.parts[owner]).edges
        return self._relations[owner]

    def edges_of(self, owner: Owner) -> EdgeSet:
        return EdgeSet(self, self.relation(owner) & self.owned[owner])

    @property
    def edges(self) -> EdgeSet:
        return self.edges_of(EVEN) | self.edges_of(ODD) | self.edges_of(RANDOM)

    def count_edges(self) -> int:
        """Those from the user's vertices, which in a PRISM model are the choices."""
        if self.notation.prism:
            return (self.vertices - self.states).count()
        return sum(self.edges_of(owner).count() for owner in Owner)

    def even_edges(self, sources: VertexSet, targets: VertexSet) -> EdgeSet:
        """Edges(X, Y): Even's edges from one set to another."""
        sources &= self.of(EVEN)
        if not sources or not targets:
            return self.no_edges
        leading_there = self.relation(EVEN) & self.space.to_next(targets.bdd)
        return EdgeSet(self, sources.bdd & leading_there)

    def some(self, owner: Owner, targets: VertexSet) -> VertexSet:
        """The owner's vertices with a successor among the targets."""
        sources = self.manager.any(part.pre(targets.bdd) for part in self.parts[owner])
        return self.set(sources & self.owned[owner])

    def successors(self, point: int) -> VertexSet:
        owner = self.owner(point)
        source = self.space.singleton(point)
        parts = () if owner is None else self.parts[owner]
        return self.set(self.manager.any(part.post(source) for part in parts))

    def difference(self, other: Arena) -> str | None:
        """What tells another arena over the same space from this one, if anything."""
        if self.vertex_bdd != other.vertex_bdd:
            return "vertices"
        if any(self.owned[owner] != other.owned[owner] for owner in Owner):
            return "owners"
        for owner in Owner:
            mine, theirs = (
                [(p.changed, p.relation) for p in each.parts[owner]] for each in (self, other)
            )
            if mine != theirs and self.edges_of(owner) != other.edges_of(owner):
                return "edges"
        return None

    def without(self, edges: EdgeSet) -> Arena:
        """The arena less some of Even's edges. Vertices may be left with no successor."""
        if not edges:
            return self
        remaining = [part.without(edges.bdd) for part in self.parts[EVEN]]
        parts = self.parts | {EVEN: remaining}
        return Arena(self.space, self.owned, parts, self.notation, self.monitor_steps)


def end_round(space: Space, current: Function) -> None:
    space.manager.tidy()
    progress.listener.round(space.manager, current)
