"""The conditions on a vertex that a text has given a name: definitions, formulas and labels."""

from __future__ import annotations

from symsynth.base.limits import deep_recursion
from symsynth.bdd import Function
from symsynth.errors import SymsynthError
from symsynth.expressions.evaluator import Evaluator
from symsynth.expressions.values import describe


def named_conditions(evaluator: Evaluator) -> dict[str, Function]:
    manager, terms = evaluator.manager, {}
    for name, definition in evaluator.scope.definitions.items():
        # A renamed module has twins of the formulas, whose names nobody can write.
        if definition.parameters or "@" in name:
            continue
        try:
            with deep_recursion():
                value, _, mentions = evaluator.compile(definition.name)
        except SymsynthError:
            continue  # It may fit the limits only under the guards where it is used.
        if (
            not mentions
            and describe(value) == "a condition"
            and value not in (manager.true, manager.false)
        ):
            terms[name] = evaluator.as_condition(value, definition.name)
    return terms
