"""Picks one of many entries by indices that vary, in time about linear in their number."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import count
from typing import TypeVar

from symsynth.bdd import Function, Manager
from symsynth.bdd.vectors import Vector

T = TypeVar("T")


def positions(shape: Sequence[int], indices: Sequence[Vector]) -> list[int]:
    """Where, row by row, the entries are that lie within the bounds of the indices."""
    found = [0]
    for size, index in zip(shape, indices, strict=True):
        found = [row * size + at for row in found for at in range(index.low, index.high + 1)]
    return found


def multiplex(
    codes: list[int],
    values: Sequence[T],
    indices: Sequence[Vector],
    select: Callable[[Function, T, T], T],
) -> T:
    """`codes` has a position in `values` for each entry within the bounds of the indices.

    Each bit of an index halves the entries. Equal pairs, which a map is full of, are joined once.
    """
    for index in reversed(indices):
        size = index.high - index.low + 1
        rows = [codes[at : at + size] for at in range(0, len(codes), size)]
        for bit in index.bits:
            pairs: dict[tuple[int, int], int] = defaultdict(count().__next__)
            rows = [
                [pairs[pair] for pair in zip(row[::2], row[1::2] + row[-1:], strict=False)]
                for row in rows
            ]
            values = [
                values[zero] if zero == one else select(bit, values[one], values[zero])
                for zero, one in pairs
            ]
        codes = [row[0] for row in rows]
    return values[codes[0]]


def integer_lookup(
    manager: Manager, codes: list[int], numbers: Sequence[int], indices: Sequence[Vector]
) -> Vector:
    low, high = min(numbers), max(numbers)
    places = range((high - low).bit_length())
    digits = [[manager.constant(bool(n - low >> place & 1)) for place in places] for n in numbers]

    def select(bit: Function, ones: list[Function], zeros: list[Function]) -> list[Function]:
        return [manager.ite(bit, one, zero) for one, zero in zip(ones, zeros, strict=True)]

    return Vector(manager, multiplex(codes, digits, indices, select), low, high)
