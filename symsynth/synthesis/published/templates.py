"""Algorithms 3 to 6: templates for safety, reachability, Büchi and co-Büchi, as printed."""

from __future__ import annotations

from symsynth.model.arena import EVEN, Arena
from symsynth.model.paper_operators import Operators
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.template import Chain, LiveGroup, Template


def template_on(
    arena: Arena, region: VertexSet, chains: tuple[Chain, ...] = (), colive: EdgeSet | None = None
) -> Template:
    """Every algorithm prohibits Edges(W, V - W)."""
    prohibited = arena.even_edges(region, arena.vertices - region)
    chains = tuple(chain for chain in chains if chain)
    return Template(arena, region, prohibited, chains, colive or arena.no_edges)


def safety_template(arena: Arena, target: VertexSet) -> Template:
    """Algorithm 3."""
    return template_on(arena, _safe_region(Operators(arena), target))


def _safe_region(game: Operators, target: VertexSet) -> VertexSet:
    """νY. X ∩ (Pre□(Y) ∪ Pre(Y))"""
    return game.greatest(lambda y: target & (game.pre_even(y) | game.pre(y)))


def reachability_template(arena: Arena, target: VertexSet) -> Template:
    """Algorithm 4."""
    game = Operators(arena)
    sure = game.attr_prime(target)
    region = game.attr_prime_even(sure)
    return template_on(arena, region, colive=arena.even_edges(region - sure, region - sure))


def buchi_template(arena: Arena, target: VertexSet) -> Template:
    """Algorithm 5, with Pre□(Z) ∪ Pre(Z) for the misprinted intersection.

    νZ. μY. (X ∩ (Pre□(Z) ∪ Pre(Z))) ∪ Pre□(Y) ∪ Pre(Y) ∪ Pre△(Z, Y)
    """
    game = Operators(arena)
    region = game.greatest(
        lambda z: game.attract(target & (game.pre_even(z) | game.pre(z)), EVEN, random_within=z)
    )
    return template_on(arena, region, (live_groups(game, target & region),))


def live_groups(game: Operators, target: VertexSet) -> Chain:
    """LiveGroups, of Algorithm 5."""
    groups: list[LiveGroup] = []
    while True:
        sure = game.attr_prime(target)
        target = sure | game.pre_even(sure)
        if target == sure:
            return tuple(groups)
        groups.append(LiveGroup(target - sure, sure))


def cobuchi_template(arena: Arena, target: VertexSet) -> Template:
    """Algorithm 6."""
    safe = _safe_region(Operators(arena), target)
    template = reachability_template(arena, safe)
    return template._replace(
        colive=template.colive | arena.even_edges(safe, template.covered - safe)
    )
