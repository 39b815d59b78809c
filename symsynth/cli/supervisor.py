"""Runs a command under watch.

The work runs in a child process, which says on the board where it is. The parent shows that, and
ends the child on a signal or at a limit. Where there is no fork, a thread works instead; that is on
Windows, whose back end lets threads run.
"""

from __future__ import annotations

import os
import select
import signal
from collections.abc import Callable
from threading import Thread, stack_size
from typing import NoReturn

from symsynth.base.supervision import TICK, Watch, death, end_helpers, end_with_watcher
from symsynth.cli.board import Board
from symsynth.cli.terminal import LIMIT, SIGNALLED, complain, leave

_QUIET_START = 0.5
_STOPPING_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT")
_ADVICE = {
    "compiling": "smaller constants, less arithmetic on wide variables, or another --order",
    "finding": "another --order, --reorder, --backend oxidd, or for a .game --all-vertices",
    "solving": "--backend oxidd, another --order, or --reorder; --stats shows where the nodes go",
    "verifying": "verifying with smaller constants, or --backend oxidd",
    "simulating": "fewer --steps or --runs",
}


class Supervisor:
    def __init__(self, board: Board, watch: Watch) -> None:
        self._board, self._watch = board, watch
        self._stopped_by: int | None = None
        self._signals: list[int] = []

    def run(self, work: Callable[[], int]) -> int:
        """The exit code of the work, or that for how it was ended."""
        for name in _STOPPING_SIGNALS:
            number = getattr(signal, name, None)
            # Under nohup, a hang-up is to be ignored.
            if number and (name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN):
                signal.signal(number, self._stop)
                self._signals.append(number)
        code = self._in_child(work) if hasattr(os, "fork") else self._in_thread(work)
        self._board.printing()
        if report := self._board.report():
            complain(report)
        return code

    def _stop(self, number: int, _: object) -> None:
        self._stopped_by = number

    def _tick(self, process: int) -> tuple[int, str] | None:
        """The exit code and the reason, if the work must end."""
        if self._stopped_by:
            return SIGNALLED + self._stopped_by, "interrupted"
        if breach := self._watch.breach(process):
            return LIMIT, f"error: {breach}"
        if self._watch.elapsed > _QUIET_START:
            self._board.show(self._watch.elapsed)
        return None

    def _give_up(self, code: int, reason: str) -> int:
        self._board.remove_temporary_files()
        phase = self._board["phase"]
        advice = _ADVICE.get(phase.partition(" ")[0], "a higher limit, or smaller constants")
        complain(
            f"{reason} while {phase or 'starting or printing'}"
            + f"\nwhat may help: {advice}" * (code == LIMIT)
            + "\nwith --output, the same command goes on from here" * (phase == "sweeping")
        )
        return code

    def _in_child(self, work: Callable[[], int]) -> int:
        # Both are inherited. If SIGCHLD is ignored, the child's exit code is thrown away.
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, self._signals)
        try:
            # Each process holds one end of the other's pipe, and so learns when that one ends.
            (child_gone, held_by_child), (parent_gone, held_by_parent) = os.pipe(), os.pipe()
            child = os.fork()
        except OSError as error:
            complain(f"error: cannot start the work: {error.strerror}")
            return LIMIT
        if not child:
            os.close(held_by_parent)
            self._be_child(work, parent_gone)
        os.close(held_by_child)
        # Unlike `select`, this takes descriptors of any number.
        ending = select.poll()
        ending.register(child_gone, select.POLLIN)
        while not ending.poll(1000 * TICK):
            if verdict := self._tick(child):
                # Stopped, it can neither start new helpers nor report the loss of the old ones.
                os.kill(child, signal.SIGSTOP)
                end_helpers(child)
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)
                return self._give_up(*verdict)
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if code >= 0 and self._board["ended"]:
            return code
        if stopped_by := self._stopped_by or (-code == signal.SIGTERM and signal.SIGTERM):
            return self._give_up(SIGNALLED + stopped_by, "interrupted")
        return self._give_up(LIMIT, f"error: {death(code)}")

    def _be_child(self, work: Callable[[], int], parent_gone: int) -> NoReturn:
        def outlive_parent() -> None:
            os.read(parent_gone, 1)
            self._board.remove_temporary_files()

        for number in self._signals:
            signal.signal(number, signal.SIG_DFL if number == signal.SIGTERM else signal.SIG_IGN)
        end_with_watcher(outlive_parent)
        try:
            code = work()
        finally:
            self._board.finish()
        leave(code)

    def _in_thread(self, work: Callable[[], int]) -> int:
        stack_size(1 << 26)
        codes: list[int] = []
        worker = Thread(target=lambda: codes.append(work()), daemon=True)
        worker.start()
        while worker.is_alive():
            if verdict := self._tick(os.getpid()):
                end_helpers(os.getpid())
                return self._give_up(*verdict)
            worker.join(TICK)
        return codes[0] if codes else 1
