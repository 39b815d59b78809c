"""The set operators of a subgame, as BDD images."""

from __future__ import annotations

from typing import NamedTuple

from symsynth.bdd import Function
from symsynth.model.arena import EVEN, ODD, RANDOM, Arena, Owner, end_round
from symsynth.model.relations import Part
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.template import Chain, LiveGroup


class Progress(NamedTuple):
    """Where Even reaches a set with positive probability, and the live groups that lead there."""

    attractor: VertexSet
    groups: Chain


class Subgame:
    """The part of an arena on some vertices, each of which must have a successor among them.

    Edges that leave it do not count. A sink has one self-loop in place of its edges.
    """

    def __init__(self, arena: Arena, vertices: VertexSet, sinks: VertexSet) -> None:
        self.arena = arena
        self.vertices = vertices
        self.sinks = sinks

    @classmethod
    def whole(cls, arena: Arena) -> Subgame:
        return cls(arena, arena.vertices, arena.nothing)

    def __bool__(self) -> bool:
        return bool(self.vertices)

    def __sub__(self, removed: VertexSet) -> Subgame:
        return self.on(self.vertices - removed)

    def on(self, vertices: VertexSet) -> Subgame:
        return Subgame(self.arena, vertices, self.sinks)

    def without(self, edges: EdgeSet) -> Subgame:
        return Subgame(self.arena.without(edges), self.vertices, self.sinks)

    def some(self, who: Owner, targets: VertexSet) -> VertexSet:
        """The vertices of `who` with a successor among the targets."""
        moving = self.arena.some(who, targets & self.vertices) - self.sinks
        return self.vertices & (moving | self.sinks & targets & self.arena.of(who))

    def all(self, targets: VertexSet) -> VertexSet:
        """The vertices whose successors are all among the targets."""
        others = self.vertices - targets
        escaping = self.some(EVEN, others) | self.some(ODD, others) | self.some(RANDOM, others)
        return self.vertices - escaping

    def edges(self, sources: VertexSet, targets: VertexSet) -> EdgeSet:
        """Even's edges from one set to another. Templates say nothing about sinks."""
        return self.arena.even_edges(sources - self.sinks, targets)

    def attractor(self, targets: VertexSet, *who: Owner) -> VertexSet:
        """The least set that holds the targets, `all` of itself, and `some` for each of `who`."""
        growth = _Growth(self, targets)
        growth.saturate(tuple(Owner), who)
        return growth.result()

    def live(self, targets: VertexSet) -> Progress:
        """Live groups toward the targets, nearest first.

        loop:  A = Attr(X, Random);  X = A | some(Even, A);  add the group Edges(X - A, A)
        """
        growth = _Growth(self, targets)
        groups = []
        while True:
            growth.saturate((ODD, RANDOM), (RANDOM,))
            # Even's vertices with an edge into the set either must take it, or may.
            near = growth.touching(EVEN)
            while (forced := growth.trapped(EVEN, near)) != growth.false:
                growth.add(forced, EVEN)
                growth.saturate((ODD, RANDOM), (RANDOM,))
                near = near & ~forced | growth.touching(EVEN)
            if near == growth.false:
                return Progress(growth.result(), tuple(groups))
            groups.append(LiveGroup(self.arena.set(near), growth.result()))
            growth.add(near, EVEN)


# A relation this much larger than the set at hand dominates the cost of an image.
_LARGE_RELATION = 4


class _Growth:
    """A set that grows backwards. Each owner's image sees at once what the others added."""

    def __init__(self, game: Subgame, start: VertexSet) -> None:
        self.arena = arena = game.arena
        self.manager = arena.manager
        self.false = arena.manager.false
        self.inside = (start & game.vertices).bdd
        self.everything = game.vertices.bdd
        free = self.everything & ~self.inside & ~game.sinks.bdd
        self.candidates = {owner: free & arena.owned[owner] for owner in Owner}
        self.unseen = dict.fromkeys(Owner, self.inside)

    def result(self) -> VertexSet:
        return self.arena.set(self.inside)

    def add(self, vertices: Function, owner: Owner) -> None:
        self.inside |= vertices
        self.candidates[owner] &= ~vertices
        for other in Owner:
            self.unseen[other] |= vertices
        end_round(self.arena.space, self.inside)

    def saturate(self, owners: tuple[Owner, ...], choosers: tuple[Owner, ...]) -> None:
        while any(self.unseen[owner] != self.false for owner in owners):
            for owner in owners:
                found = self.touching(owner)
                if owner not in choosers:
                    found = self.trapped(owner, found)
                if found != self.false:
                    self.add(found, owner)

    def touching(self, owner: Owner) -> Function:
        """The owner's candidates with an edge to what was added since it last looked."""
        fresh, self.unseen[owner] = self.unseen[owner], self.false
        candidates = self.candidates[owner]
        if self.false in (fresh, candidates):
            return self.false
        return candidates & self.manager.any(part.pre(fresh) for part in self.arena.parts[owner])

    def trapped(self, owner: Owner, vertices: Function) -> Function:
        """Those of the owner's given vertices that have no edge to the rest of the subgame."""
        if vertices == self.false:
            return vertices
        rest = self.everything & ~self.inside
        for part in self.arena.parts[owner]:
            vertices &= ~part.pre(rest, vertices)
        return vertices
