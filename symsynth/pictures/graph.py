"""Draws a small game, or the neighbourhood of a vertex, in Graphviz's DOT language."""

from __future__ import annotations

import shutil
import subprocess
import textwrap
from collections.abc import Iterator
from html import escape
from itertools import islice

from symsynth.base import limits
from symsynth.base.caller import worded
from symsynth.control.options import COLIVE, DISABLED, FREE, LIVE, PROHIBITED, options_at
from symsynth.describe.steps import has_odds, outcome_of, show_odds
from symsynth.errors import InputError, LimitError
from symsynth.model.arena import EVEN, ODD, RANDOM, Arena
from symsynth.model.notation import OUT_OF_RANGE
from symsynth.model.result import Result
from symsynth.model.sets import VertexSet
from symsynth.model.variables import Vertex, show_value
from symsynth.pictures.palette import (
    EDGE_COLOURS,
    PRICED,
    REGION_COLOURS,
    region_at,
    region_names,
    status_of,
)

_SHAPES = {EVEN: "box", ODD: "ellipse", RANDOM: "triangle"}
# Each region and status differs in more than colour.
_BORDERS = ((3, "solid"), (1, "solid"), (1, "dotted"))
_STROKES = {
    FREE: (1, "solid", "normal"),
    LIVE: (3, "solid", "normal"),
    COLIVE: (2, "dashed", "normal"),
    PRICED: (2, "dashed", "odiamondnormal"),
    PROHIBITED: (2, "dotted", "teenormal"),
    DISABLED: (1, "dotted", "odot"),
}
_LONGEST_VALUE = 40
# Graphviz refuses long labels, and nobody reads them.
_LABEL_LINES, _CAPTION_LINES, _CAPTION_WIDTH = 24, 6, 100


def _quoted(*lines: str) -> str:
    escapes = {"\\": "\\\\", '"': '\\"', "&": "&amp;"}
    plain = ("".join(escapes.get(c, c if c.isprintable() else " ") for c in line) for line in lines)
    return '"' + "\\n".join(plain) + '"'


def whole_game(arena: Arena, limit: int = limits.DRAWN_VERTICES) -> list[int]:
    if (count := arena.vertices.count()) > limit:
        raise LimitError(
            f"the game has {count:,} vertices, and a graph is drawn of at most {limit:,}; "
            f"draw the neighbourhood of one with {worded('at=', '--at')}, "
            f"or a map with {worded('grid=', '--grid')}"
        )
    return sorted(arena.vertices.points())


def neighbourhood(arena: Arena, centre: int, radius: int) -> list[int]:
    """What lies up to `radius` steps ahead, nearest first, as far as a picture can hold it."""
    points, layer = {centre: None}, [centre]
    for _ in range(radius):
        layer = _ahead(arena, layer, points)
        while helpers := [point for point in layer if arena.choices.is_helper(point)]:
            layer = [each for each in layer if each not in helpers] + _ahead(arena, helpers, points)
        if not layer:
            break
    return list(points)


def _ahead(arena: Arena, layer: list[int], points: dict[int, None]) -> list[int]:
    """The successors that are new, which join `points`."""
    ahead = (s for p in layer for s in islice(arena.successors(p).points(), limits.DRAWN_VERTICES))
    fresh = [point for point in dict.fromkeys(ahead) if point not in points]
    fresh = fresh[: limits.DRAWN_VERTICES - len(points)]
    points |= dict.fromkeys(fresh)
    return fresh


def dot_source(arena: Arena, points: list[int], result: Result | None) -> str:
    """Without a result, the bare game. Values that all vertices share stand once, in the legend."""
    names = {point: f"n{number}" for number, point in enumerate(points)}
    shown = arena.set(arena.manager.any(map(arena.space.singleton, points)))
    first, *others = map(arena.vertex, points)
    shared = {k: v for k, v in first.items() if others and all(o.get(k) == v for o in others)}
    edges = [(point, *edge) for point in points for edge in _edges(arena, point, shown, result)]
    caption = ", ".join(_label(arena, shared))
    lines = [
        'graph [rankdir=LR, nodesep=0.25, pad=0.15, fontname="Helvetica", fontsize=10];',
        f"label=<{_legend(result, {status for _, _, status, _ in edges}, caption)}>;",
        'node [fontname="Helvetica", fontsize=11, margin="0.07,0.04", width=0.45, height=0.45];',
        'edge [fontname="Helvetica", fontsize=10];',
    ]
    for point, name in names.items():
        own = {key: value for key, value in arena.vertex(point).items() if key not in shared}
        label = _label(arena, own)
        if len(label) > _LABEL_LINES:
            label[_LABEL_LINES - 1 :] = [f"and {len(label) - _LABEL_LINES + 1:,} more"]
        label += ["…"] * bool(arena.successors(point) - shown)
        lines.append(f"{name} [{_look(arena, point, label, result)}];")
    for source, target, status, move in edges:
        width, style, head = _STROKES[status]
        look = f'penwidth={width}, style={style}, arrowhead={head}, color="{EDGE_COLOURS[status]}"'
        lines.append(f"{names[source]} -> {names[target]} [{look}, label={_quoted(move)}];")
    return "digraph game {\n" + "".join(f"  {line}\n" for line in lines) + "}\n"


