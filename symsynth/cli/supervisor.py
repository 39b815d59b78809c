"""Watches a command from outside, since nothing can interrupt a call into CUDD from inside.

The work runs in a child process, which writes where it is into shared memory. The parent shows
that, and ends the child on Ctrl-C or at a limit. Where there is no fork, a thread watches instead;
that is on Windows, whose back end lets threads run.
"""

from __future__ import annotations

import mmap
import os
import select
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress

from symsynth import progress
from symsynth.cli.terminal import INTERRUPTED, LIMIT, complain, is_terminal

_TICK = 0.05
_QUIET_START = 0.5
_ERASE_LINE = "\r\x1b[K"
_SLOTS = {
    "phase": (0, 128),
    "detail": (128, 128),
    "temporary": (256, 4096),
    "shown": (4352, 8),
    "ended": (4360, 8),
}
_ADVICE = {
    "compiling": "smaller constants, less arithmetic on wide variables, or another --order",
    "finding": "another --order, --reorder, --backend oxidd, or for a .game --all-vertices",
    "solving": "--backend oxidd, another --order, or --reorder; --stats shows where the nodes go",
    "verifying": "verifying with smaller constants, or --backend oxidd",
    "simulating": "fewer --steps or --runs",
}


class _Board(progress.Listener):
    """What the work says about itself, readable from the other process."""

    def __init__(self) -> None:
        self._memory = mmap.mmap(-1, 8192)
        self._phases: list[tuple[str, int]] = []
        self._rounds, self._posted = 0, 0.0
        self.counts_nodes = is_terminal(sys.stderr)

    def __getitem__(self, slot: str) -> str:
        start, size = _SLOTS[slot]
        return os.fsdecode(self._memory[start : start + size].partition(b"\0")[0])

    def __setitem__(self, slot: str, text: str) -> None:
        start, size = _SLOTS[slot]
        self._memory[start : start + size] = os.fsencode(text)[:size].ljust(size, b"\0")

    def begin(self, phase: str) -> None:
        self._phases.append((phase, self._rounds))
        self._rounds, self["phase"], self["detail"] = 0, phase, ""

    def end(self) -> None:
        _, self._rounds = self._phases.pop()
        self["phase"], self["detail"] = self._phases[-1][0] if self._phases else "", ""

    def round(self, nodes: Callable[[], int], images: int) -> None:
        self._rounds += 1
        if self.counts_nodes and time.monotonic() > self._posted + 4 * _TICK:
            self["detail"] = f", round {self._rounds:,}, {nodes():,} nodes"
            self._posted = time.monotonic()

    def writing(self, temporary_path: str) -> None:
        self["temporary"] = temporary_path

    def printing(self) -> None:
        if self["shown"]:
            self["shown"] = ""
            os.write(2, _ERASE_LINE.encode())


class _Watch:
    def __init__(self, board: _Board, timeout: float | None, max_memory: int | None) -> None:
        self.board, self.timeout, self.max_memory = board, timeout, max_memory
        self.started = time.monotonic()
        self.stopped_by: int | None = None

    def tick(self, process: int) -> tuple[int, str] | None:
        """The exit code and the reason, if the work must end."""
        elapsed, board = time.monotonic() - self.started, self.board
        if self.stopped_by:
            return INTERRUPTED - signal.SIGINT + self.stopped_by, "interrupted"
        if self.timeout is not None and elapsed > self.timeout:
            return LIMIT, f"error: the time limit of {self.timeout:g} s was hit"
        if self.max_memory is not None and _resident(process) > self.max_memory:
            return LIMIT, f"error: the memory limit of {self.max_memory / 2**20:,.4g} MiB was hit"
        if board.counts_nodes and elapsed > _QUIET_START and board["phase"]:
            line = f"{board['phase']}{board['detail']}, {elapsed:.1f} s"
            board["shown"] = "yes"
            os.write(
                2, (_ERASE_LINE + line[: (os.get_terminal_size(2).columns or 80) - 1]).encode()
            )
        return None

    def give_up(self, code: int, reason: str) -> int:
        phase = self.board["phase"]
        with suppress(OSError):
            os.remove(self.board["temporary"])
        advice = _ADVICE.get(phase.partition(" ")[0], "a higher limit, or smaller constants")
        complain(
            f"{reason} while {phase or 'starting or printing'}"
            + f"\nwhat may help: {advice}" * (code == LIMIT)
        )
        return code

    def stop(self, number: int, _: object) -> None:
        self.stopped_by = number


def _resident(process: int) -> int:
    import psutil

    try:
        return psutil.Process(process).memory_info().rss
    except psutil.Error:
        return 0


def supervise(work: Callable[[], int], timeout: float | None, max_memory: int | None) -> int:
    progress.listener = board = _Board()
    watch = _Watch(board, timeout, max_memory)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, watch.stop)
    code = _in_child(work, watch) if hasattr(os, "fork") else _in_thread(work, watch)
    board.printing()
    return code


def _in_child(work: Callable[[], int], watch: _Watch) -> int:
    # Each process holds one end of the other's pipe, and so learns at once when that one ends.
    (child_gone, held_by_child), (parent_gone, held_by_parent) = os.pipe(), os.pipe()
    child = os.fork()
    if not child:
        os.close(held_by_parent)
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        _end_with_parent(parent_gone)
        try:
            return work()
        finally:
            watch.board["ended"] = "yes"
    os.close(held_by_child)
    while not select.select([child_gone], [], [], _TICK)[0]:
        if verdict := watch.tick(child):
            _end_helpers(child)
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
            return watch.give_up(*verdict)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if code >= 0 and watch.board["ended"]:
        return code
    if watch.stopped_by:
        return watch.give_up(128 + watch.stopped_by, "interrupted")
    # The BDD libraries end the process when an allocation fails, and so may the system.
    how = signal.Signals(-code).name if code < 0 else f"exit code {code}"
    return watch.give_up(LIMIT, f"error: the work died ({how}), most likely for want of memory,")


def _end_with_parent(parent_gone: int) -> None:
    from _thread import start_new_thread

    def wait() -> None:
        os.read(parent_gone, 1)
        os._exit(INTERRUPTED)

    start_new_thread(wait, ())


def _end_helpers(process: int) -> None:
    """Oink and Graphviz run as children of the work."""
    import psutil

    with suppress(psutil.Error):
        for helper in psutil.Process(process).children(recursive=True):
            helper.kill()


def _in_thread(work: Callable[[], int], watch: _Watch) -> int:
    from threading import Thread, stack_size

    stack_size(1 << 26)
    codes: list[int] = []
    worker = Thread(target=lambda: codes.append(work()), daemon=True)
    worker.start()
    while worker.is_alive():
        if verdict := watch.tick(os.getpid()):
            _end_helpers(os.getpid())
            return watch.give_up(*verdict)
        worker.join(_TICK)
    return codes[0] if codes else 1
