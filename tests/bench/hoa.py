"""The games of the Reactive Synthesis Competition, beside Spot, PeSTel and their listed form."""

import shutil
import tempfile
from importlib.util import find_spec
from pathlib import Path
from statistics import median

from symsynth.files import read_text
from tests.bench.peers import PARITY, _respelled
from tests.bench.running import call, expect, header, row, run, symsynth, timed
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
    return timed(solve)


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
    yield header("game", "symsynth, HOA", "symsynth, PGSolver", "PeSTel, HOA", "PeSTel, PGSolver")
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder) / "game.ehoa"
        for case in CASES:
            name = case["file"].partition(".")[0]
            for listed in (
                p for p in PARITY.glob(f"*_{name}.pg*") if p.name.count("_") == name.count("_") + 1
            ):
                plain.write_text(read_text(GAMES / case["file"]))
                pestel = [
                    run("pestel", stdin=path, seconds=60, codes=(0, 1))
                    if shutil.which("pestel")
                    else "–"
                    for path in (plain, _respelled(listed.name, folder))
                ]
                yield row(name, _ours(case), symsynth("solve", listed, seconds=60), *pestel)
