"""Writes controllers, pictures, and games for other tools, each to a file."""

from __future__ import annotations

import os
from collections.abc import Iterable

from symsynth import files, limits, progress
from symsynth.errors import InputError
from symsynth.model.problem import Problem, Result
from symsynth.model.sets import VertexSet

CONTROLLERS = ("python", "c")
REDUCTIONS = ("pgsolver", "sol")
TARGETS = (*CONTROLLERS, *REDUCTIONS, "dot")


def export(result: Result, target: str, path: files.StrPath) -> None:
    if target not in TARGETS:
        raise InputError(f"cannot export to '{target}'; choose from {', '.join(TARGETS)}")
    if target in REDUCTIONS:
        export_reduction(result.problem, result.positive is not None, target, path)
        return
    with progress.phase("exporting"):
        if target == "dot":
            from symsynth.pictures.graph import dot_source, whole_game

            arena = result.problem.arena
            files.write_text(
                path, dot_source(arena, whole_game(arena, limits.DOT_VERTICES), result)
            )
            return
        from symsynth.export.c_source import c_source
        from symsynth.export.python_source import python_source
        from symsynth.export.tables import controller_tables

        files.write_text(
            path, (c_source if target == "c" else python_source)(controller_tables(result))
        )


def export_reduction(problem: Problem, positive: bool, target: str, path: files.StrPath) -> None:
    """The parity game without chance that `compare` solves, or its solution."""
    from symsynth.analysis.explicit import pgsolver_text, regions
    from symsynth.analysis.explicit.listing import Listing
    from symsynth.analysis.explicit.zielonka import zielonka

    if target not in REDUCTIONS:
        raise InputError(f"a game is exported to {' or '.join(REDUCTIONS)}, not to '{target}'")
    listing = Listing(problem)
    with progress.phase("exporting"):
        game, priorities, origins = regions.reduce(
            listing.game, listing.objectives, positive=positive
        )
        lines: Iterable[str]
        if target == "sol":
            lines = pgsolver_text.solution_lines(game, zielonka(game, priorities))
        else:
            names = [problem.arena.show(listing.point(n)) for n in range(listing.game.size)]
            lines = pgsolver_text.game_lines(
                game,
                priorities,
                lambda n: names[n] if n < len(names) else f"helper of {origins[n]}",
            )
        files.write_text(path, "".join(lines))


def picture_format(path: files.StrPath, is_map: bool) -> str:
    suffix = os.path.splitext(path)[1].lower().removeprefix(".")
    known = ("svg", "png", "pdf") if is_map else ("svg", "png", "pdf", "dot", "gv")
    if path != "-" and suffix not in known:
        raise InputError(
            f"the name of {'a map' if is_map else 'a picture'} must end "
            f"in one of .{', .'.join(known)}"
        )
    return suffix or ("svg" if is_map else "dot")


def draw_graph(result: Result, path: files.StrPath, centre: int | None, radius: int) -> None:
    from symsynth.pictures.graph import dot_source, neighbourhood, render, whole_game

    arena, format = result.problem.arena, picture_format(path, is_map=False)
    with progress.phase("drawing"):
        points = whole_game(arena) if centre is None else neighbourhood(arena, centre, radius)
        dot = dot_source(arena, points, result)
        picture = dot.encode() if format in ("dot", "gv") else render(dot, format)
    with files.writing(path) as file:
        file.write(picture)


def draw_map(
    result: Result, path: files.StrPath, grid: tuple[str, str], where: VertexSet, title: str
) -> None:
    from symsynth.pictures.grid import draw_grid

    if len(grid) != 2 or grid[0] == grid[1]:
        raise InputError("a grid is two different variables, as in x,y")
    with progress.phase("drawing"):
        picture = draw_grid(result, grid, where, title, picture_format(path, is_map=True))
    with files.writing(path) as file:
        file.write(picture)
