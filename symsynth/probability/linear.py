"""The linear equations of a Markov chain that ends. Their solutions are checked, not trusted."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, identity
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.sparse.linalg import bicgstab, splu

from symsynth.probability.graphs import EPSILON, TINY, Floats

# Elimination makes a dense matrix about as large as the chain is wide. Where that costs as much as
# `_FEW_ITERATIONS`, iterating is tried first. Past `_TOO_WIDE` it is the only hope.
_FEW_ITERATIONS, _MOST_ITERATIONS = 300, 5000
_TOO_WIDE = 15_000
_SMALL = 1000
_REFINEMENTS = 40


class Equations:
    """x = steps @ x + constants. Where rounding has made them singular, x is not a number."""

    def __init__(self, steps: csr_array) -> None:
        # With parallel entries, scipy's search for strong components never ends.
        steps.sum_duplicates()
        self._steps = steps
        self._matrix = identity(steps.shape[0], format="csr") - steps
        self._width = _width(steps)
        self._iterations = (
            min(self._width**3 // self._matrix.nnz, _MOST_ITERATIONS) if self._width else 0
        )

    def solve(self, constants: Floats) -> Floats:
        if self._iterations >= _FEW_ITERATIONS:
            solution, precise = self._iterated(constants)
            if precise or self._width > _TOO_WIDE:
                return solution
            self._iterations = 0
        return self._eliminated(constants)

    @cached_property
    def _eliminated(self) -> Callable[[Floats], Floats]:
        try:
            # With the diagonal as pivots nothing else is ever subtracted, so tiny values survive.
            factors = splu(self._matrix.T, diag_pivot_thresh=0, relax=1, panel_size=1)
        except RuntimeError:
            return lambda constants: np.full(len(constants), np.nan)
        return lambda constants: factors.solve(constants, "T")

    def _iterated(self, constants: Floats) -> tuple[Floats, bool]:
        """Each round sees only the equations that are not yet met, so the tiny ones get a turn."""
        solution = np.zeros(len(constants))
        rounding = EPSILON * (np.diff(self._steps.indptr) + 4)
        # BiCGSTAB breaks down on residuals with few entries, unless it starts from somewhere else.
        start = np.random.default_rng(0).random(len(constants)) / len(constants)
        for _ in range(_REFINEMENTS):
            residual, sizes = constants - self._matrix @ solution, np.abs(solution)
            noise = rounding * (sizes + self._steps @ sizes + np.abs(constants)) + TINY
            if (np.abs(residual) <= 4 * noise).all():
                return solution, True
            residual[np.abs(residual) <= noise] = 0
            scale = np.abs(residual).max()
            change, failure = bicgstab(
                self._matrix, residual / scale, start, rtol=1e-9, maxiter=self._iterations
            )
            solution += scale * change
            if failure > 0 or not np.isfinite(solution).all():
                break
        return solution, False


def _width(steps: csr_array) -> int:
    """The most vertices at one distance from some vertex, in the largest tangle of cycles."""
    if steps.shape[0] <= _SMALL:
        return 0
    _, components = connected_components(steps, connection="strong")
    inside = np.flatnonzero(components == np.bincount(components).argmax())
    if len(inside) <= _SMALL:
        return 0
    tangle = steps[inside][:, inside]
    distances = dijkstra(tangle, directed=False, indices=0, unweighted=True)
    # A vertex with one successor there is eliminated for free.
    return int(np.bincount(distances.astype(np.int64), np.diff(tangle.indptr) > 1).max())
