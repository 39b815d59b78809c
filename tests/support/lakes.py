"""Frozen lakes, and how long a controller takes to cross one."""

import numpy as np

import symsynth
from tests.support.data import SPECS

EIGHT = [
    "SFFFFFFF", "FFFFFFFF", "FFFHFFFF", "FFFFFHFF", "FFFHFFFF", "FHHFFFHF", "FHFFHFHF", "FFFHFFFG"
]  # fmt: skip
MOVES = ["left", "down", "right", "up"]
START = {"row": 0, "column": 0}
_STEPS = [(0, -1), (1, 0), (0, 1), (-1, 0)]


def lake(rows):
    return symsynth.load(SPECS / "lake.game", {"MAP": rows})


def random_lake(random, size=8):
    """One that can be crossed almost surely, and its solution."""
    while True:
        squares = ["S", *random.choices("FH", (9, 1), k=size * size - 2), "G"]
        rows = ["".join(squares[at : at + size]) for at in range(0, size * size, size)]
        if START in (solution := symsynth.solve(lake(rows))).almost_sure:
            return rows, solution


def slides(rows, square, move):
    for turn in (-1, 0, 1):
        step = _STEPS[(MOVES.index(move) + turn) % 4]
        yield tuple(
            min(max(at + by, 0), len(rows) - 1) for at, by in zip(square, step, strict=True)
        )


def least_steps(rows):
    """By value iteration; a hole costs more than any detour."""
    squares = [(row, column) for row in range(len(rows)) for column in range(len(rows))]
    after = np.array(
        [[[*map(squares.index, slides(rows, own, move))] for move in MOVES] for own in squares]
    )
    letters, steps = np.array(list("".join(rows))), np.zeros(len(squares))
    while True:
        then = 1 + steps[after].mean(axis=2).min(axis=1)
        then = np.select([letters == "H", letters == "G"], [1e15, 0], then)
        if 1 < then[0] < steps[0] + 1e-10:
            return then[0]
        steps = then


def first_moves(solution, strategy):
    """What a controller does until a live group is overdue."""
    return lambda vertex: solution.controller(strategy).step(vertex).move


def expected_steps(rows, move_at):
    """Exactly, for a policy with no memory."""
    size = len(rows)
    chain, costs, waiting = np.zeros((size * size,) * 2), np.zeros(size * size), [(0, 0)]
    for row, column in waiting:
        assert rows[row][column] != "H"
        if rows[row][column] != "G":
            costs[row * size + column] = 1
            for square in slides(rows, (row, column), move_at({"row": row, "column": column})):
                chain[row * size + column, square[0] * size + square[1]] += 1 / 3
                waiting += [square] * (square not in waiting)
    return np.linalg.solve(np.eye(size * size) - chain, costs)[0]


def crossing(rows, move_at, random):
    """The steps of one play."""
    square, steps = (0, 0), 0
    while rows[square[0]][square[1]] != "G":
        assert rows[square[0]][square[1]] != "H"
        move = move_at(dict(zip(START, square, strict=True)))
        square, steps = random.choice(list(slides(rows, square, move))), steps + 1
    return steps
