"""Expected total costs. Infinite values are found on the graph, never by iteration.

The two kinds differ in plays that never end. For `total_cost` those cost infinitely much, and the
value is the greatest finite fixpoint of T. For `cumulative_cost` they keep their sum, and it is the
least. So on cycles of cost 0, MIN must leave in the one, and MAX in the other.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from symsynth.numerics import topological
from symsynth.numerics.bellman import outward
from symsynth.numerics.components import chosen_in, end_components
from symsynth.numerics.game import ABOVE, BELOW, MAX, MIN, Solution, SparseGame, opponent
from symsynth.numerics.graphs import RANDOM, Floats, Mask
from symsynth.numerics.qualitative import almost_sure, attractor


class CostSolution(NamedTuple):
    """A `Solution`, and the edges that its bounds do not show to be worse than the best.

    Where the value is infinite, all edges that keep it so are among the `best`.
    """

    lower: Floats
    upper: Floats
    best: Mask
    may_be_best: Mask


def total_cost(game: SparseGame, minimizer: int) -> CostSolution:
    """Until the play ends, which the minimiser must bring about. Nothing is negative."""
    game = game.minimized_by(minimizer)
    nowhere = np.zeros(game.size, dtype=bool)
    ending = game.entering(nowhere, np.isfinite(game.payoffs))
    finite = almost_sure(game, MIN, ending)
    lower, upper, best = _solve(game, ~finite, nowhere, MIN)
    if (lower == 0).any():
        costly = game.offers(np.zeros(game.size)) > 0
        upper[almost_sure(game, MIN, ending & ~costly, costly)] = 0
    return _with_ties(game, Solution(lower, upper, best))


def cumulative_cost(game: SparseGame, minimizer: int) -> CostSolution:
    """Over the whole play, whether it ends or not. Nothing is negative."""
    game = game.minimized_by(minimizer)
    costly = game.offers(np.zeros(game.size)) > 0
    # It is infinite where MAX has a chance that costs recur for ever.
    infinite = found = np.zeros(game.size, dtype=bool)
    recurring = costly & (end_components(game) >= 0)[game.sources]
    while True:
        infinite = attractor(game, MAX, game.entering(infinite | found, np.isinf(game.payoffs)))
        won = game.entering(infinite, np.isinf(game.payoffs))
        found = almost_sure(game, MAX, won, recurring=recurring) & ~infinite
        if not found.any():
            return _with_ties(game, _solve(game, infinite, ~attractor(game, MAX, costly), MAX))


def stopping_cost(game: SparseGame) -> CostSolution:
    """For costs of any sign, in a game in which every play ends. Even maximises."""
    lower, upper, best = topological.solve(game, np.full(game.size, -1))
    # Rounding would hide that a value is exactly 0.
    for side, bound, player in ((ABOVE, upper, MAX), (BELOW, lower, MIN)):
        if (unclear := (lower <= 0) & (upper >= 0) & (bound != 0)).any():
            beyond = (side * game.costs > 0) | (side * game.at_targets(np.zeros(game.size)) > 0)
            bound[unclear & ~attractor(game, player, beyond)] = 0
    return _with_ties(game, Solution(lower, upper, best))


def _solve(game: SparseGame, infinite: Mask, zero: Mask, leaver: int) -> Solution:
    """Given where the value is infinite, and some vertices where it is 0."""
    known, rest = np.where(infinite, np.inf, ~zero), ~infinite & ~zero
    usable = rest[game.sources] & (game.offers(known) < np.inf)
    plainly_best = (game.offers(known) == known[game.sources]) | game.edges_of(RANDOM)
    del known
    game = replace(game, payoffs=np.append(np.where(np.isinf(game.payoffs), 0, game.payoffs), 0))
    # Where the other player has a say too, it is not the leaver who picks the exit.
    components = end_components(game, usable & (game.costs == 0))
    contested = chosen_in(game, components, opponent(leaver))
    components[contested] = -1
    leaver = leaver if contested.any() else MIN
    lower, upper, best = topological.solve(game, components, leaver, among=usable)
    lower[infinite] = upper[infinite] = np.inf
    return Solution(lower, upper, np.where(usable, best, plainly_best))


def _with_ties(game: SparseGame, solution: Solution) -> CostSolution:
    lower, upper, best = solution
    worse = game.edges_of(MIN) & (
        outward(game.costs, game.at_targets(lower), BELOW) > upper[game.sources]
    )
    worse |= game.edges_of(MAX) & (
        outward(game.costs, game.at_targets(upper), ABOVE) < lower[game.sources]
    )
    return CostSolution(lower, upper, best, best | ~worse)
