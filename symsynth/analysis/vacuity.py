"""Finds safety objectives that hold whatever anyone does, which is mostly a slip in the model."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from symsynth.bdd import Function
from symsynth.model.arena import Arena, Owner
from symsynth.model.notation import GAME_SYNTAX
from symsynth.model.objectives import Kind, Objective
from symsynth.model.problem import Problem
from symsynth.temporal.objectives import as_plain

_NAMED = 3


def vacuity_warnings(problem: Problem, objectives: Sequence[Objective]) -> Iterator[str]:
    """For some of a problem's objectives. In other tools' formats invariants are checked so."""
    game = problem.game
    if game.is_specification or game.arena.notation.syntax != GAME_SYNTAX:
        return
    vacuous = [each for each in objectives if _is_vacuous(problem, each)]
    if names := [f"'{each.name}'" for each in vacuous]:
        part = "the safety in " * any(problem.aim(each).priorities for each in vacuous)
        more = f" and {len(names) - _NAMED:,} more" * (len(names) > _NAMED)
        yield (
            f"no step of the game can break {part}{', '.join(names[:_NAMED])}{more}, so no move is "
            "prohibited for it; if a mishap leads straight on, give it a vertex of its own"
        )


def _is_vacuous(problem: Problem, objective: Objective) -> bool:
    """The whole of a safety objective, or a conjunct `G a` of any."""
    aim, arena, formula = problem.aim(objective), problem.game.arena, objective.formula
    if objective.text.split() == ["G", "true"]:
        return False  # That is how to ask for nothing but a cost.
    if not aim.priorities:
        return _is_never_entered(problem, problem.arena, aim.unsafe.bdd)
    conjuncts = map(as_plain, formula.args) if formula and formula.op == "and" else ()
    unsafe = [~plain[1] for plain in conjuncts if plain and plain[0] == Kind.SAFETY]
    return any(_is_never_entered(problem, arena, each) for each in unsafe)


def _is_never_entered(problem: Problem, arena: Arena, where: Function) -> bool:
    """No edge leads there from elsewhere, and no play starts there."""
    unsafe, initial = arena.vertices & arena.set(where), problem.game.initial
    if unsafe == arena.vertices or (initial is not None and problem.at_start(initial) & unsafe):
        return False
    return all(arena.some(owner, unsafe) <= unsafe for owner in Owner)
