"""Compiles a spec's moves to a game, and checks that it is one."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, islice

from symsynth.base import limits, progress
from symsynth.base.caller import worded
from symsynth.bdd import Function
from symsynth.expressions.evaluator import ValuesLimitError
from symsynth.expressions.exploration import explore
from symsynth.expressions.flaws import raise_flaws
from symsynth.expressions.options import Options
from symsynth.expressions.order import Apart
from symsynth.expressions.source import Source
from symsynth.expressions.syntax import Definition, Node
from symsynth.frontends.language.agents import kept_apart
from symsynth.frontends.language.costs import costs_of
from symsynth.frontends.language.declarations import Declared, declare, requirements
from symsynth.frontends.language.expressions import check_expression
from symsynth.frontends.language.formulas import plain_text
from symsynth.frontends.language.hidden import choices_of
from symsynth.frontends.language.loops import unrolled
from symsynth.frontends.language.moves import MoveCompiler
from symsynth.frontends.language.parser import (
    Block,
    Declaration,
    Restriction,
    Tick,
    Variables,
    parse_expression,
    parse_spec,
)
from symsynth.frontends.language.queries import GameLanguage
from symsynth.frontends.language.tables import show_data
from symsynth.frontends.language.traps import open_choices, stuck_variables
from symsynth.frontends.language.weights import inherited_divisions, outcomes
from symsynth.model.arena import EVEN, RANDOM, Arena
from symsynth.model.chance import Chance
from symsynth.model.game import GameModel
from symsynth.model.notation import Notation
from symsynth.model.objectives import Kind, Objective
from symsynth.model.plant import Plant
from symsynth.model.reachability import reachable_in_stages
from symsynth.plants.terms import ONE, apply

_ON_SETS = (Kind.SAFETY, Kind.REACHABILITY, Kind.BUCHI, Kind.COBUCHI)
# Edges with more nodes are tried in a second order, which is kept if it saves this factor. Set on a
# robot that evades an obstacle on 24 x 8 squares, where that takes 40% off the time.
_LARGE_EDGES, _SAVING = 5000, 2
_SWITCH_BITS, _SHORT_BITS = 2, 5


def compile_spec(source: Source, options: Options) -> GameModel:
    with progress.phase("parsing"):
        spec = parse_spec(source)
    with progress.phase("compiling"), limits.deep_recursion():
        blocks = [each for each in spec if isinstance(each, Block)]
        if not blocks:
            raise source.error("this game has no moves: it needs an even, odd or random block", 0)
        compiler = _Compiler(spec, declare(spec, options), blocks, options)
        # Only the compiled moves show how far an agent gets, and by then the order is fixed.
        if options.order is None and any(apart := compiler.agents_apart()):
            del compiler
            compiler = _Compiler(spec, declare(spec, options, apart), blocks, options)
        elif options.order is None and (order := compiler.order_to_try()):
            plain = options._replace(order=order)
            other = _Compiler(spec, declare(spec, plain), blocks, plain)
            compiler = other if _SAVING * other.nodes() < compiler.nodes() else compiler
            del other
        return compiler.game(source.name)


class _Compiler:
    def __init__(
        self, spec: Sequence[Declaration], declared: Declared, blocks: list[Block], options: Options
    ) -> None:
        self.spec = spec
        self.blocks = blocks
        self.options = options
        self.declared = declared
        self.evaluator = declared.evaluator
        self.space = declared.space
        self.manager = self.space.manager
        self.choices = choices_of(self.space)
        self.plain = Notation(self.space, choices=self.choices)
        self.warnings: dict[str, None] = {}
        in_range = self.space.in_range(self.space.cells) & self.choices.none
        self.restriction = self._restriction("vertices", in_range)
        self.valid = in_range if self.restriction is None else in_range & self.restriction
        self.initial = self._restriction("init", self.valid)
        self.start, self.searches = self.valid, False
        if self.initial is not None and not options.all_vertices:
            self.start, self.searches = self.valid & self.initial, True
        # Only for their types. Which of their values occur shows where they are used.
        with self.evaluator.care.within(self.manager.false):
            for definition in spec:
                if isinstance(definition, Definition) and not definition.parameters:
                    self.evaluator.compile(definition.name)
        self._loop_steps = self.evaluator.loop_steps
        self._moves: dict[Function, MoveCompiler] = {}

    def _moves_from(self, known: Function) -> MoveCompiler:
        if known not in self._moves:
            self.evaluator.loop_steps = self._loop_steps
            moves = MoveCompiler(self.evaluator, self.choices, self.restriction)
            # The outcomes of a choice are worked out at its helpers, so those must be cared for.
            with self.evaluator.care.within(self.choices.with_helpers(self.valid)):
                moves.add_blocks(self.blocks, known)
            self._moves = {known: moves}
        return self._moves[known]

    def agents_apart(self) -> Apart:
        if not self.declared.agents:
            return Apart()
        try:
            moves = self._moves_from(self.manager.true)
        except ValuesLimitError:
            return Apart()
        steps = [*chain(*moves.steps.values())]
        return kept_apart(self.space, self.declared.agents, self.start, steps, moves.parts[RANDOM])

    def nodes(self) -> float:
        """Those of all edges; infinite if they can be compiled only for what is reachable."""
        try:
            parts = self._moves_from(self.manager.true).parts
        except ValuesLimitError:
            return math.inf
        return sum(part.size for part in chain(*parts.values()))

    def order_to_try(self) -> str | None:
        """For large edges over a few short numbers: switches first, and nothing interleaved.

        A small relation means cheap images, and numbers this short lose little by lying apart.
        """
        variables = [v for name, v in self.space.variables.items() if not name.startswith("@")]
        is_short = all(v.width <= _SHORT_BITS and not (v.shape or v.grid) for v in variables)
        if not is_short or not _LARGE_EDGES < self.nodes() < math.inf:
            return None
        if self.evaluator.lookups.indices:
            return None
        cells = [cell for cell in self.space.cells if cell.bits and cell.variable in variables]
        switches = [cell for cell in cells if len(cell.bits) <= _SWITCH_BITS]
        switches.sort(key=lambda cell: self.manager.level(cell.bits[0]))
        return ",".join(cell.name for cell in dict.fromkeys(switches + cells))

    def game(self, name: str) -> GameModel:
        states, moves = explore(self.evaluator, self.start, self._reachable)
        raise_flaws(moves.flaws, states, self.plain)
        arena, initial = self._timed(moves.arena(states, self.declared.related)), self.initial
        self._warn_of_moves(moves, arena.states.bdd)
        self._warn_of_traps(moves, arena.states.bdd)
        language = GameLanguage(self.evaluator)
        objectives = list(self._objectives(language, arena))
        arithmetic = self.evaluator.arithmetic
        return GameModel(
            name,
            arena,
            language,
            None if initial is None else arena.states & arena.set(initial),
            objectives,
            self.declared.constants,
            list(self.warnings),
            chance=Chance(partial(outcomes, arithmetic, moves.weighted, arena.owned[RANDOM])),
            costs=costs_of(self.spec, self.evaluator, arena, moves.weighted),
            maps=list(self.evaluator.lookups.maps(self.space)),
            terms=language.terms,
            plant=self._plant(moves) if self.evaluator.reals else None,
        )

    def _plant(self, moves: MoveCompiler) -> Plant:
        evaluator, restrictions = (
            self.evaluator,
            (e for e in self.spec if isinstance(e, Restriction)),
        )
        nodes = [each.condition for each in restrictions if each.keyword.value == "init"]
        with evaluator.care.within(self.start):
            terms = [evaluator.term(evaluator.current(n).value, n, condition=True) for n in nodes]
            start = evaluator.law(apply("and", ONE, *terms), {})
        return Plant(moves.laws, evaluator.disturbances, evaluator.noises, start)

    def _reachable(self, start: Function, known: Function) -> tuple[Function, MoveCompiler]:
        """The search stops at a flawed vertex: what lies behind it is not the user's doing."""
        moves = self._moves_from(known)
        if not self.searches:
            return start, moves
        groups = list(moves.steps.values())
        flawed = self.manager.any(flaw.where for flaw in moves.flaws) & self.valid
        if flawed != self.manager.false:
            sound = self.manager.simplify(~flawed, self.valid)
            groups = [[part.where(sound) for part in parts] for parts in groups]
        with progress.phase("finding the reachable vertices"):
            return reachable_in_stages(self.space, start, groups), moves

    def _warn_of_moves(self, moves: MoveCompiler, states: Function) -> None:
        for move, guards in moves.enabled.items():
            if all(guard & states == self.manager.false for guard in guards):
                self._warn(move, f"the move '{move.value}' is never enabled")
        for where, message, node in moves.doubts:
            if where & states != self.manager.false:
                self._warn(node, message)
        exact = {each.node: "a weight" for each in moves.weighted if each.node}
        exact |= {call: f"{call.value}(…)" for call in self.evaluator.roundings}
        exact |= dict.fromkeys(self.evaluator.exact, "a real")
        for node, user in exact.items():
            is_call = node.op == "call" and node.value in self.evaluator.scope.definitions
            for division in inherited_divisions(node, self.evaluator.scope, is_call):
                if division in self.evaluator.rounded:
                    advice = "for a fraction, write a decimal, as in 1.0 / 3"
                    self._warn(division, f"{user} uses this '/', which rounds down; {advice}")

    def _warn_of_traps(self, moves: MoveCompiler, states: Function) -> None:
        declared = (each.names_and_sizes for each in self.spec if isinstance(each, Variables))
        names = {name.value: name for name, *_ in chain.from_iterable(declared)}
        steps = [*chain(*moves.steps.values())]
        found = [*stuck_variables(self.space, states, steps, names)] if self.searches else []
        is_only = len(moves.steps[EVEN]) == 1
        found += open_choices(moves.constraints, states, self.evaluator.free, is_only, self.plain)
        self.warnings |= {f"{node.place}: {message}": None for node, message in found}

    def _warn(self, node: Node, message: str) -> None:
        self.warnings[f"{node.place}: warning: {message}"] = None

    def _restriction(self, keyword: str, within: Function) -> Function | None:
        """All declarations of one kind, conjoined."""
        result = None
        for each in self.spec:
            if isinstance(each, Restriction) and each.keyword.value == keyword:
                holds = self._condition(each.condition, within, somewhere=keyword == "init")
                result, within = holds if result is None else result & holds, within & holds
                if within == self.manager.false:
                    raise each.condition.error(f"'{keyword}' holds nowhere")
        return result

    def _condition(self, node: Node, within: Function, *, somewhere: bool = False) -> Function:
        """On a cell it must hold `somewhere`, or else be the same at all points."""
        evaluator = self.evaluator
        value, flaws, _ = evaluator.current(node)
        with evaluator.gathering() as late:
            truth = evaluator.truth(value, node).possibly if somewhere else None
            holds = evaluator.as_condition(value, node) if truth is None else truth
        raise_flaws([*flaws, *late], within, self.plain)
        return holds

    def _timed(self, arena: Arena) -> Arena:
        """The user's `--tick` takes the place of the file's."""
        given = self.options.tick
        ticks = [each for each in self.spec if isinstance(each, Tick)]
        for second in ticks[1:]:
            raise second.keyword.error("there is already a 'tick'; join the two with '|' or '&'")
        if given is None and not ticks:
            return arena
        origin = worded("<tick>", "<--tick>")
        node = ticks[0].condition if given is None else parse_expression(Source(origin, given))
        check_expression(self.evaluator.scope, node)
        tick = self._condition(node, arena.states.bdd)
        return arena.altered(clock=arena.clock._replace(tick=tick))

    def _objectives(self, language: GameLanguage, arena: Arena) -> Iterator[Objective]:
        evaluator, names = self.evaluator, set()
        instances = list(
            islice(unrolled(evaluator, requirements(self.spec), {}), limits.OBJECTIVES + 1)
        )
        for last in instances[limits.OBJECTIVES :]:
            raise last.item.name.too_large(
                f"the game has more than {limits.OBJECTIVES:,} objectives"
            )
        for (at, written), local, suffix in instances:
            name = at.value + suffix
            if name in names:
                raise at.error(f"there is already an objective '{name}'")
            names.add(name)
            values = {i: show_data(evaluator.as_data(each.value, at)) for i, each in local.items()}
            goal, text = self.declared.goals[at], plain_text(written, values)
            objective = language.objective(arena, goal, name, text, local)
            if not goal.parity and all(each.op != "temporal" for each in goal.argument.walk()):
                self._warn(at, f"'{name}' has no G or F, so it speaks only of the first vertex")
            elif objective.kind in _ON_SETS and not objective.target & arena.states:
                self._warn(at, f"the set of the objective '{name}' is empty")
            yield objective
