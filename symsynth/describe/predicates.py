"""Turns a BDD into a disjunction of readable terms, each as wide as it can be."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate

from symsynth.bdd import Function
from symsynth.describe.features import Feature, Ranges, as_ranges, derived_features, plain_features
from symsynth.model.sets import Universe

Term = list[tuple[Feature, Ranges]]

# A feature with no more values than this may get any set of them, and otherwise one range.
_FEW_VALUES = 12


def describe(
    arena: Universe, function: Function, care: Function, width: int | None, *, edges: bool
) -> str:
    """An expression that agrees with the function on `care`."""
    texts, length = [], 0
    for term, more in terms(arena, function, care, edges=edges):
        texts.append(spell(arena, term))
        length += len(texts[-1]) + len(" | ")
        if more and width is not None and length > width:
            texts.append("…")
            break
    return " | ".join(texts) or "false"


def spell(arena: Universe, term: Term) -> str:
    syntax = arena.notation.syntax
    return " & ".join(feature.spell(ranges, syntax) for feature, ranges in term) or "true"


def terms(
    arena: Universe, function: Function, care: Function, *, edges: bool, steps: bool = True
) -> Iterator[tuple[Term, bool]]:
    """Each with whether more follow. Lazily, since there can be exponentially many."""
    manager, space = arena.manager, arena.space
    remaining, outside = function & care, care & ~function
    if remaining == manager.false:
        return
    masks = space.edge_masks if edges else space.masks
    support = manager.support(outside)
    plain = plain_features(arena, support, edges)
    derived = list(derived_features(arena, support, steps and edges))
    # Which features are tried for removal first decides which stay: let both kinds compete.
    cells = sorted(plain, key=lambda feature: not feature.primed)
    orders = [cells + derived, derived + cells][: 1 + bool(derived)]
    rank = {id(feature): place for place, feature in enumerate(plain + derived)}
    while remaining != manager.false:
        point = manager.pick(remaining, masks)
        candidates = []
        for order in orders:
            term: Term = [(feature, ((at := feature.at(masks, point), at),)) for feature in order]
            term = _widened(arena, _essential(arena, term, outside), outside, remaining)
            left = remaining & ~_function(arena, term)
            candidates.append(
                (manager.count(left, len(masks)) if derived else 0, len(term), left, term)
            )
        *_, remaining, term = min(candidates, key=lambda candidate: candidate[:2])
        term.sort(key=lambda literal: (literal[0].primed, rank[id(literal[0])]))
        yield term, remaining != manager.false


def _function(arena: Universe, term: Term) -> Function:
    return arena.manager.all(feature.within(ranges) for feature, ranges in term)


def _contexts(arena: Universe, term: Term) -> list[Function]:
    """For each literal, the conjunction of those after it."""
    literals = (feature.within(ranges) for feature, ranges in reversed(term[1:]))
    return list(accumulate(literals, lambda a, b: a & b, initial=arena.manager.true))[::-1]


def _essential(arena: Universe, term: Term, outside: Function) -> Term:
    kept = []
    for (feature, ranges), later in zip(term, _contexts(arena, term), strict=False):
        if outside & later != arena.manager.false:
            kept.append((feature, ranges))
            outside &= feature.within(ranges)
    return kept


def _widened(arena: Universe, term: Term, outside: Function, wanted: Function) -> Term:
    widened = []
    if all(feature.value.high - feature.value.low <= 1 for feature, _ in term):
        return term
    for (feature, ranges), later in zip(term, _contexts(arena, term), strict=False):
        if feature.value.high - feature.value.low > 1:
            ranges = _widest(feature, ranges[0][0], outside & later, wanted & later)
        widened.append((feature, ranges))
        literal = feature.within(ranges)
        outside, wanted = outside & literal, wanted & literal
    return widened


def _widest(feature: Feature, start: int, outside: Function, wanted: Function) -> Ranges:
    """All values around `start` that keep clear of `outside`, less those of no use."""
    value = feature.value

    def meets(where: Function, low: int, high: int) -> bool:
        return where & value.between(low, high) != value.manager.false

    low = _first(value.low, start, lambda bound: not meets(outside, bound, start))
    high = _first(start, value.high + 1, lambda bound: meets(outside, start, bound)) - 1
    if value.high - value.low < _FEW_VALUES and not feature.subtracted:
        values: Sequence[int] = range(value.low, value.high + 1)
        useful = [
            each for each in values if meets(wanted, each, each) and not meets(outside, each, each)
        ]
        symbolic = feature.variable and feature.variable.symbols
        if symbolic or useful[0] < low or useful[-1] > high:
            return as_ranges(useful)
    first = _first(low, start, lambda bound: meets(wanted, low, bound))
    last = _first(start, high, lambda bound: not meets(wanted, bound + 1, high))
    if first < last and (low, high) != (value.low, value.high):
        # A one-sided bound reads better than a range.
        first, last = (low if low == value.low else first), (high if high == value.high else last)
    return ((first, last),)


def _first(low: int, high: int, holds: Callable[[int], bool]) -> int:
    """The least number below `high` from which on a condition holds, or else `high`."""
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle + 1, high)
    return low
