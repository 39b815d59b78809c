"""Exact integer arithmetic on vectors of BDDs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import zip_longest

from symsynth.bdd.manager import Function, Manager, fold


class Vector:
    """An integer that depends on the vertex: `low` plus the unsigned number in `bits`.

    Bits come least significant first, and the value never exceeds `high`. Widths follow from the
    bounds, so nothing wraps around, and adding a constant costs nothing.
    """

    __slots__ = ("bits", "high", "low", "manager")

    def __init__(self, manager: Manager, bits: Sequence[Function], low: int, high: int) -> None:
        width = (high - low).bit_length()
        self.manager = manager
        self.bits = [*bits[:width], *[manager.false] * (width - len(bits))]
        self.low = low
        self.high = high

    @classmethod
    def constant(cls, manager: Manager, value: int) -> Vector:
        return cls(manager, (), value, value)

    def shifted(self, amount: int) -> Vector:
        return Vector(self.manager, self.bits, self.low + amount, self.high + amount)

    def __add__(self, other: Vector) -> Vector:
        bits = _add(self.manager, self.bits, other.bits)
        return Vector(self.manager, bits, self.low + other.low, self.high + other.high)

    def __neg__(self) -> Vector:
        span = _constant_bits(self.manager, self.high - self.low)
        difference, _ = _subtract(self.manager, span, self.bits)
        return Vector(self.manager, difference, -self.high, -self.low)

    def __mul__(self, other: Vector) -> Vector:
        spans = self.high - self.low, other.high - other.low
        bits = _multiply(self.manager, self.bits, other.bits)
        terms = [
            Vector(self.manager, bits, 0, spans[0] * spans[1]),
            self._unsigned_times(other.low),
            other._unsigned_times(self.low),
        ]
        corners = [a * b for a in (self.low, self.high) for b in (other.low, other.high)]
        product = total(self.manager, terms).shifted(self.low * other.low)
        return product.bounded(min(corners), max(corners))

    def _unsigned_times(self, factor: int) -> Vector:
        bits = _multiply(self.manager, self.bits, _constant_bits(self.manager, abs(factor)))
        product = Vector(self.manager, bits, 0, (self.high - self.low) * abs(factor))
        return -product if factor < 0 else product

    def __abs__(self) -> Vector:
        if self.low >= 0:
            return self
        if self.high <= 0:
            return -self
        return select(self.at_most(-1), -self, self).bounded(0, max(-self.low, self.high))

    def bounded(self, low: int, high: int) -> Vector:
        """The same value with other bounds; meaningless where the value lies outside them."""
        manager = self.manager
        if low == self.low:
            return Vector(manager, self.bits, low, high)
        offset = (self.low - low) % (1 << (high - low).bit_length())
        return Vector(manager, _add(manager, self.bits, _constant_bits(manager, offset)), low, high)

    def divmod(self, divisor: Vector) -> tuple[Vector, Vector]:
        """Quotient and remainder, rounded as in Python; meaningless where the divisor is zero."""
        if divisor.high > 0 and divisor.low >= 0:
            return self._divmod_positive(divisor.bounded(max(divisor.low, 1), divisor.high))
        negative = divisor.at_most(-1)
        size = abs(divisor)
        size = size.bounded(max(size.low, 1), max(size.high, 1))
        quotient, remainder = select(negative, -self, self)._divmod_positive(size)
        return quotient, select(negative, -remainder, remainder)

    def _divmod_positive(self, divisor: Vector) -> tuple[Vector, Vector]:
        manager = self.manager
        # Taking away a multiple of the divisor makes the dividend non-negative.
        multiple = min(self.low // divisor.low, self.low // divisor.high)
        rest = self + divisor * Vector.constant(manager, -multiple)
        quotient, remainder = _divide(
            manager, rest.bounded(0, rest.high).bits, divisor.bounded(0, divisor.high).bits
        )
        largest = max(self.high // divisor.low, self.high // divisor.high)
        return (
            Vector(manager, quotient, multiple, largest),
            Vector(manager, remainder, 0, divisor.high - 1),
        )

    def at_most(self, bound: int) -> Function:
        if not self.low <= bound < self.high:
            return self.manager.constant(bound >= self.high)
        return self.unsigned_at_most(bound - self.low)

    def unsigned_at_most(self, bound: int) -> Function:
        result = self.manager.true
        for place, bit in enumerate(self.bits):
            result = ~bit | result if bound >> place & 1 else ~bit & result
        return result

    def between(self, low: int, high: int) -> Function:
        if low != high:
            return self.at_most(high) & ~self.at_most(low - 1)
        if not self.low <= low <= self.high:
            return self.manager.false
        result = self.manager.true
        for place, bit in enumerate(self.bits):
            result &= bit if (low - self.low) >> place & 1 else ~bit
        return result

    def equals(self, other: Vector) -> Function:
        if not other.bits:
            return self.between(other.low, other.low)
        if not self.bits:
            return other.equals(self)
        result = self.manager.true
        for left, right in self._aligned(other):
            result &= self.manager.iff(left, right)
        return result

    def less_than(self, other: Vector) -> Function:
        if not other.bits:
            return self.at_most(other.low - 1)
        if not self.bits:
            return ~other.at_most(self.low)
        result = self.manager.false
        for left, right in self._aligned(other):
            result = self.manager.ite(left, right & result, right | result)
        return result

    def _aligned(self, other: Vector) -> list[tuple[Function, Function]]:
        low, high = min(self.low, other.low), max(self.high, other.high)
        left, right = self.bounded(low, self.high), other.bounded(low, other.high)
        padded = (Vector(self.manager, side.bits, low, high).bits for side in (left, right))
        return list(zip(*padded, strict=True))

    def cases(self, within: Function) -> Iterator[tuple[int, Function]]:
        """Each value taken somewhere in `within`, ascending, and where."""
        stack = [(len(self.bits), self.low, within)]
        while stack:
            place, value, where = stack.pop()
            if where == self.manager.false or value > self.high:
                continue
            if place == 0:
                yield value, where
                continue
            bit = self.bits[place - 1]
            stack.append((place - 1, value + (1 << (place - 1)), where & bit))
            stack.append((place - 1, value, where & ~bit))


def select(condition: Function, then: Vector, otherwise: Vector) -> Vector:
    manager = then.manager
    if condition == manager.true:
        return then
    if condition == manager.false:
        return otherwise
    bits = [manager.ite(condition, *pair) for pair in then._aligned(otherwise)]
    return Vector(manager, bits, min(then.low, otherwise.low), max(then.high, otherwise.high))


def minimum(left: Vector, right: Vector) -> Vector:
    smaller = select(left.less_than(right), left, right)
    return smaller.bounded(min(left.low, right.low), min(left.high, right.high))


def maximum(left: Vector, right: Vector) -> Vector:
    larger = select(left.less_than(right), right, left)
    return larger.bounded(max(left.low, right.low), max(left.high, right.high))


def total(manager: Manager, terms: Sequence[Vector]) -> Vector:
    return fold(Vector.__add__, terms, Vector.constant(manager, 0))


def total_at_most(manager: Manager, terms: Sequence[Vector], bound: int) -> Function:
    """Whether a sum is at most `bound`, in time `bound` times the terms, with no adder."""
    slack = bound - sum(term.low for term in terms)
    excess = sum(term.high for term in terms) - bound
    if slack < 0 or excess <= 0:
        return manager.constant(slack >= 0)
    if excess <= slack:
        return ~total_at_most(manager, [-term for term in terms], -bound - 1)
    # fits[room]: the terms seen so far exceed their lower bounds by no more than `room`.
    fits = [manager.true] * (slack + 1)
    seen, unseen = 0, slack + excess
    for term in reversed(terms):
        span = term.high - term.low
        seen, unseen = seen + span, unseen - span
        cases = [term.between(term.low + n, term.low + n) for n in range(min(span, slack) + 1)]
        for room in range(min(slack, seen - 1), max(0, slack - unseen) - 1, -1):
            fit = fits[room - span] if span <= room else manager.false
            for used in range(min(span, room + 1)):
                fit = manager.ite(cases[used], fits[room - used], fit)
            fits[room] = fit
    return fits[slack]


class Sum:
    """A sum that is added up only if it must be: comparing it with a constant needs no adder."""

    _SMALL_BOUND = 16

    def __init__(self, manager: Manager, terms: Sequence[Vector]) -> None:
        self.manager = manager
        self.terms = terms
        self.low = sum(term.low for term in terms)
        self.high = sum(term.high for term in terms)
        self._counts = all(len(term.bits) <= 1 for term in terms)
        self._at_most: dict[int, Function] = {}

    @cached_property
    def vector(self) -> Vector:
        return total(self.manager, self.terms)

    def at_most(self, bound: int) -> Function:
        if bound not in self._at_most:
            if self._counts or min(bound - self.low, self.high - bound) <= self._SMALL_BOUND:
                self._at_most[bound] = total_at_most(self.manager, self.terms, bound)
            else:
                self._at_most[bound] = self.vector.at_most(bound)
        return self._at_most[bound]

    def between(self, low: int, high: int) -> Function:
        return self.at_most(high) & ~self.at_most(low - 1)


def _constant_bits(manager: Manager, value: int) -> list[Function]:
    return [manager.constant(bool(value >> place & 1)) for place in range(value.bit_length())]


def _add(manager: Manager, left: Sequence[Function], right: Sequence[Function]) -> list[Function]:
    if not left or not right:
        return [*left, *right]
    bits, carry = [], manager.false
    for a, b in zip_longest(left, right, fillvalue=manager.false):
        same = manager.iff(a, b)
        bits.append(manager.iff(same, carry))
        carry = manager.ite(same, a, carry)
    return [*bits, carry]


def _subtract(
    manager: Manager, left: Sequence[Function], right: Sequence[Function]
) -> tuple[list[Function], Function]:
    """The difference, and where it is negative."""
    bits, borrow = [], manager.false
    for a, b in zip_longest(left, right, fillvalue=manager.false):
        same = manager.iff(a, b)
        bits.append(manager.iff(same, borrow))
        borrow = manager.ite(same, borrow, b)
    return bits, borrow


def _multiply(
    manager: Manager, left: Sequence[Function], right: Sequence[Function]
) -> list[Function]:
    product: list[Function] = []
    for place, factor in enumerate(right):
        if factor != manager.false and left:
            row = [manager.false] * place + [bit & factor for bit in left]
            product = _add(manager, product, row)
    return product


def _divide(
    manager: Manager, dividend: Sequence[Function], divisor: Sequence[Function]
) -> tuple[list[Function], list[Function]]:
    quotient: list[Function] = []
    remainder: list[Function] = []
    for bit in reversed(dividend):
        remainder = [bit, *remainder]
        reduced, too_small = _subtract(manager, remainder, divisor)
        pairs = zip(remainder, reduced, strict=False)
        remainder = [manager.ite(too_small, *pair) for pair in pairs][: len(divisor)]
        quotient.append(~too_small)
    return quotient[::-1], remainder
