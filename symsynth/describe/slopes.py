"""Finds linear bounds, such as `me + pot <= 99`, by following the border of a set."""

from __future__ import annotations

from fractions import Fraction
from math import lcm

from symsynth.bdd import Function
from symsynth.describe.features import Feature, Literal, Plain, Term
from symsynth.describe.vocabulary import Vocabulary
from symsynth.describe.widening import function_of, reach

_MOST_CELLS = 3
_LARGEST_FACTOR = 12
# The pairs of steps aside at which the border is looked for, until both show the same slope.
_PROBES = ((1, 2), (-1, 1), (-1, -2), (2, 4), (3, 6))


def sloped(
    words: Vocabulary, at: dict[Plain, int], pivot: Plain, numbers: list[Plain], outside: Function
) -> Term | None:
    """The line through a point along `pivot`, as far as `outside`; None if no end is on a slope.

    Its ends are bounds that follow the border, so the other `numbers` can be widened along it.
    """
    others = [each for each in numbers if each is not pivot]
    fixed = {each: (each, ((value, value),)) for each, value in at.items() if each is not pivot}
    rest: Term = [literal for each, literal in fixed.items() if each not in others]
    near = outside & function_of(words.manager, rest)
    planes = {
        other: near & function_of(words.manager, [fixed[o] for o in others if o is not other])
        for other in others
    }
    line = planes[others[0]] & others[0].between(at[others[0]], at[others[0]])
    bounds: dict[Feature, tuple[int, int]] = {}
    for step in (-1, 1):
        end = reach(pivot, line, at[pivot], step)
        if pivot.low <= end + step <= pivot.high:
            slopes = {o: _slope(pivot, end, step, o, at[o], planes[o]) for o in others}
            feature, value = _tangent(words, pivot, slopes, at | {pivot: end})
            low, high = bounds.get(feature, (feature.low, feature.high))
            bounds[feature] = (low, value) if step > 0 else (value, high)
    ends: list[Literal] = [(feature, (span,)) for feature, span in bounds.items()]
    return [*fixed.values(), *ends] if bounds.keys() - {pivot} else None


def _tangent(
    words: Vocabulary, pivot: Plain, slopes: dict[Plain, Fraction], at: dict[Plain, int]
) -> tuple[Feature, int]:
    """A sum that stays the same along the border, if a simple one does, and its value there."""
    scale = lcm(*(slope.denominator for slope in slopes.values()))
    factors = {pivot: scale} | {
        each: int(-slope * scale) for each, slope in slopes.items() if slope
    }
    simple = 1 < len(factors) <= _MOST_CELLS and max(map(abs, factors.values())) <= _LARGEST_FACTOR
    if not simple or not words.can_add(factors):
        return pivot, at[pivot]
    factors = {each: factors[each] for each in at if each in factors}
    return words.linear(factors), sum(factor * at[each] for each, factor in factors.items())


def _slope(pivot: Plain, end: int, step: int, other: Plain, at: int, plane: Function) -> Fraction:
    """How far the end of the line moves for each step of another cell; 0 if not steadily."""
    ends: dict[int, int | None] = {0: end}

    def end_at(shift: int) -> int | None:
        if shift not in ends:
            ends[shift] = _border(pivot, plane & other.between(at + shift, at + shift), end, step)
        return ends[shift]

    for near, far in _PROBES:
        one = end_at(near)
        if one is not None and end_at(far) == end + (one - end) * (far // near):
            return Fraction(one - end, near)
    return Fraction(0)


def _border(pivot: Plain, line: Function, near: int, step: int) -> int | None:
    """The last value before `line`, which is looked for around another."""
    manager = pivot.value.manager
    if line & pivot.between(near, near) == manager.false:
        end = reach(pivot, line, near, step)
        return end if pivot.low <= end + step <= pivot.high else None
    # The line fixes all other cells, so what it lacks is a matter of the pivot alone.
    others = [bit for bit in manager.support(line) if bit not in pivot.bits]
    end = reach(pivot, ~manager.exists(others, line), near, -step) - step
    return end if pivot.low <= end <= pivot.high else None
