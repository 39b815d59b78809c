"""Which vertices are listed, and how many may be."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from symsynth.base import limits, progress
from symsynth.bdd.manager import BudgetSpentError
from symsynth.errors import LimitError
from symsynth.model.arena import Arena, Owner, end_round
from symsynth.model.leaps import is_time_to_leap, leapt
from symsynth.model.sets import VertexSet


def _count(vertices: VertexSet) -> int:
    return (vertices & vertices.arena.states).count()


def listable(vertices: VertexSet) -> bool:
    return _count(vertices) <= limits.VALUED_VERTICES


def check_vertices(vertices: VertexSet) -> None:
    if not listable(vertices):
        raise LimitError(
            f"these numbers need a list of at least {_count(vertices):,} vertices; "
            f"the limit is {limits.VALUED_VERTICES:,}"
        )


def check_edges(count: int, most: float) -> None:
    if count > (limit := min(most, limits.VALUED_EDGES)):
        raise LimitError(f"these numbers need a list of {count:,} edges; the limit is {limit:,}")


def needed(arena: Arena, start: VertexSet, within: VertexSet, edges: float = math.inf) -> VertexSet:
    """What the start can reach within a set, by so many edges at most.

    Or else all of the set, if that is quicker to list than to search.
    """
    with progress.phase("finding the vertices to list"), unless_listing_is_quicker(arena, within):
        return _reachable(arena, start, within, edges)
    return within


def search_budget(vertices: int, nodes: int) -> int:
    """So many images of a search take as long as listing the vertices of such a game."""
    return vertices // max(30_000, 5 * nodes)


def regions_budget(vertices: int, nodes: int) -> int:
    """The same for finding the values 0 and 1, which may also save the import of scipy.

    Both were fitted on the rows of the benchmark `probabilities`.
    """
    return 50_000 // nodes + vertices // max(400, min(nodes**2 // 20_000, 2 * nodes))


@contextmanager
def unless_listing_is_quicker(
    arena: Arena, vertices: VertexSet, budget: Callable[[int, int], int] | None = None
) -> Iterator[None]:
    """Breaks off work on BDDs once it has cost as much as listing these vertices would."""
    if (count := vertices.count()) > limits.VALUED_VERTICES and not listable(vertices):
        yield
        return
    images = (budget or search_budget)(count, arena.edge_nodes + arena.manager.size(vertices.bdd))
    with suppress(BudgetSpentError), arena.manager.budget(images):
        yield


def _reachable(arena: Arena, start: VertexSet, within: VertexSet, edges: float) -> VertexSet:
    """Refuses as soon as there are too many."""
    reached = fresh = start & within
    rounds = 0
    while rounds < edges and (fresh := (arena.after(fresh) & within) - reached):
        rounds += 1
        if edges == math.inf and is_time_to_leap(rounds):
            steps = [(within.bdd & arena.owned[o], part) for o in Owner for part in arena.parts[o]]
            fresh = arena.set(leapt(arena.space, fresh.bdd, steps)) & within - reached
        reached |= fresh
        if rounds % 16 == 0:
            check_vertices(reached)
        end_round(arena.space, reached.bdd)
    return reached
