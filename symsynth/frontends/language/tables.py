"""Constant tables: what they hold, how they are checked, and how they are shown."""

from __future__ import annotations

import hashlib
import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from symsynth.base import limits
from symsynth.errors import InputError, LimitError, Place

_SHOWN_ENTRIES = 16
_SHOWN_WIDTH = 48
_SPACE = re.compile(r"[^\S\t\n]")


class Symbol(NamedTuple):
    """A value of an enumeration."""

    name: str


# A constant as plain Python. A string is a row of characters, and an entry is one character.
Entry = bool | int | Fraction | Symbol | str
Data = Entry | list["Data"]
Path = tuple[int, ...]

NUMBERS, BOOLEANS, SYMBOLS, CHARACTERS = "numbers", "booleans", "enumeration values", "characters"
_KINDS = {int: NUMBERS, Fraction: NUMBERS, bool: BOOLEANS, Symbol: SYMBOLS, str: CHARACTERS}


@dataclass(frozen=True, eq=False)
class Contents:
    """Row by row, each entry as its position in `palette`, which holds the distinct ones."""

    shape: tuple[int, ...]
    kind: str
    palette: tuple[Entry, ...]
    codes: list[int]

    @classmethod
    def of(cls, data: Data, place_of: Callable[[Path], Place]) -> Contents:
        """`place_of` finds the row or entry that some indices lead to, for an error."""
        shape: list[int] = []

        def blame(position: int, problem: str) -> InputError:
            path = _path(position, shape)
            shown = "".join(f"[{index}]" for index in path), "[0]" * len(path)
            return InputError(problem.format(*shown), place_of(path))

        layer = [data]
        while layer and isinstance(first := layer[0], list | str):
            rows = [row for row in layer if isinstance(row, list | str)]
            for position, row in enumerate(layer):
                if _form(row) != _form(first):
                    ragged = f"{{}} is {_form(row)}, but {{}} is {_form(first)}"
                    raise blame(position, f"this table is ragged: {ragged}")
            if len(rows) * len(first) > limits.TABLE_ENTRIES or len(shape) >= limits.NESTING:
                raise too_large_a_table(place_of(()))
            shape.append(len(first))
            layer = [entry for row in rows for entry in row]
            if isinstance(first, str):
                return cls._numbered(shape, CHARACTERS, layer)
        kind = _KINDS[type(layer[0])] if layer else NUMBERS
        for position, entry in enumerate(layer):
            if (other := _KINDS.get(type(entry), "rows")) != kind:
                mixed = f"{kind} with {'strings' if other == CHARACTERS else other}"
                raise blame(position, f"this table mixes {mixed}, at {{}}")
        return cls._numbered(shape, kind, layer)

    @classmethod
    def _numbered(cls, shape: list[int], kind: str, entries: list[Data]) -> Contents:
        numbers = {entry: number for number, entry in enumerate(dict.fromkeys(entries))}
        palette = tuple(entry for entry in numbers if not isinstance(entry, list))
        return cls(tuple(shape), kind, palette, [numbers[entry] for entry in entries])

    def data(self, start: int = 0, depth: int = 0) -> Data:
        """The part at some depth that begins with the entry at `start`."""
        count = math.prod(self.shape[depth:])
        if not count:
            return "" if self.kind == CHARACTERS else []
        rows: list[Data] = [self.palette[code] for code in self.codes[start : start + count]]
        for level, size in enumerate(reversed(self.shape[depth:])):
            cut = [rows[at : at + size] for at in range(0, len(rows), size)]
            is_text = self.kind == CHARACTERS and not level
            rows = ["".join(map(str, row)) if is_text else row for row in cut]
        return rows[0]

    def __str__(self) -> str:
        """Short, and different for different contents."""
        text = show_data(self.data())
        if len(self.codes) <= _SHOWN_ENTRIES and len(text) <= _SHOWN_WIDTH and text.isprintable():
            return text
        digest = hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()[:12]
        return f"{' x '.join(map(str, self.shape))} {self.kind} (digest {digest})"


def too_large_a_table(place: Place | None = None) -> LimitError:
    most = f"{limits.TABLE_ENTRIES:,} entries and {limits.NESTING:,} dimensions"
    return LimitError(f"a table has at most {most}, which is the limit", place)


def _form(data: Data) -> str:
    if isinstance(data, str):
        return f"a string of {len(data)} character{'s' * (len(data) != 1)}"
    return f"a row of {len(data)}" if isinstance(data, list) else "no row"


def _path(position: int, shape: list[int]) -> Path:
    path = []
    for size in reversed(shape):
        position, index = divmod(position, size)
        path.append(index)
    return tuple(reversed(path))


def plain_characters(text: str) -> str:
    """What looks like one letter, or like a space, is one."""
    return text if text.isascii() else _SPACE.sub(" ", unicodedata.normalize("NFC", text))


def show_data(data: Data) -> str:
    if isinstance(data, list):
        return "[" + ", ".join(map(show_data, data)) + "]"
    if isinstance(data, Symbol):
        return data.name
    if isinstance(data, Fraction):
        decimal = Decimal(data.numerator) / data.denominator
        return f"{decimal:f}" if decimal == data else str(data)
    return f'"{data}"' if isinstance(data, str) else str(data).lower()
