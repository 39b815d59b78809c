"""Reports the errors that depend on a vertex, with one that shows them."""

from __future__ import annotations

from collections.abc import Iterable

from symsynth.bdd import Function
from symsynth.expressions.evaluator import Evaluator, Flaw
from symsynth.expressions.syntax import Node
from symsynth.limits import deep_recursion
from symsynth.model.arena import Arena
from symsynth.model.notation import Notation
from symsynth.model.sets import EdgeSet, VertexSet


def raise_flaws(flaws: Iterable[Flaw], within: Function, notation: Notation) -> None:
    space = notation.space
    for flaw in flaws:
        shown = flaw.where & within
        if shown != space.manager.false:
            point, _ = space.ends(space.manager.pick(shown, space.edge_masks))
            vertex = notation.show(space, notation.choices.state_of(point))
            raise flaw.node.error(flaw.message + (f"\nat {vertex}" if vertex else ""))


def vertices_where(evaluator: Evaluator, arena: Arena, node: Node) -> VertexSet:
    with deep_recursion():
        evaluator.scope.check(node)
        value, flaws, _ = evaluator.current(node)
    holds = evaluator.as_condition(value, node)
    raise_flaws(flaws, arena.vertex_bdd, arena.notation)
    return arena.set(holds & arena.vertex_bdd)


def edges_where(evaluator: Evaluator, arena: Arena, among: EdgeSet, node: Node) -> EdgeSet:
    with deep_recursion():
        evaluator.scope.check(node)
        value, flaws, _ = evaluator.compile(node)
    holds = evaluator.as_condition(value, node)
    for flaw in flaws:
        raise_flaws(
            [flaw._replace(where=arena.edges_where(among, flaw.where).bdd)],
            among.bdd,
            arena.notation,
        )
    return arena.edges_where(among, holds)
