"""Splits a set of edges by move and by what monitors say, into parts that a person can read."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from symsynth.bdd import Function
from symsynth.describe.features import Phase, Term, as_ranges, values_in
from symsynth.describe.predicates import describe
from symsynth.describe.vocabulary import Vocabulary
from symsynth.describe.widening import function_of, grown
from symsynth.model.monitors import Monitor
from symsynth.model.notation import Move, join_label
from symsynth.model.relations import unite
from symsynth.model.sets import EdgeSet, Universe, VertexSet

_FEW_MOVES = 8


class Clause(NamedTuple):
    """Those of a move's `own` edges on which `holds` is true, while monitors are as in `during`.

    `move` is None in a game without named moves. `holds` is exact within `care`.
    """

    move: str | None
    own: EdgeSet
    holds: Function
    care: Function
    during: Term
    unless_prohibited: bool = False

    @property
    def phases(self) -> dict[Monitor, list[int]]:
        return {f.monitor: values_in(states) for f, states in self.during if isinstance(f, Phase)}

    def edges(self, where: Function) -> EdgeSet:
        arena = self.own.arena
        return EdgeSet(arena, self.own.bdd & where & function_of(arena.manager, self.during))


def predicate(members: VertexSet | EdgeSet, width: int | None) -> str:
    """A text that reads back as this very set. A choice has no next values, and goes by name."""
    arena, words = members.arena, Vocabulary(members.arena)
    if isinstance(members, VertexSet):
        text = describe(words, members.bdd, arena.states.bdd, width)
        if helpers := members & arena.vertices - arena.states:
            choices = (
                f"the choices {predicate(arena.edges_from(arena.states).entering(helpers), width)}"
            )
            return choices if text == "false" else f"{text}, and {choices}"
        return text
    edges = bare(members).leaving(arena.states)
    if arena.choices and edges:
        texts, length = list[str](), 0
        for move, _, holds, care, *_ in by_move(edges, arena.states):
            if width is not None and length > width:
                return "; ".join([*texts, "…"])
            texts.append(f"{move} when {describe(words, holds, care, width)}")
            length += len(texts[-1])
        return "; ".join(texts)
    clause = clause_of(None, edges, bare(arena.edges_from(arena.states))) if edges else None
    text = describe(words, clause.holds, clause.care, width) if clause else "false"
    return f"({text})" if arena.notation.named(text) else text


def clauses(
    words: Vocabulary,
    edges: EdgeSet,
    region: VertexSet,
    prohibited: EdgeSet,
    broken: Mapping[str, EdgeSet] | None = None,
) -> Iterator[Clause]:
    """Simplified against the region: they say nothing of edges that start outside it.

    Where monitors matter, they leave the bare `prohibited` edges open too. To exclude those
    would take all combinations of the monitors' states. No move is named where it is `broken`.
    """
    manager = words.manager
    flags = [each for each in words.phases if each.monitor.is_flag]
    others = [each for each in words.phases if not each.monitor.is_flag]
    bits = [bit for each in others for bit in each.bits]
    edges = bare(edges)
    for whole in by_move(edges, region, broken):
        timed = bits and manager.exists(bits, whole.holds) & whole.care != whole.holds
        if timed and (open_ := whole.own & prohibited - edges):
            whole = clause_of(whole.move, whole.edges(whole.holds), whole.own - open_)
            whole = whole._replace(unless_prohibited=True)
        for clause in _by_flags(whole, flags):
            yield from _by_phases(clause, others) if others else [clause]


def bare(edges: EdgeSet) -> EdgeSet:
    """Without the next states of monitors, which follow from the rest and take many nodes."""
    arena = edges.arena
    following = [arena.space.twin[bit] for bit in arena.monitor_bits]
    return EdgeSet(arena, arena.manager.exists(following, edges.bdd)) if following else edges


def count_bare(edges: EdgeSet) -> int:
    return edges.count() >> len(edges.arena.monitor_bits)


def by_move(
    edges: EdgeSet, region: VertexSet, broken: Mapping[str, EdgeSet] | None = None
) -> Iterator[Clause]:
    """One for each move. They still depend on the monitors."""
    if edges := bare(edges).leaving(region):
        for move, meant, own in _moves_with(edges, region):
            if working := meant - broken[move] if broken and move and move in broken else meant:
                yield clause_of(move, working, own)


def clause_of(move: str | None, meant: EdgeSet, own: EdgeSet) -> Clause:
    """For bare edges. It speaks of next values only if it must."""
    arena, sources = own.arena, meant.sources
    if not (own - meant).leaving(sources):
        return Clause(move, own, sources.bdd, own.sources.bdd, [])
    hidden = [arena.space.twin[bit] for bit in arena.choices.bits]

    def with_next_values(edges: EdgeSet) -> Function:
        # A choice has none, so it must be told whatever they are.
        plain = edges.entering(arena.set(arena.choices.none))
        return arena.manager.exists(hidden, plain.bdd) | (edges - plain).sources.bdd

    return Clause(move, own, with_next_values(meant), with_next_values(own), [])


def _by_flags(clause: Clause, flags: Sequence[Phase]) -> Iterator[Clause]:
    """Parts a clause by the targets, reached or not, that make a difference to it."""
    manager, holds, care, relevant = clause.own.arena.manager, clause.holds, clause.care, []
    for flag in flags:
        merged = manager.exists(flag.bits, holds)
        if merged & care == holds:
            holds, care = merged, manager.exists(flag.bits, care)
        else:
            relevant.append(flag)
    if not relevant:
        yield clause._replace(holds=holds, care=care)
        return
    flag, *others = relevant
    for state in (0, 1):
        here = flag.between(state, state)
        chosen, cared = (manager.exists(flag.bits, each & here) for each in (holds, care))
        if chosen != manager.false:
            during = [*clause.during, (flag, as_ranges([state]))]
            yield from _by_flags(clause._replace(holds=chosen, care=cared, during=during), others)


def _by_phases(clause: Clause, phases: Sequence[Phase]) -> Iterator[Clause]:
    """Covers a clause with some that may overlap, each for as many states of monitors as it can.

    To part it by their states would take one clause for each combination of those.
    """
    manager, masks = clause.own.arena.manager, clause.own.arena.space.edge_masks
    remaining, outside = clause.holds, clause.care & ~clause.holds
    bits = [bit for each in phases for bit in each.bits]
    own_bits = (manager.support(remaining) | manager.support(outside)).difference(bits)
    forgetting = manager.product(bits)
    term: Term = []
    while True:
        during = function_of(manager, term)
        blocked = forgetting(outside, during)
        if (chosen := forgetting(remaining, during) & ~blocked) != manager.false:
            yield clause._replace(holds=chosen, care=chosen | blocked, during=clause.during + term)
        if (remaining := remaining & ~(during & chosen)) == manager.false:
            return
        point = manager.pick(remaining, masks)
        here = manager.fixing({bit: bool(point & masks[bit]) for bit in own_bits})
        term = [(each, as_ranges([each.at(masks, point)])) for each in phases]
        term = grown(manager, term, here(outside), here(remaining))


def _moves_with(edges: EdgeSet, region: VertexSet) -> Iterator[tuple[str | None, EdgeSet, EdgeSet]]:
    """Each move that has some of the edges: its name, those edges, and all its own."""
    arena, notation = edges.arena, edges.arena.notation
    if not notation.moves:
        yield None, edges, bare(arena.edges_from(region))
        return
    sources = edges.sources
    enabled = dict.fromkeys(
        move.name
        for move in notation.moves
        if not move.detail and sources & arena.set(move.part.sources)
    )
    for name, own in _having(edges, [(name, notation.named(name)) for name in enabled]):
        own = own.leaving(region)
        # Where a move offers several choices and only some are meant, name their details.
        partly = (edges & own).entering(arena.set(~arena.choices.none))
        partly = partly and partly.leaving((own - edges).sources)
        if wholly := (edges & own) - partly:
            yield name, wholly, own
        while partly:
            parts = list(notation.moves_of(*arena.space.ends(partly.pick())))
            choice = own
            for move in parts:
                choice &= _edges_of(arena, [move])
            yield join_label(parts), edges & choice, choice
            partly -= choice


def _edges_of(arena: Universe, moves: list[Move]) -> EdgeSet:
    relation = unite(arena.notation.space, (move.part for move in moves)).edges
    return EdgeSet(arena, relation & arena.choices.none)


def _having(edges: EdgeSet, named: list[tuple[str, list[Move]]]) -> Iterator[tuple[str, EdgeSet]]:
    """The names whose moves have some of the edges. Of thousands, most are ruled out by halves."""
    if len(named) <= _FEW_MOVES:
        owns = ((name, _edges_of(edges.arena, moves)) for name, moves in named)
        yield from ((name, own) for name, own in owns if own & edges)
        return
    for half in (named[: len(named) // 2], named[len(named) // 2 :]):
        if _edges_of(edges.arena, [move for _, moves in half for move in moves]) & edges:
            yield from _having(edges, half)
