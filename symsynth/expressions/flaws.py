"""Reports the errors that depend on a vertex, with one that shows them."""

from __future__ import annotations

from collections.abc import Iterable

from symsynth.base.limits import deep_recursion
from symsynth.bdd import Function
from symsynth.expressions.evaluator import Evaluator, Flaw
from symsynth.expressions.syntax import Node
from symsynth.model.arena import Arena
from symsynth.model.notation import Notation
from symsynth.model.sets import EdgeSet, VertexSet


def first_shown(flaws: Iterable[Flaw], within: Function, notation: Notation) -> Flaw | None:
    """The first flaw that some of the vertices have, with one of those in its message."""
    space = notation.space
    for flaw in flaws:
        shown = flaw.where & within
        if shown != space.manager.false:
            point, _ = space.ends(space.manager.pick(shown, space.edge_masks))
            vertex = notation.show(space, notation.choices.state_of(point))
            return flaw._replace(message=flaw.message + (f"\nat {vertex}" if vertex else ""))
    return None


def raise_flaws(flaws: Iterable[Flaw], within: Function, notation: Notation) -> None:
    if flaw := first_shown(flaws, within, notation):
        raise flaw.node.error(flaw.message)


def raise_edge_flaws(flaws: Iterable[Flaw], arena: Arena, among: EdgeSet) -> None:
    """For those of an expression with next values."""
    for flaw in flaws:
        flawed = arena.edges_where(among, flaw.where)
        raise_flaws([flaw._replace(where=flawed.bdd)], among.bdd, arena.notation)


def vertices_where(evaluator: Evaluator, arena: Arena, node: Node) -> VertexSet:
    """A cell of reals counts if the condition holds at some point of it."""
    with deep_recursion(), evaluator.care.within(arena.vertex_bdd):
        evaluator.scope.check(node)
        value, flaws, _ = evaluator.current(node)
        holds = evaluator.truth(value, node).possibly
    raise_flaws(flaws, arena.vertex_bdd, arena.notation)
    return arena.set(holds & arena.vertex_bdd)


def edges_where(evaluator: Evaluator, arena: Arena, among: EdgeSet, node: Node) -> EdgeSet:
    ends = arena.vertex_bdd, arena.space.to_next(arena.vertex_bdd)
    with deep_recursion(), evaluator.care.within(*ends):
        evaluator.scope.check(node)
        value, flaws, _ = evaluator.compile(node)
        holds = evaluator.truth(value, node).possibly
    raise_edge_flaws(flaws, arena, among)
    return arena.edges_where(among, holds)
