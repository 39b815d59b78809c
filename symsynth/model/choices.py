"""Moves whose outcome is up to chance, or to Odd."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from symsynth.bdd import Function
from symsynth.model.space import Space

# The hidden variables of the game language. Only a game with reals has the last two.
MOVE, OUTCOME, NOISE_PREFIX, OUTSIDE = "@move", "@outcome", "@noise:", "@outside"


class Choices:
    """Such a move leads to a *helper* vertex, whose edges are the outcomes.

    An outcome of chance may lead to a second helper, where Odd replies. His reply may lead to a
    third, which stands for a real that is `outside` its range.

    A helper is the vertex that the move starts from, with the hidden `variables` not all zero. The
    other vertices are the *states*, and only those are ever counted or shown.
    """

    def __init__(self, space: Space, variables: Sequence[str] = ()) -> None:
        self._manager = space.manager
        self.variables = tuple(variables)
        self.bits = [bit for name in variables for bit in space.cells_of[name][0].bits]
        self._mask = sum(space.masks[bit] for bit in self.bits)
        later = (name for name in variables if name.startswith((OUTCOME, NOISE_PREFIX, OUTSIDE)))
        self.later_bits = [bit for name in later for bit in space.cells_of[name][0].bits]
        self._later_mask = sum(space.masks[bit] for bit in self.later_bits)
        flags = space.cells_of[OUTSIDE][0].bits if OUTSIDE in variables else ()
        self.outside = self._manager.any(map(self._manager.var, flags))
        self._outside_mask = sum(space.masks[bit] for bit in flags)

    def __bool__(self) -> bool:
        return bool(self.bits)

    @cached_property
    def none(self) -> Function:
        """Holds at states, and not at helpers."""
        return self._manager.cube(dict.fromkeys(self.bits, False))

    def is_helper(self, point: int) -> bool:
        return bool(point & self._mask)

    def is_outside(self, point: int) -> bool:
        return bool(point & self._outside_mask)

    def first_of(self, helper: int) -> int:
        """The helper that a player's move leads to, on the way to this one."""
        return helper & ~self._later_mask

    def state_of(self, point: int) -> int:
        return point & ~self._mask

    def with_helpers(self, vertices: Function) -> Function:
        """The states of a set, each with all its helpers."""
        return self._manager.exists(self.bits, vertices & self.none)
