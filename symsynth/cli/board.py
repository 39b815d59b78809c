"""What the work says about itself, in memory that its supervisor can read."""

from __future__ import annotations

import mmap
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress

from symsynth.base import progress
from symsynth.cli.terminal import is_terminal

_SLOTS = ("phase", "detail", "temporary", "shown", "ended", "statistics", "diagrams")
_SLOT_BYTES = 1 << 18
_PAUSE = 0.2
_BAR_WIDTH = 24
_ERASE_LINE = "\r\x1b[K"
_BETWEEN_PATHS = "\x1f"


class Board(progress.Listener):
    """The work may be killed in the middle of a note. So each slot has two copies, and a first
    byte that says which of them is whole.
    """

    def __init__(self) -> None:
        self._slots = {name: mmap.mmap(-1, 1 + 2 * _SLOT_BYTES) for name in _SLOTS}
        self._phases: list[tuple[str, int]] = []
        self._rounds, self._posted = 0, 0.0
        self._first_count: tuple[int, float] | None = None
        self._is_shown = is_terminal(sys.stderr)

    def __getitem__(self, slot: str) -> str:
        memory = self._slots[slot]
        start = 1 + memory[0] * _SLOT_BYTES
        return memory[start : memory.find(b"\0", start)].decode(errors="surrogateescape")

    def __setitem__(self, slot: str, text: str) -> None:
        memory = self._slots[slot]
        spare = 1 - memory[0]
        data = text.encode(errors="surrogateescape")[: _SLOT_BYTES - 1] + b"\0"
        start = 1 + spare * _SLOT_BYTES
        memory[start : start + len(data)] = data
        memory[0] = spare

    def begin(self, phase: str) -> None:
        self._phases.append((phase, self._rounds))
        self._rounds, self["phase"], self["detail"] = 0, phase, ""

    def end(self) -> None:
        _, self._rounds = self._phases.pop()
        self["phase"], self["detail"] = self._phases[-1][0] if self._phases else "", ""

    def round(self, nodes: Callable[[], int], images: int) -> None:
        self._rounds += 1
        if self._is_shown and time.monotonic() > self._posted + _PAUSE:
            self["detail"] = f", round {self._rounds:,}, {nodes():,} nodes"
            self._posted = time.monotonic()

    def counted(self, done: int, total: int, failed: int) -> None:
        now = time.monotonic()
        before, since = self._first_count = self._first_count or (done, now)
        bar = ("#" * (_BAR_WIDTH * done // max(total, 1))).ljust(_BAR_WIDTH, ".")
        parts = [f" [{bar}] {done:,} of {total:,}"] + [f"{failed:,} failed"] * bool(failed)
        if done > before:
            parts.append(f"about {(now - since) * (total - done) / (done - before):,.0f} s left")
        self["detail"] = ", ".join(parts)

    def writing(self, temporary_path: str) -> None:
        still_there = filter(os.path.exists, self["temporary"].split(_BETWEEN_PATHS))
        self["temporary"] = _BETWEEN_PATHS.join([*still_there, temporary_path])

    def finish(self) -> None:
        """The work has ended by itself."""
        self["ended"] = "yes"

    def report(self) -> str:
        """What is left to say, however the work ended."""
        return ""

    def remove_temporary_files(self) -> None:
        for path in self["temporary"].split(_BETWEEN_PATHS):
            with suppress(OSError):
                os.remove(path)

    def show(self, elapsed: float) -> None:
        """Draws the progress line, on a terminal that may have hung up."""
        if self._is_shown and self["phase"]:
            line = f"{self['phase']}{self['detail']}, {elapsed:.1f} s"
            self["shown"] = "yes"
            with suppress(OSError):
                width = os.get_terminal_size(2).columns or 80
                os.write(2, (_ERASE_LINE + line[: width - 1]).encode())

    def printing(self) -> None:
        if self["shown"]:
            self["shown"] = ""
            with suppress(OSError):
                os.write(2, _ERASE_LINE.encode())
