"""Resolves the ranges of reals, disturbances and noises."""

from __future__ import annotations

from fractions import Fraction

from symsynth.base import limits
from symsynth.expressions.evaluator import Evaluator
from symsynth.expressions.syntax import Node
from symsynth.frontends.language.parser import Range
from symsynth.frontends.language.weights import dividing_exactly
from symsynth.plants.dynamics import Noise
from symsynth.plants.grids import Grid

# Doubles must tell the borders well apart, and leave room for products of such numbers.
_LARGEST, _FINEST = Fraction(10**100), Fraction(1, 10**12)


def grid_of(evaluator: Evaluator, written: Range) -> Grid:
    """A disturbance has no cells, and gets one, which may be a single point."""
    low, high = _number(evaluator, written.low), _number(evaluator, written.high)
    cells = evaluator.constant_integer(written.cells) if written.cells else 1
    grid = Grid(low, high, cells, written.wraps)
    if low > high or (low == high and written.cells):
        raise written.low.error(f"the range {float(low):g}..{float(high):g} is empty")
    if written.cells is None:
        return grid
    if cells < 1:
        raise written.cells.error(f"a real needs at least one cell, but this is {cells}")
    if cells > limits.REAL_CELLS:
        raise written.cells.too_large(f"a real has at most {limits.REAL_CELLS:,} cells")
    if grid.width < max(_FINEST * max(-low, high), 1 / _LARGEST):
        raise written.cells.error("these cells are too narrow to compute with in doubles")
    return grid


def noise_of(evaluator: Evaluator, written: Range, distribution: Node | None) -> Noise:
    """Without a distribution it is uniform."""
    grid = grid_of(evaluator, written)
    if distribution is None:
        return Noise(grid)
    mean, deviation = (float(_number(evaluator, arg)) for arg in distribution.args)
    if deviation <= 0:
        raise distribution.args[1].error("a standard deviation must be above 0")
    noise = Noise(grid, mean, deviation)
    if max(map(noise.mass, range(grid.cells))) < _FINEST:
        raise distribution.error(f"this distribution has next to no weight in {grid}")
    return noise


def _number(evaluator: Evaluator, node: Node) -> Fraction:
    value = evaluator.constant(dividing_exactly(node))
    if isinstance(value, bool):
        raise node.error("expected a number, but this is a condition")
    if not -_LARGEST <= value <= _LARGEST:
        raise node.error(f"this must lie between -{float(_LARGEST):g} and {float(_LARGEST):g}")
    return Fraction(value)
