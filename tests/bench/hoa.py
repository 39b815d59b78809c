"""The games of the Reactive Synthesis Competition, beside Spot, PeSTel and their listed form."""

import tempfile
from importlib.util import find_spec
from statistics import median

from symsynth.base.files import read_text
from tests.bench.parity import _parity_case
from tests.bench.running import call, cpu_timed, expect, header, row, symsynth
from tests.support.data import SHARED, rows

GAMES = SHARED / "hoa" / "games"
CASES = rows(GAMES.with_suffix(".tsv"))


def by_spot(name):
    """To read, split and solve the game, without start-up and with no template."""
    import spot

    def solve():
        automaton = spot.automaton(text + "\n")
        return bool(spot.solve_game(spot.split_2step(automaton, True)))

    text = read_text(GAMES / name)
    return cpu_timed(solve)


def _ours(case):
    outcome = symsynth("solve", GAMES / case["file"]).by_cpu()
    if not outcome.failed:
        expect(outcome.json["realizable"], case["realizable"] == "true", case["file"])
    return outcome


def _spot(case):
    if not find_spec("spot"):
        return "–"
    seconds, realizable = call(by_spot, case["file"])
    expect(realizable, case["realizable"] == "true", f"Spot on {case['file']}")
    return seconds


def hoa():
    """The slowest games, and those that also come listed. PeSTel gets that form."""
    times = {case["file"].partition(".")[0]: (_ours(case), case) for case in CASES}
    if not times:
        yield "skipped: the public games are absent"
        return
    middle = median(ours.seconds for ours, _ in times.values())
    yield f"{len(times)} games, all with the right verdict. The median is {middle:.2f} s.\n"
    yield header("game", "states", "propositions", "symsynth", "Spot", "listed", "PeSTel")
    index = rows(SHARED / "parity" / "index.tsv")
    listed = {each["file"].partition(".")[0].partition("_")[2]: each for each in index}
    with tempfile.TemporaryDirectory() as folder:
        for rank, name in enumerate(sorted(times, key=lambda name: -times[name][0].seconds)):
            if rank < 4 or name in listed:
                ours, case = times[name]
                others = _parity_case(listed[name], folder)[:2] if name in listed else (None, None)
                sizes = (int(case[key]) for key in ("states", "propositions"))
                cells = (each or "–" for each in others)
                yield row(name, *sizes, ours, _spot(case), *cells)
