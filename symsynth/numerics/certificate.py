"""The one check that all bounds on games with cycles rest on, with rounding accounted for.

If T(U) < U at every vertex, then U lies above the values, however it was found: while MIN takes
the edges that show it, cost so far plus U falls in expectation at each step, by some least amount.
So the play cannot stay on cycles that cost nothing or more; it ends, and has cost at most U.
Likewise T(L) > L puts L below the values.

A float is too coarse for that where plays are long. So U is a guess x plus a correction δ, and only
differences along edges are ever computed.
"""

from __future__ import annotations

import numpy as np

from symsynth.numerics.bellman import Bellman
from symsynth.numerics.bounds import TINY
from symsynth.numerics.game import SparseGame, opponent, pusher
from symsynth.numerics.graphs import Floats, Ints


def reduced_costs(game: SparseGame, costs: Floats, guess: Floats) -> tuple[Floats, Floats]:
    """cost(e) + x(target) − x(source), and a bound on the error that it adds to a mean."""
    rise = _rise(game, guess)
    reduced = costs + rise
    # A cost may cancel a rise that was rounded. The rise to the terminal is exact.
    errors = np.abs(rise, out=rise)
    errors *= (costs != 0) & (game.targets < game.size)
    errors += np.abs(reduced)
    errors *= game.rounding[game.sources]
    return reduced, errors


def _rise(game: SparseGame, numbers: Floats) -> Floats:
    """Along each edge. Here and above, arrays are reused, since this is where memory peaks."""
    rise = game.at_targets(numbers)
    rise -= numbers[game.sources]
    return rise


def residual(
    game: SparseGame,
    bellman: Bellman,
    side: int,
    costs: Floats,
    guess: Floats,
    correction: Floats | None = None,
    choice: Ints | None = None,
) -> Floats:
    """An upper bound on the Bellman residual side · (T(x + δ) − (x + δ)).

    With a `choice`, the player whom this side's bound protects keeps to it.
    """
    offers, errors = reduced_costs(game, costs, guess)
    if correction is not None:
        rise = _rise(game, correction)
        offers += rise
        np.abs(rise, out=rise)
        rise *= game.rounding[game.sources]
        errors += rise
        del rise
    errors *= side
    offers += errors
    del errors
    found = bellman.combine(offers)
    if choice is not None:
        bound = game.choosers == opponent(pusher(side))
        found[bound] = offers[choice[bound]]
    return side * found + TINY
