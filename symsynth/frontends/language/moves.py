"""Compiles the moves of a spec's blocks, with the outcomes that are up to chance or to Odd."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count, islice
from typing import NamedTuple

from symsynth.base import limits
from symsynth.bdd import Function
from symsynth.expressions.evaluator import Flaw, Locals
from symsynth.expressions.syntax import Node
from symsynth.expressions.values import Number
from symsynth.frontends.language.effects import effect_parts
from symsynth.frontends.language.equations import PlantEvaluator
from symsynth.frontends.language.hidden import Stage, Stages
from symsynth.frontends.language.loops import Instance, unrolled
from symsynth.frontends.language.next_values import FRACTION_FOR_INTEGER
from symsynth.frontends.language.parser import Block, MoveRule, Moves, Outcomes
from symsynth.frontends.language.reals import Real
from symsynth.frontends.language.replies import Effect, Reply
from symsynth.frontends.language.traps import is_constraint
from symsynth.frontends.language.weights import Weighted, dividing_exactly
from symsynth.model.arena import EVEN, ODD, RANDOM, Arena, Owner
from symsynth.model.choices import MOVE, OUTCOME, Choices
from symsynth.model.notation import Move, Notation
from symsynth.model.relations import Part, cluster
from symsynth.plants.dynamics import Law
from symsynth.plants.terms import ONE, Term

_FRACTION_GIVES_NO_EDGE = "this gives no edge where it is a fraction; use floor, ceil or round"
_OPEN_HINT = "\nhint: write one for each value, as in for m in 0..2 { go: mode' = m & …; }"
_REQUIREMENT_HINT = (
    "\nhint: if the player is to lose there, leave the values free, as in x' = any, and ask for "
    "this in an objective, as in G abs(x' - x) <= 1"
)


class _Guard(NamedTuple):
    """Where a move is enabled, its weight there, and its guard over true values."""

    where: Function
    weight: Number = 1
    term: Term = ONE


class MoveCompiler:
    """`steps` go from state to state. `parts` are the same, but through the helpers of choices.

    `restriction` is the game's `vertices`, and `enabled` has the guards of each move as written.
    `doubts` are flaws that are worth only a warning, and `constraints` the steps of Even's that may
    leave it a choice. In a game with reals, `laws` has all of Odd's edges without their changes to
    those, each with the law that makes these.
    """

    def __init__(
        self, evaluator: PlantEvaluator, choices: Choices, restriction: Function | None
    ) -> None:
        assert evaluator.space
        self.evaluator = evaluator
        self.space = space = evaluator.space
        self.manager = space.manager
        self.restriction = restriction
        self.choices = choices
        self.flaws: list[Flaw] = []
        self.doubts: list[Flaw] = []
        self.constraints: dict[Node, list[Part]] = {}
        self.moves: list[Move] = []
        self.steps: dict[Owner, list[Part]] = {owner: [] for owner in Owner}
        self.parts: dict[Owner, list[Part]] = {owner: [] for owner in Owner}
        self.weighted: list[Weighted] = []
        self.enabled: dict[Node, list[Function]] = {}
        self._owned = dict.fromkeys(Owner, self.manager.false)
        self.replies: list[Move] = []
        self.laws: list[tuple[Part, Law]] = []
        self._stages, self._numbers = Stages(space, choices), count(1)
        self._helpers: dict[Owner, list[Function]] = {owner: [] for owner in Owner}
        self._escapes: list[Function] = []
        self._doubted = self.manager.false
        self._offered: dict[str, Function] = {}
        self._count = 0

    def add_blocks(self, blocks: Sequence[Block], known: Function) -> None:
        """All of the spec's, for the vertices in `known`."""
        whens = [self._narrowed(known, block.when, {}).where for block in blocks]
        for block, when in zip(blocks, whens, strict=True):
            self._add_block(block, when)
        self.parts = {owner: cluster(own) for owner, own in self.parts.items()}
        if self.evaluator.reals:
            self._add_exits()
        self._check_owners(blocks, whens)
        for block, when in zip(blocks, whens, strict=True):
            moving = self.manager.any(part.sources for part in self.parts[block.owner])
            self.flaws.append(Flaw(when & ~moving, "a vertex has no enabled move", block.keyword))

    def _add_exits(self) -> None:
        """To be out of range, and also to be where doubt leaves Even no move, loses."""
        moving = self.manager.any(part.sources for part in self.parts[EVEN])
        exits = {EVEN: self._doubted & self.choices.none & ~moving}
        exits[ODD] = self.manager.any(self._escapes)
        for owner, sources in exits.items():
            if sources != self.manager.false:
                part = self._stages.exits(sources)
                self.parts[owner].append(part)
                self._helpers[ODD].append(part.post(self.manager.true))
        self.parts[ODD].append(self._stages.returns())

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
        for owner, helpers in self._helpers.items():
            owned[owner] |= self.choices.with_helpers(states) & self.manager.any(helpers)
        notation = Notation(
            self.space, self.moves, related, choices=self.choices, replies=self.replies
        )
        return Arena(self.space, owned, self.parts, notation)

    def _narrowed(
        self, context: Function, condition: Node | None, local: Locals, picker: Owner = RANDOM
    ) -> _Guard:
        """The context, narrowed by a condition whose flaws count only in that context.

        On a cell in doubt, Odd may make a move and Even may not. For chance that is a flaw.
        """
        if condition is None:
            return _Guard(context)
        evaluator, term = self.evaluator, ONE
        with evaluator.care.within(context), evaluator.gathering() as flaws:
            value, own, _ = evaluator.current(condition, local)
            flaws += own
            if picker == RANDOM or not isinstance(value, Real):
                holds = evaluator.as_condition(value, condition)
            elif picker == ODD:
                holds, term = evaluator.truth(value, condition).possibly, value.term
            else:
                holds, possibly = evaluator.truth(value, condition)
                self._doubted |= context & possibly
        self.flaws += [flaw._replace(where=flaw.where & context) for flaw in flaws]
        return _Guard(context & holds, term=term)

    def _add_block(self, block: Block, when: Function) -> None:
        for rule, local, suffix in self._unrolled(block.moves, {}, block):
            name = rule.name.value + suffix
            guard = self._guard(rule, local, when, block.owner)
            moves = self._move(block, rule, name, local, guard)
            parts = [move.part for move in moves]
            self.parts[block.owner] += parts
            self.moves += moves
            if block.owner == ODD and self.evaluator.reals:
                with self.evaluator.care.within(guard.where):
                    self.laws += [(part, self.evaluator.law(guard.term, {})) for part in parts]

    def _unrolled(self, moves: Moves, local: Locals, block: Block) -> Iterator[Instance[MoveRule]]:
        rules = list(islice(unrolled(self.evaluator, moves, local), limits.MOVES + 1))
        self._count += len(rules)
        if self._count > limits.MOVES:
            raise block.keyword.too_large(f"the game has more than {limits.MOVES:,} moves")
        return iter(rules)

    def _guard(self, rule: MoveRule, local: Locals, context: Function, picker: Owner) -> _Guard:
        evaluator, guard = self.evaluator, self._narrowed(context, rule.guard, local, picker)
        if rule.weight:
            with evaluator.care.within(guard.where), evaluator.gathering() as flaws:
                value, own, _ = evaluator.current(dividing_exactly(rule.weight), local)
                weight = evaluator.as_number(value, rule.weight)
            negative = evaluator.arithmetic.compare("<", weight, 0)
            flaws += (*own, Flaw(negative, "a weight must not be negative", rule.weight))
            self.flaws += [flaw._replace(where=flaw.where & guard.where) for flaw in flaws]
            guard = _Guard(guard.where & evaluator.arithmetic.compare(">", weight, 0), weight)
        self.enabled.setdefault(rule.name, []).append(guard.where)
        return guard

    def _move(
        self, block: Block, rule: MoveRule, name: str, local: Locals, guard: _Guard
    ) -> list[Move]:
        """Returns its edges from states, and adds those that go on from its helpers."""
        stages, where, subject = self._stages, guard.where, f"the move '{name}'"
        if isinstance(rule.effect, Outcomes) and rule.effect.owner == RANDOM:
            stage, enabled = self._new_stage(rule, name, where), []
            outcomes = self._unrolled(rule.effect.moves, local, block)
            for number, (outcome, inner, suffix) in enumerate(outcomes, 1):
                own, drawn = outcome.name.value + suffix, self._guard(outcome, inner, where, RANDOM)
                subject = f"the outcome '{own}' of '{name}'"
                effect = self._effect(block, outcome, inner, drawn.where, subject, RANDOM)
                after = {**stage, OUTCOME: number}
                self.parts[RANDOM] += self._drawn(effect, drawn, own, outcome.weight, stage, after)
                enabled.append(drawn.where)
            self._require_outcome(rule, f"the move '{name}'", where, enabled)
            self._helpers[RANDOM].append(where & stages.at(stage))
            return [self._entry(name, where, stage)]
        effect = self._effect(block, rule, local, where, subject, block.owner)
        if block.owner == RANDOM:
            stage = self._new_stage(rule, name, where) if effect.is_odds else {}
            parts = self._drawn(effect, guard, name, rule.weight, {}, stage)
        elif not effect.is_odds:
            parts = [stages.between(s, self.choices.none, {}) for s in effect.replies[0].steps]
        elif isinstance(rule.effect, Node) and effect.replies[1:]:
            return [
                self._left_to_odd(rule, name + pick.name, pick.discrete[0].sources, own)
                for pick in effect.replies
                for own in [Effect([pick._replace(name="")], is_odds=True)]
            ]
        else:
            return [self._left_to_odd(rule, name, where, effect)]
        return [Move(name, part) for part in parts]

    def _left_to_odd(self, rule: MoveRule, name: str, where: Function, effect: Effect) -> Move:
        """A player's move to which Odd replies, once chance has picked the cells of its noises."""
        stage = self._new_stage(rule, name, where)
        if effect.noises:
            after = {**stage, OUTCOME: 1}
            self._helpers[RANDOM].append(where & self._stages.at(stage))
            self.parts[RANDOM] += self._drawn(effect, _Guard(where), "", None, stage, after)
        else:
            self._add_replies(effect, where, stage)
        return self._entry(name, where, stage)

    def _entry(self, name: str, where: Function, stage: Stage) -> Move:
        stay = Part(self.space, where, ())
        return Move(name, self._stages.between(stay, self.choices.none, stage))

    def _new_stage(self, rule: MoveRule, name: str, where: Function) -> Stage:
        """That of the first helpers of a move."""
        by_chance = isinstance(rule.effect, Outcomes) and rule.effect.owner == RANDOM
        picker = "chance" if by_chance else "Odd"
        twice = f"two moves called '{name}' are up to {picker} at one vertex; name them apart"
        before = self._offered.get(name, self.manager.false)
        self._offered[name] = before | where
        self.flaws.append(Flaw(where & before, twice, rule.name))
        return {MOVE: next(self._numbers)}

    def _require_outcome(
        self, rule: MoveRule, subject: str, where: Function, enabled: Sequence[Function]
    ) -> None:
        message = f"{subject} is enabled but has no enabled outcome"
        self.flaws.append(Flaw(where & ~self.manager.any(enabled), message, rule.name))

    def _drawn(
        self, effect: Effect, guard: _Guard, name: str, node: Node | None, at: Stage, after: Stage
    ) -> list[Part]:
        """The edges by which chance picks an effect, and with it a cell of each of its noises."""
        stages, sources = self._stages, self._stages.at(at)
        if not effect.is_odds:
            parts = [stages.between(step, sources, {}) for step in effect.replies[0].steps]
            self.weighted.append(Weighted(name, guard.weight, node, parts))
            return parts
        self._add_replies(effect, guard.where, after)
        part = stages.between(Part(self.space, guard.where, ()), sources, after, effect.noises)
        noises = {noise: self.evaluator.noises[noise] for noise in effect.noises}
        for share, cells in stages.equally_likely(noises):
            with self.evaluator.care.within(guard.where):
                weight = self.evaluator.arithmetic.multiply(guard.weight, share)
            self.weighted.append(Weighted(name, weight, node, [part.where(cells)]))
        return [part]

    def _add_replies(self, effect: Effect, where: Function, stage: Stage) -> None:
        stages, helpers = self._stages, self._stages.at(stage, effect.noises)
        self._helpers[ODD].append(where & helpers)
        for name, steps, escapes, _, discrete, law in effect.replies:
            parts = [stages.between(step, helpers, {}) for step in steps]
            self.parts[ODD] += parts
            self.replies += [Move(name, part) for part in parts if name]
            self._escapes.append(escapes & helpers)
            if self.evaluator.reals:
                self.laws += [(stages.between(step, helpers, {}), law) for step in discrete]

    def _effect(
        self,
        block: Block,
        rule: MoveRule,
        local: Locals,
        where: Function,
        subject: str,
        picker: Owner,
    ) -> Effect:
        """Of a move or an outcome that is not up to chance itself."""
        if isinstance(rule.effect, Node):
            picks = self._replies(block, rule, local, _Guard(where), subject, picker)
            return Effect(picks, is_odds=bool(picks[0].law.equations))
        replies, enabled = [], []
        for outcome, inner, suffix in self._unrolled(rule.effect.moves, local, block):
            name, guard = outcome.name.value + suffix, self._guard(outcome, inner, where, ODD)
            own = f"the outcome '{name}' of {subject.removeprefix('the move ')}"
            (reply,) = self._replies(block, outcome, inner, guard, own, ODD)
            replies.append(reply._replace(name=name))
            enabled.append(guard.where)
        self._require_outcome(rule, subject, where, enabled)
        return Effect(replies, is_odds=True)

    def _replies(
        self,
        block: Block,
        rule: MoveRule,
        local: Locals,
        guard: _Guard,
        subject: str,
        picker: Owner,
    ) -> list[Reply]:
        """`picker` picks among the discrete next values. If Even does so before Odd picks a cell,
        there is a reply for each."""
        assert isinstance(rule.effect, Node)
        evaluator, where = self.evaluator, guard.where
        with evaluator.care.within(where), evaluator.gathering() as undefined:
            effect = evaluator.effect(rule.effect, local, block.then)
            effect, equations = evaluator.equations(effect, rule.effect)
            steps, flaws = effect_parts(evaluator, effect, rule.effect, where, self.restriction)
            places = {mention.cell: mention.node for mention in effect.mentions}
            images = [evaluator.image(cell, term, places[cell]) for cell, term in equations.items()]
            law = evaluator.law(guard.term, equations)
            cared = evaluator.care.where() if equations else where
        self.flaws += [flaw._replace(where=flaw.where & where) for flaw in undefined]
        self._check_edges(rule, subject, block.owner, where, steps, flaws)
        if picker == EVEN and any(map(is_constraint, filter(None, [rule.effect, block.then]))):
            self.constraints.setdefault(rule.name, []).extend(steps * (not equations))
        noises = frozenset(name for term in equations.values() for name in term.inputs)
        reply = Reply("", steps, self.manager.false, noises & {*evaluator.noises}, steps, law)
        replies = [reply]
        if equations:
            picks = reply.picks(cared) if picker == EVEN else replies
            replies = [p.to_images(equations, images, self.restriction is not None) for p in picks]
            if picker != ODD:
                message = f"{subject} has an equation, but leaves discrete next values open"
                open_ = self.manager.any(s.branching for each in replies for s in each.discrete)
                self.flaws.append(Flaw(open_, message + _OPEN_HINT, rule.name))
        for each in replies:
            self.steps[block.owner] += self._stages.with_any_noise(each.steps, each.noises)
        return replies

    def _check_edges(
        self,
        rule: MoveRule,
        subject: str,
        owner: Owner,
        where: Function,
        steps: Sequence[Part],
        flaws: Sequence[Flaw],
    ) -> None:
        assert isinstance(rule.effect, Node)
        moving = self.manager.any(step.sources for step in steps)
        message = f"{subject} is enabled but has no edge"
        hint = "\nno next values that are in range and a vertex satisfy its effect"
        hint += _REQUIREMENT_HINT * (owner != RANDOM and is_constraint(rule.effect))
        for flaw in flaws:
            if flaw.message == FRACTION_FOR_INTEGER:
                # Beside other ways to meet the effect, this is only an equation that fails.
                self.doubts.append(flaw._replace(message=_FRACTION_GIVES_NO_EDGE))
                flaw = flaw._replace(where=flaw.where & ~moving)
            self.flaws.append(flaw)
        self.flaws.append(Flaw(where & ~moving, message + hint, rule.name))
