"""Lists some vertices of an arena as a graph with probabilities, and makes BDDs of parts of it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from symsynth.analysis.explicit.arrays import Ints, Mask
from symsynth.base import progress
from symsynth.bdd import Function
from symsynth.bdd.paths import Paths
from symsynth.errors import LimitError
from symsynth.model.arena import EVEN, ODD, RANDOM, Arena, Owner
from symsynth.model.chance import Chance, Outcome
from symsynth.model.relations import unite
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.probability import extent
from symsynth.probability.graphs import Floats, Graph

# Weights and the probabilities that they give lie within this factor of 1, so that none underflows.
EXTREME_WEIGHT = 10**290


class Listed:
    """In `graph`, an edge that leaves the `vertices` ends at its `won` or else at its `lost`."""

    def __init__(self, arena: Arena, chance: Chance, vertices: VertexSet, won: VertexSet) -> None:
        self.arena = arena
        self.vertices = vertices
        with progress.phase("listing vertices"):
            extent.check_vertices(vertices)
            self.graph = self._list(chance.outcomes, won)
        weights, least = self.graph.weights, 1 / EXTREME_WEIGHT
        if weights.min() < least * weights.sum() and self.graph.chances.min() < least:
            raise _too_extreme("one")

    def _list(self, outcomes: Sequence[Outcome], won: VertexSet) -> Graph:
        arena, manager, space = self.arena, self.arena.manager, self.arena.space
        # Diagrams first: making one may reorder the bits, which must not happen while listing.
        owned = [manager.simplify(arena.owned[owner], self.vertices.bdd) for owner in (ODD, RANDOM)]
        relations = self._relations(outcomes)
        reached = space.to_next((self.vertices | arena.after(self.vertices)).bdd)
        winning, staying = space.to_next((won - self.vertices).bdd), space.frame_except(())

        self._numbered = Paths(manager, [self.vertices.bdd], space.bits)
        successors = Paths(manager, [reached], space.next_masks)
        guides = self._numbered, successors
        # Even's edges are kept apart, since some of them will be turned into a diagram again.
        self._even_edges = Paths(manager, relations[:1], space.edge_masks, guides)
        others = Paths(manager, [*relations[1:], staying], space.edge_masks, guides)
        sizes = [*self._even_edges.sizes, *others.sizes[:-1]]
        extent.check_edges(sum(sizes))

        (size,), count = self._numbered.sizes, sum(sizes)
        sources, targets = np.concatenate((self._even_edges.numbers(), others.numbers()), axis=1)
        places = np.full(successors.sizes[0], size)
        places[Paths(manager, [winning], space.next_masks, [successors]).numbers()[0]] = size + 1
        places[targets[count:]] = sources[count:]
        sources, targets = sources[:count], places[targets[:count]]
        owners = sum(
            int(owner) * self._mask(own) for owner, own in zip((ODD, RANDOM), owned, strict=True)
        )
        order = np.argsort(sources, kind="stable")
        weights = _weights(outcomes, sources, sizes)
        return Graph(np.asarray(owners), sources[order], targets[order], weights[order])

    def _relations(self, outcomes: Sequence[Outcome]) -> list[Function]:
        """Even's edges, Odd's, those of Random's that have no weight, and each outcome's."""
        arena, manager, vertices = self.arena, self.arena.manager, self.vertices.bdd
        weighted = manager.any(outcome.part.sources for outcome in outcomes)
        relations = []
        for owner in Owner:
            own = arena.owned[owner] & ~weighted if owner == RANDOM else arena.owned[owner]
            listed = own & vertices
            parts = [part for part in arena.parts[owner] if part.sources & listed != manager.false]
            relations.append(unite(arena.space, parts).edges & manager.simplify(own, vertices))
        random = manager.simplify(arena.owned[RANDOM], vertices) & arena.monitor_steps
        return relations + [outcome.part.edges & random for outcome in outcomes]

    def number(self, point: int) -> int:
        return self._numbered.number(self.arena.space.masks, point)

    def mask(self, vertices: VertexSet) -> Mask:
        """Which of the listed vertices are in a set."""
        return self._mask(self.arena.manager.simplify(vertices.bdd, self.vertices.bdd))

    def _mask(self, function: Function) -> Mask:
        mask, numbered = np.zeros(self._numbered.sizes[0], dtype=bool), self._numbered
        if numbered.in_order:
            mask[Paths(numbered.manager, [function], numbered.bits, [numbered]).numbers()[0]] = True
        else:
            mask[list(map(self.number, (self.vertices & self.arena.set(function)).points()))] = True
        return mask

    def vertex_set(self, chosen: Mask) -> VertexSet:
        return self.vertices & self.arena.set(self._numbered.selecting(chosen))

    def even_edges(self, chosen: Mask) -> EdgeSet:
        """Those of Even's that are chosen, among all edges of the graph."""
        own = np.empty(self._even_edges.sizes[0], dtype=bool)
        own[np.argsort(self._even_edges.numbers()[0], kind="stable")] = chosen[
            self.graph.evens_edges
        ]
        edges = EdgeSet(self.arena, self._even_edges.selecting(own) & self.arena.relation(EVEN))
        return edges.leaving(self.vertices & self.arena.of(EVEN))


def _weights(outcomes: Sequence[Outcome], sources: Ints, sizes: Sequence[int]) -> Floats:
    """The edges of the outcomes come last."""
    weights, end = np.ones(len(sources)), len(sources)
    for outcome, size in zip(reversed(outcomes), reversed(sizes), strict=False):
        own, end = slice(end - size, end), end - size
        if not size:
            continue
        if not 1 <= outcome.weight * EXTREME_WEIGHT <= EXTREME_WEIGHT**2:
            raise _too_extreme(f"that of '{outcome.name}'" if outcome.name else "one")
        weights[own] = float(outcome.weight)
        if outcome.shared:
            _, which, counts = np.unique(sources[own], return_inverse=True, return_counts=True)
            weights[own] /= counts[which]
    return weights


def _too_extreme(which: str) -> LimitError:
    return LimitError(
        f"for values, weights and probabilities must lie between {1 / EXTREME_WEIGHT:.0e} and "
        f"{EXTREME_WEIGHT:.0e}; {which} does not"
    )
