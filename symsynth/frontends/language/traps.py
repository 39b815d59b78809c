"""Finds two natural slips that hand Even a game: an input that is stuck, and one that Even sets."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence

from symsynth.bdd import Function
from symsynth.expressions.syntax import Node
from symsynth.model.notation import Notation
from symsynth.model.relations import Part
from symsynth.model.space import Space
from symsynth.model.variables import Cell

# In nodes times cells or bits: what a search may cost. Past it, only the text is gone by.
_EFFORT = 1_000_000
# Even's only move is evidently where it chooses, unless it has more edges than a king and staying.
_EDGES_OF_AN_ONLY_MOVE = 9
_SHOWN = 3


def stuck_variables(
    space: Space, states: Function, steps: Sequence[Part], names: Mapping[str, Node]
) -> Iterator[tuple[Node, str]]:
    """Those with an element that has one value in all the states, each with a warning."""
    manager, changed = space.manager, frozenset[str]().union(*(step.changed for step in steps))
    cells = [cell for cell in space.cells if cell.bits and cell.variable.name in names]
    if len(cells) * manager.size(states) > _EFFORT:
        cells = [cell for cell in cells if changed.isdisjoint(cell.bits)]
    point, stuck = manager.pick(states, space.masks), dict[str, list[str]]()
    for cell in cells:
        value = manager.cube({bit: bool(point & space.masks[bit]) for bit in cell.bits})
        if states & ~value == manager.false and not _is_hemmed_in(cell, steps):
            stuck.setdefault(cell.variable.name, []).append(cell.name)
    for name, own in stuck.items():
        own = [name] if len(own) == len(space.cells_of[name]) else own
        listed = ", ".join(f"'{each}'" for each in own[:_SHOWN]) + ", …" * (len(own) > _SHOWN)
        message = f"warning: no move can change {listed}, so it stays as 'init' sets it"
        yield names[name], f"{message}; if it is an input, give a move of Odd's {own[0]}' = any"


def _is_hemmed_in(cell: Cell, steps: Sequence[Part]) -> bool:
    """Whether a number could change from elsewhere, as the row of an agent in one corridor."""
    return cell.variable.is_number and any(
        step.relation & ~step.space.frame(cell.bits) != step.space.manager.false
        for step in steps
        if step.changed.issuperset(cell.bits)
    )


def is_constraint(effect: Node) -> bool:
    """Whether it may do more than to set next values to what the current ones say.

    To list the successors by number, as in a graph, does not count.
    """
    if effect.op == "member":
        return any(arg.op != "literal" for arg in effect.args[1:])
    if effect.op == "and":
        return any(map(is_constraint, effect.args))
    if effect.op == "compare" and effect.value == "==":
        sides = effect.args, effect.args[::-1]
        return not any(_is_next(one) and not _has_next(other) for one, other in sides)
    return effect.op != "literal" and not _is_next(effect.args[0] if effect.op == "not" else effect)


def _is_next(node: Node) -> bool:
    return node.op == "next" or (node.op == "tuple" and all(map(_is_next, node.args)))


def _has_next(node: Node) -> bool:
    return any(each.op in ("next", "later") for each in node.walk())


def open_choices(
    constraints: Mapping[Node, Sequence[Part]],
    states: Function,
    free: Collection[str],
    is_only_move: bool,
    notation: Notation,
) -> Iterator[tuple[Node, str]]:
    """Even's moves that leave it several values of a variable, each with a note.

    A boolean is an evident choice, and so are the `free` bits, which are given `any` somewhere.
    """
    space, effort = notation.space, _EFFORT
    for move, steps in constraints.items():
        for step, cell in ((each, cell) for each in steps for cell in _set_by(each, free)):
            if (effort := effort - step.size * len(cell.bits) - len(space.cells)) < 0:
                return
            if (point := _branching_at(step, cell, states)) is None:
                continue
            count = space.manager.count(step.post(space.singleton(point)), len(space.bits))
            if count > (_EDGES_OF_AN_ONLY_MOVE if is_only_move else 1):
                yield move, _note(move.value, cell.name, count, notation.show(space, point))
                break


def _note(move: str, cell: str, count: int, vertex: str) -> str:
    return (
        f"note: the move '{move}' has {count:,} edges at {vertex:.80}, and Even picks among them; "
        f"if '{cell}' is up to the environment, write {move}: odd {{ … }}; "
        f"if it is Even's to choose, add {cell}' = any"
    )


def _set_by(step: Part, free: Collection[str]) -> Iterator[Cell]:
    for cell in step.space.cells:
        is_set = cell.bits and cell.bits[0] in step.changed and not cell.variable.boolean
        if is_set and cell.next_bits[0] not in free:
            yield cell


def _branching_at(step: Part, cell: Cell, states: Function) -> int | None:
    """A state, if there is one, from which a step gives a cell several values."""
    space, manager = step.space, step.space.manager
    others = [space.twin[bit] for bit in step.changed.difference(cell.bits)]
    where = states & Part(space, manager.exists(others, step.relation), cell.bits).branching
    return manager.pick(where, space.masks) if where != manager.false else None
