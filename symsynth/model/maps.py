"""A map that a game looks up: rows of characters, and the variables that say where on it."""

from __future__ import annotations

import re
from typing import NamedTuple


class Axis(NamedTuple):
    """A row or a column has the number `sign * value + offset`, for the value of a cell."""

    cell: str
    sign: int = 1
    offset: int = 0

    def value(self, number: int) -> int:
        """That of the cell, at a row or column."""
        return (number - self.offset) * self.sign

    def __str__(self) -> str:
        return f"{'-' * (self.sign < 0)}{self.cell}{f'{self.offset:+}' * bool(self.offset)}"

    @classmethod
    def parse(cls, text: str) -> Axis:
        """The inverse of `str`."""
        match = re.fullmatch(r"(-?)(.*?)([-+][0-9]{1,99})?", text, re.DOTALL)
        assert match
        return cls(match[2], -1 if match[1] else 1, int(match[3] or 0))


class Map(NamedTuple):
    """The first of the `rows` is at the top."""

    rows: tuple[str, ...]
    row: Axis
    column: Axis
