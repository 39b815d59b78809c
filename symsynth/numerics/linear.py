"""The linear equations of a Markov chain that ends. Their solutions are checked, not trusted."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.sparse import csr_array, identity
from scipy.sparse.csgraph import breadth_first_order, connected_components, dijkstra
from scipy.sparse.linalg import bicgstab, splu

from symsynth.numerics.bounds import EPSILON, TINY
from symsynth.numerics.components import matrix
from symsynth.numerics.graphs import Floats, Ints

# Takes b to the x with x = P x + b.
Solver = Callable[[Floats], Floats]
# Makes one from the size of P, and the row, column and value of each entry, sorted by row.
Factoring = Callable[[int, Ints, Ints, Floats], Solver]

# An LU decomposition makes a dense matrix about as large as the chain is wide. Where that costs as
# much as `_FEW_ITERATIONS`, BiCGSTAB is tried first. Past `_TOO_WIDE` it is the only hope.
_FEW_ITERATIONS, _MOST_ITERATIONS = 300, 5000
_TOO_WIDE = 15_000
_SMALL = 1000
_REFINEMENTS = 40
# Rows are substituted for as long as that leaves at most this share of them.
_SHRINKING = 0.8


def in_floats(size: int, sources: Ints, targets: Ints, probabilities: Floats) -> Solver:
    """A `Factoring`. Where rounding has made the equations singular, x is not a number.

    Most rows need no elimination: a vertex with one successor is replaced by that, and one that
    nothing leads to, such as a choice that is not made, is worked out last.
    """
    degrees = np.bincount(sources, minlength=size)
    starts, single = np.append(0, np.cumsum(degrees)).astype(np.int32), degrees == 1
    single[sources[single[targets]]] = False
    skipping, firsts = single[targets], starts[:-1][single]
    onward, share = np.arange(size, dtype=np.int32), np.ones(size)
    onward[single], share[single] = targets[firsts], probabilities[firsts]
    needed = np.zeros(size, dtype=bool)
    needed[onward[targets]] = True
    core, columns = np.flatnonzero(needed), (np.cumsum(needed, dtype=np.int32) - 1)[onward]
    if len(core) > _SHRINKING * size:
        return _Equations(matrix(size, sources, targets, probabilities)).solve
    skipped = matrix(size, sources[skipping], targets[skipping], probabilities[skipping])
    steps = csr_array((probabilities * share[targets], columns[targets], starts), (size, len(core)))
    rest = steps[core].tocoo()
    solve_core = in_floats(len(core), rest.row, rest.col, rest.data) if len(core) else np.positive

    def solve(constants: Floats) -> Floats:
        constants = constants + skipped @ constants
        solution: Floats = constants + steps @ solve_core(constants[core])
        return solution

    return solve


class _Equations:
    def __init__(self, steps: csr_array) -> None:
        self._steps = steps
        self._matrix = identity(steps.shape[0], format="csr") - steps
        self._eliminated: Solver | None = None
        width = _width(steps)
        self._only_iterate = width > _TOO_WIDE
        self._iterations = min(width**3 // max(self._matrix.nnz, 1), _MOST_ITERATIONS)

    def solve(self, constants: Floats) -> Floats:
        if self._eliminated is None and self._iterations >= _FEW_ITERATIONS:
            solution, precise = self._iterated(constants)
            if precise or self._only_iterate:
                return solution
        with suppress(MemoryError):
            self._eliminated = self._eliminated or self._decomposed()
            return self._eliminated(constants)
        self._eliminated, self._only_iterate, self._iterations = None, True, _MOST_ITERATIONS
        return self.solve(constants)

    def _decomposed(self) -> Solver:
        try:
            # With the diagonal as pivots nothing else is ever subtracted, so tiny values survive.
            factors = splu(self._matrix.T, diag_pivot_thresh=0, relax=1, panel_size=1)
        except (RuntimeError, SystemError) as error:
            # SuperLU has several ways to say that it got no memory.
            if "singular" not in str(error):
                raise MemoryError from error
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
                self._matrix, residual / scale, x0=start, rtol=1e-9, maxiter=self._iterations
            )
            solution += scale * change
            if failure > 0 or not np.isfinite(solution).all():
                break
        return solution, False


def _width(steps: csr_array) -> int:
    """The most vertices at one distance from an outer vertex, in the largest SCC."""
    if steps.shape[0] <= _SMALL:
        return 0
    _, components = connected_components(steps, connection="strong")
    inside = np.flatnonzero(components == np.bincount(components).argmax())
    if len(inside) <= _SMALL:
        return 0
    largest = steps[inside][:, inside].tocoo()
    links = matrix(len(inside), largest.row, largest.col)
    outermost = breadth_first_order(links, 0, directed=False)[0][-1]
    distances = dijkstra(links, directed=False, indices=outermost, unweighted=True)
    # A vertex with one successor there is eliminated for free.
    return int(np.bincount(distances.astype(np.int64), np.diff(links.indptr) > 1).max())
