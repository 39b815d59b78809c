"""The graph of a game: vertices, who owns them, and edges."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from enum import IntEnum
from functools import cached_property

from symsynth.base import progress
from symsynth.bdd import Function
from symsynth.model.monitors import Monitor
from symsynth.model.notation import Notation
from symsynth.model.relations import Part, along_each_axis, unite
from symsynth.model.sets import Clock, EdgeSet, Universe, VertexSet
from symsynth.model.space import Space


class Owner(IntEnum):
    """Who moves at a vertex. The numbers are those of PGSolver files."""

    EVEN = 0
    ODD = 1
    RANDOM = 2

    def __str__(self) -> str:
        return self.name.capitalize()


EVEN, ODD, RANDOM = Owner
_REGULAR_NODES = 32


class Arena(Universe):
    """The parts of an owner agree with the game on its vertices, and no edge leaves them."""

    def __init__(
        self,
        space: Space,
        owned: Mapping[Owner, Function],
        parts: Mapping[Owner, Sequence[Part]],
        notation: Notation,
        clock: Clock | None = None,
        monitors: Sequence[Monitor] = (),
    ) -> None:
        super().__init__(space, space.manager.any(owned.values()), notation, clock, monitors)
        self.owned = dict(owned)
        self.parts = {owner: tuple(parts.get(owner, ())) for owner in Owner}
        self._relations: dict[Owner, Function] = {}

    @cached_property
    def edge_nodes(self) -> int:
        return sum(part.size for parts in self.parts.values() for part in parts)

    @cached_property
    def irregular(self) -> bool:
        """Whether the edges take far more nodes than rules would, as in a listed graph; or the
        vertices more than the edges, as reachable states often do. A plant's are large but smooth.
        """
        if self.choices.outside != self.manager.false:
            return False
        listed = self.edge_nodes > _REGULAR_NODES * len(self.space.bits) ** 2
        return listed or self.manager.size(self.vertex_bdd) > self.edge_nodes

    @cached_property
    def straight(self) -> dict[Owner, list[Part]]:
        """For each owner that moves along several axes, its edges along the first."""
        found = {owner: next(along_each_axis(self.space, self.parts[owner]), []) for owner in Owner}
        return {owner: parts for owner, parts in found.items() if parts}

    def of(self, owner: Owner) -> VertexSet:
        return self.set(self.owned[owner])

    def owner(self, point: int) -> Owner | None:
        return next((owner for owner in Owner if self.of(owner).holds(point)), None)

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

    def edges_from(self, sources: VertexSet) -> EdgeSet:
        return EdgeSet(self, self.manager.any(self._edges_from(o, sources).bdd for o in Owner))

    def _edges_from(self, owner: Owner, sources: VertexSet) -> EdgeSet:
        own = (sources & self.of(owner)).bdd
        # The outcomes of choices are by far the largest parts, and states have none of them.
        parts = [part for part in self.parts[owner] if part.sources & own != self.manager.false]
        whole = len(parts) == len(self.parts[owner])
        relation = self.relation(owner) if whole else unite(self.space, parts).edges
        return EdgeSet(self, relation & own)

    def count_edges(self) -> int:
        """Those from the user's vertices. A choice is one edge, whatever its outcomes."""
        return sum(self._edges_from(owner, self.states).count() for owner in Owner)

    def edges_where(self, among: EdgeSet, predicate: Function) -> EdgeSet:
        """A choice satisfies a predicate over next values if one of its outcomes does."""
        if not self.choices or self.manager.support(predicate) <= self.space.twin.keys():
            return EdgeSet(self, among.bdd & predicate)
        outcomes = self.edges_from(self.vertices - self.states - self.outside)
        helpers = EdgeSet(self, outcomes.bdd & predicate).entering(self.states).sources
        if self.choices.later_bits:
            helpers |= outcomes.pre(helpers)
        return EdgeSet(self, among.bdd & predicate).entering(self.states) | among.entering(helpers)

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

    def after(self, sources: VertexSet) -> VertexSet:
        """The successors of a set."""
        reached = self.nothing
        for owner in Owner:
            if own := sources & self.of(owner):
                reached |= self.set(self.manager.any(p.post(own.bdd) for p in self.parts[owner]))
        return reached

    def outcomes(self, successors: VertexSet) -> VertexSet:
        """The states in which some moves end: helpers give way to their outcomes."""
        if not self.choices:
            return successors
        found, states = self.nothing, self.set(self.choices.none)
        while successors:
            found |= successors & states
            successors = self.after(successors - states - self.outside)
        return found

    def escapes(self, successors: VertexSet) -> VertexSet:
        """Where some moves may end with a real out of range."""
        found = self.nothing
        while self.outside and (successors := successors - self.states):
            found |= successors & self.outside
            successors = self.after(successors - self.outside)
        return found

    @property
    def outside(self) -> VertexSet:
        """The helpers that stand for a real that has left its range."""
        return self.set(self.vertex_bdd & self.choices.outside)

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
        return self.altered(parts=self.parts | {EVEN: remaining})

    def altered(
        self,
        *,
        owned: Mapping[Owner, Function] | None = None,
        parts: Mapping[Owner, Sequence[Part]] | None = None,
        clock: Clock | None = None,
    ) -> Arena:
        owned, parts, clock = owned or self.owned, parts or self.parts, clock or self.clock
        return Arena(self.space, owned, parts, self.notation, clock, self.monitors)

    def times(self, monitors: Sequence[Monitor]) -> Arena:
        """The product of a game's own arena with some monitors."""
        if not monitors:
            return self
        space = self.space.extended([monitor.cell for monitor in monitors])
        in_range = self.manager.all(monitor.in_range for monitor in monitors)
        owned = {owner: own & in_range for owner, own in self.owned.items()}
        product = Arena(space, owned, {}, self.notation, self.clock, monitors)
        product.parts = {
            owner: tuple(product._monitored(part, self.owned[owner]) for part in parts)
            for owner, parts in self.parts.items()
        }
        return product

    def _monitored(self, part: Part, owned: Function) -> Part:
        sources, false = part.sources & owned, self.manager.false
        if sources & self.read == false and owned != false:
            return Part(self.space, part.relation, part.changed)
        steps = self.monitor_steps
        if sources & ~self.read == false:
            steps = self.manager.simplify(steps, self.read)
        return Part(self.space, part.relation & steps, [*part.changed, *self.monitor_bits])


def end_round(space: Space, current: Function) -> None:
    space.manager.tidy()
    progress.listener.round(lambda: space.manager.size(current), space.manager.images)
