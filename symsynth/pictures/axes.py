"""The values that an axis of a picture shows."""

from __future__ import annotations

import math

from symsynth.model.sets import VertexSet
from symsynth.model.variables import Cell

_SEARCHED = 4096


def codes_of(cell: Cell, vertices: VertexSet) -> range:
    """All its codes, or if it goes in steps, as a speed that is always even, just those."""
    span = cell.variable.high - cell.variable.low + 1
    if not cell.variable.is_integer or span > _SEARCHED:
        return range(span)
    vector = vertices.arena.space.vector(cell)
    first, *others = (value - vector.low for value, _ in vector.cases(vertices.bdd))
    stride = math.gcd(*(code - first for code in others)) if others[1:] else 1
    return range(first % stride, span, stride)
