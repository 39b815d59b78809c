"""Turns what users say about vertices and edges into sets."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from operator import or_
from typing import Any, TypeVar

from symsynth.base.caller import worded
from symsynth.bdd.bulk import from_points
from symsynth.bdd.manager import fold
from symsynth.errors import InputError, did_you_mean
from symsynth.expressions.options import scalar_constant
from symsynth.model.arena import EVEN
from symsynth.model.faults import Faults
from symsynth.model.game import GameModel
from symsynth.model.notation import GAME_SYNTAX
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.variables import elements
from symsynth.plants.grids import as_double

# An expression, a vertex set, a vertex, a list of vertices, or a function of the game's manager.
SetLike = Any
# A move's name, `NAME when EXPR`, an expression, an edge set, pairs of vertices, or a function.
EdgesLike = Any
Members = TypeVar("Members", VertexSet, EdgeSet)

_VALUE = r"\s*(\w+)\s*==?\s*(\[[][\w\s,.+-]*\]|-?[\w.]+(?:[-+]\d+)?)\s*"
_CELL = re.compile(r"((\w+)(?:\[\d+\])*) in \[([-+\w.*/]+), ([-+\w.*/]+)[])](?:, |\s*$)")


def vertex_set(game: GameModel, given: SetLike, origin: str = "<expression>") -> VertexSet:
    arena = game.arena
    if isinstance(given, str):
        return arena.states & game.language.vertices(arena, _as_expression(game, given), origin)
    if isinstance(given, VertexSet):
        return arena.vertices & _without_monitors(given)
    if arena.manager.owns(given):
        if stray := arena.manager.support(given) - set(arena.space.bits):
            raise InputError(f"a vertex set must not depend on {', '.join(sorted(stray))}")
        return arena.states & arena.set(given)
    if isinstance(given, Iterable) and not isinstance(given, EdgeSet):
        points = [
            arena.vertex_point(vertex)
            for vertex in ([given] if isinstance(given, Mapping) else given)
        ]
        return arena.set(from_points(arena.manager, arena.space.masks, points))
    raise InputError(
        f"expected an expression, a vertex set or a BDD of the game's manager, not {given!r:.60}"
    )


def _without_monitors(members: Members) -> Members:
    if members.arena.space is not members.arena.space.root:
        raise InputError("this set depends on the play so far, and so cannot stand here")
    return members


def throughout(game: GameModel, given: SetLike, origin: str) -> VertexSet:
    """Like `vertex_set`, with only those cells at all points of which an expression holds."""
    somewhere = vertex_set(game, given, origin)
    if not game.plant or not isinstance(given, str):
        return somewhere
    return somewhere - vertex_set(game, f"!({_as_expression(game, given)}\n)", origin)


def stated_values(given: SetLike) -> dict[str, float]:
    """The numbers that a vertex, or a text such as `x == 0.2 & y == 1`, gives to variables."""
    if isinstance(given, Mapping):
        lists = {
            name: each.tolist() if hasattr(each, "tolist") else each for name, each in given.items()
        }
        pairs = [pair for name, each in lists.items() for pair in elements(name, each)]
    else:
        text = given.replace('"', "").replace(":", "=") if isinstance(given, str) else ""
        pairs = re.findall(r"(\w+(?:\[\d+\])*)\s*==?\s*(-?[\d.]+(?:[eE][-+]?\d+)?)", text)
    numbers = {name: scalar_constant(value) for name, value in pairs}
    return {name: as_double(number) for name, number in numbers.items() if number is not None}


def _as_expression(game: GameModel, text: str) -> str:
    """A vertex may be pasted as it is printed, in messages or in JSON."""
    variables = game.arena.space.variables
    cells = [m for m in _CELL.finditer(text) if m[2] in variables and variables[m[2]].grid]
    if cells:
        rest = _CELL.sub("", text).strip(", ")
        bounds = [f"{m[1]} >= {m[3]} & {m[1]} < {m[4]}" for m in cells]
        return " & ".join(
            bounds + [_as_expression(game, f"{{{rest}}}" if "=" in rest else rest)] * bool(rest)
        )
    plain = text.strip()
    if plain.startswith("{") and plain.endswith("}"):
        plain = plain[1:-1].replace('"', "").replace(":", "=")
    if not re.fullmatch(f"{_VALUE}(?:,{_VALUE})*", plain) or not re.search(r"[,\[{]", text):
        return text
    return " & ".join(f"{name} = {value}" for name, value in re.findall(_VALUE, plain))


def one_vertex(game: GameModel, given: SetLike, argument: str = "vertex") -> int:
    """`argument` is what the API calls it."""
    arena, origin = game.arena, worded(f"the argument '{argument}'", "--at")
    vertices = vertex_set(game, given, worded(f"<{argument}>", origin))
    if not vertices:
        raise InputError(f"no vertex of the game satisfies {origin}{_unreachable(game, given)}")
    point = vertices.pick()
    if others := vertices - arena.at(point):
        raise InputError(
            f"{origin} must single out one vertex, but {vertices.count():,} satisfy it, such as\n"
            f"  {arena.show(point)}\n  {arena.show(others.pick())}"
        )
    return point


def _unreachable(game: GameModel, given: SetLike) -> str:
    """Says so if there are valuations that do."""
    arena = game.arena
    if game.initial is None or not isinstance(given, str):
        return ""
    valuations = arena.altered(owned={EVEN: arena.space.in_range(arena.space.cells)})
    with suppress(InputError):
        if found := vertex_set(replace(game, arena=valuations), given):
            option = worded("load(…, all_vertices=True)", "--all-vertices")
            hint = f"\n{option} keeps those" * (arena.notation.syntax == GAME_SYNTAX)
            return (
                ": the valuations that do cannot be reached from the initial vertices, such as\n"
                f"  {arena.show(found.pick())}{hint}"
            )
    return ""


def faults_of(game: GameModel, given: EdgesLike, origin: str = "<edges>") -> Faults:
    """The edges and the moves that are meant. A move's twins have no part in that yet."""
    arena = game.arena
    if isinstance(given, str):
        pieces = [_edges_in_text(game, piece, origin) for piece in given.split(";")]
    elif isinstance(given, EdgeSet):
        return Faults(arena.no_edges | _without_monitors(given))
    elif arena.manager.owns(given):
        return Faults(EdgeSet(arena, given) & arena.edges_from(arena.states))
    elif (
        isinstance(given, tuple | list)
        and len(given) == 2
        and all(isinstance(end, Mapping) for end in given)
    ):
        source, target = (arena.vertex_point(end) for end in given)
        if not arena.successors(source).holds(target):
            raise InputError(f"there is no edge from {arena.show(source)} to {arena.show(target)}")
        edge = from_points(
            arena.manager, arena.space.edge_masks, [arena.space.edge(source, target)]
        )
        return Faults(EdgeSet(arena, edge))
    elif isinstance(given, Iterable) and not isinstance(given, Mapping | VertexSet):
        pieces = [faults_of(game, each, origin) for each in given]
    else:
        raise InputError(f"expected a move's name, an expression or an edge set, not {given!r:.60}")
    return fold(Faults.joined, pieces, Faults(arena.no_edges))


