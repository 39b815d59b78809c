"""Encodes a listed graph as a game with the one variable `v`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import NamedTuple

from symsynth.base import progress
from symsynth.bdd import Settings, open_manager
from symsynth.bdd.bulk import from_points
from symsynth.model.arena import Arena, Owner
from symsynth.model.chance import Chance, Outcome
from symsynth.model.game import GameModel, Language, Query
from symsynth.model.notation import Notation
from symsynth.model.objectives import Objective
from symsynth.model.relations import Part
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.space import Space
from symsynth.model.variables import Variable, interleave


class Graph(NamedTuple):
    """Parallel lists. `priorities` has one list for each objective.

    `weights` gives some of Random's vertices one for each of their successors.
    """

    ids: Sequence[int]
    owners: Sequence[int]
    successors: Sequence[Sequence[int]]
    priorities: Sequence[Sequence[int]] = ()
    initial: Sequence[int] | None = None
    weights: Mapping[int, Mapping[int, Fraction]] = MappingProxyType({})


class PlainLanguage:
    """The game language over bare variables. Its grammar is loaded only if it is ever used."""

    def __init__(self, space: Space) -> None:
        self._space = space

    @cached_property
    def _language(self) -> Language:
        from symsynth.frontends.language.queries import GameLanguage

        return GameLanguage.over(self._space)

    def vertices(self, arena: Arena, text: str, origin: str) -> VertexSet:
        return self._language.vertices(arena, text, origin)

    def edges(self, arena: Arena, among: EdgeSet, text: str, origin: str) -> EdgeSet:
        return self._language.edges(arena, among, text, origin)

    def query(self, arena: Arena, text: str, origin: str) -> Query:
        return self._language.query(arena, text, origin)


def encode_graph(name: str, graph: Graph, settings: Settings, maximum: bool) -> GameModel:
    with progress.phase("encoding"):
        variable = Variable("v", 0, max(graph.ids))
        space = Space.declare(open_manager(settings), [variable], interleave(variable.cells()))
        arena = _arena(space, graph)
        objectives = [
            Objective.parity(
                f"p{number}",
                arena,
                sets_by_key(arena, graph.ids, column),
                maximum,
                f"parity {'max' if maximum else 'min'} over {len(set(column))} priorities",
            )
            for number, column in enumerate(graph.priorities, 1)
        ]
    initial = None if graph.initial is None else _set(arena, graph.initial)
    return GameModel(
        name,
        arena,
        PlainLanguage(space),
        initial,
        objectives,
        chance=chance_of(space, graph.weights),
    )


def part_of(space: Space, edges: Sequence[int]) -> Part:
    return Part(space, from_points(space.manager, space.edge_masks, edges), space.bits)


def chance_of(space: Space, weights: Mapping[int, Mapping[int, Fraction]]) -> Chance:
    def outcomes() -> Iterator[Outcome]:
        by_weight = defaultdict(list)
        for source, own in weights.items():
            for target, weight in own.items():
                by_weight[weight].append(space.edge(source, target))
        return (Outcome(weight, part_of(space, edges)) for weight, edges in by_weight.items())

    return Chance(outcomes)


def _arena(space: Space, graph: Graph) -> Arena:
    manager, width = space.manager, len(space.bits)
    edges: Mapping[int, list[int]] = {owner: [] for owner in Owner}
    for source, owner, targets in zip(graph.ids, graph.owners, graph.successors, strict=True):
        edges[owner].extend([source | target << width for target in targets])
    ids = _grouped(graph.ids, graph.owners)
    owned = {owner: from_points(manager, space.masks, ids[owner]) for owner in Owner}
    parts = {owner: [part_of(space, edges[owner])] for owner in Owner if edges[owner]}
    return Arena(space, owned, parts, Notation(space))


def sets_by_key(arena: Arena, ids: Sequence[int], keys: Sequence[int]) -> dict[int, VertexSet]:
    return {key: _set(arena, own) for key, own in _grouped(ids, keys).items()}


def _set(arena: Arena, ids: Sequence[int]) -> VertexSet:
    return arena.set(from_points(arena.manager, arena.space.masks, ids))


def _grouped(ids: Iterable[int], keys: Iterable[int]) -> dict[int, list[int]]:
    groups = defaultdict(list)
    for vertex, key in zip(ids, keys, strict=True):
        groups[key].append(vertex)
    return groups
