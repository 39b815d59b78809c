"""Values with k steps to go, by backward induction:  V₀ = final,  Vₖ = T(Vₖ₋₁).

Each application of T adds one rounding to the error, which is relative if nothing is negative.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from symsynth.numerics.bellman import Bellman
from symsynth.numerics.bounds import EPSILON, TINY
from symsynth.numerics.game import SparseGame, zeros
from symsynth.numerics.graphs import ODD, RANDOM, Floats, Mask
from symsynth.numerics.rational import afford, fractions

# Squaring a dense matrix pays up to about this many vertices, from this many steps for each.
_DENSE, _STEPS_PER_VERTEX = 500, 40
# How often to look whether the values have stopped changing.
_CHECK = 16


def bounded_cost(
    game: SparseGame, minimizer: int, states: Mask, steps: int, final: Floats
) -> tuple[Floats, Floats]:
    """The expected cost of so many steps, plus `final` at the state in which they end.

    A step goes from one of the `states` to the next, through one other vertex at most.
    """
    game = game.minimized_by(minimizer)
    values = _induction(game, states, steps, final, np.positive)
    error, numbers = relative_error(game, steps), (game.costs, game.payoffs, final)
    cost, *ends = (np.abs(own).max(initial=0) for own in numbers)
    largest = 2 * steps * cost + max(ends)
    if any((own < 0).any() for own in numbers):
        return values - (error + TINY) * largest, values + (error + TINY) * largest
    lost = steps * TINY * max(largest, 1)
    upper = np.where(_positive(game, states, steps, final), values * (1 + error) + lost, 0)
    return np.maximum(values * (1 - error) - lost, 0), upper


def bounded_chance(
    game: SparseGame, states: Mask, steps: int, final: Floats
) -> tuple[Floats, Floats]:
    """The same for payoffs of 0 and 1, which Even wants high. A value of 1 comes out exactly."""
    if game.in_fractions:
        return (exact := _in_fractions(game, states, steps, final)), exact
    lower, upper = bounded_cost(game, ODD, states, steps, final)
    may_fail = _positive(game.complement(), states, steps, 1 - final)
    return np.where(may_fail, lower, 1), np.where(may_fail, np.minimum(upper, 1), 1)


def relative_error(game: SparseGame, steps: int) -> float:
    rounding = game.rounding.max(initial=0) + _squares(game, steps) * game.size * EPSILON
    return float(np.expm1(3 * (steps + 1) * rounding))


def iterates(game: SparseGame, states: Mask, final: Floats) -> Iterator[Floats]:
    """V₀, V₁, and so on. A vertex that is no state is in the middle of the first of the steps."""
    step, values = _step(game, states, np.positive), np.append(final, game.payoffs)
    while True:
        yield values[: game.size].copy()
        step(values)


def _in_fractions(game: SparseGame, states: Mask, steps: int, final: Floats) -> Floats:
    afford(
        4 * steps * len(game.sources),
        steps * max(p.denominator.bit_length() for p in game.probabilities),
    )
    game, values = replace(game, payoffs=fractions(game.payoffs)), fractions(final)
    for bellman, among in [(Bellman(game, among), among) for among in (~states, states)] * steps:
        values = np.where(among, bellman.combine(game.at_targets(values)), values)
    return values


def _positive(game: SparseGame, states: Mask, steps: int, final: Floats) -> Mask:
    """Where the value is above 0, though it may be below all floats."""
    signs = game.with_costs(
        np.sign(game.costs) if game.has_costs else game.costs, np.sign(game.payoffs)
    )
    return _induction(signs, states, steps, np.sign(final), np.sign) > 0


def _squares(game: SparseGame, steps: int) -> bool:
    small = game.size <= min(_DENSE, steps // _STEPS_PER_VERTEX)
    return small and bool((game.choosers == RANDOM).all())


def _induction(
    game: SparseGame, states: Mask, steps: int, final: Floats, kept: Callable[[Floats], Floats]
) -> Floats:
    """`kept` says what is kept of each number on the way."""
    step = _step(game, states, kept)
    values = np.append(final, game.payoffs)
    if _squares(game, steps):
        # In a chain T is affine, so its powers come from squaring a matrix.
        power, free = (
            np.identity(len(values) + 1),
            game.with_costs(zeros(len(game.sources)), game.payoffs),
        )
        linear = _step(free, states, kept)
        power[:-1, :-1] = np.array([linear(unit) for unit in np.identity(len(values))]).T
        power[:-1, -1], values = step(np.zeros(len(values))), np.append(values, 1)
        for digit in reversed(f"{steps:b}"):
            values, power = kept(power @ values) if digit == "1" else values, kept(power @ power)
        return values[: game.size]
    for done in range(0, steps, _CHECK):
        for _ in range(min(_CHECK, steps - done) - 1):
            step(values)
        if np.array_equal(values.copy(), step(values)):
            break
    return values[: game.size]


def _step(
    game: SparseGame, states: Mask, kept: Callable[[Floats], Floats]
) -> Callable[[Floats], Floats]:
    """One step, in place: first the vertices in between, and then all states at once."""
    moves = [
        [(rows.vertices, rows.iterating(game.costs)) for rows in Bellman(game, among).rows.values()]
        for among in (~states, states)
    ]

    def step(values: Floats) -> Floats:
        for together in moves:
            for vertices, following in [(vertices, part(values)) for vertices, part in together]:
                values[vertices] = kept(following)
        return values

    return step
