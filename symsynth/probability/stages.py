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
    merged = np.where(components < 0, np.arange(graph.size), components)
    owners = graph.owners.copy()
    for player in (EVEN, ODD):
        owners[merged[graph.choosers(player)]] = player
    merged = np.concatenate((merged, [graph.lost, graph.won]))
    sources, targets = merged[graph.sources], merged[graph.targets]
    taken = sources == targets
    # A vertex with one way on has the value of the next.
    degrees = np.bincount(sources[~taken], minlength=len(merged))
    only = ~taken & (degrees[sources] == 1)
    merged[sources[only]] = targets[only]
    while ((further := merged[merged]) != merged).any():
        merged = further
    taken |= only

    kept = np.flatnonzero(degrees > 1)
    numbers = np.full(len(merged), -1)
    numbers[np.concatenate((kept, [graph.lost, graph.won]))] = np.arange(len(kept) + 2)
    numbers, edges = numbers[merged], np.flatnonzero(~taken)
    stages, order = _stages(owners[kept], numbers[sources[edges]], numbers[targets[edges]])
    places = np.arange(len(kept) + 2)
    places[order] = np.arange(len(kept))
    numbers = places[numbers]
    ordered, edges = graph.renumbered(numbers[:-2], owners[kept[order]], edges)
    with np.errstate(all="ignore"):
        lower, upper, choice = _solve_in_order(ordered, stages, effort)
    taken[edges[choice]] = True
    return Solved(lower[numbers], upper[numbers], taken)


def _quickly(graph: Graph) -> tuple[Floats, Floats]:
    return solve(graph, end_components(graph), losing=False, effort=Effort.CORRECT)[:2]


class _Stage(NamedTuple):
    """A range of vertices. Unless `tangled`, they have one owner and no edges among them."""

    start: int
    end: int
    tangled: bool


def _stages(owners: Ints, sources: Ints, targets: Ints) -> tuple[list[_Stage], Ints]:
    """Ranges in an order of the vertices, such that no edge leads to a later range."""
    inner = targets < len(owners)
    sources, targets = sources[inner], targets[inner]
    components = strong_components(len(owners), sources, targets)
    sources, targets = components[sources], components[targets]
    between, tangled = sources != targets, np.zeros(len(owners), dtype=bool)
    tangled[sources[~between]] = True
    condensed = ArrayGame(np.zeros_like(owners), sources[between], targets[between])
    keys = 4 * condensed.heights()[components] + np.where(tangled[components], 3, owners)
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    return list(_batched(np.append(starts, len(keys)), keys[starts] % 4 == 3)), order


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
