"""A row as one line of JSON, or of CSV."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, Protocol

from symsynth.base import json_text

Row = dict[str, Any]

# The columns of CSV after the constants, with their places in a row.
_COLUMNS = {
    "disabled": ["disabled"],
    "won": ["won"],
    "vertices": ["vertices"],
    "almost_sure": ["regions", "almost_sure"],
    "positive": ["regions", "positive"],
    "probability": ["probability", "value"],
    "lower": ["probability", "lower"],
    "upper": ["probability", "upper"],
    "result": ["result"],
    "template_survives": ["faults", "template_survives"],
    "lost": ["faults", "lost"],
    "sound": ["verification", "sound"],
    "seconds": ["seconds"],
    "error": ["error"],
    "sweep": ["sweep"],
}
_BETWEEN_MOVES = "; "


def lookup(row: Row, column: str) -> Any:
    """What a row has in a column of CSV, if anything."""
    value: Any = row
    for key in _COLUMNS[column]:
        value = value.get(key) if value else None
    return value


class Format(Protocol):
    header: str

    def line(self, row: Row) -> str: ...

    def read(self, line: str, is_first: bool) -> Row | None:
        """The row, or None for the header. Raises ValueError for anything else."""

    def is_torn(self, piece: str, is_first: bool) -> bool:
        """Whether this can be the start of a line that a sweep was writing."""


class JsonLines:
    header = ""

    def line(self, row: Row) -> str:
        return json.dumps(row) + "\n"

    def read(self, line: str, is_first: bool) -> Row | None:
        row = json_text.decode(line)
        kinds = {"sweep": str, "constants": dict, "disabled": list}
        if not isinstance(row, dict) or not all(isinstance(row.get(k), kinds[k]) for k in kinds):
            raise ValueError(line)
        return row

    def is_torn(self, piece: str, is_first: bool) -> bool:
        start = '{"sweep": '
        return piece.startswith(start) or start.startswith(piece)


class Csv:
    """The main columns. A constant that is called as one of them gets `const ` before its name."""

    def __init__(self, constants: Sequence[str]) -> None:
        self._places = {"const " * (n in _COLUMNS) + n: ["constants", n] for n in constants}
        self._places |= _COLUMNS
        self.header = _joined(list(map(_cell, self._places)))

    def line(self, row: Row) -> str:
        shown = row | {"disabled": _BETWEEN_MOVES.join(row["disabled"]) or None}
        if "error" in row:
            shown["error"] = row["error"].partition("\n")[0]
        values = [
            lookup(shown, title) if title in _COLUMNS else row["constants"][place[1]]
            for title, place in self._places.items()
        ]
        return _joined(list(map(_cell, values)))

    def read(self, line: str, is_first: bool) -> Row | None:
        try:
            values = list(map(_value, next(csv.reader([line]))))
        except csv.Error:
            raise ValueError(line) from None
        if is_first:
            if len(values) != len(self._places) or any(v not in values for v in self._places):
                raise ValueError(line)
            self._places = {title: self._places[title] for title in values}
            return None
        row: Row = {"constants": {}, "won": None}
        for (*outer, key), value in zip(self._places.values(), values, strict=True):
            if value is not None:
                (row.setdefault(outer[0], {}) if outer else row)[key] = value
        moves = str(row.get("disabled", "")).split(_BETWEEN_MOVES)
        return row | {"disabled": list(filter(None, moves))}

    def is_torn(self, piece: str, is_first: bool) -> bool:
        return not is_first or self.header.startswith(piece)


def _joined(cells: list[str]) -> str:
    csv.writer(line := io.StringIO(), lineterminator="\n").writerow(cells)
    return line.getvalue()


def _cell(value: object) -> str:
    """An apostrophe marks text that a spreadsheet would take for a formula, a number or a date."""
    if value is None:
        return ""
    if not isinstance(value, str) or not value.isprintable():
        return json.dumps(value)
    return value if value[:1].isalpha() and _value(value) == value else f"'{value}"


def _value(cell: str) -> Any:
    if cell.startswith("'"):
        return cell[1:]
    with suppress(ValueError, RecursionError):
        return json_text.decode(cell) if cell else None
    return cell
