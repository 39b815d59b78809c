"""The cases of a sweep, and which worker does what next.

A worker keeps its last solution without faults. So it stays with the same constants while they
have cases left, and turns to another worker's only when nothing else remains.
"""

from __future__ import annotations

import json
import math
from collections import deque
from collections.abc import Mapping, Sequence
from enum import StrEnum
from itertools import combinations
from typing import NamedTuple

from symsynth.sweeps.ranges import Constants, check_count


class Case(NamedTuple):
    constants: Constants
    disabled: Sequence[str] = ()

    @property
    def key(self) -> str:
        return json.dumps([self.constants, sorted(self.disabled)], sort_keys=True)


class Goal(StrEnum):
    """How far a worker goes: to the game, to its solution without faults, or to a row."""

    COMPILE = "compile"
    SOLVE = "solve"
    ROW = "row"


class Task(NamedTuple):
    """`group` numbers the constants. Their first task also finds the moves that can fail."""

    goal: Goal
    group: int
    case: Case
    finds_moves: bool = False
    adds_faults: bool = False


class Plan:
    """`cases` lists each group's cases as far as they are known, done or not."""

    def __init__(
        self, firsts: Sequence[Case], faults: int, done: Mapping[str, Mapping[str, object]]
    ) -> None:
        self.cases = [[case] for case in firsts]
        self._faults, self._done = faults, done
        self._waiting: dict[int, deque[Task]] = {}
        self._unstarted = deque(
            Task(Goal.COMPILE if case.key in done else Goal.ROW, group, case, faults > 0)
            for group, case in enumerate(firsts)
            if case.key not in done or (faults and "error" not in done[case.key])
        )
        self._known, self._unbranched, self._last_branches = len(firsts), len(self._unstarted), 0

    @property
    def expected(self) -> int:
        """How many cases there are, if the games to come have as many moves as the last."""
        return self._known + self._unbranched * self._last_branches

    def take(self, held: int | None) -> Task | None:
        """The next task for a worker that holds the solution of that group."""
        if held in self._waiting:
            task = self._waiting[held].popleft()
            if not self._waiting[held]:
                del self._waiting[held]
            return task
        if self._unstarted:
            return self._unstarted.popleft()
        if not self._waiting:
            return None
        # The helper takes no case yet: the others may be through before it has the solution.
        group = max(self._waiting, key=lambda each: len(self._waiting[each]))
        return Task(Goal.SOLVE, group, self.cases[group][0])

    def give_back(self, task: Task) -> None:
        """For a task that was taken, and has not run."""
        if task.goal != Goal.SOLVE:
            self._unstarted.appendleft(task)

    def __bool__(self) -> bool:
        return bool(self._unstarted or self._waiting)

    def branch(self, group: int, moves: Sequence[str]) -> list[Case]:
        """Adds the cases with faults, and returns them."""
        first = self.cases[group][0]
        moves = [move for move in moves if move not in first.disabled]
        sizes = range(1, min(self._faults, len(moves)) + 1)
        for size in sizes:
            self._known += math.comb(len(moves), size)
            check_count(self._known)
        added = [
            Case(first.constants, (*first.disabled, *failing))
            for size in sizes
            for failing in combinations(moves, size)
        ]
        self.cases[group] += added
        self._unbranched, self._last_branches = self._unbranched - 1, len(added)
        if left := [case for case in added if case.key not in self._done]:
            self._waiting[group] = deque(Task(Goal.ROW, group, c, adds_faults=True) for c in left)
        return added
