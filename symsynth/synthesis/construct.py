"""Regions and a conflict-free template, for either criterion."""

from __future__ import annotations

from symsynth import progress
from symsynth.model.arena import EVEN, RANDOM
from symsynth.model.problem import REPAIRED, SOLVED, Problem, Result
from symsynth.model.sets import VertexSet
from symsynth.model.template import Chain, Template
from symsynth.synthesis.almost_sure import positive_region
from symsynth.synthesis.conflicts import Covering, cover, forbidden


def synthesize(problem: Problem, positive: bool, within: VertexSet | None = None) -> Result:
    """`within` holds the almost-sure region, and neither Odd nor Random can leave it."""
    game = problem.subgame
    with progress.phase("solving"):
        covering = cover(problem, game if within is None else game.on(within), game.vertices)
    return finish(problem, covering, positive)


def finish(problem: Problem, first: Covering, positive: bool, step: str = SOLVED) -> Result:
    """The result, given the almost-sure part."""
    template, region, repaired = first.template, None, first.repaired
    if positive:
        with progress.phase("solving for positive winning"):
            template, repaired = _extend_by_chance(problem, first)
            region = positive_region(problem, first.region) if repaired else template.covered
    sure = first.template.covered
    return Result(problem, first.region, region, template, sure, REPAIRED if repaired else step)


def _extend_by_chance(problem: Problem, found: Covering) -> tuple[Template, bool]:
    game, everything = problem.subgame, problem.arena.vertices
    won, prohibited, colive = problem.arena.nothing, problem.arena.no_edges, problem.arena.no_edges
    chains, repaired = list[Chain](), found.repaired
    while found.template.covered:
        won |= found.template.covered
        prohibited |= found.template.prohibited
        colive |= found.template.colive
        chains += found.template.chains
        while True:
            # Strata, nearest first: Even may never fall back to one that is further out.
            seed = won | game.some(RANDOM, won)
            stratum = game.attractor(seed, EVEN)
            if stratum == won:
                break
            prohibited |= forbidden(problem, stratum - won, everything - stratum)
            if groups := game.on(stratum).live(seed).groups:
                chains.append(groups)
            won = stratum
        found = cover(problem, game - won, everything - won)
        repaired |= found.repaired
    return Template(problem.arena, won, prohibited, tuple(chains), colive), repaired
