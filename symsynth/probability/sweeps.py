"""The chances of meeting a deadline, by going back from it one step at a time."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from symsynth.analysis.explicit.arrays import EVEN, ODD, RANDOM, Mask
from symsynth.base import progress
from symsynth.model.game import GameModel
from symsynth.model.sets import VertexSet
from symsynth.probability import extent
from symsynth.probability.bounds import NEVER, SURELY, Bounds
from symsynth.probability.deadlines import Deadline
from symsynth.probability.graphs import TINY, Floats, Graph
from symsynth.probability.listing import Listed


def chances(
    game: GameModel, deadline: Deadline, start: VertexSet, losing: bool
) -> tuple[Bounds, Bounds]:
    """The least and the greatest over some states."""
    arena = game.arena
    won = arena.states & arena.set(deadline.won)
    pending = arena.vertices & arena.set(arena.choices.with_helpers(deadline.pending))
    found = [NEVER if losing else SURELY] * bool(start & won)
    found += [SURELY if losing else NEVER] * bool(start - won - pending)
    if start := start & pending:
        # What lies further off than the deadline makes no difference.
        near = extent.needed(arena, start, pending, (1 + bool(arena.choices)) * deadline.steps)
        listed = Listed(arena, game.chance, near, won)
        graph = listed.graph.exchanged() if losing else listed.graph
        with progress.phase("computing probabilities"):
            sides = _swept(
                graph, listed.mask(arena.states), deadline.steps, deadline.survives != losing
            )
        lower, upper = (side[:-2][listed.mask(start)] for side in sides)
        found += [Bounds(float(pick(lower)), float(pick(upper))) for pick in (np.min, np.max)]
    lowers, uppers = zip(*found, strict=True)
    return Bounds(min(lowers), min(uppers)), Bounds(max(lowers), max(uppers))


def _swept(graph: Graph, states: Mask, steps: int, survives: bool) -> tuple[Floats, Floats]:
    moves = [_Moves(graph, ~states), _Moves(graph, states)]
    values = np.concatenate((np.full(graph.size, float(survives)), [0, 1]))
    # 0 or 1 where the value is exactly that, which rounding would hide; else a half.
    exact, settled = values.copy(), False
    for _ in range(steps):
        before = values.copy(), exact.copy()
        for own in moves:
            own.apply(values)
            if not settled:
                own.apply_roughly(exact)
        settled = settled or np.array_equal(exact, before[1])
        if settled and np.array_equal(values, before[0]):
            break
    error = np.expm1(3 * (steps + 1) * graph.rounding.max())
    lower = np.maximum(values * (1 - error) - steps * TINY, 0)
    upper = np.minimum(values * (1 + error) + steps * TINY, 1)
    return np.where(exact == 0.5, lower, exact), np.where(exact == 0.5, upper, exact)


class _Moves:
    """The edges of some vertices, which all move at once."""

    def __init__(self, graph: Graph, among: Mask) -> None:
        self._vertices, self._rows = {}, {}
        matrix = csr_array(
            (graph.chances, graph.targets, graph.starts), (graph.size, graph.size + 2)
        )
        for owner in (EVEN, ODD, RANDOM):
            if len(own := np.flatnonzero(among & (graph.owners == owner))):
                self._vertices[owner], self._rows[owner] = own, matrix[own]

    def apply(self, values: Floats) -> None:
        self._store(values, [self._next(owner, values) for owner in self._rows])

    def apply_roughly(self, values: Floats) -> None:
        self._store(values, [self._roughly(owner, values) for owner in self._rows])

    def _store(self, values: Floats, following: list[Floats]) -> None:
        for vertices, own in zip(self._vertices.values(), following, strict=True):
            values[vertices] = own

    def _next(self, owner: int, values: Floats) -> Floats:
        if owner == RANDOM:
            mean: Floats = self._rows[owner] @ values
            return mean
        return self._extreme(owner, values, np.maximum if owner == EVEN else np.minimum)

    def _roughly(self, owner: int, values: Floats) -> Floats:
        if owner != RANDOM:
            return self._next(owner, values)
        least, most = (self._extreme(owner, values, pick) for pick in (np.minimum, np.maximum))
        return np.where(least == most, least, 0.5)

    def _extreme(self, owner: int, values: Floats, pick: np.ufunc) -> Floats:
        rows = self._rows[owner]
        return pick.reduceat(values[rows.indices], rows.indptr[:-1])
