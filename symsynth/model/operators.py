"""The set operators of a subgame, as BDD images."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count, takewhile
from typing import NamedTuple

from symsynth.model.arena import EVEN, ODD, RANDOM, Arena, Owner
from symsynth.model.growth import Growth
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.template import Chain, LiveGroup

# Telling the vertices where Even must make progress from those where it may doubles the images
# of a layer, unless those are local. After this many such tests in one chain, both kinds are
# sources of the next group; with local images, only if none of the tests has found anything.
FORCING_TESTS = 32
# The same once the set outgrows both the edges and this many nodes. Where Even interleaves many
# components, "all of them get there" is a far larger diagram than "one of them can".
FORCING_NODES = 10_000

_ALL = tuple(Owner)


class Progress(NamedTuple):
    """Where Even reaches a set with positive probability, and the live groups that lead there."""

    attractor: VertexSet
    groups: Chain


class Stratum(NamedTuple):
    """Vertices from which Even can force a visit to the `seed`, and all that is `won` with them.

    The `layer` holds the new ones, and all that Even can move to from them in what is won.
    """

    layer: VertexSet
    seed: VertexSet
    won: VertexSet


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
        # On a grid, stripes take far fewer nodes than discs. So the choosers go along one axis
        # first; with fewer edges they reach nothing that they would not reach with all.
        straight = {owner: self.arena.straight[owner] for owner in who & self.arena.straight.keys()}
        for parts in (straight, None) if straight else (None,):
            growth = Growth(self.arena, self.vertices, self.sinks, targets, parts)
            growth.saturate(_ALL, who)
            targets = growth.inside
        return targets

    def strata(self, won: VertexSet) -> Iterator[Stratum]:
        """What chance adds to a set, nearest first.

        loop:  seed = won | some(Random, won);  won = Attr(seed, Even)
        """
        growth = Growth(self.arena, self.vertices, self.sinks, won)
        # Once a set is an attractor of Even's, none of her edges leads into it from outside.
        closed, layer = self.arena.nothing, won
        while True:
            growth.add(growth.entering(RANDOM, layer), RANDOM)
            seed = growth.inside
            # Where Even has no more vertices, nobody has a use for the strata: the rest is one.
            growth.saturate(_ALL, choosers=(EVEN,) if growth.can_add(EVEN) else (RANDOM,))
            if growth.inside == won:
                return
            won = growth.inside
            layer, closed = won - closed, won
            yield Stratum(layer, seed, won)

    def live(self, targets: VertexSet) -> Progress:
        """Live groups toward the targets, nearest first.

        loop:  A = Attr(X, Random);  X = A | some(Even, A);  add the group Edges(X - A, A)
        """
        growth = Growth(self.arena, self.vertices, self.sinks, targets)
        groups: list[LiveGroup] = []
        most = max(FORCING_NODES, self.arena.edge_nodes)
        budget = count() if self.arena.irregular else range(FORCING_TESTS)
        tests = takewhile(lambda _: self.arena.manager.size(growth.inside.bdd) <= most, budget)
        ever_forced = False
        while True:
            growth.saturate((ODD, RANDOM), choosers=(RANDOM,))
            near = growth.touching(EVEN)
            for _ in tests if ever_forced or len(groups) < FORCING_TESTS else ():
                if not (forced := growth.trapped(EVEN, near)):
                    break
                ever_forced = True
                growth.add(forced, EVEN)
                growth.saturate((ODD, RANDOM), choosers=(RANDOM,))
                near = near - forced | growth.touching(EVEN)
            if not near:
                return Progress(growth.inside, tuple(groups))
            groups.append(LiveGroup(near, growth.inside))
            growth.add(near, EVEN)
