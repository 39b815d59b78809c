"""The least chance of winning among the strategies that obey a template.

It is what remains when Even and Odd together steer for the end components that the verifier calls
bad. Nothing here knows how optimal templates are made.
"""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from symsynth.analysis import cycles
from symsynth.analysis.verifier import bad_components, surely_reaching
from symsynth.base import progress
from symsynth.model.arena import EVEN, Arena
from symsynth.model.problem import Problem
from symsynth.model.result import Result
from symsynth.model.sets import VertexSet
from symsynth.model.template import Template
from symsynth.probability import extent
from symsynth.probability.bounds import Effort
from symsynth.probability.values import Values

if TYPE_CHECKING:
    from symsynth.probability.listing import Listed
    from symsynth.probability.stages import Solved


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
        from symsynth.probability.graphs import end_components, ways_to_lose
        from symsynth.probability.listing import Listed

        if not undecided:
            return _Losses(lost, lost)
        listed = Listed(self.arena, self.problem.game.chance, undecided, self._won)
        bad = self._bad_within(listed.vertex_set(end_components(listed.graph) >= 0))
        possible, certain = ways_to_lose(listed.graph, listed.mask(bad))
        if possible.all() and not certain.any():
            self._listed = listed
        return _Losses(lost | listed.vertex_set(possible), lost | listed.vertex_set(certain))

    def _solve(self, listed: Listed, losing: bool) -> Solved:
        from symsynth.probability import stages
        from symsynth.probability.graphs import end_components

        graph = listed.graph.left_to_odd()
        return stages.solve(graph, end_components(graph), losing, self._effort)


def guarantee_of(problem: Problem, template: Template) -> Values:
    return _Guarantee(problem, template, problem.achieved, problem.doomed, Effort.UTMOST)


def guarantee_within(result: Result, effort: Effort = Effort.UTMOST) -> Values:
    """The same, taking a result's word for where it wins almost surely and where not at all."""
    problem = result.problem
    lost = problem.arena.vertices - result.region if result.positive is not None else problem.doomed
    return _Guarantee(problem, result.template, result.sure | problem.achieved, lost, effort)
