"""Compiles a spec's moves to a game, and checks that it is one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from symsynth import limits, progress
from symsynth.bdd import Function
from symsynth.expressions.evaluator import Flaw, Locals
from symsynth.expressions.flaws import raise_flaws
from symsynth.expressions.options import Options
from symsynth.expressions.source import Source
from symsynth.expressions.syntax import Definition, Node
from symsynth.frontends.language.declarations import Declared, declare
from symsynth.frontends.language.effects import effect_parts
from symsynth.frontends.language.loops import unrolled
from symsynth.frontends.language.parser import (
    Block,
    Declaration,
    NamedGoal,
    Restriction,
    parse_spec,
)
from symsynth.frontends.language.queries import GameLanguage
from symsynth.model.arena import Arena, Owner
from symsynth.model.game import GameModel
from symsynth.model.notation import Move, Notation
from symsynth.model.objectives import Kind, Objective
from symsynth.model.reachability import reachable_in_stages
from symsynth.model.relations import Part, cluster


def compile_spec(source: Source, options: Options) -> GameModel:
    with progress.phase("parsing"):
        spec = parse_spec(source)
    with progress.phase("compiling"), limits.deep_recursion():
        blocks = [each for each in spec if isinstance(each, Block)]
        if not blocks:
            raise source.error("this game has no moves: it needs an even, odd or random block", 0)
        return _Compiler(spec, declare(spec, options)).game(source.name, blocks, options)


class _Compiler:
    def __init__(self, spec: Sequence[Declaration], declared: Declared) -> None:
        self.spec = spec
        self.declared = declared
        self.evaluator = declared.evaluator
        self.space = declared.space
        self.manager = self.space.manager
        self.plain = Notation(self.space)
        self.flaws: list[Flaw] = []
        self.moves: list[Move] = []
        self.enabled: dict[Node, list[Function]] = {}
        self.warnings: list[str] = []
        in_range = self.space.in_range(self.space.cells)
        self.restriction = self._restriction("vertices", in_range)
        self.valid = in_range if self.restriction is None else in_range & self.restriction

    def game(self, name: str, blocks: list[Block], options: Options) -> GameModel:
        manager = self.manager
        initial = self._restriction("init", self.valid)
        for definition in self.spec:
            if isinstance(definition, Definition) and not definition.parameters:
                self.evaluator.compile(definition.name)
        whens = [self._condition(block.when, {}, manager.true) for block in blocks]
        ownership = list(self._ownership_flaws(blocks, whens))
        parts: dict[Owner, list[Part]] = {owner: [] for owner in Owner}
        stuck = []
        for block, when in zip(blocks, whens, strict=True):
            own = list(self._block(block, when))
            parts[block.owner] += [move.part for move in own]
            self.moves += own
        clustered = {owner: cluster(own) for owner, own in parts.items()}
        for block, when in zip(blocks, whens, strict=True):
            moving = manager.any(part.sources for part in clustered[block.owner])
            stuck.append(Flaw(when & ~moving, "a vertex has no enabled move", block.keyword))

        vertices = self.valid
        if initial is not None and not options.all_vertices:
            with progress.phase("finding the reachable vertices"):
                groups = list(parts.values())
                vertices = self._reachable(initial & self.valid, groups, ownership + stuck)
        raise_flaws(self.flaws + ownership + stuck, vertices, self.plain)

        owned = {
            owner: vertices
            & manager.any(when for b, when in zip(blocks, whens, strict=True) if b.owner == owner)
            for owner in Owner
        }
        notation = Notation(self.space, self.moves, self.declared.related)
        arena = Arena(self.space, owned, clustered, notation)
        for move, guards in self.enabled.items():
            if all(guard & vertices == manager.false for guard in guards):
                self._warn(move, f"the move '{move.value}' is never enabled")
        language = GameLanguage(self.evaluator)
        return GameModel(
            name,
            arena,
            language,
            None if initial is None else arena.set(initial & vertices),
            list(self._objectives(language, arena)),
            self.declared.constants,
            self.warnings,
            maps=list(self.evaluator.maps.values()),
            terms=language.terms,
        )

    def _reachable(self, start: Function, groups: list[list[Part]], others: list[Flaw]) -> Function:
        """The search stops at a flawed vertex: what lies behind it is not the user's doing."""
        flawed = self.manager.any(flaw.where for flaw in self.flaws + others) & self.valid
        if flawed != self.manager.false:
            sound = self.manager.simplify(~flawed, self.valid)
            groups = [[part.where(sound) for part in parts] for parts in groups]
        return reachable_in_stages(self.space, start, groups)

    def _warn(self, node: Node, message: str) -> None:
        self.warnings.append(f"{node.place}: warning: {message}")

    def _restriction(self, keyword: str, within: Function) -> Function | None:
        """All declarations of one kind, conjoined."""
        result = None
        for each in self.spec:
            if isinstance(each, Restriction) and each.keyword.value == keyword:
                value, flaws, _ = self.evaluator.current(each.condition)
                raise_flaws(flaws, within, self.plain)
                holds = self.evaluator.as_condition(value, each.condition)
                result, within = holds if result is None else result & holds, within & holds
                if within == self.manager.false:
                    raise each.condition.error(f"'{keyword}' holds nowhere")
        return result

    def _condition(self, node: Node | None, local: Locals, context: Function) -> Function:
        """The context, narrowed by a condition whose flaws count only in that context."""
        if node is None:
            return context
        value, flaws, _ = self.evaluator.current(node, local)
        self.flaws += [flaw._replace(where=flaw.where & context) for flaw in flaws]
        return context & self.evaluator.as_condition(value, node)

    def _ownership_flaws(self, blocks: list[Block], whens: list[Function]) -> Iterator[Flaw]:
        claimed = dict.fromkeys(Owner, self.manager.false)
        for block, when in zip(blocks, whens, strict=True):
            for rival, theirs in claimed.items():
                if rival != block.owner:
                    message = f"a vertex has two owners, {rival} and {block.owner}"
                    yield Flaw(when & theirs, message, block.keyword)
            claimed[block.owner] |= when
        unowned = ~self.manager.any(whens)
        yield Flaw(unowned, "a vertex has no owner: no block's 'when' holds", blocks[0].keyword)

    def _block(self, block: Block, when: Function) -> Iterator[Move]:
        rules = list(islice(unrolled(self.evaluator, block.moves, {}), limits.MOVES + 1))
        if len(self.moves) + len(rules) > limits.MOVES:
            raise block.keyword.too_large(f"the game has more than {limits.MOVES:,} moves")
        for rule, local, suffix in rules:
            name = rule.name.value + suffix
            guard = self._condition(rule.guard, local, when)
            self.enabled.setdefault(rule.name, []).append(guard)
            parts, flaws = effect_parts(
                self.evaluator, rule.effect, local, block.then, guard, self.restriction
            )
            moving = self.manager.any(part.sources for part in parts)
            message = f"the move '{name}' is enabled but has no edge"
            hint = "\nno next values that are in range and a vertex satisfy its effect"
            self.flaws += [*flaws, Flaw(guard & ~moving, message + hint, rule.name)]
            yield from (Move(name, part) for part in parts)

    def _objectives(self, language: GameLanguage, arena: Arena) -> Iterator[Objective]:
        names = set()
        for each in self.spec:
            if isinstance(each, NamedGoal):
                name = each.name.value
                if name in names:
                    raise each.name.error(f"there is already an objective '{name}'")
                names.add(name)
                objective = language.objective(arena, name, each.goal, each.text)
                if objective.kind != Kind.PARITY and not objective.target:
                    self._warn(each.name, f"the set of the objective '{name}' is empty")
                yield objective
