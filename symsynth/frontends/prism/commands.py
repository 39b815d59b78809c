"""Compiles PRISM commands, and composes those that synchronise, without listing combinations."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from symsynth.bdd import Function
from symsynth.expressions.evaluator import Flaw
from symsynth.expressions.values import Exact, Integer, Number, TooLargeError
from symsynth.frontends.prism.expressions import PrismEvaluator
from symsynth.frontends.prism.parser import Assignment, Command, Outcome
from symsynth.model.chance import SUM_TOLERANCE
from symsynth.model.relations import Part, unite
from symsynth.model.space import Space

# A sum that is nearer to 1 than this is not worth a warning.
_NEGLIGIBLE = Fraction(1, 10**9)


class Update(NamedTuple):
    """The edges of one outcome of a command, and each value of its probability with its states."""

    part: Part
    probabilities: Mapping[Exact, Function]


class CompiledCommand(NamedTuple):
    """`pick` tells it apart from the commands of its module and action that overlap with it."""

    module: str
    command: Command
    guard: Function
    pick: int
    updates: list[Update]
    flaws: list[Flaw]


class CommandCompiler:
    """`flaws` collects those of guards, which matter at every state. Guards end at `known`."""

    def __init__(self, evaluator: PrismEvaluator, space: Space, known: Function) -> None:
        self.known = known
        self.evaluator = evaluator
        self.space = space
        self.manager = space.manager
        self.flaws: list[Flaw] = []

    def alternatives(
        self, module: str, commands: Sequence[Command], distinguish: bool
    ) -> list[CompiledCommand]:
        """Commands whose guards exclude each other share a pick, which keeps picks few."""
        false, compiled = self.manager.false, []
        taken: list[Function] = []
        for command in commands:
            value, flaws, _ = self.evaluator.current(command.guard)
            guard = self.evaluator.as_condition(value, command.guard) & self.known
            self.flaws += flaws
            fits = (n for n, used in enumerate(taken) if not distinguish or used & guard == false)
            pick = next(fits, len(taken))
            taken[pick : pick + 1] = [guard | taken[pick] if pick < len(taken) else guard]
            with self.evaluator.care.within(guard):
                outcomes = self._outcomes(command)
            compiled.append(CompiledCommand(module, command, guard, pick, *outcomes))
        return compiled

    def _outcomes(self, command: Command) -> tuple[list[Update], list[Flaw]]:
        arithmetic, updates = self.evaluator.arithmetic, []
        probabilities: list[Number] = []
        flaws: list[Flaw] = []
        for outcome in command.outcomes:
            probability, possible = self._probability(outcome, flaws)
            relation, changed = possible, list[str]()
            with self.evaluator.care.within(possible):
                for assignment in outcome.assignments:
                    relation &= self._assignment(assignment, possible, flaws)
                    changed += self.space.cells_of[assignment.name.value][0].bits
            # An integer that is a probability above zero is 1.
            cases: Mapping[Exact, Function] = {1: possible}
            if not isinstance(probability, Integer):
                cases = arithmetic.cases(probability)
            updates.append(Update(Part(self.space, relation, changed), cases))
            probabilities.append(probability)
        return updates, [*flaws, *self._wrong_sums(command, probabilities)]

    def _probability(self, outcome: Outcome, flaws: list[Flaw]) -> tuple[Number, Function]:
        """With where it is above zero."""
        evaluator, node = self.evaluator, outcome.probability
        if node is None:
            return 1, self.manager.true
        value, own, _ = evaluator.current(node)
        probability = evaluator.as_number(value, node)
        negative = evaluator.arithmetic.compare("<", probability, 0)
        flaws += [*own, Flaw(negative, "this probability is negative", node)]
        possible = evaluator.arithmetic.compare(">", probability, 0)
        if possible != self.manager.true and not isinstance(probability, Integer):
            above_zero = node.derive("compare", [node, node.derive("literal", value=0)], ">")
            evaluator.second_opinion(above_zero, possible, "whether this probability is zero")
        evaluator.check_exact(node, self.manager.true, "probability")
        return probability, possible

    def _wrong_sums(self, command: Command, probabilities: Sequence[Number]) -> Iterator[Flaw]:
        evaluator, start = self.evaluator, command.start
        try:
            totals = evaluator.arithmetic.cases(evaluator.arithmetic.add(probabilities))
        except TooLargeError as error:
            terms = [outcome.probability for outcome in command.outcomes if outcome.probability]
            raise evaluator.overflow(error, start.derive("add", terms)) from None
        for total, where in totals.items():
            if (miss := max(total - 1, 1 - total)) > _NEGLIGIBLE:
                shown = f"{float(total):.10g}" if -1e9 < total < 1e9 else "far from 1"
                message = f"the probabilities sum to {shown}"
                if miss > SUM_TOLERANCE:
                    yield Flaw(where, message, start)
                else:
                    evaluator.doubt("sum", where, f"{message}, and are scaled to sum to 1", start)

    def _assignment(
        self, assignment: Assignment, possible: Function, flaws: list[Flaw]
    ) -> Function:
        evaluator, (name, node) = self.evaluator, assignment
        cell = self.space.cells_of[name.value][0]
        variable = cell.variable
        value, own, _ = evaluator.current(
            node if variable.boolean else node.derive("whole", [node])
        )
        flaws += [flaw._replace(where=flaw.where & possible) for flaw in own]
        if variable.boolean:
            next_value = self.manager.var(cell.next_bits[0])
            return self.manager.iff(next_value, evaluator.as_condition(value, node))
        vector = evaluator.arithmetic.vector(evaluator.as_integer(value, node))
        in_range = vector.between(variable.low, variable.high)
        message = f"this update takes '{name.value}' outside {variable.low}..{variable.high}"
        flaws.append(Flaw(possible & ~in_range, message, name))
        return in_range & self.space.vector(cell, primed=True).equals(vector)


def synchronise(
    space: Space, modules: Sequence[Sequence[tuple[Function, Part]]]
) -> tuple[Part, Function]:
    """The joint outcomes of modules, each given as its updates with their conditions.

    Also returns where two of them would write one global variable at once.
    """
    manager = space.manager
    changed = [changed_by(part for _, part in own) for own in modules]
    contested = contested_bits(changed)
    clashes = manager.false
    # Outcomes are kept apart by which of the contested bits they write.
    joint = {frozenset[str](): manager.true}
    for own, own_bits in zip(modules, changed, strict=True):
        private = Part(space, manager.false, own_bits - contested)
        by_written: dict[frozenset[str], list[Part]] = {}
        for condition, part in own:
            update = Part(space, part.relation & condition, part.changed)
            by_written.setdefault(part.changed & contested, [private]).append(update)
        combined: dict[frozenset[str], Function] = {}
        for written, parts in by_written.items():
            relation = unite(space, parts).relation
            for before, so_far in joint.items():
                if before & written:
                    sources = (space.over_next(side, manager.true) for side in (so_far, relation))
                    clashes |= manager.all(sources)
                else:
                    known = combined.get(before | written, manager.false)
                    combined[before | written] = known | so_far & relation
        joint = combined
    relation = manager.any(part & space.frame(contested - bits) for bits, part in joint.items())
    return Part(space, relation, frozenset[str]().union(*changed)), clashes


def contested_bits(changed: Iterable[frozenset[str]]) -> frozenset[str]:
    """Those that more than one module may write."""
    writers = Counter(bit for own in changed for bit in own)
    return frozenset(bit for bit, count in writers.items() if count > 1)


def changed_by(parts: Iterable[Part]) -> frozenset[str]:
    return frozenset().union(*(part.changed for part in parts))
