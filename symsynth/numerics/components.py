"""Strongly connected components (SCCs), maximal end components (MECs) and the MEC quotient."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from symsynth.numerics.game import MAX, MIN, SparseGame
from symsynth.numerics.graphs import RANDOM, ArrayGame, Floats, Ints, Mask


def matrix(size: int, sources: Ints, targets: Ints, entries: Floats | None = None) -> csr_array:
    """In the form that scipy's searches need: parallel entries added up, and 32-bit indices."""
    ends = sources.astype(np.int32, copy=False), targets.astype(np.int32, copy=False)
    data = np.ones(len(sources)) if entries is None else entries
    found = csr_array((data, ends), shape=(size, size))
    # With parallel entries, the search for SCCs never ends.
    found.sum_duplicates()
    return found


def sccs(size: int, sources: Ints, targets: Ints) -> Ints:
    """A label for the SCC of each vertex."""
    labels: Ints = connected_components(matrix(size, sources, targets), connection="strong")[1]
    return labels.astype(np.int64)


def on_cycles(game: SparseGame, among: Mask) -> Mask:
    """The edges whose two ends lie on a cycle of some edges."""
    labels = sccs(game.size + len(game.payoffs), game.sources[among], game.targets[among])
    found: Mask = labels[game.sources] == labels[game.targets]
    return found


def end_components(game: SparseGame, among: Mask | bool = True) -> Ints:
    """For each vertex its MEC, named by one of its vertices, or -1. Only some edges may be used.

    An end component is a set in which the players together can stay for ever, and go everywhere.
    An SCC is one unless Random can leave it. What Random can force out is removed, and the rest
    is split again.
    """
    labels, vertices = np.full(game.size, -1), np.arange(game.size)
    graph, inner = (
        ArrayGame(game.owners, game.sources, game.targets),
        among & (game.targets < game.size),
    )
    graph = _without_exits(graph, inner)
    while len(graph.sources):
        components = sccs(graph.size, graph.sources, graph.targets)
        inner = components[graph.sources] == components[graph.targets]
        graph = _without_exits(graph, inner)
        gone = np.bincount(graph.sources, minlength=graph.size) == 0
        broken, names = np.zeros(graph.size, dtype=bool), np.empty(graph.size, dtype=np.int64)
        broken[components[gone]], names[components] = True, vertices
        whole = ~broken[components]
        labels[vertices[whole]] = names[components[whole]]
        kept = ~whole & ~graph.attractor(~whole, gone, (RANDOM,))
        vertices, graph = vertices[kept], graph.on(kept)
    return labels


def _without_exits(graph: ArrayGame, inner: Mask) -> ArrayGame:
    """The inner edges, but none of a vertex at which Random may take another."""
    leaky = np.zeros(graph.size, dtype=bool)
    leaky[graph.sources[~inner]] = True
    inner = inner & ~(leaky & (graph.owners == RANDOM))[graph.sources]
    return ArrayGame(graph.owners, graph.sources[inner], graph.targets[inner])


def inner_edges(game: SparseGame, components: Ints) -> Mask:
    """The edges that stay in one of some components."""
    own, padded = components[game.sources], np.append(components, np.full(len(game.payoffs), -1))
    inner: Mask = (own >= 0) & (own == padded[game.targets])
    return inner


def chosen_in(game: SparseGame, components: Ints, player: int) -> Mask:
    """The vertices of those components in which a player has a choice."""
    own = components[game.choosers == player]
    return np.isin(components, own[own >= 0])


def quotient(game: SparseGame, components: Ints, among: Mask | bool) -> tuple[Ints, Ints, Ints]:
    """Each end component as one vertex, at which the player with a choice in it picks an exit.

    The components must have cost 0, and that player must be the only one. A vertex with one way on,
    at no cost, has the value of the next, and goes too. One with no edge `among` those that count
    becomes the last terminal. The result is in the form that `SparseGame.renumbered` takes.
    """
    merged = np.arange(game.size + len(game.payoffs))
    merged[: game.size][components >= 0] = components[components >= 0]
    owners = game.owners.copy()
    for player in (MAX, MIN):
        owners[merged[: game.size][game.choosers == player]] = player
    sources, targets, costly = merged[game.sources], merged[game.targets], game.costs != 0
    kept = among & ((sources != targets) | costly)
    degrees = np.bincount(sources[kept], minlength=game.size)
    merged[: game.size][(degrees == 0) & (components < 0)] = len(merged) - 1
    only = kept & (degrees == 1)[sources] & ~costly
    merged[sources[only]], degrees[sources[only]] = targets[only], 0
    while ((further := merged[merged]) != merged).any():
        merged = further
    staying = np.append(degrees > 0, np.ones(len(game.payoffs), dtype=bool))
    numbers: Ints = np.cumsum(staying, dtype=np.int64)[merged[: game.size]] - 1
    return numbers, owners[degrees > 0], np.flatnonzero(kept & ~only)
