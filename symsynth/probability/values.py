"""The chance of winning from each vertex, worked out when it is first asked for."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from symsynth.base import progress
from symsynth.model.arena import Arena
from symsynth.model.problem import Problem
from symsynth.model.result import PUBLISHED, Result
from symsynth.model.sets import VertexSet
from symsynth.probability import extent
from symsynth.probability.bounds import NEVER, SURELY, Bounds
from symsynth.synthesis.almost_sure import almost_sure, positive_region

if TYPE_CHECKING:
    from symsynth.analysis.explicit.arrays import Ints
    from symsynth.probability.listing import Listed
    from symsynth.probability.stages import Solved


class Values(ABC):
    """Points and sets are the problem's. With `losing`, the answer is the chance of losing, which
    is as precise when it is tiny."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._listed: Listed | None = None
        self._solved: dict[bool, Solved] = {}

    @property
    @abstractmethod
    def arena(self) -> Arena:
        """With the edges that Even may take."""

    @property
    @abstractmethod
    def sure(self) -> VertexSet:
        """Where the value is 1."""

    @property
    @abstractmethod
    def positive(self) -> VertexSet:
        """Where it is above 0."""

    @abstractmethod
    def _solve(self, listed: Listed, losing: bool) -> Solved: ...

    @property
    def computed(self) -> bool:
        return bool(self._solved)

    def at(self, point: int, losing: bool = False) -> Bounds:
        if (won := self.sure.holds(point)) or not self.positive.holds(point):
            return SURELY if won != losing else NEVER
        listed = self._listed
        if listed is None or not listed.vertices.holds(point):
            listed = self.listing(self.arena.at(point))
        number, (lower, upper, _) = listed.number(point), self.solved(losing)
        return Bounds(float(lower[number]), float(upper[number]))

    def least(self, vertices: VertexSet, losing: bool = False) -> Bounds | None:
        """None if there are no vertices."""
        return self._extreme(vertices, losing, NEVER)

    def greatest(self, vertices: VertexSet, losing: bool = False) -> Bounds | None:
        return self._extreme(vertices, losing, SURELY)

    def _extreme(self, vertices: VertexSet, losing: bool, utmost: Bounds) -> Bounds | None:
        settled = set(self._settled(vertices, losing))
        between = vertices - self.sure
        if utmost in settled or not between or not (between := between & self.positive):
            return utmost if utmost in settled else next(iter(settled), None)
        own = self.listing(between).mask(between)
        sides = (side[:-2][own] for side in self.solved(losing)[:2])
        return Bounds(*(float(side.min() if utmost == NEVER else side.max()) for side in sides))

    def _settled(self, vertices: VertexSet, losing: bool) -> Iterator[Bounds]:
        if vertices & self.sure:
            yield NEVER if losing else SURELY
        if vertices - self.sure and vertices - self.positive:
            yield SURELY if losing else NEVER

    def listing(self, start: VertexSet) -> Listed:
        """It holds these vertices, whose values are in between, and all such that they reach."""
        from symsynth.probability.listing import Listed

        if self._listed is None or not start <= self._listed.vertices:
            between = self.positive - self.sure
            # Whoever asks twice is likely to ask again.
            if self._listed is None or not extent.listable(between):
                between = extent.needed(self.arena, start, between)
            self._listed = Listed(self.arena, self.problem.game.chance, between, self.sure)
            self._solved = {}
        return self._listed

    def solved(self, losing: bool) -> Solved:
        """For the latest listing."""
        assert self._listed
        if losing not in self._solved:
            with progress.phase("computing probabilities"):
                self._solved[losing] = self._solve(self._listed, losing)
        return self._solved[losing]


class _BestChances(Values):
    def __init__(self, problem: Problem, result: Result | None) -> None:
        super().__init__(problem)
        self._result = result

    @property
    def arena(self) -> Arena:
        return self.problem.working

    @cached_property
    def sure(self) -> VertexSet:
        if self._result:
            return self._result.almost_sure
        with progress.phase("solving"):
            return almost_sure(self.problem, self.problem.subgame).region

    @cached_property
    def positive(self) -> VertexSet:
        if self._result and self._result.positive is not None:
            return self._result.positive
        with progress.phase("solving for positive winning"):
            return positive_region(self.problem, self.sure)

    def _solve(self, listed: Listed, losing: bool) -> Solved:
        import numpy as np

        from symsynth.probability.games import solve

        def priorities() -> list[Ints]:
            zero = np.zeros(listed.graph.size, dtype=np.int64)
            return [
                sum((level * listed.mask(where) for level, where in levels if level), zero)
                for levels in self.problem.priorities or [()]
            ]

        return solve(listed.graph, priorities, losing)


def values_of(problem: Problem, result: Result | None = None) -> Values:
    """The best chances that Even can make sure of. A result for the problem lends its regions."""
    usable = result and result.step != PUBLISHED and result.problem.arena is problem.arena
    return _BestChances(problem, result if usable else None)
