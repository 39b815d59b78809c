"""Splits a set of Even's edges by move, into rules that a person can read."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from symsynth.bdd import Function
from symsynth.describe.predicates import describe
from symsynth.model.notation import Move, join_label
from symsynth.model.sets import EdgeSet, Universe, VertexSet
from symsynth.model.variables import MONITOR_PREFIX

_FEW_MOVES = 8


class Clause(NamedTuple):
    """The edges of `move` on which `holds` is true, with monitor bits as `reached` says.

    `move` is None in a game without named moves. `holds` is exact within `care`.
    """

    arena: Universe
    move: str | None
    holds: Function
    care: Function
    of_edges: bool
    reached: dict[str, bool]

    def condition(self, width: int | None = None) -> str:
        return describe(self.arena, self.holds, self.care, width, edges=self.of_edges)


def predicate(members: VertexSet | EdgeSet, width: int | None) -> str:
    """A text that reads back as this very set. A choice has no next values, and goes by name."""
    arena = members.arena
    if isinstance(members, VertexSet):
        return describe(arena, members.bdd, arena.states.bdd, width, edges=False)
    edges, notation = members.leaving(arena.states), arena.notation
    if arena.choices:
        named = clauses(edges, arena.states)
        return "; ".join(f"{each.move} when {each.condition(width)}" for each in named) or "false"
    text = describe(arena, edges.bdd, arena.edges_from(arena.states).bdd, width, edges=True)
    return f"({text})" if notation.named(text) else text


def clauses(edges: EdgeSet, region: VertexSet) -> Iterator[Clause]:
    """Simplified against the region: they say nothing of edges that start outside it."""
    arena, manager = edges.arena, edges.arena.manager
    if not edges:
        return
    monitors = {
        name.removeprefix(MONITOR_PREFIX): cells[0]
        for name, cells in arena.space.cells_of.items()
        if name.startswith(MONITOR_PREFIX)
    }
    next_monitor_bits = [cell.next_bits[0] for cell in monitors.values()]
    for move, meant, own in _by_move(edges.leaving(region), region):
        sources = meant.sources
        of_edges = bool((own - meant).leaving(sources))
        if of_edges:
            chosen, care = (manager.exists(next_monitor_bits, each.bdd) for each in (meant, own))
        else:
            chosen, care = sources.bdd, own.sources.bdd
        relevant = {}
        for name, cell in monitors.items():
            merged = manager.exists(cell.bits, chosen)
            if merged & care == chosen:
                chosen, care = merged, manager.exists(cell.bits, care)
            else:
                relevant[name] = cell.bits[0]
        for values in product((False, True), repeat=len(relevant)):
            fix = manager.fixing(dict(zip(relevant.values(), values, strict=True)))
            if fix(chosen) != manager.false:
                reached = dict(zip(relevant, values, strict=True))
                yield Clause(arena, move, fix(chosen), fix(care), of_edges, reached)


def _by_move(edges: EdgeSet, region: VertexSet) -> Iterator[tuple[str | None, EdgeSet, EdgeSet]]:
    """Each move that has some of the edges: its name, those edges, and all its own."""
    arena, notation = edges.arena, edges.arena.notation
    if not notation.moves:
        yield None, edges, arena.edges_from(region)
        return
    by_name: dict[str, list[Move]] = {}
    for move in notation.moves:
        if not move.detail:
            by_name.setdefault(move.name, []).append(move)
    sources = edges.sources
    enabled = [
        moves
        for moves in by_name.values()
        if any(sources & arena.set(move.part.sources) for move in moves)
    ]
    for name, own in _having(edges, enabled):
        own = own.leaving(region)
        # Where a move offers several choices and only some are meant, name their details.
        partly = (edges & own).entering(arena.vertices - arena.states)
        partly = partly and partly.leaving((own - edges).sources)
        if wholly := (edges & own) - partly:
            yield name, wholly, own
        while partly:
            parts = list(notation.moves_of(*arena.space.ends(partly.pick())))
            choice = own
            for move in parts:
                choice &= arena.move_edges([move])
            yield join_label(parts), edges & choice, choice
            partly -= choice


def _having(edges: EdgeSet, named: list[list[Move]]) -> Iterator[tuple[str, EdgeSet]]:
    """The names whose moves have some of the edges. Of thousands, most are ruled out by halves."""
    if len(named) <= _FEW_MOVES:
        owns = ((moves[0].name, edges.arena.move_edges(moves)) for moves in named)
        yield from ((name, own) for name, own in owns if own & edges)
        return
    for half in (named[: len(named) // 2], named[len(named) // 2 :]):
        if edges.arena.move_edges([move for moves in half for move in moves]) & edges:
            yield from _having(edges, half)
