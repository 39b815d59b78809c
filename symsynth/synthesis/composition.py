"""Further objectives, without starting over."""

from __future__ import annotations

from collections.abc import Sequence

from symsynth.base import progress
from symsynth.errors import InputError
from symsynth.model.arena import EVEN
from symsynth.model.objectives import Objective, distinct
from symsynth.model.problem import Problem
from symsynth.model.result import UNITED, Criterion, Result
from symsynth.model.sets import VertexSet
from symsynth.model.template import Template
from symsynth.synthesis.almost_sure import closed
from symsynth.synthesis.conflicts import Covering, conflicts, cover, forbidden
from symsynth.synthesis.construct import finish, synthesize
from symsynth.synthesis.faults import with_faults


def extended(problem: Problem, objectives: Sequence[Objective]) -> Problem:
    return Problem(problem.game, distinct([*problem.objectives, *objectives]), problem.faults)


def joined(one: Problem, other: Problem) -> Problem:
    """With the objectives and faults of both."""
    if (
        one.game.arena.space is not other.game.arena.space
        or one.game.coalition != other.game.coalition
    ):
        raise InputError("solutions to compose must be of one Game object, with one coalition")
    return extended(with_faults(one, other.faults), other.objectives)


def add(old: Result, problem: Problem, criterion: Criterion) -> Result:
    """Solves each new objective alone, inside what is still won, and unites the templates."""
    added = problem.objectives[len(old.problem.objectives) :]
    if not old.constructed:
        return synthesize(problem, criterion)
    if not added and criterion == old.criterion:
        return old._replace(criterion=criterion, step=UNITED, reused=True)
    parts = [_lifted(old, problem)]
    with progress.phase("solving the added objectives"):
        for objective in sorted(added, key=lambda each: bool(problem.aim(each).priorities)):
            alone = problem.focused_on(objective)
            within = closed(problem, parts[-1].region)
            parts.append(cover(alone, alone.subgame.on(within), problem.arena.vertices))
    return _unite(problem, parts, criterion)


def compose(first: Result, second: Result, problem: Problem, criterion: Criterion) -> Result:
    """`problem` is their two, `joined`."""
    if not (first.constructed and second.constructed):
        return synthesize(problem, criterion)
    return _unite(problem, [_lifted(first, problem), _lifted(second, problem)], criterion)


def _lifted(result: Result, problem: Problem) -> Covering:
    """The almost-sure part of a result, on the arena of a problem with more objectives."""
    arena, template = problem.arena, result.template
    if result.problem.memory:
        # That memory is for those objectives alone, so only the region is of use.
        region = arena.vertices & arena.set(result.problem.forgetting(result.almost_sure))
        return Covering(region, Template(arena, arena.nothing, arena.no_edges, (), arena.no_edges))
    if result.criterion.positive:
        template = template.restricted(result.sure)
    region = result.almost_sure.lifted(arena)
    template = template.lifted(arena)
    if result.problem.achieved and not problem.achieved:
        # What was a sink is now a part of the game in which anything goes.
        settled = problem.aim(result.problem.objectives[0]).settled
        template = template.restricted(arena.vertices - settled)
        template = template._replace(covered=template.covered | settled)
        region |= settled
    return Covering(region, template)


def _unite(problem: Problem, parts: Sequence[Covering], criterion: Criterion) -> Result:
    with progress.phase("uniting templates"):
        region = problem.arena.vertices
        for part in parts:
            region &= part.region
        within = closed(problem, region)
        union = _union(problem, parts, within)
    if union is None:
        return synthesize(problem, criterion, within)
    result = finish(problem, Covering(within, union), criterion, UNITED)
    # The positive region does not follow from the parts: what lies outside is solved anew.
    result = result._replace(reused=not criterion.positive or within == problem.arena.vertices)
    return result if result.complete else synthesize(problem, criterion, within)


def _union(problem: Problem, parts: Sequence[Covering], region: VertexSet) -> Template | None:
    """A conflict-free union wins on all of the region, which is then exact."""
    arena = problem.arena
    if not all(region <= part.template.covered for part in parts):
        return None
    templates = [
        part.template if part.template.covered == region else part.template.restricted(region)
        for part in parts
    ]
    prohibited, colive = forbidden(problem, region, arena.vertices - region), arena.no_edges
    for template in templates:
        colive |= template.colive
    chains = tuple(chain for template in templates for chain in template.chains)
    union = Template(arena, region, prohibited, chains, colive - prohibited)
    for template in templates:
        # Each part is conflict-free, so only edges that the others take from it can matter.
        taken = (prohibited | colive) - template.prohibited - template.colive
        if conflicts(union._replace(chains=template.chains), taken.sources & arena.of(EVEN)):
            return None
    return union
