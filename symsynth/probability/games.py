"""The values of a listed game with parity objectives, all of which lie strictly between 0 and 1.

Where only one player has a choice in an end component, staying in it must lose for that player, or
its value would be 0 or 1. So priorities matter only in those that are *contested*. There, one
player's strategy is improved (Chatterjee and Henzinger, CONCUR 2006). Any strategy of Odd's gives
bounds on one side, and any of Even's on the other.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from symsynth.analysis.explicit.arrays import EVEN, ODD, RANDOM, ArrayGame, Ints, Mask
from symsynth.analysis.explicit.conjunction import single_parity
from symsynth.analysis.explicit.gadgets import remove_chance
from symsynth.analysis.explicit.regions import direct
from symsynth.analysis.explicit.zielonka import zielonka
from symsynth.probability import stages
from symsynth.probability.bounds import PRECISION
from symsynth.probability.graphs import NEGLIGIBLE, Floats, Graph, end_components
from symsynth.probability.stages import Solved

_LOOK_AHEAD = 40
_CLEARLY = 1e-10


def solve(graph: Graph, objectives: Callable[[], Sequence[Ints]], losing: bool) -> Solved:
    """Even's chance of winning, or of losing. `objectives` gives the priorities of the vertices."""
    components = end_components(graph)
    contested = _contested(graph, components)
    if not contested.any():
        return stages.solve(graph, components, losing)
    priorities = objectives()
    if len(priorities) > 1:
        product, single = _with_memory(graph, priorities)
        lower, upper, _ = solve(product, lambda: [single], losing)
        own = np.r_[: graph.size, -2, -1]
        return Solved(lower[own], upper[own], np.ones(len(graph.sources), dtype=bool))
    by_even = _Improvement(graph, priorities[0], contested, losing)
    by_odd = _Improvement(graph.exchanged(), priorities[0] + 1, contested, not losing)
    # It is far quicker to improve the strategy of the player who must get out, and then answer it.
    if np.mean(priorities[0][contested] % 2) > 0.5:
        at_worst, at_best = _equilibrium(graph, by_odd, by_even)
    else:
        at_best, at_worst = _equilibrium(graph, by_even, by_odd)
    lower, upper, _ = at_best
    # Even's strategy has the last word on the side that is bad for her.
    (upper if losing else lower)[:-2] = (at_worst.upper if losing else at_worst.lower)[:-2]
    return Solved(lower, upper, at_worst.taken)


def _equilibrium(graph: Graph, first: _Improvement, second: _Improvement) -> tuple[Solved, Solved]:
    one, answer = first.against_best(graph.starts[:-1].copy())
    other = second.against(answer)
    if not np.allclose(one.upper[:-2], other.upper[:-2], PRECISION / 100, NEGLIGIBLE):
        other, _ = second.against_best(answer)
    return one, other


def _contested(graph: Graph, components: Ints) -> Mask:
    even, odd = (components[graph.choosers(player)] for player in (EVEN, ODD))
    return np.isin(components, np.intersect1d(even[even >= 0], odd[odd >= 0]))


