"""Draws the regions or the values over two variables as a map, with arrows for Even's moves."""

from __future__ import annotations

import io
import math
import textwrap
from collections import Counter
from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any

from symsynth.base import limits
from symsynth.control.options import COLIVE, FREE, LIVE, PROHIBITED
from symsynth.describe.sentences import percent
from symsynth.errors import InputError, LimitError, did_you_mean
from symsynth.model.result import Result
from symsynth.model.sets import VertexSet
from symsynth.model.variables import Cell, Vertex, show_value
from symsynth.pictures.arrows import IN_PLACE
from symsynth.pictures.board import DEPENDS, MIXED, NOT_SELECTED, Board, Square, board_of
from symsynth.pictures.palette import (
    CHANCE,
    EDGE_COLOURS,
    LOST,
    PRICED,
    REGION_COLOURS,
    region_names,
)
from symsynth.pictures.shading import Shading
from symsynth.pictures.thresholds import bounds_over, draw_bounds

_WALL = "#555555"
_HATCHES = {CHANCE: "\\", LOST: "xx"}
_COLOURS = (*REGION_COLOURS, "#e4e4f4", "#ffffff")
# Colour, line width and line style. The last is drawn on top.
_STROKES = {
    FREE: (EDGE_COLOURS[FREE], 0.8, "-"),
    DEPENDS: (EDGE_COLOURS[PROHIBITED], 0.9, (0, (2, 1))),
    PRICED: (EDGE_COLOURS[PRICED], 1.1, (0, (1, 1))),
    COLIVE: (EDGE_COLOURS[COLIVE], 1.3, ":"),
    LIVE: (EDGE_COLOURS[LIVE], 2.0, "-"),
}
# In squares: where an arrow starts and ends, and where a move that stays is marked.
_TAIL, _TIP, _BARB, _CORNER = 0.2, 0.45, 0.12, 0.33
_LETTERED_SIDE, _LONGEST_ARROW = 64, 2


def draw_grid(
    result: Result,
    names: tuple[str, str],
    where: VertexSet,
    title: str,
    format: str,
    shading: Shading | None = None,
    run: Sequence[Vertex] = (),
    with_bounds: bool = True,
) -> bytes:
    """Reals, too many squares for a map, long jumps, and a `run` get a phase portrait.

    `with_bounds`, rules that are a bound on a third variable get a picture of that.
    """
    cells = {cell.name: cell for cell in where.arena.space.cells if not cell.name.startswith("@")}
    for name in names:
        if name not in cells:
            raise InputError(
                f"the grid needs two variables, and '{name}' is none{did_you_mean(name, cells)}"
            )
    axes = cells[names[0]], cells[names[1]]
    is_large = math.prod(_span(cell) for cell in axes) > limits.GRID_CELLS
    are_numbers = all(cell.variable.is_number for cell in axes)
    if is_large and not are_numbers:
        raise LimitError(f"the map would have more than the limit of {limits.GRID_CELLS:,} squares")
    if run and not are_numbers:
        raise InputError("a run can be drawn only over two numbers")
    if not where:
        raise InputError("no vertex satisfies the condition of the map")
    if not find_spec("matplotlib"):
        raise InputError("drawing a map needs matplotlib; run: pip install matplotlib")
    is_plain = all(cell.variable.is_integer for cell in axes) and not result.problem.game.maps
    may_have_bounds = with_bounds and is_plain and not (is_large or run)
    if may_have_bounds and (bounds := bounds_over(result, axes, where)):
        return draw_bounds(bounds, axes, where, title, format)
    is_long = is_plain and max(map(_span, axes)) ** 2 > limits.GRID_CELLS
    if not are_numbers or not (is_large or is_long or run or any(c.variable.grid for c in axes)):
        board = board_of(result, axes, where, shading)
        if not (is_plain and _mostly_jumps(board)):
            return _figure(result, board, shading, title, format)
    from symsynth.pictures.portrait import draw_portrait

    return draw_portrait(result, axes, where, title, format, shading, run)


def _mostly_jumps(board: Board) -> bool:
    """Whether moves go so far that arrows to the next square would not tell them apart."""
    shifts = [arrow.shift for square in board.squares for arrow in square.arrows]
    far = sum(
        any(
            abs(by) > _LONGEST_ARROW * codes.step
            for by, codes in zip(shift, board.codes, strict=True)
        )
        for shift in shifts
    )
    return 2 * far > len(shifts)


