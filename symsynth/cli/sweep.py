"""The command `sweep`, and the table at its end."""

from __future__ import annotations

import json
import logging
from argparse import Namespace
from collections.abc import Sequence

from symsynth.base import files
from symsynth.cli import inputs
from symsynth.cli.terminal import DONE, FAILED, complain, say, table
from symsynth.describe.amounts import amount, number
from symsynth.errors import InputError
from symsynth.sweeps import sweep as sweeping
from symsynth.sweeps.faults import smallest_harmful
from symsynth.sweeps.rows import Row, lookup
from symsynth.sweeps.setup import OPTIONS

_ROWS_SHOWN = 24
_NOTES_SHOWN = 3
_VERDICTS = {True: "WON", False: "NOT WON", None: ""}


def sweep(args: Namespace) -> int:
    if args.reuse:
        raise InputError("--reuse needs the game that was saved, and a sweep has many games")
    # Dask logs a traceback for a lost connection, beside the error that the sweep raises.
    logging.getLogger("distributed.client").disabled = True
    constants = inputs.given_constants(args.constants)
    objectives, properties = inputs.given_objectives(args)
    over = {name: text for name, text in constants.items() if _is_range(text)}
    own = ("disable", "faults", "output", "retry", "jobs", "scheduler", "timeout", "max_memory")
    rows = sweeping.sweep(
        args.game,
        over,
        objectives,
        constants={name: value for name, value in constants.items() if name not in over},
        properties=properties,
        automata=args.automata,
        **{name: value for name, value in vars(args).items() if name in (*own, *OPTIONS)},
    )
    for warning in _first_few(_warnings(rows, list(over))):
        complain(warning)
    is_printed = args.output and files.is_standard_output(args.output)
    if args.json:
        failed = sum("error" in row for row in rows)
        text = json.dumps(
            {"cases": len(rows), "failed": failed, "output": args.output, "rows": rows}
        )
    else:
        text = _summary(rows, list(over), args.faults, None if is_printed else args.output)
    (complain if is_printed else say)(text)
    return FAILED if any(map(_is_refuted, rows)) else DONE


def _is_range(value: object) -> bool:
    return isinstance(value, str) and ":" in value and not value.startswith(("[", '"'))


def _is_refuted(row: Row) -> bool:
    verdict = row.get("verification", {})
    return bool(verdict.get("reason")) or verdict.get("sound") is False


def _warnings(rows: list[Row], swept: list[str]) -> list[str]:
    """Each warning once, with the first case that has it unless all do."""
    cases: dict[str, dict[str, None]] = {}
    for row in rows:
        for warning in row.get("warnings", ()):
            cases.setdefault(warning, {})[_name(row, swept)] = None
    total = len({_name(row, swept) for row in rows})
    return [
        warning if len(names) == total else f"{warning} (first at {next(iter(names))})"
        for warning, names in cases.items()
    ]


def _first_few(notes: Sequence[str]) -> list[str]:
    distinct = list(dict.fromkeys(notes))
    more = len(distinct) - _NOTES_SHOWN
    return distinct[:_NOTES_SHOWN] + [f"and {more:,} more"] * (more > 0)


def _summary(rows: list[Row], swept: list[str], faults: int, output: str | None) -> str:
    """One line for each combination of constants, with its cases of faults summed up."""
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(_name(row, swept), []).append(row)
    lines = [_line(first, faulty, swept) for first, *faulty in groups.values()]
    titles = [title for title in lines[0] if any(line[title] for line in lines)]
    cells = [[line[title] for title in titles] for line in lines]
    if len(cells) > _ROWS_SHOWN:
        cells[_ROWS_SHOWN // 2 : -_ROWS_SHOWN // 2] = [["..."] * len(titles)]
    parts = [table([[title.strip() for title in titles], *cells])]
    if faults:
        parts += _harmful_faults(groups)
    failed = [row for row in rows if "error" in row]
    errors: dict[str, str] = {}
    for row in reversed(failed):
        without = [f"without {', '.join(row['disabled'])}"] * bool(row["disabled"])
        name = " ".join([_name(row, swept), *without]).strip()
        errors[row["error"]] = f"{name}: {row['error']}" if name else row["error"]
    if errors:
        parts.append("\n".join(_first_few(list(errors.values())[::-1])))
    counts = [amount(len(rows), "case")]
    counts += [f"{len(failed):,} with an error (--retry runs those again)"] * bool(failed)
    refuted = sum(map(_is_refuted, rows))
    counts += [f"{refuted:,} FAILED verification"] * bool(refuted)
    return "\n\n".join([*parts, ", ".join(counts) + f"; the rows are in {output}" * bool(output)])


def _name(row: Row, swept: list[str]) -> str:
    return ",".join(f"{name}={_shown(row['constants'][name])}" for name in swept)


def _shown(value: object) -> str:
    return "" if value is None else value if isinstance(value, str) else json.dumps(value)


def _line(row: Row, faulty: list[Row], swept: list[str]) -> dict[str, str]:
    def count(column: str) -> str:
        return "" if lookup(row, column) is None else number(lookup(row, column))

    probability, cost, result = (lookup(row, each) for each in ("probability", "cost", "result"))
    # The space keeps a constant apart from a column of the same name.
    return {f" {name}": _shown(row["constants"][name]) for name in swept} | {
        "vertices": count("vertices"),
        "almost-sure": count("almost_sure"),
        "positive": count("positive"),
        "probability": "" if probability is None else f"{probability:.6g}",
        "risk": {True: "met", False: "NOT MET", None: ""}[lookup(row, "risk_met")],
        "cost": "" if cost is None else f"{float(cost):.6g}",
        "result": f"{result:.6g}" if isinstance(result, float) else _shown(result),
        "initial": _VERDICTS[row.get("won") if probability is None else None],
        "harmless faults": _harmless(faulty),
        "seconds": "error" if "error" in row else f"{float(row['seconds']):.2f}",
    }


def _harmless(faulty: list[Row]) -> str:
    verdicts = [lookup(row, "harmless") for row in faulty if "error" not in row]
    unknown = f", {verdicts.count(None):,} not judged" * (None in verdicts)
    return f"{verdicts.count(True):,} of {len(faulty):,}{unknown}" if faulty else ""


def _harmful_faults(groups: dict[str, list[Row]]) -> list[str]:
    """The smallest sets of faults that do harm, with the constants for which that is so."""
    where: dict[str, list[str]] = {}
    for name, (first, *faulty) in groups.items():
        if smallest := smallest_harmful(first, faulty):
            sets = [" + ".join(sorted(each)) for each in smallest]
            shown = ", ".join(sets[: 4 * _NOTES_SHOWN]) + ", ..." * (len(sets) > 4 * _NOTES_SHOWN)
            where.setdefault(shown, []).append(name)
    lines = [
        f"harmful faults{_at(names) * (len(groups) > 1)}: {shown}" for shown, names in where.items()
    ]
    return ["\n".join(_first_few(lines))] if lines else []


def _at(names: list[str]) -> str:
    return f" at {'; '.join(_first_few(names))}"
