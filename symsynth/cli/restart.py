"""Starts long work again on OxiDD, which is faster than CUDD on large diagrams only.

The work is measured in the nodes of its sets and not in seconds, so one command line runs on the
same back end every time.
"""

from __future__ import annotations

import gc
import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import redirect_stderr, suppress
from typing import Any, TextIO, cast

from symsynth.base import files, progress
from symsynth.bdd.backends import oxidd_can_take_over
from symsynth.cli.terminal import complain

# The work is long once the sets of its rounds add up to so many nodes: a second or two on CUDD.
LONG_WORK_NODES = 3_000_000
# Sets up to this size count for a fraction, since OxiDD gains little on them.
_LARGE_SET, _FRACTION = 16_000, 16
# What has to be done again counts against starting over: each round, and each character read.
_ROUND, _CHARACTER = 250, 10
_MEASURED_EVERY = 4
# OxiDD starts with larger tables, and collects garbage later.
_LEAST_MEMORY = 1 << 30

# `compare` times its solvers, and exported controllers are smaller from CUDD.
_STAYING = ("compare", "export", "sweep")
# Until some other phase begins, nothing but warnings has been written.
_REPEATABLE = (
    "parsing",
    "compiling",
    "encoding",
    "loading",
    "finding the reachable",
    "solving",
    "adding memory",
    "uniting",
    "checking",
    "verifying",
)


class _LongWork(BaseException):
    """It is no error, and nothing on its way up may take it for one."""


class _Gauge:
    """Stands before the listener, and ends the first attempt if it proves long."""

    def __init__(self, listener: progress.Listener, inputs: Mapping[str, str]) -> None:
        self._listener, self._inputs = listener, inputs
        self._may_stop, self._depth = True, 0
        self._rounds = self._nodes = self._earlier_images = 0

    def __getattr__(self, name: str) -> Any:
        return getattr(self._listener, name)

    def begin(self, phase: str) -> None:
        self._may_stop &= phase.startswith(_REPEATABLE)
        self._depth += 1
        self._listener.begin(phase)

    def end(self) -> None:
        self._depth -= 1
        self._listener.end()

    def round(self, nodes: Callable[[], int], images: int) -> None:
        self._listener.round(nodes, self._earlier_images + images)
        self._rounds += 1
        if self._may_stop and self._depth and not self._rounds % _MEASURED_EVERY:
            self._weigh(nodes(), images)

    def _weigh(self, size: int, images: int) -> None:
        self._nodes += _MEASURED_EVERY * (
            (size if size > _LARGE_SET else size // _FRACTION) - _ROUND
        )
        if self._nodes > LONG_WORK_NODES + _CHARACTER * sum(map(len, self._inputs.values())):
            self._may_stop = False
            if oxidd_can_take_over():
                self._earlier_images = images
                raise _LongWork


class _Unrepeating:
    """Stands before a stream, and leaves out the lines that the first attempt wrote."""

    def __init__(self, stream: TextIO) -> None:
        self._stream, self._line = stream, ""
        self._written, self._repeats = Counter[str](), Counter[str]()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        *lines, self._line = (self._line + text).split("\n")
        for line in lines:
            if self._repeats[line]:
                self._repeats[line] -= 1
            else:
                self._written[line] += 1
                self._stream.write(line + "\n")
        return len(text)

    def start_again(self) -> None:
        self._repeats = self._written.copy()


def on_the_better_back_end(execute: Callable[[Namespace], int], args: Namespace) -> int:
    """Runs a command, on CUDD or else once more from the start. The user's own choice stands."""
    cramped = args.max_memory is not None and args.max_memory < _LEAST_MEMORY
    if args.backend or args.reorder or args.command in _STAYING or cramped:
        return execute(args)
    errors = _Unrepeating(sys.stderr)
    with files.remembering() as inputs, redirect_stderr(cast(TextIO, errors)):
        progress.listener = cast(progress.Listener, _Gauge(progress.listener, inputs))
        with suppress(_LongWork):
            return execute(args)
        complain("note: the diagrams are large, so the work starts again on OxiDD")
        gc.collect()
        errors.start_again()
        return execute(Namespace(**vars(args) | {"backend": "oxidd"}))
