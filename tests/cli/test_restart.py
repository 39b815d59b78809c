"""Long work starts again on OxiDD. Here the mark for "long" is set very low."""

import json
import os
import subprocess
import sys

import pytest

from tests.support.data import ROOT, SPECS

pytest.importorskip("oxidd")
pytest.importorskip("dd.cudd")

PROGRAM = (
    "from symsynth.cli import main, restart as r; "
    "r.LONG_WORK_NODES, r._LARGE_SET, r._ROUND, r._CHARACTER = {nodes}, 0, 0, 0; main.run()"
)
NOTE = "starts again on OxiDD"
PATROL = (SPECS / "patrol.game").read_text()


def run(*words, nodes=5000, capacity=1 << 24, text=PATROL):
    return subprocess.run(
        [sys.executable, "-c", PROGRAM.format(nodes=nodes), *map(str, words)],
        input=text,
        capture_output=True,
        text=True,
        cwd=ROOT,
        env=os.environ | {"SYMSYNTH_OXIDD_NODES": str(capacity)},
        timeout=120,
        check=True,
    )


def test_the_result_is_the_same_and_nothing_is_read_or_said_twice():
    text = PATROL + "objective nothing = G !(x < 0); objective warned = x >= 0;"
    words = ("solve", "-", "-c", "N=8", "--positive", "--json", "--rules", "--verify")
    moved, stayed = run(*words, text=text), run(*words, text=text, nodes=10**9)
    assert json.loads(stayed.stdout)["backend"] == "cudd"
    assert json.loads(moved.stdout) == json.loads(stayed.stdout) | {"backend": "oxidd"}
    *warnings, note = moved.stderr.splitlines()
    assert warnings == stayed.stderr.splitlines() and warnings and NOTE in note


@pytest.mark.skipif(not os.path.exists("/dev/stdin"), reason="needs /dev/stdin")
def test_a_named_pipe_and_the_statistics():
    done = run("solve", "/dev/stdin", "-c", "N=8", "--stats")
    assert "on oxidd" in done.stdout and "unfinished" not in done.stderr
    solving = next(line for line in done.stderr.splitlines() if line.startswith("solving"))
    assert "-" not in solving


@pytest.mark.parametrize(
    ("words", "capacity"),
    [
        (["--backend", "cudd"], 1 << 24),
        (["--reorder"], 1 << 24),
        (["--max-memory", "500M"], 1 << 24),
        ([], 1 << 18),
    ],
)
def test_a_choice_or_little_memory_keeps_the_work_on_cudd(words, capacity):
    done = run("solve", "-", "-c", "N=8", *words, capacity=capacity)
    assert "on cudd" in done.stdout and not done.stderr


def test_the_work_stays_once_it_has_written_something(tmp_path):
    """Solving alone stays under this mark, and solving with verifying goes past it."""
    words = ("solve", "-", "-c", "N=8", "--verify")
    assert NOTE not in run(*words[:-1], nodes=23_000).stderr
    assert NOTE in run(*words, nodes=23_000).stderr
    assert NOTE not in run(*words, "--save", tmp_path / "saved.json", nodes=23_000).stderr
