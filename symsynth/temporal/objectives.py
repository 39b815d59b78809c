"""From a formula to an objective: of one of the plain kinds if it can be, and else translated."""

from __future__ import annotations

from symsynth.base.limits import deep_recursion
from symsynth.bdd import Function
from symsynth.model.arena import Arena
from symsynth.model.formulas import Formula, Window
from symsynth.model.objectives import Kind, Objective


def objective_for(arena: Arena, formula: Formula, name: str, text: str = "") -> Objective:
    """What comes to `G`, `F`, `GF` or `FG` of a set is an objective of that kind."""
    if not (plain := as_plain(formula)):
        from symsynth.temporal.translation import Translation

        with deep_recursion():
            translation = Translation(arena, formula)
            if not (plain := translation.plain()):
                return Objective.temporal(name, arena, translation.condition(), text, formula)
    kind, holds = plain
    target = arena.vertices & arena.set(holds)
    return Objective.on_set(name, kind, target, text)._replace(formula=formula)


def as_plain(formula: Formula) -> tuple[Kind, Function] | None:
    """Its kind and set, if it is written as one of the four."""
    operators, positive = "", True
    while formula.op in ("not", "F", "G") and formula.window == Window():
        if formula.op == "not":
            positive = not positive
        else:
            operator = "F" if (formula.op == "F") == positive else "G"
            operators = operators.removesuffix(operator) + operator
        formula = formula.args[0]
    if not operators or formula.holds is None:
        return None
    return Kind(operators[-2:]), formula.where(positive)
