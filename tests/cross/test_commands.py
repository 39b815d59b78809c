"""Every command with its main options, on every format and feature, held against the others."""

import json
import re
import runpy
import shutil
import subprocess

import pytest

from tests.cross.inputs import CASES, WITH_NUMBERS
from tests.support.exported import C_FLAGS
from tests.support.games import EFFORT

HIDDEN = re.compile(r"@(action|pick|move|extra|outcome|noise|outside)")
CRITERIA = {"almost-sure": (), "positive": ("--positive",), "optimal": ("--optimal",)}

RUNS = {f"{c}-{name}": (case, own) for c, own in CRITERIA.items() for name, case in CASES.items()}
if EFFORT == 1:
    for slow in ("almost-sure-replies", "optimal-replies", "positive-plant", "optimal-plant"):
        del RUNS[slow]
RUNS |= {name: (case, tuple(options.split())) for name, (case, options) in WITH_NUMBERS.items()}

pytestmark = pytest.mark.parametrize(("case", "criterion"), RUNS.values(), ids=RUNS)


@pytest.fixture
def run(cli, case, tmp_path, monkeypatch):
    """Runs a command on the case, and expects it to end well and to show nothing of our own."""
    monkeypatch.chdir(tmp_path)
    path = case.written(tmp_path)

    def run(command, *words, codes=(0,)):
        ran = cli(command, path, *words, *case.options)
        assert ran.code in codes, ran.err
        assert not HIDDEN.search(ran.out + ran.err)
        return ran

    return run


def won(solved):
    return solved["explicit"]["positive"] or solved["explicit"]["almost_sure"]


def test_solving_saving_and_checking(run, criterion, tmp_path):
    everything = ("--verify", "--list", "--rules", "--ltl", "--resilience")
    assert "verified" in run("solve", *criterion, *everything).out
    solved = run("solve", *criterion, *everything, "--save", "saved.json", "--json").json
    assert solved["vertices"] == run("check", "--json").json["vertices"] and run("check").out
    assert solved["explicit"]["covered"] == won(solved)
    (tmp_path / "listed.json").write_text(json.dumps(solved))
    for name in ("saved.json", "listed.json"):
        assert run("verify", name, "--json").json["criterion"] == solved["criterion"]
        run("shrink", name, "--rules", "--list", "--save", "small.json")
        assert run("diff", "small.json", "listed.json", "--json").json["relation"] == "equal"
        assert "verified" in run("verify", "small.json").out
    again = run("solve", *criterion, "--list", "--json", "--backend", "oxidd").json
    assert (again["regions"], won(again)) == (solved["regions"], won(solved))
    for key in ("cost", "risk"):
        assert again.get(key) == pytest.approx(solved.get(key))
    if criterion in ((), ("--positive",)):
        counts = run("compare", *criterion, "--json").json["runs"][1]["regions"]
        assert counts["almost_sure"] == solved["regions"]["almost_sure"]


def test_more_objectives_and_faults(run, case, criterion):
    run("solve", *criterion, "--save", "saved.json")
    more = (*criterion, "--objective", case.extra, *(("--disable", case.fault) * bool(case.fault)))
    fresh = run("solve", *more, "--list", "--verify", "--json", "--save", "more.json").json
    reused = run("solve", *more, "--reuse", "saved.json", "--list", "--verify", "--json").json
    assert (reused["regions"], won(reused)) == (fresh["regions"], won(fresh))
    assert reused.get("cost") == pytest.approx(fresh.get("cost"))
    assert "reuse: step" in run("solve", *more, "--reuse", "saved.json", "--shrink").out
    assert run("diff", "saved.json", "more.json").out


def test_explaining_and_drawing(run, case, criterion):
    solved = run("solve", *criterion, "--list", "--json").json
    graph = run("export", *criterion, "--to", "dot", "--output", "-").out
    assert graph.startswith("digraph")
    starts = [*solved["explicit"]["almost_sure"][:1], *won(solved)[-1:]]
    for vertex in starts:
        explained = run("explain", *criterion, "--at", json.dumps(vertex), "--json").json
        assert explained["vertex"] == vertex and explained["covered"]
        sure = vertex in solved["explicit"]["almost_sure"]
        assert explained["region"] == ("almost-sure" if sure else "positive")
        shown = run("explain", *criterion, "--at", json.dumps(vertex)).out
        assert run("explain", *criterion, "--at", shown.splitlines()[0]).out == shown
    if starts:
        run("draw", *criterion, "--at", json.dumps(starts[0]), "--output", "near.dot")
    if case.grid:
        run("draw", *criterion, "--grid", case.grid, "--output", "map.svg")


def test_playing_and_exporting(run, criterion, tmp_path):
    solved = run("solve", *criterion, "--list", "--json").json
    run("export", *criterion, "--to", "python", "--output", "controller.py")
    run("export", *criterion, "--to", "c", "--strategy", "fastest", "--output", "controller.c")
    assert runpy.run_path("controller.py")["Controller"]().move is None
    if shutil.which("cc"):
        subprocess.run(["cc", *C_FLAGS, "-fsyntax-only", "controller.c"], check=True)
    if criterion in ((), ("--positive",)):
        game = run("export", *criterion, "--to", "pgsolver", "--output", "-").out
        solution = run("export", *criterion, "--to", "sol", "--output", "-").out
        assert len(game.splitlines()) == len(solution.splitlines()) > solved["vertices"]
    if not won(solved):
        assert "covers no vertex" in run("simulate", *criterion, codes=(2,)).err
        return
    play = (*criterion, "--steps", 30, "--seed", 1, "--from", "true")
    for strategy, opponent in (((), "hostile"), (("--strategy", "weighted"), "random")):
        choice = (*strategy, "--opponent", opponent)
        report = run("simulate", *play, *choice, "--trace", "trace", "--json").json
        trace = [json.loads(line) for line in (tmp_path / "trace").read_text().splitlines()]
        start = (
            trace[0] | {"level": (trace[0]["level"] * 8 // 1 + 0.5) / 8}
            if "level" in trace[0]
            else trace[0]
        )
        assert start in won(solved) and len(trace) == report["steps"] + 1
        assert solved["criterion"] != "almost-sure" or not any(
            each["violations"] for each in report["objectives"].values()
        )
    assert run("simulate", *play, "--strategy", "round-robin").out
