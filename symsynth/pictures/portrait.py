"""A phase portrait: the regions over two numbers, coloured by the moves that the template has."""

from __future__ import annotations

import io
import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symsynth.bdd import Function
from symsynth.bdd.lookup import Ints, read_numbers
from symsynth.model.arena import EVEN
from symsynth.model.notation import Move
from symsynth.model.result import Result
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.variables import Cell, Vertex, elements
from symsynth.pictures.axes import codes_of
from symsynth.pictures.palette import LOST, region_names
from symsynth.pictures.shading import Shading

Mask = NDArray[np.bool_]

# Past so many values an axis is sampled: for the regions, and for numbers, which come one by one.
_PIXELS, _SHADED_PIXELS = 1200, 72
# Okabe and Ito's, lightened so that a run shows on them. The first is for "any move".
_SET_COLOURS = (
    "#bfe6d9",
    "#4f9fd1",
    "#f0b040",
    "#d68fb8",
    "#e07b4a",
    "#2fae8b",
    "#f3ea6c",
    "#8f7fd0",
)
_GROUND = {
    "not selected": "#ffffff",
    "no vertex": "#555555",
    "lost": "#e3e3e3",
    "won in part": "#b9b9c9",
    "no move of Even's": "#fbf3b0",
    "goal": "#1b7a3d",
}
_LABEL_WIDTH = 26


