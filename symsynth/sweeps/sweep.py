"""The function `symsynth.sweep`."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from numbers import Integral, Real
from typing import Any

from symsynth.base import files, progress
from symsynth.errors import InputError
from symsynth.sweeps.cases import Case, Plan
from symsynth.sweeps.driver import Driver
from symsynth.sweeps.faults import fill_in_verdicts
from symsynth.sweeps.ranges import combinations, plain
from symsynth.sweeps.record import Record
from symsynth.sweeps.rows import Row
from symsynth.sweeps.setup import Setup, Text, changed_options
from symsynth.sweeps.sites import Cluster, Local


def sweep(
    path: files.StrPath,
    over: Mapping[str, object] | None = None,
    objectives: str | Iterable[str] | None = None,
    *,
    constants: Mapping[str, object] | None = None,
    properties: files.StrPath | None = None,
    automata: files.StrPath | Iterable[files.StrPath] = (),
    disable: str | Iterable[str] = (),
    faults: int = 0,
    output: files.StrPath | None = None,
    retry: bool = False,
    jobs: int | None = None,
    scheduler: Any = None,
    timeout: float | None = None,
    max_memory: int | None = None,
    **options: Any,
) -> list[Row]:
    """Solves a game file for each combination of values, and returns a row for each case.

    `over` maps constants to lists of values, or to ranges such as "8:8:32"; `constants` are fixed.
    Each set of up to `faults` moves of Even is a further case. Rows are added to `output` as they
    come, and cases that it has already are skipped; with `retry`, not those that failed.
    `timeout`, in seconds, and `max_memory`, in bytes, hold for each case. `scheduler` is the
    address of a Dask scheduler, a cluster or a client. Further options are those of `load` and
    `solve`, and `property`, `shrink`, `verify` and `rules`.
    """
    _check_numbers(faults, jobs, timeout, max_memory)
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a sweep takes the path of a game's file, not {path!r:.60}")
    over, options = over or {}, changed_options(options)
    fixed = {name: plain(name, value) for name, value in (constants or {}).items()}
    if twice := sorted(fixed.keys() & over.keys()):
        raise InputError(f"the constant {twice[0]} is both fixed and swept")
    disabled = [p.strip() for each in _texts(disable, "faults") for p in each.split(";")]
    if options.get("construction") == "published" and (faults or disabled):
        raise InputError("faults build on the repaired construction, not the published one")
    if "property" in options and properties is None:
        raise InputError("a property is picked from a file of properties, and none is named")
    tables = {name: fixed.pop(name) for name in list(fixed) if isinstance(fixed[name], list)}
    firsts = [Case(values | fixed, disabled) for values in combinations(over)]
    setup = Setup(
        Text.read(path),
        _texts(objectives or (), "objectives"),
        None if properties is None else Text.read(properties),
        list(map(Text.read, [automata] if isinstance(automata, str | os.PathLike) else automata)),
        tables,
        options,
    )
    names = [*over, *fixed]
    record, asked = Record(setup.fingerprint(names)), {Case(c.constants).key for c in firsts}

    def is_redone(row: Row) -> bool:
        return retry and "error" in row and Case(row["constants"]).key in asked

    with ExitStack() as stack:
        stack.enter_context(_long_integers())
        if output is not None:
            stack.enter_context(record.kept_in(output, names, is_redone))
        plan = Plan(firsts, faults, record.rows)
        if plan:
            text = setup.to_text()
            site = Local(text, jobs) if scheduler is None else Cluster(text, jobs, scheduler)
            with closing(site), progress.phase("sweeping"):
                Driver(plan, record).run(site, timeout, max_memory)
    groups = [[record.rows[case.key] for case in cases] for cases in plan.cases]
    for first, *faulty in groups:
        fill_in_verdicts(first, faulty, setup.criteria)
    return [row for rows in groups for row in rows]


def _texts(given: str | Iterable[str], what: str) -> list[str]:
    texts = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    for each in texts:
        if not isinstance(each, str):
            raise InputError(f"a sweep takes {what} as texts, not as {type(each).__name__}")
    return texts


def _check_numbers(faults: Any, jobs: Any, timeout: Any, max_memory: Any) -> None:
    if not isinstance(faults, Integral) or int(faults) < 0:
        raise InputError(f"faults must be a whole number, not {faults!r:.60}")
    limits = ("jobs", jobs, Integral), ("timeout", timeout, Real), ("max_memory", max_memory, Real)
    for name, value, kind in limits:
        if value is not None and not (isinstance(value, kind) and float(value) > 0):
            raise InputError(f"{name} must be a positive number, not {value!r:.60}")


@contextmanager
def _long_integers() -> Iterator[None]:
    """Counts are exact, and can have more digits than Python converts by default."""
    before = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(before and max(before, 20_000))
    try:
        yield
    finally:
        sys.set_int_max_str_digits(before)
