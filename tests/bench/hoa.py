"""The games of the Reactive Synthesis Competition, beside Spot, PeSTel and their listed form."""

import tempfile
from importlib.util import find_spec
from statistics import median

from symsynth.base.files import read_text
from tests.bench.peers import _parity_case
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
    outcome = symsynth("solve", GAMES / case["file"])
    if not outcome.failed:
        expect(outcome.json["realizable"], case["realizable"] == "true", case["file"])
    return outcome


def _spot(case):
    if not find_spec("spot"):
        return float(case["spot_s"])
    seconds, realizable = call(by_spot, case["file"])
    expect(realizable, case["realizable"] == "true", f"Spot on {case['file']}")
    return seconds


def hoa():
    results = [(case, _ours(case), _spot(case)) for case in CASES]
    if not results:
        yield "skipped: the public games are absent"
        return
    results.sort(key=lambda each: -each[1].seconds)
    within = sum(ours.seconds <= max(2, 5 * spot) for _, ours, spot in results)
    yield (
        f"{len(results)} games, all with the right verdict. Median "
        f"{median(ours.seconds for _, ours, _ in results):.2f} s with start-up. {within} are "
        f"within 2 s or five times Spot's {'' if find_spec('spot') else 'recorded '}time:"
    )
    yield "\n" + header("game", "states", "propositions", "edges", "symsynth", "Spot")
    for case, ours, spot in results[:6]:
        sizes = (int(case[key]) for key in ("states", "propositions", "edges"))
        yield row(case["file"].partition(".")[0], *sizes, ours, spot)


def both_forms():
    """PeSTel reads HOA only once Spot has split it, so it gets the listed form."""
    yield header("game", "edges, HOA", "edges, listed", "HOA", "PGSolver", "PeSTel")
    cases = {case["file"].partition(".")[0]: case for case in CASES}
    with tempfile.TemporaryDirectory() as folder:
        for listed in rows(SHARED / "parity" / "index.tsv"):
            name = listed["file"].partition(".")[0].partition("_")[2]
            if name in cases:
                ours, pestel, _ = _parity_case(listed, folder)
                edges = int(cases[name]["edges"]), int(listed["edges"])
                yield row(name, *edges, _ours(cases[name]), ours, pestel or "–")
