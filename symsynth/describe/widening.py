"""Makes a term as short and as wide as it can be while it keeps clear of a set."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate, groupby

from symsynth.bdd import Function, Manager
from symsynth.describe.features import Feature, Linear, Literal, Phase, Ranges, Term, as_ranges

# A feature with no more values than this may get any set of them, and otherwise one range.
_FEW_VALUES = 12


def function_of(manager: Manager, term: Term) -> Function:
    return manager.all(feature.within(ranges) for feature, ranges in term)


def grown(manager: Manager, term: Term, outside: Function, wanted: Function) -> Term:
    """The earlier a literal stands, the sooner it is dropped, and the sooner widened."""
    return widened(manager, essential(manager, term, outside), outside, wanted)


def stretched(manager: Manager, term: Term, outside: Function) -> Term:
    """A quicker way to a wide term, which takes all the values that it can get.

    The feature with the most values goes first, while the others are least in its way.
    """
    term = sorted(term, key=lambda literal: literal[0].low - literal[0].high)
    wider, earlier = Term(), manager.true
    for (feature, ranges), later in _with_later(manager, term):
        others, start = earlier & later, ranges[0][0]
        low, high = (reach(feature, outside, start, step, others) for step in (-1, 1))
        if (low, high) != (feature.low, feature.high):
            wider.append((feature, ((low, high),)))
            earlier &= feature.between(low, high)
    return wider


def _with_later(manager: Manager, term: Term) -> Iterator[tuple[Literal, Function]]:
    """Each literal with the conjunction of those after it."""
    literals = (feature.within(ranges) for feature, ranges in reversed(term[1:]))
    later = list(accumulate(literals, lambda a, b: a & b, initial=manager.true))
    return zip(term, reversed(later), strict=False)


def essential(manager: Manager, term: Term, outside: Function) -> Term:
    kept = []
    for (feature, ranges), later in _with_later(manager, term):
        if outside & later != manager.false:
            kept.append((feature, ranges))
            outside &= feature.within(ranges)
    return kept


def widened(manager: Manager, term: Term, outside: Function, wanted: Function) -> Term:
    """Values that add nothing of `wanted` are left out, unless they make a bound simpler."""
    if all(feature.high - feature.low <= 1 for feature, _ in term):
        return term
    wider = []
    for (feature, ranges), later in _with_later(manager, term):
        if (in_the_way := outside & later) == manager.false:
            continue
        if isinstance(feature, Phase):
            ranges = _widest_phase(feature, in_the_way, wanted & later)
        elif feature.high - feature.low > 1 and not _is_tangent(feature, ranges):
            ranges = _widest(feature, ranges, in_the_way, wanted & later)
        wider.append((feature, ranges))
        literal = feature.within(ranges)
        outside, wanted = outside & literal, wanted & literal
    return wider


def _is_tangent(feature: Feature, ranges: Ranges) -> bool:
    """A sum that is no single value has been taken to a border already, and is dear to probe."""
    if not isinstance(feature, Linear) or ranges[0][0] == ranges[0][1]:
        return False
    # With a larger factor, the border lies somewhere between two values of the widest cell.
    return abs(feature.factors[max(feature.factors, key=lambda each: each.high - each.low)]) == 1


def _widest(feature: Feature, start: Ranges, outside: Function, wanted: Function) -> Ranges:
    def meets(where: Function, low: int, high: int) -> bool:
        return where & feature.between(low, high) != feature.value.manager.false

    low, high = (reach(feature, outside, start[0][0], step) for step in (-1, 1))
    if feature.high - feature.low < _FEW_VALUES and not isinstance(feature, Linear):
        values = range(feature.low, feature.high + 1)
        useful = [v for v in values if meets(wanted, v, v) and not meets(outside, v, v)]
        if feature.symbols or useful[0] < low or useful[-1] > high:
            return as_ranges(useful)
    if low == high:
        return ((low, high),)
    wanted &= feature.between(low, high)
    first, last = reach(feature, wanted, low - 1, 1) + 1, reach(feature, wanted, high + 1, -1) - 1
    if first < last and (low, high) != (feature.low, feature.high):
        # A one-sided bound reads better than a range.
        first = low if low == feature.low else first
        last = high if high == feature.high else last
    return ((first, last),)


def reach(
    feature: Feature, blocked: Function, start: int, step: int, among: Function | None = None
) -> int:
    """The last value from `start` on, in steps of 1 or -1, before one that `blocked` has."""
    false, end = feature.value.manager.false, feature.high if step > 0 else feature.low
    # So many steps are clear, and so many are not. Short probes are cheap, and usually enough.
    most = abs(end - start)
    clear, too_far = 0, most + 1
    while too_far - clear > 1:
        steps = min(3 * clear + 1, most if too_far > most else (clear + too_far) // 2)
        probe = feature.between(*(start + step * (clear + 1), start + step * steps)[::step])
        if blocked & (probe if among is None else probe & among) == false:
            clear = steps
        else:
            too_far = steps
    return start + step * clear


def _widest_phase(phase: Phase, outside: Function, wanted: Function) -> Ranges:
    """Of the sets of states that will do, the one that takes the fewest words."""
    monitor = phase.monitor
    blocked = set(phase.states_in(outside))
    useful = set(phase.states_in(wanted)) - blocked
    timed = sorted((w, t, n) for n, (w, t) in enumerate(monitor.states) if t is not None)
    runs = groupby(timed, lambda each: (each[0], each[2] in blocked))
    stretches = ({state for *_, state in run} for _, run in runs)
    filled = useful.union(*(stretch for stretch in stretches if stretch & useful))
    allowed = set(range(len(monitor.states))) - blocked
    options = map(sorted, (filled, allowed, useful))
    return as_ranges(min(options, key=lambda states: monitor.phrase(states).count(" or ")))
