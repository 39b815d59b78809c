"""The explicit model: some vertices of an arena as a sparse game, and parts of that as BDDs."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symsynth.analysis.explicit.extent import check_edges, check_vertices
from symsynth.base import progress
from symsynth.bdd import Function
from symsynth.bdd.lookup import read_numbers
from symsynth.bdd.paths import Paths
from symsynth.errors import LimitError
from symsynth.model.arena import EVEN, ODD, RANDOM, Arena, Owner
from symsynth.model.chance import Chance, Outcome
from symsynth.model.problem import Problem
from symsynth.model.relations import unite
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.space import Space
from symsynth.numerics.bounds import TooDearError
from symsynth.numerics.game import SparseGame, zeros
from symsynth.numerics.graphs import Floats, Ints, Mask, stable_order

# A row for each point, in which bit k of the space is at place k.
Words = NDArray[np.uint64]

# Weights and the probabilities that they give lie within this factor of 1, so that none underflows.
EXTREME_WEIGHT = 10**290
# The numbers of the two terminals, which are also their payoffs.
LOST, WON = 0, 1
# Past this, solving in fractions is hopeless.
_EXACT_EDGES = 50_000


class ExplicitModel:
    """In `game`, an edge out of the `vertices` ends at WON if it enters `won`, else at LOST."""

    def __init__(
        self,
        arena: Arena,
        chance: Chance,
        vertices: VertexSet,
        won: VertexSet,
        most_edges: float = math.inf,
    ) -> None:
        self.arena = arena
        self.vertices = vertices
        with progress.phase("listing vertices"):
            check_vertices(vertices)
            self.game = self._list(chance.outcomes, won, most_edges)
        weights, least = self.game.weights, 1 / EXTREME_WEIGHT
        if weights.min(initial=1) < least * weights.sum() and self.game.probabilities.min() < least:
            raise _too_extreme("one")

    def _list(self, outcomes: Sequence[Outcome], won: VertexSet, most_edges: float) -> SparseGame:
        arena, manager, space = self.arena, self.arena.manager, self.arena.space
        # Diagrams first: making one may reorder the bits, which must not happen while listing.
        owned = [manager.simplify(arena.owned[owner], self.vertices.bdd) for owner in (ODD, RANDOM)]
        relations = self._relations(outcomes)
        reached = space.to_next((self.vertices | arena.after(self.vertices)).bdd)
        winning, staying = space.to_next((won - self.vertices).bdd), space.frame_except(())

        self._numbered = Paths(manager, [self.vertices.bdd], space.bits)
        self._successors = Paths(manager, [reached], space.next_masks)
        guides = self._numbered, self._successors
        # Even's edges are kept apart, since some of them will be turned into a diagram again.
        self._even_edges = Paths(manager, relations[:1], space.edge_masks, guides)
        others = Paths(manager, [*relations[1:], staying], space.edge_masks, guides)
        sizes = [*self._even_edges.sizes, *others.sizes[:-1]]
        check_edges(sum(sizes), most_edges)

        (size,), count = self._numbered.sizes, sum(sizes)
        sources, targets = np.concatenate((self._even_edges.numbers(), others.numbers()), axis=1)
        places = np.full(self._successors.sizes[0], size + LOST)
        places[Paths(manager, [winning], space.next_masks, guides[1:]).numbers()[0]] = size + WON
        places[targets[count:]] = sources[count:]
        order = stable_order(sources[:count])
        self._successor_of = targets[order].astype(np.int32)
        owners = ODD * self._mask(owned[0]) + RANDOM * self._mask(owned[1])
        ends = sources[order], places[self._successor_of]
        weights = partial(_weights, outcomes, sizes, sources[:count], order)
        self._weights = weights if count <= _EXACT_EDGES else None
        payoffs = np.array([LOST, WON], float)
        return SparseGame(owners.astype(np.int64), *ends, weights(float), zeros(count), payoffs)

    def in_fractions(self) -> SparseGame:
        """The game with its true weights, if it is small."""
        if self._weights is None:
            raise TooDearError
        return replace(self.game, weights=self._weights(Fraction))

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
        """The number in `game` of one of the vertices."""
        return self._numbered.number(self.arena.space.masks, point)

    def numbers(self, vertices: VertexSet) -> Ints:
        """Those of the listed vertices in a set, in an order that no order of the bits changes."""
        places = np.flatnonzero(self.mask(vertices))
        return places[np.lexsort(self.points()[places].T)]

    def points(self) -> Words:
        return _words(self._numbered, self.arena.space.bits)

    def ends(self) -> tuple[Words, Words, Ints, Ints]:
        """The vertices, their successors, and each edge's row in both, even if it leaves."""
        space = self.arena.space
        successors = _words(self._successors, [space.twin[bit] for bit in space.bits])
        return self.points(), successors, self.game.sources, self._successor_of.astype(np.int64)

    def mask(self, vertices: VertexSet) -> Mask:
        """Which of the listed vertices are in a set."""
        return self._mask(self.arena.manager.simplify(vertices.bdd, self.vertices.bdd))

    def _mask(self, function: Function) -> Mask:
        numbered = self._numbered
        if not numbered.in_order:
            rows = np.arange(numbered.sizes[0])
            return self._holding(function, self.points(), self.points(), rows, rows)
        mask = np.zeros(numbered.sizes[0], dtype=bool)
        mask[Paths(numbered.manager, [function], numbered.bits, [numbered]).numbers()[0]] = True
        return mask

    def edge_mask(self, relation: Function) -> Mask:
        """Which edges satisfy a condition on current and next bits."""
        return self._holding(relation, *self.ends())

    def _holding(self, where: Function, *ends: Any) -> Mask:
        space, mask = self.arena.space, np.zeros(len(ends[2]), dtype=bool)
        edges, value_of = np.arange(len(mask)), bit_reader(space, *ends)
        mask[read_numbers(space.manager, where, (), space.edge_masks, edges, value_of)[0]] = True
        return mask

    def priorities(self, problem: Problem) -> list[Ints]:
        """Each vertex's priority, for each of the problem's parity conditions, or for `true`."""
        zero = np.zeros(self.game.size, dtype=np.int64)
        return [
            sum((level * self.mask(where) for level, where in levels if level), zero)
            for levels in problem.priorities or [()]
        ]

    def vertex_set(self, chosen: Mask) -> VertexSet:
        return self.vertices & self.arena.set(self._numbered.selecting(chosen))

    @cached_property
    def _even_order(self) -> Ints:
        return stable_order(self._even_edges.numbers()[0])

    def even_edges(self, chosen: Mask) -> EdgeSet:
        """Those of Even's that are chosen, among all edges of the game."""
        own = np.empty(self._even_edges.sizes[0], dtype=bool)
        own[self._even_order] = chosen[self.game.edges_of(EVEN)]
        edges = EdgeSet(self.arena, self._even_edges.selecting(own) & self.arena.relation(EVEN))
        return edges.leaving(self.vertices & self.arena.of(EVEN))


