"""Regions and a conflict-free template, for either criterion."""

from __future__ import annotations

from symsynth.base import progress
from symsynth.model.arena import EVEN
from symsynth.model.problem import Problem
from symsynth.model.result import GIVEN, MEMORY, REPAIRED, SOLVED, Criterion, Result
from symsynth.model.sets import VertexSet
from symsynth.model.template import Chain, Template
from symsynth.synthesis.almost_sure import almost_sure, positive_region
from symsynth.synthesis.conflicts import Covering, cover, forbidden


def synthesize(problem: Problem, criterion: Criterion, within: VertexSet | None = None) -> Result:
    """`within` holds the almost-sure region, and neither Odd nor Random can leave it."""
    bounds = problem.arena.manager.true if within is None else problem.forgetting(within)

    def construct(problem: Problem, known: Covering | None) -> tuple[Result, Covering]:
        game = problem.subgame
        with progress.phase("solving"):
            inside = game.on(game.vertices & problem.arena.set(bounds))
            covering = cover(problem, inside, game.vertices, known)
        return finish(problem, covering, criterion), covering

    result, memoryless = construct(problem.without_memory(), None)
    if result.complete:
        return result
    from symsynth.synthesis.memory import with_memory

    # The template leaves out winning vertices. Memory changes nothing of what has been found.
    with progress.phase("adding memory"):
        remembering = with_memory(result.problem)
    if remembering is None:
        return result
    return construct(remembering, memoryless.lifted(remembering.arena))[0]._replace(step=MEMORY)


def finish(problem: Problem, first: Covering, criterion: Criterion, step: str = SOLVED) -> Result:
    """The result, given the almost-sure part."""
    template, region, repaired = first.template, None, first.repaired
    if criterion.positive:
        with progress.phase("solving for positive winning"):
            template, repaired = _extend_by_chance(problem, first)
            region = positive_region(problem, first.region) if repaired else template.covered
    result = surely_won(problem, first, criterion)
    return result._replace(positive=region, template=template, step=REPAIRED if repaired else step)


def surely_won(problem: Problem, covering: Covering, criterion: Criterion) -> Result:
    """The almost-sure part alone, for a criterion to build on."""
    region, template, repaired, memoryless = covering
    if problem.memory and memoryless is None:
        memoryless = template.covered
    step = REPAIRED if repaired else SOLVED
    return Result(
        problem, criterion, region, None, template, template.covered, step, memoryless=memoryless
    )


def around(problem: Problem, template: Template, criterion: Criterion) -> Result:
    """A template from elsewhere, with the exact regions."""
    sure = almost_sure(problem, problem.subgame).region
    positive = positive_region(problem, sure) if criterion.positive else None
    return Result(problem, criterion, sure, positive, template, problem.arena.nothing, GIVEN)


def _extend_by_chance(problem: Problem, found: Covering) -> tuple[Template, bool]:
    game, everything = problem.subgame, problem.arena.vertices
    won, prohibited, colive = problem.arena.nothing, problem.arena.no_edges, problem.arena.no_edges
    chains, repaired = list[Chain](), found.repaired
    while found.template.covered:
        won |= found.template.covered
        prohibited |= found.template.prohibited
        colive |= found.template.colive
        chains += found.template.chains
        for stratum in game.strata(won):
            layer, seed, won = stratum
            if choosing := (layer & problem.arena.of(EVEN)) - seed:
                # Even may never fall back to a stratum that is further out.
                prohibited |= forbidden(problem, choosing, problem.arena.set(~layer.bdd))
                if groups := game.on(layer).live(seed).groups:
                    chains.append(groups)
        found = cover(problem, game - won, everything - won)
        repaired |= found.repaired
    return Template(problem.arena, won, prohibited, tuple(chains), colive), repaired
