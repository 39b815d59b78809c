"""How likely Random's edges are. Qualitative results depend only on which edges exist."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from symsynth.model.relations import Part


class Outcome(NamedTuple):
    """Edges of Random's with a positive weight: each has it, or with `shared` they divide it.

    Like any part of an arena, `part` may hold anything at vertices that are not Random's.
    """

    weight: Fraction
    part: Part
    shared: bool = False
    name: str = ""


class Chance:
    """An edge is taken in proportion to its weight, summed over the outcomes that have it.

    At a vertex where no outcome has an edge, all edges are equally likely; at any other, the
    outcomes have just the game's edges. They are built when first asked for, since most work
    never does.
    """

    def __init__(self, build: Callable[[], Iterable[Outcome]] = tuple) -> None:
        self._build = build

    @cached_property
    def outcomes(self) -> tuple[Outcome, ...]:
        return tuple(self._build())
