"""Splits a set of Even's edges by move, into rules that a person can read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from symsynth.bdd import Function
from symsynth.describe.predicates import describe
from symsynth.model.monitors import Monitor
from symsynth.model.notation import Move, join_label
from symsynth.model.sets import EdgeSet, Universe, VertexSet

_FEW_MOVES = 8


class Clause(NamedTuple):
    """The edges of `move` on which `holds` is true, while monitors are in the states of `phases`.

    `move` is None in a game without named moves. `holds` is exact within `care`.
    """

    arena: Universe
    move: str | None
    holds: Function
    care: Function
    of_edges: bool
    phases: dict[Monitor, list[int]]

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
    next_monitor_bits = [arena.space.twin[bit] for bit in arena.monitor_bits]
    for move, meant, own in _by_move(edges.leaving(region), region):
        sources = meant.sources
        of_edges = bool((own - meant).leaving(sources))
        if of_edges:
            chosen, care = (manager.exists(next_monitor_bits, each.bdd) for each in (meant, own))
        else:
            chosen, care = sources.bdd, own.sources.bdd
        yield from _by_phase(Clause(arena, move, chosen, care, of_edges, {}), arena.monitors)


def _by_phase(clause: Clause, monitors: Sequence[Monitor]) -> Iterator[Clause]:
    """Splits a clause by the states of the monitors that make a difference to it."""
    manager, holds, care, relevant = clause.arena.manager, clause.holds, clause.care, []
    for monitor in monitors:
        merged = manager.exists(monitor.cell.bits, holds)
        if merged & care == holds:
            holds, care = merged, manager.exists(monitor.cell.bits, care)
        else:
            relevant.append(monitor)
    if not relevant:
        yield clause._replace(holds=holds, care=care)
        return
    monitor, *others = relevant
    alike: list[tuple[list[int], Function, Function]] = []
    for state, here in clause.arena.space.vector(monitor.cell).cases(care):
        cared, chosen = (manager.exists(monitor.cell.bits, each) for each in (here, here & holds))
        # States are told together if they agree wherever both matter.
        for place, (states, so_far, cared_so_far) in enumerate(alike):
            if so_far & cared == chosen & cared_so_far:
                states.append(state)
                alike[place] = states, so_far | chosen, cared_so_far | cared
                break
        else:
            alike.append(([state], chosen, cared))
    for states, chosen, cared in alike:
        if chosen != manager.false:
            phases = clause.phases | {monitor: states}
            yield from _by_phase(clause._replace(holds=chosen, care=cared, phases=phases), others)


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
