"""The linear equations of a Markov chain that ends. Their solutions are checked, not trusted."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array, identity
from scipy.sparse.linalg import splu

from symsynth.probability.graphs import Floats


class Equations:
    """x = steps @ x + constants. Where rounding has made them singular, x is not a number."""

    def __init__(self, steps: csr_array) -> None:
        matrix = (identity(steps.shape[0], format="csr") - steps).T
        try:
            # With the diagonal as pivots nothing else is ever subtracted, so tiny values survive.
            self._factors = splu(matrix, diag_pivot_thresh=0, relax=1, panel_size=1)
        except RuntimeError:
            self._factors = None

    def solve(self, constants: Floats) -> Floats:
        if self._factors is None:
            return np.full(len(constants), np.nan)
        solution: Floats = self._factors.solve(constants, "T")
        return solution
