"""Finds where a template cannot be obeyed, and builds templates without such vertices."""

from __future__ import annotations

from typing import NamedTuple

from symsynth.model.arena import EVEN, ODD, RANDOM, Arena
from symsynth.model.objectives import Priorities
from symsynth.model.operators import Subgame
from symsynth.model.problem import Problem
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.template import Template
from symsynth.synthesis.almost_sure import Won, almost_sure, solve


class Covering(NamedTuple):
    """The exact almost-sure region of a subgame, and a conflict-free template for most or all.

    Where the template needs memory, `memoryless` is the part that it covers without.
    """

    region: VertexSet
    template: Template
    repaired: bool = False
    memoryless: VertexSet | None = None

    def lifted(self, arena: Arena) -> Covering:
        """One that has no memory, in an arena with more monitor bits."""
        return Covering(self.region.lifted(arena), self.template.lifted(arena), self.repaired)


def conflicts(template: Template, suspects: VertexSet) -> VertexSet:
    """The suspects that have no free edge at all, or none in a group of which they are a source."""
    suspects &= template.arena.of(EVEN)
    if not suspects:
        return suspects
    free = template.arena.edges_of(EVEN).leaving(suspects) - template.prohibited - template.colive
    found = suspects - free.sources
    for group in template.groups:
        if sources := group.sources & suspects:
            serving = free.leaving(sources)
            serving = serving if group.among is None else serving & group.among
            found |= sources - serving.pre(group.targets)
    return found


def cover(
    problem: Problem, game: Subgame, outside: VertexSet, known: Covering | None = None
) -> Covering:
    """Solves the subgame. Edges from what is covered to the rest of `outside` are prohibited.

    What can be covered without memory may be `known` already.
    """
    found = known or _without_conflicts(problem, game, outside)
    if not problem.merged or found.template.covered == found.region:
        return found
    return _with_the_rest(problem, problem.merged, game, found, outside)


class NeedsMemoryError(Exception):
    """The conflicts of a conjunction cannot be resolved without giving up vertices."""


def complete_cover(problem: Problem, outside: VertexSet) -> Covering:
    """As `cover` for the whole game, where no vertex may be left out."""
    covering = cover(problem, problem.subgame, outside)
    if covering.template.covered != covering.region:
        raise NeedsMemoryError
    return covering


def _with_the_rest(
    problem: Problem, merged: Priorities, game: Subgame, found: Covering, outside: VertexSet
) -> Covering:
    """One parity objective brings no conflict. What is covered already counts as won."""
    kept, region = found.template, found.region
    rest = ((2 + level, where - kept.covered) for level, where in merged)
    won = solve(
        Subgame(game.arena, region, game.sinks | kept.covered), [((0, kept.covered), *rest)]
    )
    added = template_of(problem, won, problem.arena.no_edges, outside).restricted(
        region - kept.covered
    )
    prohibited, colive = kept.prohibited | added.prohibited, kept.colive | added.colive
    template = Template(problem.arena, won.region, prohibited, kept.chains + added.chains, colive)
    return Covering(region, template, repaired=True, memoryless=kept.covered)


def _without_conflicts(problem: Problem, game: Subgame, outside: VertexSet) -> Covering:
    """Where there is a conflict, the co-live edges are deleted and the smaller game is solved."""
    won = almost_sure(problem, game)
    region, deleted = won.region, problem.arena.no_edges
    while True:
        template = template_of(problem, won, deleted, outside)
        # With one priority function the recursion never speaks twice of an edge.
        suspects = template.colive.sources if len(problem.priorities) > 1 else game.arena.nothing
        conflicting = conflicts(template, suspects)
        if not conflicting:
            return Covering(region, template, repaired=bool(deleted))
        deleted |= template.colive.leaving(conflicting)
        game = game.on(won.region).without(deleted)
        stranded = conflicting - game.some(EVEN, won.region)
        won = almost_sure(problem, game - game.attractor(stranded, ODD, RANDOM))


def template_of(problem: Problem, won: Won, deleted: EdgeSet, outside: VertexSet) -> Template:
    game, region = problem.subgame, won.region
    prohibited = forbidden(problem, region, outside - region)
    colive = deleted.leaving(region)
    for sources, targets in won.colive:
        colive |= game.edges(sources, targets)
    chains = tuple(chain for chain in won.chains if chain)
    return Template(problem.arena, region, prohibited, chains, colive - prohibited)


def forbidden(problem: Problem, sources: VertexSet, targets: VertexSet) -> EdgeSet:
    """Edges(sources, targets), and the disabled edges at the sources."""
    leaving = problem.arena.even_edges(sources - problem.achieved, targets)
    return leaving | problem.disabled.leaving(sources - problem.stuck)
