"""Compiles a PRISM model to a game in which each choice is a random helper vertex."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from symsynth import limits, progress
from symsynth.bdd import Function
from symsynth.expressions.evaluator import Flaw
from symsynth.expressions.flaws import raise_flaws
from symsynth.expressions.options import Options
from symsynth.expressions.source import Source
from symsynth.expressions.syntax import Definition
from symsynth.frontends.prism.commands import CommandCompiler, CompiledCommand, synchronise
from symsynth.frontends.prism.declarations import Model, resolve
from symsynth.frontends.prism.parser import Command, parse_model
from symsynth.frontends.prism.queries import PrismLanguage
from symsynth.frontends.prism.weights import Weigher
from symsynth.model.arena import EVEN, ODD, RANDOM, Arena
from symsynth.model.chance import Chance, Outcome
from symsynth.model.choices import Choices
from symsynth.model.game import GameModel
from symsynth.model.notation import PRISM_SYNTAX, Move, Notation
from symsynth.model.reachability import reachable_in_stages
from symsynth.model.relations import Part, cluster
from symsynth.model.space import Space
from symsynth.model.variables import Variable

_ACTION = "@action"
_DEADLOCK = "deadlock"
# Left apart, actions let every module move in each round of the search for reachable states.
# Past this many, a pass over the set for each costs more than the rounds that it saves.
_CHAINED_ACTIONS = 200


class _Action(NamedTuple):
    """An `[action]`, or one module's unlabelled commands under the module's name."""

    key: str
    modules: list[list[CompiledCommand]]
    enabled: Function


def compile_model(source: Source, options: Options) -> GameModel:
    with progress.phase("parsing"):
        items = parse_model(source)
    with progress.phase("compiling"), limits.deep_recursion():
        game = _Compiler(resolve(source, items, options), options).game(source.name)
    return game if options.coalition is None else game.with_coalition(options.coalition)


def _pick(module: str) -> str:
    return f"@pick:{module}"


class _Compiler:
    def __init__(self, model: Model, options: Options) -> None:
        self.model = model
        self.options = options
        self.evaluator = evaluator = model.evaluator
        self.manager = manager = evaluator.manager
        grouped: dict[str, dict[str, list[Command]]] = {}
        for module in model.modules:
            for command in module.commands:
                key = f"[{command.action}]" if command.action else module.name.value
                grouped.setdefault(key, {}).setdefault(module.name.value, []).append(command)

        # The picks' bits go on top, before the guards have shown how few of them are needed.
        action = Variable(_ACTION, 0, len(grouped) + 1)
        spare = [Variable(_pick(m.name.value), 0, len(m.commands)) for m in model.modules]
        roomy = options.declare_space(manager, model.variables, model.affinity, [action, *spare])
        evaluator.space = roomy
        commands = CommandCompiler(evaluator, roomy)
        self.actions = []
        for key, own in grouped.items():
            modules = [commands.alternatives(*each, model.type != "dtmc") for each in own.items()]
            enabled = manager.all(manager.any(c.guard for c in each) for each in modules)
            self.actions.append(_Action(key, modules, enabled))
        self.flaws = commands.flaws

        picks: dict[str, int] = {}
        for each in self._commands():
            picks[each.module] = max(picks.get(each.module, 0), each.pick)
        hidden = [action, *(Variable(_pick(name), 0, top) for name, top in picks.items() if top)]
        cells = [cell for variable in (*model.variables, *hidden) for cell in variable.cells()]
        evaluator.space = self.space = Space(manager, cells)
        choices = Choices(self.space, [variable.name for variable in hidden])
        self.notation = Notation(self.space, choices=choices, syntax=PRISM_SYNTAX)
        self.bits, self.no_choice = choices.bits, choices.none
        self.to_next = manager.renaming({bit: self.space.twin[bit] for bit in self.bits})

    def _commands(self) -> Iterator[CompiledCommand]:
        return (c for action in self.actions for module in action.modules for c in module)

    def _is(self, name: str, value: int) -> Function:
        if name not in self.space.variables:
            return self.manager.true
        return self.space.vector(self.space.cells_of[name][0]).between(value, value)

    def _selector(self, number: int, modules: Sequence[str]) -> Function:
        """The choice bits that say which action it is; the picks of other modules are zero."""
        idle = (m.name.value for m in self.model.modules if m.name.value not in modules)
        return self._is(_ACTION, number) & self.manager.all(self._is(_pick(m), 0) for m in idle)

    def _chosen(self, command: CompiledCommand) -> Function:
        return command.guard & self._is(_pick(command.module), command.pick)

    def game(self, name: str) -> GameModel:
        manager, space = self.manager, self.space
        choices, outcomes = [], []
        for number, action in enumerate(self.actions, 1):
            selector = self._selector(number, [module[0].module for module in action.modules])
            offered = (manager.any(map(self._chosen, module)) for module in action.modules)
            choices.append(selector & manager.all(offered))
            outcomes.append(self._outcomes(action).where(self._is(_ACTION, number)))
        deadlocked = ~manager.any(action.enabled for action in self.actions)
        choices.append(self._selector(len(choices) + 1, ()) & deadlocked)
        outcomes.append(Part(space, self._is(_ACTION, len(choices)), ()))

        initial = self._initial()
        states = self._reachable(initial, outcomes[:-1])
        players = self._players()
        raise_flaws(self.flaws, states, self.notation)

        offered_anywhere = manager.any(choices)
        choose = Part(space, self.to_next(offered_anywhere), self.bits)
        resolve_choice = [self._back_to_a_state(part) for part in cluster(outcomes)]
        chance = Chance(partial(self._weighted_outcomes, states, choices))
        helpers, states = states & offered_anywhere, states & self.no_choice
        notation = Notation(
            space,
            list(self._moves(choices)),
            self.model.affinity.related(self.model.variables),
            choices=self.notation.choices,
            syntax=PRISM_SYNTAX,
        )
        if self.model.type == "dtmc":
            owned = {EVEN: manager.false, ODD: manager.false, RANDOM: states | helpers}
            parts = {RANDOM: [choose.where(self.no_choice), *resolve_choice]}
        else:
            owned = {EVEN: states, ODD: manager.false, RANDOM: helpers}
            parts = {EVEN: [choose], ODD: [choose], RANDOM: resolve_choice}
        arena = Arena(space, owned, parts, notation)
        self._define_label("init", initial)
        self._define_label(_DEADLOCK, deadlocked)
        deadlocks = arena.set(states & deadlocked).count()
        warning = (
            f"{name}: warning: {deadlocks:,} deadlock state{'s' * (deadlocks != 1)} got a self-loop"
        )
        return GameModel(
            name,
            arena,
            PrismLanguage(self.evaluator, self.model.type, self.options.coalition is not None),
            arena.set(initial & states),
            constants=self.model.constants,
            warnings=self.model.warnings + [warning] * bool(deadlocks),
            players={player: arena.set(own & states) for player, own in players.items()},
            chance=chance,
        )

    def _back_to_a_state(self, outcomes: Part) -> Part:
        relation = outcomes.relation & self.to_next(self.no_choice)
        return Part(self.space, relation, [*outcomes.changed, *self.bits])

    def _weighted_outcomes(self, states: Function, choices: Sequence[Function]) -> list[Outcome]:
        """Actions whose outcomes are all equally likely need no weights."""
        weigher = Weigher(self.space, states)
        by_weight: dict[Fraction, list[Part]] = {}
        for number, action in enumerate(self.actions, 1):
            joint = weigher.joint([[*self._weighted(own)] for own in action.modules])
            for weight, part in joint.items() if len(joint) > 1 else ():
                by_weight.setdefault(weight, []).append(part.where(self._is(_ACTION, number)))
        outcomes = [
            Outcome(weight, self._back_to_a_state(part))
            for weight, parts in by_weight.items()
            for part in cluster(parts)
        ]
        if self.model.type == "dtmc":
            outcomes += self._weighted_actions(weigher, choices)
        return outcomes

    def _weighted(self, commands: Sequence[CompiledCommand]) -> Iterator[tuple[Fraction, Part]]:
        for command in commands:
            chosen = self._chosen(command)
            for update, probability in zip(command.updates, command.probabilities, strict=True):
                for value, where in self.evaluator.arithmetic.cases(probability).items():
                    if value > 0:
                        yield Fraction(value), update.where(chosen & where)

    def _weighted_actions(self, weigher: Weigher, choices: Sequence[Function]) -> list[Outcome]:
        """In a DTMC one helper stands for all enabled combinations of an action's commands."""
        weights = weigher.total(
            (count, where & self.to_next(choice))
            for action, choice in zip(self.actions, choices, strict=False)
            for count, where in weigher.combinations(
                [command.guard for command in module] for module in action.modules
            ).items()
        )
        return [
            Outcome(count, Part(self.space, where & self.no_choice, self.bits))
            for count, where in weights.items()
            if len(weights) > 1
        ]

    def _outcomes(self, action: _Action) -> Part:
        updates = [
            [(self._chosen(command), update) for command in module for update in command.updates]
            for module in action.modules
        ]
        part, clashes = synchronise(self.space, updates)
        first = action.modules[0][0].command.start
        message = f"two modules update one global variable at once on {action.key}"
        self.flaws.append(
            Flaw(self.manager.exists(self.bits, clashes) & action.enabled, message, first)
        )
        for module in action.modules:
            for command in module:
                self.flaws += [
                    flaw._replace(where=flaw.where & command.guard & action.enabled)
                    for flaw in command.flaws
                    if flaw.where != self.manager.false
                ]
        return part

    def _initial(self) -> Function:
        evaluator, model = self.evaluator, self.model
        initial = self.space.in_range(self.space.cells[: len(model.variables)])
        for (name, _, start), variable in zip(model.declared, model.variables, strict=True):
            if model.initial and start:
                raise start.error("a model with init … endinit gives no variable its own 'init'")
            value = evaluator.constant(start) if start else variable.low
            code = int(value) - variable.low
            if start and (
                isinstance(value, bool) != variable.boolean
                or not variable.low <= value == int(value) <= variable.high
            ):
                raise start.error(f"this is no value of '{name.value}'")
            if not model.initial:
                initial &= self._is(name.value, variable.low + code)
        if model.initial:
            condition, flaws, _ = evaluator.current(model.initial)
            raise_flaws(flaws, initial, self.notation)
            initial &= evaluator.as_condition(condition, model.initial)
            if initial == self.manager.false:
                raise model.initial.error("'init' holds nowhere")
        return initial

    def _reachable(self, initial: Function, outcomes: Sequence[Part]) -> Function:
        """Over the states alone, and not past one that has an error."""
        manager, space = self.manager, self.space
        sound = ~manager.any(flaw.where for flaw in self.flaws)
        steps = [Part(space, manager.exists(self.bits, p.relation), p.changed) for p in outcomes]
        groups = [steps] if len(steps) > _CHAINED_ACTIONS else [[step] for step in steps]
        with progress.phase("finding the reachable states"):
            states = reachable_in_stages(space, initial, groups)
            if states & ~sound != manager.false:
                groups = [[step.where(sound) for step in group] for group in groups]
                states = reachable_in_stages(space, initial, groups)
        return states

    def _players(self) -> dict[str, Function]:
        manager = self.manager
        owned = dict.fromkeys(self.model.players, manager.false)
        for action in self.actions:
            if player := self.model.owners.get(action.key):
                for rival, theirs in owned.items():
                    if rival != player:
                        message = f"a state has choices of two players, {rival} and {player}"
                        start = action.modules[0][0].command.start
                        self.flaws.append(Flaw(theirs & action.enabled, message, start))
                owned[player] |= action.enabled
        for first in self.model.players[:1]:
            owned[first] = ~manager.any(own for name, own in owned.items() if name != first)
        return owned

    def _moves(self, choices: Sequence[Function]) -> Iterator[Move]:
        def move(name: str, choice: Function, detail: bool = False) -> Move:
            return Move(name, Part(self.space, self.to_next(choice), self.bits), detail)

        # Without the text of its line, which may be the whole file.
        starts = {command.command.start for command in self._commands()}
        places = {start: start.place._replace(text="") for start in starts}
        crowded = Counter(place.line for place in places.values())
        for action, choice in zip(self.actions, choices, strict=False):
            labelled = action.key.startswith("[")
            if labelled:
                yield move(action.key[1:-1], choice)
            for module in action.modules:
                if not labelled or any(command.pick for command in module):
                    for command in module:
                        place = places[command.command.start]
                        column = f":{place.column}" if crowded[place.line] > 1 else ""
                        name = f"{command.module}:{place.line}{column}"
                        yield move(name, choice & self._chosen(command), labelled)
        yield move(_DEADLOCK, choices[-1])

    def _define_label(self, name: str, states: Function) -> None:
        at = self.model.modules[0].name
        label = Definition(
            at.derive("name", value=f'"{name}"'), (), at.derive("given", value=states)
        )
        self.evaluator.scope.definitions.setdefault(label.name.value, label)
