"""Draws rules that are a bound on a third variable: a panel for each, coloured by the bound."""

from __future__ import annotations

import io
import math
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from symsynth.bdd import Function
from symsynth.describe.clauses import by_move
from symsynth.describe.thresholds import DOWN, Threshold, pivots, thresholds
from symsynth.model.arena import EVEN
from symsynth.model.result import Result
from symsynth.model.sets import VertexSet
from symsynth.model.variables import Cell
from symsynth.pictures.axes import codes_of

_MOST_PANELS, _PANELS_IN_A_ROW = 6, 2
_NUMBERED_SIDE = 22
_NO_BOUND = "#e3e3e3"


class Panel(NamedTuple):
    """`claim` is what holds on one side of the bound, as in "brake is prohibited".

    In the squares outside `parted` it holds at all vertices, so the bound is only where they end.
    """

    claim: str
    bound: Threshold
    parted: Function


class Bounds(NamedTuple):
    """`left_out` names the moves that are prohibited in some other way."""

    panels: list[Panel]
    left_out: list[str]


def bounds_over(result: Result, axes: tuple[Cell, Cell], where: VertexSet) -> Bounds | None:
    """If some move is prohibited beyond a bound that these two variables decide."""
    problem, template, arena = result.problem, result.template, result.problem.game.arena
    own = where & arena.of(EVEN)
    deciding = problem.at_start(own & problem.visible(template.covered - problem.achieved))
    others = [c for c in arena.space.cells if c not in axes and not c.name.startswith("@")]
    candidates = pivots(others)
    rules = list(by_move(template.prohibited, deciding)) if candidates else []
    for pivot in candidates:
        panels, left_out = list[Panel](), list[str]()
        for move, _, holds, care, *_ in rules:
            found = _panels(f"{move or 'a move'} is prohibited", where, (pivot, *axes), holds, care)
            panels += found
            left_out += [move or "some moves"] * (not found)
        if any(panel.bound.varies for panel in panels):
            region = own & problem.visible(result.region)
            won = _panels("Even wins", where, (pivot, *axes), region.bdd, own.bdd)
            panels[:0] = [panel for panel in won if panel.bound.varies]
            left_out += [panel.claim.partition(" ")[0] for panel in panels[_MOST_PANELS:]]
            return Bounds(panels[:_MOST_PANELS], left_out)
    return None


def _panels(
    claim: str, where: VertexSet, cells: Sequence[Cell], holds: Function, care: Function
) -> list[Panel]:
    """Bounds on the first of some cells, if those alone decide where something holds."""
    manager, space = where.arena.manager, where.arena.space
    kept = {bit for cell in cells for bit in cell.bits}
    forget = manager.product([*(manager.support(holds) | manager.support(care)) - kept])
    inside, outside = forget(holds, care), forget(~holds, care)
    parted = manager.exists(cells[0].bits, outside)
    return [
        Panel(claim, each, parted) for each in thresholds(space, cells[0], cells, inside, outside)
    ]


def values_of(panel: Panel, axes: tuple[Cell, Cell], where: VertexSet) -> Iterator[tuple[int, ...]]:
    """The codes of the two axes, and that of the bound there; -1 where there is none."""
    space, bound = where.arena.space, panel.bound
    cells = (*axes, bound.pivot)
    masks = {bit: space.masks[bit] for cell in cells for bit in cell.bits}
    for point in space.manager.points(bound.border, masks):
        x, y, code = (space.code(cell, point) for cell in cells)
        yield x, y, code if space.manager.holds(panel.parted, masks, point) else -1


def draw_bounds(
    bounds: Bounds, axes: tuple[Cell, Cell], where: VertexSet, title: str, format: str
) -> bytes:
    """All panels have one scale of colours."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    panels, codes = bounds.panels, [codes_of(cell, where.arena.states) for cell in axes]
    columns = min(len(panels), _PANELS_IN_A_ROW)
    rows, pivot = -(-len(panels) // columns), panels[0].bound.pivot
    settings: Any = {"text.parse_math": False, "svg.hashsalt": "symsynth", "font.size": 9}
    with rc_context(settings):
        figure = Figure(figsize=(1 + 5 * columns, 0.5 + 4.6 * rows), layout="constrained")
        plots = [figure.add_subplot(rows, columns, n + 1) for n in range(len(panels))]
        ends = [_number(p.bound, code) for p in panels for code in (p.bound.low, p.bound.high)]
        for plot, panel in zip(plots, panels, strict=True):
            scale = _paint(plot, panel, axes, codes, where, (min(ends), max(ends)))
        figure.colorbar(scale, ax=plots, label=f"the bound on {pivot.name}", shrink=0.8)
        notes = [title, f"grey: at no {pivot.name}", "white: at every one that occurs"]
        notes += [f"not shown: {', '.join(bounds.left_out)}"] * bool(bounds.left_out)
        figure.suptitle(
            textwrap.fill("; ".join(filter(None, notes)), 65 * columns, max_lines=2), size=9
        )
        picture = io.BytesIO()
        metadata = {"Date": None} if format == "svg" else {}
        figure.savefig(picture, format=format, dpi=120, metadata=metadata)
    return picture.getvalue()


def _number(bound: Threshold, code: int) -> float:
    variable = bound.pivot.variable
    if variable.grid:
        return float(variable.grid.border(code + (bound.side == DOWN)))
    return variable.low + code


def _paint(
    plot: Any,
    panel: Panel,
    axes: tuple[Cell, Cell],
    codes: Sequence[range],
    where: VertexSet,
    ends: tuple[float, float],
) -> Any:
    from matplotlib import colormaps

    across, along = (
        [cell.variable.low + c for c in own] for cell, own in zip(axes, codes, strict=True)
    )
    image = [[math.nan] * len(across) for _ in along]
    for x, y, code in values_of(panel, axes, where):
        column, row = codes[0].index(x), codes[1].index(y)
        image[row][column] = number = _number(panel.bound, code) if code >= 0 else ends[0] - 1
        if max(map(len, codes)) <= _NUMBERED_SIDE:
            look = {"ha": "center", "va": "center", "size": 6.5}
            colour = "white" if 2 * number > sum(ends) else "black"
            plot.text(
                across[column],
                along[row],
                f"{number:.4g}" if code >= 0 else "all",
                color=colour,
                **look,
            )
    plot.set(xlabel=axes[0].name, ylabel=axes[1].name, facecolor=_NO_BOUND)
    plot.set_title(f"{panel.claim} where {panel.bound.comparison}:")
    for axis, values in zip((plot.xaxis, plot.yaxis), (across, along), strict=True):
        axis.set_ticks(values[:: -(-len(values) // 16)])
    colours = colormaps["YlGnBu"].with_extremes(under="white")
    return plot.pcolormesh(across, along, image, cmap=colours, vmin=ends[0], vmax=ends[1])
