"""A sweep's file, as lines of JSON or as CSV: read however it was saved, and written one way."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, zip_longest
from typing import Any, NamedTuple, Protocol

from symsynth.base import files, json_text
from symsynth.sweeps.rows import ANSWER, COLUMNS, COUNT, NUMBER, PROBABILITY, CellError, Row, lookup

_BETWEEN_MOVES = "; "
_DELIMITERS = ",;\t|"
_LINES_ABOVE_HEADER = 20
_NO_SWEEP = "is not the file of a sweep"
_OTHER_SWEEP = (
    "holds rows of another sweep, whose game, objectives, options or names of constants differ"
)
# By decimal sign.
_NUMBERS = {
    s: re.compile(rf"([-+]?(?:0|[1-9]\d*))(?:[{s}](\d*))?([eE][-+]?\d+)?", re.ASCII) for s in ".,"
}


class Entry(NamedTuple):
    """A row of a file, or what else stands there, with its text as a sweep writes it."""

    line: int
    text: str
    row: Row | None = None


class ForeignError(Exception):
    """The file is not this sweep's. The text says so, after its name."""


class Format(Protocol):
    header: str

    def line(self, row: Row) -> str: ...

    def read(self, text: str) -> Iterator[Entry]:
        """Leaves out a last line that a sweep may not have finished."""


class JsonLines:
    header = ""

    def __init__(self, fingerprint: str) -> None:
        self._fingerprint = fingerprint

    def line(self, row: Row) -> str:
        return json.dumps(row) + "\n"

    def read(self, text: str) -> Iterator[Entry]:
        start, kinds = '{"sweep": ', {"sweep": str, "constants": dict, "disabled": list}
        is_ours = False
        for number, line in enumerate(io.StringIO(text, newline=None), 1):
            row = None
            with suppress(ValueError, RecursionError):
                row = json_text.decode(line)
            if isinstance(row, dict) and all(isinstance(row.get(k), kinds[k]) for k in kinds):
                if not (is_ours := row["sweep"] == self._fingerprint):
                    raise ForeignError(_OTHER_SWEEP)
                yield Entry(number, line.strip() + "\n", row)
            elif line.strip() and (line.endswith("\n") or not start.startswith(line[: len(start)])):
                if not is_ours:
                    raise ForeignError(_NO_SWEEP)
                raise CellError(number, None, "this is no row")


