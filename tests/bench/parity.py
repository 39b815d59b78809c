"""The public parity games, with Oink and PeSTel where those are installed."""

import re
import shutil
import tempfile
from pathlib import Path
from statistics import median

import symsynth as library
from symsynth.base.files import read_text
from tests.bench.running import (
    call,
    expect,
    header,
    row,
    run,
    symsynth,
)
from tests.support.data import EXPONENTIAL, SHARED, oinks_winners, rows
from tests.support.games import ids

PARITY = SHARED / "parity" / "games"


def check_winners(name):
    """Vertex by vertex against Oink's solution, and against our own explicit solver."""
    game = library.load(PARITY / name)
    assert ids(library.solve(game).almost_sure) == oinks_winners(PARITY / name)
    return bool(library.compare(game))


def _respelled(name, folder):
    """In the one spelling that both peers read."""
    lines = re.findall(r"^\s*(\d+ \d+ \d \d+(?:, ?\d+)*)", read_text(PARITY / name), re.MULTILINE)
    path = Path(folder) / "game.pg"
    path.write_text(
        f"parity {len(lines) - 1};\n" + "".join(f"{line.replace(', ', ',')};\n" for line in lines)
    )
    return path


def _parity_case(case, folder):
    ours = symsynth("solve", PARITY / case["file"], seconds=60)
    if not ours.failed:
        expect(ours.json["regions"]["almost_sure"], int(case["even_region"]), case["file"])
    path = _respelled(case["file"], folder)
    # PeSTel exits with 1 where the first vertex loses.
    pestel = run("pestel", stdin=path, seconds=60, codes=(0, 1)) if shutil.which("pestel") else None
    oink = run("oink", path, seconds=60) if shutil.which("oink") else None
    return [each and each.by_cpu() for each in (ours, pestel, oink)]


def parity():
    cases = [
        c
        for c in rows(SHARED / "parity" / "index.tsv")
        if not any(e in c["file"] for e in EXPONENTIAL)
    ]
    results = []
    with tempfile.TemporaryDirectory() as folder:
        for case in cases:
            ours, pestel, oink = _parity_case(case, folder)
            expect(call(check_winners, case["file"]), True, case["file"])
            results.append((ours.seconds, case, ours, pestel, oink))
    if not results:
        yield "skipped: the public games are absent"
        return
    yield (
        f"{len(results)} games, all with Oink's winners. Median "
        f"{median(r[2].seconds for r in results):.2f} s, "
        f"most {max(r[2].seconds for r in results):.2f} s and "
        f"{max(r[2].megabytes for r in results):.0f} MB."
    )
    if results[0][3]:
        yield f"PeSTel is faster on {sum(r[3].seconds < r[2].seconds for r in results)}."
    yield "\n" + header("game", "edges", "symsynth", "PeSTel", "Oink")
    for _, case, ours, pestel, oink in sorted(results, key=lambda r: -r[0])[:6]:
        name = case["file"].partition(".")[0]
        yield row(name, int(case["edges"]), ours, pestel or "–", oink or "–")


def exponential():
    yield header("game", "priorities", "symsynth", "PeSTel", "Oink")
    with tempfile.TemporaryDirectory() as folder:
        for case in rows(SHARED / "parity" / "index.tsv"):
            if any(name in case["file"] for name in EXPONENTIAL):
                ours, pestel, oink = _parity_case(case, folder)
                yield row(
                    case["file"].partition(".")[0],
                    case["priorities"],
                    ours,
                    pestel or "–",
                    oink or "–",
                )
