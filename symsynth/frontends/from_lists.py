"""Checks a graph that is given as lists, or by NetworkX."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Integral, Rational, Real
from typing import Any, cast

from symsynth.errors import InputError
from symsynth.frontends.graph import Graph
from symsynth.model.arena import Owner
from symsynth.model.chance import SUM_TOLERANCE


def graph_of_lists(
    owners: Sequence[Any],
    successors: Sequence[Iterable[Any]],
    priorities: Sequence[Any] | None,
    initial: Iterable[Any] | None,
    probabilities: Sequence[Iterable[Any] | None] | Mapping[int, Iterable[Any]] | None,
) -> Graph:
    if isinstance(probabilities, Mapping):
        for vertex in probabilities.keys() - range(len(owners)):
            raise InputError(f"there are probabilities for {vertex!r}, which is no vertex")
        probabilities = [probabilities.get(vertex) for vertex in range(len(owners))]
    given = {"successors": successors, "priorities": priorities, "probabilities": probabilities}
    for name, values in given.items():
        if values is not None and len(values) != len(owners):
            raise InputError(
                f"there are {len(owners)} owners, but {name} for {len(values)} vertices"
            )
    numbers = {vertex: vertex for vertex in range(len(owners))}
    start = None if initial is None else initial_vertices(numbers, initial)
    return _checked(numbers, owners, successors, priorities, start, probabilities)


def graph_of_networkx(graph: Any) -> Graph:
    if not (hasattr(graph, "is_directed") and graph.is_directed()):
        raise InputError("expected a directed NetworkX graph")
    natural = all(isinstance(node, Integral) and 0 <= int(node) < 1 << 60 for node in graph)
    numbers = {node: int(node) if natural else place for place, node in enumerate(graph)}
    data = [graph.nodes[node] for node in graph]
    edges = [list(graph.out_edges(node, data="probability")) for node in graph]
    ranked = any("priority" in each for each in data)
    return _checked(
        numbers,
        [each.get("owner") for each in data],
        [[target for _, target, _ in own] for own in edges],
        [each.get("priority") for each in data] if ranked else None,
        [node for node in graph if graph.nodes[node].get("initial")] or None,
        [[p for *_, p in own] if any(p is not None for *_, p in own) else None for own in edges],
    )


def _checked(
    numbers: dict[Any, int],
    owners: Sequence[Any],
    successors: Sequence[Iterable[Any]],
    priorities: Sequence[Any] | None,
    initial: Iterable[Any] | None,
    probabilities: Sequence[Iterable[Any] | None] | None,
) -> Graph:
    if not numbers:
        raise InputError("a game needs at least one vertex")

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
    targets = [
        numbered(numbers, own, f"successors of vertex {vertex!r}")
        for vertex, own in zip(numbers, successors, strict=True)
    ]
    weights = {}
    for place, (vertex, own) in enumerate(zip(numbers, probabilities or (), strict=False)):
        if own is not None and (own := list(own) if isinstance(own, Iterable) else [own]):
            if codes[place] != Owner.RANDOM:
                raise InputError(f"vertex {vertex!r} has probabilities, but is not Random's")
            weights[numbers[vertex]] = weights_of(targets[place], own, f"vertex {vertex!r}")
            targets[place] = list(weights[numbers[vertex]])
    return Graph(
        list(numbers.values()),
        codes,
        targets,
        [] if priorities is None else [[int(priority) for priority in priorities]],
        None if initial is None else numbered(numbers, initial, "initial vertices"),
        weights,
    )


def initial_vertices(numbers: Mapping[Any, int], initial: Iterable[Any]) -> list[int]:
    """Given as vertices, or as a distribution: a probability or a truth value for each vertex."""
    if not isinstance(initial, Iterable):
        raise InputError("the initial vertices must be a list of vertices")
    given = list(initial)
    flags = bool(given) and all(type(each).__name__.startswith("bool") for each in given)
    if isinstance(initial, Mapping):
        given = [vertex for vertex in given if initial[vertex]]
    elif flags or any(map(_is_fractional, given)):
        if len(given) != len(numbers):
            raise InputError(
                "the initial vertices are integers, or a distribution with an entry for each of "
                f"the {len(numbers):,} vertices; this has {len(given):,}, such as {given[0]!r:.60}"
            )
        if not flags:
            weights_of(range(len(given)), given, "the initial distribution")
        given = [vertex for vertex, share in zip(numbers, given, strict=True) if share]
    found = numbered(numbers, given, "initial vertices")
    if len(found) == len(numbers) > 2 and sum(found) == 1:
        raise InputError(
            "the initial vertices look like a distribution; give that as floats, or list each "
            "vertex once"
        )
    return found


def _is_fractional(number: Any) -> bool:
    return isinstance(number, Real | Decimal) and not isinstance(number, Integral)


def numbered(numbers: Mapping[Any, int], vertices: Iterable[Any], what: str) -> list[int]:
    try:
        found = [numbers[vertex] for vertex in vertices]
    except KeyError as error:
        raise InputError(f"the {what} include {error}, which is no vertex") from None
    except TypeError:
        raise InputError(f"the {what} must be a list of vertices") from None
    if not found:
        raise InputError(f"there are no {what}")
    return found


def weights_of(
    targets: Sequence[int], probabilities: Sequence[Any], where: str
) -> dict[int, Fraction]:
    """A probability of zero gives no edge."""
    if len(probabilities) != len(targets):
        raise InputError(
            f"{where} has {len(targets)} successors, but {len(probabilities)} probabilities"
        )
    weights: dict[int, Fraction] = {}
    for target, given in zip(targets, probabilities, strict=True):
        if not isinstance(given, Real | Decimal) or not 0 <= float(given) < math.inf:
            raise InputError(
                f"{where} has the probability {given!r:.60}, which is no number from 0 to 1"
            )
        if given:
            weights[target] = weights.get(target, 0) + exact(cast(Any, given))
    if abs(sum(weights.values(), Fraction(-1))) > SUM_TOLERANCE:
        raise InputError(f"the probabilities of {where} sum to {float(sum(weights.values())):g}")
    return weights


@lru_cache(maxsize=1024, typed=True)
def exact(number: Any) -> Fraction:
    """A float counts as the decimal that it prints as."""
    if isinstance(number, Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    return Fraction(str(number))
