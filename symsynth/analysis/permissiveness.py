"""The paper's permissiveness order: which paths of the graph two templates allow."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from symsynth.analysis.cycles import Fairness, Graph, Lasso, fairness_of, stuck_vertices
from symsynth.model.arena import EVEN, Arena
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.template import Template


class Witness(NamedTuple):
    """A path that one template allows, and what it does that the other forbids."""

    path: Lasso
    reason: str


class Paths:
    """The infinite paths that obey prohibited edges, co-live edges and live groups."""

    def __init__(
        self, arena: Arena, prohibited: EdgeSet, colive: EdgeSet, groups: Sequence[Fairness]
    ) -> None:
        self.arena = arena
        self.prohibited, self.colive, self.groups = prohibited, colive, groups
        self.allowed = Graph(arena, self.arena.edges_of(EVEN) - prohibited)
        self.recurring = self.allowed.without(colive)

    @classmethod
    def of(cls, template: Template) -> Paths:
        return cls(template.arena, template.prohibited, template.colive, fairness_of(template))

    def core(self, graph: Graph, goal: VertexSet | EdgeSet) -> VertexSet:
        return graph.fair_core(self.arena.vertices, self.groups, goal, chance=False)

    def taking(self, edges: EdgeSet) -> EdgeSet:
        """Those of the edges that some path takes."""
        edges -= self.prohibited
        return edges.entering(self.viable()) if edges else edges

    def viable(self) -> VertexSet:
        """The vertices at which some path starts."""
        everything = self.arena.vertices
        if not any(stuck_vertices(self.arena, self.recurring.even, self.groups)):
            return everything
        return self.allowed.reaching(self.core(self.recurring, everything), everything)

    def has_conflict(self, start: VertexSet) -> bool:
        stuck = [
            each for each in stuck_vertices(self.arena, self.recurring.even, self.groups) if each
        ]
        reached = self.allowed.reachable(start, self.arena.vertices) if stuck else start
        return any(each & reached for each in stuck)

    def repeating(self, edges: EdgeSet) -> VertexSet:
        """Not empty iff some path takes these edges infinitely often."""
        edges &= self.recurring.even
        return self.core(self.recurring, edges) if edges else self.arena.nothing

    def starving(self, group: Fairness) -> VertexSet:
        """Not empty iff some path visits the group's sources for ever without its edges."""
        if any(group == own for own in self.groups):
            return self.arena.nothing
        return self.core(self.recurring.without(group.edges), group.sources)

    def witnesses_against(self, other: Paths, start: VertexSet) -> Iterator[Witness]:
        """Paths of these that are not among the others; none iff these are no more permissive."""
        arena, recurring = self.arena, self.recurring
        # No play shows a monitor in a state that its past cannot lead to.
        reached = self.allowed.reachable(start, arena.vertices)

        def from_start(stem: list[int], cycle: list[int]) -> Lasso:
            way = self.allowed.path(start, arena.at((stem or cycle)[0]), reached)
            return Lasso(way[:-1] + stem, cycle)

        if taken := self.taking(other.prohibited).leaving(reached):
            source, target = arena.space.ends(taken.pick())
            core = self.core(recurring, arena.vertices)
            path = self.allowed.path(arena.at(target), core, arena.vertices)
            stem, cycle = recurring.fair_cycle(core, path[-1], self.groups, arena.vertices)
            yield Witness(from_start([source, *path[:-1], *stem], cycle), "takes a prohibited edge")
        if core := self.repeating(other.colive) & reached:
            _, cycle = recurring.fair_cycle(core, core.pick(), self.groups, other.colive)
            yield Witness(from_start([], cycle), "takes a co-live edge for ever")
        for number, group in enumerate(other.groups, 1):
            if core := self.starving(group) & reached:
                graph = recurring.without(group.edges)
                _, cycle = graph.fair_cycle(core, core.pick(), self.groups, group.sources)
                yield Witness(from_start([], cycle), f"starves live group {number}")


def compare_templates(
    first: Template, second: Template, start: VertexSet
) -> tuple[Witness | None, Witness | None]:
    """A path that only the first allows, and one that only the second does."""
    one, other = Paths.of(first), Paths.of(second)
    return (
        next(one.witnesses_against(other, start), None),
        next(other.witnesses_against(one, start), None),
    )
