"""Reachability and fair cycles in a graph, whoever owns its vertices."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from symsynth.model.arena import EVEN, ODD, RANDOM, Arena, end_round
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.template import Template


class Fairness(NamedTuple):
    """A cycle through one of the sources must take one of the edges."""

    sources: VertexSet
    edges: EdgeSet


class Lasso(NamedTuple):
    """Points. The stem leads to the cycle's first vertex, and its last leads there again."""

    stem: list[int]
    cycle: list[int]


def fairness_of(template: Template) -> list[Fairness]:
    return [Fairness(edges.sources, edges) for edges in template.group_edges()]


def stuck_vertices(arena: Arena, free: EdgeSet, conditions: Sequence[Fairness]) -> list[VertexSet]:
    """Even's vertices with no free edge, and then each condition's sources with none of its own."""
    starving = (sources - (edges & free).sources for sources, edges in conditions)
    return [arena.of(EVEN) - free.sources, *starving]


class Graph:
    """Odd's and Random's edges, and the given ones of Even. No edge leaves a vertex of `stops`."""

    def __init__(self, arena: Arena, even: EdgeSet, stops: VertexSet | None = None) -> None:
        self.arena = arena
        self.stops = self.arena.nothing if stops is None else stops
        self.even = even - even.leaving(self.stops)

    def without(self, edges: EdgeSet) -> Graph:
        return Graph(self.arena, self.even - edges, self.stops)

    def pre(self, targets: VertexSet) -> VertexSet:
        others = self.arena.some(ODD, targets) | self.arena.some(RANDOM, targets)
        return self.even.pre(targets) | (others - self.stops)

    def post(self, sources: VertexSet) -> VertexSet:
        arena, reached = self.arena, self.even.post(sources & self.arena.of(EVEN))
        for owner in (ODD, RANDOM):
            if own := (sources & arena.of(owner)) - self.stops:
                reached |= arena.set(arena.manager.any(p.post(own.bdd) for p in arena.parts[owner]))
        return reached

    def layers(self, start: VertexSet, within: VertexSet, goal: VertexSet) -> list[VertexSet]:
        """Breadth first, up to the first layer that meets the goal."""
        layers, unseen = [start], within - start
        while not layers[-1] & goal and (layer := self.post(layers[-1]) & unseen):
            layers.append(layer)
            unseen -= layer
            end_round(self.arena.space, layer.bdd)
        return layers

    def reachable(self, start: VertexSet, within: VertexSet) -> VertexSet:
        reached = fresh = start
        while reached != within and (fresh := (self.post(fresh) & within) - reached):
            reached |= fresh
            end_round(self.arena.space, reached.bdd)
        return reached

    def reaching(self, goal: VertexSet, within: VertexSet) -> VertexSet:
        reached = fresh = goal
        while reached != within and (fresh := (self.pre(fresh) & within) - reached):
            reached |= fresh
            end_round(self.arena.space, reached.bdd)
        return reached

    def path(self, start: VertexSet, goal: VertexSet, within: VertexSet) -> list[int]:
        """A shortest one; it must exist."""
        *earlier, last = self.layers(start, within, goal)
        path = [(last & goal).pick()]
        for layer in reversed(earlier):
            path.append((layer & self.pre(self.arena.at(path[-1]))).pick())
        return path[::-1]

    def exposed(self, within: VertexSet) -> VertexSet:
        """The random vertices from which chance may leave the set."""
        return self.arena.some(RANDOM, self.arena.vertices - within) - self.stops

    def trimmed(
        self, within: VertexSet, *, chance: bool, among: VertexSet | None = None
    ) -> VertexSet:
        """The largest subset in which a path can go on; with `chance`, whatever Random does.

        With `among`, only vertices of that set are taken away.
        """
        while among is None or within & among:
            kept = within & self.pre(within)
            kept = kept - self.exposed(within) if chance else kept
            kept = kept if among is None else kept | (within - among)
            if kept == within:
                break
            within = kept
            end_round(self.arena.space, within.bdd)
        return within

    def peeled(
        self, within: VertexSet, conditions: Sequence[Fairness], hints: Sequence[VertexSet]
    ) -> VertexSet:
        """Less some vertices that are in no fair end component, in the order that hints suggest.

        A hint says where a condition's edges are meant to lead. Down a chain of groups, what goes
        is "one more step can get there". Trimming at large asks where all steps get there, which
        takes far more nodes if Even interleaves many components. Nothing goes on a hint's word.
        """
        stayed = self.arena.nothing
        for (sources, edges), hint in zip(conditions, hints, strict=False):
            # Once a group has stayed, so will those that lead to it.
            if not stayed & hint:
                within = self.trimmed(within, chance=True, among=hint)
                if not self.entering(edges, within):
                    within -= sources
            stayed = sources & within
        return within

    def entering(self, edges: EdgeSet, within: VertexSet) -> VertexSet:
        """The sources of those of the edges that are in the graph and inside the set."""
        return (edges.leaving(within) & self.even).pre(within)

    def fair_core(
        self,
        within: VertexSet,
        conditions: Sequence[Fairness],
        goal: VertexSet | EdgeSet,
        *,
        chance: bool,
    ) -> VertexSet:
        """Holds every fair cycle through the goal, and only vertices that can reach one.

        With `chance`, end components take the place of cycles. This refines all components at
        once: what is left is the greatest set in which the goal can be reached from everywhere,
        and each condition's edges from all its sources. Every bottom component of it is fair.
        """
        while True:
            within = self._without_hopeless_sources(within, conditions, chance)
            before = within
            within = self.reaching(self._goal_vertices(goal, within), within)
            for sources, edges in conditions if within == before else ():
                if sources & within:
                    served = self.reaching(self.entering(edges, within), within)
                    within -= sources - served
            if within == before:
                return within

    def _goal_vertices(self, goal: VertexSet | EdgeSet, within: VertexSet) -> VertexSet:
        return self.entering(goal, within) if isinstance(goal, EdgeSet) else goal & within

    def _without_hopeless_sources(
        self, within: VertexSet, conditions: Sequence[Fairness], chance: bool
    ) -> VertexSet:
        """The cheap part: conditions with no edge left at all. Down a chain, it is all there is."""
        within, before = self.trimmed(within, chance=chance), None
        while within != before:
            before = within
            for sources, edges in conditions:
                if sources & within and not self.entering(edges, within):
                    within = self.trimmed(within - sources, chance=chance)
        return within

    def fair_cycle(
        self, core: VertexSet, start: int, conditions: Sequence[Fairness], goal: VertexSet | EdgeSet
    ) -> Lasso:
        """A fair lasso through the goal, from a vertex of `fair_core`."""
        component = self._bottom_component(core, start)
        stem = self.path(self.arena.at(start), self._goal_vertices(goal, component), core)
        walk = [stem.pop()]
        self._take(walk, goal if isinstance(goal, EdgeSet) else None, component)
        while True:
            cycle = walk[:-1] + self.path(
                self.arena.at(walk[-1]), self.arena.at(walk[0]), component
            )
            starved = next((each for each in conditions if self._starves(each, cycle)), None)
            if starved is None:
                return Lasso(stem, cycle[:-1])
            sources = self.entering(starved.edges, component)
            walk += self.path(self.arena.at(walk[-1]), sources, component)[1:]
            self._take(walk, starved.edges, component)

    def _take(self, walk: list[int], edges: EdgeSet | None, within: VertexSet) -> None:
        here = self.arena.at(walk[-1])
        successors = self.post(here) if edges is None else (edges & self.even).post(here)
        walk.append((successors & within).pick())

    def _starves(self, condition: Fairness, cycle: Sequence[int]) -> bool:
        steps: Iterable[int] = (self.arena.space.edge(*pair) for pair in pairwise(cycle))
        return any(map(condition.sources.holds, cycle)) and not any(
            map(condition.edges.holds, steps)
        )

    def _bottom_component(self, within: VertexSet, start: int) -> VertexSet:
        while True:
            here = self.arena.at(start)
            layers = self.layers(here, within, self.arena.nothing)
            within = self.arena.set(self.arena.manager.any(layer.bdd for layer in layers))
            returning = self.reaching(here, within)
            if returning == within:
                return within
            start = next(far for layer in reversed(layers) if (far := layer - returning)).pick()
