"""A bound on what all plays can cost, checked from a guess, with nothing solved.

If U ≥ 0 and T(U) ≤ U with every choice left to MAX, then the cost so far plus U is a
supermartingale under all strategies, and none has an expected total above U.
"""

from __future__ import annotations

import numpy as np

from symsynth.numerics.bellman import outward
from symsynth.numerics.bounds import PRECISION, TINY
from symsynth.numerics.game import ABOVE, SparseGame
from symsynth.numerics.graphs import RANDOM, Floats

# Scaling a fixpoint up by this share leaves that share of each cost as room for rounding.
_ROOM = PRECISION / 1000


def bound_on_all_plays(game: SparseGame, guess: Floats) -> Floats | None:
    """Numbers just above the guess, or None if those are no such U. Nothing is negative."""
    chance = game.owners == RANDOM

    def bellman(values: Floats) -> Floats:
        offers = outward(game.costs, game.at_targets(values), ABOVE)
        means = game.total(game.probabilities * offers) * (1 + game.rounding)
        means += TINY * (game.total(offers) > 0)
        return np.where(chance, means, np.maximum.reduceat(offers, game.starts))

    # A choice is free and its outcome pays, so the room is first passed back to the chooser.
    scaled = guess * (1 + _ROOM)
    bound = np.where(chance, bellman(scaled), scaled)
    return bound if (bellman(bound) <= bound).all() else None
