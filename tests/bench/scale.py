"""The example specs as they grow."""

import sys
from random import Random

import symsynth as library
from tests.bench.running import call, expect, header, median_of, row, run, symsynth, timed
from tests.support.data import ROOT, SHARED, SPECS, rows

EXPECTED = {(each["spec"], int(each["N"])): each for each in rows(SPECS / "expected.tsv")}


def solve_reference(spec, size, *options):
    outcome = symsynth("solve", SPECS / f"{spec}.game", "-c", f"N={size}", *options)
    if not outcome.failed:
        answer, expected = outcome.json, EXPECTED[spec, size]
        expect(answer["vertices"], int(expected["vertices"]), f"{spec} {size}")
        expect(answer["regions"]["almost_sure"], int(expected["almost_sure"]), f"{spec} {size}")
        if "--positive" in options:
            expect(answer["regions"]["positive"], int(expected["positive"]), f"{spec} {size}")
    return outcome


def targets():
    if not SHARED.is_dir():
        yield "skipped: the yardstick is not in this repository"
        return
    yardstick = {
        bits: median_of(
            3, lambda bits=bits: run(sys.executable, SHARED / "baseline.py", "cudd", bits)
        )
        for bits in (5, 6)
    }
    yield f"Yardstick: {yardstick[5]} s at N = 32, {yardstick[6]} s at N = 64.\n"
    yield header("game", "back end", "vertices", "seconds", "MB", "yardstick", "ratio", "target")
    for spec, size, backend, bits, target in (
        ("patrol", 32, "cudd", 5, 4),
        ("patrol", 64, "cudd", 6, 0.5),
        ("patrol", 64, "oxidd", 6, "–"),
        ("patrol", 128, "oxidd", 6, 2.5),
        ("plant", 64, "cudd", 5, 4),
        ("plant", 100, "cudd", 5, 25),
    ):
        outcome = median_of(
            3, lambda case=(spec, size, "--backend", backend): solve_reference(*case)
        )
        vertices = f"{int(EXPECTED[spec, size]['vertices']):.1e}"
        ratio = outcome.seconds / yardstick[bits].seconds
        yield row(
            f"{spec}, N = {size}",
            backend,
            vertices,
            outcome,
            round(outcome.megabytes),
            f"N = {2**bits}",
            ratio,
            str(target),
        )
    solve_reference("plant", 64, "--positive")
    small = median_of(11, lambda: symsynth("solve", SPECS / "figure2.game"))
    yield f"\nA game of nine vertices, from start to exit: {small} s (target: 0.3)."


def shapes():
    """There are no reference counts at these sizes, so the two back ends check each other."""
    yield header("game", "vertices", "cudd", "oxidd")
    for spec, constants in (("link", "N=16"), ("scheduler", "N=100"), ("bridge", "K=10,L=16")):
        one, other = (
            symsynth("solve", SPECS / f"{spec}.game", "-c", constants, "--backend", backend)
            for backend in ("cudd", "oxidd")
        )
        answers = [each.json | {"backend": None} for each in (one, other) if not each.failed]
        expect(answers[:1], answers[-1:], spec)
        yield row(
            f"{spec}, {constants}", f"{answers[0]['vertices']:.1e}" if answers else "?", one, other
        )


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
    return timed(lambda: library.parse(text))[0]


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
    game = library.load(SPECS / f"{spec}.game", {"N": size})
    solving, solution = timed(lambda: library.solve(game))
    checking, verdict = timed(solution.verify)
    assert verdict
    return solving, checking, timed(solution.shrink)[0]


def verifying():
    yield header("game", "solving", "verifying", "ratio", "shrinking", "ratio")
    for spec, size in (
        ("patrol", 16),
        ("patrol", 32),
        ("patrol", 48),
        ("plant", 16),
        ("plant", 32),
        ("plant", 48),
    ):
        solving, checking, shrinking = call(time_verifying, spec, size)
        yield row(
            f"{spec}, N = {size}",
            solving,
            checking,
            f"{checking / solving:.1f}",
            shrinking,
            f"{shrinking / solving:.1f}",
        )


def time_both_ways(path, constants, explicitly):
    """Vertices, and the seconds of the symbolic and the explicit solver, without reading."""
    game = library.load(path, constants)
    if not explicitly:
        return game.vertices.count(), timed(lambda: library.solve(game))[0], None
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
