"""Temporal formulas over sets of vertices."""

from __future__ import annotations

from typing import NamedTuple

from symsynth.bdd import Function


class Window(NamedTuple):
    """In ticks, both ends included. `high` is None where there is no deadline."""

    low: int = 0
    high: int | None = None


class Formula(NamedTuple):
    """`op` is one of atom, step, not, and, or, X, F, G, U, W and R. An atom has `holds`.

    A step has atoms in pairs. The first of just one pair holds now, and its second must hold next.
    """

    op: str
    args: tuple[Formula, ...] = ()
    window: Window = Window()
    holds: Function | None = None
    text: str = ""
    doubt: Function | None = None

    def where(self, positive: bool) -> Function:
        """Where an atom surely holds, or surely fails. On a cell in `doubt` it does neither."""
        assert self.holds is not None
        fails = ~self.holds if self.doubt is None else ~self.holds & ~self.doubt
        return self.holds if positive else fails