def all_edges(game: GameModel, given: EdgesLike) -> EdgeSet:
    edges, names, partly = faults_of(game, given)
    whole = game.arena.move_edges(m for m in game.arena.notation.moves if m.name in names)
    return reduce(or_, partly.values(), edges | whole)


def _edges_in_text(game: GameModel, text: str, origin: str) -> Faults:
    arena, notation = game.arena, game.arena.notation
    names, condition = notation.read_move(text) or ([], None)
    if names and all(map(notation.named, names)):
        moves = notation.named(names[0])
        if not condition and len(names) == 1:
            return Faults(arena.no_edges, frozenset(move.name for move in moves))
        edges = arena.move_edges(moves)
        for name in names[1:]:
            edges &= arena.move_edges(notation.named(name))
        edges = game.language.edges(arena, edges, condition or "true", origin)
        # A choice is an edge of its own, and only other edges can have twins.
        direct = edges.entering(arena.states)
        own: dict[str, EdgeSet] = {}
        for move in moves if direct else ():
            own[move.name] = own.get(move.name, arena.no_edges) | direct & arena.move_edges([move])
        return Faults(edges - direct, partly=own)
    try:
        return Faults(game.language.edges(arena, arena.edges_from(arena.states), text, origin))
    except InputError:
        if len(names) == 1 and notation.moves and re.fullmatch(r"[\w:\[\]]+", names[0]):
            hint = did_you_mean(names[0], [move.name for move in notation.moves])
            raise InputError(f"{game.name} has no move '{names[0]}'{hint}") from None
        raise
