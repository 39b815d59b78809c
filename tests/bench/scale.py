"""The example specs as they grow."""

import json
import sys
import tempfile
from functools import partial
from pathlib import Path
from random import Random

import symsynth as library
from tests.bench.models import RANDOM_WALK, flags, philosophers, warehouse_map
from tests.bench.running import (
    call,
    cpu_timed,
    expect,
    header,
    median_of,
    repeated,
    row,
    run,
    symsynth,
)
from tests.support.data import ROOT, SHARED, SPECS, rows

EXPECTED = {(each["spec"], int(each["N"])): each for each in rows(SPECS / "expected.tsv")}


def solve_reference(spec, size, *options):
    outcome = symsynth("solve", SPECS / f"{spec}.game", "-c", f"N={size}", *options)
    if not outcome.failed:
        answer, expected = outcome.json, EXPECTED[spec, size]
        expect(answer["vertices"], int(expected["vertices"]), f"{spec} {size}")
        expect(answer["regions"]["almost_sure"], int(expected["almost_sure"]), f"{spec} {size}")
    return outcome.by_cpu()


def _by_hand(size):
    """The yardstick's run."""
    outcome = run(sys.executable, "-m", "tests.bench.yardstick", size.bit_length() - 1).by_cpu()
    if not outcome.failed:
        expected = [int(EXPECTED["patrol", size][key]) for key in ("vertices", "almost_sure")]
        expect(outcome.json, expected, f"the yardstick at {size}")
    return outcome


def yardstick():
    by_hand = {size: _by_hand(size) for size in (32, 64)}
    yield header("game", "back end", "vertices", "seconds", "MB", "by hand", "ratio")
    for spec, size, backend in (
        ("patrol", 32, "cudd"),
        ("patrol", 64, "cudd"),
        ("patrol", 64, "oxidd"),
        ("patrol", 128, "oxidd"),
        ("plant", 64, "cudd"),
        ("plant", 100, "oxidd"),
    ):
        ours = repeated(partial(solve_reference, spec, size, "--backend", backend))
        theirs = by_hand.get(size) if spec == "patrol" else None
        vertices = f"{int(EXPECTED[spec, size]['vertices']):.1e}"
        against = (theirs, ours.seconds / theirs.seconds) if theirs else ("–", "–")
        yield row(f"{spec}, N = {size}", backend, vertices, ours, round(ours.megabytes), *against)
    small = median_of(11, lambda: symsynth("solve", SPECS / "figure2.game").by_cpu())
    yield f"\nA game of nine vertices, from start to exit: {small} s."


def _on_both_back_ends(title, *words):
    """There are no reference counts at these sizes, so the two check each other."""
    both = [symsynth("solve", *words, "--backend", name).by_cpu() for name in ("cudd", "oxidd")]
    answers = [each.json["regions"] for each in both if not each.failed]
    expect(answers[:1], answers[-1:], title)
    return both


def shapes():
    yield header("game", "vertices", "cudd", "oxidd")
    for spec, constants in (("link", "N=16"), ("scheduler", "N=100"), ("bridge", "K=10,L=16")):
        both = _on_both_back_ends(spec, SPECS / f"{spec}.game", "-c", constants)
        counts = [f"{each.json['vertices']:.1e}" for each in both if not each.failed]
        yield row(f"{spec}, {constants}", next(iter(counts), "?"), *both)


def large():
    """Many objectives, and large maps with a long battery."""
    yield header("game", "cudd", "MB", "oxidd", "MB")
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "flags.game").write_text(flags(64))
        cases = {"64 times F b[i]": [path, *(f"--objective=F b[{i}]" for i in range(64))]}
        for side, roaming, full in ((30, True, 130), (60, False, 260), (100, False, 420)):
            constants = [f"-cMAP={json.dumps(warehouse_map(side, roaming))}", f"-cFULL={full}"]
            title = f"warehouse {side}, {'open' if roaming else 'aisle'}"
            cases[title] = [SPECS / "warehouse.game", *constants]
        for title, words in cases.items():
            both = _on_both_back_ends(title, *words)
            yield row(title, *(cell for each in both for cell in (each, round(each.megabytes))))


def _text(kind, size):
    random = Random(size)
    if kind == "PGSolver, edges":
        count = size // 5
        return "".join(
            f"{v} {v % 4} {v % 2} {','.join(map(str, random.sample(range(count), 5)))};\n"
            for v in range(count)
        )
    if kind == "game language, moves":
        moves = "".join(f"m{n}: x == {n} -> x' = {random.randrange(size)};\n" for n in range(size))
        return f"var x: 0..{size - 1}; even {{ {moves} }}"
    if kind == "game language, array elements":
        return f"var a[{size}]: bool; even {{ for i in 0..{size - 1} {{ flip: a[i]' = !a[i]; }} }}"
    commands = "".join(
        f"[] x={n} -> 0.5:(x'={random.randrange(size)}) + 0.5:(x'={random.randrange(size)});\n"
        for n in range(size)
    )
    return f"mdp module m x : [0..{size}];\n{commands} endmodule"


