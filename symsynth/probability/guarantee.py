"""The least chance of winning among the strategies that obey a template.

It is what remains when Even and Odd together steer for the end components that the verifier calls
bad. Nothing here knows how optimal templates are made.
"""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from symsynth.analysis import cycles
from symsynth.analysis.explicit import extent
from symsynth.analysis.verifier import bad_components, surely_reaching
from symsynth.base import progress
from symsynth.model.arena import EVEN, ODD, Arena, Owner
from symsynth.model.problem import Problem
from symsynth.model.result import Result
from symsynth.model.sets import VertexSet
from symsynth.model.template import Template
from symsynth.numerics.bounds import Effort
from symsynth.probability.values import Values

if TYPE_CHECKING:
    from symsynth.analysis.explicit.model import ExplicitModel
    from symsynth.numerics.game import Solution, SparseGame


class _Losses(NamedTuple):
    """Where a play that obeys the template can lose at all, and where with probability one."""

    possible: VertexSet
    certain: VertexSet


class _Guarantee(Values):
    def __init__(
        self, problem: Problem, template: Template, won: VertexSet, lost: VertexSet, effort: Effort
    ) -> None:
        super().__init__(problem)
        self._template = template
        self._won = won
        self._lost = lost
        self._effort = effort

    @cached_property
    def arena(self) -> Arena:
        return self.problem.working.without(self._template.prohibited)

    @cached_property
    def _graph(self) -> cycles.Graph:
        return cycles.Graph(self.problem.arena, self.arena.edges_of(EVEN), self._won | self._lost)

    @cached_property
    def sure(self) -> VertexSet:
        return self.problem.arena.vertices - self._losses.possible

    @cached_property
    def positive(self) -> VertexSet:
        return self.problem.arena.vertices - self._losses.certain

    @cached_property
    def _losses(self) -> _Losses:
        arena, template = self.problem.arena, self._template
        lost, undecided = self._lost, arena.vertices - self._graph.stops
        with progress.phase("finding where the template can lose"):
            # Where the template cannot be obeyed, it promises nothing.
            free = self._graph.even - template.colive
            for stuck in cycles.stuck_vertices(arena, free, self._conditions):
                lost |= stuck & undecided
            # Edges that were chosen by their numbers make for large diagrams and slow images.
            with extent.unless_listing_is_quicker(self.arena, undecided):
                return self._by_images(lost, undecided - lost)
            return self._by_listing(lost, undecided - lost)

    @cached_property
    def _conditions(self) -> list[cycles.Fairness]:
        return cycles.fairness_of(self._template)

    def _bad_within(self, vertices: VertexSet) -> VertexSet:
        recurring, bad = self._graph.without(self._template.colive), self.arena.nothing
        for failure in bad_components(self.problem, recurring, vertices, self._conditions):
            bad |= failure.core
        return bad

    def _by_images(self, lost: VertexSet, undecided: VertexSet) -> _Losses:
        bad = lost | self._bad_within(undecided)
        possible = self._graph.reaching(bad, undecided | lost)
        return _Losses(possible, surely_reaching(self._graph, bad, possible))

    def _by_listing(self, lost: VertexSet, undecided: VertexSet) -> _Losses:
        from symsynth.analysis.explicit.model import ExplicitModel
        from symsynth.numerics.components import end_components
        from symsynth.numerics.qualitative import almost_sure, attractor

        if not undecided:
            return _Losses(lost, lost)
        model = ExplicitModel(self.arena, self.problem.game.chance, undecided, self._won)
        game = model.game.left_to(ODD)
        bad = model.mask(self._bad_within(model.vertex_set(end_components(game) >= 0)))
        losing = game.entering(bad, game.payoffs == 0) | bad[game.sources]
        possible, certain = attractor(game, ODD, losing), almost_sure(game, ODD, losing)
        if possible.all() and not certain.any():
            self.model = model
        return _Losses(lost | model.vertex_set(possible), lost | model.vertex_set(certain))

    def solve(self, model: ExplicitModel, game: SparseGame, even: Owner) -> Solution:
        from symsynth.numerics import topological
        from symsynth.numerics.components import end_components

        game = game.left_to(ODD if even == EVEN else EVEN)
        return topological.solve(game, end_components(game), effort=self._effort)


def guarantee_of(problem: Problem, template: Template) -> Values:
    return _Guarantee(problem, template, problem.achieved, problem.doomed, Effort.UTMOST)


def guarantee_within(result: Result, effort: Effort = Effort.UTMOST) -> Values:
    """The same, taking a result's word for where it wins almost surely and where not at all."""
    problem = result.problem
    lost = problem.arena.vertices - result.region if result.positive is not None else problem.doomed
    return _Guarantee(problem, result.template, result.sure | problem.achieved, lost, effort)