def _span(cell: Cell) -> int:
    return cell.variable.high - cell.variable.low + 1


def _figure(
    result: Result, board: Board, shading: Shading | None, title: str, format: str
) -> bytes:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    width, height = map(len, board.codes)
    inch = min(0.95, max(0.55, 4 / max(width, height)), 14 / max(width, height))
    settings: Any = {"text.parse_math": False, "svg.hashsalt": "symsynth", "hatch.linewidth": 0.5}
    with rc_context(settings):
        size = max(2.5, width * inch) + 2.6, max(2.5, height * inch) + 1
        figure = Figure(figsize=size, layout="constrained")
        rows = (-0.5, height - 0.5)[:: -1 if board.downward else 1]
        plot = figure.add_subplot(aspect="equal", xlim=(-0.5, width - 0.5), ylim=rows)
        painter = _Painter(plot, board, shading, inch / 0.55)
        handles = painter.ground(region_names(result)) + painter.moves()
        if max(width, height) <= _LETTERED_SIDE:
            painter.letters()
        for axis, cell, codes in zip(
            (plot.xaxis, plot.yaxis), board.axes, board.codes, strict=True
        ):
            places = range(0, len(codes), max(1, len(codes) // 16))
            axis.set_ticks(places, [show_value(cell.variable.value(codes[at])) for at in places])
            axis.set_label_text(cell.name)
        hint = f"to see all moves, also fix {', '.join(board.unfixed)}" * bool(board.unfixed)
        lines = (textwrap.wrap(text, int(11 * size[0]), max_lines=2) for text in (title, hint))
        plot.set_title("\n".join(line for own in lines for line in own), fontsize=10)
        figure.legend(handles=handles, loc="outside right center", frameon=False, fontsize=9)
        picture = io.BytesIO()
        figure.savefig(
            picture, format=format, dpi=110, metadata={"Date": None} if format == "svg" else {}
        )
    return picture.getvalue()


class _Painter:
    """Methods return their entries for the legend."""

    def __init__(self, plot: Any, board: Board, shading: Shading | None, scale: float) -> None:
        self.plot, self.board, self.scale = plot, board, scale
        self.down = 1 if board.downward else -1
        self.numbers = [square.value for square in board.squares if square.value]
        self.shading = shading if self.numbers else None

    def ground(self, names: dict[int, str]) -> list[Any]:
        from matplotlib.collections import PatchCollection
        from matplotlib.patches import Patch, Rectangle

        handles, squares = [], self.board.squares
        shade, scale = self._scale()
        self.plot.set_facecolor(_WALL)
        for region, name in (
            names | {MIXED: "mixed, with the\nshare that is won", NOT_SELECTED: "not selected"}
        ).items():
            own = [square for square in squares if square.region == region]
            patches = [Rectangle((square.x - 0.5, square.y - 0.5), 1, 1) for square in own]
            plain = region not in (LOST, NOT_SELECTED) and any(each.value for each in own)
            look: Any = {"hatch": None if plain else _HATCHES.get(region), "edgecolor": "#b8b8b8"}
            colours = [shade[each.value] if each.value else _COLOURS[region] for each in own]
            self.plot.add_collection(PatchCollection(patches, lw=0.4, facecolor=colours, **look))
            if own and not any(each.value for each in own):
                handles.append(Patch(label=name, facecolor=_COLOURS[region], **look))
        handles[:0] = [Patch(label=n, facecolor=c, edgecolor="#b8b8b8") for n, c in scale.items()]
        if len(squares) < math.prod(map(len, self.board.codes)):
            handles.append(Patch(facecolor=_WALL, label="no vertex"))
        starts = [Rectangle((s.x - 0.48, s.y - 0.48), 0.96, 0.96) for s in squares if s.is_initial]
        if 0 < len(starts) < len(squares):
            look = {"facecolor": "none", "edgecolor": "black", "linewidth": 1.4}
            self.plot.add_collection(PatchCollection(starts, **look))
            handles.append(Patch(label="initial", **look))
        return handles

    def _scale(self) -> tuple[dict[Any, Any], dict[str, Any]]:
        """The colour of each number that occurs, and of those that the legend shows."""
        from matplotlib.colors import LinearSegmentedColormap

        if not self.shading:
            return {}, {}
        name, (worst, best) = self.shading.name, self.shading.ends(self.numbers)
        colours = LinearSegmentedColormap.from_list(name, self.shading.colours)

        def colour(value: float) -> Any:
            return colours((value - worst) / (best - worst) if best != worst else 0.5)

        marks = best, (best + worst) / 2, worst
        shown = {f"{name} {value:.4g}": colour(value) for value in marks}
        return {
            each: colour(each.value if each.tight else each.lower) for each in self.numbers
        }, shown

    def _number(self, square: Square) -> str:
        if square.value and self.shading:
            return self.shading.text(square.value)
        return percent(square.won) if square.region == MIXED else ""

    def letters(self) -> None:
        """The map's characters, of which the commonest is faint, and the squares' numbers."""
        squares = {(square.x, square.y): square for square in self.board.squares}
        numbers = {
            place: text for place, square in squares.items() if (text := self._number(square))
        }
        characters = self.board.characters
        usual = Counter(characters[place] for place in squares if place in characters)
        for (x, y), character in characters.items():
            faint = (x, y) not in squares or usual[character] > len(squares) / 2
            aside = _CORNER * ((x, y) in numbers)
            look = {"color": "#999999"} if faint else {"weight": "bold"}
            self._write(x - aside, y - aside * self.down, character, 8 if aside else 11, **look)
        for (x, y), text in numbers.items():
            self._write(x, y, text, 6.5)

    def _write(self, x: float, y: float, text: str, size: float, **look: Any) -> None:
        text = text if text.isprintable() else " "
        self.plot.text(x, y, text, size=size * self.scale, ha="center", va="center", **look)

    def moves(self) -> list[Any]:
        handles = []
        for status, (colour, width, style) in _STROKES.items():
            lines = [
                point for centre, way in self._ways(status) if way for point in _arrow(centre, way)
            ]
            look = {"color": colour, "linewidth": width * self.scale, "linestyle": style}
            handles += self._plot(lines, label=status, **look)
            handles += self._stays(status, color=colour, markersize=(2 + 1.5 * width) * self.scale)
        crosses = [
            centre + way * (_TIP - _BARB) if way else self._corner(centre)
            for centre, way in self._ways(PROHIBITED)
        ]
        look = {
            "markersize": 5.5 * self.scale,
            "markeredgewidth": 1.8 * self.scale,
            "linestyle": "",
        }
        colour = EDGE_COLOURS[PROHIBITED]
        return handles + self._plot(crosses, label=PROHIBITED, marker="x", color=colour, **look)

    def _stays(self, status: str, **look: Any) -> list[Any]:
        """If Even may stay wherever it is, that is not worth a mark in each square."""
        stays = [
            [a for a in s.arrows if a.shift == IN_PLACE] for s in self.board.squares if s.arrows
        ]
        names = sorted({a.move for own in stays for a in own if a.status == status and a.move})
        label = f"{status}, in place" + f":\n{textwrap.shorten(', '.join(names), 24)}" * bool(names)
        points = [self._corner(centre) for centre, way in self._ways(status) if not way]
        if status == FREE and all(own and own[0].status in (FREE, LIVE) for own in stays):
            return []
        return self._plot(points, label=label, marker="o", linestyle="", **look)

    def _ways(self, status: str) -> list[tuple[complex, complex]]:
        """The centre of a square, and a direction of length 1 or 0."""
        return [
            (complex(square.x, square.y), way / (abs(way) or 1))
            for square in self.board.squares
            for way in (complex(*arrow.shift) for arrow in square.arrows if arrow.status == status)
        ]

    def _corner(self, centre: complex) -> complex:
        return centre + complex(_CORNER, -_CORNER * self.down)

    def _plot(self, points: list[complex], **look: Any) -> list[Any]:
        xs, ys = [point.real for point in points], [point.imag for point in points]
        return list(self.plot.plot(xs, ys, **look)) if points else []


def _arrow(centre: complex, way: complex) -> list[complex]:
    tip, gap = centre + way * _TIP, complex(math.nan, math.nan)
    left, right = (tip - way * _BARB * (1 + turn) for turn in (0.6j, -0.6j))
    return [centre + way * _TAIL, tip, gap, left, tip, right, gap]
