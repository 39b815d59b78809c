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
from symsynth.model.arena import EVEN, ODD, RANDOM, Arena, Owner
from symsynth.model.chance import Chance, Outcome
from symsynth.model.choices import Choices
from symsynth.model.game import GameModel, Language, Query
from symsynth.model.notation import Move, Notation
from symsynth.model.objectives import Objective
from symsynth.model.relations import Part, cluster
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


class Process(NamedTuple):
    """A Markov decision process: for each state and move, the weight of each successor."""

    moves: Sequence[str]
    outcomes: Mapping[tuple[int, int], Mapping[int, Fraction]]
    initial: Sequence[int] | None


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
        name, arena, PlainLanguage(space), initial, objectives, chance=_chance(space, graph.weights)
    )


def encode_process(name: str, process: Process, settings: Settings) -> GameModel:
    """Every move is a choice, whose helper is the state with the move's number from 1."""
    with progress.phase("encoding"):
        states = sorted({state for state, _ in process.outcomes})
        variable, move = Variable("v", 0, states[-1]), Variable("@move", 0, len(process.moves))
        order = interleave(move.cells()) + interleave(variable.cells())
        space = Space.declare(open_manager(settings), [variable, move], order)
        choices, helpers = Choices(space, [move.name]), [list[int]() for _ in process.moves]
        weights = {}
        for (state, number), own in process.outcomes.items():
            helpers[number].append(state | number + 1 << variable.width)
            weights[helpers[number][-1]] = own
        # A move keeps the state, so only the bits of the choice are renamed in its images.
        leading_to = space.manager.renaming({bit: space.twin[bit] for bit in choices.bits})
        offered = [from_points(space.manager, space.masks, own) for own in helpers]
        moves = [
            Move(name, Part(space, leading_to(own) & choices.none, choices.bits))
            for name, own in zip(process.moves, offered, strict=True)
        ]
        owned = {
            EVEN: from_points(space.manager, space.masks, states),
            ODD: space.manager.false,
            RANDOM: space.manager.any(offered),
        }
        outcomes = [space.edge(helper, target) for helper, own in weights.items() for target in own]
        parts = {EVEN: cluster([move.part for move in moves]), RANDOM: [_part(space, outcomes)]}
        arena = Arena(space, owned, parts, Notation(space, moves, choices=choices))
    initial = None if process.initial is None else _set(arena, process.initial)
    return GameModel(name, arena, PlainLanguage(space), initial, chance=_chance(space, weights))


def _part(space: Space, edges: Sequence[int]) -> Part:
    return Part(space, from_points(space.manager, space.edge_masks, edges), space.bits)


def _chance(space: Space, weights: Mapping[int, Mapping[int, Fraction]]) -> Chance:
    def outcomes() -> Iterator[Outcome]:
        by_weight = defaultdict(list)
        for source, own in weights.items():
            for target, weight in own.items():
                by_weight[weight].append(space.edge(source, target))
        return (Outcome(weight, _part(space, edges)) for weight, edges in by_weight.items())

    return Chance(outcomes)


def _arena(space: Space, graph: Graph) -> Arena:
    manager, width = space.manager, len(space.bits)
    edges: Mapping[int, list[int]] = {owner: [] for owner in Owner}
    for source, owner, targets in zip(graph.ids, graph.owners, graph.successors, strict=True):
        edges[owner].extend([source | target << width for target in targets])
    ids = _grouped(graph.ids, graph.owners)
    owned = {owner: from_points(manager, space.masks, ids[owner]) for owner in Owner}
    parts = {owner: [_part(space, edges[owner])] for owner in Owner if edges[owner]}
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
