"""The real program: signals, limits, pipes and terminals."""

import json
import os
import re
import signal
import subprocess
import sys
import time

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


def start_writing(folder, *more, **options):
    """The program and its worker, once a temporary file exists."""
    words = ["simulate", SPECS / "charger.game", "--steps=999999999", "--trace", folder / "trace"]
    process = subprocess.Popen([*PROGRAM, *words, *more], stderr=subprocess.PIPE, **options)
    while not list(folder.iterdir()):
        assert process.poll() is None
        time.sleep(0.01)
    return process, *psutil.Process(process.pid).children()


@posix
@pytest.mark.parametrize(
    ("name", "send"),
    [("SIGINT", "killpg"), ("SIGTERM", "killpg"), ("SIGHUP", "kill"), ("SIGQUIT", "killpg")],
)
def test_a_signal_leaves_statistics_but_no_process_and_no_file(tmp_path, name, send):
    process, worker = start_writing(tmp_path, "--stats", start_new_session=True)
    getattr(os, send)(process.pid, signal.Signals[name])
    said = process.communicate(timeout=60)[1]
    assert process.returncode == 128 + signal.Signals[name]
    assert said.startswith(b"interrupted while") and b"\nsolving " in said and b"order: " in said
    assert not worker.is_running() and not list(tmp_path.iterdir())


@posix
def test_the_work_outlives_a_hang_up_under_nohup_but_not_its_supervisor(tmp_path):
    process, _ = start_writing(
        tmp_path, preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN)
    )
    process.send_signal(signal.SIGHUP)
    with pytest.raises(subprocess.TimeoutExpired):
        process.wait(0.3)
    process.kill()
    # The pipe ends when the worker does.
    assert process.communicate(timeout=60)[1] == b"" and not list(tmp_path.iterdir())


def test_a_limit_leaves_statistics():
    done = run("check", "-", "--stats", "--max-memory=100M", input=ENDLESS)
    seconds = re.search(rb"\ncompiling \(unfinished\) +([\d.]+) ", done.stderr)[1]
    assert done.returncode == 3 and b"\nparsing  " in done.stderr and float(seconds) > 0


def unread(*words):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as pipe:
        done = subprocess.run([*PROGRAM, *words], stdout=pipe, stderr=subprocess.PIPE, check=False)
    return done.returncode, done.stderr


@posix
def test_a_closed_pipe_is_no_error_and_hides_no_failure(tmp_path):
    assert unread("solve", SPECS / "patrol.game", "--list") == unread("--help") == (0, b"")
    endless = ["simulate", SPECS / "charger.game", "--steps=999999999", "--trace=-"]
    assert unread(*endless) == (0, b"")
    assert unread(*endless, "--construction=published")[0] != 0
    game, saved = SPECS / "counterexamples" / "reach-dead-end.game", tmp_path / "wrong.json"
    assert unread("solve", game, "--construction=published", "--save", saved)[0] == 1
    assert unread("verify", game, saved) == (1, b"")


@posix
def test_the_standard_output_by_its_name_is_appended_to(tmp_path):
    (log := tmp_path / "log").write_text("old\n")
    words = ["export", SPECS / "charger.game", "--to=pgsolver", "--output=/dev/stdout"]
    with open(log, "a") as file:
        subprocess.run([*PROGRAM, *words], stdout=file, check=True)
    assert log.read_text().startswith("old\nparity ")


@posix
def test_closed_standard_streams(tmp_path):
    def without(numbers, *words):
        done = run(*words, preexec_fn=lambda: [os.close(number) for number in numbers])
        return done.returncode, done.stdout + done.stderr

    game, saved = SPECS / "charger.game", tmp_path / "saved.json"
    assert without([0], "solve", "-") == (2, b"error: cannot read <stdin>: it is closed\n")
    assert without([2], "solve", "missing.game") == (2, b"")
    assert without([0, 1, 2], "solve", game, "--stats", "--save", saved) == (0, b"")
    assert symsynth.Solution.load(saved, symsynth.load(game)).verify()
    for output in ("-", "/dev/stdout"):
        code, said = without([1], "export", game, "--to=c", "--output", output)
        assert code == 2 and said.startswith(b"error: cannot write")


@posix
def test_what_a_careless_parent_hands_down():
    import resource

    def spoil():
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_NOFILE, (2000, 2000))
        for number in range(100, 1200):
            os.dup2(2, number)
        for _ in range(100):
            os.set_inheritable(os.dup(2), True)
        os.set_blocking(0, False)

    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    words = [*PROGRAM, "solve", "-", "--json"]
    with subprocess.Popen(words, preexec_fn=spoil, close_fds=False, **pipes) as process:
        process.stdin.write(b"0 0 0 0;")
        process.stdin.flush()
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(1)
        out, err = process.communicate(b"1 1 1 1;", timeout=60)
    assert (process.returncode, json.loads(out)["vertices"], err) == (0, 2, b"")


def test_options_as_prism_spells_them(cli):
    patrol, rover = SPECS / "patrol.game", SPECS / "rover.prism"
    assert cli("check", patrol, "-const", "N=6") == cli("check", patrol, "-c", "N=6")
    assert cli("check", patrol, "-const", "N=6").out != cli("check", patrol).out
    picked = cli("solve", rover, SPECS / "rover.props", "-prop", "reach", "-timeout", "60")
    assert picked == cli("solve", rover, "--props", SPECS / "rover.props", "--property", "reach")
    assert picked.code == cli("solve", rover, "-pf", '<<rover>> P>=1 [ F "site" ]').code == 0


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
