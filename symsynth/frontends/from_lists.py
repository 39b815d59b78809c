"""Checks a graph or a decision process that is given as lists, or by NetworkX."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any

from symsynth.errors import InputError
from symsynth.frontends.graph import Graph, Process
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
    return _checked(numbers, owners, successors, priorities, initial, probabilities)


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
        _numbered(numbers, own, f"successors of vertex {vertex!r}")
        for vertex, own in zip(numbers, successors, strict=True)
    ]
    weights = {}
    for place, (vertex, own) in enumerate(zip(numbers, probabilities or (), strict=False)):
        if own is not None and (own := list(own) if isinstance(own, Iterable) else [own]):
            if codes[place] != Owner.RANDOM:
                raise InputError(f"vertex {vertex!r} has probabilities, but is not Random's")
            weights[numbers[vertex]] = _weights(targets[place], own, f"vertex {vertex!r}")
            targets[place] = list(weights[numbers[vertex]])
    return Graph(
        list(numbers.values()),
        codes,
        targets,
        [] if priorities is None else [[int(priority) for priority in priorities]],
        None if initial is None else _numbered(numbers, initial, "initial vertices"),
        weights,
    )


def process_of_table(
    table: Any, initial: Iterable[Any] | None, actions: Iterable[Any] | None
) -> Process:
    """`table[state][action]` lists a probability, a successor and perhaps more."""
    rows = {
        state: _entries(row, f"state {state!r}")
        for state, row in _entries(table, "the table").items()
    }
    if not rows or not all(isinstance(s, Integral) and 0 <= int(s) < 1 << 60 for s in rows):
        raise InputError("the table needs at least one state, and states are natural numbers")
    numbers = {state: int(state) for state in rows}
    names = _move_names(dict.fromkeys(action for row in rows.values() for action in row), actions)
    places, outcomes = {action: place for place, action in enumerate(names)}, {}
    for state, row in rows.items():
        for action, listed in row.items():
            where = f"the move '{names[action]}' at state {state}"
            try:
                pairs = [(probability, target) for probability, target, *_ in listed]
            except (TypeError, ValueError):
                raise InputError(
                    f"{where} must list pairs of a probability and a successor"
                ) from None
            if pairs:
                targets = _numbered(
                    numbers, (target for _, target in pairs), f"successors of {where}"
                )
                outcomes[numbers[state], places[action]] = _weights(
                    targets, [p for p, _ in pairs], where
                )
        if not any((numbers[state], places[action]) in outcomes for action in row):
            raise InputError(f"state {state} has no move; where the play ends, give it a self-loop")
    start = None if initial is None else _numbered(numbers, initial, "initial vertices")
    return Process(list(names.values()), outcomes, start)


def _entries(given: Any, what: str) -> Mapping[Any, Any]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"{what} must be a list or a dict, not {given!r:.60}")
    return given if isinstance(given, Mapping) else dict(enumerate(given))


def _move_names(keys: Collection[Any], actions: Iterable[Any] | None) -> dict[Any, str]:
    named = {key: key for key in keys} if actions is None else _entries(actions, "the actions")
    for key in keys:
        if key not in named:
            raise InputError(f"the actions give no name to {key!r}")
    names = {key: str(name) for key, name in named.items()}
    for name, uses in Counter(names.values()).items():
        if uses > 1 or not re.fullmatch(r"[^\s(),;]+", name):
            raise InputError(
                f"each move needs a name of its own, without blanks or any of (),; unlike {name!r}"
            )
    return names


def _numbered(numbers: Mapping[Any, int], vertices: Iterable[Any], what: str) -> list[int]:
    try:
        found = [numbers[vertex] for vertex in vertices]
    except KeyError as error:
        raise InputError(f"the {what} include {error}, which is no vertex") from None
    except TypeError:
        raise InputError(f"the {what} must be a list of vertices") from None
    if not found:
        raise InputError(f"there are no {what}")
    return found


def _weights(
    targets: Sequence[int], probabilities: Sequence[Any], where: str
) -> dict[int, Fraction]:
    """A float counts as the decimal that it prints as. A probability of zero gives no edge."""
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
            exact = (
                Fraction(int(given.numerator), int(given.denominator))
                if isinstance(given, Rational)
                else Fraction(str(given))
            )
            weights[target] = weights.get(target, 0) + exact
    if abs(sum(weights.values(), Fraction(-1))) > SUM_TOLERANCE:
        raise InputError(f"the probabilities of {where} sum to {float(sum(weights.values())):g}")
    return weights
