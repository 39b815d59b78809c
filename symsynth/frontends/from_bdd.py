"""Makes a game of the caller's own BDDs."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import combinations
from typing import Any

from symsynth.bdd import Function, adopt
from symsynth.errors import InputError
from symsynth.frontends.graph import PlainLanguage
from symsynth.model.arena import Arena, Owner
from symsynth.model.game import GameModel
from symsynth.model.notation import Notation
from symsynth.model.relations import Part
from symsynth.model.space import Space
from symsynth.model.variables import Cell, Variable


def adopt_game(
    raw: Any, twins: Mapping[str, str], owners: Mapping[Owner, Any], edges: Any, initial: Any
) -> GameModel:
    """Edges from or to a valuation that has no owner do not count."""
    manager = adopt(raw)
    bits = [*twins, *twins.values()]
    for bit in bits:
        if not manager.has(bit):
            raise InputError(f"the manager has no variable {bit!r}")
        if bits.count(bit) > 1:
            raise InputError(f"{bit!r} stands twice in the variables")

    def checked(function: Any, what: str, allowed: list[str]) -> Function:
        if not manager.owns(function):
            raise InputError(f"'{what}' must be a function of the given manager")
        if stray := manager.support(function) - set(allowed):
            raise InputError(f"'{what}' must not depend on {', '.join(sorted(stray))}")
        result: Function = function
        return result

    space = Space(manager, [Cell(Variable(b, boolean=True), b, (b,), (twins[b],)) for b in twins])
    owned = {
        owner: manager.false if own is None else checked(own, owner.name.lower(), list(twins))
        for owner, own in owners.items()
    }
    vertices = manager.any(owned.values())
    if vertices == manager.false:
        raise InputError("the game has no vertex: even, odd and random are all empty")
    relation = checked(edges, "edges", bits) & space.to_next(vertices)
    parts = {owner: [Part(space, relation & own, twins)] for owner, own in owned.items()}
    arena = Arena(space, owned, parts, Notation(space))
    for one, other in combinations(Owner, 2):
        if shared := arena.of(one) & arena.of(other):
            raise InputError(f"{arena.show(shared.pick())} has two owners, {one} and {other}")
    if stuck := arena.vertices - arena.set(space.over_next(relation, manager.true)):
        raise InputError(f"{arena.show(stuck.pick())} has no successor among the vertices")
    start = (
        None if initial is None else arena.set(checked(initial, "initial", list(twins)) & vertices)
    )
    if start is not None and not start:
        raise InputError("'initial' holds at no vertex")
    return GameModel("<bdd>", arena, PlainLanguage(space), start)