def _label(arena: Arena, vertex: Vertex) -> list[str]:
    own, single = set(arena.notation.variables), len(arena.notation.variables) == 1
    lines = [
        _shortened(value) if single else f"{_shortened(name)} = {_shortened(value)}"
        for name, value in vertex.items()
        if name in own
    ]
    for monitor in arena.monitors:
        if state := monitor.cell.name in vertex and monitor.cell.variable.code(
            vertex[monitor.cell.name]
        ):
            lines.append(_shortened(f"{monitor.name} {monitor.labels[state]}"))
    return lines


def _look(arena: Arena, point: int, label: list[str], result: Result | None) -> str:
    owner = arena.owner(point)
    assert owner is not None
    if arena.choices.is_outside(point):
        return f"shape=plaintext, label={_quoted(OUT_OF_RANGE)}"
    if arena.choices.is_helper(point):
        shape = "point" if owner == RANDOM else "circle"
        return f'shape={shape}, width=0.08, height=0.08, label=""'
    look = (f"shape={_SHAPES[owner]}, label={_quoted(*label)}") + ', margin="0.03,0"' * (
        owner == RANDOM
    )
    if result is None:
        return look
    region = region_at(result, point)
    width, style = _BORDERS[region]
    return f'{look}, penwidth={width}, style="filled,{style}", fillcolor="{REGION_COLOURS[region]}"'


def _shortened(value: object) -> str:
    text = _compact(value)
    return text if len(text) <= _LONGEST_VALUE else text[: _LONGEST_VALUE - 1] + "…"


def _compact(value: object) -> str:
    """A row of booleans is a row of digits."""
    if not isinstance(value, list):
        return show_value(value)
    if isinstance(value[0], bool):
        return "".join(str(int(each)) for each in value)
    return f"[{', '.join(map(_compact, value))}]"


def _edges(
    arena: Arena, point: int, shown: VertexSet, result: Result | None
) -> Iterator[tuple[int, str, str]]:
    options = options_at(result, point) if result and arena.of(EVEN).holds(point) else None
    successors = arena.nothing if arena.choices.is_outside(point) else arena.successors(point)
    for successor in (successors & shown).points():
        status = status_of(result, options, successor) if result and options else FREE
        faults = result.problem.faults if result and status != DISABLED else None
        broken = faults.broken(point, successor) if faults else ()
        label = arena.notation.label(point, successor, broken)
        label = label or arena.notation.reply(point, successor)
        if result and arena.of(RANDOM).holds(point) and has_odds(result.problem.game):
            name, probability = outcome_of(result.problem.game, point, successor)
            odds = show_odds(probability) if probability < 1 else None
            label = ", ".join(filter(None, [label or name, odds]))
        yield successor, status, textwrap.shorten(label or "", 4 * _LONGEST_VALUE, placeholder="…")


def _legend(result: Result | None, statuses: set[str], caption: str) -> str:
    rows = [[f"<td>{sign} {owner}</td>" for sign, owner in zip("□○△", _SHAPES, strict=True)]]
    if result is not None:
        rows += [], []
        for region, name in region_names(result).items():
            width, style = _BORDERS[region]
            look = f'border="{width}" style="{style}" bgcolor="{REGION_COLOURS[region]}"'
            rows[1].append(f"<td {look}>{name}</td>")
        for status, (width, style, _) in _STROKES.items():
            look = f'border="{width}" sides="b" style="{style}" color="{EDGE_COLOURS[status]}"'
            rows[2] += [f"<td {look}>{status}</td>"] * (status in statuses)
    if caption:
        plain = "".join(c if c.isprintable() else " " for c in f"everywhere: {caption}")
        lines = textwrap.wrap(plain, _CAPTION_WIDTH, max_lines=_CAPTION_LINES, placeholder=" …")
        rows.insert(0, [f'<td colspan="3">{"<br/>".join(map(escape, lines))}</td>'])
    cells = "".join(f"<tr>{''.join(row)}</tr>" for row in rows if row)
    return f'<table border="0" cellspacing="8" cellpadding="3">{cells}</table>'


def render(dot: str, format: str) -> bytes:
    program = shutil.which("dot")
    if not program:
        raise InputError(
            f"drawing a graph as {format.upper()} needs Graphviz's 'dot' on the PATH; install it "
            "(apt install graphviz, brew install graphviz), or write a .dot file"
        )
    done = subprocess.run(
        [program, f"-T{format}"], input=dot.encode(), capture_output=True, check=False
    )
    if done.returncode:
        raise InputError(f"Graphviz failed: {done.stderr.decode(errors='replace').strip()[-300:]}")
    return done.stdout
