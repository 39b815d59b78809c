"""Runs Oink, from the PATH, on a parity game."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import tempfile

import numpy as np

from symsynth.analysis.explicit.pgsolver_text import game_lines
from symsynth.base.caller import worded
from symsynth.errors import InputError
from symsynth.numerics.graphs import ArrayGame, Ints, Mask


def find_oink() -> str:
    program = shutil.which("oink")
    if not program:
        option = worded('peer="oink"', "--with oink")
        raise InputError(f"oink is not on the PATH; install Oink, or leave out {option}")
    return program


def solve_with_oink(game: ArrayGame, priorities: Ints) -> Mask:
    with tempfile.TemporaryDirectory(prefix="symsynth-") as folder:
        problem, solution = os.path.join(folder, "game.pg"), os.path.join(folder, "game.sol")
        with open(problem, "w", encoding="ascii") as file:
            file.writelines(game_lines(game, priorities))
        try:
            command = [find_oink(), problem, solution]
            done = subprocess.run(
                command, capture_output=True, stdin=subprocess.DEVNULL, check=False
            )
            if done.returncode or not os.path.exists(solution):
                said = (done.stderr or done.stdout).decode(errors="replace").strip()[-300:]
                raise InputError(f"oink gave no solution (exit code {done.returncode}): {said}")
            with open(solution, "rb") as answer:
                lines = re.findall(rb"^(\d{1,18}) ([01])\b", answer.read(), re.MULTILINE)
        except OSError as error:
            raise InputError(f"cannot run oink: {error.strerror or error}") from None
    winners = {int(vertex): winner == b"0" for vertex, winner in lines}
    if winners.keys() != set(range(game.size)):
        raise InputError(f"oink's solution does not list the {game.size:,} vertices of the game")
    return np.array([winners[vertex] for vertex in range(game.size)])
