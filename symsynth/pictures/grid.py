"""Draws the regions over two variables as a map, with arrows for Even's moves."""

from __future__ import annotations

import io
import math
from collections.abc import Iterator
from importlib.util import find_spec
from itertools import islice
from typing import Any, NamedTuple

from symsynth import limits
from symsynth.control.options import COLIVE, FREE, LIVE, PROHIBITED, options_at
from symsynth.errors import InputError, LimitError, did_you_mean
from symsynth.model.arena import EVEN
from symsynth.model.problem import Result
from symsynth.model.sets import VertexSet
from symsynth.model.variables import Cell, show_value
from symsynth.pictures.palette import CHANCE, EDGE_COLOURS, LOST, REGION_COLOURS, SURE, region_names

_MIXED = 3
_HATCHES = {SURE: "", CHANCE: "..", LOST: "///", _MIXED: "--"}
_COLOURS = (*REGION_COLOURS, "#e4e4f4")
# Line width, line style, and the mark for a move that stays in its square.
_STROKES = {
    LIVE: (2.2, "-", "s"),
    FREE: (0.8, "-", "."),
    COLIVE: (1.2, ":", "+"),
    PROHIBITED: (0, "", "x"),
}
_ARROWS_PER_SQUARE = 32
_REACH = 0.42


class _Square(NamedTuple):
    x: int
    y: int
    region: int
    arrows: set[tuple[int, int, str]]


def draw_grid(
    result: Result, names: tuple[str, str], where: VertexSet, title: str, format: str
) -> bytes:
    cells = {cell.name: cell for cell in where.arena.space.cells if not cell.name.startswith("@")}
    for name in names:
        if name not in cells:
            raise InputError(
                f"the grid needs two variables, and '{name}' is none{did_you_mean(name, cells)}"
            )
    across, up = axes = cells[names[0]], cells[names[1]]
    if math.prod(_span(cell) for cell in axes) > limits.GRID_CELLS:
        raise LimitError(f"the map would have more than the limit of {limits.GRID_CELLS:,} squares")
    if not where:
        raise InputError("no vertex satisfies the condition of the map")
    if not find_spec("matplotlib"):
        raise InputError("drawing a map needs matplotlib; run: pip install matplotlib")
    return _figure(result, list(_squares(result, across, up, where)), axes, title, format)


def _span(cell: Cell) -> int:
    return cell.variable.high - cell.variable.low + 1


def _squares(result: Result, across: Cell, up: Cell, where: VertexSet) -> Iterator[_Square]:
    arena, visible = result.problem.game.arena, result.problem.visible
    sure, won = visible(result.almost_sure), visible(result.region)
    regions = {SURE: sure, CHANCE: won - sure, LOST: arena.states - won}
    for x, column in arena.space.vector(across).cases(where.bdd):
        for y, square in arena.space.vector(up).cases(column):
            here = arena.set(square)
            region = next((key for key, region in regions.items() if here <= region), _MIXED)
            own = here & arena.of(EVEN) & won
            arrows = set(_arrows(result, own.pick(), across, up)) if own.count() == 1 else set()
            yield _Square(x - across.variable.low, y - up.variable.low, region, arrows)


def _arrows(result: Result, point: int, across: Cell, up: Cell) -> Iterator[tuple[int, int, str]]:
    arena, options = result.problem.arena, options_at(result, point)
    for successor in islice((options.every - options.disabled).points(), _ARROWS_PER_SQUARE):
        for end in islice(arena.outcomes(arena.at(successor)).points(), _ARROWS_PER_SQUARE):
            dx, dy = (arena.space.code(c, end) - arena.space.code(c, point) for c in (across, up))
            yield dx, dy, options.status(successor)


def _figure(
    result: Result, squares: list[_Square], axes: tuple[Cell, Cell], title: str, format: str
) -> bytes:
    from matplotlib import rc_context
    from matplotlib.collections import PatchCollection
    from matplotlib.figure import Figure
    from matplotlib.patches import Patch, Rectangle

    width, height = map(_span, axes)
    inch = min(0.55, 14 / max(width, height))
    settings: Any = {"text.parse_math": False, "svg.hashsalt": "symsynth", "hatch.linewidth": 0.6}
    with rc_context(settings):
        figure = Figure(
            figsize=(max(2.5, width * inch) + 2.6, max(2, height * inch) + 1), layout="constrained"
        )
        plot = figure.add_subplot(
            aspect="equal", xlim=(-0.5, width - 0.5), ylim=(-0.5, height - 0.5)
        )
        plot.set_facecolor("#555555")
        handles: list[Any] = []
        for region, name in (region_names(result) | {_MIXED: "mixed"}).items():
            own = [Rectangle((s.x - 0.5, s.y - 0.5), 1, 1) for s in squares if s.region == region]
            look: Any = {
                "facecolor": _COLOURS[region],
                "hatch": _HATCHES[region],
                "edgecolor": "#999999",
            }
            plot.add_collection(PatchCollection(own, linewidth=0.4, **look))
            handles += [Patch(label=name, **look)] * bool(own)
        handles += [Patch(facecolor="#555555", label="no vertex")] * (len(squares) < width * height)
        for status in (FREE, COLIVE, LIVE, PROHIBITED):
            handles += _draw_moves(plot, squares, status, inch / 0.55)
        for axis, cell in zip((plot.xaxis, plot.yaxis), axes, strict=True):
            codes = range(0, _span(cell), max(1, _span(cell) // 16))
            axis.set_ticks(codes, [show_value(cell.variable.value(code)) for code in codes])
            axis.set_label_text(cell.name)
        plot.set_title(title, fontsize=10)
        figure.legend(handles=handles, loc="outside right center", frameon=False, fontsize=9)
        picture = io.BytesIO()
        figure.savefig(
            picture, format=format, dpi=110, metadata={"Date": None} if format == "svg" else {}
        )
    return picture.getvalue()


def _draw_moves(plot: Any, squares: list[_Square], status: str, scale: float) -> list[Any]:
    """Returns the legend's entries. A prohibited move is a cross on the side that it would take."""
    width, style, mark = _STROKES[status]
    colour, marks, lines = EDGE_COLOURS[status], [], []
    for square in squares:
        for dx, dy, _ in sorted(arrow for arrow in square.arrows if arrow[2] == status):
            length = math.hypot(dx, dy) / _REACH or 1
            x, y = square.x + dx / length, square.y + dy / length
            if status == PROHIBITED or not (dx or dy):
                marks.append((x - 0.2 * dx / length, y - 0.2 * dy / length))
                continue
            back, side = complex(dx, dy) / length * 0.3, 0.5j
            barbs = [complex(x, y) - back * (1 + turn) for turn in (side, -side)]
            lines += [(square.x, square.y), (x, y), (math.nan, math.nan)]
            lines += [
                (barbs[0].real, barbs[0].imag),
                (x, y),
                (barbs[1].real, barbs[1].imag),
                (math.nan, math.nan),
            ]
    handles = []
    if lines:
        handles += plot.plot(
            *zip(*lines, strict=True),
            color=colour,
            linewidth=width * scale,
            linestyle=style,
            label=status,
        )
    if marks:
        label = status if status == PROHIBITED else f"{status}, in place"
        handles += plot.plot(
            *zip(*marks, strict=True),
            color=colour,
            marker=mark,
            linestyle="",
            markersize=7 * scale,
            markeredgewidth=2 * scale,
            label=label,
        )
    return handles
