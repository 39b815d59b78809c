"""The expressions of the game language: what it has beyond those shared with PRISM."""

from __future__ import annotations

from collections.abc import Sequence

from symsynth.base.limits import deep_recursion
from symsynth.bdd import Function, Manager
from symsynth.expressions.care import Care
from symsynth.expressions.evaluator import ROUNDINGS, Compiled, Locals
from symsynth.expressions.scope import Arity, Scope
from symsynth.expressions.syntax import Node
from symsynth.expressions.values import Exact, Integer, Number, Value, describe
from symsynth.frontends.language.next_values import NextValueEvaluator
from symsynth.frontends.language.tables import show_data
from symsynth.frontends.language.weights import dividing_exactly
from symsynth.plants.terms import TRANSCENDENTAL

FUNCTIONS: dict[str, Arity] = {
    **dict.fromkeys(("min", "max"), (2, None)),
    **dict.fromkeys(("abs", "len", *ROUNDINGS, *TRANSCENDENTAL), (1, 1)),
    **dict.fromkeys(("any", "pi"), (0, 0)),
    "pow": (2, 2),
}


def check_expression(scope: Scope, node: Node, indices: Sequence[str] = ()) -> None:
    """That its names are declared and rightly used. `indices` are those of the loops around it."""
    with deep_recursion():
        scope.check(node, indices)


class _Unnarrowed(Care):
    def __init__(self, manager: Manager, where: Function) -> None:
        super().__init__(manager)
        self._where = where

    def where(self) -> Function:
        self.consulted += 1
        return self._where


class GameEvaluator(NextValueEvaluator):
    """`rounded` collects the divisions that may have left a remainder, and `roundings` the calls
    of `floor`, `ceil` and `round`."""

    def __init__(self, manager: Manager, scope: Scope) -> None:
        super().__init__(manager, scope)
        self.rounded: set[Node] = set()
        self.roundings: dict[Node, None] = {}

    def effect(self, own: Node, local: Locals, shared: Node | None) -> Compiled:
        """A move's effect, joined with its block's, which does not see the loop indices."""
        operands = [(own, local, True)] + ([(shared, {}, True)] if shared else [])
        guard, consulted = self.care, self.care.consulted
        effect = self._collecting(lambda: self.conjoin(operands))
        if consulted == guard.consulted or all(
            m.where == self.manager.true for m in effect.mentions
        ):
            return effect
        # An index sets its element free even where its value does not matter, so it must be right.
        self.care = self.arithmetic.care = _Unnarrowed(self.manager, guard.where())
        try:
            return self._collecting(lambda: self.conjoin(operands))
        finally:
            self.care = self.arithmetic.care = guard

    def loop_range(
        self, low: Node, high: Node, local: Locals, body: Node | None = None
    ) -> Sequence[Value]:
        """The values of a loop index: from `low` to `high`, or the elements that `low` lists."""
        if low.op == "elements":
            values: Sequence[Value] = self._listed(low, local)
            size = len(values)
        else:
            values = steps = self._range(low, high, local)
            size = max(0, steps.stop - steps.start)
        self.charge(size, low, ahead=size * self._nested_steps(body, local))
        return values

    def _listed(self, node: Node, local: Locals) -> list[Value]:
        """In a set, unlike a table, each value counts once."""
        whole = self.flawless(node.args[0], local)
        values = self.elements(self.as_container(whole, node), node)
        shown = [show_data(self.as_data(value, node)) for value in values]
        return list(dict(zip(shown, values, strict=True)).values()) if node.value else values

    def _nested_steps(self, body: Node | None, local: Locals) -> int:
        """How often the loops in a body run, so far as their bounds are plain constants."""
        if body is None:
            return 0
        if (
            body.op != "over"
            or body.args[0].op == "elements"
            or not all(self._is_global(bound) for bound in body.args[:2])
        ):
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

    def _check_not_empty(self, low: Node, high: Node, first: Exact, last: Exact) -> None:
        # A range that depends on an index or a parameter may well be empty for some of its values.
        if first > last and self._is_global(low) and self._is_global(high):
            raise low.error(f"the range {show_data(first)}..{show_data(last)} is empty")

    def as_number(self, value: Value, node: Node) -> Number:
        if describe(value) == "a condition":
            raise node.error(
                "expected a number, but this is a condition\nhint: to count conditions, write "
                "(a ? 1 : 0) + (b ? 1 : 0) or count(i in 0..N-1: a[i]); for 'or', write a | b"
            )
        return super().as_number(value, node)

    def function(self, node: Node, local: Locals) -> Value:
        if node.value != "abs":
            return super().function(node, local)
        arithmetic, number = self.arithmetic, self.number(node.args[0], local)
        if isinstance(number, Integer):
            return arithmetic.checked(abs(arithmetic.vector(number)))
        return arithmetic.extreme("max", number, arithmetic.negate(number))

    def _rounded(self, node: Node, local: Locals) -> Integer:
        """`/` is exact in the argument, for else `ceil(x / 2)` would round down."""
        self.roundings[node] = None
        operand = node.args[0]
        if (operand.op, operand.value) == ("divide", "/"):
            operand = operand.derive("divide", [*map(dividing_exactly, operand.args)], "/")
        else:
            operand = dividing_exactly(operand)
        return super()._rounded(node.derive("call", [operand], node.value), local)

    def _divide(self, node: Node, local: Locals) -> Value:
        left, right = self.number(node.args[0], local), self.number(node.args[1], local)
        if node.value == "/" and not (isinstance(left, Integer) and isinstance(right, Integer)):
            return self._quotient(left, right, node)
        self.nonzero(right, node)
        if not (isinstance(left, Integer) and isinstance(right, Integer)):
            return self.arithmetic.combine(lambda a, b: a % (b or 1), left, right)
        quotient, remainder = self.arithmetic.divmod(left, right)
        if remainder != 0:
            self.rounded.add(node)
        return remainder if node.value == "%" else quotient

    def _whole(self, node: Node, local: Locals) -> Value:
        return self.integer(node.args[0], local)

    def _between(self, node: Node, local: Locals) -> Value:
        value, low, high = [self.number(arg, local) for arg in node.args]
        if isinstance(low, Exact) and isinstance(high, Exact):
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
        return self.arithmetic.add([self.number(body, inner) for inner in scopes])

    def _temporal(self, node: Node, local: Locals) -> Value:
        raise node.error("a temporal operator can stand only in an objective, among conditions")

    _bounded = _temporal
