"""The least expected number of steps to a goal, along the free edges of a template."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from symsynth.analysis.explicit.model import ExplicitModel
from symsynth.base import progress
from symsynth.model.arena import EVEN
from symsynth.model.result import Result
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.step_costs import StepCosts
from symsynth.numerics.bounds import Estimate
from symsynth.numerics.graphs import Floats
from symsynth.numerics.total import total_cost
from symsynth.probability.edge_costs import edge_costs


def _one_per_step(model: ExplicitModel) -> Floats:
    """A choice with its outcome is one step, which counts at its state."""
    return model.mask(model.arena.states)[model.game.sources].astype(np.float64)


class Steps:
    """Odd works against it. `costs` may give the edges other lengths, none of them negative.

    Where the template wins only with some probability, the count also ends once the play has left
    what it covers.
    """

    def __init__(
        self,
        result: Result,
        goal: VertexSet,
        costs: Callable[[ExplicitModel], Floats] | None = None,
    ) -> None:
        problem, arena = result.problem, result.free_arena
        self._counted = result.template.covered - goal
        # Past the target of a lone F, the template says nothing and Even may have no edge left.
        moving, done = self._counted - problem.achieved, arena.vertices - self._counted
        self._model = model = ExplicitModel(arena, problem.game.chance, moving, done)
        with progress.phase("computing expected steps"):
            game = model.game.with_costs((costs or _one_per_step)(model), (math.inf, 0))
            self._solution = total_cost(game, EVEN)

    @property
    def cheapest_edges(self) -> EdgeSet:
        """Even's edges that may attain it, wherever it is finite."""
        finite = np.isfinite(self._solution.lower)[self._model.game.sources]
        return self._model.even_edges(self._solution.may_be_best & finite)

    def bounds(self, point: int) -> Estimate:
        """Infinite where Even cannot make sure of getting there."""
        if self._model.vertices.holds(point):
            number = self._model.number(point)
            return Estimate(*(float(side[number]) for side in self._solution[:2]))
        return Estimate(math.inf, math.inf) if self._counted.holds(point) else Estimate(0.0, 0.0)

    def at(self, point: int) -> float:
        return self.bounds(point).value


def best_way(result: Result, goal: VertexSet, costs: StepCosts | None) -> EdgeSet:
    """The edges of the fewest steps to a goal; with `costs`, among the cheapest ways.

    The cheapest edges alone may go round a cycle of cost 0 for ever. Where steps can earn, each
    counts by how much worse it is than the best step of all.
    """

    def shifted(model: ExplicitModel) -> Floats:
        assert costs
        own, game = edge_costs(costs, *model.ends()), model.game
        last = game.entering(model.mask(model.arena.states), terminals=True)
        return np.where(last, own - own.min(initial=0.0), 0.0)

    if costs:
        cheapest, template = Steps(result, goal, shifted).cheapest_edges, result.template
        dearer = template.free.leaving(cheapest.sources) - cheapest
        result = result._replace(
            template=template._replace(prohibited=template.prohibited | dearer)
        )
    return Steps(result, goal).cheapest_edges
