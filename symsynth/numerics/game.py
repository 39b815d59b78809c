"""A turn-based stochastic game with edge costs and terminal payoffs, as sparse arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from symsynth.numerics.bounds import EPSILON
from symsynth.numerics.graphs import (
    EVEN,
    ODD,
    RANDOM,
    ArrayGame,
    Floats,
    Ints,
    Mask,
    narrow,
    stable_order,
)

# Inside the solvers Even maximises. `SparseGame.minimized_by` brings a game into that form.
MAX, MIN = EVEN, ODD
# The two sides of a value, as the sign of a step outward.
ABOVE, BELOW = 1, -1


class Solution(NamedTuple):
    """Bounds on each vertex's value, and edges that suffice for best play.

    A player has one `best` edge at a vertex. But in an end component that was collapsed, she has
    all its inner edges and one exit, and must take each of them now and then.
    """

    lower: Floats
    upper: Floats
    best: Mask


@dataclass(frozen=True, eq=False)
class SparseGame:
    """Vertex `size + i` is a terminal, where the play ends with `payoffs[i]`.

    Every other vertex has edges. They are sorted by source, and may be parallel. Random takes them
    in proportion to their `weights`. Each weight and cost is true but for two roundings. For
    probabilities, the weights may also be fractions, and then both bounds are the value itself.
    """

    owners: Ints
    sources: Ints
    targets: Ints
    weights: Floats
    costs: Floats
    payoffs: Floats

    @property
    def size(self) -> int:
        return len(self.owners)

    @property
    def in_fractions(self) -> bool:
        return self.weights.dtype == object

    @cached_property
    def degrees(self) -> Ints:
        return np.bincount(self.sources, minlength=self.size)

    @cached_property
    def starts(self) -> Ints:
        """The first edge of each vertex."""
        return np.cumsum(self.degrees) - self.degrees

    @cached_property
    def probabilities(self) -> Floats:
        return self.weights / self.total(self.weights)[self.sources]

    @cached_property
    def rounding(self) -> Floats:
        """For each vertex, a bound on the relative error of a mean by `probabilities`."""
        return (self.degrees.astype(np.float64) + 4) * (2 * EPSILON)

    @cached_property
    def choosers(self) -> Ints:
        """The owners, but RANDOM where there is only one edge."""
        return narrow(np.where(self.degrees > 1, self.owners, RANDOM), np.int8)

    @cached_property
    def has_costs(self) -> bool:
        return bool(self.costs.any())

    def edges_of(self, player: int) -> Mask:
        found: Mask = (self.owners == player)[self.sources]
        return found

    def total(self, amounts: Floats) -> Floats:
        """For each vertex, the sum over its edges."""
        return np.add.reduceat(amounts, self.starts)

    def at_targets(self, values: Floats) -> Floats:
        """For each edge, the value or the payoff of its target."""
        found: Floats = np.concatenate((values, self.payoffs))[self.targets]
        return found

    def entering(self, vertices: Mask, terminals: Mask | bool = False) -> Mask:
        """The edges that lead to some vertices and terminals."""
        found: Mask = np.append(vertices, np.broadcast_to(terminals, len(self.payoffs)))
        return found[self.targets]

    def offers(self, values: Floats) -> Floats:
        """Q(e) = cost(e) + value(target(e))."""
        return self.costs + self.at_targets(values)

    def best_edges(self, scores: Floats | Mask) -> Ints:
        """For each vertex, an edge with the greatest score."""
        edges = np.flatnonzero(scores == np.maximum.reduceat(scores, self.starts)[self.sources])
        best = self.starts.copy()
        best[self.sources[edges]] = edges
        return best

    def following(self, choice: Ints, vertices: Mask) -> Mask:
        """The edges that are left if some vertices keep to the edge that `choice` gives them."""
        edges = ~vertices[self.sources]
        edges[choice[vertices]] = True
        return edges

    def with_costs(self, costs: Floats, payoffs: Sequence[float] | Floats = (0, 0)) -> SparseGame:
        return replace(self, costs=costs, payoffs=np.asarray(payoffs, dtype=np.float64))

    def keeping(self, edges: Mask | Ints) -> SparseGame:
        if edges.dtype == bool and edges.all():
            return self
        sources = self.sources[edges]
        costs = self.costs[edges] if self.has_costs else zeros(len(sources))
        targets, weights = self.targets[edges], self.weights[edges]
        return SparseGame(self.owners, sources, targets, weights, costs, self.payoffs)

    def left_to(self, player: int) -> SparseGame:
        """With one player making the other's choices too."""
        return replace(self, owners=np.where(self.owners == RANDOM, RANDOM, player))

    def minimized_by(self, player: int) -> SparseGame:
        """With the names of the players exchanged, if that is needed to make this one MIN."""
        if player == MIN:
            return self
        return replace(self, owners=narrow(np.array([ODD, EVEN, RANDOM]), np.int8)[self.owners])

    def complement(self) -> SparseGame:
        """For payoffs of 0 and 1 and no costs: the game whose values are 1 less this one's."""
        return replace(self.minimized_by(MAX), payoffs=1 - self.payoffs)

    def renumbered(self, numbers: Ints, owners: Ints, edges: Ints) -> tuple[SparseGame, Ints]:
        """Some edges between vertices that may merge. Also says which old edge each new one is."""
        numbers = np.concatenate((numbers, len(owners) + np.arange(len(self.payoffs))))
        edges = edges[stable_order(numbers[self.sources[edges]])]
        part = self.keeping(edges)
        sources, targets = numbers[part.sources], numbers[part.targets]
        return replace(part, owners=owners, sources=sources, targets=targets), edges

    def subgame(self, vertices: Mask, edges: Mask, rest: int = 0) -> tuple[SparseGame, Ints]:
        """As `renumbered`, for some vertices. The others become the terminal with number `rest`."""
        numbers = np.where(vertices, np.cumsum(vertices) - 1, vertices.sum() + rest)
        kept = np.flatnonzero(edges & vertices[self.sources])
        return self.renumbered(numbers, self.owners[vertices], kept)

    def as_graph(self) -> ArrayGame:
        """With the terminals as vertices that have a loop."""
        ends = self.size + np.arange(len(self.payoffs))
        sources, targets = (np.concatenate((side, ends)) for side in (self.sources, self.targets))
        return ArrayGame(np.append(self.owners, np.full(len(ends), RANDOM)), sources, targets)


def zeros(count: int) -> Floats:
    """The costs of a game that has none. They take no memory."""
    return np.broadcast_to(0.0, count)


def opponent(player: int) -> int:
    return EVEN + ODD - player


def pusher(side: int) -> int:
    """The player who pushes against a bound on this side."""
    return MAX if side == ABOVE else MIN
