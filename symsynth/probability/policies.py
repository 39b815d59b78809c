"""Policy iteration for the total reward until a play ends, on one tangle of cycles."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from symsynth.analysis.explicit.arrays import EVEN, ODD, RANDOM, Ints
from symsynth.probability.graphs import EPSILON, Floats, Graph
from symsynth.probability.linear import Equations

NOISE = 64 * EPSILON
_ROUNDS = 500
# Sweeps are far cheaper than solving, and carry the news of a switch that many edges further.
_SWEEPS = 24


class Policies:
    """Even wants the reward high and Odd low. `choice` has an edge for each vertex of theirs.

    The play must end, whatever Even does, under Odd's first choice and any that is better. With a
    `leak`, it also ends with that probability at each of Random's vertices.
    """

    def __init__(self, graph: Graph, choice: Ints, leak: float = 0) -> None:
        self._kept = 1 - leak
        self.graph = graph
        self.choice = choice
        self._random = graph.owners == RANDOM
        self._choices = {player: _Choices(graph, player) for player in (EVEN, ODD)}
        self._equations: Equations | None = None

    def totals(self, rewards: Floats) -> Floats:
        """Under the present choice, for a reward on each edge. Both ends have 0."""
        taken, constants = self._step(rewards)
        if self._equations is None:
            self._equations = Equations(taken[:, : self.graph.size])
        return np.concatenate((self._equations.solve(constants), [0, 0]))

    def improve(
        self,
        rewards: Floats,
        margin: Floats | None = None,
        players: tuple[int, ...] = (EVEN, ODD),
        limit: Floats | float = np.inf,
    ) -> Floats:
        """The totals, once no edge is better than the chosen one by more than its vertex's margin.

        That is at least what rounding might account for. It gives up once a total passes its limit.
        """
        tried: set[int] = set()
        while len(tried) < _ROUNDS:
            totals, key = self.totals(rewards), hash(self.choice.tobytes())
            # Only rounding can bring a choice back.
            if key in tried or not (np.abs(totals[:-2]) < limit).all():
                break
            tried.add(key)
            # Odd switches only once Even has found her best answer; together they might circle.
            for count, player in enumerate(players, 1):
                if self._switch(player, rewards, totals, margin):
                    totals = self._swept(rewards, totals, players[:count])
                    self._switch(player, rewards, totals, margin)
                    break
            else:
                return totals
        return self.totals(rewards)

    def _step(self, rewards: Floats) -> tuple[csr_array, Floats]:
        """The matrix of one step under the present choice, and what that step earns."""
        graph = self.graph
        chances = np.where(self._random[graph.sources], graph.chances * self._kept, 0)
        chances[self.choice[~self._random]] = 1
        edges = np.flatnonzero(chances)
        starts = np.concatenate(([0], np.cumsum(np.where(self._random, graph.degrees, 1))))
        shape = graph.size, graph.size + 2
        taken = csr_array((chances[edges], graph.targets[edges], starts), shape=shape)
        return taken, graph.total(chances * rewards)

    def _swept(self, rewards: Floats, totals: Floats, players: tuple[int, ...]) -> Floats:
        taken, constants = self._step(rewards)
        free = [self._choices[player] for player in players if self._choices[player]]
        for _ in range(_SWEEPS):
            totals[:-2] = taken @ totals + constants
            for own in free:
                totals[own.vertices] = own.best(own.offers(rewards, totals), own.starts)
        return totals

    def _switch(self, player: int, rewards: Floats, totals: Floats, margin: Floats | None) -> bool:
        own = self._choices[player]
        if not own:
            return False
        offers, chosen = own.offers(rewards, totals), self.choice[own.vertices]
        best, present = (
            own.best(offers, own.starts),
            rewards[chosen] + totals[self.graph.targets[chosen]],
        )
        least = np.maximum(NOISE * np.abs(present), 0 if margin is None else margin[own.vertices])
        better = np.abs(best - present) > least
        if not better.any():
            return False
        edges = own.edges[offers == np.repeat(np.where(better, best, np.nan), own.degrees)]
        self.choice[self.graph.sources[edges]] = edges
        self._equations = None
        return True


class _Choices:
    """The vertices at which one player has a choice, and their edges."""

    def __init__(self, graph: Graph, player: int) -> None:
        choosers = graph.choosers(player)
        self.vertices = np.flatnonzero(choosers)
        self.edges = np.flatnonzero(choosers[graph.sources])
        self.degrees = graph.degrees[self.vertices]
        self.starts = np.cumsum(self.degrees) - self.degrees
        self.best = (np.maximum if player == EVEN else np.minimum).reduceat
        self._targets = graph.targets[self.edges]

    def __bool__(self) -> bool:
        return len(self.vertices) > 0

    def offers(self, rewards: Floats, totals: Floats) -> Floats:
        return rewards[self.edges] + totals[self._targets]
