"""The OxiDD back end, with one worker thread per core."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from symsynth.bdd.manager import Binary, Function, Manager, Unary
from symsynth.bdd.oxidd_process import library, open_raw_manager

_FIRST_COLLECTION = 1 << 23


class OxiddManager(Manager):
    name = "oxidd"

    def __init__(self) -> None:
        self._raw = open_raw_manager(self)
        self._library = library()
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
        return isinstance(function, self._library.BCDDFunction) and function.manager == self._raw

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
        substitution = self._library.BCDDFunction.make_substitution(
            (self._numbers[old], self._raw.var(self._numbers[new]))
            for old, new in new_names.items()
        )

        def rename(function: Any) -> Any:
            return function.substitute(substitution)

        return rename

    def product(self, bits: Sequence[str]) -> Binary:
        cube = self.cube(dict.fromkeys(bits, True))
        conjunction = self._library.BooleanOperator.AND

        def and_exists(left: Any, right: Function) -> Any:
            return left.apply_exists(conjunction, right, cube)

        return and_exists

    def count(self, function: Any, width: int) -> int:
        total = len(self._names)
        result: int = function.sat_count(total) << width >> total
        return result
