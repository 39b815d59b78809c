"""The expected long-run average cost per tick (mean payoff), for costs of any sign.

For an upper bound, MIN keeps to the strategy that was guessed. Almost every play of the MDP that is
left ends up in one MEC. If there a number g and a function h have

    T(h) < h,  with the costs  cost(e) − g · tick(e)

then those costs add up to less than 0 in the long run, so the average is at most g. What remains is
a game that ends: the MEC quotient, in which MAX may stop at a MEC for its g. Likewise from below.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from symsynth.numerics.bellman import Bellman, outward
from symsynth.numerics.bounds import EPSILON, NEGLIGIBLE, PRECISION, TINY
from symsynth.numerics.certificate import reduced_costs, residual
from symsynth.numerics.components import end_components, inner_edges
from symsynth.numerics.discounted import with_tosses
from symsynth.numerics.game import ABOVE, BELOW, MAX, SparseGame, opponent, pusher
from symsynth.numerics.graphs import RANDOM, Floats, Ints, Mask
from symsynth.numerics.multichain import Evaluation, improve
from symsynth.numerics.policy_iteration import NOISE, PolicyIteration
from symsynth.numerics.rational import Elimination, exact_game, rounded
from symsynth.numerics.total import stopping_cost

# A strategy that is best for this discount is nearly always best on average, and easier to find.
_PATIENT = 1 - 1e-6
# An edge that fails the equation of the bias by less than this share of the gain is a tie.
_TIE = PRECISION / 1000


class AverageSolution(NamedTuple):
    """Bounds on the gain, and three sets of edges, each within the next.

    `best` is one strategy for each player, `may_be_best` meets both optimality equations as far as
    floats can tell, and the edges outside `keeps_gain` surely make the gain worse for their owner.
    """

    lower: Floats
    upper: Floats
    best: Mask
    may_be_best: Mask
    keeps_gain: Mask


def average_cost(game: SparseGame, minimizer: int, ticks: Mask) -> AverageSolution:
    """Each end component needs a tick. A terminal's payoff is its gain."""
    size, count = game.size, len(game.sources)
    game, ticks = _endless(game.minimized_by(minimizer), ticks)
    lower, upper, found = _solve(game, ticks)
    sources, targets = game.sources, game.targets
    sign = np.array([1, -1, 0])[game.owners][sources]
    worse = np.where(sign > 0, upper[targets] < lower[sources], lower[targets] > upper[sources])
    best = game.following(found.choice, game.owners != RANDOM)
    keeps_gain = best | ~worse
    rise = found.bias[targets] - found.bias[sources]
    loss = -sign * (game.costs - np.where(ticks, found.gain[sources], 0) + rise)
    tie = loss <= (_TIE * found.scale + found.noise)[sources] + found.noise[targets]
    masks = best, best | keeps_gain & tie, keeps_gain
    return AverageSolution(lower[:size], upper[:size], *(mask[:count] for mask in masks))


def worst_average(game: SparseGame, ticks: Mask, recurring: Mask) -> tuple[Floats, Floats]:
    """The greatest average that the players can make together, if only some edges may recur.

    Each vertex needs one of those, and all of Random's are.
    """
    size, loops = game.size, np.ones(len(game.payoffs), dtype=bool)
    game, ticks = _endless(game.left_to(MAX), ticks)
    part, edges, components = _in_end_components(game, np.append(recurring, loops))
    inside, sides = np.flatnonzero(components >= 0), _solve(part, ticks[edges])[:2]
    whole = end_components(game)
    lower, upper = (
        _by_stopping(game, whole, inside, gains, MAX, side)
        for side, gains in zip((BELOW, ABOVE), sides, strict=True)
    )
    return lower[:size], upper[:size]


def _endless(game: SparseGame, ticks: Mask) -> tuple[SparseGame, Mask]:
    """With each terminal as a vertex that pays its payoff at each tick."""
    graph, ones = game.as_graph(), np.ones(len(game.payoffs))
    numbers = np.append(game.weights, ones), np.append(game.costs, game.payoffs), np.zeros(0)
    endless = SparseGame(graph.owners, graph.sources, graph.targets, *numbers)
    return endless, np.append(ticks, ones > 0)


