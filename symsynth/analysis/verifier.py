"""Checks a template by its end components. It shares no solving code with the constructions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from symsynth.analysis.cycles import Fairness, Graph, Lasso, fairness_of, stuck_vertices
from symsynth.base import progress
from symsynth.model.arena import EVEN
from symsynth.model.objectives import Objective
from symsynth.model.problem import Problem
from symsynth.model.sets import VertexSet
from symsynth.model.template import Template


class Finding(NamedTuple):
    """`sound` is None where a conflict leaves it open.

    On failure, `play` starts at a covered vertex and obeys the template. It ends where Even is
    stuck or unsafe, and then has no cycle, or it runs into a losing cycle. On success,
    `covered` has all vertices that obeying plays come to, and from which the template still wins.
    """

    conflict_free: bool
    sound: bool | None
    reason: str = ""
    play: Lasso = Lasso([], [])
    covered: VertexSet | None = None


class _Bad(NamedTuple):
    """The components that lose an objective, and the vertices with their least priority."""

    objective: Objective
    core: VertexSet
    least: VertexSet


def verify(problem: Problem, template: Template, positive: bool) -> Finding:
    with progress.phase("verifying"):
        allowed = Graph(problem.arena, problem.arena.edges_of(EVEN) - template.prohibited)
        conditions = fairness_of(template)
        return _conflict(template, allowed, conditions) or _soundness(
            problem,
            template,
            Graph(problem.arena, allowed.even, problem.unsafe | problem.achieved),
            conditions,
            positive,
        )


def is_conflict_free(template: Template) -> bool:
    allowed = Graph(template.arena, template.arena.edges_of(EVEN) - template.prohibited)
    return _conflict(template, allowed, fairness_of(template)) is None


def _conflict(template: Template, allowed: Graph, conditions: list[Fairness]) -> Finding | None:
    arena, stuck = template.arena, stuck_vertices(template.arena, template.free, conditions)
    if not any(stuck):
        return None
    reached = allowed.reachable(template.covered, arena.vertices)
    for group, vertices in enumerate(stuck):
        if vertices & reached:
            path = allowed.path(template.covered, vertices, reached)
            edges = f"every edge of live group {group}" if group else "every edge"
            reason = f"Even is stuck at {arena.show(path[-1])}: {edges} is prohibited or co-live"
            return Finding(False, None, reason, Lasso(path, []))
    return None


def _soundness(
    problem: Problem, template: Template, graph: Graph, conditions: list[Fairness], positive: bool
) -> Finding:
    reached = graph.reachable(template.covered, problem.arena.vertices)
    recurring = graph.without(template.colive)
    hints = [group.targets for group in template.groups]
    failures = list(bad_components(problem, recurring, reached, conditions, hints))
    bad = problem.unsafe & reached
    for failure in failures:
        bad |= failure.core
    losing = surely_reaching(graph, bad, reached) if positive and bad else reached
    if not bad or not template.covered & losing:
        return Finding(True, True, covered=reached - losing if bad else reached)

    path = graph.path(template.covered & losing, bad, losing)
    how = "with probability one" if positive else "with positive probability"
    start = f"from {problem.arena.show(path[0])}, a play that obeys the template can lose {how}"
    if broken := problem.broken_at(path[-1]):
        return Finding(True, False, f"{start}: it breaks '{broken.name}'", Lasso(path, []))
    failure = next(each for each in failures if each.core.holds(path[-1]))
    stem, cycle = recurring.fair_cycle(failure.core, path[-1], conditions, failure.least)
    reason = f"{start}: it ends in a cycle that misses '{failure.objective.name}'"
    return Finding(True, False, reason, Lasso(path[:-1] + stem, cycle))


def bad_components(
    problem: Problem,
    graph: Graph,
    within: VertexSet,
    conditions: list[Fairness],
    hints: Sequence[VertexSet] = (),
) -> Iterator[_Bad]:
    """The `hints` of `Graph.peeled` save work, and cannot change the result."""
    for objective, priorities in problem.ranked:
        remaining = within
        for priority, vertices in priorities:
            if priority % 2 and vertices & remaining:
                remaining = graph.trimmed(graph.peeled(remaining, conditions, hints), chance=True)
                if core := graph.fair_core(remaining, conditions, vertices, chance=True):
                    yield _Bad(objective, core, vertices)
            remaining -= vertices


def surely_reaching(graph: Graph, goal: VertexSet, within: VertexSet) -> VertexSet:
    """Where Even and Odd together reach the goal with probability one."""
    while True:
        kept = graph.reaching(goal, goal | (within - graph.exposed(within)))
        if kept == within:
            return within
        within = kept
