"""Tight bounds on a term over boxes of inputs.

Plain interval arithmetic is exact only where no input stands twice: t + 0.1 · (5 − t) grows an
interval by 1.1, where the term shrinks it to 0.9. So an interval of each partial derivative is
carried along. Where its sign is fixed, the extremes lie at the ends of that input. Over the other
inputs the mean-value form bounds the term.

This holds for doubles too. Each rounding is a factor 1 + η with a tiny η, and the values and slopes
here are widened to hold the term under any fixed choice of those factors.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import reduce

import numpy as np

from symsynth.plants import intervals
from symsynth.plants.grids import as_double
from symsynth.plants.intervals import ONE, UNDEFINED, ZERO, Interval, apply, either, widened
from symsynth.plants.terms import TRANSCENDENTAL, Term

Box = Mapping[str, Interval]
Slopes = dict[str, Interval]

_ROUNDED = frozenset(["add", "multiply", "divide", "modulo", *TRANSCENDENTAL])
# Tight operands can make these tighter than their own slopes do. Elsewhere, and in a deep term,
# that is not worth the time, which is quadratic in its size.
_PIECEWISE = frozenset(["add", "min", "max"])
_REFINED_DEPTH = 40
_STEPS = frozenset(["floor", "negative", "equal", "not", "and"])


class Enclosures:
    """`box` has an interval for each input. Terms must be free of givens."""

    def __init__(self, box: Box) -> None:
        self._box = box
        self._known: dict[Term, Interval] = {}

    def of(self, term: Term) -> Interval:
        """Bounds on the term over the box."""
        if term not in self._known:
            with np.errstate(all="ignore"):
                self._known[term] = self._tight(term)
        return self._known[term]

    def _tight(self, term: Term) -> Interval:
        if not term.args:
            return _leaf(term, self._box)
        independent = sum(len(arg.leaves) for arg in term.args) == len(term.leaves)
        if independent or term.op in _STEPS or term.op == "select" or _is_square(term):
            return _applied(term, [*map(self.of, term.args)])
        is_shallow = term.depth <= _REFINED_DEPTH
        plain = (
            UNDEFINED if is_shallow and term.op in _PIECEWISE else _values(term, self._box)[term]
        )
        if is_shallow and np.isnan(plain.low).any():
            plain = _applied(term, [*map(self.of, term.args)])
        slopes = _slopes(term, self._box)
        low, high = (_extreme(term, self._box, slopes, upper) for upper in (False, True))
        tight = Interval(np.fmax(plain.low, low.low), np.fmin(plain.high, high.high))
        return either(np.isnan(plain.low), UNDEFINED, tight)


def _leaf(term: Term, box: Box) -> Interval:
    if term.op == "input":
        return box[term.value]
    value = Interval.point(as_double(term.value))
    # A constant that is too small for a double is not 0.
    return value if value.low or not term.value else Interval(*np.array([-1e-300, 1e-300]))


def _is_square(term: Term) -> bool:
    return term.op == "multiply" and term.args[0] is term.args[1]


def _applied(term: Term, args: list[Interval]) -> Interval:
    return apply("square", args[0]) if _is_square(term) else apply(term.op, *args)


def _values(root: Term, box: Box) -> dict[Term, Interval]:
    """Of each subterm. The last rounding needs no widening, as it cannot pass a double."""
    values: dict[Term, Interval] = {}
    for term in root.subterms():
        value = (
            _applied(term, [values[arg] for arg in term.args]) if term.args else _leaf(term, box)
        )
        values[term] = widened(value) if term.op in _ROUNDED and term is not root else value
    return values


def _extreme(term: Term, box: Box, slopes: Slopes, upper: bool) -> Interval:
    """It holds the term's greatest value on the box, or its least.

    With X the box less the inputs in which f is monotone, and c its centre:
    f(X) ∩ (f(c) + Σ ∂f/∂xᵢ · (Xᵢ − cᵢ)).
    """
    pinned, free = {}, {}
    for name, slope in slopes.items():
        low, high = box[name]
        rising, falling = slope.low >= 0, slope.high <= 0
        at_low, at_high = (falling, rising) if upper else (rising, falling)
        if at_low.all() or at_high.all():
            pinned[name] = Interval.point(low if at_low.all() else high)
        else:
            ends = either(at_high, Interval.point(high), box[name])
            free[name] = either(at_low, Interval.point(low), ends)
    plain = _values(term, pinned | free)[term]
    if not free:
        return plain
    centre = {name: Interval.point(low + (high - low) / 2) for name, (low, high) in free.items()}
    mean = widened(_values(term, pinned | centre)[term])
    for name, own in free.items():
        mean = _plus(mean, _times(slopes[name], apply("add", own, intervals.negate(centre[name]))))
    return Interval(np.fmax(plain.low, mean.low), np.fmin(plain.high, mean.high))


def _slopes(root: Term, box: Box) -> Slopes:
    """Forward differentiation. A slope is undefined where the term may jump, or has a pole."""
    values = _values(root, box)
    slopes: dict[Term, Slopes] = {}
    for term, value in values.items():
        if not term.args or not term.leaves:
            slopes[term] = dict.fromkeys(term.inputs, ONE)
            continue
        partials = _partials(term.op, [values[arg] for arg in term.args], value)
        slopes[term] = {}
        for name in term.inputs:
            chained = (
                _times(partial(), slopes[arg][name])
                for partial, arg in zip(partials, term.args, strict=True)
                if name in slopes[arg]
            )
            slope = reduce(_plus, chained)
            slopes[term][name] = widened(slope) if term.op in _ROUNDED else slope
    return slopes[root]


def _plus(x: Interval, y: Interval) -> Interval:
    return apply("add", x, y)


def _times(x: Interval, y: Interval) -> Interval:
    return y if x is ONE else x if y is ONE else apply("multiply", x, y)


def _over(x: Interval, y: Interval) -> Interval:
    return apply("divide", x, y)


def _unless_it_jumps(step: Interval, slope: Interval) -> Interval:
    return either(step.low == step.high, slope, UNDEFINED)


def _partials(op: str, args: list[Interval], value: Interval) -> list[Callable[[], Interval]]:
    """For each operand, the derivative by it; at a kink, all that lies between the two."""
    x, y, minus = args[0], args[-1], intervals.negate
    if op in _STEPS:
        return [lambda: _unless_it_jumps(value, ZERO)] * len(args)
    match op:
        case "add":
            return [lambda: ONE, lambda: ONE]
        case "negate":
            return [lambda: minus(ONE)]
        case "multiply":
            return [lambda: y, lambda: x]
        case "divide":
            return [lambda: _over(ONE, y), lambda: minus(_over(value, y))]
        case "modulo":
            turns = apply("floor", _over(x, y))
            return [
                lambda: _unless_it_jumps(turns, ONE),
                lambda: _unless_it_jumps(turns, minus(turns)),
            ]
        case "min" | "max":
            first = apply("negative", _plus(x, minus(y)) if op == "min" else _plus(y, minus(x)))
            return [lambda: first, lambda: apply("not", first)]
        case "select":
            return [lambda: ONE, lambda: x, lambda: apply("not", x)]
        case "abs":
            return [lambda: Interval(np.where(x.low >= 0, 1, -1.0), np.where(x.high < 0, -1, 1.0))]
        case "sin":
            return [lambda: apply("cos", x)]
        case "cos":
            return [lambda: minus(apply("sin", x))]
        case "tan":
            return [lambda: _plus(ONE, apply("square", value))]
        case "atan":
            return [lambda: _over(ONE, _plus(ONE, apply("square", x)))]
        case "exp":
            return [lambda: value]
        case "log":
            return [lambda: _over(ONE, x)]
        case "sqrt":
            return [lambda: _over(Interval.point(0.5), value)]
    assert op == "pow"
    return [
        lambda: _times(y, apply("pow", x, _plus(y, minus(ONE)))),
        lambda: _times(value, apply("log", x)),
    ]
