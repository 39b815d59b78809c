"""Checks a graph that is given as lists, or by NetworkX."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any

from symsynth.errors import InputError
from symsynth.frontends.graph import Graph
from symsynth.model.arena import Owner


def graph_of_lists(
    owners: Sequence[Any],
    successors: Sequence[Iterable[Any]],
    priorities: Sequence[Any] | None,
    initial: Iterable[Any] | None,
) -> Graph:
    for name, values in (("successors", successors), ("priorities", priorities)):
        if values is not None and len(values) != len(owners):
            raise InputError(
                f"there are {len(owners)} owners, but {name} for {len(values)} vertices"
            )
    numbers = {vertex: vertex for vertex in range(len(owners))}
    return _checked(numbers, owners, successors, priorities, initial)


def graph_of_networkx(graph: Any) -> Graph:
    if not (hasattr(graph, "is_directed") and graph.is_directed()):
        raise InputError("expected a directed NetworkX graph")
    natural = all(isinstance(node, Integral) and 0 <= int(node) < 1 << 60 for node in graph)
    numbers = {node: int(node) if natural else place for place, node in enumerate(graph)}
    data = [graph.nodes[node] for node in graph]
    ranked = any("priority" in each for each in data)
    return _checked(
        numbers,
        [each.get("owner") for each in data],
        [graph.successors(node) for node in graph],
        [each.get("priority") for each in data] if ranked else None,
        [node for node in graph if graph.nodes[node].get("initial")] or None,
    )


def _checked(
    numbers: dict[Any, int],
    owners: Sequence[Any],
    successors: Sequence[Iterable[Any]],
    priorities: Sequence[Any] | None,
    initial: Iterable[Any] | None,
) -> Graph:
    if not numbers:
        raise InputError("a game needs at least one vertex")

    def numbered(vertices: Iterable[Any], what: str) -> list[int]:
        try:
            found = [numbers[vertex] for vertex in vertices]
        except KeyError as error:
            raise InputError(f"the {what} include {error}, which is no vertex") from None
        except TypeError:
            raise InputError(f"the {what} must be a list of vertices") from None
        if not found:
            raise InputError(f"there are no {what}")
        return found

    known: dict[Any, int] = {
        key: owner for owner in Owner for key in (owner.value, owner.name.lower())
    }
    codes = [known.get(owner.lower() if isinstance(owner, str) else owner, -1) for owner in owners]
    for place, vertex in enumerate(numbers):
        if codes[place] < 0:
            raise InputError(
                f"vertex {vertex!r} needs an owner: 0 or 'even', 1 or 'odd', 2 or 'random'"
            )
        if priorities is not None and not (
            isinstance(priorities[place], Integral) and priorities[place] >= 0
        ):
            raise InputError(
                f"vertex {vertex!r} needs a priority that is an integer and not negative"
            )
    return Graph(
        list(numbers.values()),
        codes,
        [
            numbered(own, f"successors of vertex {vertex!r}")
            for vertex, own in zip(numbers, successors, strict=True)
        ],
        [] if priorities is None else [[int(priority) for priority in priorities]],
        None if initial is None else numbered(initial, "initial vertices"),
    )
