"""Regions and templates as lists of vertices and edges, written and read."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from symsynth.base import limits
from symsynth.base.caller import worded
from symsynth.bdd.bulk import from_points
from symsynth.criteria.choosing import criterion_for
from symsynth.criteria.qualitative import ALMOST_SURE, POSITIVE
from symsynth.errors import InputError, LimitError
from symsynth.model.arena import EVEN
from symsynth.model.monitors import MONITOR_PREFIX
from symsynth.model.problem import MEMORY_NAME, Problem
from symsynth.model.result import Criterion, Result
from symsynth.model.sets import EdgeSet, Universe, VertexSet
from symsynth.model.template import LiveGroup, Template
from symsynth.model.variables import Vertex
from symsynth.synthesis.memory import with_memory


def explicit(problem: Problem, template: Template, result: Result | None = None) -> dict[str, Any]:
    """The lists of `--list`. Without a result, only the template's."""
    regions = {"covered": template.covered}
    if result is not None:
        regions = {"almost_sure": result.almost_sure, "positive": result.positive} | regions  # type: ignore[assignment]
    visible = {key: region and problem.visible(region) for key, region in regions.items()}
    size = _check_size(0, [*filter(None, visible.values()), template.prohibited, template.colive])
    groups = []
    for edges in template.group_edges():
        size = _check_size(size, [edges])
        groups.append(edges)
    return {key: None if own is None else _vertices(own) for key, own in visible.items()} | {
        "prohibited": _edges(template.prohibited),
        "live_groups": [_edges(edges) for edges in groups],
        "colive": _edges(template.colive),
    }


def _check_size(size: int, sets: Iterable[VertexSet | EdgeSet]) -> int:
    for each in sets:
        size += each.count()
        cells = len(each.arena.space.cells)
        if size > limits.LISTED_ITEMS or size * cells > limits.LISTED_VALUES:
            raise LimitError(
                f"the lists would hold at least {size:,} vertices and edges; the limit is "
                f"{limits.LISTED_ITEMS:,}, with {limits.LISTED_VALUES:,} values in all. "
                f"{worded('save()', '--save')} keeps a solution of any size, "
                f"and {worded('template.rules()', '--rules')} prints it"
            )
    return size


def _sort_key(arena: Universe, point: int) -> list[int]:
    return [arena.space.code(cell, point) for cell in arena.space.cells]


def _vertices(vertices: VertexSet) -> list[Vertex]:
    arena = vertices.arena
    return [
        *map(arena.vertex, sorted(vertices.points(), key=lambda point: _sort_key(arena, point)))
    ]


def _edges(edges: EdgeSet) -> list[list[Vertex]]:
    arena = edges.arena
    pairs = sorted(
        map(arena.space.ends, edges.points()),
        key=lambda ends: [_sort_key(arena, end) for end in ends],
    )
    return [[arena.vertex(source), arena.vertex(target)] for source, target in pairs]


def read_template(problem: Problem, data: Any, origin: str) -> tuple[Problem, Template, Criterion]:
    """From the output of `--list`: the problem with any memory it names, template and claim."""
    lists = data.get("explicit") if isinstance(data, Mapping) else None
    if not isinstance(lists, Mapping):
        raise InputError(
            f"{origin} holds no template: it is neither from {worded('save()', '--save')}, nor has "
            f"it the key 'explicit' that {worded('to_json(lists=True)', '--json --list')} writes"
        )
    criterion = _criterion(data, origin)
    problem = criterion.posed(problem)
    if _mentions(lists, MONITOR_PREFIX + MEMORY_NAME):
        problem = with_memory(problem) or problem
    reader = _Reader(problem, origin)
    if "covered" not in lists:
        raise InputError(f"{origin}: 'explicit' must list the 'covered' vertices")
    groups = [
        reader.edges(group, f"live_groups[{number}]")
        for number, group in enumerate(reader.listed(lists.get("live_groups"), "live_groups"))
    ]
    template = Template(
        problem.arena,
        reader.vertices(lists["covered"], "covered"),
        reader.edges(lists.get("prohibited"), "prohibited"),
        tuple((LiveGroup.of(edges),) for edges in groups if edges),
        reader.edges(lists.get("colive"), "colive"),
    )
    return problem, template, criterion


