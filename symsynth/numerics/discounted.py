"""Expected discounted costs:  V(v) = opt(cost(e) + (G if e ticks, else 1) · V(target(e)))."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from symsynth.numerics.game import SparseGame
from symsynth.numerics.graphs import RANDOM, Mask
from symsynth.numerics.total import CostSolution, stopping_cost


def discounted_cost(
    game: SparseGame, minimizer: int, ticks: Mask, discount: Fraction | float
) -> CostSolution:
    """Costs may have any sign. Each end component needs a tick."""
    size, count = game.size, len(game.sources)
    found = stopping_cost(with_tosses(game.minimized_by(minimizer), ticks, discount))
    lower, upper, best, may_be_best = found
    return CostSolution(lower[:size], upper[:size], best[:count], may_be_best[:count])


def with_tosses(game: SparseGame, ticks: Mask, discount: Fraction | float) -> SparseGame:
    """A game whose total costs are the discounted ones, and in which every play ends.

    After each tick comes a toss, which ends the play with probability 1 − G. New parts come last.
    """
    after, which = np.unique(game.targets[ticks], return_inverse=True)
    tosses, stop = game.size + np.arange(len(after)), game.size + len(after) + len(game.payoffs)
    targets, onward = (
        np.where(to < game.size, to, to + len(after)) for to in (game.targets, after)
    )
    targets[ticks] = tosses[which]
    return SparseGame(
        np.append(game.owners, np.full(len(after), RANDOM)),
        np.append(game.sources, np.repeat(tosses, 2)),
        np.append(targets, np.column_stack((onward, np.full(len(after), stop)))),
        np.append(
            game.weights, np.tile((float(discount), float(1 - Fraction(discount))), len(after))
        ),
        np.append(game.costs, np.zeros(2 * len(after))),
        np.append(game.payoffs, 0),
    )
