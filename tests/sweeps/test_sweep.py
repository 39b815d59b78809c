"""Sweeps in real processes."""

import csv
import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from pytest import approx

import symsynth
from tests.support.data import SPECS
from tests.sweeps.support import ENDLESS, is_gone, read_rows, wait_for, workers

OWN_KEYS = ("sweep", "constants", "disabled", "won", "seconds", "warnings")


@pytest.fixture(autouse=True)
def no_worker_is_left():
    yield
    assert workers() == []


@pytest.fixture
def endless(tmp_path):
    (path := tmp_path / "endless.game").write_text(ENDLESS)
    return path


@pytest.mark.parametrize(
    ("words", "ranges", "count"),
    [
        ([SPECS / "bridge.game", "-c", "L=4", "--verify", "--rules"], ["-c", "K=1:2"], 3 + 4),
        ([SPECS / "charger.game", "--objective", "GF place == door", "--disable=wait"], [], 5),
        (
            [SPECS / "rover.prism", SPECS / "rover.props", "--property=reach", "--positive"],
            ["-const", "stall=0.1:0.2:0.3,N=3:3", "--shrink"],
            2 * 6,
        ),
        (
            [SPECS / "charger.game", "--objective=F<=3 place == lobby", "--tick=place != door"],
            [],
            6,
        ),
    ],
)
def test_each_row_is_what_solve_says(cli, tmp_path, words, ranges, count):
    ran = cli("sweep", *words, *ranges, "--faults=1", "--json", "-o", tmp_path / "rows.jsonl")
    rows = read_rows(tmp_path / "rows.jsonl")
    assert (ran.code, ran.json["cases"], len(rows)) == (0, count, count)
    for row in ran.json["rows"]:
        case = [f"--const={name}={value}" for name, value in row["constants"].items()]
        case += [f"--disable={move}" for move in row["disabled"]]
        expected = cli("solve", *words, *case, *ranges[2:], "--json").json
        assert row in rows and {k: v for k, v in row.items() if k not in OWN_KEYS} == expected


def test_probabilities_for_an_automaton(cli, tmp_path):
    (game := tmp_path / "bet.game").write_text(
        "const P = 0.5; var at: {start, won, lost}; init at == start; even { rest: skip;"
        "bold: at == start -> random { up @ P: at' = won; down @ 1 - P: at' = lost; }"
        "meek: at == start -> random { up @ 0.5: at' = won; down @ 0.5: at' = lost; } }"
    )
    (goal := tmp_path / "goal.hoa").write_text(
        'HOA: v1 States: 1 Start: 0 AP: 1 "at == won" Acceptance: 1 Inf(0)'
        " --BODY-- State: 0 [0] 0 {0} [!0] 0 --END--"
    )
    words = ["-c", "P=0.25:0.5:0.75", "--automaton", goal, "--optimal", "--faults=1", "-j1"]
    ran = cli("sweep", game, *words, "--output", path := tmp_path / "rows.csv")
    rows = csv.DictReader(path.read_text().splitlines())
    assert {(row["P"], row["disabled"]): float(row["probability"]) for row in rows} == approx(
        {("0.25", ""): 0.5, ("0.25", "rest"): 0, ("0.25", "bold"): 0.5, ("0.25", "meek"): 0.25}
        | {("0.75", ""): 0.75, ("0.75", "rest"): 0, ("0.75", "bold"): 0.5, ("0.75", "meek"): 0.75}
    )
    assert "at P=0.25: rest, meek\n" in ran.out and "at P=0.75: rest, bold\n" in ran.out


def test_pairs_of_faults_in_a_graph(cli, tmp_path):
    # Even needs either of her two edges to 1.
    (game := tmp_path / "two.pg").write_text("start 0; 0 1 0 1,2,3; 1 2 1 0; 2 1 1 1; 3 1 1 3;")
    ran = cli("sweep", game, "--faults=2", "--output=-")
    lost = [row["disabled"] for row in map(json.loads, ran.out.splitlines()) if not row["won"]]
    assert lost == [["v == 0 & v' == 1", "v == 0 & v' == 2"]]
    assert "5 of 6" in ran.err and "harmful faults: v == 0 & v' == 1 + v == 0 & v' == 2" in ran.err


def test_tables_and_constants_of_properties(cli, tmp_path):
    (game := tmp_path / "row.game").write_text(
        'const ROW = ["."]; const GOAL = 0; var x: 0..len(ROW[0])-1; init x == 0;'
        'even { go: x < len(ROW[0]) - 1 & ROW[0][x] == "." -> x\' = x + 1; stay: skip; }'
        "objective there = F x == GOAL;"
    )
    rows = symsynth.sweep(game, {"GOAL": "1:3"}, constants={"ROW": ["..#."]}, jobs=1)
    assert [(row["constants"], row["won"]) for row in rows] == [
        ({"GOAL": goal}, goal < 3) for goal in (1, 2, 3)
    ]
    (floor := tmp_path / "floor.map").write_text(":...\n")
    for table in (f"ROW=@{floor}", 'ROW=[":..."]'):
        ran = cli("sweep", game, "-c", table, "-c", "GOAL=0:1", "-j1", "--json")
        assert [row["won"] for row in ran.json["rows"]] == [True, False]
    (props := tmp_path / "far.props").write_text("const int FAR; <<rover>> P>=1 [ F x=FAR ];")
    rows = symsynth.sweep(SPECS / "rover.prism", {"FAR": [0, 9]}, properties=props, jobs=1)
    assert [row["won"] for row in rows] == [True, False]


