"""What every back end offers, and the algorithms that are the same on all of them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from itertools import repeat
from threading import RLock
from typing import Protocol, TypeVar

T = TypeVar("T")


class Function(Protocol):
    """A back end's own BDD. Its truth value means nothing: compare it with `Manager.false`."""

    def __and__(self, other: Function, /) -> Function: ...
    def __or__(self, other: Function, /) -> Function: ...
    def __invert__(self) -> Function: ...


Unary = Callable[[Function], Function]
Binary = Callable[[Function, Function], Function]


def fold(combine: Callable[[T, T], T], items: Iterable[T], empty: T) -> T:
    """Combines neighbours pairwise, so that n small BDDs cost n log n and not n squared."""
    layer = list(items)
    while len(layer) > 1:
        odd_one = layer[-1:] if len(layer) % 2 else []
        layer = [*map(combine, layer[::2], layer[1::2]), *odd_one]
    return layer[0] if layer else empty


# Each thread has its own.
_budget: ContextVar[Iterator[bool] | None] = ContextVar("budget", default=None)


class BudgetSpentError(Exception):
    """More images were asked for than `Manager.budget` allows."""


class Manager(ABC):
    """A BDD manager whose variables, called bits here, go by name."""

    name: str
    true: Function
    false: Function
    images = 0

    @property
    def lock(self) -> AbstractContextManager[object]:
        lock: AbstractContextManager[object] = vars(self).setdefault("_lock", RLock())
        return lock

    @abstractmethod
    def declare(self, pairs: Iterable[tuple[str, str]]) -> None:
        """Adds bits, each with its next-state twin, below all others."""

    def insert(self, pairs: Sequence[tuple[str, str]], level: int) -> None:
        """Adds bits just above the one that has this level, where the back end can."""
        self.declare(pairs)

    @abstractmethod
    def owns(self, function: object) -> bool:
        """Whether something is a function of this manager."""

    @abstractmethod
    def has(self, bit: str) -> bool: ...

    @abstractmethod
    def var(self, bit: str) -> Function: ...

    @abstractmethod
    def level(self, bit: str) -> int: ...

    @abstractmethod
    def ite(self, condition: Function, then: Function, otherwise: Function) -> Function: ...

    @abstractmethod
    def branch(self, function: Function) -> tuple[str | None, Function, Function]:
        """The top bit with the cofactors for false and true; no bit for a constant."""

    @abstractmethod
    def size(self, function: Function) -> int:
        """The number of nodes."""

    @abstractmethod
    def renaming(self, new_names: Mapping[str, str]) -> Unary:
        """A reusable substitution. Its arguments must not depend on the new names."""

    @abstractmethod
    def product(self, bits: Sequence[str]) -> Binary:
        """A reusable relational product: `exists bits: f & g`."""

    def fixing(self, values: Mapping[str, bool]) -> Unary:
        """A reusable cofactor."""
        cube, product = self.cube(values), self.product(list(values))
        return lambda function: product(function, cube)

    def simplify(self, function: Function, care: Function) -> Function:
        """A function, no larger, that agrees with the given one on `care`."""
        return function

    def count_image(self) -> None:
        self.images += 1
        if (budget := _budget.get()) and not next(budget, None):
            raise BudgetSpentError

    @contextmanager
    def budget(self, images: int) -> Iterator[None]:
        """Bounds work in a way that is the same on every machine and back end."""
        token = _budget.set(repeat(True, images))
        try:
            yield
        finally:
            _budget.reset(token)

    def tidy(self) -> None:  # noqa: B027
        """Called between the rounds of a fixpoint, which is a good time to collect garbage."""

    def exists(self, bits: Sequence[str], function: Function) -> Function:
        return self.product(bits)(function, self.true)

    def iff(self, left: Function, right: Function) -> Function:
        return self.ite(left, right, ~right)

    def constant(self, value: bool) -> Function:
        return self.true if value else self.false

    def all(self, functions: Iterable[Function]) -> Function:
        return fold(lambda left, right: left & right, functions, self.true)

    def any(self, functions: Iterable[Function]) -> Function:
        return fold(lambda left, right: left | right, functions, self.false)

    def cube(self, values: Mapping[str, bool]) -> Function:
        result = self.true
        for bit in sorted(values, key=self.level, reverse=True):
            result &= self.var(bit) if values[bit] else ~self.var(bit)
        return result

    def nodes(
        self, roots: Sequence[Function]
    ) -> Iterator[tuple[Function, str, Function, Function]]:
        """Each inner node once, children and earlier roots first, with its bit and cofactors."""
        seen = {self.true, self.false}
        stack: list[tuple[Function, str | None, Function, Function]] = [
            (root, None, root, root) for root in reversed(roots)
        ]
        while stack:
            node, bit, low, high = stack.pop()
            if bit is not None:
                yield node, bit, low, high
            elif node not in seen:
                seen.add(node)
                bit, low, high = self.branch(node)
                stack += ((node, bit, low, high), (low, None, low, low), (high, None, low, low))

    def support(self, function: Function) -> set[str]:
        return {bit for _, bit, _, _ in self.nodes([function])}

    def count(self, function: Function, width: int) -> int:
        """The exact number of solutions over `width` bits, among which is the support."""
        return self._counts(function, width)[function]

    def _counts(self, function: Function, width: int) -> dict[Function, int]:
        counts = {self.false: 0, self.true: 1 << width}
        for node, _, low, high in self.nodes([function]):
            counts[node] = (counts[low] + counts[high]) >> 1
        return counts

    def holds(self, function: Function, masks: Mapping[str, int], point: int) -> bool:
        """Evaluates at a point, an integer in which each bit has the place that `masks` gives."""
        bit, low, high = self.branch(function)
        while bit is not None:
            function = high if point & masks[bit] else low
            bit, low, high = self.branch(function)
        return function == self.true

    def pick(self, function: Function, masks: Mapping[str, int]) -> int:
        """The first point of a function that has one."""
        point = 0
        bit, low, high = self.branch(function)
        while bit is not None:
            if low == self.false:
                point |= masks[bit]
                low = high
            bit, low, high = self.branch(low)
        return point

    def points(self, function: Function, masks: Mapping[str, int]) -> Iterator[int]:
        """All points over the bits of `masks`, lazily."""
        bits = sorted(masks, key=self.level)
        stack = [(function, 0, 0)]
        while stack:
            node, depth, point = stack.pop()
            if node == self.false:
                continue
            if depth == len(bits):
                yield point
                continue
            low, high = self.split(node, bits[depth])
            stack += ((high, depth + 1, point | masks[bits[depth]]), (low, depth + 1, point))

    def point_at(self, function: Function, masks: Mapping[str, int], rank: int) -> int:
        """The point that `points` would give after `rank` others, without listing those."""
        point, counts = 0, self._counts(function, len(masks))
        for depth, bit in enumerate(sorted(masks, key=self.level), 1):
            function, high = self.split(function, bit)
            before = counts[function] >> depth
            if rank >= before:
                function, rank, point = high, rank - before, point | masks[bit]
        return point

    def split(self, function: Function, bit: str) -> tuple[Function, Function]:
        """The cofactors for any bit; at once if it is not below the top."""
        top, low, high = self.branch(function)
        if top == bit:
            return low, high
        if top is None or self.level(top) > self.level(bit):
            return function, function
        return self.fixing({bit: False})(function), self.fixing({bit: True})(function)
