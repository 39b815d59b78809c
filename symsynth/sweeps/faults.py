"""What the rows of a sweep say about its faults."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from symsynth.sweeps.rows import Row, lookup


def smallest_harmful(first: Row, faulty: Sequence[Row]) -> list[set[str]]:
    """The sets of moves that do harm while no subset does; none if `first` fails already.

    `faulty` are the cases that add faults to `first`, with the fewest first.
    """
    smallest: list[set[str]] = []
    for row in faulty if _succeeds(first) else ():
        moves = {*row["disabled"]} - {*first["disabled"]}
        if lookup(row, "harmless") is False and not any(each <= moves for each in smallest):
            smallest.append(moves)
    return smallest


def _succeeds(row: Row) -> bool:
    if row["disabled"]:
        return bool(lookup(row, "harmless"))
    if (met := lookup(row, "risk_met")) is not None:
        return bool(met)
    has_chance = lookup(row, "probability") is not None
    return row.get("result") is not False and (has_chance or row.get("won") is not False)


def fill_in_verdicts(first: Row, faulty: Sequence[Row], criteria: Collection[str]) -> None:
    """Judges rows that were written with no verdict, where their columns are enough for that.

    `criteria` are the options of `solve` that the sweep was given.
    """
    for row in (first, *faulty):
        if "faults" in row and "harmless" not in row["faults"]:
            row["faults"]["harmless"] = _verdict(first, row, {*criteria} - {"positive"})


def _verdict(first: Row, row: Row, criteria: set[str]) -> bool | None:
    best, lower, upper = lookup(first, "lower"), lookup(row, "lower"), lookup(row, "upper")
    if "cost" in first:
        return None
    if upper is None and not criteria:
        return bool(row["faults"]["lost"] == 0 if row.get("won") is None else row["won"])
    if upper is None or best is None or first["disabled"] or criteria - {"optimal"}:
        return None
    if isinstance(row.get("result"), bool):
        return bool(row["result"])
    # Next to 1, these columns hide how much the chance of losing has grown.
    return None if lower < 1 and upper > 1 - 1e-9 else bool(upper >= best)
