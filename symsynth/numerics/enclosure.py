"""Bounds on the values of a game with cycles: a guess, and four ways from there to a proof."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from symsynth.numerics.bounds import NEGLIGIBLE, PRECISION, TINY, Effort
from symsynth.numerics.certificate import reduced_costs, residual
from symsynth.numerics.components import matrix
from symsynth.numerics.game import ABOVE, BELOW, Solution, SparseGame, opponent, pusher
from symsynth.numerics.graphs import RANDOM, Floats, Ints
from symsynth.numerics.policy_iteration import NOISE, PolicyIteration
from symsynth.numerics.rational import Elimination, exact_game, rounded

# Gaps add up from one SCC to the next.
GAP = PRECISION / 100
# Corrections this many times too large are not worth going on with.
_HOPELESS = 100
# Relative to the guess: far above the rounding of a correction, and harmless over 1e12 steps.
_LEAST_SLACK = 1e-21
# Value iteration stops after this many edges in all. A round counts as at least `_SHORT_ROUND`.
_ITERATED_EDGES = 100_000_000
_SHORT_ROUND = 20_000
# Relative differences below which neighbours are merged, in a first attempt and a second.
_TOLERANCES = 1e-13, 1e-11

# Solves a game in which one player has all choices, and must leave the end components of cost 0.
OnePlayerSolver = Callable[[SparseGame], Solution]


class Enclosure(NamedTuple):
    """Bounds for each vertex, and an edge of it that is best as far as is known."""

    lower: Floats
    upper: Floats
    choice: Ints


def enclose(
    game: SparseGame,
    least: Floats,
    most: Floats,
    leaver: int | None,
    effort: Effort,
    solve: OnePlayerSolver,
) -> Enclosure:
    """For a game as `PolicyIteration` takes it, whose true costs lie between `least` and `most`."""
    policies = PolicyIteration(game, leaver)
    guess = policies.improve(game.costs)
    choice = policies.choice.copy()
    below, above = sides = _Side(policies, least, BELOW), _Side(policies, most, ABOVE)
    guess = np.clip(np.nan_to_num(guess, posinf=0, neginf=0), below.bound, above.bound)
    if one_sign := least.min() >= 0 or most.max() <= 0:
        inherited = np.abs(guess) * np.nanmax((most - least) / (np.abs(game.costs) + NEGLIGIBLE))
    else:
        # What cancels cannot be known to a relative precision.
        inherited = np.abs(policies.evaluate(most - least + 16 * NOISE * np.abs(game.costs)))
    leeway = GAP * np.abs(guess) + inherited + NEGLIGIBLE

    def loose() -> list[_Side]:
        return [side for side in sides if not (np.abs(side.bound - guess) <= leeway).all()]

    # A side whose pusher has no choice goes first, while the equations are still at hand.
    for side in sorted(sides, key=lambda side: side.pusher in policies.bellman.rows):
        # Where signs differ, a value of 0 can tie with one that cancels, and need as much room.
        side.correct(guess, leeway if one_sign else np.full_like(guess, leeway.max()), choice)
    if effort >= Effort.FLATTEN:
        # With none, only the end components of cost 0 are collapsed.
        for tolerance in _TOLERANCES if leaver is None else (0, *_TOLERANCES):
            for side in loose():
                side.flatten(guess, choice, tolerance, solve)
    if effort == Effort.UTMOST:
        with suppress(ArithmeticError):
            elimination = Elimination()
            for side in sides if loose() else ():
                side.solve_exactly(choice, elimination)
            return Enclosure(below.bound, above.bound, choice)
        for side in loose():
            side.iterate()
    return Enclosure(below.bound, above.bound, choice)


class _Side:
    """A bound from above or from below, which always holds, and the ways to tighten it."""

    def __init__(self, policies: PolicyIteration, costs: Floats, side: int) -> None:
        self._policies, self._game, self._costs, self._side = policies, policies.game, costs, side
        self.pusher = pusher(side)
        self._protected = self._game.choosers == opponent(self.pusher)
        # Best play pays for one edge that ends it, and for any number of the others.
        ending, outward = self._game.targets == self._game.size, side * costs
        plain = ending.any() and not (outward[~ending] > 0).any()
        self.bound = np.full(self._game.size, side * (outward[ending].max() if plain else np.inf))

    def _accept(self, numbers: Floats) -> None:
        """They may have been rounded once."""
        numbers = np.nextafter(numbers, self._side * np.inf)
        self.bound = (np.fmin if self._side == ABOVE else np.fmax)(self.bound, numbers)

    def correct(self, guess: Floats, leeway: Floats, choice: Ints) -> None:
        """Solves δ = T(x + δ) − x + slack, which leaves the certificate room for rounding.

        The strategy that it proves good goes into `choice`.
        """
        game, policies, side = self._game, self._policies, self._side
        slack = _LEAST_SLACK * np.abs(guess) + 16 * TINY

        def padded(room: int) -> Floats:
            reduced, errors = reduced_costs(game, self._costs, guess)
            errors *= room
            errors += slack[game.sources]
            reduced += side * errors
            return reduced

        for room in (4, 16, 64):
            correction = policies.improve(
                padded(room), slack / 2, (self.pusher,), _HOPELESS * leeway
            )
            found = residual(
                game, policies.bellman, side, self._costs, guess, correction, policies.choice
            )
            if (found < 0).all():
                choice[self._protected] = policies.choice[self._protected]
                self._accept(guess + correction)
                return
            if not (np.abs(correction) <= leeway).all():
                return
            # Large corrections have rounding of their own.
            nearby = game.total(game.probabilities * np.abs(game.at_targets(correction)))
            slack = 4 * slack + 16 * NOISE * (nearby + np.abs(correction))

    def flatten(
        self, guess: Floats, choice: Ints, tolerance: float, solve: OnePlayerSolver
    ) -> None:
        """Solves a game that is a little better for the pusher, and easier on rounding.

        Among vertices of nearly equal value a play may linger for 1e20 steps, and then no sum of
        errors per step is small. So the other player keeps to her choice, and each such plateau
        becomes one vertex, which the pusher may leave by any way out that one of its vertices has.
        """
        if self.pusher != self._policies.leaver and self._policies.trapped(choice).any():
            return
        game = replace(self._game, costs=self._costs)
        game = game.keeping(game.following(choice, self._protected))
        flat, places = _without_plateaus(game, guess, self.pusher, tolerance)
        solution = solve(flat)
        self._accept((solution.upper if self._side == ABOVE else solution.lower)[places])

    def solve_exactly(self, choice: Ints, elimination: Elimination) -> None:
        """Policy iteration in fractions, for as long as the budget of the elimination lasts."""
        game = exact_game(self._game, self._costs, self._side)
        policies = PolicyIteration(game, self._policies.leaver, choice, elimination)
        values = policies.exact_values()
        choice[:] = policies.choice
        self._accept(rounded(values, self._side))

    def iterate(self) -> None:
        """Value iteration: T takes a bound to a bound."""
        game, bellman = self._game, self._policies.bellman
        for _ in range(_ITERATED_EDGES // (len(game.sources) + _SHORT_ROUND)):
            before = self.bound
            change = residual(game, bellman, self._side, self._costs, before)
            self._accept(before + self._side * change)
            if not (np.abs(self.bound - before) > NOISE * np.abs(before)).any():
                return


def _without_plateaus(
    game: SparseGame, guess: Floats, player: int, tolerance: float
) -> tuple[SparseGame, Ints]:
    """The game of `_Side.flatten`, and each vertex's place in it."""
    sources, free = game.sources, (game.costs == 0) & (game.targets < game.size)
    rise = np.abs(game.at_targets(guess) - guess[sources])
    level = free & (rise < tolerance * np.abs(guess[sources]))
    links = matrix(game.size, sources[level], game.targets[level])
    count, plateaus = connected_components(links, directed=False)
    plateaus = np.append(plateaus, -1).astype(np.int64)
    part = game.keeping(~free | (plateaus[game.targets] != plateaus[sources]))

    # A random vertex stays, as one way out of its plateau, with the edges that it has left.
    drawn = part.edges_of(RANDOM)
    random, which = np.unique(part.sources[drawn], return_inverse=True)
    starts, size = plateaus[part.sources], count + len(random)
    starts[drawn], plateaus[game.size] = count + which, size
    whole = SparseGame(
        np.where(np.arange(size) < count, player, RANDOM),
        np.append(starts, plateaus[random]),
        np.append(plateaus[part.targets], np.arange(count, size)),
        np.append(part.weights, np.ones(len(random))),
        np.append(part.costs, np.zeros(len(random))),
        game.payoffs,
    )
    return whole.keeping(np.argsort(whole.sources, kind="stable")), plateaus[: game.size]