def bit_reader(
    space: Space, sources: Words, targets: Words, source_of: Ints, target_of: Ints
) -> Callable[[str, Ints], NDArray[np.uint8]]:
    """For `ExplicitModel.ends`: gives a current or a next bit of some edges."""
    columns = {bit: (sources, source_of, at) for at, bit in enumerate(space.bits)}
    columns |= {space.twin[bit]: (targets, target_of, at) for at, bit in enumerate(space.bits)}

    def value_of(bit: str, edges: Ints) -> NDArray[np.uint8]:
        words, row_of, at = columns[bit]
        values = (words[:, at // 64] >> np.uint64(at % 64) & np.uint64(1)).astype(np.uint8)
        return values[row_of[edges]]

    return value_of


def _words(paths: Paths, bits: Sequence[str]) -> Words:
    return paths.words({bit: place for place, bit in enumerate(bits)}, len(bits) // 64 + 1)


def _weights(
    outcomes: Sequence[Outcome], sizes: Sequence[int], sources: Ints, order: Ints, number: type
) -> Floats:
    """The edges of the outcomes come last, until they are put in `order`."""
    weights, end = np.full(len(sources), number(1)), len(sources)
    for outcome, size in zip(reversed(outcomes), reversed(sizes), strict=False):
        own, end = slice(end - size, end), end - size
        if not size:
            continue
        if not 1 <= outcome.weight * EXTREME_WEIGHT <= EXTREME_WEIGHT**2:
            raise _too_extreme(f"that of '{outcome.name}'" if outcome.name else "one")
        weights[own] = number(outcome.weight)
        if outcome.shared:
            _, which, counts = np.unique(sources[own], return_inverse=True, return_counts=True)
            weights[own] /= counts[which]
    return weights[order]


def _too_extreme(which: str) -> LimitError:
    return LimitError(
        f"for values, weights and probabilities must lie between {1 / EXTREME_WEIGHT:.0e} and "
        f"{EXTREME_WEIGHT:.0e}; {which} does not"
    )
