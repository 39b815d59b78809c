"""The chance of winning from each vertex, worked out when it is first asked for."""

from __future__ import annotations

from abc import ABC, abstractmethod
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from symsynth.analysis.explicit import extent
from symsynth.base import progress
from symsynth.errors import LimitError
from symsynth.model.arena import EVEN, ODD, Arena, Owner
from symsynth.model.problem import Problem
from symsynth.model.result import PUBLISHED, Result
from symsynth.model.sets import VertexSet
from symsynth.probability.bounds import NEVER, SURELY, Bounds, extreme_of
from symsynth.synthesis.almost_sure import almost_sure, positive_region

if TYPE_CHECKING:
    from symsynth.analysis.explicit.model import ExplicitModel
    from symsynth.numerics.game import Solution, SparseGame
    from symsynth.numerics.graphs import Floats

# With more edges than this for each vertex, listing takes longer than was reckoned.
_SPARSE = 8


class WinningChances:
    """One player's chance of winning, at the points and sets of a problem.

    Odd's is Even's chance of losing. It is computed itself, and so is as precise when it is tiny.
    """

    def __init__(self, values: Values, player: Owner) -> None:
        self._values, self._player = values, player
        self._if_won, self._if_lost = (SURELY, NEVER) if player == EVEN else (NEVER, SURELY)

    @property
    def solution(self) -> Solution:
        """For the latest `listing`."""
        values, player, model = self._values, self._player, self._values.model
        assert model
        if player not in values.solutions:
            values.solutions[player] = self._solved(model, model.game)
        return values.solutions[player]

    def at(self, point: int) -> Bounds:
        values, model = self._values, self._values.model
        if (won := values.sure.holds(point)) or not values.positive.holds(point):
            return self._if_won if won else self._if_lost
        if model is None or not model.vertices.holds(point):
            model = values.listing(values.arena.at(point))
        number, (lower, upper, _) = model.number(point), self.solution
        return Bounds(float(lower[number]), float(upper[number]))

    def least(self, vertices: VertexSet) -> Bounds | None:
        """None if there are no vertices."""
        return self.extreme(vertices, greatest=False)

    def greatest(self, vertices: VertexSet) -> Bounds | None:
        return self.extreme(vertices, greatest=True)

    def extreme(self, vertices: VertexSet, greatest: bool, exact: bool = False) -> Bounds | None:
        """If `exact`, the bounds are fractions, unless that raises an ArithmeticError."""
        values, between = self._values, vertices - self._values.sure
        utmost, settled = SURELY if greatest else NEVER, [self._if_won] * (between != vertices)
        settled += [self._if_lost] * bool(between and between - values.positive)
        if utmost in settled or not between or not (between := between & values.positive):
            return utmost if utmost in settled else next(iter(settled), None)
        model, lower, upper = self.listed(between, exact)
        own = model.mask(between)
        return extreme_of(lower[own], upper[own], greatest)

    def listed(self, between: VertexSet, exact: bool) -> tuple[ExplicitModel, Floats, Floats]:
        """A model that holds these vertices, whose values are neither 0 nor 1, with its bounds."""
        model = self._values.listing(between)
        lower, upper, _ = self._solved(model, model.in_fractions()) if exact else self.solution
        return model, lower, upper

    def _solved(self, model: ExplicitModel, game: SparseGame) -> Solution:
        with progress.phase("computing probabilities"):
            seen = game if self._player == EVEN else game.complement()
            return self._values.solve(model, seen, self._player)


class Values(ABC):
    """Even's chances. The BDDs say where they are 0 and 1; what lies between is listed."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.model: ExplicitModel | None = None
        self.solutions: dict[Owner, Solution] = {}

    @property
    def of_winning(self) -> WinningChances:
        return WinningChances(self, EVEN)

    @property
    def of_losing(self) -> WinningChances:
        return WinningChances(self, ODD)

    def at(self, point: int) -> Bounds:
        return self.of_winning.at(point)

    def least(self, vertices: VertexSet) -> Bounds | None:
        return self.of_winning.least(vertices)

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
    def solve(self, model: ExplicitModel, game: SparseGame, even: Owner) -> Solution:
        """The model's game or its complement, in which the problem's Even is called `even`."""

    def listing(self, start: VertexSet) -> ExplicitModel:
        """It holds these vertices, whose values are in between, and all such that they reach."""
        from symsynth.analysis.explicit.model import ExplicitModel

        if self.model is None or not start <= self.model.vertices:
            between = self.positive - self.sure
            # Whoever asks twice is likely to ask again.
            if self.model is None or not extent.listable(between):
                between = extent.needed(self.arena, start, between)
            self.model = ExplicitModel(self.arena, self.problem.game.chance, between, self.sure)
            self.solutions = {}
        return self.model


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

    def solve(self, model: ExplicitModel, game: SparseGame, even: Owner) -> Solution:
        from symsynth.numerics.probabilities import chances

        return chances(game, lambda: model.priorities(self.problem), even)


class _Unanalysed(_BestChances):
    """`sure` may be too small and `positive` too large. The arrays find the other 0s and 1s."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, None)
        self.sure, self.positive = problem.achieved, problem.arena.vertices - problem.doomed

    def solve(self, model: ExplicitModel, game: SparseGame, even: Owner) -> Solution:
        from symsynth.numerics.probabilities import any_chances

        return any_chances(game, model.priorities(self.problem), even)


def numbers_of(problem: Problem, start: VertexSet) -> Values:
    """As `values_of`, for one who wants only the numbers at some vertices, and no regions.

    The BDDs get about as long for the values 0 and 1 as it would take to list their vertices.
    """
    values, unanalysed = values_of(problem), _Unanalysed(problem)
    arena, undecided = values.arena, unanalysed.positive - unanalysed.sure
    with extent.unless_listing_is_quicker(arena, undecided, extent.regions_budget):
        unanalysed.sure = values.sure
        if not start <= values.sure:
            unanalysed.positive = values.positive
        return values
    from symsynth.analysis.explicit.model import ExplicitModel

    with suppress(LimitError):
        near = extent.needed(arena, start, undecided - unanalysed.sure)
        most = _SPARSE * near.count()
        unanalysed.model = ExplicitModel(arena, problem.game.chance, near, unanalysed.sure, most)
        return unanalysed
    return values


def values_of(problem: Problem, result: Result | None = None) -> Values:
    """The best chances that Even can make sure of. A result for the problem lends its regions."""
    usable = result and result.step != PUBLISHED and result.problem.arena is problem.arena
    return _BestChances(problem, result if usable else None)
