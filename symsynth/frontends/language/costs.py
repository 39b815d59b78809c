"""Compiles the `cost` blocks of a spec, each when it is first asked for."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property, partial

from symsynth.base.limits import deep_recursion
from symsynth.bdd import Function
from symsynth.errors import did_you_mean
from symsynth.expressions.charges import charged
from symsynth.expressions.evaluator import Locals
from symsynth.expressions.syntax import Node
from symsynth.frontends.language.containers import indexed
from symsynth.frontends.language.expressions import GameEvaluator
from symsynth.frontends.language.loops import as_index, as_written, unrolled
from symsynth.frontends.language.parser import Charge, CostBlock, Declaration
from symsynth.frontends.language.weights import Weighted, dividing_exactly
from symsynth.model.arena import Arena
from symsynth.model.costs import Cost, Exact, Term
from symsynth.model.relations import Part, unite


def costs_of(
    spec: Sequence[Declaration], evaluator: GameEvaluator, arena: Arena, outcomes: list[Weighted]
) -> dict[str, Cost]:
    compiler, costs = _CostCompiler(evaluator, arena, outcomes), {}
    for block in (each for each in spec if isinstance(each, CostBlock)):
        if block.name.value in costs:
            raise block.name.error(f"there is already a cost '{block.name.value}'")
        costs[block.name.value] = Cost(partial(compiler.terms, block))
    return costs


class _CostCompiler:
    def __init__(self, evaluator: GameEvaluator, arena: Arena, outcomes: list[Weighted]) -> None:
        self.evaluator, self.arena, self.manager = evaluator, arena, arena.manager
        self.outcomes = outcomes

    def terms(self, block: CostBlock) -> list[Term]:
        evaluator = self.evaluator
        evaluator.loop_steps = evaluator.expansions = 0
        with deep_recursion():
            for item, indices in as_written(block.lines):
                for node in [item] if isinstance(item, Node) else self._expressions(item, indices):
                    evaluator.scope.check(node, indices)
            lines = unrolled(evaluator, block.lines, {})
            return [term for line, local, _ in lines for term in self._line(line, local)]

    def _expressions(self, line: Charge, indices: Sequence[str]) -> list[Node]:
        if self._name(line, indices) is None:
            return [line.subject, line.amount]
        return [*_indices(line.subject), *filter(None, [line.when]), line.amount]

    def _name(self, line: Charge, indices: Sequence[str]) -> str | None:
        """That of the move or outcome, if the line is about one. It wins over a variable's."""
        root, scope = indexed(line.subject), self.evaluator.scope
        # A move may be called `skip`, which an expression takes for true.
        word = re.compile(r"\w*").match(root.source.text, root.offset)
        name: str = root.value if root.op == "name" else word[0] if word else ""
        if root.op in ("name", "literal") and name in self._parts and name not in indices:
            return name
        declared = (indices, scope.variables, scope.definitions, scope.symbols)
        if root.op == "name" and (line.when or not any(name in each for each in declared)):
            hint = did_you_mean(name, [*self._parts, *scope.variables, *scope.definitions])
            raise root.error(f"the game has no move or outcome '{name}'{hint}")
        if line.when:
            raise line.subject.error("only a move's name stands before 'when'; join these with '&'")
        return None

    def _line(self, line: Charge, local: Locals) -> Iterator[Term]:
        evaluator, arena, manager = self.evaluator, self.arena, self.manager
        charge = partial(self._charged, dividing_exactly(line.amount), local)
        name = self._name(line, list(local))
        if name is None:
            yield from charge(manager.true, line.subject)
            return
        for index in _indices(line.subject):
            name += as_index(evaluator.as_data(evaluator.flawless(index, local), index))
        if name not in self._parts:
            hint = did_you_mean(name, self._parts)
            raise line.subject.error(f"the game has no move or outcome '{name}'{hint}")
        # The helpers of a choice say which move it is. Any other edge may have several.
        parts = [part for _, part in self._parts[name]]
        helpers = self._helpers(parts)
        if helpers != manager.false:
            yield from charge(helpers, line.when)
        edges = unite(arena.space, parts).edges & arena.space.to_next(arena.choices.none) & ~helpers
        if edges != manager.false:
            names = frozenset(own for own, _ in self._parts[name])
            yield from (term._replace(names=names) for term in charge(edges, line.when))

    def _charged(
        self, amount: Node, local: Locals, steps: Function, condition: Node | None
    ) -> Iterator[Term]:
        evaluator, arena = self.evaluator, self.arena
        for factor, summand in self._summands(amount, local):
            with evaluator.along(lambda: self._steps, summand):
                terms = list(charged(evaluator, arena, steps, condition, summand, local))
            for term in terms:
                yield term._replace(amount=term.amount.times(factor), place=amount.place)

    def _summands(self, node: Node, local: Locals) -> list[tuple[Exact, Node]]:
        """Each with its constant factor. Apart, integers stay integers, which are far quicker."""
        if any(variable.grid for variable in self.arena.space.variables.values()):
            return [(1, node)]
        if node.op == "add":
            return [each for arg in node.args for each in self._summands(arg, local)]
        factors: list[tuple[Exact, Node]] = [(-1, node.args[0])] if node.op == "minus" else []
        if node.op in ("multiply", "divide") and node.value != "%":
            left, right = node.args
            if constant := self._constant(right, local):
                factors = [(1 / Fraction(constant) if node.op == "divide" else constant, left)]
            elif node.op == "multiply" and (constant := self._constant(left, local)):
                factors = [(constant, right)]
        inner = [(a * b, each) for a, rest in factors for b, each in self._summands(rest, local)]
        return inner or [(1, node)]

    def _constant(self, node: Node, local: Locals) -> Exact | None:
        if self.evaluator.scope.used_by(node) & self.evaluator.scope.variables:
            return None
        value, flaws, _ = self.evaluator.compile(node, local)
        return value if isinstance(value, int | Fraction) and not flaws else None

    @cached_property
    def _steps(self) -> Function:
        """From a state to the next, by whatever choice."""
        arena = self.arena
        return arena.manager.exists(arena.choices.bits, arena.edges.entering(arena.states).bdd)

    def _helpers(self, parts: Sequence[Part]) -> Function:
        """The values of the hidden variables between the start of such a move and its end."""
        arena, manager = self.arena, self.manager
        states, found = arena.set(arena.choices.none), arena.nothing
        entered = arena.set(manager.any(part.post(manager.true) for part in parts))
        own_bits = [bit for bit in arena.space.bits if bit not in arena.choices.bits]
        while entered := entered - states - found:
            found |= arena.set(manager.exists(own_bits, entered.bdd))
            entered = arena.after(entered)
        return found.bdd

    @cached_property
    def _parts(self) -> dict[str, list[tuple[str, Part]]]:
        """The edges of moves and outcomes with their names. `go` also finds `go[1][2]`."""
        notation = self.arena.notation
        named = [(move.name, move.part) for move in (*notation.moves, *notation.replies)]
        named += ((each.name, part) for each in self.outcomes for part in each.parts)
        found: dict[str, list[tuple[str, Part]]] = {}
        for name, part in named:
            for end in re.finditer(r"\[|$", name):
                found.setdefault(name[: end.start()], []).append((name, part))
        return found


def _indices(subject: Node) -> list[Node]:
    return [*_indices(subject.args[0]), subject.args[1]] if subject.op == "index" else []
