"""A whole problem as a parity game on arrays."""

from __future__ import annotations

import numpy as np

from symsynth.analysis.explicit.model import ExplicitModel
from symsynth.model.chance import Chance
from symsynth.model.problem import Problem
from symsynth.model.sets import VertexSet
from symsynth.numerics.graphs import ArrayGame, Mask
from symsynth.numerics.parity.gadgets import check_size


class Listing:
    """`game` has its sinks in place. Vertices are numbered in the order of their points."""

    def __init__(self, problem: Problem) -> None:
        arena = problem.working
        check_size(arena.vertices.count(), arena.edges.count(), "the game")
        self._model = model = ExplicitModel(arena, Chance(), arena.vertices, arena.nothing)
        self._points = model.points()
        self._order = np.lexsort(self._points.T)
        numbers, doomed = np.argsort(self._order), self.mask(problem.doomed)
        ends = numbers[model.game.sources], numbers[model.game.targets]
        game = ArrayGame(model.game.owners[self._order], *ends)
        self.game = game.with_sinks(doomed | self.mask(problem.achieved))
        self.objectives = [
            np.where(doomed, 1, own[self._order]) for own in model.priorities(problem)
        ]

    def mask(self, vertices: VertexSet) -> Mask:
        return self._model.mask(vertices)[self._order]

    def point(self, number: int) -> int:
        return int.from_bytes(self._points[self._order[number]].astype("<u8").tobytes(), "little")
