"""The modules of a PRISM model in parallel: their choices, and the outcomes of those."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from symsynth.base import progress
from symsynth.bdd import Function
from symsynth.expressions.evaluator import Flaw
from symsynth.expressions.syntax import Node
from symsynth.frontends.prism.commands import CommandCompiler, CompiledCommand, synchronise
from symsynth.frontends.prism.declarations import Model
from symsynth.frontends.prism.parser import Command
from symsynth.model.choices import Choices
from symsynth.model.notation import Move
from symsynth.model.reachability import reachable_in_stages
from symsynth.model.relations import Part
from symsynth.model.space import Space
from symsynth.model.variables import Variable

DEADLOCK = "deadlock"
_ACTION = "@action"
# Left apart, actions let every module move in each round of the search for reachable states.
# Past this many, a pass over the set for each costs more than the rounds that it saves.
_CHAINED_ACTIONS = 200


class Action(NamedTuple):
    """An `[action]`, or one module's unlabelled commands under the module's name."""

    key: str
    modules: list[list[CompiledCommand]]
    enabled: Function

    @property
    def start(self) -> Node:
        return self.modules[0][0].command.start


def hidden_variables(model: Model) -> list[Variable]:
    """With room for every pick, before the guards have shown how few of them are needed."""
    picks = (Variable(_pick(each.name.value), 0, len(each.commands)) for each in model.modules)
    return [Variable(_ACTION, 0, len(_grouped(model)) + 1), *picks]


def _pick(module: str) -> str:
    return f"@pick:{module}"


def _grouped(model: Model) -> dict[str, dict[str, list[Command]]]:
    """By action, and then by module."""
    grouped: dict[str, dict[str, list[Command]]] = {}
    for module in model.modules:
        for command in module.commands:
            key = f"[{command.action}]" if command.action else module.name.value
            grouped.setdefault(key, {}).setdefault(module.name.value, []).append(command)
    return grouped


class Composition:
    """Right at the `known` states. `helpers` and `outcomes` go by action; the deadlock is last."""

    def __init__(self, model: Model, roomy: Space, known: Function) -> None:
        self.model = model
        self.manager = manager = roomy.manager
        commands = CommandCompiler(model.evaluator, roomy, known)
        self.actions = []
        for key, own in _grouped(model).items():
            modules = [commands.alternatives(*each, model.type != "dtmc") for each in own.items()]
            enabled = manager.all(manager.any(c.guard for c in each) for each in modules)
            self.actions.append(Action(key, modules, enabled))
        self.flaws = commands.flaws
        self.deadlocked = ~manager.any(action.enabled for action in self.actions)

        picks: dict[str, int] = {}
        for each in self._commands():
            picks[each.module] = max(picks.get(each.module, 0), each.pick)
        hidden = [roomy.variables[_ACTION]]
        hidden += (Variable(_pick(name), 0, top) for name, top in picks.items() if top)
        cells = [cell for variable in (*model.variables, *hidden) for cell in variable.cells()]
        self.space = Space(manager, cells)
        self.choices = Choices(self.space, [variable.name for variable in hidden])
        self._to_next = manager.renaming({bit: self.space.twin[bit] for bit in self.choices.bits})

        self.helpers: list[Function] = []
        self.outcomes: list[Part] = []
        for number, action in enumerate(self.actions, 1):
            selector = self._selector(number, [module[0].module for module in action.modules])
            offered = (manager.any(map(self.chosen, module)) for module in action.modules)
            self.helpers.append(selector & manager.all(offered))
            self.outcomes.append(self._outcomes(action).where(self.is_action(number)))
        self.helpers.append(self._selector(len(self.actions) + 1, ()) & self.deadlocked)
        self.outcomes.append(Part(self.space, self.is_action(len(self.helpers)), ()))

    def is_action(self, number: int) -> Function:
        """Actions count from 1."""
        return self._is(_ACTION, number)

    def entering(self, helpers: Function) -> Part:
        return Part(self.space, self._to_next(helpers), self.choices.bits)

    def back_to_a_state(self, outcomes: Part) -> Part:
        relation = outcomes.relation & self._to_next(self.choices.none)
        return Part(self.space, relation, [*outcomes.changed, *self.choices.bits])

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

    def chosen(self, command: CompiledCommand) -> Function:
        return command.guard & self._is(_pick(command.module), command.pick)

    def _outcomes(self, action: Action) -> Part:
        updates = [
            [
                (self.chosen(command), update.part)
                for command in module
                for update in command.updates
            ]
            for module in action.modules
        ]
        part, clashes = synchronise(self.space, updates)
        message = f"two modules update one global variable at once on {action.key}"
        self.flaws.append(
            Flaw(
                self.manager.exists(self.choices.bits, clashes) & action.enabled,
                message,
                action.start,
            )
        )
        for module in action.modules:
            for command in module:
                self.flaws += [
                    flaw._replace(where=flaw.where & command.guard & action.enabled)
                    for flaw in command.flaws
                    if flaw.where != self.manager.false
                ]
        return part

    def reachable(self, initial: Function) -> Function:
        """Over the states alone, and not past one that has an error."""
        manager, space, outcomes = self.manager, self.space, self.outcomes[:-1]
        sound = ~manager.any(flaw.where for flaw in self.flaws)
        steps = [
            Part(space, manager.exists(self.choices.bits, p.relation), p.changed) for p in outcomes
        ]
        groups = [steps] if len(steps) > _CHAINED_ACTIONS else [[step] for step in steps]
        with progress.phase("finding the reachable states"):
            states = reachable_in_stages(space, initial, groups)
            if states & ~sound != manager.false:
                groups = [[step.where(sound) for step in group] for group in groups]
                states = reachable_in_stages(space, initial, groups)
        return states

    def moves(self) -> Iterator[Move]:
        def move(name: str, choice: Function, detail: bool = False) -> Move:
            return Move(name, self.entering(choice), detail)

        # Without the text of its line, which may be the whole file.
        starts = {command.command.start for command in self._commands()}
        places = {start: start.place._replace(text="") for start in starts}
        crowded = Counter(place.line for place in places.values())
        for action, choice in zip(self.actions, self.helpers, strict=False):
            labelled = action.key.startswith("[")
            if labelled:
                yield move(action.key[1:-1], choice)
            for module in action.modules:
                if not labelled or any(command.pick for command in module):
                    for command in module:
                        place = places[command.command.start]
                        column = f":{place.column}" if crowded[place.line] > 1 else ""
                        name = f"{command.module}:{place.line}{column}"
                        yield move(name, choice & self.chosen(command), labelled)
        yield move(DEADLOCK, self.helpers[-1])
