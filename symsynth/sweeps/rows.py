"""What a row holds: its columns, and the check of rows that a person may have edited."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from enum import Enum, auto
from typing import Any, NamedTuple

Row = dict[str, Any]


class Kind(NamedTuple):
    words: str
    fits: Callable[[Any], bool]


TRUTH = Kind("true or false", lambda value: isinstance(value, bool))
COUNT = Kind("an exact count", lambda value: type(value) is int and value >= 0)
NUMBER = Kind("a number", lambda value: type(value) in (int, float) or value in ("inf", "-inf"))
PROBABILITY = Kind("a probability", lambda value: type(value) in (int, float) and 0 <= value <= 1)
ANSWER = Kind(
    "a number, true or false",
    lambda value: isinstance(value, bool | list) or NUMBER.fits(value),
)
TEXT = Kind("a text", lambda value: isinstance(value, str))
TEXTS = Kind("a list of texts", lambda value: all(map(TEXT.fits, value)))


class Filled(Enum):
    """Which of a sweep's rows with no error have something in a column."""

    ALL = auto()
    ALL_OR_NONE = auto()
    WITH_FAULTS = auto()
    ANY = auto()


class Column(NamedTuple):
    """`place` is the path to its value in a row. A file may lack an `optional` column."""

    place: tuple[str, ...]
    kind: Kind
    filled: Filled = Filled.ALL_OR_NONE
    optional: bool = False


# Those of CSV, after the constants. A new one is optional and comes last, for older files' sake.
COLUMNS = {
    "disabled": Column(("disabled",), TEXTS, Filled.WITH_FAULTS),
    "won": Column(("won",), TRUTH),
    "vertices": Column(("vertices",), COUNT, Filled.ALL),
    "almost_sure": Column(("regions", "almost_sure"), COUNT, Filled.ALL),
    "positive": Column(("regions", "positive"), COUNT),
    "probability": Column(("probability", "value"), PROBABILITY),
    "lower": Column(("probability", "lower"), PROBABILITY),
    "upper": Column(("probability", "upper"), PROBABILITY),
    "result": Column(("result",), ANSWER, Filled.ANY),
    "template_survives": Column(("faults", "template_survives"), TRUTH, Filled.WITH_FAULTS),
    "lost": Column(("faults", "lost"), COUNT, Filled.WITH_FAULTS),
    "sound": Column(("verification", "sound"), TRUTH, Filled.ANY),
    "seconds": Column(("seconds",), NUMBER, Filled.ALL),
    "error": Column(("error",), TEXT, Filled.ANY),
    "sweep": Column(("sweep",), TEXT, Filled.ALL),
    "harmless": Column(("faults", "harmless"), TRUTH, Filled.ANY, optional=True),
    "cost": Column(("cost", "value"), NUMBER, Filled.ANY, optional=True),
    "risk_met": Column(("risk", "met"), TRUTH, Filled.ANY, optional=True),
}


class CellError(Exception):
    """A row of a file cannot be read. With no column, it is the line as a whole."""

    def __init__(self, line: int, column: str | None, problem: str) -> None:
        super().__init__(f"line {line}" + f", column '{column}'" * bool(column) + f": {problem}")


def lookup(row: Row, column: str) -> Any:
    """What a row has in a column, if anything."""
    value: Any = row
    for key in COLUMNS[column].place:
        value = value.get(key) if isinstance(value, dict) else None
    return None if value == [] else value


def check(rows: Mapping[int, Row]) -> None:
    """Refuses a value of the wrong kind, and a gap. The rows are given by their lines."""
    filled = {
        line: {title for title in COLUMNS if lookup(row, title) is not None}
        for line, row in rows.items()
    }
    somewhere = set[str]().union(*filled.values())
    of_faults = {title for title, column in COLUMNS.items() if column.filled is Filled.WITH_FAULTS}
    for line, row in rows.items():
        for title, column in COLUMNS.items():
            is_due = {
                Filled.ALL: True,
                Filled.ALL_OR_NONE: title in somewhere,
                Filled.WITH_FAULTS: bool(of_faults & filled[line]),
                Filled.ANY: False,
            }[column.filled]
            if title not in filled[line]:
                if is_due and "error" not in row:
                    raise CellError(line, title, f"expected {column.kind.words}, but it is empty")
            elif not column.kind.fits(value := lookup(row, title)):
                raise CellError(line, title, f"expected {column.kind.words}, not {value!r:.60}")
