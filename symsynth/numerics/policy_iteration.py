"""Policy iteration for the total cost until a play ends. It guesses; `certificate` proves.

One player answers the other's strategy as well as she can, and then the other switches to edges
that are strictly better (Hoffman and Karp). The game has one terminal, with the payoff 0.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from symsynth.numerics.bellman import Bellman
from symsynth.numerics.bounds import EPSILON
from symsynth.numerics.components import end_components, inner_edges, matrix
from symsynth.numerics.game import MAX, MIN, SparseGame, opponent
from symsynth.numerics.graphs import RANDOM, Floats, Ints, Mask, narrow
from symsynth.numerics.linear import Factoring, Solver, in_floats
from symsynth.numerics.qualitative import attractor_strategy

# The relative error of a good solution of the equations.
NOISE = 64 * EPSILON
ROUNDS = 500
# Value iteration carries the news of a switch this much further, in about the time of one solution
# (benchmarks `pig` and `costs`). Every `_CHECK` rounds, it ends if nothing has moved by `_SETTLED`.
_LOOK_AHEAD, _CHECK, _SETTLED = 96, 8, 1e-6
# Floats cannot compare strategies whose plays are much longer than this.
_LONG_PLAY = 1e9


class Chain:
    """The Markov chain in which each player takes the edge that `choice` gives."""

    def __init__(self, game: SparseGame, choice: Ints) -> None:
        self._game, random = game, game.choosers == RANDOM
        self.edges = game.following(choice, ~random)
        degrees = np.where(random, game.degrees, 1)
        self._starts = narrow(np.cumsum(degrees) - degrees)
        self.probabilities = game.probabilities[self.edges]
        self.probabilities[self._starts[~random]] = 1

    @property
    def ends(self) -> tuple[Ints, Ints]:
        return self._game.sources[self.edges], self._game.targets[self.edges]

    def mean(self, amounts: Floats) -> Floats:
        """For each vertex, the expected amount of its next edge, given one for each of `edges`."""
        return np.add.reduceat(self.probabilities * amounts, self._starts)

    def solver(self, factoring: Factoring, stopping: Mask, survival: float = 1) -> Solver:
        """For the expected sum of an amount at each vertex, until a `stopping` edge is taken."""
        game, going = self._game, self.edges & ~stopping
        probabilities = self.probabilities[going[self.edges]] * survival
        sources, targets = (narrow(side[going]) for side in (game.sources, game.targets))
        return factoring(game.size, sources, targets, probabilities)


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
        self._solve: Solver
        self.choice = self._first_choice() if choice is None else choice.copy()
        if choice is None and not self._exact:
            self._warm_up()

    def _first_choice(self) -> Ints:
        """The shortest way to the end, or to a payment. But the leaver must leave in any case."""
        game, leaver = self.game, self.leaver
        goal = self._ending & (game.costs > 0) if leaver is None else self._ending
        choice = attractor_strategy(game.left_to(MAX), MAX, goal)
        if leaver is None or opponent(leaver) not in self.bellman.rows or not self._idle.any():
            return choice
        idling = (game.choosers == leaver) & (np.logical_or.reduceat(self._idle, game.starts))
        return self._rerouted(
            np.where(idling, attractor_strategy(game, leaver, ~self._idle), choice)
        )

    def _warm_up(self) -> None:
        """Value iteration from 0 gives a good start, unless MIN would then rather not leave."""
        game, movers = self.game, [player for player in (MAX, MIN) if player in self.bellman.rows]
        if movers and (self.leaver != MIN or MIN not in movers):
            values = self._looking_ahead(game.costs, np.zeros(game.size), movers, _LOOK_AHEAD)
            for player in movers:
                before = self.choice.copy()
                self._switch(player, game.costs, values, None)
                self._keep_ending(player, before)
        if self.leaver is not None and MIN in movers and game.costs[~self._ending].any():
            self._shorten()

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
            # The old decomposition goes first, since these are the largest things there are.
            self._solved, self._solve = self.choice.tobytes(), np.positive
            self._chain = Chain(self.game, self.choice)
            self._solve = self._chain.solver(self._factoring, self._ending, self._survival)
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
                        ahead = self._looking_ahead(
                            costs, values, movers[:count], _LOOK_AHEAD + _CHECK * len(tried)
                        )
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
            return rows.switch(offers, self.choice, 0)
        noise = NOISE * np.abs(values[rows.vertices])
        least = noise if margin is None else np.maximum(noise, margin[rows.vertices])
        return rows.switch(offers, self.choice, least)

    def _looking_ahead(self, costs: Floats, values: Floats, free: list[int], rounds: int) -> Floats:
        """Value iteration, in which the players who are not free keep to their choice."""
        game, values = self.game, np.append(values, 0)
        moving = [rows for owner, rows in self.bellman.rows.items() if owner in (RANDOM, *free)]
        parts = [(rows.vertices, rows.iterating(costs)) for rows in moving]
        bound = np.flatnonzero(~np.isin(np.arange(3), (RANDOM, *free))[game.choosers])
        paid, following = costs[self.choice[bound]], game.targets[self.choice[bound]]
        for _ in range(rounds // _CHECK):
            before = values.copy()
            for _ in range(_CHECK):
                for vertices, part in parts:
                    values[vertices] = part(values)
                values[bound] = paid + values[following]
                if self._survival < 1:
                    values *= self._survival
            if (np.abs(values - before) <= _SETTLED * np.abs(values)).all():
                break
        return values[: game.size]

    @cached_property
    def _idle(self) -> Mask:
        """The edges of the end components in which the leaver must not let the play stay."""
        game = self.game
        idle: Mask = (game.costs == 0) | (self.leaver == MIN)
        return idle & inner_edges(game, end_components(game, idle))

    def trapped(self, choice: Ints) -> Mask:
        """The end components in which the leaver's strategy lets her lose."""
        game = self.game
        if self.leaver is None:
            return np.zeros(game.size, dtype=bool)
        # Where she alone has a choice, a quick search mostly shows that there are none.
        alone = opponent(self.leaver) not in self.bellman.rows
        if alone and not (endless := self._endless(choice)).any():
            return endless
        edges = game.following(choice, game.choosers == self.leaver) & self._idle
        return end_components(game, edges) >= 0

    def _keep_ending(self, player: int, before: Ints) -> None:
        """A strict improvement never traps the leaver, but a tie or a rounding error can."""
        while (
            player == self.leaver
            and (undone := self.trapped(self.choice) & (self.choice != before)).any()
        ):
            self.choice[undone] = before[undone]
        self.choice = self._rerouted(self.choice)

    def _endless(self, choice: Ints) -> Mask:
        """Where the play cannot end."""
        size, (sources, targets) = self.game.size, Chain(self.game, choice).ends
        ending = breadth_first_order(matrix(size + 1, targets, sources), size)[1]
        endless: Mask = ending[:size] < 0
        return endless

    def _rerouted(self, choice: Ints) -> Ints:
        """Where MAX has closed a cycle that costs something, MIN takes any way out."""
        game = self.game
        if (
            self.leaver != MAX
            or MIN not in self.bellman.rows
            or not game.costs[~self._ending].any()
        ):
            return choice
        if not (endless := self._endless(choice)).any():
            return choice
        edges = np.flatnonzero(game.following(choice, game.choosers == MAX))
        ways_out = edges[attractor_strategy(game.keeping(edges), MIN, self._ending[edges])]
        return np.where(endless, ways_out, choice)
