"""What becomes of a result when Even loses edges."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from operator import or_

from symsynth.base import limits, progress
from symsynth.bdd.bulk import from_points
from symsynth.errors import InputError, LimitError
from symsynth.model.arena import EVEN, Arena
from symsynth.model.faults import Faults
from symsynth.model.problem import Problem
from symsynth.model.result import SURVIVED, Criterion, Result
from symsynth.model.sets import EdgeSet
from symsynth.synthesis.almost_sure import closed
from symsynth.synthesis.conflicts import conflicts
from symsynth.synthesis.construct import synthesize


def with_faults(problem: Problem, more: Faults) -> Problem:
    """A broken move takes away those of its edges that no working twin has."""
    arena, faults = problem.game.arena, problem.faults.joined(more)
    lost, moves = faults.edges, arena.notation.moves
    if more.moves or more.partly:
        broken = [move for move in moves if move.name in faults.moves]
        kept = arena.move_edges(move for move in faults.working(moves) if not move.detail)
        hit = reduce(or_, faults.partly.values(), arena.move_edges(broken))
        # A choice needs all its details.
        gone = (hit - kept) | arena.move_edges(move for move in broken if move.detail)
        lost |= gone.leaving(arena.of(EVEN))
    partly = {
        name: own
        for name, edges in faults.partly.items()
        if name not in faults.moves and (own := edges - lost)
    }
    return problem.with_faults(Faults(lost, faults.moves, partly))


def disabled(problem: Problem, given: Faults) -> Problem:
    """Of the edges, only Even's count."""
    arena = problem.game.arena
    even, meant = arena.of(EVEN), reduce(or_, given.partly.values(), given.edges)
    if meant and not meant.leaving(even):
        raise InputError("none of these edges is Even's, and a fault takes away Even's edges only")
    if given.moves:
        playable = {name.partition("[")[0] for name in even_moves(arena)}
        for name in sorted(given.moves):
            if name.partition("[")[0] not in playable:
                raise InputError(f"'{name}' is no move that Even can ever make")
    partly = {name: edges.leaving(even) for name, edges in given.partly.items()}
    return with_faults(problem, Faults(given.edges.leaving(even), given.moves, partly))


def adapt(old: Result, problem: Problem, criterion: Criterion) -> Result:
    """`problem` is the old one with more faults, and the criterion a qualitative one."""
    if not old.constructed:
        return synthesize(problem, criterion)
    # Vertices whose only way on was lost must go before the old region is a subgame again.
    return surviving(old, problem) or synthesize(
        problem, criterion, closed(problem, old.almost_sure)
    )


def surviving(old: Result, problem: Problem) -> Result | None:
    """The same regions and template under more faults, if the template can still be obeyed."""
    with progress.phase("checking the template against the faults"):
        template = old.template
        lost = problem.disabled.leaving(template.covered - (problem.stuck & problem.achieved))
        kept = template._replace(
            prohibited=template.prohibited | lost, colive=template.colive - lost
        )
        survives = not conflicts(kept, (lost - template.prohibited).sources)
    if survives and old.sure == old.almost_sure and template.covered == old.region:
        return old._replace(problem=problem, template=kept, step=SURVIVED, reused=True, figures=())
    return None


def even_moves(arena: Arena) -> list[str]:
    own = (move for move in arena.notation.moves if arena.set(move.part.sources) & arena.of(EVEN))
    return list(dict.fromkeys(move.name for move in own))


def single_faults(problem: Problem) -> Iterator[tuple[str, Faults]]:
    arena = problem.game.arena
    if arena.notation.moves:
        for name in even_moves(arena):
            if name not in problem.faults.moves:
                yield name, Faults(arena.no_edges, frozenset([name]))
        return
    edges = arena.edges_of(EVEN) - problem.faults.edges
    if edges.count() > limits.REPORTED_EDGES:
        raise LimitError(
            f"the game has no named moves, so each of Even's {edges.count():,} edges is one; "
            f"the limit for a report is {limits.REPORTED_EDGES:,}"
        )
    for source, target in sorted(map(arena.space.ends, edges.points())):
        edge = from_points(
            arena.manager, arena.space.edge_masks, [arena.space.edge(source, target)]
        )
        yield f"{arena.show(source)} -> {arena.show(target)}", Faults(EdgeSet(arena, edge))
