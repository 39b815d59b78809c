"""Decides which course to follow, so that work gets done and no live group starves."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from symsynth.control.courses import Course
from symsynth.control.memory import Remembering
from symsynth.control.options import Demand, Options
from symsynth.model.sets import VertexSet
from symsynth.model.template import Chain

_STINTS_PER_PATIENCE = 2


def default_patience(chains: Sequence[Chain]) -> int:
    """Detours for overdue groups then take at most a quarter of the steps."""
    return 4 * max(2, len(chains))


def longest_stint(course: Course, patience: int) -> int:
    return _STINTS_PER_PATIENCE * patience * course.moves


class Schedule(Remembering):
    """Follows the course at the head of a queue to its end, then sends it to the back.

    A group that has been passed over `patience` times, or `lenience` times that, is served at once.
    A course that is followed for very long without ending, because Odd keeps it so, goes to the
    back as well. The memory is bounded by the number of groups and courses.
    """

    remembered = ("queue", "stints", "waits")

    def __init__(self, courses: Sequence[Course], patience: int, lenience: int = 1) -> None:
        self.courses, self.patience, self._longest_wait = courses, patience, patience * lenience
        self.queue = list(range(len(courses)))
        self.stints = [0] * len(courses)
        self.waits: dict[tuple[int, int], int] = {}

    def memory(self) -> Hashable:
        return tuple(self.queue), tuple(self.stints), frozenset(self.waits.items())

    def resume(self, state: dict[str, Any]) -> None:
        """Under another variable order, a search that is cut short can give other courses."""
        fits = len(state["queue"]) == len(self.queue)
        super().resume(state if fits else {"waits": state["waits"]})

    def lead(self, options: Options, among: Iterable[int]) -> tuple[int | None, VertexSet]:
        """The successors of an overdue group, or else the first course that has any, with those."""
        demands = (demand for demand in options.demands if demand.successors)
        longest = max(demands, key=self._wait, default=None)
        if longest and self._wait(longest) >= self._longest_wait:
            return None, longest.successors
        for number in among:
            if successors := self.courses[number].successors(options):
                return number, successors
        return None, options.free.arena.nothing

    def _wait(self, demand: Demand) -> int:
        return self.waits.get(demand[:2], 0)

    def record(self, options: Options, followed: int | None, successor: int) -> list[int]:
        """Returns the courses that have come to their end."""
        for demand in options.demands:
            if demand.successors.holds(successor):
                self.waits.pop(demand[:2], None)
            elif demand.successors:
                self.waits[demand[:2]] = self._wait(demand) + 1
        if followed is not None and len(self.courses) > 1:
            self.stints[followed] += 1
        ended = [
            number
            for number in self.queue
            if self.courses[number].end.holds(successor)
            or self.courses[number].end.holds(options.point)
            or self.stints[number] >= longest_stint(self.courses[number], self.patience)
        ]
        self.queue = [number for number in self.queue if number not in ended] + ended
        for number in ended:
            self.stints[number] = 0
        return ended
