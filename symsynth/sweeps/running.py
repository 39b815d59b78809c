"""Runs one task in a worker process on this machine, within its limits.

A thread of the sweep calls this, or a thread of a Dask worker.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread, Timer
from typing import IO, NamedTuple, cast

from symsynth.base.supervision import TICK, Watch, death, end_helpers, resident
from symsynth.errors import LimitError
from symsynth.sweeps.cases import Goal, Task

# A larger process is quicker to replace than to empty.
_REUSED_UP_TO = 1 << 28
_IDLE_SECONDS = 60


class Order(NamedTuple):
    """A `seat` is a place for one worker in one run of a sweep."""

    seat: str
    task: Task
    timeout: float | None
    max_memory: int | None


class Reply(NamedTuple):
    """The last line of a worker: its kind, and JSON."""

    kind: str
    text: str


class _Worker:
    def __init__(self) -> None:
        self.solved: int | None = None
        self._lines: SimpleQueue[bytes] = SimpleQueue()
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        try:
            self._complaints = tempfile.TemporaryFile()  # noqa: SIM115
            # A fork would be unsafe among threads, and `multiprocessing` runs the caller's script.
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "symsynth.sweeps.worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._complaints,
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": path},
            )
        except OSError as error:
            raise LimitError(f"cannot start a worker: {error.strerror}") from None
        self._pid = self._process.pid
        self._requests = cast(IO[bytes], self._process.stdin)
        Thread(target=self._listen, args=[self._process.stdout], daemon=True).start()

    def _listen(self, answers: IO[bytes]) -> None:
        with answers:
            for line in answers:
                self._lines.put(line)
        self._lines.put(b"")

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    @property
    def is_large(self) -> bool:
        return resident(self._pid) > _REUSED_UP_TO

    def set_up(self, setup: str, is_wanted: Callable[[], bool]) -> Reply:
        reply = self.ask(setup, Watch(None, None), is_wanted)
        # In a virtual environment on Windows, the process that we start only launches the worker.
        self._pid = int(reply.text) if reply.kind == "answer" else self._pid
        return reply

    def ask(self, request: str, watch: Watch, is_wanted: Callable[[], bool]) -> Reply:
        """Besides the worker's own, the kind of reply may be `memory`."""
        with suppress(OSError):
            self._requests.write(request.encode() + b"\n")
            self._requests.flush()
        phase = ""
        while is_wanted():
            try:
                line = self._lines.get(timeout=TICK)
            except Empty:
                line = f"phase {phase}\n".encode()
            if not line.endswith(b"\n"):
                return self._give_up("error", death(self._process.wait()), phase)
            kind, _, text = line.decode().rstrip().partition(" ")
            if reason := watch.out_of_time():
                return self._give_up("error", reason, phase)
            if reason := watch.out_of_memory(self._pid):
                return self._give_up("memory", reason, phase)
            if kind != "phase":
                return Reply(kind, text)
            phase = text
        return self._give_up("error", "interrupted", phase)

    def _give_up(self, kind: str, reason: str, phase: str) -> Reply:
        self._complaints.seek(0)
        last_words = self._complaints.read().decode(errors="replace").splitlines()[-3:]
        self.close()
        message = f"{reason} while {phase}" if phase else reason.rstrip(",")
        return Reply(kind, json.dumps("\n".join([message, *last_words])))

    def close(self) -> None:
        if self._pid != self._process.pid and self.is_alive:
            end_helpers(self._process.pid)
        self._process.kill()
        self._process.wait()
        self._complaints.close()
        with suppress(OSError):
            self._requests.close()


# Between tasks, each with the timer that ends it if its sweep has been killed.
_idle: dict[str, tuple[_Worker, Timer]] = {}


def _take(seat: str) -> _Worker | None:
    worker, timer = _idle.pop(seat, (None, None))
    if timer:
        timer.cancel()
    return worker


def dismiss(seats: list[str]) -> None:
    for worker in filter(None, map(_take, seats)):
        worker.close()


def run(setup: str, order: Order, is_wanted: Callable[[], bool]) -> Reply:
    worker = _take(order.seat)
    if worker and (not worker.is_alive or (worker.solved != order.task.group and worker.is_large)):
        worker.close()
        worker = None
    reply = worker and _attempt(worker, order, is_wanted)
    # What earlier cases have left in memory must not count against this one.
    if not (worker and reply) or reply.kind == "memory":
        worker = _Worker()
        reply = worker.set_up(setup, is_wanted)
        if reply.kind == "answer":
            reply = _attempt(worker, order, is_wanted)
    if worker.is_alive:
        timer = Timer(_IDLE_SECONDS, dismiss, [[order.seat]])
        timer.daemon = True
        _idle[order.seat] = worker, timer
        timer.start()
    return reply


def _attempt(worker: _Worker, order: Order, is_wanted: Callable[[], bool]) -> Reply:
    def reach(goal: Goal) -> Reply:
        request = json.dumps([goal, task.case, task.finds_moves])
        reply = worker.ask(request, Watch(order.timeout, order.max_memory), is_wanted)
        if goal == Goal.COMPILE or (reply.kind != "answer" and worker.solved != task.group):
            worker.solved = None
        else:
            worker.solved = task.group
        return reply

    task = order.task
    # The solution that a fault starts from has a time of its own.
    if task.adds_faults and worker.solved != task.group:
        reply = reach(Goal.SOLVE)
        if reply.kind != "answer":
            return reply
    return reach(task.goal)
