"""Optimal templates for a deadline, from one copy of the game and not from its product.

The product has a layer for each number of steps to go, and backward induction gives the values of
one layer after another. It has no cycles, so prohibiting the edges that lose value is enough.
"""

from __future__ import annotations

import math
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from symsynth.analysis.explicit import extent
from symsynth.analysis.explicit.model import ExplicitModel
from symsynth.base import limits, progress
from symsynth.model.arena import EVEN, Arena, Owner
from symsynth.model.result import Result
from symsynth.model.sets import VertexSet
from symsynth.model.template import Template
from symsynth.numerics.bounds import PRECISION, TINY
from symsynth.numerics.horizon import iterates, relative_error
from symsynth.probability.bounds import NEVER, SURELY, Bounds
from symsynth.probability.deadlines import Deadline, deadline_of
from symsynth.probability.values import Values

if TYPE_CHECKING:
    from symsynth.numerics.game import Solution, SparseGame


def layers_of(values: Values) -> Layers | None:
    """None unless the problem is a plain deadline, of a length whose errors add up to little."""
    problem, game = values.problem, values.problem.game
    deadline = deadline_of(game, problem.objectives)
    if not deadline or problem.disabled or len(problem.arena.monitors) != 1:
        return None
    (monitor,), (won, pending) = problem.arena.monitors, deadline.regions(game.arena)
    listed, waiting = pending | game.arena.vertices - game.arena.states, pending & game.arena.states
    # The monitor's state after each number of pending states.
    passed = [0]
    for _ in range(deadline.steps):
        row = monitor.steps[passed[-1]]
        passed += [then for then, guard in row.items() if waiting <= game.arena.set(guard)]
    counted = problem.arena.set(listed.bdd & monitor.among(passed))
    if len(set(passed)) <= deadline.steps or not values.positive - values.sure <= counted:
        return None
    if not extent.listable(listed) or deadline.steps * listed.count() > limits.VALUED_EDGES:
        return None
    layers = Layers(values, deadline, ExplicitModel(game.arena, game.chance, listed, won), passed)
    return layers if layers.shortfall < PRECISION / 10 else None


class Layers:
    """With values that are true to a relative ε, each edge within 2ε of the best may be best. Such
    an edge loses at most 4ε, and so the template at most 4ε for each step: its `shortfall`."""

    def __init__(
        self, values: Values, deadline: Deadline, model: ExplicitModel, passed: list[int]
    ) -> None:
        self._values, self._deadline, self._model, self._passed = values, deadline, model, passed
        (self._monitor,), self._states = values.arena.monitors, model.mask(model.arena.states)
        self._error = relative_error(model.game, deadline.steps + 1)
        self.shortfall = 4 * self._error * deadline.steps
        with progress.phase("computing probabilities"):
            final = np.full(model.game.size, float(deadline.survives))
            self._winning = [*islice(iterates(model.game, self._states, final), deadline.steps + 2)]

    def template(self, beyond: Result) -> Template:
        """Adds the vertices whose values lie between 0 and 1 to a template for the others."""
        values, arena, game = self._values, self._values.arena, self._model.game
        between, steps = values.positive - values.sure, self._deadline.steps
        prohibited = arena.even_edges(between, arena.vertices - values.positive)
        edges = np.flatnonzero(game.edges_of(EVEN))
        own, worse = game.keeping(edges), np.zeros(len(game.sources), dtype=bool)
        losses = iterates(game.complement(), self._states, 1 - self._winning[0])
        losing = next(losses)
        for left in range(1, steps + 1):
            winning, earlier, losing = self._winning[left], losing, next(losses)
            wins = own.at_targets(np.where(self._states, self._winning[left - 1], winning))
            loses = own.complement().at_targets(np.where(self._states, earlier, losing))
            # The smaller of the two chances tells edges apart more finely.
            worse[edges] = np.where(
                winning[own.sources] < 0.5,
                wins < winning[own.sources] * (1 - 2 * self._error),
                loses > losing[own.sources] * (1 + 2 * self._error),
            )
            layer = between & arena.set(self._monitor.among([self._passed[steps - left]]))
            prohibited |= self._model.even_edges(worse).lifted(arena).leaving(layer)
        template = beyond.template
        return template._replace(
            covered=template.covered | between, prohibited=template.prohibited | prohibited
        )

    def least(self, vertices: VertexSet, shortfall: float) -> Bounds | None:
        values, arena, model = self._values, self._values.arena, self._model
        if not vertices or vertices - values.positive:
            return NEVER if vertices else None
        between, least = vertices - values.sure, math.inf
        while between:
            point = between.pick()
            state, is_helper = (
                arena.space.code(self._monitor.cell, point),
                not arena.states.holds(point),
            )
            layer = between & arena.set(self._monitor.among([state]))
            layer = layer - arena.states if is_helper else layer & arena.states
            # The monitor has already counted the step that a helper is in the middle of.
            numbers = self._winning[self._deadline.steps - self._passed.index(state) + is_helper]
            seen = model.arena.set(arena.manager.exists(arena.monitor_bits, layer.bdd))
            between, least = between - layer, min(least, float(numbers[model.mask(seen)].min()))
        lost = (self._deadline.steps + 1) ** 2 * TINY
        lower, upper = (
            least * (1 - self._error - shortfall) - lost,
            least * (1 + self._error) + lost,
        )
        return SURELY if least == math.inf else Bounds(max(lower, 0), min(upper, 1))


class Layered(Values):
    """Values or a guarantee that the layers give. Only what they cannot needs the product."""

    def __init__(self, general: Values, layers: Layers, shortfall: float = 0) -> None:
        super().__init__(general.problem)
        self._general, self._layers, self._shortfall = general, layers, shortfall

    def at(self, point: int) -> Bounds:
        return self.least(self.problem.arena.at(point)) or NEVER

    def least(self, vertices: VertexSet) -> Bounds | None:
        return self._layers.least(vertices, self._shortfall)

    @property
    def arena(self) -> Arena:
        return self._general.arena

    @property
    def sure(self) -> VertexSet:
        return self._general.sure

    @property
    def positive(self) -> VertexSet:
        return self._general.positive

    def solve(self, model: ExplicitModel, game: SparseGame, even: Owner) -> Solution:
        return self._general.solve(model, game, even)
