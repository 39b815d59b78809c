"""Resolves the constants and variables of a spec, and chooses the variable order."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from symsynth.base import limits
from symsynth.bdd import open_manager
from symsynth.expressions.options import Options, check_size
from symsynth.expressions.order import Affinity, Apart, Names
from symsynth.expressions.scope import Scope
from symsynth.expressions.syntax import Definition, Node
from symsynth.frontends.language.constants import constant_expression
from symsynth.frontends.language.containers import Table
from symsynth.frontends.language.expressions import FUNCTIONS, GameEvaluator, check_expression
from symsynth.frontends.language.loops import as_written
from symsynth.frontends.language.moves import hidden_variables
from symsynth.frontends.language.parser import (
    Block,
    Constant,
    Declaration,
    Goal,
    Loop,
    Moves,
    NamedGoal,
    Restriction,
    Tick,
    Variables,
    parse_goal,
)
from symsynth.frontends.language.tables import Contents, show_data
from symsynth.model.arena import RANDOM
from symsynth.model.space import Space
from symsynth.model.variables import Variable


class Declared(NamedTuple):
    evaluator: GameEvaluator
    space: Space
    constants: dict[str, str]
    related: list[tuple[str, str]]
    agents: list[Names]
    goals: dict[Node, Goal]


def requirements(spec: Sequence[Declaration]) -> list[NamedGoal | Loop[NamedGoal]]:
    return [each for each in spec if isinstance(each, NamedGoal | Loop)]


def declare(spec: Sequence[Declaration], options: Options, apart: Apart | None = None) -> Declared:
    constants = [each for each in spec if isinstance(each, Constant)]
    options.check_constants([constant.name.value for constant in constants])
    scope = _scope(spec, options)
    affinity = Affinity(scope)
    affinity.apart = apart or Apart()
    for declaration in spec:
        _check_and_observe(declaration, affinity)
    goals = {}
    for item, indices in as_written(requirements(spec)):
        if isinstance(item, NamedGoal):
            goals[item.name] = parse_goal(item.text, scope, indices)
        _observe(affinity, [item if isinstance(item, Node) else goals[item.name].argument], indices)

    evaluator = GameEvaluator(open_manager(options.settings), scope)
    declared = [
        (name, sizes, each)
        for each in spec
        if isinstance(each, Variables)
        for name, *sizes in each.names_and_sizes
    ]
    evaluator.sizes = {name.value: sizes for name, sizes, _ in declared}
    values = {each.name.value: _constant(evaluator, each.name) for each in constants}
    variables = [_variable(evaluator, *each) for each in declared]
    check_size(variables, [name for name, _, _ in declared])
    hidden = hidden_variables(evaluator, [each for each in spec if isinstance(each, Block)])
    evaluator.space = space = options.declare_space(evaluator.manager, variables, affinity, hidden)
    return Declared(
        evaluator, space, values, affinity.related(variables), affinity.meeting(variables), goals
    )


def _scope(spec: Sequence[Declaration], options: Options) -> Scope:
    scope = Scope(FUNCTIONS)
    types = [each.type for each in spec if isinstance(each, Variables)]
    enumerations = [each[0] for each in types if len(each) == 1]
    for symbols in enumerations:
        scope.add_enumeration(symbol.value for symbol in symbols)
    for declaration in spec:
        if isinstance(declaration, Constant):
            value = constant_expression(*declaration, options, scope.symbols)
            scope.define(Definition(declaration.name, (), value))
        elif isinstance(declaration, Definition):
            scope.define(declaration)
        elif isinstance(declaration, Variables):
            for name, *_ in declaration.names_and_sizes:
                scope.add_variable(name)
    for symbol in chain.from_iterable(enumerations):
        if symbol.value in scope.variables or symbol.value in scope.definitions:
            scope.declare(symbol)
    scope.check_definitions()
    return scope


def _check_and_observe(declaration: Declaration, affinity: Affinity) -> None:
    scope = affinity.scope
    if isinstance(declaration, Variables):
        bounds = declaration.type if len(declaration.type) == 2 else []
        for node in chain(bounds, *(sizes for _, *sizes in declaration.names_and_sizes)):
            scope.check(node)
    elif isinstance(declaration, Restriction | Tick):
        _observe(affinity, [declaration.condition])
    elif isinstance(declaration, Block):
        affinity.on_top |= _observe(affinity, [declaration.when])
        _observe(affinity, [declaration.then])
        _check_moves(affinity, declaration.moves, declaration.owner == RANDOM)


def _check_moves(
    affinity: Affinity,
    moves: Moves,
    by_chance: bool,
    outer: tuple[str, ...] = (),
    guard: Node | None = None,
) -> None:
    """`outer` and `guard` belong to the move of which these are the outcomes."""
    for move, indices in as_written(moves, outer):
        if isinstance(move, Node):
            _observe(affinity, [move], indices)
            continue
        if move.weight and not by_chance:
            raise move.weight.error(
                "a player's move has no weight\nhint: for a move that may fail, write "
                "go: random { works @ 0.9: EFFECT; fails @ 0.1: skip; }"
            )
        if move.weight:
            affinity.scope.check(move.weight, indices)
            affinity.observe(move.weight, local=indices)
        if isinstance(move.effect, Node):
            _observe(affinity, [guard, move.guard, move.effect], indices)
        elif by_chance:
            raise move.name.error(
                f"'{move.name.value}' is picked by chance already, and so has no outcomes\n"
                "hint: put them in its place, each with the product of the two weights"
            )
        else:
            _observe(affinity, [move.guard], indices)
            _check_moves(affinity, move.effect, True, indices, move.guard)


def _observe(affinity: Affinity, nodes: list[Node | None], indices: Sequence[str] = ()) -> Names:
    """Checks expressions that belong together, and returns their variables."""
    given = [node for node in nodes if node]
    for node in given:
        check_expression(affinity.scope, node, indices)
    return affinity.observe(*given, local=indices)


def _constant(evaluator: GameEvaluator, name: Node) -> str:
    value = evaluator.flawless(name, {})
    if isinstance(value, Table):
        return str(Contents.of(evaluator.as_data(value, name), lambda _: name.place))
    return show_data(evaluator.as_data(value, name))


def _variable(
    evaluator: GameEvaluator, name: Node, sizes: list[Node], declaration: Variables
) -> Variable:
    shape = evaluator.shape(name)
    if math.prod(shape) > limits.ARRAY_LENGTH:
        raise sizes[0].too_large(f"an array has at most {limits.ARRAY_LENGTH:,} elements")
    if len(shape) > limits.NESTING:
        raise sizes[0].too_large(f"an array has at most {limits.NESTING:,} dimensions")
    if not declaration.type:
        return Variable(name.value, boolean=True, shape=shape)
    if len(declaration.type) == 1:
        symbols: dict[str, None] = {}
        for symbol in declaration.type[0]:
            if symbol.value in symbols:
                raise symbol.error(f"'{symbol.value}' stands twice in this enumeration")
            symbols[symbol.value] = None
        return Variable(name.value, 0, len(symbols) - 1, symbols=tuple(symbols), shape=shape)
    low, high = map(evaluator.constant_integer, declaration.type)
    if low > high:
        raise declaration.type[0].error(f"the range {low}..{high} is empty")
    return Variable(name.value, low, high, shape=shape)
