"""This checkout beside an earlier release, on the same commands."""

import json
import subprocess
import tarfile
import tempfile
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

from tests.bench import models
from tests.bench.maps import by_hand
from tests.bench.peers import PARITY, words_of
from tests.bench.running import expect, header, repeated, row, symsynth
from tests.support.data import ROOT, SHARED, SPECS, rows

LISTED = ("keiren_elevator_lifo6.pg.bz2", "tue_dining9_plato_can_eat.pg.gz")


class Earlier:
    """A folder that holds the package, or a git revision."""

    source = None


class Case(NamedTuple):
    """`modern` is the same game in a form that an earlier release may not read."""

    name: str
    words: list
    modern: list | None = None


def _checked_out(source, folder):
    if (Path(source) / "symsynth").is_dir():
        return Path(source).resolve()
    words = ["git", "archive", "--end-of-options", source, "symsynth"]
    done = subprocess.run(words, cwd=ROOT, capture_output=True, check=False)
    if done.returncode:
        raise SystemExit(f"{source} is neither a folder with symsynth nor a git revision")
    with tarfile.open(fileobj=BytesIO(done.stdout)) as archive:
        archive.extractall(folder, filter="data")
    return folder


def _written(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def _warehouses(folder):
    for side, roaming, full in ((30, False, 130), (30, True, 130), (60, False, 260)):
        lines = models.warehouse_map(side, roaming)
        yield Case(
            f"warehouse {side}, {'open' if roaming else 'aisle'}",
            [_written(folder, "by-hand.game", by_hand(lines, full))],
            _warehouse(lines, full),
        )


def _warehouse(lines, full):
    return [SPECS / "warehouse.game", "-c", f"MAP={json.dumps(lines)}", "-c", f"FULL={full}"]


def _cases(folder):
    yield from _warehouses(folder)
    walk = _written(folder, "walk.prism", models.RANDOM_WALK)
    yield Case("walk, N=20000", [walk, "-c", "N=20000", "--objective", "F x=N", "--positive"])
    table = _written(folder, "philosophers.prism", models.philosophers(6))
    yield Case("6 philosophers, verified", [table, "--objective", 'GF "eat"', "--verify"])
    for spec, constants in (
        ("patrol", "N=32"),
        ("patrol", "N=64"),
        ("plant", "N=64"),
        ("link", "N=16"),
        ("scheduler", "N=100"),
        ("bridge", "K=10,L=16"),
    ):
        yield Case(f"{spec}, {constants}", [SPECS / f"{spec}.game", "-c", constants])
    yield Case("nine vertices", [SPECS / "figure2.game"])
    for each in rows(SHARED / "prism" / "large.tsv"):
        yield Case(each["model"].partition(".")[0], [*words_of(each), "--positive"])
    for name in LISTED if PARITY.is_dir() else ():
        yield Case(name.partition(".")[0], [PARITY / name])


def _solve(package, *words):
    return symsynth("solve", *words, environment={"PYTHONPATH": str(package)}).by_cpu()


def _beside(name, before, words, same_counts):
    """One row. Without `same_counts` the games differ in their vertices, so less is checked."""
    ours = on_cudd = repeated(partial(_solve, ROOT, *words))
    backend = "–" if ours.failed else ours.json["backend"]
    if backend != "cudd":
        on_cudd = repeated(partial(_solve, ROOT, *words, "--backend", "cudd"))
    answers = [each.json | {"backend": None} for each in (ours, on_cudd) if not each.failed]
    expect(answers[:1], answers[-1:], name)
    if answers and not before.failed:
        for key in ("vertices", "regions", "initial") if same_counts else ("initial",):
            expect(answers[0][key], before.json[key], f"{name}, {key}")
    ratios = [f"{before.seconds / each.seconds:.1f}" for each in (ours, on_cudd)]
    return row(name, before, ours, backend, ratios[0], on_cudd, ratios[1])


def release():
    if Earlier.source is None:
        yield "skipped: name a release with --earlier"
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        earlier = _checked_out(Earlier.source, folder)
        # The first runs compile the package and its parse tables.
        for package in (earlier, ROOT):
            for game in ("figure2.game", "rover.prism"):
                _solve(package, SPECS / game)
        yield header("case", "earlier", "now", "on", "speed-up", "now on CUDD", "speed-up")
        for case in _cases(folder):
            before = repeated(partial(_solve, earlier, *case.words))
            yield _beside(case.name + ", by hand" * bool(case.modern), before, case.words, True)
            if case.modern:
                yield _beside(case.name, before, case.modern, False)


def beyond():
    """What release 0.1.0 does not finish."""
    yield header("case", "on", "seconds", "MB")
    with tempfile.TemporaryDirectory() as name:
        flags = [_written(Path(name), "flags.game", models.flags(64))]
        flags += [word for i in range(64) for word in ("--objective", f"F b[{i}]")]
        warehouse = _warehouse(models.warehouse_map(100), 420)
        for title, words in (
            ("64 times F b[i]", [*flags, "--backend", "cudd"]),
            ("64 times F b[i]", [*flags, "--backend", "oxidd"]),
            ("warehouse 100, aisle", warehouse),
        ):
            ours = _solve(ROOT, *words)
            answer = {"backend": "–"} if ours.failed else ours.json
            if not ours.failed and "F b" in title:
                expect(answer["regions"]["almost_sure"], 2**65, title)
            yield row(title, answer["backend"], ours, round(ours.megabytes))
