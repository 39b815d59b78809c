"""Keeps all seats busy, and turns what comes back into rows."""

from __future__ import annotations

import json
import warnings
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from symsynth.base import progress
from symsynth.errors import InputError
from symsynth.sweeps.cases import Case, Goal, Plan, Task
from symsynth.sweeps.record import Record
from symsynth.sweeps.running import Order, Reply
from symsynth.sweeps.sites import Site

_LOOK_FOR_SEATS_EVERY = 1.0


class Driver:
    def __init__(self, plan: Plan, record: Record) -> None:
        self._plan, self._record = plan, record
        self._done = self._failed = 0
        # While all cases fail on one error in the input, it may be no matter of theirs.
        self._held_back: list[Case] | None = None if record.rows else []
        self._common_error = ""
        self._count([cases[0] for cases in plan.cases])

    def run(self, site: Site, timeout: float | None, max_memory: int | None) -> None:
        finished: SimpleQueue[Any] = SimpleQueue()
        running: dict[Any, Order] = {}
        held: dict[str, int] = {}
        while self._plan or any(order.task.goal != Goal.SOLVE for order in running.values()):
            busy = {order.seat for order in running.values()}
            for seat in site.seats():
                if seat not in busy and (task := self._plan.take(held.get(seat))):
                    held[seat], order = task.group, Order(seat, task, timeout, max_memory)
                    running[future := site.submit(order)] = order
                    future.add_done_callback(finished.put)
            with suppress(Empty):
                future = finished.get(timeout=_LOOK_FOR_SEATS_EVERY)
                task = running.pop(future).task
                if reply := site.reply(future):
                    self._take_in(task, reply)
                else:
                    self._plan.give_back(task)
        if self._held_back:
            raise InputError(self._common_error)

    def _take_in(self, task: Task, reply: Reply) -> None:
        answer = json.loads(reply.text)
        is_answered = reply.kind == "answer"
        if task.goal == Goal.ROW:
            self._add(task.case, answer["row"] if is_answered else {"error": answer}, reply.kind)
        if task.finds_moves:
            self._count(self._plan.branch(task.group, answer["moves"] if is_answered else []))
        if task.goal == Goal.COMPILE and not is_answered:
            message = f"the faults for {task.case.constants} are left out: {answer}"
            warnings.warn(message, stacklevel=4)

    def _add(self, case: Case, outcome: dict[str, Any], kind: str) -> None:
        if self._held_back is not None:
            if kind == "input" and self._common_error in ("", outcome["error"]):
                self._held_back.append(case)
                self._common_error = outcome["error"]
                return
            earlier, self._held_back = self._held_back, None
            for each in earlier:
                self._add(each, {"error": self._common_error}, "input")
        self._record.add(case, outcome)
        self._count([case])

    def _count(self, cases: list[Case]) -> None:
        rows = [row for case in cases if (row := self._record.rows.get(case.key))]
        self._done += len(rows)
        self._failed += sum("error" in row for row in rows)
        progress.listener.counted(self._done, self._plan.expected, self._failed)