def time_reading(kind, size):
    library.parse(_text(kind, max(size // 50, 30)))
    text = _text(kind, size)
    return cpu_timed(lambda: library.parse(text))[0]


def reading():
    yield header("input", "size", "seconds", "ten times the size", "ratio")
    for kind, size in (
        ("PGSolver, edges", 100_000),
        ("game language, moves", 1000),
        ("game language, array elements", 200),
        ("PRISM, commands", 500),
    ):
        small, large = (call(time_reading, kind, each) for each in (size, 10 * size))
        yield row(kind, size, small, large, f"{large / small:.1f}")


def time_verifying(spec, size):
    if spec == "philosophers":
        game, objective = library.parse(philosophers(size)), 'GF "eat"'
    else:
        game, objective = library.load(SPECS / f"{spec}.game", {"N": size}), None
    solving, solution = cpu_timed(lambda: library.solve(game, objective))
    checking, verdict = cpu_timed(solution.verify)
    assert verdict
    return solving, checking, None if objective else cpu_timed(solution.shrink)[0]


def verifying():
    """Each is a ratio to the time of solving."""
    yield header("game", "verifying", "shrinking")
    for spec, sizes in (("patrol", (32, 48)), ("plant", (32, 48)), ("philosophers", (6, 8, 16))):
        for size in sizes:
            solving, *others = call(time_verifying, spec, size)
            ratios = (f"{each / solving:.1f}" if each else "–" for each in others)
            yield row(f"{spec}, N = {size}", *ratios)


def deep():
    """Chance alone can be leapt over. Where Even picks the coin, each step is a stratum."""
    yield header("walk", "length", "seconds", "µs for each step", "MB")
    other_coin = "[] x>0 & x<N -> 0.4 : (x'=x-1) + 0.6 : (x'=x+1); endmodule"
    choosing = RANDOM_WALK.replace("dtmc", "mdp").replace("endmodule", other_coin)
    with tempfile.TemporaryDirectory() as folder:
        for name, text in (("by chance alone", RANDOM_WALK), ("with a choice", choosing)):
            (path := Path(folder) / "walk.prism").write_text(text)
            for length in (20_000, 200_000):
                words = ("-c", f"N={length}", "--objective", "F x=N", "--positive")
                ours = symsynth("solve", path, *words).by_cpu()
                if not ours.failed:
                    expect(ours.json["regions"]["positive"], length, name)
                each = f"{1e6 * ours.seconds / length:.0f}"
                yield row(name, length, ours, each, round(ours.megabytes))


def time_both_ways(path, constants, explicitly):
    """Vertices, and the seconds of the symbolic and the explicit solver, without reading."""
    game = library.load(path, constants)
    if not explicitly:
        return game.vertices.count(), cpu_timed(lambda: library.solve(game))[0], None
    comparison = library.compare(game)
    assert comparison
    return comparison.vertices, comparison.runs[0].seconds, comparison.runs[1].seconds


def plot():
    from matplotlib.figure import Figure

    series = {
        spec: [
            call(time_both_ways, str(SPECS / f"{spec}.game"), {"N": n}, n <= listed) for n in sizes
        ]
        for spec, sizes, listed in (
            ("patrol", (6, 8, 12, 16, 24, 32, 48, 64), 32),
            ("plant", (6, 8, 10, 12, 14, 18, 22), 14),
        )
    }
    public = [each for each in rows(SHARED / "parity" / "index.tsv") if each["pestel_s"] != "-"]
    listed = [
        call(time_both_ways, str(SHARED / "parity" / "games" / each["file"]), {}, True)
        for each in public
    ]
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    plots = figure.subplots(1, 3, sharey=True)
    for axes, (title, points) in zip(
        plots, (series | {"listed parity games": listed}).items(), strict=True
    ):
        for column, label, marker in ((1, "symbolic", "o"), (2, "explicit", "x")):
            own = [(each[0], each[column]) for each in points if each and each[column]]
            axes.plot(
                *zip(*own, strict=True),
                marker=marker,
                linestyle="-" * (title in series),
                label=label,
            )
        axes.set(title=title, xlabel="vertices", xscale="log", yscale="log")
        axes.grid(alpha=0.3)
    plots[2].set_xlim(1e3, 1e5)
    plots[0].set_ylabel("seconds to solve")
    plots[0].legend()
    figure.savefig(ROOT / "docs" / "scaling.png", dpi=100)
    lost = sum(symbolic > explicit for _, symbolic, explicit in listed)
    yield (
        f"Wrote docs/scaling.png. The explicit solver is faster on {lost} "
        f"of {len(listed)} listed games.\n"
    )
    yield header("game", "vertices", "symbolic", "explicit")
    for spec, points in series.items():
        yield row(spec, *[each for each in points if each[2]][-1])
