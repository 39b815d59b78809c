"""Writes a picture to a file."""

from __future__ import annotations

import os
from collections.abc import Sequence

from symsynth.base import files, progress
from symsynth.base.caller import worded
from symsynth.errors import InputError
from symsynth.model.result import Result
from symsynth.model.sets import VertexSet
from symsynth.model.variables import Vertex
from symsynth.pictures.graph import dot_source, neighbourhood, render, whole_game
from symsynth.pictures.grid import draw_grid
from symsynth.pictures.shading import Shading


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
    arena, format = result.problem.arena, picture_format(path, is_map=False)
    with progress.phase("drawing"):
        points = whole_game(arena) if centre is None else neighbourhood(arena, centre, radius)
        dot = dot_source(arena, points, result)
        picture = dot.encode() if format in ("dot", "gv") else render(dot, format)
    with files.writing(path) as file:
        file.write(picture)


def draw_map(
    result: Result,
    path: files.StrPath,
    grid: tuple[str, str],
    where: VertexSet,
    title: str,
    shading: Shading | None,
    run: Sequence[Vertex] = (),
    with_bounds: bool = True,
) -> None:
    if len(grid) != 2 or grid[0] == grid[1]:
        example = worded('grid=("x", "y")', "--grid x,y")
        raise InputError(f"a grid is two different variables, as in {example}")
    with progress.phase("drawing"):
        format = picture_format(path, is_map=True)
        picture = draw_grid(result, grid, where, title, format, shading, run, with_bounds)
    with files.writing(path) as file:
        file.write(picture)
