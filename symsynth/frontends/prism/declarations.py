"""Resolves a PRISM model's constants, variables, renamed modules and players."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeVar

from symsynth.bdd import open_manager
from symsynth.errors import did_you_mean
from symsynth.expressions.options import Options, check_size
from symsynth.expressions.order import Affinity
from symsynth.expressions.scope import Scope
from symsynth.expressions.source import Source
from symsynth.expressions.syntax import Definition, Node
from symsynth.frontends.prism.expressions import FUNCTIONS, PrismEvaluator, show_number
from symsynth.frontends.prism.parser import (
    Assignment,
    Command,
    Constant,
    Copy,
    Declared,
    Initial,
    Item,
    ModelType,
    Module,
    Outcome,
    Player,
    Rewards,
)
from symsynth.model.variables import Variable

T = TypeVar("T")

_OLD_TYPE_NAMES = {"nondeterministic": "mdp", "probabilistic": "dtmc"}


class Model(NamedTuple):
    """`owners` gives the player of each `[action]` and of each module's unlabelled commands."""

    type: str
    evaluator: PrismEvaluator
    affinity: Affinity
    constants: dict[str, str]
    variables: list[Variable]
    declared: list[Declared]
    modules: list[Module]
    initial: Node | None
    players: list[str]
    owners: dict[str, str]
    rewards: list[Rewards]
    warnings: list[str]


def _of(kind: type[T], items: Sequence[Item]) -> list[T]:
    return [item for item in items if isinstance(item, kind)]


def resolve(source: Source, items: Sequence[Item], options: Options) -> Model:
    types, initials = _of(ModelType, items), _of(Initial, items)
    for second in types[1:]:
        raise second.keyword.error("the model already has a type")
    for again in initials[1:]:
        raise again.condition.error("the model already has an init … endinit")
    keyword = types[0].keyword.value if types else "mdp"

    scope = Scope(FUNCTIONS)
    define(scope, items, options)
    modules = _modules(items, scope)
    if not modules:
        raise source.error("this model has no module", 0)
    declared = _of(Declared, items) + [each for module in modules for each in module.variables]
    for variable in declared:
        scope.add_variable(variable.name)
    scope.check_definitions()
    affinity = Affinity(scope)
    for variable in declared:
        for node in filter(None, (*variable.bounds, variable.initial)):
            scope.check(node)
    for module in modules:
        _check_commands(module, [each.name.value for each in _of(Declared, items)], affinity)
    for label in _of(Definition, items):
        if label.name.value.startswith('"'):
            affinity.observe_loosely(label.body)
    for initial in initials:
        scope.check(initial.condition)

    evaluator = PrismEvaluator(open_manager(options.settings), scope)
    constants = {
        c.name.value: show_number(evaluator.constant(c.name)) for c in _of(Constant, items)
    }
    variables = [_variable(evaluator, each) for each in declared]
    check_size(variables, [each.name for each in declared])
    players = _of(Player, items)
    if players and keyword != "smg":
        raise players[0].name.error("only an smg has players; start the model with 'smg'")
    if keyword == "smg" and not players:
        raise types[0].keyword.error("an smg needs at least one player")
    return Model(
        _OLD_TYPE_NAMES.get(keyword, keyword),
        evaluator,
        affinity,
        constants,
        variables,
        declared,
        modules,
        initials[0].condition if initials else None,
        [player.name.value for player in players],
        _owners(players, modules),
        _of(Rewards, items),
        [
            f"{source.name}: warning: there is no constant '{name}', so its value is ignored"
            + did_you_mean(name, constants)
            for name in options.constants
            if name not in constants
        ],
    )


def define(scope: Scope, items: Sequence[Item], options: Options) -> None:
    for item in items:
        if isinstance(item, Constant):
            value = options.constant(item.name, item.value)
            typed = item.name.derive("typed", [value], (item.name.value, item.type))
            scope.define(Definition(item.name, (), typed))
        elif isinstance(item, Definition):
            if item.name.value in ('"init"', '"deadlock"'):
                raise item.name.error(f"the label {item.name.value} is built in")
            scope.define(item)


def _variable(evaluator: PrismEvaluator, declared: Declared) -> Variable:
    if not declared.bounds:
        return Variable(declared.name.value, boolean=True)
    low, high = map(evaluator.constant_integer, declared.bounds)
    if low > high:
        raise declared.bounds[0].error(f"the range {low}..{high} is empty")
    return Variable(declared.name.value, low, high)


def _modules(items: Sequence[Item], scope: Scope) -> list[Module]:
    originals = {module.name.value: module for module in _of(Module, items)}
    formulas = {formula.name.value for formula in _of(Definition, items)}
    modules: dict[str, Module] = {}
    for item in items:
        if isinstance(item, Module | Copy):
            if item.name.value in modules:
                raise item.name.error(f"there is already a module '{item.name.value}'")
            modules[item.name.value] = (
                _Renamer(item, scope, formulas).module(_base(item, originals | modules, items))
                if isinstance(item, Copy)
                else item
            )
    return list(modules.values())


