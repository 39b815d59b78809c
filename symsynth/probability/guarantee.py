"""The least chance of winning among the strategies that obey a template.

It is what remains when Even and Odd together steer for the end components that the verifier calls
bad. Nothing here knows how optimal templates are made.
"""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from symsynth import progress
from symsynth.analysis import cycles
from symsynth.analysis.verifier import bad_components, surely_reaching
from symsynth.model.arena import EVEN, Arena
from symsynth.model.problem import Problem, Result
from symsynth.model.sets import VertexSet
from symsynth.model.template import Template
from symsynth.probability.values import Values

if TYPE_CHECKING:
    from symsynth.probability.listing import Listed
    from symsynth.probability.stages import Solved


class _Guarantee(Values):
    def __init__(self, problem: Problem, template: Template, won: VertexSet, lost: VertexSet):
        super().__init__(problem)
        self._template = template
        self._won = won
        self._lost = lost

    @cached_property
    def arena(self) -> Arena:
        return self.problem.working.without(self._template.prohibited)

    @cached_property
    def _graph(self) -> cycles.Graph:
        return cycles.Graph(self.problem.arena, self.arena.edges_of(EVEN), self._won | self._lost)

    @cached_property
    def _bad(self) -> VertexSet:
        """Where the template cannot be obeyed, it promises nothing."""
        arena, template = self.problem.arena, self._template
        conditions, undecided = cycles.fairness_of(template), arena.vertices - self._graph.stops
        recurring, bad = self._graph.without(template.colive), self._lost
        for stuck in cycles.stuck_vertices(arena, recurring.even, conditions):
            bad |= stuck & undecided
        for failure in bad_components(self.problem, recurring, undecided, conditions):
            bad |= failure.core
        return bad

    @cached_property
    def sure(self) -> VertexSet:
        everything = self.problem.arena.vertices
        with progress.phase("finding where the template can lose"):
            return everything - self._graph.reaching(self._bad, everything - self._won)

    @cached_property
    def positive(self) -> VertexSet:
        everything = self.problem.arena.vertices
        with progress.phase("finding where the template can lose"):
            return everything - surely_reaching(self._graph, self._bad, everything - self.sure)

    def _solve(self, listed: Listed, losing: bool) -> Solved:
        from symsynth.probability import stages
        from symsynth.probability.graphs import end_components

        graph = listed.graph.left_to_odd()
        return stages.solve(graph, end_components(graph), losing)


def guarantee_of(problem: Problem, template: Template) -> Values:
    return _Guarantee(problem, template, problem.achieved, problem.doomed)


def guarantee_within(result: Result) -> Values:
    """The same, taking a result's word for where it wins almost surely and where not at all."""
    problem = result.problem
    lost = problem.arena.vertices - result.region if result.positive is not None else problem.doomed
    return _Guarantee(problem, result.template, result.sure | problem.achieved, lost)
