"""From a formula to an objective: of one of the plain kinds if it can be, and else translated."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from symsynth.base.limits import deep_recursion
from symsynth.bdd import Function
from symsynth.errors import Place, SymsynthError
from symsynth.model.arena import Arena
from symsynth.model.formulas import Formula, Window
from symsynth.model.objectives import Kind, Objective

# The monitor of a deadline takes long to build from about this many ticks on.
_LONG_DEADLINE = 1000


def objective_for(
    arena: Arena, formula: Formula, name: str, text: str = "", place: Place | None = None
) -> Objective:
    """What comes to `G`, `F`, `GF` or `FG` of a set is an objective of that kind."""
    if not (plain := as_plain(formula)):
        from symsynth.temporal.translation import Translation

        with _translating(place):
            translation = Translation(arena, formula)
            plain = translation.plain()
        if not plain:
            condition = cache(_translating(place)(translation.condition))
            made = condition if _is_long_deadline(formula) else condition()
            return Objective.temporal(name, arena, made, text, formula)
    kind, holds = plain
    target = arena.vertices & arena.set(holds)
    return Objective.on_set(name, kind, target, text)._replace(formula=formula)


@contextmanager
def _translating(place: Place | None) -> Iterator[None]:
    try:
        with deep_recursion():
            yield
    except SymsynthError as error:
        raise type(error)(error.message, place) from None


def _is_long_deadline(formula: Formula) -> bool:
    if formula.op == "not":
        return _is_long_deadline(formula.args[0])
    _, high = formula.window
    return (high or 0) > _LONG_DEADLINE and all(arg.holds is not None for arg in formula.args)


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
