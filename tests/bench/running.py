"""Runs one case in a process of its own, within limits."""

import json
import math
import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from typing import NamedTuple

import psutil

from tests.support.data import ROOT


class Limits:
    seconds = 180.0
    gigabytes = 8.0
    repeats = 3
    only = ()


class WrongAnswerError(Exception):
    pass


class Outcome(NamedTuple):
    """Wall and `cpu` seconds from start to exit, which are infinite if it `failed`."""

    seconds: float
    megabytes: float
    output: str
    failed: str = ""
    cpu: float = math.inf

    def by_cpu(self):
        """With the time of all its threads and children, which other work disturbs far less."""
        return self._replace(seconds=self.cpu)

    @property
    def json(self):
        return json.loads(self.output)

    def __str__(self):
        return self.failed or f"{self.seconds:.2f}"


def expect(actual, expected, what):
    if actual != expected:
        raise WrongAnswerError(f"{what}: {actual}, but expected {expected}")


def _resident(process):
    total = 0
    with suppress(psutil.Error):
        for each in (process, *process.children(recursive=True)):
            total += each.memory_info().rss
    return total


def _children_seconds():
    times = os.times()
    return times.children_user + times.children_system


def run(*command, stdin=os.devnull, seconds=None, codes=(0,), environment=None):
    seconds, peak, failed = seconds or Limits.seconds, 0, ""
    with tempfile.TemporaryFile() as output, open(stdin, "rb") as source:
        started, spent = time.perf_counter(), _children_seconds()
        words = [str(word) for word in command]
        process = psutil.Popen(
            words,
            stdin=source,
            stdout=output,
            stderr=subprocess.DEVNULL,
            cwd=ROOT,
            env=os.environ | (environment or {}),
            start_new_session=True,
        )
        looked = started
        while process.poll() is None and not failed:
            time.sleep(0.002)
            if (now := time.perf_counter()) > looked + 0.1:
                peak, looked = max(peak, _resident(process)), now
                failed = f"over {seconds:g} s" if now - started > seconds else ""
                failed = (
                    f"over {Limits.gigabytes:g} GB" if peak > Limits.gigabytes * 2**30 else failed
                )
        elapsed = time.perf_counter() - started
        if failed:
            os.killpg(process.pid, signal.SIGKILL)
        code = process.wait()
        failed = failed or (f"exit code {code}" if code not in codes else "")
        output.seek(0)
        return Outcome(
            math.inf if failed else elapsed,
            peak / 2**20,
            output.read().decode(errors="replace"),
            failed,
            math.inf if failed else _children_seconds() - spent,
        )


def median_of(repeats, measure):
    return sorted((measure() for _ in range(repeats)), key=lambda each: each.seconds)[repeats // 2]


def repeated(measure):
    return median_of(Limits.repeats, measure)


def symsynth(*words, **options):
    # -P leaves the checkout off the path, so that the installed and byte-compiled package runs.
    return run(sys.executable, "-P", "-m", "symsynth", *words, "--json", **options)


def call(function, *arguments, **options):
    """Runs a function of a benchmark module, and returns its result; None if it hit a limit."""
    program = (
        f"import json, {function.__module__} as m; "
        f"print(json.dumps(m.{function.__name__}(*{arguments!r})))"
    )
    outcome = run(sys.executable, "-c", program, **options)
    if outcome.failed.startswith("exit"):
        raise WrongAnswerError(f"{function.__name__}{arguments} failed")
    return None if outcome.failed else outcome.json


def timed(function):
    started = time.perf_counter()
    result = function()
    return time.perf_counter() - started, result


def cpu_timed(function):
    started = time.process_time()
    result = function()
    return time.process_time() - started, result


def header(*titles):
    return row(*titles) + "\n" + row("---", *["---:"] * (len(titles) - 1))


def row(*cells):
    return (
        "| "
        + " | ".join(
            f"{c:.2f}" if isinstance(c, float) else f"{c:,}" if isinstance(c, int) else str(c)
            for c in cells
        )
        + " |"
    )