@pytest.mark.parametrize("name", ["rows.jsonl", "rows.csv"])
def test_a_second_run_does_only_what_is_missing(cli, tmp_path, name):
    words = [
        "sweep",
        SPECS / "bridge.game",
        "-c",
        "L=4",
        "-j1",
        "--output",
        path := tmp_path / name,
    ]
    assert cli(*words, "-c", "K=0:1").code == 0
    first = path.read_text()
    ran = cli(*words, "-c", "K=0:2", "--faults=1", "--backend=autoref")
    whole = path.read_text()
    assert whole.startswith(first) and "8 cases, 1 with an error" in ran.out
    assert whole.count("\n") == 8 + name.endswith("csv")
    assert cli(*words, "-c", "K=0:2", "--faults=1").out == ran.out and path.read_text() == whole
    for other in (["--positive"], ["--objective=GF true"], ["--all-vertices"]):
        refused = cli(*words, "-c", "K=0:2", *other)
        assert refused.code == 2 and "another sweep" in refused.err and path.read_text() == whole


def test_limits_hold_for_each_case(endless, tmp_path):
    def errors(**options):
        rows = symsynth.sweep(endless, {"N": [3, 10**12, 4]}, output=path, jobs=1, **options)
        assert sorted(read_rows(path), key=str) == sorted(rows, key=str)
        return [row.get("error") for row in rows]

    path = tmp_path / "rows.jsonl"
    first = errors(max_memory=100 << 20)
    assert first == [None, "the memory limit of 100 MiB was hit while compiling", None]
    assert errors(timeout=0.5) == first
    again = errors(timeout=0.5, retry=True)
    assert again[1].startswith("the time limit of 0.5 s was hit") and again[::2] == [None, None]


@pytest.mark.skipif(os.name != "posix", reason="needs a shell")
def test_the_memory_limit_holds_behind_a_launcher(endless, tmp_path, monkeypatch):
    """So the Python of a virtual environment starts on Windows."""
    (launcher := tmp_path / "python").write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    (row,) = symsynth.sweep(endless, {"N": [10**12]}, jobs=1, max_memory=100 << 20, timeout=30)
    assert "memory limit" in row["error"]


def test_a_killed_worker_is_a_row_and_rows_come_at_once(endless, tmp_path):
    path, over = tmp_path / "rows.jsonl", {"N": [3, 10**12, 4]}
    with ThreadPoolExecutor() as threads:
        rows = threads.submit(symsynth.sweep, endless, over, output=path, jobs=1, timeout=60)
        wait_for(lambda: read_rows(path))
        (worker,) = workers()
        # No library that loads later can get stuck behind the thread that waits for requests.
        assert sys.platform != "linux" or os.readlink(f"/proc/{worker.pid}/fd/0") == os.devnull
        before = worker.cpu_times().user
        wait_for(lambda: worker.cpu_times().user > before + 0.1)
        worker.kill()
    assert [row.get("error", "")[:23] for row in rows.result()] == [
        *("", "the work died (SIGKILL)", "")
    ]


@pytest.mark.skipif(os.name != "posix", reason="needs signals and pseudo-terminals")
def test_ctrl_c_keeps_the_rows_and_ends_the_workers(endless, tmp_path):
    import pty

    path, (ours, theirs) = tmp_path / "rows.csv", pty.openpty()
    words = ["sweep", endless, "-c", f"N=3:{10**12}:{10**12 + 3}", "--timeout=60", "-o", path]
    with subprocess.Popen(
        [sys.executable, "-m", "symsynth", *words],
        stderr=theirs,
        env=os.environ | {"TERM": "xterm"},
        start_new_session=True,
    ) as process:
        os.close(theirs)
        shown = b""
        while b"sweeping [############............] 1 of 2" not in shown:
            shown += os.read(ours, 4096)
        started = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(60) == 130
    os.close(ours)
    wait_for(lambda: all(map(is_gone, started)))
    assert [row["N"] for row in csv.DictReader(path.read_text().splitlines())] == ["3"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["-c", "M=1:3"], "has no constant 'M'"),
        (["--disable", "sty", "-c", "N=4:5"], "did you mean 'stay'"),
        (["-c", "N=8:32:8"], "LOW:STEP:HIGH"),
        (["--output", "rows.txt"], "ends in .jsonl or .csv"),
        (["--output", "missing/rows.csv"], "cannot write"),
        (["--reuse", "saved.json"], "--reuse"),
        (["--faults=1", "--construction=published"], "repaired construction"),
    ],
)
def test_what_is_wrong_for_all_cases_is_an_error(cli, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    ran = cli("sweep", SPECS / "patrol.game", "-j1", "--output", "rows.csv", *words)
    assert ran.code == 2 and message in ran.err and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"positiv": True}, "did you mean 'positive'"),
        ({"objectives": symsynth.Buchi("x == 0")}, "as texts"),
        ({"over": {"N": [4]}, "constants": {"N": 5}}, "both fixed and swept"),
        ({"jobs": 0}, "positive number"),
        ({"max_memory": "2G"}, "positive number"),
        ({"faults": -1}, "whole number"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(symsynth.InputError, match=message):
        symsynth.sweep(SPECS / "patrol.game", **options)


def test_a_failed_verification_is_exit_code_1(cli):
    game = SPECS / "counterexamples" / "reach-dead-end.game"
    ran = cli("sweep", game, "--construction=published")
    assert ran.code == 1 and "1 FAILED verification" in ran.out


def test_a_warning_names_its_case_unless_all_have_it(cli, tmp_path):
    (model := tmp_path / "line.prism").write_text(
        "mdp const int N; module m x: [0..3]; [] x < N -> (x' = min(x + 1, 3)); endmodule"
    )
    for values, ending in (("N=1:2", "self-loop"), ("N=3:4", "self-loop (first at N=3)")):
        ran = cli("sweep", model, "-c", values, "--objective=F x=1", "-j1")
        assert ran.err.strip().endswith(f"1 deadlock state got a {ending}")