def _base(copy: Copy, known: Mapping[str, Module], items: Sequence[Item]) -> Module:
    name = copy.base.value
    if name in known:
        return known[name]
    if any(other.name.value == name for other in _of(Copy, items)):
        raise copy.base.error(f"'{name}' is itself renamed, so it must be defined before this")
    raise copy.base.error(f"there is no module '{name}' to rename{did_you_mean(name, known)}")


class _Renamer:
    """Renames all names at once, even of functions. A formula gets a renamed twin."""

    def __init__(self, copy: Copy, scope: Scope, formulas: set[str]) -> None:
        self.copy, self.scope, self.formulas = copy, scope, formulas
        self.new: dict[str, Node] = {}
        self.twins: set[str] = set()
        self.waiting: list[str] = []
        for old, new in copy.renamings:
            if self.new.setdefault(old.value, new) is not new:
                raise old.error(f"'{old.value}' is renamed twice")
            if old.value in formulas:
                raise old.error(
                    f"the formula '{old.value}' cannot be renamed\n"
                    "formulas are expanded first, so rename the names in it"
                )

    def module(self, base: Module) -> Module:
        for variable in base.variables:
            if variable.name.value not in self.new:
                raise self.copy.name.error(f"the variable '{variable.name.value}' must be renamed")
        variables = [
            Declared(self.new[name.value], [*map(self.node, bounds)], start and self.node(start))
            for name, bounds, start in base.variables
        ]
        commands = [self.command(command) for command in base.commands]
        while self.waiting:
            name, _, body = self.scope.definitions[self.waiting.pop()]
            twin = self.node(name)
            self.scope.define(Definition(twin, (), self.node(body)))
            self.formulas.add(twin.value)
        return Module(self.copy.name, variables, commands)

    def command(self, command: Command) -> Command:
        outcomes = [
            Outcome(
                probability and self.node(probability),
                [Assignment(self.node(name), self.node(value)) for name, value in assignments],
            )
            for probability, assignments in command.outcomes
        ]
        action = self.new[command.action].value if command.action in self.new else command.action
        return Command(command.start, action, self.node(command.guard), outcomes)

    def node(self, node: Node) -> Node:
        if node.op != "name":
            value = self.new.get(node.value, node).value if node.op == "call" else node.value
            return node.derive(node.op, [self.node(arg) for arg in node.args], value)
        if node.value in self.formulas:
            if node.value not in self.twins:
                self.twins.add(node.value)
                self.waiting.append(node.value)
            return node.derive("name", value=f"{node.value}@{self.copy.name.value}")
        return node.derive("name", value=self.new.get(node.value, node).value)


def _check_commands(module: Module, shared: Sequence[str], affinity: Affinity) -> None:
    writable = {*shared, *(variable.name.value for variable in module.variables)}
    for command in module.commands:
        nodes = [command.guard]
        for probability, assignments in command.outcomes:
            nodes += [probability] if probability else []
            written = set()
            for name, value in assignments:
                affinity.scope.check(name)
                if name.value not in writable:
                    owner = module.name.value
                    raise name.error(f"the module '{owner}' cannot update '{name.value}'")
                if name.value in written:
                    raise name.error(f"'{name.value}' is updated twice")
                written.add(name.value)
                nodes.append(name.derive("compare", [name.derive("next", [name]), value], "=="))
        for node in nodes:
            affinity.scope.check(node)
        affinity.observe(*nodes)


def _owners(players: Sequence[Player], modules: Sequence[Module]) -> dict[str, str]:
    names = [module.name.value for module in modules]
    actions = {command.action for module in modules for command in module.commands} - {""}
    owners: dict[str, str] = {}
    seen: set[str] = set()
    for player in players:
        if player.name.value in seen:
            raise player.name.error(f"there is already a player '{player.name.value}'")
        seen.add(player.name.value)
        for module in player.modules:
            if module.value not in names:
                hint = did_you_mean(module.value, names)
                if module.value in actions:
                    hint = f"; an action stands in brackets, as in [{module.value}]"
                raise module.error(f"there is no module '{module.value}'{hint}")
        for action in player.actions:
            if action.value not in actions:
                hint = did_you_mean(action.value, actions)
                raise action.error(f"no command has the action '{action.value}'{hint}")
        claims: Mapping[str, Node] = {module.value: module for module in player.modules} | {
            f"[{action.value}]": action for action in player.actions
        }
        for key, claim in claims.items():
            if owners.setdefault(key, player.name.value) != player.name.value:
                raise claim.error(f"{key} already belongs to the player '{owners[key]}'")
    return owners
