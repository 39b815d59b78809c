"""Policy iteration for the gain g and the bias h of a game that goes on for ever:

    g(v) = opt g(target(e))
    h(v) = opt cost(e) − g(v) · tick(e) + h(target(e)),  over the edges that attain g(v)

It guesses; `average` proves. The game has no terminals, and each end component has a tick.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from symsynth.numerics.bellman import Bellman, Rows
from symsynth.numerics.components import matrix, sccs
from symsynth.numerics.game import MAX, MIN, SparseGame
from symsynth.numerics.graphs import Floats, Ints, Mask
from symsynth.numerics.linear import Factoring, in_floats
from symsynth.numerics.policy_iteration import NOISE, ROUNDS, Chain

# Steps of the chain that show which vertices of a recurrent class it visits often.
_MIXING = 50
# A choice may come back with another bias. If it does so this often, rounding is to blame.
_RETURNS = 4


class Evaluation(NamedTuple):
    """Of a choice. `scale` is the gain if no cost cancelled another; `noise` the bias's error."""

    choice: Ints
    gain: Floats
    bias: Floats
    scale: Floats
    noise: Floats
    optimal: bool = False


def improve(
    game: SparseGame, ticks: Mask, choice: Ints, factoring: Factoring = in_floats
) -> Evaluation:
    """MAX answers as well as she can, and then MIN switches, first for gain and else for bias.

    The equations fix the bias only up to a constant for each recurrent class. It is kept as it was
    when MIN last switched, or the two might circle (Akian et al., arXiv 1208.0446).
    """
    rows, tried = Bellman(game).rows, Counter[int]()
    anchor, noise = 0 * game.costs[game.starts], 16 * NOISE if factoring is in_floats else 0
    while True:
        found = _evaluate(game, ticks, choice, anchor, factoring, noise)
        key, choice = hash(choice.tobytes()), choice.copy()
        if tried[key] == _RETURNS or len(tried) == ROUNDS or (found.bias != found.bias).any():
            return found
        tried[key] += 1
        if MAX in rows and _switch(game, ticks, rows[MAX], found, choice, noise):
            continue
        if MIN not in rows or not _switch(game, ticks, rows[MIN], found, choice, noise):
            return found._replace(optimal=True)
        anchor = found.bias


def _evaluate(
    game: SparseGame, ticks: Mask, choice: Ints, anchor: Floats, factoring: Factoring, noise: float
) -> Evaluation:
    """Each recurrent class has a home, and its gain is cost over time from there back to there."""
    chain = Chain(game, choice)
    homes, members, home_of = _recurrent_classes(game.size, chain)
    arriving = game.entering(np.isin(np.arange(game.size), homes))
    solve, (sources, targets) = chain.solver(factoring, arriving), chain.ends

    def on_arrival(at_homes: Floats) -> Floats:
        return chain.mean(np.where(arriving, at_homes[game.targets], 0)[chain.edges])

    def per_tick(sums: Floats) -> Floats:
        ratios = 0 * anchor
        ratios[homes] = sums[homes] / time[homes]
        gains = solve(on_arrival(ratios))
        gains[members] = ratios[home_of]
        # Equal gains must come out equal, however long the way. Differences show what is amiss.
        refined: Floats = gains + solve(chain.mean(gains[targets] - gains[sources]))
        return refined

    paid, ticking = chain.mean(game.costs[chain.edges]), chain.mean(ticks[chain.edges].astype(int))
    time, sizes = solve(ticking), solve(np.abs(paid))
    gain, scale = per_tick(solve(paid)), per_tick(sizes)
    bias = solve(paid - gain * ticking + on_arrival(anchor))
    bias[homes] = anchor[homes]
    return Evaluation(choice, gain, bias, scale, noise * (sizes + scale * time + np.abs(bias)))


def _recurrent_classes(size: int, chain: Chain) -> tuple[Ints, Ints, Ints]:
    """A much visited vertex in each bottom SCC, all their vertices, and that one for each."""
    sources, targets = chain.ends
    labels, transient = sccs(size, sources, targets), np.zeros(size, dtype=bool)
    transient[labels[sources[labels[sources] != labels[targets]]]] = True
    members, inner = np.flatnonzero(~transient[labels]), ~transient[labels[sources]]
    shares = chain.probabilities[inner].astype(np.float64)
    onward, visits = matrix(size, targets[inner], sources[inner], shares), np.ones(size)
    for _ in range(_MIXING):
        visits += onward @ visits
    members = members[np.argsort(-visits[members], kind="stable")]
    _, firsts, which = np.unique(labels[members], return_index=True, return_inverse=True)
    return members[firsts], members, members[firsts][which]


def _switch(
    game: SparseGame, ticks: Mask, rows: Rows, found: Evaluation, choice: Ints, noise: float
) -> bool:
    """The chosen edge gets the benefit of the doubt."""
    sources, sign = game.sources[rows.edges], 1 if rows.owner == MAX else -1
    favour = np.where(np.arange(len(game.sources))[rows.edges] == choice[sources], sign, -sign)
    gains, doubt = found.gain[rows.targets], noise * found.scale[rows.targets]
    if rows.switch(gains + favour * doubt, choice, 0):
        return True
    level = sign * (found.gain[sources] - gains) <= doubt + noise * found.scale[sources]
    costs = game.costs[rows.edges]
    offers = costs - np.where(ticks[rows.edges], found.gain[sources], 0) + found.bias[rows.targets]
    offers += favour * (found.noise[rows.targets] + noise * np.abs(costs))
    return rows.switch(np.where(level | (favour == sign), offers, -sign * np.inf), choice, 0)
