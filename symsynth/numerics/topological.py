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
from symsynth.numerics.enclosure import Enclosure, enclose
from symsynth.numerics.game import ABOVE, BELOW, MIN, Solution, SparseGame
from symsynth.numerics.graphs import RANDOM, ArrayGame, Floats, Ints, Mask, narrow, stable_order
from symsynth.numerics.policy_iteration import PolicyIteration
from symsynth.numerics.rational import Elimination, fractions

# Narrow levels are put together up to about this many vertices.
_BATCH = 4000
# Solving a batch as one system costs about as much as this many single levels.
_LEVELS_PER_SYSTEM = 150
# A vertex that is on no cycle has its owner as its kind.
_CYCLIC, _KINDS = 3, 4


class _Stage(NamedTuple):
    """A range of vertices. Unless `cyclic`, they have one owner and no edges among them."""

    start: int
    end: int
    cyclic: bool


def solve(
    game: SparseGame,
    components: Ints,
    leaver: int | None = None,
    effort: Effort = Effort.UTMOST,
    among: Mask | bool = True,
) -> Solution:
    """`quotient` says what `components` and `among` mean. If any end components are left, `leaver`
    is as for `PolicyIteration`, no cost in them is negative, and all values are finite."""
    numbers, owners, edges = quotient(game, components, among)
    with np.errstate(all="ignore"):
        if game.in_fractions:
            smaller, edges = game.renumbered(numbers, owners, edges)
            lower, upper, choice = _solve_in_fractions(smaller, leaver)
        else:
            ordered = _Ordered(game, numbers, owners, edges)
            numbers, edges = ordered.numbers[: game.size], ordered.edges
            lower, upper, choice = ordered.solve(leaver, effort)
    best = np.ones(len(game.sources), dtype=bool)
    best[edges] = game.edges_of(RANDOM)[edges]
    best[edges[choice]] = True
    return Solution(lower[numbers], upper[numbers], best)


def _one_player(game: SparseGame) -> Solution:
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


class _Ordered:
    """A quotient of a game, numbered by stage. Its arrays are only made a stage at a time."""

    def __init__(self, game: SparseGame, numbers: Ints, owners: Ints, edges: Ints) -> None:
        terminals = len(owners) + np.arange(len(game.payoffs))
        numbers = np.append(numbers, terminals)
        order, self._stages = _stages(
            owners, numbers[game.sources[edges]], numbers[game.targets[edges]]
        )
        places = np.append(order, terminals)
        places[order] = np.arange(len(order))
        self._game, self._owners, self.numbers = game, owners[order], narrow(places[numbers])
        sources = self.numbers[game.sources[edges]]
        self.edges = narrow(edges[stable_order(sources)])
        self._firsts = narrow(np.append(0, np.cumsum(np.bincount(sources, minlength=len(owners)))))
        self._floor = -np.inf if (game.costs < 0).any() else game.payoffs.min(initial=0)
        self._ceiling = np.inf if (game.costs > 0).any() else game.payoffs.max(initial=0)

    def solve(self, leaver: int | None, effort: Effort) -> tuple[Floats, Floats, Ints]:
        """Bounds with the payoffs at their end, and each vertex's best place in `edges`."""
        lower, upper = (
            np.append(np.zeros(len(self._owners)), self._game.payoffs) for _ in range(2)
        )
        choice = np.empty(len(self._owners), dtype=np.int64)
        for start, end, cyclic in self._stages:
            stage = self._stage(start, end, lower, upper)
            found = (
                enclose(*stage, leaver, effort, _one_player) if cyclic else self._one_step(*stage)
            )
            lower[start:end], upper[start:end] = found.lower, found.upper
            choice[start:end] = found.choice + self._firsts[start]
        return lower, upper, choice

    def _stage(
        self, start: int, end: int, lower: Floats, upper: Floats
    ) -> tuple[SparseGame, Floats, Floats]:
        """As a game that ends where it is left, and bounds on its costs: they hold what follows."""
        game, firsts = self._game, self._firsts[start : end + 1]
        edges = self.edges[firsts[0] : firsts[-1]]
        targets = self.numbers[game.targets[edges]]
        least, most = lower[targets], upper[targets]
        if game.has_costs:
            least, most = (
                outward(game.costs[edges], least, BELOW),
                outward(game.costs[edges], most, ABOVE),
            )
        targets -= start
        targets[(targets < 0) | (targets > end - start)] = end - start
        sources = np.repeat(narrow(np.arange(end - start)), firsts[1:] - firsts[:-1])
        costs = most if most.max() < np.inf else np.nan_to_num(least, posinf=0, neginf=0)
        numbers = game.weights[edges], costs, np.zeros(1)
        return SparseGame(self._owners[start:end], sources, targets, *numbers), least, most

    def _one_step(self, stage: SparseGame, least: Floats, most: Floats) -> Enclosure:
        """T with outward rounding, for vertices of one owner whose edges all leave the stage."""
        owner = stage.owners[0]
        shares = stage.probabilities if owner == RANDOM else stage.weights
        lower, upper = (combine(owner, side, stage.starts, shares) for side in (least, most))
        if owner != RANDOM:
            return Enclosure(lower, upper, stage.best_edges(-most if owner == MIN else least))
        below, above = (
            (lower, upper)
            if self._floor >= 0
            else (combine(owner, np.abs(side), stage.starts, shares) for side in (least, most))
        )
        lower = np.fmax(lower - (stage.rounding * below + TINY), self._floor)
        upper = np.fmin(upper + (stage.rounding * above + TINY), self._ceiling)
        return Enclosure(lower, upper, stage.starts)


def _stages(owners: Ints, sources: Ints, targets: Ints) -> tuple[Ints, list[_Stage]]:
    """The vertices by the height of their SCC, so that no edge leads to a later stage."""
    components = sccs(max(len(owners), targets.max(initial=0) + 1), sources, targets)
    sources, targets = components[sources], components[targets]
    between, cyclic = sources != targets, np.zeros(len(components), dtype=bool)
    cyclic[sources[~between]] = True
    heights = ArrayGame(np.zeros_like(components), sources[between], targets[between]).heights()
    own = components[: len(owners)]
    keys = _KINDS * heights[own] + np.where(cyclic[own], _CYCLIC, owners)
    order = stable_order(keys)
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    kinds = keys[order[starts]] % _KINDS
    stages = list(_batched(np.append(starts, len(owners)), kinds == _CYCLIC))
    for start, end, _ in (stage for stage in stages if stage.cyclic):
        order[start:end] = order[start:end][stable_order(owners[order[start:end]])]
    return order, stages


def _batched(starts: Ints, cyclic: Mask) -> Iterator[_Stage]:
    wide = np.diff(starts) >= _BATCH
    cuts = np.flatnonzero(wide | (np.diff(starts[:-1] // _BATCH, prepend=-1) > 0)).tolist()
    for first, last in pairwise([*cuts, len(cyclic)]):
        if last - first > _LEVELS_PER_SYSTEM or cyclic[first:last].sum() > 1:
            yield _Stage(int(starts[first]), int(starts[last]), True)
        else:
            ends = starts[first : last + 1].tolist()
            yield from map(_Stage, ends, ends[1:], cyclic[first:last].tolist())
