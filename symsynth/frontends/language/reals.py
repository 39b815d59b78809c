"""Evaluates expressions over reals: to terms first, and to cells only where a BDD is needed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import cast

from symsynth.bdd import Function, Manager
from symsynth.expressions.evaluator import ROUNDINGS, Compiled, Locals
from symsynth.expressions.scope import Scope
from symsynth.expressions.syntax import Node
from symsynth.expressions.values import Compound, Exact, Number, Value, describe, fingerprint
from symsynth.frontends.language.containers import Array, Container, Tuple
from symsynth.frontends.language.expressions import GameEvaluator
from symsynth.frontends.language.next_values import Free
from symsynth.frontends.language.weights import dividing_exactly
from symsynth.model.variables import Cell
from symsynth.plants.dynamics import Cases, Noise
from symsynth.plants.grids import PI, Grid
from symsynth.plants.terms import TRANSCENDENTAL, Term, apply, comparison, constant, leaf

EQUATION_FORM = "a real's next value is given by an equation of its own, as in x' = x + 0.1 * v"

_COMPARISONS = ("compare", "between", "member", "among")
_LIFTED = frozenset(["minus", "add", "multiply", "divide", "not", "iff", *_COMPARISONS])


@dataclass(frozen=True)
class Real(Compound):
    """A number or a condition that depends on reals, or that no fraction can hold."""

    term: Term
    is_condition: bool = False

    @property
    def description(self) -> str:  # type: ignore[override]
        return "a condition on reals" if self.is_condition else "a real number"

    def __invert__(self) -> Real:
        return Real(apply("not", self.term), is_condition=True)


class TermEvaluator(GameEvaluator):
    """`reals` names the real variables, and the `disturbances` and `noises`.

    `exact` collects the expressions in which a rounded `/` is worth a warning.
    """

    def __init__(self, manager: Manager, scope: Scope, reals: Iterable[str] = ()) -> None:
        super().__init__(manager, scope)
        self.reals = frozenset(reals)
        self.disturbances: dict[str, Grid] = {}
        self.noises: dict[str, Noise] = {}
        self.exact: dict[Node, None] = {}
        self._givens: list[Value] = []
        self._numbers: dict[tuple[object, ...], int] = {}
        self._ready: dict[Node, Value] = {}
        self._held: list[Term] = []

    def term(self, value: Value, node: Node, *, condition: bool = False) -> Term:
        """Of a number, or of a condition. One over discrete variables alone becomes a given."""
        if isinstance(value, Real) and value.is_condition == condition:
            return value.term
        value = self.as_condition(value, node) if condition else self.as_number(value, node)
        if isinstance(known := self.known(value), Exact):
            return constant(known)
        number = self._numbers.setdefault(fingerprint(value), len(self._givens))
        self._givens[number:] = self._givens[number:] or [value]
        return leaf("given", number)

    def given(self, number: int) -> Value:
        return self._givens[number]

    def cases(self, number: int) -> Cases:
        """Of a given."""
        if isinstance(value := self._givens[number], Number):
            return self.arithmetic.cases(value)
        return {0: ~cast(Function, value), 1: cast(Function, value)}

    def cell_value(self, cell: Cell, primed: bool) -> Value:
        if cell.variable.grid:
            return Real(leaf("input", cell.name + "'" * primed))
        return super().cell_value(cell, primed)

    def _variable(self, node: Node, *, primed: bool) -> Value:
        if node.value not in self.disturbances and node.value not in self.noises:
            return super()._variable(node, primed=primed)
        if primed or self._in_prime:
            raise node.error(f"'{node.value}' is drawn anew at each step, and has no next value")
        return Real(leaf("input", node.value))

    def evaluate(self, node: Node, local: Locals) -> Value:
        if not self.reals:
            return super().evaluate(node, local)
        if node in self._ready:
            return self._ready.pop(node)
        if node.op not in _LIFTED:
            return super().evaluate(node, local)
        known = len(self._flaws)
        values = [self.evaluate(arg, local) for arg in node.args]
        if not any(map(self._is_real, values)):
            with self._evaluated(node.args, values):
                return super().evaluate(node, local)
        is_exact = node.op in _COMPARISONS or (node.op, node.value) == ("divide", "%")
        if is_exact and not any(map(self._is_condition, values)):
            self.exact |= dict.fromkeys(node.args)
            if divisions := {each for each in node.walk() if each.op == "divide"}:
                del self._flaws[known:]
                self.rounded -= divisions
                values = [self.evaluate(dividing_exactly(arg), local) for arg in node.args]
        return self._lifted(node, values)

    @contextmanager
    def _evaluated(self, nodes: Sequence[Node], values: Sequence[Value]) -> Iterator[None]:
        """Only their values show whether operands are real. This saves finding them again."""
        self._ready = dict(zip(nodes, values, strict=True))
        try:
            yield
        finally:
            self._ready = {}

    def _is_real(self, value: Value) -> bool:
        if isinstance(value, Tuple):
            return any(map(self._is_real, value.items))
        return isinstance(value, Real) or (isinstance(value, Array) and value.name in self.reals)

    def _is_condition(self, value: Value) -> bool:
        return describe(value).startswith("a condition")

    def _terms(self, values: Sequence[Value], node: Node, *, condition: bool = False) -> list[Term]:
        pairs = zip(values, node.args, strict=True)
        return [self.term(value, arg, condition=condition) for value, arg in pairs]

    def _lifted(self, node: Node, values: Sequence[Value]) -> Value:
        first, *others = values
        match node.op:
            case "not":
                return ~Real(self.term(first, node.args[0], condition=True))
            case "iff":
                return Real(reduce(_iff, self._terms(values, node, condition=True)), True)
            case "compare":
                return Real(self._compared(node.value, first, others[0], node), True)
            case "between":
                ends = zip((">=", "<="), others, strict=True)
                return Real(
                    apply("and", *(self._compared(s, first, e, node) for s, e in ends)), True
                )
            case "member" | "among":
                if node.op == "among":
                    others = self.elements(self.as_container(others[0], node.args[1]), node)
                return ~Real(apply("and", *(self._compared("!=", first, e, node) for e in others)))
            case "minus":
                return Real(apply("negate", *self._terms(values, node)))
        return Real(_chained("modulo" if node.value == "%" else node.op, self._terms(values, node)))

    def _compared(self, sign: str, left: Value, right: Value, node: Node) -> Term:
        if not self._is_real(left) and not self._is_real(right):
            return self.term(self.compare(sign, left, right, node), node, condition=True)
        if isinstance(left, Free) or isinstance(right, Free):
            raise node.error(f"{EQUATION_FORM}\nhint: a disturbance can stand for any value")
        if isinstance(left, Container) or isinstance(right, Container):
            pairs = self._paired(left, right, node)
            equal = apply("and", *(self._compared("==", *pair, node) for pair in pairs))
        elif self._is_condition(left) and self._is_condition(right):
            equal = _iff(*(self.term(side, node, condition=True) for side in (left, right)))
        elif self._sets_discrete(left, right, node) or self._sets_discrete(right, left, node):
            # A discrete next value has to be settled by the cell.
            left, right = self.as_number(left, node), self.as_number(right, node)
            return self._compared(sign, left, right, node)
        else:
            return comparison(sign, self.term(left, node), self.term(right, node))
        if sign not in ("==", "!="):
            raise node.error(f"'{sign}' compares numbers, but this is {describe(left)}")
        return equal if sign == "==" else apply("not", equal)

    def _sets_discrete(self, target: Value, value: Value, node: Node) -> bool:
        is_current = isinstance(value, Real) and not any("'" in name for name in value.term.inputs)
        return is_current and not isinstance(target, Compound) and any(self._are_next(target, node))

    def conjoin(self, operands: Iterable[tuple[Node, Locals, bool]]) -> Function:
        """With operands over reals the result is a `Real`, which can be negated like a BDD."""
        if not self.reals:
            return super().conjoin(operands)
        outer, self._held, operands = self._held, [], list(operands)
        try:
            discrete, held = super().conjoin(operands), self._held
        finally:
            self._held = outer
        if not held:
            return discrete
        whole = apply("and", self.term(discrete, operands[0][0], condition=True), *held)
        return cast(Function, Real(whole, is_condition=True))

    def operand(self, node: Node, local: Locals, positive: bool) -> Function:
        value = self.evaluate(node, local)
        if isinstance(value, Real) and value.is_condition:
            self._held.append((value if positive else ~value).term)
            return self.manager.true
        return self.as_condition(value, node) if positive else ~self.as_condition(value, node)

    def _ite(self, node: Node, local: Locals) -> Value:
        condition = self.evaluate(node.args[0], local) if self.reals else None
        if condition is None:
            return super()._ite(node, local)
        if not isinstance(condition, Real):
            with self._evaluated(node.args[:1], [condition]):
                return super()._ite(node, local)
        then, otherwise = (self.evaluate(branch, local) for branch in node.args[1:])
        return self._chosen(condition, then, otherwise, node.args[2])

    def select(self, condition: Function, then: Value, otherwise: Value, node: Node) -> Value:
        if isinstance(then, Real) or isinstance(otherwise, Real):
            return self._chosen(condition, then, otherwise, node)
        return super().select(condition, then, otherwise, node)

    def _chosen(self, condition: Value, then: Value, otherwise: Value, node: Node) -> Value:
        if isinstance(then, Tuple):
            pairs = self._paired(then, otherwise, node)
            return Tuple([self._chosen(condition, *pair, node) for pair in pairs])
        is_condition = self._is_condition(then)
        if not is_condition and not isinstance(then, Number | Real):
            return super().select(self.as_condition(condition, node), then, otherwise, node)
        if is_condition and isinstance(otherwise, Number):
            raise node.error(
                "expected a condition, but this is a number\n"
                "hint: put a conditional value in parentheses, as in x' = (c ? a : b)"
            )
        test = self.term(condition, node, condition=True)
        sides = [self.term(side, node, condition=is_condition) for side in (then, otherwise)]
        return Real(
            _either(test, *sides) if is_condition else apply("select", test, *sides), is_condition
        )

    def _over(self, node: Node, local: Locals) -> Value:
        (function, index), (low, high, body) = node.value, node.args
        if function != "sum" or not self.reals:
            return super()._over(node, local)
        steps = self.loop_range(low, high, local, body)
        values = [self.evaluate(body, {**local, index: Compiled(step)}) for step in steps]
        if any(isinstance(value, Real) for value in values):
            return Real(_chained("add", [self.term(value, body) for value in values]))
        return self.arithmetic.add([self.as_number(value, body) for value in values])

    def _expand(self, node: Node, local: Locals) -> Value:
        value = super()._expand(node, local)
        if isinstance(value, Real) and value.term.inputs:
            # The arguments of `drive(n / 2)` stand outside the equation that they end up in.
            self.exact[node] = None
        return value

    def function(self, node: Node, local: Locals) -> Value:
        name = node.value
        if name == "pi":
            return PI
        if name in TRANSCENDENTAL:
            values = [self.evaluate(dividing_exactly(arg), local) for arg in node.args]
            self.exact[node] = None
            real = Real(apply(name, *self._terms(values, node)))
            return real if self.reals and real.term.op != "constant" else self.as_number(real, node)
        if not self.reals or name in ("len", "any") or not self._may_be_real(node, local):
            return super().function(node, local)
        args = [*map(dividing_exactly, node.args)] if name in ROUNDINGS else node.args
        values = [self.evaluate(arg, local) for arg in args]
        if not any(isinstance(value, Real) for value in values):
            return super().function(node, local)
        terms = self._terms(values, node)
        if name == "ceil":
            return Real(apply("negate", apply("floor", apply("negate", *terms))))
        if name == "round":
            return Real(apply("floor", apply("add", *terms, constant(Fraction(1, 2)))))
        return Real(_chained(name, terms) if terms[1:] else apply(name, *terms))

    def _may_be_real(self, node: Node, local: Locals) -> bool:
        names = self.scope.used_by(node)
        return not names.isdisjoint([*self.reals, *TRANSCENDENTAL]) or any(
            self._is_real(local[name].value) for name in names & local.keys()
        )


def _chained(op: str, terms: Sequence[Term]) -> Term:
    """From the left, as a program would round."""
    return reduce(lambda left, right: apply(op, left, right), terms)


def _either(condition: Term, then: Term, otherwise: Term) -> Term:
    """(¬c | a) & (c | b), which holds where c is in doubt if both sides do."""
    cases = (condition, then), (apply("not", condition), otherwise)
    return apply("and", *(apply("not", apply("and", c, apply("not", side))) for c, side in cases))


def _iff(left: Term, right: Term) -> Term:
    return _either(left, right, apply("not", right))
