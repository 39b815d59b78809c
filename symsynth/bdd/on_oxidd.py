"""The OxiDD back end, with one worker thread per core."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from oxidd.bcdd import BCDDFunction, BCDDManager
from oxidd.util import BooleanOperator

from symsynth.bdd.manager import Binary, Function, Manager, Unary
from symsynth.errors import InputError

CAPACITY_VARIABLE = "SYMSYNTH_OXIDD_NODES"
_BYTES_PER_NODE = 32
_LARGEST_CAPACITY = 1 << 30
_LARGEST_CACHE = 1 << 22
_FIRST_COLLECTION = 1 << 23


def _capacity() -> int:
    """OxiDD cannot grow, but it touches node memory only on use: reserve half the machine's."""
    given = os.environ.get(CAPACITY_VARIABLE)
    if given is None:
        import psutil

        memory = psutil.virtual_memory().total
        if hasattr(psutil, "RLIMIT_AS"):
            address_space, _ = psutil.Process().rlimit(psutil.RLIMIT_AS)
            memory = min(memory, address_space) if address_space > 0 else memory
        return min(memory // 2 // _BYTES_PER_NODE, _LARGEST_CAPACITY)
    if not given.isdecimal() or not 1024 <= int(given) <= _LARGEST_CAPACITY:
        raise InputError(f"{CAPACITY_VARIABLE} must be a number from 1024 to {_LARGEST_CAPACITY}")
    return int(given)


class OxiddManager(Manager):
    name = "oxidd"

    def __init__(self) -> None:
        capacity = _capacity()
        cache = min(capacity // 8, _LARGEST_CACHE)
        raw: Any = BCDDManager(capacity, cache, os.cpu_count() or 1)
        self._raw = raw
        self._names: list[str] = []
        self._numbers: dict[str, int] = {}
        self._collect_at = _FIRST_COLLECTION
        self.true = self._raw.true()
        self.false = self._raw.false()

    def declare(self, pairs: Iterable[tuple[str, str]]) -> None:
        names = [bit for pair in pairs for bit in pair]
        self._numbers.update(zip(names, self._raw.add_vars(len(names)), strict=True))
        self._names += names

    def insert(self, pairs: Sequence[tuple[str, str]], level: int) -> None:
        order = [self._raw.level_to_var(at) for at in range(len(self._names))]
        self.declare(pairs)
        order[level:level] = range(len(order), len(self._names))
        self._raw.set_var_order(order)

    def owns(self, function: object) -> bool:
        return isinstance(function, BCDDFunction) and function.manager == self._raw

    def has(self, bit: str) -> bool:
        return bit in self._numbers

    def var(self, bit: str) -> Function:
        result: Function = self._raw.var(self._numbers[bit])
        return result

    def level(self, bit: str) -> int:
        result: int = self._raw.var_to_level(self._numbers[bit])
        return result

    def ite(self, condition: Any, then: Function, otherwise: Function) -> Function:
        result: Function = condition.ite(then, otherwise)
        return result

    def branch(self, function: Any) -> tuple[str | None, Function, Function]:
        number = function.node_var()
        if number is None:
            return None, function, function
        high, low = function.cofactors()
        return self._names[number], low, high

    def size(self, function: Any) -> int:
        result: int = function.node_count()
        return result

    def tidy(self) -> None:
        # OxiDD would not collect garbage by itself before its whole capacity is nearly full.
        if self._raw.approx_num_inner_nodes() > self._collect_at:
            self._raw.gc()
            self._collect_at = max(_FIRST_COLLECTION, 2 * self._raw.num_inner_nodes())

    def renaming(self, new_names: Mapping[str, str]) -> Unary:
        if not new_names:
            return lambda function: function
        substitution = BCDDFunction.make_substitution(
            (self._numbers[old], self._raw.var(self._numbers[new]))
            for old, new in new_names.items()
        )

        def rename(function: Any) -> Any:
            return function.substitute(substitution)

        return rename

    def product(self, bits: Sequence[str]) -> Binary:
        cube = self.cube(dict.fromkeys(bits, True))

        def and_exists(left: Any, right: Function) -> Any:
            return left.apply_exists(BooleanOperator.AND, right, cube)

        return and_exists

    def count(self, function: Any, width: int) -> int:
        total = len(self._names)
        result: int = function.sat_count(total) << width >> total
        return result
