"""Algorithms 2, 7 and 8: Zielonka's algorithm, and parity templates by way of gadgets."""

from __future__ import annotations

from typing import NamedTuple

from symsynth.base.recursion import Recursive, run
from symsynth.model.arena import EVEN, Arena
from symsynth.model.objectives import Priorities
from symsynth.model.paper_operators import Operators
from symsynth.model.sets import VertexSet
from symsynth.model.template import Chain, LiveGroup, Template
from symsynth.synthesis.published.gadget import Reduction
from symsynth.synthesis.published.templates import live_groups, template_on


class _Found(NamedTuple):
    """Odd wins the rest. Each pair (X, Y) of `colive` stands for Edges(X, Y)."""

    even_wins: VertexSet
    chains: tuple[Chain, ...] = ()
    colive: tuple[tuple[VertexSet, VertexSet], ...] = ()


def _least(game: Operators, priorities: Priorities) -> tuple[int, VertexSet]:
    return next((level, here) for level, where in priorities if (here := where & game.vertices))


def zielonka(game: Operators, priorities: Priorities) -> Recursive[VertexSet]:
    """Algorithm 2. Returns Even's region; Odd's is the rest."""
    if not game.vertices:
        return game.vertices
    least, top = _least(game, priorities)
    if least % 2 == 0:
        rest = game.without(game.attr_even(top))
        odd_wins = rest.vertices - (yield zielonka(rest, priorities))
        if not odd_wins:
            return game.vertices
        return (yield zielonka(game.without(game.attr_odd(odd_wins)), priorities))
    even_wins = yield zielonka(game.without(game.attr_odd(top)), priorities)
    if not even_wins:
        return even_wins
    attracted = game.attr_even(even_wins)
    return attracted | (yield zielonka(game.without(attracted), priorities))


def det_parity_template(game: Operators, priorities: Priorities) -> Recursive[_Found]:
    """Algorithm 7. The paper leaves out the empty game, in which nobody wins anything."""
    everything = game.vertices
    if not everything:
        return _Found(everything)
    least, top = _least(game, priorities)
    if least % 2 == 0:
        rest = game.without(game.attr_even(top))
        first = yield det_parity_template(rest, priorities)
        if odd_wins := rest.vertices - first.even_wins:
            return (yield det_parity_template(game.without(game.attr_odd(odd_wins)), priorities))
        return _Found(everything, (*first.chains, live_groups(game, top)), first.colive)
    first = yield det_parity_template(game.without(game.attr_odd(top)), priorities)
    if not first.even_wins:
        return _Found(first.even_wins)
    attracted = game.attr_even(first.even_wins)
    second = yield det_parity_template(game.without(attracted), priorities)
    return _Found(
        second.even_wins | attracted,
        (*first.chains, live_groups(game, first.even_wins), *second.chains),
        (*first.colive, (first.even_wins, everything - first.even_wins), *second.colive),
    )


def parity_template(arena: Arena, priorities: Priorities) -> Template:
    """Algorithm 8. A group that lies wholly inside gadgets comes back empty, and is left out."""
    reduction = Reduction(arena, priorities)
    restore = reduction.restore
    found = run(det_parity_template(Operators(reduction.arena), reduction.priorities))
    chains = tuple(
        tuple(
            LiveGroup(sources, restore(group.targets))
            for group in chain
            if (sources := restore(group.sources) & arena.of(EVEN))
        )
        for chain in found.chains
    )
    colive = arena.no_edges
    for sources, targets in found.colive:
        colive |= arena.even_edges(restore(sources), restore(targets))
    return template_on(arena, restore(found.even_wins), chains, colive)
