"""Moves whose outcome is up to chance."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from symsynth.bdd import Function
from symsynth.model.space import Space


class Choices:
    """Such a move leads to a *helper* vertex of Random's, whose edges are the outcomes.

    A helper is the vertex that the move starts from, with the hidden `variables` not all zero. The
    other vertices are the *states*, and only those are ever counted or shown.
    """

    def __init__(self, space: Space, variables: Sequence[str] = ()) -> None:
        self._manager = space.manager
        self.variables = tuple(variables)
        self.bits = [bit for name in variables for bit in space.cells_of[name][0].bits]
        self._mask = sum(space.masks[bit] for bit in self.bits)

    def __bool__(self) -> bool:
        return bool(self.bits)

    @cached_property
    def none(self) -> Function:
        """Holds at states, and not at helpers."""
        return self._manager.cube(dict.fromkeys(self.bits, False))

    def is_helper(self, point: int) -> bool:
        return bool(point & self._mask)

    def state_of(self, point: int) -> int:
        return point & ~self._mask

    def with_helpers(self, vertices: Function) -> Function:
        """The states of a set, each with all its helpers."""
        return self._manager.exists(self.bits, vertices & self.none)
