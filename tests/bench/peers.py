"""The public games, with Oink, PeSTel, PRISM-games and Storm where those are installed."""

import math
import re
import shutil
import tempfile
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from statistics import geometric_mean, median

import symsynth as library
from symsynth.base.files import read_text
from tests.bench.running import (
    Limits,
    call,
    cpu_timed,
    expect,
    header,
    repeated,
    row,
    run,
    symsynth,
    timed,
)
from tests.support.data import EXPONENTIAL, SHARED, oinks_winners, prism_options, rows
from tests.support.games import ids

PARITY, MODELS = SHARED / "parity" / "games", SHARED / "prism" / "models"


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
    return ours, pestel, oink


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


def words_of(case):
    """How to solve a row of the public PRISM tables."""
    words = [MODELS / case["model"], "--objective", f"{case['objective']} {case['target']}"]
    words += ["-c", case["constants"]] * (case["constants"] != "-")
    return words + ["--coalition", case["coalition"]] * (case["coalition"] != "-")


def _solve_row(case):
    outcome = symsynth("solve", *words_of(case), "--positive")
    if not outcome.failed:
        regions = outcome.json["regions"]
        found = (
            outcome.json["vertices"],
            regions["almost_sure"],
            regions["positive"],
        )
        expect(
            found,
            tuple(int(case[key]) for key in ("states", "almost_sure", "positive")),
            case["model"],
        )
    return outcome


def _prism_games(case, engine, seconds):
    """Value iteration is cut short, so that what is timed is building and graph analysis."""
    coalition = "" if case["coalition"] == "-" else f"<<{case['coalition']}>> "
    words = [
        "-pf",
        f"{coalition}Pmax=? [ F {case['target']} ]",
        engine,
        "-absolute",
        "-epsilon",
        10,
    ]
    words += ["-const", case["constants"]] * (case["constants"] != "-")
    outcome = run(
        "prism",
        MODELS / case["model"],
        *words,
        "-javamaxmem",
        "6g",
        "-cuddmaxmem",
        "4g",
        seconds=seconds,
    )
    return (
        outcome
        if "Result:" in outcome.output or outcome.failed
        else outcome._replace(seconds=math.inf, failed="no result")
    )


def storm_region(model, constants, target):
    """Storm's symbolic engine on an MDP, by stormpy 2: building and qualitative analysis."""
    import stormpy

    def analyse():
        program = stormpy.parse_prism_program(str(MODELS / model))
        goal = stormpy.parse_property(f"Pmax>=1 [ F {target} ]", program)
        program, (goal,) = stormpy.instantiate_constants(program, constants.strip("-"), goal)
        built = stormpy.build_symbolic_model(program)
        stormpy.model_checking(built, goal)
        return built.nr_states

    wall, (cpu, states) = timed(lambda: cpu_timed(analyse))
    return wall, cpu, states


def _prism_seconds(case):
    """Its faster engine. Where it is not installed, the times that come with the models."""
    if not shutil.which("prism"):
        recorded = (case[key] for key in ("prism_explicit_s", "prism_mtbdd_s"))
        return min(float(seconds) for seconds in recorded if seconds != "-")
    symbolic = repeated(lambda: _prism_games(case, "-mtbdd", None)).seconds
    # The other engine needs no more time than it takes to see that it is slower.
    return min(symbolic, _prism_games(case, "-explicit", min(symbolic, Limits.seconds)).seconds)


def prism():
    titles = ("model", "states", "symsynth", "CPU", "on", "MB", "PRISM-games", "speed-up", "Storm")
    yield header(*titles, "CPU")
    speedups = []
    for case in rows(SHARED / "prism" / "large.tsv"):
        ours, theirs = repeated(partial(_solve_row, case)), _prism_seconds(case)
        speedups.append(theirs / ours.seconds)
        storm = ["–", "–"]
        if case["coalition"] == "-" and find_spec("stormpy"):
            answer = call(storm_region, case["model"], case["constants"], case["target"])
            *storm, states = answer or ("over the limit", "–", int(case["states"]))
            expect(states, int(case["states"]), "Storm")
        yield row(
            case["model"].partition(".")[0],
            int(case["states"]),
            ours,
            ours.by_cpu(),
            "–" if ours.failed else ours.json["backend"],
            round(ours.megabytes),
            theirs,
            f"{speedups[-1]:.1f}",
            *storm,
        )
    if speedups and all(speedups):
        yield f"\nGeometric mean of the speed-ups: {geometric_mean(speedups):.1f}."


def check_model(model):
    """All rows of one model. Returns how many were checked, verified, and compared."""
    checked = verified = compared = 0
    for case in rows(SHARED / "prism" / "expected.tsv"):
        if case["model"] == model:
            game = library.load(MODELS / model, **prism_options(case))
            objective = f"{case['objective']} {case['target']}"
            solution = library.solve(game, objective, positive=True)
            found = [
                each.count() for each in (game.vertices, solution.almost_sure, solution.positive)
            ]
            assert found == [int(case[key]) for key in ("states", "almost_sure", "positive")]
            checked += 1
            if found[0] <= 10_000:
                assert solution.verify() and library.solve(game, objective).verify()
                verified += 1
                for kind in ("GF", "FG") if game.players else ():
                    assert library.compare(game, f"{kind} {case['target']}", positive=True)
                    compared += 1
    return checked, verified, compared


def prism_rows():
    models = dict.fromkeys(case["model"] for case in rows(SHARED / "prism" / "expected.tsv"))
    totals = [
        sum(column) for column in zip(*(call(check_model, model) for model in models), strict=True)
    ]
    yield "{} rows have the expected counts, {} were verified, {} comparisons agree.".format(
        *totals or (0, 0, 0)
    )
