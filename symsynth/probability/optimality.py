"""Whether a template wins with the best probability there is."""

from __future__ import annotations

from symsynth.model.sets import VertexSet
from symsynth.numerics.bounds import PRECISION
from symsynth.probability.values import Values


def falling_short(guarantee: Values, values: Values, among: VertexSet) -> VertexSet:
    """Vertices at which the guarantee is certainly below the value; none only if there is none."""
    if plainly := among & ((values.sure - guarantee.sure) | (values.positive - guarantee.positive)):
        return plainly
    between = (among & guarantee.positive) - guarantee.sure
    if not between:
        return between
    best, promised = values.listing(between), guarantee.listing(between)
    short = best.mask(between)
    possible = values.of_winning.solution.lower[short]
    reached = guarantee.of_winning.solution.upper[promised.mask(between)]
    short[short.copy()] = reached < possible * (1 - PRECISION)
    return best.vertex_set(short)
