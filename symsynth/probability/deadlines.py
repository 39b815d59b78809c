"""A step bound over a whole formula needs only that many sweeps, and no monitor."""

from __future__ import annotations

from typing import NamedTuple

from symsynth.bdd import Function
from symsynth.model.formulas import Formula
from symsynth.model.problem import Problem


class Deadline(NamedTuple):
    """The play is won on reaching `won`, and lost at any other state outside `pending`.

    If it is still pending after so many steps, it is won or lost as `survives` says.
    """

    won: Function
    pending: Function
    steps: int
    survives: bool


def deadline_of(problem: Problem) -> Deadline | None:
    """None unless the problem is just that, with one tick for each step."""
    arena = problem.game.arena
    formula = problem.objectives[0].formula if len(problem.objectives) == 1 else None
    uncounted = arena.states & arena.set(~arena.clock.tick | arena.clock.unread)
    return None if formula is None or uncounted or problem.disabled else _deadline(formula)


def _deadline(formula: Formula) -> Deadline | None:
    if formula.op == "not":
        inner = _deadline(formula.args[0])
        return inner and inner._replace(
            won=~inner.won & ~inner.pending, survives=not inner.survives
        )
    low, high = formula.window
    atoms = [arg.holds for arg in formula.args if arg.holds is not None]
    if formula.op not in tuple("FGUWR") or len(atoms) < len(formula.args):
        return None
    if low or high is None or high < 0:
        return None
    first, last = atoms[0], atoms[-1]
    won, pending = {
        "F": (last, ~last),
        "G": (last & ~last, last),
        "U": (last, first & ~last),
        "W": (last, first & ~last),
        "R": (first & last, last & ~first),
    }[formula.op]
    return Deadline(won, pending, high, survives=formula.op in "GWR")
