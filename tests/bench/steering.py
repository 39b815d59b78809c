"""How many steps controllers need on frozen lakes, exactly, and what steering costs to set up."""

import time
from random import Random

import symsynth as library
from tests.bench.running import call, header, row
from tests.support import lakes
from tests.support.data import SPECS

GAMES = [("patrol", {"N": 64}), ("plant", {"N": 24}), ("lift", {"N": 24}), ("warehouse", {})]


def crossings():
    random, eight = Random(1), library.solve(lakes.lake(lakes.EIGHT))
    return [
        [lakes.least_steps(rows)]
        + [
            lakes.expected_steps(rows, lakes.first_moves(solution, s))
            for s in ("fastest", "directed")
        ]
        for rows, solution in [
            (lakes.EIGHT, eight),
            *(lakes.random_lake(random) for _ in range(10)),
        ]
    ]


def setting_up(name, constants):
    started = time.process_time()
    solution = library.solve(library.load(SPECS / f"{name}.game", constants))
    solved = time.process_time()
    solution.controller()
    return solved - started, time.process_time() - solved


def steering():
    yield header("lake", "least steps", "fastest", "directed", "directed / least")
    for number, (least, fastest, directed) in enumerate(call(crossings, seconds=300)):
        figures = least, fastest, directed, directed / least
        yield row(f"random {number}" if number else "8 x 8", *(f"{each:.2f}" for each in figures))
    yield ""
    yield header("game", "load and solve, s", "first controller, s", "ratio")
    for name, constants in GAMES:
        solving, steering = call(setting_up, name, constants, seconds=300)
        sized = " ".join([name, *(f"{key} = {value}" for key, value in constants.items())])
        yield row(sized, solving, steering, steering / solving)
