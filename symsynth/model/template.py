"""Strategy templates."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from symsynth.model.arena import EVEN, Arena
from symsynth.model.sets import EdgeSet, VertexSet


class LiveGroup(NamedTuple):
    """Even's edges from `sources` to `targets`; with `among`, only those that are also in it.

    There is a group for each step of distance and most are never looked at, so the edge
    predicate is built on demand. Every source has an edge of the group.
    """

    sources: VertexSet
    targets: VertexSet
    among: EdgeSet | None = None

    @classmethod
    def of(cls, edges: EdgeSet) -> LiveGroup:
        return cls(edges.sources, edges.arena.vertices, edges)

    def edges(self, arena: Arena) -> EdgeSet:
        edges = arena.even_edges(self.sources, self.targets)
        return edges if self.among is None else edges & self.among


# Groups toward one goal, nearest first: each one's targets hold the targets and sources of those
# before it, and none of its own sources. Any single group is a chain too.
Chain = tuple[LiveGroup, ...]


def depth_in(chain: Chain, point: int) -> int:
    """How many groups lie between a vertex and the end of a chain; 0 at its end."""
    return bisect_left(chain, True, key=lambda group: group.targets.holds(point))


class Size(NamedTuple):
    """The paper's element-wise size, in edges. `live` sums over the groups."""

    prohibited: int
    live: int
    colive: int

    @property
    def overall(self) -> int:
        return sum(self)


class Template(NamedTuple):
    """What Even must do from the covered vertices. All of it lives on the monitor product."""

    arena: Arena
    covered: VertexSet
    prohibited: EdgeSet
    chains: tuple[Chain, ...]
    colive: EdgeSet

    @property
    def groups(self) -> list[LiveGroup]:
        return [group for chain in self.chains for group in chain]

    def group_edges(self) -> Iterator[EdgeSet]:
        return (group.edges(self.arena) for group in self.groups)

    @property
    def free(self) -> EdgeSet:
        """Even's edges that may be taken for ever."""
        return self.arena.edges_of(EVEN) - self.prohibited - self.colive

    def size(self) -> Size:
        live = sum(edges.count() for edges in self.group_edges())
        return Size(self.prohibited.count(), live, self.colive.count())

    def lifted(self, arena: Arena) -> Template:
        """The same template in an arena with more monitor bits."""
        if arena.space is self.arena.space:
            return self
        chains = tuple(
            tuple(
                LiveGroup(
                    sources.lifted(arena),
                    targets.lifted(arena),
                    None if among is None else among.lifted(arena),
                )
                for sources, targets, among in chain
            )
            for chain in self.chains
        )
        prohibited, colive = self.prohibited.lifted(arena), self.colive.lifted(arena)
        return Template(arena, self.covered.lifted(arena), prohibited, chains, colive)

    def restricted(self, vertices: VertexSet) -> Template:
        """What it says at the given vertices."""
        chains = (
            tuple(
                group._replace(sources=sources)
                for group in chain
                if (sources := group.sources & vertices)
            )
            for chain in self.chains
        )
        return Template(
            self.arena,
            self.covered & vertices,
            self.prohibited.leaving(vertices),
            tuple(chain for chain in chains if chain),
            self.colive.leaving(vertices),
        )