def _solve(game: SparseGame, ticks: Mask) -> tuple[Floats, Floats, Evaluation]:
    lower, upper, bias = (
        np.full(game.size, -np.inf),
        np.full(game.size, np.inf),
        np.zeros(game.size),
    )
    with np.errstate(all="ignore"):
        choice = _first_choice(game, ticks)
        # A large bias hides small gains. Costs that are reduced by it have the same gains.
        for _ in range(2):
            found = improve(
                replace(game, costs=reduced_costs(game, game.costs, bias)[0]), ticks, choice
            )
            choice, bias = found.choice, np.nan_to_num(bias + found.bias)
            found = found._replace(bias=bias, noise=found.noise + NOISE * np.abs(bias))
            lower = np.fmax(lower, _bound(game, ticks, found, BELOW))
            upper = np.fmin(upper, _bound(game, ticks, found, ABOVE))
            leeway = PRECISION / 10 * np.abs(found.gain) + 100 * NOISE * found.scale + NEGLIGIBLE
            if (upper - lower <= leeway).all():
                return lower, upper, found
    # In fractions, a solution of the optimality equations is the value.
    with suppress(ArithmeticError):
        elimination = Elimination()
        for side, bound in ((BELOW, lower), (ABOVE, upper)):
            exact = improve(exact_game(game, game.costs, side), ticks, found.choice, elimination)
            if exact.optimal:
                bound[:] = rounded(exact.gain, side)
                gain, bias, scale = (own.astype(np.float64) for own in exact[1:4])
                found = Evaluation(exact.choice, gain, bias, scale, NOISE * np.abs(bias))
    return lower, upper, found


def _first_choice(game: SparseGame, ticks: Mask) -> Ints:
    if (game.choosers == RANDOM).all():
        return game.starts
    policies = PolicyIteration(with_tosses(game, ticks, _PATIENT), None)
    policies.improve(policies.game.costs)
    return policies.choice[: game.size]


def _in_end_components(game: SparseGame, among: Mask) -> tuple[SparseGame, Ints, Ints]:
    """The MECs of some edges as a game, the old numbers of its edges, and `end_components`."""
    components = end_components(game, among)
    return *game.subgame(components >= 0, among & inner_edges(game, components)), components


def _bound(game: SparseGame, ticks: Mask, found: Evaluation, side: int) -> Floats:
    allowed = game.following(found.choice, game.choosers == opponent(pusher(side)))
    part, edges, components = _in_end_components(game, allowed)
    inside = np.flatnonzero(components >= 0)
    choice = part.best_edges(edges == found.choice[game.sources[edges]])
    _, firsts, labels = np.unique(components[inside], return_index=True, return_inverse=True)
    gain, bias = np.nan_to_num(found.gain[inside]), np.nan_to_num(found.bias[inside])
    gains = _proven_gains(part, ticks[edges], labels, choice, gain, bias, side)
    return _by_stopping(
        game.keeping(allowed), components, inside[firsts], gains, pusher(side), side
    )


def _proven_gains(
    game: SparseGame, ticks: Mask, labels: Ints, choice: Ints, gain: Floats, bias: Floats, side: int
) -> Floats:
    """A bound for each MEC of a game that consists of them, and is the pusher's alone.

    As for total costs, the guess gets a correction, solved for with a little slack at each step.
    """

    def outermost(numbers: Floats, owners: Ints) -> Floats:
        found = np.full(labels.max() + 1, -np.inf)
        np.maximum.at(found, owners, side * numbers)
        return side * found

    def beyond(gains: Floats) -> Floats:
        return outward(game.costs, -gains[of_edge] * ticks, side)

    of_edge, bellman = labels[game.sources], Bellman(game)
    guess, slack = outermost(gain, labels), EPSILON**2 * np.abs(bias) + 16 * TINY
    costs, errors = reduced_costs(game, beyond(guess), bias)
    errors = errors + EPSILON * (np.abs(game.costs) + np.abs(guess[of_edge]))
    # With no cost on this side of 0, the gain is not either.
    bounds = np.where(side * outermost(game.costs, of_edge) > 0, np.inf, 0)
    for _ in range(4):
        padded = replace(game, costs=costs + side * (4 * errors + slack[game.sources]))
        correction = improve(padded, ticks, choice)
        gains = np.nextafter(guess + outermost(correction.gain, labels), side * np.inf)
        found = residual(game, bellman, side, beyond(gains), bias, correction.bias)
        proven = np.bincount(labels, ~(found < 0)) == 0
        bounds = np.where(proven, np.fmin(bounds, side * gains), bounds)
        if proven.all():
            break
        nearby = game.total(game.probabilities * game.at_targets(correction.noise))
        choice, slack = correction.choice, 4 * (slack + nearby + correction.noise)
    return side * bounds


def _by_stopping(
    game: SparseGame, components: Ints, stops: Ints, gains: Floats, player: int, side: int
) -> Floats:
    """One side of the value of the MEC quotient, where the player may stop at some vertices."""
    merged = np.where(components < 0, np.arange(game.size), components)
    part = game.keeping(~inner_edges(game, components))
    members = np.flatnonzero(merged != np.arange(game.size))
    sources = np.concatenate((merged[part.sources], members, merged[stops]))
    targets = np.concatenate((part.targets, merged[members], np.full(len(stops), game.size)))
    weights = np.append(part.weights, np.ones(len(members) + len(stops)))
    costs = np.append(np.zeros(len(sources) - len(stops)), gains)
    owners = np.where(components < 0, game.owners, player)
    ending = SparseGame(owners, sources, targets, weights, costs, np.zeros(1))
    solution = stopping_cost(ending.keeping(np.argsort(sources, kind="stable")))
    return solution.upper if side == ABOVE else solution.lower
