"""The real program: signals, limits, pipes and terminals."""

import json
import os
import signal
import subprocess
import sys

import psutil
import pytest

import symsynth
from tests.support.data import ROOT, SPECS

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and pseudo-terminals")
PROGRAM = [sys.executable, "-m", "symsynth"]
# Multiplying two 40-bit numbers never ends, and soon one BDD operation takes seconds.
ENDLESS = b"var a, b, c: 0..1000000000000; vertices a * b == c; even { m: skip; }"


def run(*words, **options):
    return subprocess.run(
        [*PROGRAM, *map(str, words)],
        capture_output=True,
        cwd=ROOT,
        timeout=120,
        check=False,
        **options,
    )


def test_version_help_and_standard_input():
    assert run("--version").stdout.decode().strip() == f"symsynth {symsynth.__version__}"
    assert b"examples:" in run().stdout and b"examples:" in run("draw", "--help").stdout
    done = run("solve", "-", "--json", input=(SPECS / "charger.game").read_text().encode("utf-16"))
    assert (json.loads(done.stdout)["vertices"], done.stderr) == (6, b"")
    assert run("solve", "-", input=b"0 1 0 1;").returncode == 2


@pytest.mark.parametrize(
    ("option", "message"),
    [("--timeout=1.5", b"time limit of 1.5 s"), ("--max-memory=100M", b"memory limit of 100 MiB")],
)
def test_limits_hold_inside_one_operation(option, message):
    done = run("check", "-", option, input=ENDLESS)
    assert done.returncode == 3 and message in done.stderr
    assert b"while compiling" in done.stderr and b"what may help" in done.stderr


def test_limits_hold_without_fork():
    program = "import os; del os.fork; from symsynth.cli.main import run; run()"
    words = [sys.executable, "-c", program, "simulate", SPECS / "charger.game", "--steps"]
    assert subprocess.run([*words, "9"], capture_output=True, check=False).returncode == 0
    done = subprocess.run([*words, "999999999", "--timeout", "2"], capture_output=True, check=False)
    assert done.returncode == 3 and b"while simulating" in done.stderr


@posix
def test_ctrl_c_leaves_no_process_and_no_file(tmp_path):
    words = [
        "simulate",
        SPECS / "charger.game",
        "--steps",
        "999999999",
        "--trace",
        tmp_path / "trace",
    ]
    with subprocess.Popen([*PROGRAM, *words], stderr=subprocess.PIPE) as process:
        while not list(tmp_path.iterdir()):
            assert process.poll() is None
        (worker,) = psutil.Process(process.pid).children()
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130 and process.stderr.read().startswith(b"interrupted while")
    assert not worker.is_running() and not list(tmp_path.iterdir())


def test_a_closed_pipe_is_no_error():
    words = ["solve", SPECS / "patrol.game", "--list"]
    with subprocess.Popen(
        [*PROGRAM, *words], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.close()
        assert (process.wait(60), process.stderr.read()) == (0, b"")


def on_terminal(*words, **environment):
    import pty

    ours, theirs = pty.openpty()
    environment = (
        {key: value for key, value in os.environ.items() if key != "NO_COLOR"}
        | {"TERM": "xterm"}
        | environment
    )
    with subprocess.Popen([*PROGRAM, *words], stdout=theirs, stderr=theirs, env=environment):
        os.close(theirs)
        shown = b""
        try:
            while chunk := os.read(ours, 4096):
                shown += chunk
        except OSError:
            os.close(ours)
    return shown


@posix
def test_progress_and_colour_are_for_terminals():
    shown = on_terminal("solve", SPECS / "patrol.game", "-c", "N=512", "--timeout", "4")
    assert b"solving, round " in shown and b" nodes, " in shown
    assert b"\x1b[1;32mWON" in on_terminal("solve", SPECS / "charger.game")
    assert b"mWON" not in on_terminal("solve", SPECS / "charger.game", NO_COLOR="1")


def test_stats_and_narrow_encodings():
    done = run(
        "solve",
        SPECS / "patrol.game",
        "-c",
        "N=16",
        "--stats",
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    assert done.returncode == 0 and b"solving" in done.stderr and b"order: turn, x" in done.stderr


def test_a_small_game_loads_no_heavy_library():
    imported = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "symsynth", "solve", SPECS / "charger.game"],
        capture_output=True,
        text=True,
        check=True,
    ).stderr
    assert " lark" in imported
    assert not any(
        f" {name}." in imported for name in ("numpy", "networkx", "matplotlib", "psutil", "oxidd")
    )
