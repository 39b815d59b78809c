"""The program that solves cases, in a process that can be killed at a limit.

It reads a setup, which it answers with the number of its process, and then one request a line. It
writes lines that start with `phase`, and ends each request with one that starts with `answer`,
`input` for an error in the input, or `error`.
"""

from __future__ import annotations

import json
import os
import signal
import sys
import time
import warnings
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, TextIO

from symsynth.api.game import Game
from symsynth.api.losses import faults_json, losing_start
from symsynth.api.solution import Solution
from symsynth.base import progress
from symsynth.base.caller import command_line
from symsynth.base.supervision import end_with_watcher
from symsynth.bdd.backends import import_dd_in_part, is_out_of_nodes
from symsynth.errors import InputError, SymsynthError
from symsynth.expressions.source import Source
from symsynth.frontends.formats import detect
from symsynth.sweeps.cases import Case, Goal
from symsynth.sweeps.ranges import Constants, check_count
from symsynth.sweeps.setup import Setup, Text

_REHEARSALS = {
    "game": "var x: bool; even { flip: x' = !x; }",
    "prism": "mdp module m x: bool; [flip] true -> (x'=!x); endmodule",
}


class _Solver:
    """Keeps the game and the solution for the last constants."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._key: str | None = None
        self._game: Game | None = None
        self._solution: Solution | None = None
        self._warnings: list[str] = []

    def warn(self, message: object, *_: object, **__: object) -> None:
        self._warnings.append(f"warning: {message}")

    def answer(self, goal: Goal, case: Case, finds_moves: bool) -> dict[str, Any]:
        started = time.monotonic()
        game = self._compiled(case.constants)
        answer: dict[str, Any] = {"moves": _moves(game)} if finds_moves else {}
        if finds_moves and not answer["moves"]:
            self.warn("Even has no named moves, so no fault is tried")
        if goal != Goal.COMPILE:
            # A misspelt fault should not wait for the solver.
            game.edges_where(case.disabled)
            self._solution = self._solution or self._setup.solve(game)
            if goal == Goal.ROW:
                answer["row"] = self._row(self._solution, case)
                answer["row"]["seconds"] = round(time.monotonic() - started, 3)
        return answer

    def _compiled(self, constants: Constants) -> Game:
        if self._game is None or self._key != Case(constants).key:
            self._key, self._game, self._solution, self._warnings = None, None, None, []
            self._key, self._game = Case(constants).key, self._setup.compile(constants)
            self._warnings += self._game.warnings
        return self._game

    def _row(self, solution: Solution, case: Case) -> dict[str, Any]:
        options, known = self._setup.options, len(self._warnings)
        more: dict[str, Any] = {}
        if case.disabled:
            whole, solution = solution, solution.without(*case.disabled)
            more["faults"] = faults_json(whole, solution)
        solution = solution.shrink() if options.get("shrink") else solution
        if losing := losing_start(solution):
            more["incompatible_objectives"] = losing[1]
        with progress.phase("describing the result"):
            row = solution.to_json() | more
            if options.get("rules"):
                row["rules"] = [str(rule) for rule in solution.template.rules()]
        if options.get("verify") or solution.step == "published":
            row["verification"] = solution.verify().to_json()
        region = "positive" if solution.criterion == "positive" else "almost_sure"
        initial = row["initial"]
        row["won"] = initial and initial[region] == initial["vertices"]
        if self._warnings:
            row["warnings"] = list(dict.fromkeys(self._warnings))
        if case.disabled:
            del self._warnings[known:]
        return row


def _moves(game: Game) -> list[str]:
    """In a graph, whose moves have no names, each edge of Even is one."""
    if game.moves or game.variables != ["v"]:
        return game.moves
    edges = game.edges.leaving(game.even)
    check_count(edges.count())
    return [f"v == {a} & v' == {b}" for a, b in sorted((a["v"], b["v"]) for a, b in edges)]


class _Reporter(progress.Listener):
    def __init__(self, channel: TextIO) -> None:
        self._channel = channel
        self._phases = [""]

    def send(self, kind: str, text: str) -> None:
        print(kind, text, file=self._channel, flush=True)

    def begin(self, phase: str) -> None:
        self._phases.append(phase)
        self.send("phase", phase)

    def end(self) -> None:
        self._phases.pop()
        self.send("phase", self._phases[-1])


def _rehearse(setup: Setup) -> None:
    """Imports, and the tables of a parser, must not count against the time of the first case."""
    kept = setup.options.keys() & {"backend", "optimal", "verify", "rules"}
    with suppress(SymsynthError):
        format = setup.options.get("format") or detect(Source(*setup.game))
        format = format if format in _REHEARSALS else "game"
        options = {name: setup.options[name] for name in kept} | {"format": format}
        if setup.options.keys() & {"risk", "minimize", "maximize"}:
            options["risk"] = 0
        tiny = Setup(Text("", _REHEARSALS[format]), ["F x"], None, [], {}, options)
        _Solver(tiny).answer(Goal.ROW, Case({}), finds_moves=False)


def _failure(error: Exception) -> tuple[str, str]:
    if isinstance(error, SymsynthError):
        return "input" if isinstance(error, InputError) else "error", str(error)
    if is_out_of_nodes(error):
        return "error", "the BDD library ran out of nodes or memory"
    return "error", f"an internal error: {error!r}"


def serve() -> None:
    # Ctrl-C is for the sweep, which then ends its workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.set_int_max_str_digits(0)
    # What a library prints must not get among the answers.
    progress.listener = reporter = _Reporter(open(os.dup(1), "w", encoding="utf-8"))  # noqa: SIM115
    os.dup2(2, 1)
    # On Windows, libraries touch the standard input as they load, and wait for whoever reads it.
    requests = open(os.dup(0), encoding="utf-8")  # noqa: SIM115
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    lines: SimpleQueue[str] = SimpleQueue()

    def listen() -> None:
        for line in requests:
            lines.put(line)

    end_with_watcher(listen)
    import_dd_in_part()
    _rehearse(setup := Setup.from_text(lines.get()))
    solver = _Solver(setup)
    warnings.simplefilter("always", UserWarning)
    warnings.showwarning = solver.warn
    reporter.send("answer", str(os.getpid()))
    while True:
        goal, case, finds_moves = json.loads(lines.get())
        try:
            with command_line(setup.for_command_line):
                answer = solver.answer(goal, Case(*case), finds_moves)
            reporter.send("answer", json.dumps(answer))
        except Exception as error:
            kind, message = _failure(error)
            reporter.send(kind, json.dumps(message))


if __name__ == "__main__":
    serve()
