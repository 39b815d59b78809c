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
from symsynth.frontends.language.equations import PlantEvaluator
from symsynth.frontends.language.expressions import FUNCTIONS, check_expression
from symsynth.frontends.language.hidden import hidden_variables
from symsynth.frontends.language.inputs import grid_of, noise_of
from symsynth.frontends.language.loops import as_written
from symsynth.frontends.language.parser import (
    REAL_HINT,
    Block,
    Constant,
    Declaration,
    Goal,
    Inputs,
    Loop,
    Moves,
    NamedGoal,
    Range,
    Restriction,
    Tick,
    Variables,
    parse_goal,
)
from symsynth.frontends.language.tables import Contents, show_data
from symsynth.model.arena import ODD, RANDOM, Owner
from symsynth.model.space import Space
from symsynth.model.variables import Variable

# From about this many cells on, solving a plant takes longer than opening OxiDD.
_MANY_CELLS = 50_000


class Declared(NamedTuple):
    evaluator: PlantEvaluator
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

    declared = [
        (name, sizes, each)
        for each in spec
        if isinstance(each, Variables)
        for name, *sizes in each.names_and_sizes
    ]
    inputs = [
        (name.value, each) for each in spec if isinstance(each, Inputs) for name in each.names
    ]
    reals = [name.value for name, _, each in declared if isinstance(each.type, Range)]
    evaluator = PlantEvaluator(open_manager(options.settings), scope, [*reals, *dict(inputs)])
    evaluator.sizes = {name.value: sizes for name, sizes, _ in declared}
    values = {each.name.value: _constant(evaluator, each.name) for each in constants}
    variables = [_variable(evaluator, *each) for each in declared]
    check_size(variables, [name for name, _, _ in declared])
    cells = math.prod(each.grid.cells ** (each.length or 1) for each in variables if each.grid)
    if cells >= _MANY_CELLS and (settings := options.settings.for_long_work()) != options.settings:
        return declare(spec, options._replace(settings=settings), apart)
    for name, (_, written, distribution) in inputs:
        if written.cells:
            evaluator.noises[name] = noise_of(evaluator, written, distribution)
        else:
            evaluator.disturbances[name] = grid_of(evaluator, written)
    hidden = hidden_variables(
        evaluator, variables, [each for each in spec if isinstance(each, Block)]
    )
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
        elif isinstance(declaration, Inputs):
            for name in declaration.names:
                scope.add_variable(name)
    for symbol in chain.from_iterable(enumerations):
        if symbol.value in scope.variables or symbol.value in scope.definitions:
            scope.declare(symbol)
    scope.check_definitions()
    return scope


def _check_and_observe(declaration: Declaration, affinity: Affinity) -> None:
    scope = affinity.scope
    if isinstance(declaration, Variables):
        bounds = [each for each in declaration.type if isinstance(each, Node)]
        first = next(each for each in bounds[0].walk() if not each.args) if bounds else None
        if first and first.value == "real" and "real" not in scope.definitions:
            raise first.error(f"a real needs its number of cells\nhint: {REAL_HINT}")
        for node in chain(bounds, *(sizes for _, *sizes in declaration.names_and_sizes)):
            scope.check(node)
    elif isinstance(declaration, Inputs):
        shape = declaration.distribution.args if declaration.distribution else ()
        for node in filter(None, [*declaration.range[:3], *shape]):
            scope.check(node)
    elif isinstance(declaration, Restriction | Tick):
        _observe(affinity, [declaration.condition])
    elif isinstance(declaration, Block):
        affinity.on_top |= _observe(affinity, [declaration.when])
        _observe(affinity, [declaration.then])
        _check_moves(affinity, declaration.moves, declaration.owner)


def _check_moves(
    affinity: Affinity,
    moves: Moves,
    picker: Owner,
    outer: tuple[str, ...] = (),
    guards: tuple[Node | None, ...] = (),
) -> None:
    """`outer` and `guards` belong to the moves of which these are the outcomes."""
    for move, indices in as_written(moves, outer):
        if isinstance(move, Node):
            _observe(affinity, [move], indices)
            continue
        if move.weight and picker != RANDOM:
            raise move.weight.error(
                "a player's move has no weight\nhint: for a move that may fail, write "
                "go: random { works @ 0.9: EFFECT; fails @ 0.1: skip; }"
            )
        if move.weight:
            affinity.scope.check(move.weight, indices)
            affinity.observe(move.weight, local=indices)
        if isinstance(move.effect, Node):
            _observe(affinity, [*guards, move.guard, move.effect], indices)
        elif guards and picker == ODD:
            raise move.name.error(
                f"'{move.name.value}' is Odd's reply, which ends a step, and so has no outcomes\n"
                "hint: let it pass the turn to a block of its own"
            )
        elif picker == move.effect.owner == RANDOM:
            raise move.name.error(
                f"'{move.name.value}' is picked by chance already, and so has no outcomes\n"
                "hint: put them in its place, each with the product of the two weights"
            )
        else:
            _observe(affinity, [move.guard], indices)
            owner, outcomes = move.effect
            _check_moves(affinity, outcomes, owner, indices, (*guards, move.guard))


def _observe(affinity: Affinity, nodes: list[Node | None], indices: Sequence[str] = ()) -> Names:
    """Checks expressions that belong together, and returns their variables."""
    given = [node for node in nodes if node]
    for node in given:
        check_expression(affinity.scope, node, indices)
    return affinity.observe(*given, local=indices)


def _constant(evaluator: PlantEvaluator, name: Node) -> str:
    value = evaluator.flawless(name, {})
    if isinstance(value, Table):
        return str(Contents.of(evaluator.as_data(value, name), lambda _: name.place))
    return show_data(evaluator.as_data(value, name))


def _variable(
    evaluator: PlantEvaluator, name: Node, sizes: list[Node], declaration: Variables
) -> Variable:
    shape = evaluator.shape(name)
    if math.prod(shape) > limits.ARRAY_LENGTH:
        raise sizes[0].too_large(f"an array has at most {limits.ARRAY_LENGTH:,} elements")
    if len(shape) > limits.NESTING:
        raise sizes[0].too_large(f"an array has at most {limits.NESTING:,} dimensions")
    if isinstance(declaration.type, Range):
        grid = grid_of(evaluator, declaration.type)
        return Variable(name.value, 0, grid.cells - 1, shape=shape, grid=grid)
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
