"""Sweeps: what a second core gains, and what a case costs beyond its solving."""

import tempfile
from pathlib import Path

import symsynth as library
from tests.bench.running import call, expect, header, row, symsynth, timed
from tests.support.data import SPECS

WORKLOADS = {
    "patrol, N = 20 to 31": ["patrol.game", "-c", "N=20:31"],
    "patrol, N = 32, up to 2 faults": ["patrol.game", "-c", "N=32", "--faults=2"],
}
TINY = "const N = 0; var x: bool; even { flip: x' = !x; } objective often = GF x;"
FEW, MANY = 20, 420


def _regions(outcome):
    return [each["regions"] for each in outcome.json["rows"]]


def _speed_up():
    yield header("sweep", "cases", "--jobs 1", "--jobs 2", "speed-up")
    for name, (game, *words) in WORKLOADS.items():
        one, two = (symsynth("sweep", SPECS / game, *words, "--jobs", jobs) for jobs in (1, 2))
        if one.failed or two.failed:
            yield row(name, "", one, two, "")
            continue
        expect(_regions(two), _regions(one), name)
        yield row(name, one.json["cases"], one, two, one.seconds / two.seconds)


def _in_a_loop(path, cases):
    return [library.solve(library.load(path, {"N": n})).to_json() for n in range(cases)]


def time_tiny_cases(way):
    """Seconds to start, and for each further case."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "tiny.game")).write_text(TINY)

        def measure(solve):
            solve(1)
            few, many = (timed(lambda n=n: expect(len(solve(n)), n, way))[0] for n in (FEW, MANY))
            each = (many - few) / (MANY - FEW)
            return max(few - FEW * each, 0.0), each

        def sweeping(**options):
            def solve(cases):
                output = Path(folder, f"{cases}.jsonl")
                return library.sweep(path, {"N": range(cases)}, output=output, jobs=1, **options)

            return measure(solve)

        if way == "loop":
            return measure(lambda cases: _in_a_loop(path, cases))
        if way == "local":
            return sweeping()
        from distributed import LocalCluster

        quiet = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
        with LocalCluster(n_workers=1, threads_per_worker=1, **quiet) as cluster:
            return sweeping(scheduler=cluster.scheduler_address)


def _overhead():
    yield header("a tiny game", "start (s)", "a case (ms)", "overhead (ms)")
    ways = {"loop": "in a plain loop", "local": "in a sweep", "dask": "in a sweep on Dask"}
    plain = None
    for way, name in ways.items():
        start, each = call(time_tiny_cases, way)
        plain = plain or each
        yield row(name, start, 1000 * each, 1000 * (each - plain))


def sweeps():
    yield from _speed_up()
    yield ""
    yield from _overhead()
