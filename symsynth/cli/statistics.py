"""Collects where time and nodes go, for `--stats`."""

from __future__ import annotations

import time
from dataclasses import dataclass

from symsynth import progress
from symsynth.bdd import Function, Manager
from symsynth.cli.terminal import table
from symsynth.expressions.order import show_order
from symsynth.model.arena import Arena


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
        self._manager: Manager | None = None
        self._arena: Arena | None = None

    def _charge(self) -> _Phase:
        phase, now = self._phases.setdefault(self._open[-1], _Phase()), time.perf_counter()
        images = self._manager.images if self._manager else 0
        phase.seconds += now - self._since
        phase.images += images - self._images
        self._since, self._images = now, images
        return phase

    def begin(self, phase: str) -> None:
        self._charge()
        self._open.append(phase)
        self._other.begin(phase)

    def end(self) -> None:
        self._charge()
        self._open.pop()
        self._other.end()

    def round(self, manager: Manager, current: Function) -> None:
        self._manager = manager
        phase = self._charge()
        phase.rounds += 1
        phase.largest = max(phase.largest, manager.size(current))
        self._other.round(manager, current)

    def writing(self, temporary_path: str) -> None:
        self._other.writing(temporary_path)

    def printing(self) -> None:
        self._other.printing()

    def compiled(self, arena: Arena) -> None:
        self._arena, self._manager = arena, arena.manager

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
        lines = ["", table(rows)]
        if arena := self._arena:
            manager, bits = arena.manager, arena.space.bits
            for owner, parts in arena.parts.items():
                lines.append(
                    f"{owner}'s edges: {sum(part.size for part in parts):,} "
                    f"nodes in {len(parts)} part(s)"
                )
            lines.append(
                f"vertices: {manager.size(arena.vertex_bdd):,} nodes over {len(bits):,} bits"
            )
            own = [bit for bit in sorted(bits, key=manager.level) if not bit.startswith("@")]
            lines.append(f"order: {show_order(own)}")
        return "\n".join(lines)
