"""How a game's vertices and edges are called in the user's terms."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from symsynth.errors import InputError
from symsynth.model.relations import Part
from symsynth.model.space import Space
from symsynth.model.variables import OutOfRangeError, Vertex, show_vertex

CHOICE_KEY = "@choice"


class Move(NamedTuple):
    """Named edges. A `detail` is a PRISM command that tells apart the choices of one action."""

    name: str
    part: Part
    detail: bool = False


class Notation:
    """In a PRISM game each choice is a helper vertex: its state, with some choice bit set.

    The user sees such a vertex as the state with the choice's name under `@choice`.
    `related` lists pairs of cells whose difference is worth printing.
    """

    def __init__(
        self,
        space: Space,
        moves: Sequence[Move] = (),
        related: Sequence[tuple[str, str]] = (),
        *,
        prism: bool = False,
    ) -> None:
        self.space = space
        self.moves = tuple(moves)
        self.related = tuple(related)
        self.prism = prism
        self._hidden = [name for name in space.variables if prism and name.startswith("@")]
        self.choice_bits = [bit for name in self._hidden for bit in space.cells_of[name][0].bits]
        self.choice_mask = sum(space.masks[bit] for bit in self.choice_bits)
        self._changed_masks: list[int] = []

    def vertex(self, space: Space, point: int) -> Vertex:
        vertex = space.decode(point)
        for name in self._hidden:
            del vertex[name]
        if point & self.choice_mask:
            vertex[CHOICE_KEY] = self.label(point & ~self.choice_mask, point)
        return vertex

    def show(self, space: Space, point: int) -> str:
        return show_vertex(self.vertex(space, point))

    def point(self, space: Space, vertex: Any) -> int:
        if not (self.prism and isinstance(vertex, Mapping) and CHOICE_KEY in vertex):
            return space.encode(vertex)
        state = space.encode({name: vertex[name] for name in vertex if name != CHOICE_KEY})
        return self.choice(state, str(vertex[CHOICE_KEY]))

    def choice(self, state: int, label: str) -> int:
        """The helper vertex of a named choice at a state."""
        space, manager = self.space, self.space.manager
        names = re.findall(r"[^\s(),]+", label)
        moves = [move for move in self.moves if move.name in names]
        choices = manager.all(move.part.post(space.singleton(state)) for move in moves)
        if not moves or len(moves) != len(names) or choices == manager.false:
            raise OutOfRangeError(f"there is no choice '{label}' at {self.show(space, state)}")
        if manager.count(choices, len(space.bits)) > 1:
            example = self.label(state, manager.pick(choices, space.masks))
            raise InputError(f"several choices are called '{label}'; name one, as in '{example}'")
        return manager.pick(choices, space.masks) & self.choice_mask | state

    def moves_of(self, source: int, target: int) -> Iterator[Move]:
        """The moves that have this edge."""
        space = self.space
        if not self._changed_masks:
            self._changed_masks = [
                sum(space.masks[bit] for bit in move.part.changed) for move in self.moves
            ]
        own_bits = (1 << len(space.bits)) - 1
        edge = space.edge(source & own_bits, target & own_bits)
        difference = (source ^ target) & own_bits
        for move, changed in zip(self.moves, self._changed_masks, strict=True):
            if not difference & ~changed and space.manager.holds(
                move.part.relation, space.edge_masks, edge
            ):
                yield move

    def label(self, source: int, target: int, skip: Collection[str] = ()) -> str | None:
        """The name of an edge, if it has one that is not in `skip`."""
        moves = (move for move in self.moves_of(source, target) if move.name not in skip)
        if not self.prism:
            return next((move.name for move in moves), None)
        return join_label(list(moves))

    def named(self, name: str) -> list[Move]:
        """The moves with this name; `repair` also finds `repair[3]`."""
        return [move for move in self.moves if name in (move.name, move.name.partition("[")[0])]


def join_label(moves: Sequence[Move]) -> str | None:
    actions = [move.name for move in moves if not move.detail]
    details = ", ".join(move.name for move in moves if move.detail)
    if not actions:
        return None
    return f"{actions[0]} ({details})" if details else actions[0]
