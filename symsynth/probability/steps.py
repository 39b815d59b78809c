"""The least expected number of steps to a goal, along the free edges of a template."""

from __future__ import annotations

import math

import numpy as np

from symsynth.analysis.explicit.arrays import EVEN, ODD, RANDOM, Mask
from symsynth.analysis.explicit.regions import direct
from symsynth.base import progress
from symsynth.model.result import Result
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.probability.graphs import Floats, Graph
from symsynth.probability.listing import Listed
from symsynth.probability.policies import Policies

# A first choice may take more steps than floats can solve for. Improving it with a leak mends that.
_LEAK = 1e-9


class Steps:
    """Odd works against it. A choice with its outcome is one step, which counts at its state.

    Where the template wins only with some probability, the count also ends once the play has left
    what it covers.
    """

    def __init__(self, result: Result, goal: VertexSet) -> None:
        problem, template, arena = result.problem, result.template, result.free_arena
        self._counted = template.covered - goal
        # Past the target of a lone F, the template says nothing and Even may have no edge left.
        moving = self._counted - problem.achieved
        self._listed = (
            Listed(arena, problem.game.chance, moving, arena.vertices - self._counted)
            if moving
            else None
        )
        if self._listed:
            with progress.phase("computing expected steps"):
                self._steps = _least_steps(self._listed.graph, self._listed.mask(arena.states))

    @property
    def cheapest_edges(self) -> EdgeSet:
        """Even's edges that attain it, wherever it is finite."""
        if not self._listed:
            return self._counted.arena.no_edges
        graph = self._listed.graph
        offers, least = (
            np.append(self._steps, [np.inf, 0])[graph.targets],
            np.full(graph.size, np.inf),
        )
        np.minimum.at(least, graph.sources, offers)
        return self._listed.even_edges(
            np.isfinite(offers) & (offers <= least[graph.sources] * (1 + 1e-12))
        )

    def at(self, point: int) -> float:
        """Infinite where Even cannot make sure of getting there."""
        if self._listed and self._listed.vertices.holds(point):
            return float(self._steps[self._listed.number(point)])
        return math.inf if self._counted.holds(point) else 0.0


def _least_steps(graph: Graph, states: Mask) -> Floats:
    game, arrived = graph.as_game(), np.arange(graph.size + 2) == graph.won
    finite, moves = direct(game, [(~arrived).astype(np.int64)]), np.full(game.size, -1)
    game.attractor(finite, arrived, (EVEN, RANDOM), moves)
    steps, own = np.full(graph.size, np.inf), finite[:-2]
    if own.any():
        # Policies has Odd keep the total low, and starts from a choice of his that ends the play.
        owners = np.array([ODD, EVEN, RANDOM])[graph.owners[own]]
        edges = np.flatnonzero(finite[graph.sources] & finite[graph.targets])
        part, edges = graph.renumbered(np.cumsum(own) - 1, owners, edges)
        first = part.best_edges((moves[graph.sources] == graph.targets)[edges].astype(np.float64))
        costs = states[graph.sources[edges]].astype(np.float64)
        Policies(part, first, _LEAK).improve(costs)
        steps[own] = Policies(part, first).improve(costs)[:-2]
    return steps
