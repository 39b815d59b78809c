"""Turns a move's effect into edges: what it does not mention keeps its value."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from symsynth.bdd import Function, Manager
from symsynth.expressions.evaluator import Compiled, Flaw, Mention
from symsynth.expressions.syntax import Node
from symsynth.frontends.language.expressions import GameEvaluator
from symsynth.model.relations import Part
from symsynth.model.variables import Cell

# For each cell whose next value is mentioned, the vertices at which it is.
Pointed = dict[Cell, Function]

BLOCK = 128


def effect_parts(
    evaluator: GameEvaluator,
    effect: Compiled,
    own: Node,
    guard: Function,
    restriction: Function | None,
) -> tuple[list[Part], list[Flaw]]:
    """`own` is the effect as written, and `restriction` the game's `vertices`."""
    space, manager = evaluator.space, evaluator.manager
    assert space
    holds, pointed = evaluator.as_condition(effect.value, own), _pointed(effect.mentions)
    parts, flaws = [], []
    for where, cells in _blocks(manager, pointed):
        changed = [bit for cell in cells for bit in cell.bits]
        unread = [bit for cell in pointed if cell not in cells for bit in cell.next_bits]
        narrowed = manager.product(unread)
        possible = guard & where & space.in_range(cells, primed=True)
        if restriction is not None:
            possible &= manager.renaming({bit: space.twin[bit] for bit in changed})(restriction)
        others_stay = manager.all(
            here | space.frame(cell.bits) for cell, here in cells.items() if here != manager.true
        )
        for flaw in effect.flaws:
            flawed = Part(space, narrowed(flaw.where, possible) & others_stay, changed)
            flaws.append(flaw._replace(where=flawed.sources))
        parts.append(Part(space, narrowed(holds, possible) & others_stay, changed))
    return parts, flaws


def _pointed(mentions: Sequence[Mention]) -> Pointed:
    pointed: Pointed = {}
    for cell, where, _ in mentions:
        pointed[cell] = pointed[cell] | where if cell in pointed else where
    return pointed


def _blocks(manager: Manager, pointed: Pointed) -> Iterator[tuple[Function, Pointed]]:
    """Cases that each point into one stretch of an array, or else just the one case.

    That all elements but one keep their values takes nodes quadratic in their number.
    """
    always = {cell: where for cell, where in pointed.items() if where == manager.true}
    varying = [cell for cell in pointed if cell not in always]
    blocks, taken = [], manager.false
    for start in range(0, len(varying) if len(varying) > BLOCK else 0, BLOCK):
        cells = {cell: pointed[cell] for cell in varying[start : start + BLOCK]}
        where = manager.any(cells.values())
        if where & taken != manager.false:
            yield manager.true, pointed
            return
        blocks.append((where, always | cells))
        taken |= where
    yield from blocks
    yield ~taken, always if blocks else pointed
