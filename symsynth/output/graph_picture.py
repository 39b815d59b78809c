"""Draws a small game, or the neighbourhood of a vertex, in Graphviz's DOT language."""

from __future__ import annotations

import shutil
import subprocess
from collections.abc import Iterator
from itertools import islice

from symsynth import limits
from symsynth.control.options import COLIVE, DISABLED, FREE, LIVE, PROHIBITED, options_at
from symsynth.errors import InputError, LimitError
from symsynth.model.arena import EVEN, ODD, RANDOM, Arena
from symsynth.model.problem import Result
from symsynth.model.sets import VertexSet
from symsynth.model.variables import MONITOR_PREFIX, show_value
from symsynth.output.palette import EDGE_COLOURS, REGION_COLOURS, region_at, region_names

_SHAPES = {EVEN: "box", ODD: "ellipse", RANDOM: "triangle"}
# Each region and status differs in more than colour.
_BORDERS = (
    'style="filled", penwidth=3',
    'style="filled", penwidth=1',
    'style="filled,dotted", penwidth=1.5',
)
_STROKES = {
    FREE: "penwidth=1",
    LIVE: "penwidth=3",
    COLIVE: 'style="dashed", penwidth=1.5',
    PROHIBITED: 'style="dotted", penwidth=1.5, arrowhead="teenormal"',
    DISABLED: 'style="dotted", arrowhead="odot"',
}
_LONGEST_VALUE = 40


def _quoted(*lines: str) -> str:
    escapes = {"\\": "\\\\", '"': '\\"', "&": "&amp;"}
    plain = ("".join(escapes.get(c, c if c.isprintable() else " ") for c in line) for line in lines)
    return '"' + "\\n".join(plain) + '"'


def whole_game(arena: Arena, limit: int = limits.DRAWN_VERTICES) -> list[int]:
    if (count := arena.vertices.count()) > limit:
        raise LimitError(
            f"the game has {count:,} vertices, and a graph is drawn of at most {limit:,}; "
            "draw the neighbourhood of one with --at, or a map with --grid"
        )
    return sorted(arena.vertices.points())


def neighbourhood(arena: Arena, centre: int, radius: int) -> list[int]:
    """What lies up to `radius` steps ahead, nearest first, as far as a picture can hold it."""
    points, layer = {centre: None}, [centre]
    for _ in range(radius * (2 if arena.notation.prism else 1)):
        ahead = (
            s
            for point in layer
            for s in islice(arena.successors(point).points(), limits.DRAWN_VERTICES)
        )
        layer = [point for point in dict.fromkeys(ahead) if point not in points]
        layer = layer[: limits.DRAWN_VERTICES - len(points)]
        points |= dict.fromkeys(layer)
        if not layer:
            break
    return list(points)


def dot_source(arena: Arena, points: list[int], result: Result | None) -> str:
    """Without a result, the bare game."""
    names = {point: f"n{number}" for number, point in enumerate(points)}
    shown = arena.set(arena.manager.any(map(arena.space.singleton, points)))
    used: dict[str, None] = {}
    lines = [
        'node [fontname="Helvetica", fontsize=11, margin="0.06,0.04", width=0.45, height=0.45];'
    ]
    lines += [
        'edge [fontname="Helvetica", fontsize=10];',
        "rankdir=LR;",
        "nodesep=0.3;",
        'fontname="Helvetica";',
    ]
    for point, name in names.items():
        lines.append(f"{name} [{_node(arena, point, shown, result)}];")
    for point, name in names.items():
        for successor, status, label in _edges(arena, point, shown, result):
            used[status] = None
            stroke = f'{_STROKES[status]}, color="{EDGE_COLOURS[status]}"'
            lines.append(f"{name} -> {names[successor]} [{stroke}, label={_quoted(label)}];")
    lines += _legend(result, [status for status in _STROKES if status in used])
    return "digraph game {\n" + "".join(f"  {line}\n" for line in lines) + "}\n"


def _node(arena: Arena, point: int, shown: VertexSet, result: Result | None) -> str:
    vertex, owner = arena.vertex(point), arena.owner(point)
    assert owner is not None
    if point & arena.notation.choice_mask:
        return 'shape="point", width=0.08, height=0.08, label=""'
    lines = [
        f"{name.removeprefix(MONITOR_PREFIX)} reached"
        if name.startswith(MONITOR_PREFIX)
        else show_value(value)
        if len(arena.notation.space.variables) == 1
        else f"{name} = {_shortened(value)}"
        for name, value in vertex.items()
        if value or not name.startswith(MONITOR_PREFIX)
    ]
    lines += ["…"] * bool(arena.successors(point) - shown)
    attributes = f'shape="{_SHAPES[owner]}", label={_quoted(*lines)}'
    if owner == RANDOM:
        attributes += ', margin="0,0"'
    if result is None:
        return attributes
    region = region_at(result, point)
    return f'{attributes}, {_BORDERS[region]}, fillcolor="{REGION_COLOURS[region]}"'


def _shortened(value: object) -> str:
    flags = isinstance(value, list) and isinstance(value[0], bool)
    text = (
        "".join(str(int(each)) for each in value)
        if flags and isinstance(value, list)
        else show_value(value)
    )
    return text if len(text) <= _LONGEST_VALUE else text[: _LONGEST_VALUE - 1] + "…"


def _edges(
    arena: Arena, point: int, shown: VertexSet, result: Result | None
) -> Iterator[tuple[int, str, str]]:
    options = options_at(result, point) if result and arena.of(EVEN).holds(point) else None
    for successor in (arena.successors(point) & shown).points():
        status = options.status(successor) if options else FREE
        yield successor, status, arena.notation.label(point, successor) or ""


def _legend(result: Result | None, statuses: list[str]) -> Iterator[str]:
    yield (
        'subgraph cluster_legend { label="legend"; fontsize=10; '
        'color="gray"; node [fontsize=9, height=0.3];'
    )
    for owner, shape in _SHAPES.items():
        yield f'owner{owner.value} [shape="{shape}", label="{owner}", margin="0.02,0"];'
    yield 'owner0 -> owner1 -> owner2 [style="invis"];'
    if result is None:
        yield "}"
        return
    regions = region_names(result)
    for region, name in regions.items():
        look = f'{_BORDERS[region]}, fillcolor="{REGION_COLOURS[region]}"'
        yield f'region{region} [shape="box", label="{name}", {look}];'
    yield " -> ".join(f"region{region}" for region in regions) + ' [style="invis"];'
    for number, status in enumerate(statuses):
        yield (
            f'from{number} [shape="plain", label="{status}"]; to{number} '
            '[shape="point", style="invis"];'
        )
        yield f'from{number} -> to{number} [{_STROKES[status]}, color="{EDGE_COLOURS[status]}"];'
    yield "}"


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