def criterion_json(criterion: Criterion, lists: bool) -> dict[str, Any]:
    """A listed template must say all that it claims."""
    options = {"options": criterion.options} if lists and criterion.has_parameters else {}
    return {"criterion": criterion.name} | options


def _criterion(data: Mapping[str, Any], origin: str) -> Criterion:
    if "options" in data:
        try:
            return criterion_for(**data["options"])
        except TypeError:
            raise InputError(f"{origin}: 'options' must hold keywords of solve") from None
    named = {each.name: each for each in (ALMOST_SURE, POSITIVE, criterion_for(optimal=True))}
    if (name := data.get("criterion") or ALMOST_SURE.name) not in list(named):
        raise InputError(f"{origin}: 'criterion' must be one of {', '.join(named)}")
    return named[name]


def _mentions(lists: Mapping[str, Any], key: str) -> bool:
    waiting = list(lists.values())
    while waiting:
        item = waiting.pop()
        if isinstance(item, Mapping) and key in item:
            return True
        waiting += item if isinstance(item, list | tuple) else ()
    return False


class _Reader:
    def __init__(self, problem: Problem, origin: str) -> None:
        self.problem = problem
        self.arena = problem.arena
        self.origin = origin
        self.base_edges = problem.game.arena.edges_of(EVEN)
        self.product_edges = problem.arena.edges_of(EVEN)

    def error(self, path: str, message: str) -> InputError:
        return InputError(f"{self.origin}: explicit.{path}: {message}")

    def listed(self, value: Any, path: str) -> list[Any] | tuple[Any, ...]:
        if value is not None and not isinstance(value, list | tuple):
            raise self.error(path, "expected a list")
        return value or []

    def point(self, vertex: Any, path: str) -> int:
        try:
            return self.arena.vertex_point(vertex)
        except InputError as error:
            raise self.error(path, error.message) from None

    def vertices(self, value: Any, path: str) -> VertexSet:
        points = [
            self.point(each, f"{path}[{n}]") for n, each in enumerate(self.listed(value, path))
        ]
        return self.arena.set(from_points(self.arena.manager, self.arena.space.masks, points))

    def edges(self, value: Any, path: str) -> EdgeSet:
        """An edge that names no monitor is meant for all their states."""
        arena, base = self.arena, self.problem.game.arena
        monitors = [monitor.cell.name for monitor in arena.monitors]
        plain, monitored = [], []
        for number, edge in enumerate(self.listed(value, path)):
            where = f"{path}[{number}]"
            if not isinstance(edge, list | tuple) or len(edge) != 2:
                raise self.error(where, "an edge is a list of two vertices")
            source, target = (self.point(end, where) for end in edge)
            if not arena.of(EVEN).holds(source):
                owner = arena.owner(source)
                raise self.error(
                    where,
                    f"{arena.show(source)} is {owner}'s, and a template "
                    "speaks of Even's edges only",
                )
            if any(name in end for name in monitors for end in edge):
                monitored.append(arena.space.edge(source, target))
                exists = self.product_edges.holds(monitored[-1])
            else:
                plain.append(base.space.edge(source, target))
                exists = self.base_edges.holds(plain[-1])
            if not exists:
                raise self.error(
                    where, f"there is no edge from {arena.show(source)} to {arena.show(target)}"
                )
        edges = EdgeSet(arena, from_points(arena.manager, arena.space.edge_masks, monitored))
        return edges | EdgeSet(base, from_points(arena.manager, base.space.edge_masks, plain))