def _with_memory(graph: Graph, objectives: Sequence[Ints]) -> tuple[Graph, Ints]:
    """The product in which a conjunction is one parity objective. Old vertices come first."""
    padded = [np.concatenate((own, own[:1], own[:1])) for own in objectives]
    game, priorities, origins = single_parity(graph.as_game(), padded)
    inner = origins < graph.size
    numbers = np.where(inner, np.cumsum(inner) - 1, origins - graph.size + inner.sum())
    edges = inner[game.sources]
    weights = np.tile(graph.weights, game.size // (graph.size + 2))
    ends = numbers[game.sources[edges]], numbers[game.targets[edges]]
    return Graph(game.owners[inner], *ends, weights), priorities[inner]


class _Improvement:
    """What Even makes of strategies of Odd's. One has an edge for each contested vertex."""

    def __init__(self, graph: Graph, priorities: Ints, contested: Mask, losing: bool) -> None:
        self._graph = graph
        self._priorities = np.concatenate((priorities[contested], [1, 0]))
        self._contested = contested
        self._fixed = contested & (graph.owners == ODD)
        self._losing = losing

    def against(self, strategy: Ints) -> Solved:
        graph = self._graph
        edges = ~self._fixed[graph.sources]
        edges[strategy[self._fixed]] = True
        sure = np.zeros(graph.size, dtype=bool)
        sure[self._contested] = direct(self._inside(edges, won=False), [self._priorities])[:-2]
        left = graph.keeping(edges)
        left.targets[sure[left.sources]] = graph.won
        solved = stages.solve(left, end_components(left), self._losing)
        edges[edges] = solved.taken
        return solved._replace(taken=edges)

    def against_best(self, strategy: Ints) -> tuple[Solved, Ints]:
        """Improves the strategy as far as the bounds can tell. Also gives Even's own best."""
        graph, tried = self._graph, set()
        sources, targets = graph.sources, graph.targets
        hasty, before = True, np.inf
        while True:
            tried.add(hash(strategy[self._fixed].tobytes()))
            solved = self.against(strategy)
            low, high = (-solved.upper, -solved.lower) if self._losing else solved[:2]
            lowest = graph.best_edges(-high[targets])
            better = self._fixed & (high[targets[lowest]] < low[:-2])
            if better.any():
                # Looking ahead saves many rounds. But it can do harm, and is dropped once it has.
                hasty, before = hasty and high.sum() < before, high.sum()
                strategy = np.where(better, lowest, strategy)
                strategy = self._looking_ahead(strategy, high) if hasty else strategy
                continue
            level = (high[targets] >= low[sources]) & (low[targets] <= high[sources])
            spoiled, moves = self._flat_game(level)
            strategy = np.where(spoiled, moves, strategy)
            # Values that are too close to tell apart might make it circle.
            if hash(strategy[self._fixed].tobytes()) in tried:
                return solved, moves

    def _looking_ahead(self, strategy: Ints, values: Floats) -> Ints:
        graph = self._graph
        for _ in range(_LOOK_AHEAD):
            values = graph.step(values)
        offers = values[graph.targets]
        lowest = graph.best_edges(-offers)
        clearly = offers[strategy] - offers[lowest] > _CLEARLY * np.abs(offers[lowest])
        return np.where(self._fixed & clearly, lowest, strategy)

    def _flat_game(self, level: Mask) -> tuple[Mask, Ints]:
        """Along edges between equal values, Even must win almost surely or get the value to move.

        Returns where she cannot, and for each vertex a good edge for its owner.
        """
        graph, contested = self._graph, self._contested
        chance = graph.owners[graph.sources] == RANDOM
        moving = np.zeros(graph.size, dtype=bool)
        moving[graph.sources[chance & ~level]] = True
        edges = (level | chance) & contested[graph.sources]
        flat = self._inside(edges, won=True, ended=moving)
        even_wins, successors = zielonka(*remove_chance(flat, self._priorities)[:2])
        spoiled, scores = np.zeros(graph.size, dtype=bool), edges.astype(np.float64)
        spoiled[contested] = ~even_wins[: flat.size - 2]
        scores[edges] += (successors[flat.sources] == flat.targets)[:-2]
        return spoiled, graph.best_edges(scores)

    def _inside(self, edges: Mask, won: bool, ended: Mask | None = None) -> ArrayGame:
        """The contested vertices. Edges that leave them, or start at `ended`, win or lose."""
        graph, contested = self._graph, self._contested
        size = int(contested.sum())
        numbers = np.full(graph.size + 2, size + won)
        numbers[np.flatnonzero(contested)] = np.arange(size)
        part = graph.keeping(edges & contested[graph.sources])
        targets = numbers[part.targets]
        if ended is not None:
            targets[ended[part.sources]] = size + won
        return Graph(
            graph.owners[contested], numbers[part.sources], targets, part.weights
        ).as_game()
