"""What words cost beside solving, and the pictures of the manual."""

import time

import symsynth as library
from symsynth.describe.rules import in_words
from tests.bench.running import call, expect, header, row, symsynth
from tests.support.data import FIXTURES, ROOT, SPECS

MANUAL = {
    "charger.svg": ("charger.game", "--positive"),
    "patrol.png": ("patrol.game", "--grid", "x,y", "--where", "turn == robot & u == 6 & v == 3"),
    "warehouse.png": (
        "warehouse.game",
        *("--grid", "x,y", "--where", "order & !loaded & battery in 27..28"),
    ),
    "lake.png": ("lake.game", "--optimal", "--grid", "column,row"),
}
GAMES = [
    (FIXTURES / "cruise.game", {}),
    (SPECS / "warehouse.game", {}),
    (SPECS / "patrol.game", {"N": 16}),
    (SPECS / "plant.game", {"N": 32}),
    (SPECS / "arbiter.game", {"N": 5, "K": 15}),
    (SPECS / "lift.game", {"N": 12}),
]


def time_words(number):
    """CPU seconds from the start of the process to a solution, for its summary, and its rules."""
    solution = library.solve(library.load(*GAMES[number]))
    solved = time.process_time()
    str(solution)
    summed_up = time.process_time()
    lines = list(in_words(solution.template.rules()))
    spent = solved, summed_up - solved, time.process_time() - summed_up
    return *spent, len(lines), sum(map(len, lines))


def words():
    yield header(
        "game", "solving", "summary", "all rules", "rules / solving", "lines", "characters"
    )
    for number, (path, constants) in enumerate(GAMES):
        name = " ".join([path.name, *(f"{key}={value}" for key, value in constants.items())])
        solving, summary, rules, *size = call(time_words, number)
        yield row(name, solving, summary, rules, rules / solving, *size)


def pictures():
    """Draws the pictures in docs/ anew."""
    yield header("picture", "seconds")
    for name, (spec, *options) in MANUAL.items():
        outcome = symsynth("draw", SPECS / spec, *options, "--output", ROOT / "docs" / name)
        expect(outcome.failed, "", name)
        yield row(name, outcome)
