"""Evaluates next values: primes, and `any`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction

from symsynth.bdd import Function, Manager
from symsynth.bdd.vectors import Vector
from symsynth.expressions.evaluator import ROUNDING_HINT, Compiled, Locals
from symsynth.expressions.scope import Scope
from symsynth.expressions.syntax import Node
from symsynth.expressions.values import Compound, Integer, Reals, Symbols, Value
from symsynth.frontends.language.containers import Array, ContainerEvaluator, Tuple, indexed

FRACTION_FOR_INTEGER = f"an integer's next value is set to a fraction{ROUNDING_HINT}"
# From this many nodes on, a diagram costs more when it meets another than the steps of a map do.
_LARGE = 64


@dataclass(frozen=True, eq=False)
class Free(Compound):
    """`any`, but in each of the `cases`, which exclude each other, the value of that case."""

    cases: tuple[tuple[Function, Value], ...] = ()
    description = "'any', which stands only for a next value, as in x' = any"


class NextValueEvaluator(ContainerEvaluator):
    """Within a primed expression, every variable stands for its next value.

    `free` collects the bits that are given `any`.
    """

    def __init__(self, manager: Manager, scope: Scope) -> None:
        super().__init__(manager, scope)
        self.free: set[str] = set()
        self._in_prime = False
        self._along: tuple[Callable[[], Function], Node] | None = None
        self._expanded_otherwise: dict[tuple[object, ...], Compiled] = {}

    @contextmanager
    def along(self, steps: Callable[[], Function], whole: Node) -> Iterator[None]:
        """For an expression that matters only on some steps.

        A large table, read now and at the next vertex, has a diagram for each pair of entries. Cut
        down to the steps, it has one for each step.
        """
        self._along = steps, whole
        try:
            yield
        finally:
            self._along = None

    def _on_steps(self, value: Value, node: Node, mentions: int) -> Value:
        if not self._along or self._in_prime or len(self._mentions) == mentions:
            return value
        steps, whole = self._along
        if node is whole or not isinstance(value, Vector) or not value.bits:
            return value
        if self.manager.size(value.bits[0]) < _LARGE:
            return value
        # Asking marks the value as one that a definition must not keep for other places.
        self.care.where()
        return Vector(self.manager, [bit & steps() for bit in value.bits], value.low, value.high)

    def _index(self, node: Node, local: Locals, primed: bool = False) -> Value:
        mentions = len(self._mentions)
        return self._on_steps(super()._index(node, local, primed), node, mentions)

    def function(self, node: Node, local: Locals) -> Value:
        return Free() if node.value == "any" else super().function(node, local)

    def select(self, condition: Function, then: Value, otherwise: Value, node: Node) -> Value:
        if not isinstance(then, Free) and not isinstance(otherwise, Free):
            return super().select(condition, then, otherwise, node)
        cases = []
        for side, value in ((condition, then), (~condition, otherwise)):
            own = value.cases if isinstance(value, Free) else [(self.manager.true, value)]
            cases += [(side & where, each) for where, each in own]
        return Free(tuple(cases))

    def compare(self, sign: str, left: Value, right: Value, node: Node) -> Function:
        for target, value in ((left, right), (right, left)):
            if isinstance(value, Free):
                return self._set_free(sign, target, value, node)
            if sign == "==" and isinstance(value, Fraction | Reals):
                self._check_whole(target, value, node)
        return super().compare(sign, left, right, node)

    def _set_free(self, sign: str, target: Value, free: Free, node: Node) -> Function:
        if sign != "==" or not all(self._are_next(target, node)):
            raise node.error("'any' stands only for a next value, as in x' = any")
        self.free.update(*self._bits_read(target, node))
        return self.manager.all(
            [~where | self.compare(sign, target, value, node) for where, value in free.cases]
        )

    def _check_whole(self, target: Value, value: Fraction | Reals, node: Node) -> None:
        if isinstance(target, Integer) and any(self._are_next(target, node)):
            self.flaw(self.fractional(value), FRACTION_FOR_INTEGER, node)

    def _are_next(self, value: Value, node: Node) -> Iterator[bool]:
        """For each part of a value, whether it depends on the next vertex."""
        current = self.space.twin.keys() if self.space else set()
        return (not bits <= current for bits in self._bits_read(value, node))

    def _bits_read(self, value: Value, node: Node) -> Iterator[set[str]]:
        """For each part of a value, but for a variable that has only one value."""
        if isinstance(value, Array | Tuple):
            for element in self.elements(value, node):
                yield from self._bits_read(element, node)
            return
        if isinstance(value, Compound | Fraction):
            yield set()
            return
        if isinstance(value, Integer):
            functions = self.arithmetic.vector(value).bits
        else:
            functions = [*value.cases.values()] if isinstance(value, Symbols | Reals) else [value]
        if bits := set[str]().union(*map(self.manager.support, functions)):
            yield bits

    def _variable(self, node: Node, *, primed: bool) -> Value:
        return super()._variable(node, primed=primed or self._in_prime)

    def _next(self, node: Node, local: Locals) -> Value:
        """In `a[i]'` the index is read now. Anything else is read whole at the next vertex."""
        target, root = node.args[0], indexed(node.args[0])
        if self._in_prime:
            raise node.error("this is primed twice")
        if target.op == "index" and isinstance(self.compile(root, local).value, Array):
            return self._index(target, local, primed=True)
        if target.op == "name" and target.value in local:
            if isinstance(array := local[target.value].value, Array):
                self._flaws += local[target.value].flaws
                return replace(array, primed=True)
        elif target.op == "name" and target.value in self.scope.variables:
            return self._variable(target, primed=True)
        mentions, value = len(self._mentions), self._later(node, local)
        if target.op == "name" and len(self._mentions) == mentions and not isinstance(value, Array):
            raise node.error(f"'{target.value}' is a constant, and has no next value")
        return value

    def _later(self, node: Node, local: Locals) -> Value:
        if self._in_prime:
            raise node.error("this is primed twice")
        used = [each for each in node.walk() if each.op == "name" and each.value in local]
        inner = {**local, **{name.value: self._primed(name, local[name.value]) for name in used}}
        mentions = len(self._mentions)
        self._turn()
        try:
            value = self.evaluate(node.args[0], inner)
        finally:
            self._turn()
        return self._on_steps(value, node, mentions)

    def _turn(self) -> None:
        """From the current vertex to the next, or back. Definitions differ between the two."""
        self._in_prime = not self._in_prime
        self._expanded, self._expanded_otherwise = self._expanded_otherwise, self._expanded

    def _primed(self, name: Node, argument: Compiled) -> Compiled:
        value = argument.value
        if isinstance(value, Array) and all(isinstance(index, int) for index in value.indices):
            return argument._replace(value=replace(value, primed=True))
        if self.known(value) is None:
            raise name.error(
                f"the parameter '{name.value}' has no next value\n"
                "hint: pass the next value as an argument, as in f(x, x'), or prime the call: f(x)'"
            )
        return argument
