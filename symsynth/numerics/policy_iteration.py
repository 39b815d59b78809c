"""Policy iteration for the total cost until a play ends. It guesses; `certificate` proves.

One player answers the other's strategy as well as she can, and then the other switches to edges
that are strictly better (Hoffman and Karp). The game has one terminal, with the payoff 0.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from symsynth.numerics.bellman import Bellman, Rows
from symsynth.numerics.bounds import EPSILON
from symsynth.numerics.components import end_components
from symsynth.numerics.game import MAX, MIN, SparseGame, opponent
from symsynth.numerics.graphs import RANDOM, Floats, Ints, Mask
from symsynth.numerics.linear import Factoring, in_floats
from symsynth.numerics.qualitative import attractor, attractor_strategy

# The relative error of a good solution of the equations.
NOISE = 64 * EPSILON
ROUNDS = 500
# Value iteration is far cheaper than solving, and carries the news of a switch this much further.
_LOOK_AHEAD = 24
# Floats cannot compare strategies whose plays are much longer than this.
_LONG_PLAY = 1e9


class Chain:
    """The Markov chain in which each player takes the edge that `choice` gives."""

    def __init__(self, game: SparseGame, choice: Ints) -> None:
        random = game.choosers == RANDOM
        self.edges = np.flatnonzero(game.following(choice, ~random))
        self.sources, self.targets = game.sources[self.edges], game.targets[self.edges]
        self.probabilities = np.where(random[self.sources], game.probabilities[self.edges], 1)
        self._starts = np.flatnonzero(np.diff(self.sources, prepend=-1))

    def mean(self, amounts: Floats) -> Floats:
        """For each vertex, the expected amount of its next edge, given one for each of `edges`."""
        return np.add.reduceat(self.probabilities * amounts, self._starts)


def switch(rows: Rows, offers: Floats, choice: Ints, margin: Floats | int) -> bool:
    """Takes a best edge wherever its offer beats that of the chosen one by more than the margin."""
    places = choice[rows.vertices] - rows.edges[rows.starts] + rows.starts
    best = rows.combine(offers)
    better = np.abs(best - offers[places]) > margin
    if not better.any():
        return False
    found = np.flatnonzero(
        np.repeat(better, rows.degrees) & (offers == np.repeat(best, rows.degrees))
    )
    choice[rows.vertices[np.searchsorted(rows.starts, found, "right") - 1]] = rows.edges[found]
    return True


class PolicyIteration:
    """`choice` has an edge for each vertex, and under it the play ends.

    Where a play can go on for ever, the `leaver` is the player who loses by that if it costs
    nothing. If it costs something, MIN does. With no leaver, every play ends.
    """

    def __init__(
        self,
        game: SparseGame,
        leaver: int | None,
        choice: Ints | None = None,
        factoring: Factoring = in_floats,
    ) -> None:
        self.game, self.leaver = game, leaver
        self.bellman = Bellman(game)
        self.converged = False
        self._factoring, self._exact = factoring, factoring is not in_floats
        self._ending = game.targets == game.size
        self._survival: float = 1
        self._solved: bytes | None = None
        self.choice = self._first_choice() if choice is None else choice.copy()
        if choice is None and leaver is not None and not self._exact and MIN in self.bellman.rows:
            self._shorten()

    def _first_choice(self) -> Ints:
        game = self.game
        if self.leaver is None:
            return attractor_strategy(game.left_to(MAX), MAX, self._ending & (game.costs > 0))
        choice = attractor_strategy(game, self.leaver, self._ending | ~self._idle)
        return self._rerouted(choice)

    def _shorten(self) -> None:
        """A way that is short on the graph can take for ever. With a discount, it can be mended."""
        steps = self.evaluate(np.ones(len(self.game.sources)))
        if not ((steps > 0) & (steps < _LONG_PLAY)).all():
            self._survival, self._solved = 1 - 1 / _LONG_PLAY, None
            self.improve(np.ones(len(self.game.sources)), players=(MIN,))
            self._survival, self._solved = 1, None

    def evaluate(self, costs: Floats) -> Floats:
        """The expected sum of some costs under the present choice."""
        if self._solved != self.choice.tobytes():
            self._solved, self._chain = self.choice.tobytes(), Chain(self.game, self.choice)
            chain, inner = self._chain, self._chain.targets < self.game.size
            entries = chain.sources[inner], chain.targets[inner], chain.probabilities[inner]
            self._solve = self._factoring(self.game.size, *entries[:2], entries[2] * self._survival)
        return self._solve(self._chain.mean(costs[self._chain.edges]))

    def improve(
        self,
        costs: Floats,
        margin: Floats | None = None,
        players: tuple[int, ...] | None = None,
        limit: Floats | float = np.inf,
    ) -> Floats:
        """The values, once no edge is better than the chosen one by more than its vertex's margin.

        That is at least what rounding might account for. It gives up once a value passes its limit.
        """
        last = MIN if self.leaver is None else self.leaver
        movers = [p for p in players or (opponent(last), last) if p in self.bellman.rows]
        tried: set[int] = set()
        self.converged = False
        while True:
            values, key = self.evaluate(costs), hash(self.choice.tobytes())
            # Only rounding can bring a choice back.
            if key in tried or len(tried) == ROUNDS or not (np.abs(values) < limit).all():
                return values
            tried.add(key)
            before = self.choice.copy()
            # If both switched at once, they might circle.
            for count, player in enumerate(movers, 1):
                if self._switch(player, costs, values, margin):
                    if not self._exact:
                        ahead = self._looking_ahead(costs, values, movers[:count])
                        self._switch(player, costs, ahead, margin)
                    self._keep_ending(player, before)
                    break
            else:
                self.converged = True
                return values

    def exact_values(self) -> Floats:
        """In fractions, it ends at a fixpoint of T. That is the value, since the leaver's strategy
        attains it without being trapped."""
        values = self.improve(self.game.costs)
        if not self.converged or self.trapped(self.choice).any():
            raise ArithmeticError
        return values

    def _switch(self, player: int, costs: Floats, values: Floats, margin: Floats | None) -> bool:
        rows = self.bellman.rows[player]
        offers = costs[rows.edges] + np.append(values, 0)[rows.targets]
        if self._exact:
            return switch(rows, offers, self.choice, 0)
        noise = NOISE * np.abs(values[rows.vertices])
        least = noise if margin is None else np.maximum(noise, margin[rows.vertices])
        return switch(rows, offers, self.choice, least)

    def _looking_ahead(self, costs: Floats, values: Floats, free: list[int]) -> Floats:
        """Value iteration, in which the players who are not free keep to their choice."""
        game, values = self.game, np.append(values, 0)
        moving = [rows for owner, rows in self.bellman.rows.items() if owner in (RANDOM, *free)]
        prepared = [rows.prepared(costs) for rows in moving]
        bound = np.flatnonzero(~np.isin(game.choosers, (RANDOM, *free)))
        paid, following = costs[self.choice[bound]], game.targets[self.choice[bound]]
        for _ in range(_LOOK_AHEAD):
            for rows, own in zip(moving, prepared, strict=True):
                values[rows.vertices] = rows.apply(values, own)
            values[bound] = paid + values[following]
            if self._survival < 1:
                values *= self._survival
        return values[: game.size]

    @cached_property
    def _idle(self) -> Mask:
        """The edges on which the leaver must not let the play stay."""
        idle: Mask = (self.game.costs == 0) | (self.leaver == MIN)
        return idle

    @cached_property
    def _can_idle(self) -> bool:
        return self.leaver is not None and bool(end_components(self.game, self._idle).max() >= 0)

    def trapped(self, choice: Ints) -> Mask:
        """The end components in which the leaver's strategy lets her lose."""
        game = self.game
        if not self._can_idle:
            return np.zeros(game.size, dtype=bool)
        edges = game.following(choice, game.choosers == self.leaver) & self._idle
        return end_components(game, edges) >= 0

    def _keep_ending(self, player: int, before: Ints) -> None:
        """A strict improvement never traps the leaver, but a tie or a rounding error can."""
        while player == self.leaver and (
            (undone := self.trapped(self.choice) & (self.choice != before)).any()
        ):
            self.choice[undone] = before[undone]
        self.choice = self._rerouted(self.choice)

    def _rerouted(self, choice: Ints) -> Ints:
        """Where MAX has closed a cycle that costs something, MIN takes any way out."""
        game = self.game
        if self.leaver != MAX or MIN not in self.bellman.rows:
            return choice
        taken = game.following(choice, game.choosers != RANDOM)
        endless = ~attractor(game.left_to(MIN), MIN, self._ending, ~taken)
        if not endless.any():
            return choice
        edges = np.flatnonzero(game.following(choice, game.choosers == MAX))
        ways_out = edges[attractor_strategy(game.keeping(edges), MIN, self._ending[edges])]
        return np.where(endless, ways_out, choice)