class _Raster:
    """Rows go up the second axis. `codes` has the value of each column, and of each row."""

    def __init__(self, axes: tuple[Cell, Cell], where: VertexSet, most: int = _PIXELS) -> None:
        self.axes, self.where = axes, where
        self._shown = [codes_of(cell, where.arena.states) for cell in axes]
        spans = [-((own.start - own.stop) // own.step) for own in self._shown]
        sides = [min(span, most) for span in spans]
        self.codes = [
            np.array([own[(2 * at + 1) * span // (2 * side)] for at in range(side)], dtype=object)
            for own, span, side in zip(self._shown, spans, sides, strict=True)
        ]
        self.shape = sides[1], sides[0]

    def some(self, function: Function) -> Mask:
        """The pixels that have a vertex of a set."""
        arena = self.where.arena
        digits = {
            bit: (axis, (codes >> place & 1).astype(np.uint8))
            for axis, (cell, codes) in enumerate(zip(self.axes, self.codes, strict=True))
            for place, bit in enumerate(cell.bits)
        }

        def value_of(bit: str, pixels: Ints) -> Any:
            axis, digit = digits[bit]
            return digit[pixels // self.shape[1] if axis else pixels % self.shape[1]]

        shadow = arena.manager.exists([b for b in arena.space.bits if b not in digits], function)
        mask = np.zeros(math.prod(self.shape), dtype=bool)
        pixels = np.arange(len(mask))
        mask[read_numbers(arena.manager, shadow, [], digits, pixels, value_of)[0]] = True
        return mask.reshape(self.shape)

    def selected(self, vertices: VertexSet) -> Mask:
        """Those that have a selected vertex of a set."""
        return self.some(self.where.bdd & vertices.bdd)

    def square(self, row: int, column: int) -> VertexSet:
        """The selected vertices of one pixel."""
        arena, square = self.where.arena, self.where
        for cell, code in zip(self.axes, (self.codes[0][column], self.codes[1][row]), strict=True):
            square &= arena.set(arena.space.vector(cell).between(*[cell.variable.low + code] * 2))
        return square

    @property
    def extent(self) -> list[float]:
        """In the user's units."""
        ends: list[float] = []
        for variable, own in zip((cell.variable for cell in self.axes), self._shown, strict=True):
            whole = variable.low + own[0] - own.step / 2, variable.low + own[-1] + own.step / 2
            ends += map(float, (variable.grid.low, variable.grid.high) if variable.grid else whole)
        return ends


class _Panel(NamedTuple):
    """For each move, the pixels at all of whose vertices it has some status."""

    title: str
    moves: dict[str, Mask]
    none: str


def draw_portrait(
    result: Result,
    axes: tuple[Cell, Cell],
    where: VertexSet,
    title: str,
    format: str,
    shading: Shading | None = None,
    run: Sequence[Vertex] = (),
) -> bytes:
    """Panels for the allowed moves, those not co-live, the live ones, and a `shading`."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    raster, problem = _Raster(axes, where), result.problem
    deciding = problem.visible(result.template.covered - problem.achieved) & problem.game.arena.of(
        EVEN
    )
    ground, panels = _ground(result, raster, deciding), _panels(result, raster, deciding)
    names = {"lost": "not shown to win" if problem.game.plant else region_names(result)[LOST]}
    settings: Any = {"text.parse_math": False, "svg.hashsalt": "symsynth", "font.size": 9}
    with rc_context(settings):
        count = len(panels) + bool(shading)
        figure = Figure(figsize=(0.6 + 5 * count, 5.6), layout="constrained")
        plots = figure.subplots(1, count, squeeze=False, sharey=True)[0]
        for plot, panel in zip(plots, [*panels, shading], strict=False):
            kinds = [kind for kind in ground if not _is_shaded(raster, ground[kind], panel)]
            handles = _paint(
                plot, raster, {names.get(k, k): (ground[k], _GROUND[k]) for k in kinds}
            )
            plain = ~np.any(list(ground.values()), axis=0)
            if isinstance(panel, _Panel):
                handles[:0] = _paint_moves(plot, raster, panel, plain)
            elif panel:
                _paint_numbers(plot, _Raster(axes, where, _SHADED_PIXELS), panel)
            handles += _outline(plot, raster, result) + _trace(plot, axes, run)
            plot.set(xlim=raster.extent[:2], ylim=raster.extent[2:], xlabel=axes[0].name)
            look = {"ncols": 3, "frameon": False, "columnspacing": 1, "handlelength": 1.4}
            plot.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, -0.11), **look)
        plots[0].set_ylabel(axes[1].name)
        if lines := [line for line in (title, _hint(raster)) if line]:
            figure.suptitle(textwrap.fill("; ".join(lines), 65 * count, max_lines=2), size=9)
        picture = io.BytesIO()
        metadata = {"Date": None} if format == "svg" else {}
        figure.savefig(picture, format=format, dpi=150, metadata=metadata)
    return picture.getvalue()


def _is_shaded(raster: _Raster, kind: Mask, panel: _Panel | Shading | None) -> bool:
    """Whether numbers hide a kind of ground, which then has no place in the legend."""
    first = np.argwhere(kind)[:1].tolist()
    square = raster.square(*first[0]) if first and isinstance(panel, Shading) else None
    return bool(square and isinstance(panel, Shading) and panel.of(square))


def _ground(result: Result, raster: _Raster, deciding: VertexSet) -> dict[str, Mask]:
    """The pixels that show no moves. Each is of the first kind that fits."""
    problem, states = result.problem, raster.where.arena.states
    won = problem.visible(result.region)
    goal = won
    for aim in problem.aims:
        goal &= problem.visible(aim.settled)
    masks = {
        "no vertex": ~raster.some(states.bdd),
        "not selected": ~raster.selected(states),
        "lost": ~raster.selected(won),
        "won in part": raster.selected(states - won),
        "goal": ~raster.selected(states - goal),
        "no move of Even's": ~raster.selected(deciding - goal),
    }
    taken = np.zeros(raster.shape, dtype=bool)
    for name, mask in masks.items():
        masks[name], taken = mask & ~taken, taken | mask
    return masks


def _panels(result: Result, raster: _Raster, deciding: VertexSet) -> list[_Panel]:
    problem, template = result.problem, result.template
    arena = problem.arena
    start, allowed = problem.at_start(deciding), arena.edges_of(EVEN) - template.prohibited
    live = arena.no_edges
    for group in template.groups:
        live |= group._replace(sources=group.sources & start & raster.where).edges(arena)
    moves: dict[str, list[Move]] = {}
    for move in problem.faults.working(arena.notation.moves):
        if not move.detail and arena.set(move.part.sources) & deciding:
            moves.setdefault(move.name, []).append(move)

    def throughout(edges: EdgeSet) -> dict[str, Mask]:
        having = {name: (arena.move_edges(own) & edges).sources for name, own in moves.items()}
        return {n: ~raster.selected(deciding - problem.visible(at)) for n, at in having.items()}

    panels = [_Panel("allowed moves", throughout(allowed.leaving(start)), "none throughout")]
    if fading := template.colive.leaving(start):
        lasting = throughout(allowed.leaving(start) - fading)
        panels.append(_Panel("moves that may be made for ever", lasting, "none throughout"))
    if live:
        none = panels[0].none if _hint(raster) else "none needed"
        progress = _Panel("live moves, which make progress", throughout(live & allowed), none)
        if all(mask.all() for mask in panels[0].moves.values()):
            return [progress._replace(title=f"{progress.title} (all are allowed)"), *panels[1:]]
        shown = raster.selected(deciding)
        panels += [progress] * any((mask & shown).any() for mask in progress.moves.values())
    return panels


def _show(plot: Any, raster: _Raster, image: Any, **look: Any) -> Any:
    return plot.imshow(
        image, origin="lower", extent=raster.extent, aspect="auto", interpolation="nearest", **look
    )


def _paint(plot: Any, raster: _Raster, classes: Mapping[str, tuple[Mask, str]]) -> list[Any]:
    """Returns the entries for the legend."""
    from matplotlib.colors import to_rgba
    from matplotlib.patches import Patch

    image, handles = np.zeros((*raster.shape, 4), dtype=np.float32), []
    for label, (mask, colour) in classes.items():
        if mask.any():
            image[mask] = to_rgba(colour)
            handles.append(Patch(label=label, facecolor=colour, edgecolor="#999999", lw=0.5))
    _show(plot, raster, image)
    return handles


def _paint_moves(plot: Any, raster: _Raster, panel: _Panel, plain: Mask) -> list[Any]:
    """A colour for each set of moves; if a legend cannot list those, for each number of moves."""
    from matplotlib.ticker import MaxNLocator

    plot.set_title(panel.title)
    if not panel.moves:
        return _paint(plot, raster, {"won": (plain, _SET_COLOURS[0])})
    which = np.zeros(raster.shape, dtype=np.int64)
    for mask in panel.moves.values():
        which = np.unique(2 * which + mask, return_inverse=True)[1].reshape(raster.shape)
    numbers, firsts = np.unique(which[plain], return_index=True)
    members = {name: mask[plain][firsts] for name, mask in panel.moves.items()}
    sets = [tuple(name for name in members if members[name][at]) for at in range(len(numbers))]
    names = ["any" if len(own) == len(members) > 1 else ", ".join(own) for own in sets]
    if len(sets) > len(_SET_COLOURS) or any(len(name) > 2 * _LABEL_WIDTH for name in names):
        counts = np.ma.array(np.sum(list(panel.moves.values()), axis=0), mask=~plain)
        scale = _show(plot, raster, counts, cmap="YlGnBu", vmin=0, vmax=max(counts.max(), 1))
        label = f"how many of {len(panel.moves)}"
        plot.figure.colorbar(scale, ax=plot, label=label, ticks=MaxNLocator(integer=True))
        return []
    order, classes = list(members), dict[str, tuple[Mask, str]]()
    colours = iter(_SET_COLOURS[1:] + _SET_COLOURS[:1])
    for own in sorted(sets, key=lambda own: (not own, len(own), [*map(order.index, own)])):
        label = names[sets.index(own)] or panel.none
        colour = _SET_COLOURS[0] if label == "any" else next(colours) if own else "#f7f7f2"
        classes[textwrap.fill(label, _LABEL_WIDTH)] = (
            plain & (which == numbers[sets.index(own)]),
            colour,
        )
    return _paint(plot, raster, classes)


def _paint_numbers(plot: Any, raster: _Raster, shading: Shading) -> None:
    from matplotlib.colors import LinearSegmentedColormap

    found = {
        (row, column): number
        for row, column in np.argwhere(raster.some(raster.where.bdd)).tolist()
        if (number := shading.of(raster.square(row, column))) and math.isfinite(number.lower)
    }
    plot.set_title(shading.name)
    if not found:
        return
    image = np.full(raster.shape, math.nan)
    for pixel, number in found.items():
        image[pixel] = number.value if number.tight else number.lower
    worst, best = shading.ends(list(found.values()))
    colours = LinearSegmentedColormap.from_list("", shading.colours[:: 1 if worst <= best else -1])
    scale = _show(plot, raster, image, cmap=colours, vmin=min(worst, best), vmax=max(worst, best))
    if len(texts := {shading.text(number) for number in found.values()}) == 1:
        plot.set_title(f"{shading.name}: {texts.pop()} throughout")
    else:
        plot.figure.colorbar(scale, ax=plot)


def _outline(plot: Any, raster: _Raster, result: Result) -> list[Any]:
    """Of the almost-sure region, where that is not all that is won."""
    from matplotlib.lines import Line2D

    visible = result.problem.visible
    sure = raster.selected(visible(result.almost_sure))
    is_all = visible(result.region) == visible(result.almost_sure)
    if is_all or not sure.any() or sure.all() or min(sure.shape) < 2:
        return []
    plot.contour(sure, [0.5], origin="lower", extent=raster.extent, colors="k", linestyles=":")
    return [Line2D([], [], color="black", linestyle=":", label="almost-sure")]


def _trace(plot: Any, axes: tuple[Cell, Cell], run: Sequence[Vertex]) -> list[Any]:
    if not run:
        return []
    names = [cell.variable.name for cell in axes]
    values = ({n: v for name in names for n, v in elements(name, vertex[name])} for vertex in run)
    path = np.array([[own[cell.name] for cell in axes] for own in values], dtype=float)
    for axis, cell in enumerate(axes):
        if (grid := cell.variable.grid) and grid.wraps:
            round_ = np.abs(np.diff(path[:, axis])) > float(grid.high - grid.low) / 2
            path = np.insert(path, np.flatnonzero(round_) + 1, math.nan, axis=0)
    line = plot.plot(*path.T, ".-", color="black", lw=0.6, ms=2, alpha=0.8, label="a run")
    return [*line, *plot.plot(*path[0], "o", color="black", mfc="white", label="its start")]


def _hint(raster: _Raster) -> str:
    """Names the variables that vary within a pixel."""
    arena, where = raster.where.arena, raster.where
    varying = [
        cell.name
        for cell in arena.space.cells
        if cell not in raster.axes
        and any(where & (on := arena.set(arena.manager.var(b))) and where - on for b in cell.bits)
    ]
    return f"shown is what holds for every {', '.join(varying)}" * bool(varying)
