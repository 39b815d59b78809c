"""What becomes of a result when Even loses edges."""

from __future__ import annotations

from symsynth import progress
from symsynth.model.arena import EVEN
from symsynth.model.problem import Faults, Problem, Result
from symsynth.model.relations import unite
from symsynth.model.sets import EdgeSet
from symsynth.synthesis.almost_sure import closed
from symsynth.synthesis.conflicts import conflicts
from symsynth.synthesis.construct import synthesize

SURVIVED = "survived"


def with_faults(problem: Problem, edges: EdgeSet, moves: frozenset[str]) -> Problem:
    """A disabled move takes away those of its edges that no working move has too."""
    arena, before = problem.game.arena, problem.faults
    names, lost = before.moves | moves, before.edges | edges
    if moves:
        notation = arena.notation
        broken = unite(arena.space, (move.part for move in notation.moves if move.name in names))
        gone = arena.edges_of(EVEN) & EdgeSet(arena, broken.edges)
        if not notation.prism:
            working = (move.part for move in notation.moves if move.name not in names)
            gone -= EdgeSet(arena, unite(arena.space, working).edges)
        lost |= gone
    return problem.with_faults(Faults(lost, names))


def adapt(old: Result, problem: Problem) -> Result:
    """The result for a problem that differs from the old one by further faults."""
    with progress.phase("checking the template against the faults"):
        template = old.template
        lost = problem.disabled.leaving(template.covered - (problem.stuck & problem.achieved))
        kept = template._replace(
            prohibited=template.prohibited | lost, colive=template.colive - lost
        )
        survives = not conflicts(kept, (lost - template.prohibited).sources)
    if survives and old.sure == old.almost_sure and template.covered == old.region:
        return old._replace(problem=problem, template=kept, step=SURVIVED, reused=True)
    # Vertices whose only way on was lost must go before the old region is a subgame again.
    return synthesize(problem, old.positive is not None, closed(problem, old.almost_sure))
