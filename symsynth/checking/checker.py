"""Evaluates a property at some states: a condition as a set, and a number as bounds at each.

What has no operator in it is left to the evaluator of the model, and so is all that is exact.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache

import numpy as np

from symsynth.base import limits
from symsynth.bdd import Function
from symsynth.checking.listing import Listing
from symsynth.checking.measures import Measurement
from symsynth.checking.numbers import Numbers, applied, compared
from symsynth.expressions.flaws import raise_flaws
from symsynth.expressions.syntax import Node
from symsynth.expressions.values import Integer, Number, TooLargeError, Value
from symsynth.frontends.prism.operators import Filter, Measure, Operator
from symsynth.frontends.prism.paths import is_temporal
from symsynth.frontends.prism.queries import Statement
from symsynth.model.costs import Amount
from symsynth.model.game import GameModel
from symsynth.model.sets import VertexSet
from symsynth.numerics.graphs import Mask

Found = Value | Numbers


class Checker:
    """Each method takes the `states` that are of interest. At others its result may be anything."""

    def __init__(self, game: GameModel, statement: Statement, warn: Callable[[str], None]) -> None:
        self.game, self.arena, self._warn = game, game.arena, warn
        self.language, self._is_compound = statement.language, statement.is_compound
        self._evaluator = self.language.evaluator
        self._open: list[Node] = []
        self._found: dict[tuple[Node, Function], Found] = {}
        self._listings: dict[Function, Listing] = {}
        self._referred = cache(lambda name: statement.others[name]().node)

    def listing(self, states: VertexSet) -> Listing:
        if states.bdd not in self._listings:
            self._listings[states.bdd] = Listing(states)
        return self._listings[states.bdd]

    def plain(self, node: Node) -> Node:
        """A path formula, with a set in the place of each condition that has an operator in it."""
        if not self._is_compound(node):
            return node
        if is_temporal(node):
            return node.derive(node.op, [*map(self.plain, node.args)], node.value)
        holds = self.arena.choices.with_helpers(self.condition(node, self.arena.states).bdd)
        return node.derive("given", value=holds)

    def condition(self, node: Node, states: VertexSet) -> VertexSet:
        found = self.value(node, states)
        if isinstance(found, Numbers):
            raise node.error("expected a condition, but this is a number")
        return states & self.arena.set(self._evaluator.as_condition(found, node))

    def numbers(self, node: Node, states: VertexSet) -> Numbers:
        found = self.value(node, states)
        if isinstance(found, Numbers):
            return found
        number, arithmetic = self._evaluator.as_number(found, node), self._evaluator.arithmetic
        if isinstance(number, Integer):
            return self.listing(states).amounts(Amount(arithmetic.vector(number)))
        amount = Amount.of_cases(self.arena.manager, arithmetic.cases(number))
        return self.listing(states).amounts(amount)

    def value(self, node: Node, states: VertexSet) -> Found:
        if (key := (node, states.bdd)) not in self._found:
            with self._inside(node):
                self._found[key] = self._value(node, states)
        return self._found[key]

    @contextmanager
    def _inside(self, node: Node) -> Iterator[None]:
        if node.op == "name" and node.value in (each.value for each in self._open):
            raise node.error(f"the property {node.value} refers to itself")
        if len(self._open) > limits.NESTING:
            raise node.too_large(f"this property is nested more than {limits.NESTING:,} deep")
        self._open.append(node)
        try:
            yield
        except TooLargeError as error:
            raise node.too_large(str(error)) from None
        finally:
            self._open.pop()

    def _value(self, node: Node, states: VertexSet) -> Found:
        if node.op in ("temporal", "bounded"):
            raise node.error("a path formula has no value; put it in a P operator")
        if not self._is_compound(node):
            return self._exact(node, states)
        if node.op == "name":
            return self.value(self._referred(node.value), states)
        if node.op == "operator":
            asked = self.language.operator(node)
            if isinstance(asked, Filter):
                return self._filter(asked, states)
            if asked.sign:
                return self.bounded(asked, states)[0].bdd
            return self._measurement(asked).numbers(self.listing(states))
        if node.op == "ite":
            return self._choice(node, states)
        found = {arg: self.value(arg, states) for arg in node.args if self._is_compound(arg)}
        if not any(isinstance(each, Numbers) for each in found.values()):
            args = [a.derive("given", value=found[a]) if a in found else a for a in node.args]
            return self._exact(node.derive(node.op, args, node.value), states)
        return self._inexact(node, states)

    def _exact(self, node: Node, states: VertexSet) -> Value:
        evaluator = self._evaluator
        with evaluator.reading(self.arena), evaluator.care.within(states.bdd):
            evaluator.scope.check(node)
            value, flaws, _ = evaluator.current(node)
        raise_flaws(flaws, states.bdd, self.arena.notation)
        return value

    def _measurement(self, asked: Operator) -> Measurement:
        return Measurement(self.game, self.language, asked, self.plain)

    def bounded(self, asked: Operator, states: VertexSet) -> tuple[VertexSet, Numbers | None]:
        """Where an operator meets its bound, and its values if that took any."""
        bound, measurement = self.language.bound(asked), self._measurement(asked)
        assert asked.sign and bound is not None
        if (region := measurement.by_regions(asked.sign, bound)) is not None:
            return region & states, None
        listing = self.listing(states)
        numbers, limit = measurement.numbers(listing), listing.constant(bound)
        holds, undecided = compared(asked.sign, numbers, limit)
        if asked.measure == Measure.PROBABILITY and undecided.any():
            with suppress(ArithmeticError):
                exact = measurement.probabilities(listing, exact=True)
                holds, undecided = compared(asked.sign, exact, listing.constant(bound, exact=True))
        self._warn_of_ties(undecided, numbers, limit, states)
        return listing.subset(holds), numbers

    def states_of(self, asked: Filter) -> VertexSet:
        among = self.arena.states
        if asked.states and not (among := self.condition(asked.states, among)):
            raise asked.states.error("no state satisfies this filter")
        return among

    def _filter(self, asked: Filter, states: VertexSet) -> Found:
        (at, operation, subject, _), among = asked, self.states_of(asked)
        if operation in ("print", "printall", "store"):
            return self.value(subject, states)
        if operation == "range":
            raise at.error("a range is two numbers, and so can only be a whole property")
        if operation in ("first", "state"):
            if operation == "state" and (count := among.count()) > 1:
                raise at.error(f"this filter needs exactly one state, but {count:,} satisfy it")
            among = _first(among)
            if not is_number(self.value(subject, among)):
                operation = "forall"
        if operation in ("forall", "exists", "count"):
            holds = self.condition(subject, among)
            truth = holds == among if operation == "forall" else bool(holds)
            return holds.count() if operation == "count" else self.arena.manager.constant(truth)
        numbers = self.numbers(subject, among)
        if operation.endswith(("min", "max")):
            best = numbers.extreme(operation[-3:])
            if operation.startswith("arg"):
                holds_at, _ = compared("==", numbers, self.listing(among).spread(best))
                return self.listing(among).subset(holds_at).bdd
            numbers = best
        elif operation in ("sum", "avg"):
            parts = Numbers.of([among.count() if operation == "avg" else 1])
            numbers = applied("divide", [numbers.total(), parts])
        return self._defined(self.listing(states).spread(numbers), at, states)

    def _choice(self, node: Node, states: VertexSet) -> Found:
        """Each branch need be defined only where it is taken."""
        holds = self.condition(node.args[0], states)
        branches = [*zip(node.args[1:], (holds, states - holds), strict=True)]
        branches = [(branch, where) for branch, where in branches if where]
        first, *others = (self.value(branch, where) for branch, where in branches)
        if not others:
            return first
        if not isinstance(first, Numbers) and not isinstance(others[0], Numbers):
            return self._evaluator.select(holds.bdd, first, others[0], node.args[2])
        result = self.listing(states).constant(0)
        for branch, where in branches:
            self.listing(states).put(result, where, self.numbers(branch, where))
        return result

    def _inexact(self, node: Node, states: VertexSet) -> Found:
        """An operation with an operand of which only bounds are known."""
        if node.op in ("not", "and", "or", "implies", "iff"):
            for arg in node.args:
                self.condition(arg, states)
        zeros = [arg.derive("literal", value=0) for arg in node.args]
        self._evaluator.scope.check(node.derive(node.op, zeros, node.value))
        operands = [self.numbers(arg, states) for arg in node.args]
        if node.op == "compare":
            holds, undecided = compared(node.value, *operands)
            self._warn_of_ties(undecided, operands[0], operands[1], states)
            return self.listing(states).subset(holds).bdd
        result = applied(node.value if node.op in ("call", "caret") else node.op, operands)
        return self._defined(result, node, states)

    def _defined(self, numbers: Numbers, node: Node, states: VertexSet) -> Numbers:
        if (undefined := np.isnan(numbers.lower) | np.isnan(numbers.upper)).any():
            at = self.arena.show(self.listing(states).subset(undefined).pick())
            raise node.error(f"this is undefined, for all that its operands' bounds say\nat {at}")
        return numbers

    def _warn_of_ties(self, tied: Mask, left: Numbers, right: Numbers, states: VertexSet) -> None:
        if count := int(tied.sum()):
            first = int(tied.argmax())
            state = self.listing(states).subset(np.arange(len(tied)) == first).pick()
            low, high = left.estimate(first)
            more = f" and {count - 1:,} more" * (count > 1)
            self._warn(
                f"a value lies between {low!r} and {high!r}, and is counted as equal to "
                f"{right.estimate(first).value!r}, at {self.arena.show(state)}{more}"
            )


def is_number(found: Found) -> bool:
    return isinstance(found, Numbers | Number)


def _first(states: VertexSet) -> VertexSet:
    """In PRISM's order, in which the variable that is declared first weighs the most."""
    space, where = states.arena.space, states.bdd
    for cell in space.cells:
        _, where = next(space.vector(cell).cases(where))
    return states.arena.set(where)
