"""A condition on a step, over current and next values, as a formula over vertices alone.

    R(s, s')  =  C₁ & X N₁ | … | Cₙ & X Nₙ

The classes Cᵢ part the vertices by the cofactor Nᵢ = R(s, ·) that they leave of R. So a monitor
remembers no more of a vertex than what the next one has to be.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from symsynth.base import limits
from symsynth.bdd import Function
from symsynth.expressions.syntax import Node
from symsynth.model.arena import Arena
from symsynth.model.formulas import Formula

_SHOWN_WIDTH = 60


def step_formula(arena: Arena, relation: Function, text: str, node: Node) -> Formula:
    """`relation` is `node` compiled, and `text` the same spelled."""
    cases = list(islice(_cofactors(arena, relation), limits.STEP_CASES + 1))
    if len(cases) > limits.STEP_CASES:
        error = node.too_large(f"{text} has to remember more than {limits.STEP_CASES:,} cases")
        hint = "compare fewer variables at a time, or make it part of a move's effect"
        raise type(error)(f"{error.message}\nhint: {hint}", error.place)
    atoms = []
    for now, then in cases:
        words = (arena.states & arena.set(then)).predicate(_SHOWN_WIDTH)
        atoms += [Formula("atom", holds=now), Formula("atom", holds=then, text=words)]
    return Formula("step", tuple(atoms), text=text)


def _cofactors(arena: Arena, relation: Function) -> Iterator[tuple[Function, Function]]:
    """Each Cᵢ with its Nᵢ, both over current values."""
    manager, space = arena.manager, arena.space
    read = manager.support(relation)
    vertices = arena.vertex_bdd & arena.read
    left = manager.exists([bit for bit in space.bits if bit not in read], vertices)
    later = manager.exists([bit for bit in space.bits if space.twin[bit] not in read], vertices)
    later = space.to_next(later)
    while left != manager.false:
        then = space.over_current(space.singleton(manager.pick(left, space.masks)), relation)
        now = left & ~space.over_next(manager.iff(relation, ~then), later)
        yield now, space.to_current(then)
        left &= ~now
