"""Whether faults leave the chances of winning as they were."""

from __future__ import annotations

import numpy as np

from symsynth.model.sets import VertexSet
from symsynth.numerics.bounds import PRECISION
from symsynth.numerics.game import Solution
from symsynth.numerics.graphs import Ints
from symsynth.probability.values import Values

# From here on the chance of losing is compared too, which takes a second solution.
_NEARLY_SURE = 0.99


def keeps_chances(before: Values, after: Values, among: VertexSet) -> bool:
    """Whether the value is the same at each of these vertices of the user's, to the precision.

    `after` is for the same objectives with more faults, so it can only be less.
    """
    old, new = before.problem.visible, after.problem.visible
    sure, positive = new(after.sure), new(after.positive)
    if among & ((old(before.sure) - sure) | (old(before.positive) - positive)):
        return False
    if not (between := (among & positive) - sure):
        return True
    first, second = _places(before, between), _places(after, between)
    best = before.of_winning.solution
    if not _agree(best, first, after.of_winning.solution, second):
        return False
    # A risk of 10⁻²⁰ that grows to 10⁻¹⁶ does not show in the chance of winning.
    return bool(best.upper[first].max() < _NEARLY_SURE) or _agree(
        before.of_losing.solution, first, after.of_losing.solution, second
    )


def _places(values: Values, vertices: VertexSet) -> Ints:
    return values.listing(start := values.problem.at_start(vertices)).numbers(start)


def _agree(one: Solution, first: Ints, other: Solution, second: Ints) -> bool:
    """The bounds overlap, and are tight enough for that to mean something."""
    lower, upper = (np.array([one[side][first], other[side][second]]) for side in (0, 1))
    is_tight = upper.max(axis=0) <= lower.min(axis=0) * (1 + 2 * PRECISION)
    return bool(np.all(is_tight & (lower.max(axis=0) <= upper.min(axis=0))))
