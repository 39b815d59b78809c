"""The expected cost until a play ends, plus the payoff there: a stochastic shortest path game.

Most games are nearly acyclic, so the SCCs are solved from the terminals backwards, many at a time.
Off cycles, one application of T with outward rounding gives bounds; on them, `enclose` does.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from symsynth.numerics.bellman import combine, outward
from symsynth.numerics.bounds import TINY, Effort
from symsynth.numerics.components import end_components, quotient, sccs
from symsynth.numerics.enclosure import enclose
from symsynth.numerics.game import ABOVE, BELOW, MIN, Solution, SparseGame
from symsynth.numerics.graphs import RANDOM, ArrayGame, Floats, Ints, Mask
from symsynth.numerics.policy_iteration import PolicyIteration
from symsynth.numerics.rational import Elimination, fractions

# Narrow levels are put together up to about this many vertices.
_BATCH = 4000
# Solving a batch as one system costs about as much as this many single levels.
_LEVELS_PER_SYSTEM = 400
# A vertex that is on no cycle has its owner as its kind.
_CYCLIC, _KINDS = 3, 4


class _Stage(NamedTuple):
    """A range of vertices. Unless `cyclic`, they have one owner and no edges among them."""

    start: int
    end: int
    cyclic: bool


def solve(
    game: SparseGame,
    components: Ints | None = None,
    leaver: int | None = None,
    effort: Effort = Effort.UTMOST,
) -> Solution:
    """The end `components` are collapsed as `quotient` says. If any are left, `leaver` is as for
    `PolicyIteration`, no cost in them is negative, and all values are finite."""
    smaller, numbers, edges = quotient(
        game, np.full(game.size, -1) if components is None else components
    )
    order, stages = _stages(smaller)
    places = np.arange(smaller.size + len(game.payoffs))
    places[order] = np.arange(smaller.size)
    smaller, moved = smaller.renumbered(
        places[: smaller.size], smaller.owners[order], np.arange(len(edges))
    )
    with np.errstate(all="ignore"):
        lower, upper, choice = (
            _solve_in_fractions(smaller, leaver)
            if game.in_fractions
            else _solve_in_order(smaller, stages, leaver, effort)
        )
    best = np.ones(len(game.sources), dtype=bool)
    best[edges] = game.owners[game.sources[edges]] == RANDOM
    best[edges[moved[choice]]] = True
    return Solution(lower[places[numbers]], upper[places[numbers]], best)


def _one_player(game: SparseGame, player: int) -> Solution:
    components = end_components(game, game.costs == 0)
    inner_costs = game.costs[game.targets < game.size].any()
    return solve(game, components, MIN if inner_costs else None, Effort.CORRECT)


def _solve_in_fractions(game: SparseGame, leaver: int | None) -> tuple[Floats, Floats, Ints]:
    costs, payoffs = fractions(game.offers(np.zeros(game.size))), fractions(game.payoffs)
    targets, nothing = np.minimum(game.targets, game.size), fractions(np.zeros(1))
    ending = replace(game, targets=targets, costs=costs, payoffs=nothing)
    policies = PolicyIteration(ending, leaver, factoring=Elimination())
    values = np.append(policies.exact_values(), payoffs)
    return values, values, policies.choice


def _stages(game: SparseGame) -> tuple[Ints, list[_Stage]]:
    """The vertices by the height of their SCC, so that no edge leads to a later stage."""
    components = sccs(game.size + len(game.payoffs), game.sources, game.targets)
    sources, targets = components[game.sources], components[game.targets]
    between, cyclic = sources != targets, np.zeros(len(components), dtype=bool)
    cyclic[sources[~between]] = True
    heights = ArrayGame(np.zeros_like(components), sources[between], targets[between]).heights()
    own = components[: game.size]
    keys = _KINDS * heights[own] + np.where(cyclic[own], _CYCLIC, game.owners)
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    kinds = keys[order[starts]] % _KINDS
    return order, list(_batched(np.append(starts, game.size), kinds == _CYCLIC))


def _batched(starts: Ints, cyclic: Mask) -> Iterator[_Stage]:
    wide = np.diff(starts) >= _BATCH
    cuts = np.flatnonzero(wide | (np.diff(starts[:-1] // _BATCH, prepend=-1) > 0)).tolist()
    for first, last in pairwise([*cuts, len(cyclic)]):
        if last - first > _LEVELS_PER_SYSTEM or cyclic[first:last].sum() > 1:
            yield _Stage(int(starts[first]), int(starts[last]), True)
        else:
            ends = starts[first : last + 1].tolist()
            yield from map(_Stage, ends, ends[1:], cyclic[first:last].tolist())


def _solve_in_order(
    game: SparseGame, stages: list[_Stage], leaver: int | None, effort: Effort
) -> tuple[Floats, Floats, Ints]:
    """The bounds have the payoffs at their end."""
    lower, upper = (np.append(np.zeros(game.size), game.payoffs) for _ in range(2))
    choice, firsts = np.full(game.size, -1), np.append(game.starts, len(game.sources))
    floor = -np.inf if (game.costs < 0).any() else game.payoffs.min(initial=0)
    ceiling = np.inf if (game.costs > 0).any() else game.payoffs.max(initial=0)
    for start, end, cyclic in stages:
        own, edges = slice(start, end), slice(firsts[start], firsts[end])
        targets, costs = game.targets[edges], game.costs[edges]
        # Within the stage the bounds are still 0, so these are the costs of a game that ends there.
        least, most = lower[targets], upper[targets]
        if game.has_costs:
            least, most = outward(costs, least, BELOW), outward(costs, most, ABOVE)
        if cyclic:
            inside = np.where((start <= targets) & (targets < end), targets - start, end - start)
            ends = game.sources[edges] - start, inside
            middle = np.nan_to_num((least + most) / 2, posinf=0, neginf=0)
            part = SparseGame(game.owners[own], *ends, game.weights[edges], middle, np.zeros(1))
            lower[own], upper[own], chosen = enclose(part, least, most, leaver, effort, _one_player)
            choice[own] = chosen + edges.start
            continue
        owner, rest = game.owners[start], (firsts[own] - edges.start, game.probabilities[edges])
        low, high = combine(owner, least, *rest), combine(owner, most, *rest)
        if owner == RANDOM:
            sizes = high if floor >= 0 else combine(owner, np.maximum(-least, most), *rest)
            low = np.fmax(low - (game.rounding[own] * (low if floor >= 0 else sizes) + TINY), floor)
            high = np.fmin(high + (game.rounding[own] * sizes + TINY), ceiling)
        lower[own], upper[own] = low, high
    promised = np.where(
        game.edges_of(MIN), -(game.costs + upper[game.targets]), game.costs + lower[game.targets]
    )
    return lower, upper, np.where(choice < 0, game.best_edges(promised), choice)
