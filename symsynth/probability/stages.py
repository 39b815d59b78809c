"""Bounds on the chance of ending at `won`, or `lost`, where nobody gains by playing for ever.

Most games are nearly acyclic, so they are solved from the end backwards, many vertices at a time.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from symsynth.analysis.explicit.arrays import EVEN, ODD, RANDOM, ArrayGame, Ints, Mask
from symsynth.probability.bounds import Effort
from symsynth.probability.cycles import enclose
from symsynth.probability.graphs import TINY, Floats, Graph, end_components, strong_components

# Narrow levels are put together up to about this many vertices.
_BATCH = 4000
# Solving a batch as one system costs about as much as this many single levels.
_LEVELS_PER_SYSTEM = 400
# A vertex that is on no cycle has its owner as its kind.
_TANGLED, _KINDS = 3, 4


class Solved(NamedTuple):
    """Bounds for each vertex and the two ends. `taken` holds edges that suffice for best play."""

    lower: Floats
    upper: Floats
    taken: Mask


def solve(graph: Graph, components: Ints, losing: bool, effort: Effort = Effort.UTMOST) -> Solved:
    """In each of the end `components` one player at most has a choice, and loses by staying.

    So it is as good as one vertex, at which that player picks a way out.
    """
    if losing:
        lower, upper, taken = solve(graph.exchanged(), components, False, effort)
        places = np.r_[: graph.size, graph.won, graph.lost]
        return Solved(lower[places], upper[places], taken)
    ordered, numbers, edges, stages = _in_stages(*_contracted(graph, components))
    with np.errstate(all="ignore"):
        lower, upper, choice = _solve_in_order(ordered, stages, effort)
    taken = np.ones(len(graph.sources), dtype=bool)
    taken[edges] = False
    taken[edges[choice]] = True
    return Solved(lower[numbers], upper[numbers], taken)


def _contracted(graph: Graph, components: Ints) -> tuple[Graph, Ints, Ints]:
    """Without end components, and without vertices that have one way on and so the next's value.

    Also gives the new number of each vertex, and the old number of each edge.
    """
    merged = np.where(components < 0, np.arange(graph.size), components)
    owners = graph.owners.copy()
    for player in (EVEN, ODD):
        owners[merged[graph.choosers(player)]] = player
    merged = np.concatenate((merged, [graph.lost, graph.won]))
    edges = np.flatnonzero(merged[graph.sources] != merged[graph.targets])
    degrees = np.bincount(merged[graph.sources[edges]], minlength=graph.size)
    only = (degrees == 1)[merged[graph.sources[edges]]]
    merged[merged[graph.sources[edges[only]]]] = merged[graph.targets[edges[only]]]
    while ((further := merged[merged]) != merged).any():
        merged = further
    kept, edges = degrees > 1, edges[~only]
    numbers = (np.cumsum(np.append(kept, [True, True])) - 1)[merged]
    smaller, edges = graph.renumbered(numbers[:-2], owners[kept], edges)
    return smaller, numbers, edges


def _in_stages(graph: Graph, numbers: Ints, edges: Ints) -> tuple[Graph, Ints, Ints, list[_Stage]]:
    """Numbers the vertices again, such that no edge leads to a later stage."""
    keys = _levels(graph)
    order, places = np.argsort(keys, kind="stable"), np.arange(graph.size + 2)
    places[order], keys = np.arange(graph.size), keys[order]
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    stages = list(_batched(np.append(starts, graph.size), keys[starts] % _KINDS == _TANGLED))
    ordered, moved = graph.renumbered(places[:-2], graph.owners[order], np.arange(len(edges)))
    return ordered, places[numbers], edges[moved], stages


def _quickly(graph: Graph) -> tuple[Floats, Floats]:
    return solve(graph, end_components(graph), losing=False, effort=Effort.CORRECT)[:2]


class _Stage(NamedTuple):
    """A range of vertices. Unless `tangled`, they have one owner and no edges among them."""

    start: int
    end: int
    tangled: bool


def _levels(graph: Graph) -> Ints:
    """For each vertex, the height of its strong component, and in the last digit its kind."""
    components = strong_components(graph.size + 2, graph.sources, graph.targets)
    sources, targets = components[graph.sources], components[graph.targets]
    between, tangled = sources != targets, np.zeros(len(components), dtype=bool)
    tangled[sources[~between]] = True
    sources, targets = sources[between], targets[between]
    heights, own = ArrayGame(np.zeros_like(components), sources, targets).heights(), components[:-2]
    return _KINDS * heights[own] + np.where(tangled[own], _TANGLED, graph.owners)


def _batched(starts: Ints, tangled: Mask) -> Iterator[_Stage]:
    wide = np.diff(starts) >= _BATCH
    cuts = np.flatnonzero(wide | (np.diff(starts[:-1] // _BATCH, prepend=-1) > 0)).tolist()
    for first, last in pairwise([*cuts, len(tangled)]):
        if last - first > _LEVELS_PER_SYSTEM or tangled[first:last].sum() > 1:
            yield _Stage(int(starts[first]), int(starts[last]), True)
        else:
            ends = starts[first : last + 1].tolist()
            yield from map(_Stage, ends, ends[1:], tangled[first:last].tolist())


def _solve_in_order(
    graph: Graph, stages: list[_Stage], effort: Effort
) -> tuple[Floats, Floats, Ints]:
    lower, upper = np.zeros(graph.size + 2), np.zeros(graph.size + 2)
    lower[graph.won] = upper[graph.won] = 1
    choice = np.full(graph.size, -1)
    for start, end, tangled in stages:
        own, edges = slice(start, end), slice(graph.starts[start], graph.starts[end])
        targets, owner = graph.targets[edges], graph.owners[start]
        least, most, firsts = lower[targets], upper[targets], graph.starts[own] - edges.start
        if tangled:
            inside = np.where((start <= targets) & (targets < end), targets - start, end - start)
            part = Graph(
                graph.owners[own], graph.sources[edges] - start, inside, graph.weights[edges]
            )
            lower[own], upper[own], chosen = enclose(part, least, most, effort, _quickly)
            choice[own] = chosen + edges.start
        elif owner == RANDOM:
            chances, error = graph.chances[edges], graph.rounding[own]
            lower[own] = np.maximum(
                np.add.reduceat(chances * least, firsts) * (1 - error) - TINY, 0
            )
            upper[own] = np.minimum(np.add.reduceat(chances * most, firsts) * (1 + error) + TINY, 1)
        else:
            best = (np.maximum if owner == EVEN else np.minimum).reduceat
            lower[own], upper[own] = best(least, firsts), best(most, firsts)
    if graph.size:
        promised = np.where(
            graph.owners[graph.sources] == ODD, -upper[graph.targets], lower[graph.targets]
        )
        choice = np.where(choice < 0, graph.best_edges(promised), choice)
    return lower, upper, choice
