"""Holds a process to limits from outside, since nothing interrupts a call into CUDD from inside.

The command line watches its work in this way, and a sweep each of its cases.
"""

from __future__ import annotations

import os
import signal
import time
from _thread import start_new_thread
from collections.abc import Callable
from contextlib import suppress

TICK = 0.05


class Watch:
    """The limits on one piece of work, whose time starts now."""

    def __init__(self, timeout: float | None, max_memory: int | None) -> None:
        self._timeout, self._max_memory = timeout, max_memory
        self._started = time.monotonic()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def out_of_time(self) -> str | None:
        if self._timeout is None or self.elapsed <= self._timeout:
            return None
        return f"the time limit of {self._timeout:g} s was hit"

    def out_of_memory(self, process: int) -> str | None:
        if self._max_memory is None or resident(process) <= self._max_memory:
            return None
        return f"the memory limit of {self._max_memory / 2**20:,.4g} MiB was hit"

    def breach(self, process: int) -> str | None:
        """Which limit the process is past, in words."""
        return self.out_of_time() or self.out_of_memory(process)


def resident(process: int) -> int:
    import psutil

    try:
        return psutil.Process(process).memory_info().rss
    except psutil.Error:
        return 0


def end_helpers(process: int) -> None:
    """Oink, Graphviz and the workers of a sweep run as children of the work."""
    import psutil

    with suppress(psutil.Error):
        for helper in psutil.Process(process).children(recursive=True):
            with suppress(psutil.Error):
                helper.kill()


def end_with_watcher(wait_for_its_end: Callable[[], object]) -> None:
    """Called by the work, so that it does not go on when its watcher is killed."""

    def wait() -> None:
        try:
            wait_for_its_end()
        finally:
            os._exit(1)

    start_new_thread(wait, ())


def death(code: int) -> str:
    """Words for a process that ended unasked. A negative code is a signal's number."""
    names = {-number: number.name for number in signal.Signals}
    how = names.get(code, f"signal {-code}" if code < 0 else f"exit code {code}")
    # The BDD libraries end the process when an allocation fails, and so may the system.
    starved = code > 0 or how in ("SIGKILL", "SIGABRT", "SIGSEGV", "SIGBUS")
    return f"the work died ({how})" + ", most likely for want of memory," * starved
