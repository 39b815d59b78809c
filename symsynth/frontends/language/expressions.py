"""The expressions of the game language: what it has beyond those shared with PRISM."""

from __future__ import annotations

from dataclasses import dataclass

from symsynth import limits
from symsynth.bdd import Function, Manager
from symsynth.expressions.evaluator import Compiled, Evaluator, Locals, Mention
from symsynth.expressions.scope import Arity, Scope
from symsynth.expressions.syntax import Node
from symsynth.expressions.values import Compound, Value, describe
from symsynth.model.variables import Variable

FUNCTIONS: dict[str, Arity] = {"min": (2, None), "max": (2, None), "abs": (1, 1)}


@dataclass(frozen=True)
class Array(Compound):
    variable: Variable
    primed: bool
    description = "an array"


class GameEvaluator(Evaluator):
    def __init__(self, manager: Manager, scope: Scope) -> None:
        super().__init__(manager, scope)
        self.loop_steps = 0

    def effect(self, own: Node, local: Locals, shared: Node | None) -> Compiled:
        """A move's effect, joined with its block's, which does not see the loop indices."""
        operands = [(own, local, True)] + ([(shared, {}, True)] if shared else [])
        return self._collecting(lambda: self.conjoin(operands))

    def loop_range(self, low: Node, high: Node, local: Locals, body: Node | None = None) -> range:
        """The values of a loop index, charged against the limit before any work is done."""
        steps = self._range(low, high, local)
        size = max(0, steps.stop - steps.start)
        self.loop_steps += size
        if self.loop_steps + size * self._nested_steps(body, local) > limits.LOOP_STEPS:
            raise low.too_large(f"loops are unrolled more than {limits.LOOP_STEPS:,} times")
        return steps

    def _nested_steps(self, body: Node | None, local: Locals) -> int:
        """How often the loops in a body run, so far as their bounds are plain constants."""
        if body is None:
            return 0
        if body.op != "over" or not all(self._is_global(bound) for bound in body.args[:2]):
            return sum(self._nested_steps(arg, local) for arg in body.args if arg.args)
        steps = self._range(body.args[0], body.args[1], local)
        return (steps.stop - steps.start) * (1 + self._nested_steps(body.args[2], local))

    def _is_global(self, node: Node) -> bool:
        known = self.scope.definitions
        return all(each.op != "name" or each.value in known for each in node.walk())

    def _range(self, low: Node, high: Node, local: Locals) -> range:
        first, last = self.constant_integer(low, local), self.constant_integer(high, local)
        self._check_not_empty(low, high, first, last)
        return range(first, last + 1)

    def _check_not_empty(self, low: Node, high: Node, first: int, last: int) -> None:
        # A range that depends on an index or a parameter may well be empty for some of its values.
        if first > last and self._is_global(low) and self._is_global(high):
            raise low.error(f"the range {first}..{last} is empty")

    def function(self, node: Node, local: Locals) -> Value:
        if node.value == "abs":
            arithmetic = self.arithmetic
            return arithmetic.checked(abs(arithmetic.vector(self.integer(node.args[0], local))))
        return super().function(node, local)

    def _divide(self, node: Node, local: Locals) -> Value:
        left, right = self.integer(node.args[0], local), self.integer(node.args[1], local)
        self.nonzero(right, node)
        return self.arithmetic.divmod(left, right)[node.value == "%"]

    def _member(self, node: Node, local: Locals) -> Value:
        value = self.evaluate(node.args[0], local)
        return self.manager.any(
            [self.compare("==", value, self.evaluate(arg, local), arg) for arg in node.args[1:]]
        )

    def _between(self, node: Node, local: Locals) -> Value:
        value, low, high = [self.integer(arg, local) for arg in node.args]
        if isinstance(low, int) and isinstance(high, int):
            self._check_not_empty(node.args[1], node.args[2], low, high)
        compare = self.arithmetic.compare
        return compare(">=", value, low) & compare("<=", value, high)

    def _over(self, node: Node, local: Locals) -> Value:
        (function, index), (low, high, body) = node.value, node.args
        scopes = ({**local, index: Compiled(i)} for i in self.loop_range(low, high, local, body))
        if function in ("forall", "exists"):
            every = function == "forall"
            result = self.conjoin((body, inner, every) for inner in scopes)
            return result if every else ~result
        if function == "count":
            select = self.arithmetic.select
            return self.arithmetic.add([select(self.condition(body, s), 1, 0) for s in scopes])
        return self.arithmetic.add([self.integer(body, inner) for inner in scopes])

    def _variable(self, node: Node, *, primed: bool) -> Value:
        if self.space and self.space.variables[node.value].shape:
            return Array(self.space.variables[node.value], primed)
        return super()._variable(node, primed=primed)

    def _next(self, node: Node, local: Locals) -> Value:
        target = node.args[0]
        if target.op == "index":
            return self._index(target, local, primed=True)
        if target.op == "name" and target.value in local:
            if isinstance(array := local[target.value].value, Array):
                return Array(array.variable, primed=True)
        elif target.op == "name" and target.value in self.scope.variables:
            return self._variable(target, primed=True)
        raise node.error("only a variable or an element of an array has a next value")

    def _index(self, node: Node, local: Locals, primed: bool = False) -> Value:
        known = len(self._flaws)
        array = self.evaluate(node.args[0], local)
        if not isinstance(array, Array):
            raise node.error(f"only an array has an index, but this is {describe(array)}")
        assert self.space
        primed |= array.primed
        cells = self.space.cells_of[array.variable.name]
        index = self.arithmetic.vector(self.integer(node.args[1], local))
        last = len(cells) - 1
        if index.low < 0 or index.high > last:
            message = f"the index of '{array.variable.name}' is outside 0..{last}"
            self.flaw(~index.between(0, last), message, node.args[1])
        low, high = max(index.low, 0), min(index.high, last)
        if low > high:
            return self.cell_value(cells[0], primed)
        if primed:
            # An undefined index has an arbitrary value, which must not set an element free.
            defined = ~self.manager.any(flaw.where for flaw in self._flaws[known:])
            self._mentions += [
                Mention(cells[at], index.between(at, at) & defined, node)
                for at in range(low, high + 1)
            ]
        values = [self.cell_value(cell, primed) for cell in cells[low : high + 1]]
        return self._multiplex(index.bounded(low, high).bits, values, node)

    def _multiplex(self, bits: list[Function], values: list[Value], node: Node) -> Value:
        for bit in bits:
            pairs = zip(values[::2], values[1::2], strict=False)
            odd_one = values[-1:] if len(values) % 2 else []
            values = [self.select(bit, one, zero, node) for zero, one in pairs] + odd_one
        return values[0]