class Csv:
    """The main columns. A constant that is called as one of them gets `const ` before its name.

    A file keeps its order of columns, and columns and lines of the user's own.
    """

    def __init__(self, constants: Sequence[str], fingerprint: str) -> None:
        self._constants = {"const " * (name in COLUMNS) + name: name for name in constants}
        self._titles = [*self._constants, *COLUMNS]
        self._fingerprint = fingerprint
        self.header = _joined(self._titles)

    def line(self, row: Row, others: Sequence[str] = ()) -> str:
        """`others` has the cells for the user's own columns, in their places."""
        shown = row | {"disabled": _BETWEEN_MOVES.join(row["disabled"]) or None}
        if "error" in row:
            shown["error"] = row["error"].partition("\n")[0]
        cells = [*others, *[""] * (len(self._titles) - len(others))]
        for place, title in enumerate(self._titles):
            if title in COLUMNS:
                cells[place] = _cell(lookup(shown, title))
            elif title in self._constants:
                cells[place] = _cell(row["constants"][self._constants[title]])
        return _joined(cells)

    def read(self, text: str) -> Iterator[Entry]:
        if _is_start_of(self.header, text):
            return
        text = re.sub(r'\A"?sep=."?(?=[\r\n])', "", text)
        records = _records(text, self._delimiter(text))
        for number, cells in records:
            if "sweep" in (titles := self._as_titles(cells)):
                break
            yield Entry(number, _joined(cells))
        body = list(records)
        if body and not text.endswith(("\n", "\r")) and self._is_torn(titles, body[-1][1]):
            del body[-1]
        named = [dict(zip_longest(titles, map(_plain, cells), fillvalue="")) for _, cells in body]
        sweeps = {cells["sweep"] for cells in named} - {""}
        if sweeps and self._fingerprint not in sweeps:
            raise ForeignError(_OTHER_SWEEP)
        self._adopt(number, titles)
        yield Entry(number, _joined(self._titles))
        decimal = "," if any("," in cells["seconds"] for cells in named) else "."
        for (line, cells), by_title in zip(body, named, strict=True):
            row = self._row(line, by_title, decimal)
            yield Entry(line, self.line(row, cells) if row else _joined(cells), row)

    def _delimiter(self, text: str) -> str:
        for delimiter in _DELIMITERS:
            with suppress(CellError):
                head = islice(_records(text, delimiter), _LINES_ABOVE_HEADER)
                if any("sweep" in self._as_titles(cells) and cells[1:] for _, cells in head):
                    return delimiter
        raise ForeignError(_NO_SWEEP)

    def _as_titles(self, cells: list[str]) -> list[str]:
        """Ours are found in any letter case."""
        ours = {title.lower(): title for title in self._titles}
        titles = (cell.strip().removeprefix("'") for cell in cells)
        return [each if each in self._titles else ours.get(each.lower(), each) for each in titles]

    def _is_torn(self, titles: list[str], cells: list[str]) -> bool:
        """For a line with no end. An editor leaves such a line too, but with all its cells."""
        if len(cells) < len(titles):
            return True
        last = cells[-1].strip()
        if titles[-1] == "sweep":
            return _is_start_of(self._fingerprint, last)
        return titles[-1] in self._titles and last.lower() not in ("", "true", "false")

    def _adopt(self, line: int, titles: list[str]) -> None:
        for title in self._titles:
            if titles.count(title) > 1:
                raise CellError(line, title, "two columns have this title")
            if title not in titles and not (title in COLUMNS and COLUMNS[title].optional):
                raise CellError(line, title, "the header lacks this column")
        self._titles = titles

    def _row(self, line: int, cells: dict[str, str], decimal: str) -> Row | None:
        """None for a line with nothing in our columns."""
        if not any(cells.get(title) for title in (*self._constants, *COLUMNS)):
            return None
        if (sweep := cells["sweep"]) != self._fingerprint:
            raise CellError(line, "sweep", f"expected {self._fingerprint}, not {sweep!r:.60}")
        row: Row = {"constants": {}, "won": None}
        for title, name in self._constants.items():
            value = row["constants"][name] = _value(cell := cells[title], decimal)
            if value is None or (value == cell and re.fullmatch(r"[-+]?\d[\d.,\s]*", cell)):
                raise CellError(line, title, f"expected the value of a constant, not {cell!r:.60}")
        for title, (place, kind, *_) in COLUMNS.items():
            if (value := _value(cell := cells.get(title, ""), decimal)) is None:
                continue
            if kind is COUNT and type(value) is int and "e" in cell.lower():
                raise CellError(line, title, f"the count has been rounded to {cell:.60}")
            if kind in (NUMBER, PROBABILITY, ANSWER) and type(value) is int and abs(value) < 1e300:
                value = float(value)
            (row.setdefault(place[0], {}) if place[1:] else row)[place[-1]] = value
        if "error" in row:
            row["error"] = str(row["error"])
        moves = str(row.get("disabled", "")).split(_BETWEEN_MOVES.strip())
        return row | {"disabled": list(filter(None, map(str.strip, moves)))}


def _is_start_of(whole: str, piece: str) -> bool:
    return whole.startswith(piece) and whole != piece


def _plain(cell: str) -> str:
    return (
        cell.strip()
        if cell.isascii()
        else files.decode(cell.encode(errors="surrogateescape"), "a cell").strip()
    )


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The cells of each line that is not blank, with its number."""
    lines = list(io.StringIO(text, newline=""))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 1
    try:
        for cells in reader:
            if any(map(str.strip, cells)):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        if number < len(lines) or text.endswith(("\n", "\r")):
            raise CellError(number, None, f"its quotes are not those of CSV ({error})") from None


def _joined(cells: Sequence[str]) -> str:
    csv.writer(line := io.StringIO(), lineterminator="\n").writerow(cells)
    return line.getvalue()


def _cell(value: object) -> str:
    """An apostrophe marks text that a spreadsheet would take for a formula, a number or a date."""
    if value is None:
        return ""
    if not isinstance(value, str) or not value.isprintable() or value != value.rstrip():
        return json.dumps(value)
    return value if value[:1].isalpha() and _value(value) == value else f"'{value}"


def _value(cell: str, decimal: str = ".") -> Any:
    """A whole number is an integer, however it is spelled."""
    if cell.startswith("'"):
        return cell[1:]
    if cell.lower() in ("true", "false"):
        return cell.lower() == "true"
    with suppress(ValueError, RecursionError):
        if number := _NUMBERS[decimal].fullmatch(cell):
            whole, fraction, exponent = number.groups("")
            if not fraction.strip("0") and not exponent:
                return int(whole)
            value = float(f"{whole}.{fraction}{exponent}")
            return int(value) if value.is_integer() else value
        if cell.startswith(("[", '"')) or cell == "null":
            return json_text.decode(cell)
    return cell or None
