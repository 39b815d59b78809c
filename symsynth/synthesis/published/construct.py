"""Algorithms 9 to 11: composition and positive templates, as printed.

Where the paper leaves a step open, the repaired constructions fill it: solving a conjunction from
scratch, and finding Odd's region.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from symsynth.base import progress
from symsynth.errors import InputError
from symsynth.model.arena import EVEN
from symsynth.model.objectives import Kind, Objective
from symsynth.model.paper_operators import Operators
from symsynth.model.problem import Problem
from symsynth.model.result import PUBLISHED, Criterion, Result
from symsynth.model.sets import VertexSet
from symsynth.model.template import Template
from symsynth.synthesis.almost_sure import almost_sure, positive_region
from symsynth.synthesis.conflicts import template_of
from symsynth.synthesis.published import templates
from symsynth.synthesis.published.parity import parity_template

_ALGORITHMS = {
    Kind.SAFETY: templates.safety_template,
    Kind.REACHABILITY: templates.reachability_template,
    Kind.BUCHI: templates.buchi_template,
    Kind.COBUCHI: templates.cobuchi_template,
}


def synthesize_as_published(problem: Problem, criterion: Criterion) -> Result:
    """What the paper claims, true or not."""
    if problem.arena.outside:
        raise InputError("the published construction knows nothing of reals that leave their range")
    for objective in problem.objectives:
        if objective.kind == Kind.TEMPORAL:
            raise InputError(f"the published construction has no algorithm for '{objective.name}'")
    with progress.phase("solving as published"):
        first, *others = problem.objectives
        joined = [first]
        template = _template(problem, first)
        losing = _odd_region(problem, joined) if criterion.positive else None
        for objective in others:
            joined.append(objective)
            template, conflicting = compose_almost_sure(template, _template(problem, objective))
            if conflicting:
                avoiding = problem.arena.vertices - conflicting
                joined.append(Objective.on_set("avoid conflicts", Kind.COBUCHI, avoiding))
                template = _construct_template(problem.focused_on(*joined))
            if losing is not None and conflicting:
                losing = _odd_region(problem, joined)
            elif losing is not None:
                # Algorithm 11.
                either = losing | _odd_region(problem, [objective])
                losing = Operators(problem.arena).attr_prime_odd(either)
        sure = template.covered
        if losing is None:
            return Result(problem, criterion, sure, None, template, sure, PUBLISHED)
        template = positive_template(template, losing)
        return Result(problem, criterion, sure, template.covered, template, sure, PUBLISHED)


def wrong_regions(claimed: Result) -> Iterator[str]:
    """How the regions of a published result differ from the true ones."""
    problem = claimed.problem
    sure = almost_sure(problem, problem.subgame).region
    pairs = {"almost-sure": (claimed.almost_sure, sure)}
    if claimed.positive is not None:
        pairs["positive"] = claimed.positive, positive_region(problem, sure)
    for name, regions in pairs.items():
        said, true = map(problem.visible, regions)
        for fault, wrong in (("wrongly claims", said - true), ("misses", true - said)):
            if wrong:
                example = wrong.arena.show(wrong.pick())
                yield (
                    f"its {name} region {fault} {wrong.count():,}, such as {example}; "
                    f"the true one has {true.count():,}"
                )


def _template(problem: Problem, objective: Objective) -> Template:
    arena = problem.arena
    if objective.kind == Kind.PARITY:
        return parity_template(arena, problem.focused_on(objective).priorities[0])
    if objective.kind == Kind.REACHABILITY and len(problem.objectives) > 1:
        return templates.buchi_template(arena, problem.aim(objective).settled)
    return _ALGORITHMS[objective.kind](arena, objective.target.lifted(arena))


def _odd_region(problem: Problem, objectives: Sequence[Objective]) -> VertexSet:
    focused = problem.focused_on(*objectives)
    sure = almost_sure(focused, focused.subgame).region
    return problem.arena.vertices - positive_region(focused, sure)


def _construct_template(problem: Problem) -> Template:
    won = almost_sure(problem, problem.subgame)
    return template_of(problem, won, problem.arena.no_edges, problem.arena.vertices)


def compose_almost_sure(one: Template, other: Template) -> tuple[Template, VertexSet]:
    """Algorithm 9, up to its last line: the union, and the conflicts that the paper sees."""
    arena, region = one.arena, one.covered & other.covered
    union = templates.template_on(
        arena, region, one.chains + other.chains, one.colive | other.colive
    )
    staying = arena.even_edges(region, region)
    conflicting = (region & arena.of(EVEN)) - (staying - union.colive).sources
    # As printed, a vertex of Odd or Random with no edge into the region counts as well.
    conflicting |= region & Operators(arena).pre(arena.vertices - region)
    for edges in union.group_edges():
        edges &= staying
        conflicting |= edges.sources - (edges - union.colive).sources
    return union, conflicting


def positive_template(almost_sure_template: Template, losing: VertexSet) -> Template:
    """Algorithm 10."""
    template, arena = almost_sure_template, almost_sure_template.arena
    unsure = arena.vertices - template.covered - losing
    return template._replace(
        covered=template.covered | unsure,
        prohibited=template.prohibited | arena.even_edges(unsure, losing),
        colive=template.colive | arena.even_edges(unsure, unsure),
    )
