"""Compiles the moves of a spec's blocks, with the outcomes of those that are up to chance."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from symsynth.base import limits
from symsynth.bdd import Function
from symsynth.expressions.evaluator import Flaw, Locals
from symsynth.expressions.syntax import Node
from symsynth.expressions.values import Number
from symsynth.frontends.language.effects import effect_parts
from symsynth.frontends.language.expressions import GameEvaluator
from symsynth.frontends.language.loops import Instance, as_written, unrolled
from symsynth.frontends.language.next_values import FRACTION_FOR_INTEGER
from symsynth.frontends.language.parser import Block, MoveRule, Moves
from symsynth.frontends.language.weights import Weighted, dividing_exactly
from symsynth.model.arena import RANDOM, Arena, Owner
from symsynth.model.choices import Choices
from symsynth.model.notation import Move, Notation
from symsynth.model.relations import Part, cluster
from symsynth.model.space import Space
from symsynth.model.variables import Variable

_CHOICE = "@move"
_FRACTION_GIVES_NO_EDGE = "this gives no edge where it is a fraction; use floor, ceil or round"
_REQUIREMENT_HINT = (
    "\nhint: if the player is to lose there, leave the values free, as in x' = any, and ask for "
    "this in an objective, as in G abs(x' - x) <= 1"
)


def hidden_variables(evaluator: GameEvaluator, blocks: Sequence[Block]) -> list[Variable]:
    """One that numbers the moves that are up to chance, if there are any."""
    count, steps = 0, evaluator.loop_steps
    for block in blocks:
        if any(_is_choice(item) for item, _ in as_written(block.moves)):
            rules = islice(unrolled(evaluator, block.moves, {}), limits.MOVES)
            count += sum(_is_choice(each.item) for each in rules)
    evaluator.loop_steps = steps
    return [Variable(_CHOICE, 0, count)] if count else []


def choices_of(space: Space) -> Choices:
    return Choices(space, [_CHOICE] if _CHOICE in space.variables else [])


def _is_choice(item: MoveRule | Node) -> bool:
    return isinstance(item, MoveRule) and not isinstance(item.effect, Node)


def _is_constraint(effect: Node) -> bool:
    """Whether it does more than to set next values."""
    if effect.op == "and":
        return any(map(_is_constraint, effect.args))
    return effect.op not in ("next", "not", "literal") and effect.value != "=="


class MoveCompiler:
    """`steps` go from state to state. `parts` are the same, but through the helpers of choices.

    `restriction` is the game's `vertices`, and `enabled` has the guards of each move as written.
    `doubts` are flaws that are worth only a warning.
    """

    def __init__(
        self, evaluator: GameEvaluator, choices: Choices, restriction: Function | None
    ) -> None:
        assert evaluator.space
        self.evaluator = evaluator
        self.space = space = evaluator.space
        self.manager = space.manager
        self.restriction = restriction
        self.choices = choices
        self.flaws: list[Flaw] = []
        self.doubts: list[Flaw] = []
        self.moves: list[Move] = []
        self.steps: dict[Owner, list[Part]] = {owner: [] for owner in Owner}
        self.parts: dict[Owner, list[Part]] = {owner: [] for owner in Owner}
        self.weighted: list[Weighted] = []
        self.enabled: dict[Node, list[Function]] = {}
        self._owned = dict.fromkeys(Owner, self.manager.false)
        self._helpers: list[Function] = []
        self._offered: dict[str, Function] = {}
        self._count = 0

    def add_blocks(self, blocks: Sequence[Block], known: Function) -> None:
        """All of the spec's, for the vertices in `known`."""
        whens = [self._narrowed(known, block.when, {}) for block in blocks]
        for block, when in zip(blocks, whens, strict=True):
            self._add_block(block, when)
        self.parts = {owner: cluster(own) for owner, own in self.parts.items()}
        self._check_owners(blocks, whens)
        for block, when in zip(blocks, whens, strict=True):
            moving = self.manager.any(part.sources for part in self.parts[block.owner])
            self.flaws.append(Flaw(when & ~moving, "a vertex has no enabled move", block.keyword))

    def _check_owners(self, blocks: Sequence[Block], whens: Sequence[Function]) -> None:
        for block, when in zip(blocks, whens, strict=True):
            for rival, theirs in self._owned.items():
                if rival != block.owner:
                    message = f"a vertex has two owners, {rival} and {block.owner}"
                    self.flaws.append(Flaw(when & theirs, message, block.keyword))
            self._owned[block.owner] |= when
        message = "a vertex has no owner: no block's 'when' holds"
        self.flaws.append(Flaw(~self.manager.any(whens), message, blocks[0].keyword))

    def arena(self, states: Function, related: Sequence[tuple[str, str]]) -> Arena:
        owned = {owner: own & states for owner, own in self._owned.items()}
        owned[RANDOM] |= self.choices.with_helpers(states) & self.manager.any(self._helpers)
        notation = Notation(self.space, self.moves, related, choices=self.choices)
        return Arena(self.space, owned, self.parts, notation)

    def _narrowed(self, context: Function, condition: Node | None, local: Locals) -> Function:
        """The context, narrowed by a condition whose flaws count only in that context."""
        if condition is None:
            return context
        with self.evaluator.care.within(context):
            value, flaws, _ = self.evaluator.current(condition, local)
        self.flaws += [flaw._replace(where=flaw.where & context) for flaw in flaws]
        return context & self.evaluator.as_condition(value, condition)

    def _add_block(self, block: Block, when: Function) -> None:
        for rule, local, suffix in self._unrolled(block.moves, {}, block):
            name = rule.name.value + suffix
            guard, weight = self._guard(rule, local, when)
            if isinstance(rule.effect, Node):
                steps = self._steps(block, rule, local, guard, f"the move '{name}'")
                parts = [self._between_states(step) for step in steps]
                if block.owner == RANDOM:
                    self.weighted.append(Weighted(name, weight, rule.weight, parts))
            else:
                parts = [self._choice(block, rule, name, local, guard)]
            self.parts[block.owner] += parts
            self.moves += [Move(name, part) for part in parts]

    def _unrolled(self, moves: Moves, local: Locals, block: Block) -> Iterator[Instance[MoveRule]]:
        rules = list(islice(unrolled(self.evaluator, moves, local), limits.MOVES + 1))
        self._count += len(rules)
        if self._count > limits.MOVES:
            raise block.keyword.too_large(f"the game has more than {limits.MOVES:,} moves")
        return iter(rules)

    def _guard(self, rule: MoveRule, local: Locals, context: Function) -> tuple[Function, Number]:
        """Where a move is enabled, and its weight there."""
        evaluator, guard = self.evaluator, self._narrowed(context, rule.guard, local)
        weight: Number = 1
        if rule.weight:
            with evaluator.care.within(guard):
                value, flaws, _ = evaluator.current(dividing_exactly(rule.weight), local)
            weight = evaluator.as_number(value, rule.weight)
            negative = evaluator.arithmetic.compare("<", weight, 0)
            flaws += (Flaw(negative, "a weight must not be negative", rule.weight),)
            self.flaws += [flaw._replace(where=flaw.where & guard) for flaw in flaws]
            guard &= evaluator.arithmetic.compare(">", weight, 0)
        self.enabled.setdefault(rule.name, []).append(guard)
        return guard, weight

    def _steps(
        self, block: Block, rule: MoveRule, local: Locals, guard: Function, subject: str
    ) -> list[Part]:
        assert isinstance(rule.effect, Node)
        with self.evaluator.care.within(guard):
            steps, flaws = effect_parts(
                self.evaluator, rule.effect, local, block.then, guard, self.restriction
            )
        moving = self.manager.any(step.sources for step in steps)
        message = f"{subject} is enabled but has no edge"
        hint = "\nno next values that are in range and a vertex satisfy its effect"
        hint += _REQUIREMENT_HINT * (block.owner != RANDOM and _is_constraint(rule.effect))
        for flaw in flaws:
            if flaw.message == FRACTION_FOR_INTEGER:
                # Beside other ways to meet the effect, this is only an equation that fails.
                self.doubts.append(flaw._replace(message=_FRACTION_GIVES_NO_EDGE))
                flaw = flaw._replace(where=flaw.where & ~moving)
            self.flaws.append(flaw)
        self.flaws.append(Flaw(guard & ~moving, message + hint, rule.name))
        self.steps[block.owner] += steps
        return steps

    def _choice(
        self, block: Block, rule: MoveRule, name: str, local: Locals, guard: Function
    ) -> Part:
        """Returns the edges to the move's helpers, and gives Random those that go on from there."""
        assert not isinstance(rule.effect, Node)
        number, possible = len(self._helpers) + 1, []
        self._helpers.append(guard & self._holds(number))
        for outcome, inner, suffix in self._unrolled(rule.effect, local, block):
            own = outcome.name.value + suffix
            enabled, weight = self._guard(outcome, inner, guard)
            steps = self._steps(block, outcome, inner, enabled, f"the outcome '{own}' of '{name}'")
            parts = [self._numbered(step, number, 0) for step in steps]
            self.parts[RANDOM] += parts
            self.weighted.append(Weighted(own, weight, outcome.weight, parts))
            possible.append(enabled)
        no_outcome = f"the move '{name}' is enabled but has no enabled outcome"
        twice = f"two moves called '{name}' are up to chance at one vertex; name them apart"
        before = self._offered.get(name, self.manager.false)
        self._offered[name] = before | guard
        self.flaws += [
            Flaw(guard & ~self.manager.any(possible), no_outcome, rule.name),
            Flaw(guard & before, twice, rule.name),
        ]
        return self._numbered(Part(self.space, guard, ()), 0, number)

    def _between_states(self, step: Part) -> Part:
        return self._numbered(step, 0, 0) if self.choices else step

    def _numbered(self, step: Part, before: int, after: int) -> Part:
        """A step with the number of the choice at each end, which is 0 at a state."""
        ends = self._holds(before) & self._holds(after, primed=True)
        return Part(self.space, step.relation & ends, [*step.changed, *self.choices.bits])

    def _holds(self, number: int, *, primed: bool = False) -> Function:
        cell = self.space.cells_of[_CHOICE][0]
        return self.space.vector(cell, primed=primed).between(number, number)
