"""The almost-sure region of a conjunction of parity objectives, with its template."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from symsynth.base.recursion import Recursive, run
from symsynth.model.arena import EVEN, ODD, RANDOM
from symsynth.model.objectives import Priorities
from symsynth.model.operators import FORCING_TESTS, Subgame
from symsynth.model.problem import Problem
from symsynth.model.sets import VertexSet
from symsynth.model.template import Chain


class Won(NamedTuple):
    """A region, live groups, and co-live edges as pairs (X, Y) that stand for Edges(X, Y)."""

    region: VertexSet
    chains: tuple[Chain, ...] = ()
    colive: tuple[tuple[VertexSet, VertexSet], ...] = ()


class Top(NamedTuple):
    """An objective's most important vertices in a subgame, and its priorities that remain."""

    odd: bool
    vertices: VertexSet
    priorities: Priorities


def almost_sure(problem: Problem, game: Subgame) -> Won:
    """Safety is cheapest dealt with first, by one attractor."""
    return solve(game - game.attractor(problem.doomed, ODD, RANDOM), problem.priorities)


def solve(game: Subgame, objectives: Sequence[Priorities]) -> Won:
    return run(_solve(game, objectives))


def _solve(game: Subgame, objectives: Sequence[Priorities]) -> Recursive[Won]:
    while game:
        tops = [top_of(game, priorities) for priorities in objectives]
        objectives = [top.priorities for top in tops]
        odd = next((top for top in tops if top.odd), None)
        if odd:
            # Even has to stay away from the top for good, somewhere.
            core = yield _solve(game - game.attractor(odd.vertices, ODD, RANDOM), objectives)
            if not core.region:
                break
            toward_core = game.live(core.region)
            rest = game - toward_core.attractor
            beyond = yield _solve(rest, objectives)
            lost = rest.vertices - beyond.region
            remaining = game - game.attractor(lost, ODD, RANDOM)
            # A loss that draws in nothing more leaves all that was found in this round standing.
            if remaining.vertices == game.vertices - lost:
                leaving_core = (core.region, remaining.vertices - core.region)
                return Won(
                    remaining.vertices,
                    (*core.chains, toward_core.groups, *beyond.chains),
                    (*core.colive, leaving_core, *beyond.colive),
                )
            game = remaining
        else:
            # Even has to see each top again and again, or else win without it.
            won = Won(game.vertices)
            for turn, top in enumerate(tops):
                toward_top = game.live(top.vertices)
                rest = game - toward_top.attractor
                beyond = yield _solve(rest, objectives)
                if lost := rest.vertices - beyond.region:
                    drawn_in = game.attractor(lost, ODD, RANDOM)
                    game -= drawn_in
                    # Here too a loss that draws in nothing leaves the groups standing. A short
                    # chain is still found anew: without the lost edges it needs fewer groups.
                    if turn or drawn_in != lost or len(toward_top.groups) <= FORCING_TESTS:
                        # The objective that lost something is the likeliest to do so again.
                        objectives = [*objectives[turn:], *objectives[:turn]]
                        break
                chains = (*won.chains, *beyond.chains, toward_top.groups)
                won = Won(game.vertices, chains, won.colive + beyond.colive)
            else:
                return won
    return Won(game.arena.nothing)


def top_of(game: Subgame, priorities: Priorities) -> Top:
    """The least priority, with those after it up to the first of the other parity."""
    top, first = game.arena.nothing, None
    for index, (priority, where) in enumerate(priorities):
        if here := game.vertices & where:
            first = index if first is None else first
            if (priority - priorities[first][0]) % 2:
                break
            top |= here
    remaining = priorities[first:]
    return Top(remaining[0][0] % 2 == 1, top, remaining)


def closed(problem: Problem, region: VertexSet) -> VertexSet:
    """The largest part of a region in which Even can keep the play."""
    game = problem.subgame
    return region - game.attractor((game.vertices - region) | problem.doomed, ODD, RANDOM)


def positive_region(problem: Problem, sure: VertexSet) -> VertexSet:
    """All that Even wins with positive probability, given what it wins almost surely."""
    game, won, found = problem.subgame, problem.arena.nothing, sure
    while found:
        won = game.attractor(won | found, EVEN, RANDOM)
        found = almost_sure(problem, game - won).region
    return won
