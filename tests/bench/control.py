"""What a decision costs on patrol at N = 64."""

import subprocess
import tempfile
import time
from pathlib import Path
from random import Random

import psutil

import symsynth as library
from tests.bench.running import call, header, row
from tests.support.data import SPECS
from tests.support.exported import C_FLAGS, python_controller
from tests.support.plays import round_trips

SIZE, STEPS = 64, 1_000_000

DRIVER = """
#define SYMSYNTH_DECLARATIONS_ONLY
#include "controller.c"
#include <stdio.h>
#include <time.h>
static symsynth_vertex vertices[100000];
int main(void) {
    symsynth_controller controller;
    symsynth_vertex *v = vertices, next;
    clock_t started;
    while (v < vertices + 100000 && scanf("%d %d %d %d", &v->x, &v->y, &v->u, &v->v) == 4) v++;
    symsynth_init(&controller);
    started = clock();
    for (symsynth_vertex *each = vertices; each < v; each++)
        if (symsynth_choose(&controller, each, &next) != SYMSYNTH_OK) return 1;
    printf("%g", (double)(clock() - started) / CLOCKS_PER_SEC / (double)(v - vertices));
    return 0;
}
"""


def _others_move(vertex, random):
    """Floor and drone, written out so that they cost next to nothing."""
    x, y, u, v = (vertex[name] for name in "xyuv")
    y -= x % 4 == 3 and y > 0 and random.random() < 0.5
    du, dv = random.choice([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)])
    return {
        "turn": "robot",
        "x": x,
        "y": y,
        "u": min(max(u + du, SIZE // 2), SIZE - 1),
        "v": min(max(v + dv, 0), SIZE - 1),
    }


def _play(choose, decisions, vertex, random):
    for _ in range(decisions):
        vertex = _others_move(choose(vertex), random)
        yield vertex


def measure():
    solution = library.solve(library.load(SPECS / "patrol.game", {"N": SIZE}))
    home, figures = {"turn": "robot", "x": 0, "y": 0, "u": 50, "v": 9}, {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for kind, controller in (
            ("library", solution.controller()),
            ("exported Python", python_controller(solution, folder)),
        ):
            started = time.perf_counter()
            vertices = list(_play(controller.choose, 30_000, home, Random(1)))
            figures[kind] = (time.perf_counter() - started) / len(vertices)
            assert round_trips(vertices, SIZE) > 20
        solution.export(folder / "controller.c", "c")
        (folder / "driver.c").write_text(DRIVER)
        subprocess.run(
            ["cc", *C_FLAGS, "-O2", "driver.c", "controller.c", "-o", "driver"],
            cwd=folder,
            check=True,
        )
        lines = "".join(f"{v['x']} {v['y']} {v['u']} {v['v']}\n" for v in [home, *vertices])
        figures["exported C"] = float(
            subprocess.run(
                [folder / "driver"], input=lines, capture_output=True, text=True, check=True
            ).stdout
        )
        sizes = [(folder / f"controller.{suffix}").stat().st_size / 2**20 for suffix in ("py", "c")]
    # Each decision is one step of three; the floor and the drone make the others.
    resident = [
        psutil.Process().memory_info().rss / 2**20
        for step, _ in enumerate(
            _play(solution.controller().choose, STEPS // 3 + 1, home, Random(2))
        )
        if step in (STEPS // 30, STEPS // 3)
    ]
    return figures, sizes, resident


def control():
    figures, sizes, resident = call(measure, seconds=900)
    yield header("controller", "µs per decision", "file, MB")
    for (kind, seconds), size in zip(figures.items(), ["–", *sizes], strict=True):
        yield row(kind, f"{seconds * 1e6:.1f}", size)
    yield (
        f"\nResident memory: {resident[0]:.1f} MB after 100,000 steps, "
        f"{resident[1]:.1f} MB after 1,000,000."
    )
