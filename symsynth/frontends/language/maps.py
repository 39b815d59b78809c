"""Finds out which variables are the coordinates on a map, from the way that it is looked up."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from symsynth.bdd import Function
from symsynth.bdd.vectors import Vector
from symsynth.frontends.language.tables import Contents
from symsynth.model.maps import Axis, Map
from symsynth.model.space import Space
from symsynth.model.variables import Cell

# A cell that is an index but for an offset, and 1 or -1 for the way that it counts.
_Coordinate = tuple[Cell, int]


class Lookups:
    """The indices at which maps are read, and the elements that an index which varies picks."""

    def __init__(self) -> None:
        self.indices: list[tuple[Contents, Vector, Vector]] = []
        self.picked: dict[tuple[Function, ...], tuple[Vector, Sequence[Cell]]] = {}

    def maps(self, space: Space) -> Iterator[Map]:
        """One for each table and pair of cells that are its indices, but for sign and offset."""
        known = self._coordinates(space) if self.indices else {}
        offsets: dict[tuple[Contents, _Coordinate, _Coordinate], set[tuple[int, int]]] = {}
        for contents, *indices in self.indices:
            rows, columns = (known.get(tuple(index.bits), []) for index in indices)
            for row, column in zip(rows, columns, strict=False):
                if row[0] != column[0]:
                    shift = indices[0].low - _low(row), indices[1].low - _low(column)
                    offsets.setdefault((contents, row, column), set()).add(shift)
        for (contents, row, column), own in offsets.items():
            down, across = _own_square(own, (row, column), contents.shape)
            if isinstance(lines := contents.data(), list):
                axes = Axis(row[0].name, row[1], down), Axis(column[0].name, column[1], across)
                yield Map(tuple(map(str, lines)), *axes)

    def _coordinates(self, space: Space) -> dict[tuple[Function, ...], list[_Coordinate]]:
        """By the bits of an index, which an offset leaves as they are."""
        numbers = [
            (space.vector(cell, primed=primed), [cell])
            for cell in space.cells
            if cell.variable.is_number and cell.bits
            for primed in (False, True)
        ]
        known = {}
        for vector, cells in (*numbers, *self.picked.values()):
            for sign, index in ((-1, -vector), (1, vector)):
                known[tuple(index.bits)] = [(cell, sign) for cell in cells]
        return known


def _low(coordinate: _Coordinate) -> int:
    cell, sign = coordinate
    return cell.variable.low if sign > 0 else -cell.variable.high


def _own_square(
    offsets: set[tuple[int, int]], coordinates: Sequence[_Coordinate], shape: Sequence[int]
) -> tuple[int, int]:
    """Moves look at the squares around an agent, and perhaps never at its own."""
    spans = [cell.variable.high - cell.variable.low + 1 for cell, _ in coordinates]
    if spans == list(shape):
        return -_low(coordinates[0]), -_low(coordinates[1])
    if (0, 0) in offsets:
        return 0, 0
    down, across = (int(sum(axis) / len(axis)) for axis in map(set, zip(*offsets, strict=True)))
    return down, across
