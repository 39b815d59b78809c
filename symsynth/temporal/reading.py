"""From the syntax of a temporal formula to an objective."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import Protocol, cast

from symsynth.base.limits import deep_recursion
from symsynth.expressions.evaluator import Compiled, Evaluator, Locals
from symsynth.expressions.flaws import raise_edge_flaws, raise_flaws
from symsynth.expressions.syntax import Node
from symsynth.expressions.values import Symbols, Value
from symsynth.model.arena import Arena
from symsynth.model.formulas import Formula, Window
from symsynth.model.objectives import Objective
from symsynth.temporal.objectives import objective_for
from symsynth.temporal.spelling import spelled
from symsynth.temporal.steps import step_formula

_PRIMES = ("next", "later")


class _Looping(Protocol):
    """The evaluator of a language that has quantifiers."""

    def loop_range(self, low: Node, high: Node, local: Locals, body: Node) -> Sequence[Value]: ...


def objective_of(
    evaluator: Evaluator,
    arena: Arena,
    node: Node,
    name: str,
    text: str,
    local: Locals | None = None,
    negated: bool = False,
) -> Objective:
    with deep_recursion(), evaluator.care.within(arena.vertex_bdd):
        evaluator.scope.check(node, local or ())
        formula = _Reader(evaluator, arena, node).formula(node, local or {})
    return objective_for(arena, _not(formula) if negated else formula, name, text, node.place)


class _Reader:
    """A condition is as large as it can be: any part with no temporal operator in it."""

    def __init__(self, evaluator: Evaluator, arena: Arena, root: Node) -> None:
        self._evaluator, self._arena = evaluator, arena
        self._temporal: set[Node] = set()
        for node in reversed(list(root.walk())):
            if self._looks_ahead(node) or self._temporal.intersection(node.args):
                self._temporal.add(node)

    def _looks_ahead(self, node: Node) -> bool:
        return node.op == "temporal"

    def formula(self, node: Node, local: Locals) -> Formula:
        if node not in self._temporal:
            return self._atom(node, local)
        match node.op:
            case "temporal":
                return Formula(node.value, self._each(node.args, local))
            case "bounded":
                window = self._window(node, local)
                return self.formula(node.args[0], local)._replace(window=window)
            case "not":
                return _not(self.formula(node.args[0], local))
            case "and" | "or":
                return self._connective(node, local)
            case "implies":
                return self._choice(*node.args, node.derive("literal", value=True), local=local)
            case "ite":
                return self._choice(*node.args, local=local)
            case "iff":
                return reduce(lambda a, b: _ite(a, b, _not(b)), self._each(node.args, local))
            case "over" if node.value[0] in ("forall", "exists"):
                return self._quantified(node, local)
        return self._computed(node, local)

    def _computed(self, node: Node, local: Locals) -> Formula:
        raise node.error(
            "a temporal formula has no value to compute with; "
            "join formulas with !, &, |, => and <=>"
        )

    def _each(self, nodes: Sequence[Node], local: Locals) -> tuple[Formula, ...]:
        return tuple(self.formula(node, local) for node in nodes)

    def _atom(self, node: Node, local: Locals) -> Formula:
        evaluator, arena = self._evaluator, self._arena
        value, flaws, mentions = evaluator.compile(node, local)
        if mentions:
            evaluator.truth(value, node)
            if flaws:
                raise_edge_flaws(flaws, arena, arena.edges_from(arena.states))
            return _StepReader(evaluator, arena, node).formula(node, local)
        raise_flaws(flaws, arena.vertex_bdd, arena.notation)
        return self._judged(value, node, local)

    def _judged(self, value: Value, node: Node, local: Locals) -> Formula:
        surely, possibly = self._evaluator.truth(value, node)
        doubt = None if surely == possibly else possibly & ~surely
        return Formula("atom", holds=surely, text=self._spelled(node, local), doubt=doubt)

    def _spelled(self, node: Node, local: Locals) -> str:
        indices = {name: _shown(each.value) or name for name, each in local.items()}
        return spelled(node, indices, self._arena.notation.syntax).words

    def _is(self, formula: Formula, value: bool) -> bool:
        return formula.holds is not None and formula.where(value) == self._arena.manager.true

    def _connective(self, node: Node, local: Locals) -> Formula:
        """The operands of an atom guard each other, and a constant guards the formulas too."""
        plain = [arg for arg in node.args if arg not in self._temporal]
        atoms = [self._atom(node.derive(node.op, plain), local)] if plain else []
        if atoms and self._is(atoms[0], node.op == "or"):
            return atoms[0]
        others = self._each([arg for arg in node.args if arg in self._temporal], local)
        return Formula(node.op, (*atoms, *others))

    def _choice(self, *nodes: Node, local: Locals) -> Formula:
        condition = self.formula(nodes[0], local)
        if self._is(condition, True) or self._is(condition, False):
            return self.formula(nodes[1 if self._is(condition, True) else 2], local)
        then, otherwise = self._each(nodes[1:], local)
        if self._is(otherwise, True):
            return Formula("or", (_not(condition), then))
        return _ite(condition, then, otherwise)

    def _quantified(self, node: Node, local: Locals) -> Formula:
        (function, index), (low, high, body) = node.value, node.args
        steps = cast(_Looping, self._evaluator).loop_range(low, high, local, body)
        cases = tuple(self.formula(body, {**local, index: Compiled(step)}) for step in steps)
        return Formula("and" if function == "forall" else "or", cases)

    def _window(self, node: Node, local: Locals) -> Window:
        if node.args[0].value == "X":
            raise node.error("X takes no bound; for 'after exactly k ticks' write F=k")
        bounds = [self._evaluator.constant_integer(bound, local) for bound in node.args[1:]]
        for bound, place in zip(bounds, node.args[1:], strict=True):
            if bound < 0:
                raise place.error(f"a bound must not be negative, but this is {bound}")
        first, last = bounds[0], bounds[-1]
        low = {"<=": 0, "<": 0, ">": first + 1}.get(node.value, first)
        high = {">=": None, ">": None, "<": last - 1}.get(node.value, last)
        if high is not None and high < low:
            raise node.args[1].error("no number of ticks meets this bound")
        return Window(low, high)


class _StepReader(_Reader):
    """Takes a condition with next values apart at its connectives, also those in definitions.

    The parts can then have a small monitor each. The whole has been checked for flaws.
    """

    def _looks_ahead(self, node: Node) -> bool:
        if node.op in ("name", "call"):
            definitions = self._evaluator.scope.definitions
            used = self._evaluator.scope.used_by(node) & definitions.keys()
            return any(
                each.op in _PRIMES for name in used for each in definitions[name].body.walk()
            )
        return node.op in _PRIMES

    def _atom(self, node: Node, local: Locals) -> Formula:
        return self._judged(self._evaluator.compile(node, local).value, node, local)

    def _computed(self, node: Node, local: Locals) -> Formula:
        evaluator = self._evaluator
        is_named = node.op in ("name", "call") and node.value not in local
        definition = evaluator.scope.definitions.get(node.value) if is_named else None
        if definition and not self._temporal.intersection(node.args):
            arguments = (evaluator.compile(arg, local) for arg in node.args)
            inner = dict(zip(definition.parameters, arguments, strict=True))
            return _StepReader(evaluator, self._arena, definition.body).formula(
                definition.body, inner
            )
        relation = evaluator.as_condition(evaluator.compile(node, local).value, node)
        return step_formula(self._arena, relation, self._spelled(node, local), node)


def _not(formula: Formula) -> Formula:
    return formula.args[0] if formula.op == "not" else Formula("not", (formula,))


def _ite(condition: Formula, then: Formula, otherwise: Formula) -> Formula:
    cases = (_not(condition), then), (condition, otherwise)
    return Formula("and", tuple(Formula("or", case) for case in cases))


def _shown(index: Value) -> str | None:
    if isinstance(index, Symbols):
        return next(iter(index.cases))
    return str(index) if isinstance(index, int) else None
