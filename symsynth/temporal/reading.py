"""From the syntax of a temporal formula to an objective."""

from __future__ import annotations

import re

from symsynth.expressions.evaluator import Evaluator, Locals
from symsynth.expressions.flaws import raise_flaws
from symsynth.expressions.syntax import Node
from symsynth.limits import deep_recursion
from symsynth.model.arena import Arena
from symsynth.model.objectives import Kind, Objective

_DUALS = str.maketrans("GF", "FG")


def objective_of(
    evaluator: Evaluator,
    arena: Arena,
    node: Node,
    name: str,
    text: str,
    local: Locals | None = None,
    negated: bool = False,
) -> Objective:
    operators = ""
    while node.op == "temporal" and node.value in "GF":
        operators, node = operators + node.value, node.args[0]
    if not operators or any(each.op == "temporal" for each in node.walk()):
        raise node.error("an objective is F, G, G F or F G of a state")
    with deep_recursion():
        evaluator.scope.check(node, local or ())
        value, flaws, _ = evaluator.current(node, local)
    raise_flaws(flaws, arena.vertex_bdd, arena.notation)
    target = arena.vertices & arena.set(evaluator.as_condition(value, node))
    operators = re.sub(r"(.)\1+", r"\1", operators)[-2:]
    if negated:
        operators, target = operators.translate(_DUALS), arena.vertices - target
    return Objective.on_set(name, Kind(operators), target, text)
