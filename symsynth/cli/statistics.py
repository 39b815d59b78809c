"""Collects where time and nodes go, for `--stats`."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass

from symsynth import progress
from symsynth.cli.terminal import table


@dataclass
class _Phase:
    seconds: float = 0.0
    rounds: int = 0
    images: int = 0
    largest: int = 0


class Statistics(progress.Listener):
    """Time in an inner phase does not count for the outer one."""

    def __init__(self, other: progress.Listener) -> None:
        self._other = other
        self._phases: dict[str, _Phase] = {}
        self._open = ["other"]
        self._since, self._images = time.perf_counter(), 0
        self._diagrams: Callable[[], list[str]] = list

    def _charge(self) -> _Phase:
        phase, now = self._phases.setdefault(self._open[-1], _Phase()), time.perf_counter()
        phase.seconds += now - self._since
        self._since = now
        return phase

    def begin(self, phase: str) -> None:
        self._charge()
        self._open.append(phase)
        self._other.begin(phase)

    def end(self) -> None:
        self._charge()
        self._open.pop()
        self._other.end()

    def round(self, nodes: Callable[[], int], images: int) -> None:
        phase = self._charge()
        phase.rounds += 1
        phase.images += images - self._images
        phase.largest = max(phase.largest, nodes())
        self._images = images
        self._other.round(nodes, images)

    def writing(self, temporary_path: str) -> None:
        self._other.writing(temporary_path)

    def printing(self) -> None:
        self._other.printing()

    def compiled(self, diagrams: Callable[[], list[str]]) -> None:
        self._diagrams = diagrams

    def report(self) -> str:
        self._charge()
        self._phases["other"] = self._phases.pop("other")
        rows = [["phase", "seconds", "rounds", "images", "largest set (nodes)"]] + [
            [
                name,
                f"{each.seconds:.2f}",
                f"{each.rounds:,}",
                f"{each.images:,}",
                f"{each.largest:,}",
            ]
            for name, each in self._phases.items()
        ]
        return "\n".join(["", table(rows), *self._diagrams()])
