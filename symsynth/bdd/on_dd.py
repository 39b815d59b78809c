"""The two back ends of dd: CUDD and pure Python."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from importlib import import_module
from threading import RLock
from typing import Any

from symsynth.base import limits
from symsynth.bdd.manager import Binary, Function, Manager, Unary

# Up to this many bits, every number in CUDD's floating-point count is an exact integer.
_EXACT_IN_FLOATS = 52
_RENAMED_BY_PRODUCT = 110

# No limit: CUDD sizes its caches by it. More lets them grow larger, and makes opening slower.
CUDD_MEMORY = 1 << 30


# Both of dd's managers complain if they are destroyed before their functions, and Python does
# just that when the caller's reference cycle holds a game.
_outlived: list[object] = []


@cache
def _patient_cudd() -> type:
    def wait_for_functions(raw: Any, waiting: list[object] = _outlived) -> None:
        if len(raw):
            waiting.append(raw)

    return type("BDD", (import_module("dd.cudd").BDD,), {"__del__": wait_for_functions})


@cache
def _quiet_node_table() -> type:
    plain, lock = import_module("dd.bdd").BDD, RLock()

    def find_or_add(*arguments: Any) -> Any:
        # Two threads must not give one number to two nodes.
        with lock:
            return plain.find_or_add(*arguments)

    return type("BDD", (plain,), {"__del__": lambda _: None, "find_or_add": find_or_add})


class DdManager(Manager):
    def __init__(self, raw: Any) -> None:
        self.raw = raw
        self.true = raw.true
        self.false = raw.false

    def owns(self, function: object) -> bool:
        return type(function) is type(self.true) and getattr(function, "bdd", None) is self.raw

    def declare(self, pairs: Iterable[tuple[str, str]]) -> None:
        for pair in pairs:
            self.raw.declare(*pair)

    def has(self, bit: str) -> bool:
        return bit in self.raw.vars

    def var(self, bit: str) -> Function:
        result: Function = self.raw.var(bit)
        return result

    def level(self, bit: str) -> int:
        result: int = self.raw.level_of_var(bit)
        return result

    def ite(self, condition: Function, then: Function, otherwise: Function) -> Function:
        result: Function = self.raw.ite(condition, then, otherwise)
        return result

    def branch(self, function: Any) -> tuple[str | None, Function, Function]:
        bit = function.var
        if bit is None:
            return None, function, function
        if function.negated:
            return bit, ~function.low, ~function.high
        return bit, function.low, function.high

    def holds(self, function: Any, masks: Mapping[str, int], point: int) -> bool:
        # Controllers spend most of their time here, so only the child that is needed is made.
        negated = False
        while (bit := function.var) is not None:
            negated ^= function.negated
            function = function.high if point & masks[bit] else function.low
        return negated != bool(function == self.true)

    def size(self, function: Any) -> int:
        return len(function)

    def support(self, function: Function) -> set[str]:
        return set(self.raw.support(function))

    def renaming(self, new_names: Mapping[str, str]) -> Unary:
        return self._letting(dict(new_names))

    def fixing(self, values: Mapping[str, bool]) -> Unary:
        return self._letting(dict(values))

    def _letting(self, definitions: Mapping[str, object]) -> Unary:
        raw = self.raw
        return lambda function: raw.let(definitions, function) if definitions else function

    def product(self, bits: Sequence[str]) -> Binary:
        raw, names = self.raw, set(bits)
        return lambda left, right: raw.exist(names, left & right)


class AutorefManager(DdManager):
    name = "autoref"

    def __init__(self, raw: Any) -> None:
        limits.allow_deep_recursion()
        super().__init__(raw)

    @classmethod
    def create(cls) -> AutorefManager:
        raw = import_module("dd.autoref").BDD()
        raw._bdd.__class__ = _quiet_node_table()
        return cls(raw)


class CuddManager(DdManager):
    name = "cudd"

    def __init__(self, raw: Any, *, keep_twins_together: bool = False) -> None:
        super().__init__(raw)
        self._cudd = import_module("dd.cudd")
        self._keep_twins_together = keep_twins_together
        self._fixed_order = not raw.configure()["reordering"]

    @classmethod
    def create(cls, reorder: bool) -> CuddManager:
        _outlived.clear()
        # dd refuses an estimate as large as the machine's memory.
        installed = import_module("dd._utils").total_memory() or 1 << 32
        raw = _patient_cudd()(min(CUDD_MEMORY, installed // 2), 1 << 14)
        raw.configure(reordering=reorder)
        return cls(raw, keep_twins_together=reorder)

    def declare(self, pairs: Iterable[tuple[str, str]]) -> None:
        for bit, twin in pairs:
            self.raw.declare(bit, twin)
            if self._keep_twins_together:
                self.raw.group({bit: 2})

    def insert(self, pairs: Sequence[tuple[str, str]], level: int) -> None:
        for bit, twin in reversed(pairs):
            self.raw.insert_var(twin, level)
            self.raw.insert_var(bit, level)
            if self._keep_twins_together:
                self.raw.group({bit: 2})

    def product(self, bits: Sequence[str]) -> Binary:
        and_exists, names = self._cudd.and_exists, set(bits)
        return lambda left, right: and_exists(left, right, names) if names else left & right

    def renaming(self, new_names: Mapping[str, str]) -> Unary:
        old = sorted(new_names, key=self.level, reverse=True)
        if (
            not self._fixed_order
            or len(old) > _RENAMED_BY_PRODUCT
            or any(abs(self.level(bit) - self.level(new_names[bit])) != 1 for bit in old)
        ):
            return super().renaming(new_names)
        # Unlike `let`, a product goes through CUDD's cache, and the sets of successive rounds
        # share most of their nodes. But it walks all bits where a function skips them.
        same, product = self.true, self.product(old)
        for bit in old:
            same &= self.iff(self.var(bit), self.var(new_names[bit]))
        return lambda function: product(function, same)

    def simplify(self, function: Function, care: Function) -> Function:
        result: Function = self._cudd.restrict(function, care)
        return result

    def count(self, function: Function, width: int) -> int:
        used = len(self.support(function))
        if used > _EXACT_IN_FLOATS:
            return super().count(function, width)
        return int(self.raw.count(function, used)) << (width - used)
