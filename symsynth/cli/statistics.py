"""Collects where time and nodes go, for `--stats`.

The figures are kept on the board, so that they can be printed when the work has been killed.
"""

from __future__ import annotations

import json
import time
from collections.abc import Callable
from dataclasses import dataclass

from symsynth.cli.board import Board
from symsynth.cli.terminal import table


@dataclass
class _Phase:
    seconds: float = 0.0
    rounds: int = 0
    images: int = 0
    largest: int = 0


class Statistics(Board):
    """Time in an inner phase does not count for the outer one."""

    def __init__(self) -> None:
        super().__init__()
        self._totals = {"other": _Phase()}
        self._open = ["other"]
        self._since, self._images = time.monotonic(), 0
        self._diagrams: Callable[[], list[str]] = list
        self._post()

    def _charge(self) -> _Phase:
        phase, now = self._totals[self._open[-1]], time.monotonic()
        phase.seconds += now - self._since
        self._since = now
        return phase

    def _post(self) -> None:
        totals = {name: vars(phase) for name, phase in self._totals.items()}
        self["statistics"] = json.dumps([totals, self._open[-1], self._since])

    def begin(self, phase: str) -> None:
        self._charge()
        self._open.append(phase)
        self._totals.setdefault(phase, _Phase())
        self._post()
        super().begin(phase)

    def end(self) -> None:
        self._charge()
        self._open.pop()
        self._post()
        super().end()

    def round(self, nodes: Callable[[], int], images: int) -> None:
        phase = self._charge()
        phase.rounds += 1
        phase.images += images - self._images
        phase.largest = max(phase.largest, nodes())
        self._images = images
        self._post()
        super().round(nodes, images)

    def compiled(self, diagrams: Callable[[], list[str]]) -> None:
        self._diagrams = diagrams
        self["diagrams"] = "\n".join(diagrams())

    def finish(self) -> None:
        super().finish()
        # Reordering may have changed them.
        self.compiled(self._diagrams)

    def report(self) -> str:
        posted, running, since = json.loads(self["statistics"])
        totals = {name: _Phase(**figures) for name, figures in posted.items()}
        totals[running].seconds += time.monotonic() - since
        totals["other"] = totals.pop("other")
        rows = [["phase", "seconds", "rounds", "images", "largest set (nodes)"]] + [
            [
                name + " (unfinished)" * (name == running != "other"),
                f"{each.seconds:.2f}",
                f"{each.rounds:,}",
                f"{each.images:,}",
                f"{each.largest:,}",
            ]
            for name, each in totals.items()
        ]
        return f"\n{table(rows)}\n{self['diagrams']}".rstrip()
