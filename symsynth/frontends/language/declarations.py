"""Resolves the constants and variables of a spec, and chooses the variable order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from symsynth import limits
from symsynth.bdd import open_manager
from symsynth.expressions.options import Options, check_size
from symsynth.expressions.order import Affinity
from symsynth.expressions.scope import Scope
from symsynth.expressions.syntax import Definition, Node
from symsynth.frontends.language.expressions import FUNCTIONS, GameEvaluator
from symsynth.frontends.language.parser import (
    Block,
    Constant,
    Declaration,
    Loop,
    MoveRule,
    NamedGoal,
    Restriction,
    Variables,
)
from symsynth.model.space import Space
from symsynth.model.variables import Variable, show_value


class Declared(NamedTuple):
    evaluator: GameEvaluator
    space: Space
    constants: dict[str, str]
    related: list[tuple[str, str]]


def declare(spec: Sequence[Declaration], options: Options) -> Declared:
    constants = [each for each in spec if isinstance(each, Constant)]
    options.check_constants([constant.name.value for constant in constants])
    scope = _scope(spec, options)
    affinity = Affinity(scope)
    for declaration in spec:
        _check_and_observe(declaration, affinity)

    evaluator = GameEvaluator(open_manager(options.settings), scope)
    values = {each.name.value: _constant(evaluator, each) for each in constants}
    declared = [
        (name, length, each)
        for each in spec
        if isinstance(each, Variables)
        for name, length in each.names_and_lengths
    ]
    variables = [_variable(evaluator, *each) for each in declared]
    check_size(variables, [name for name, _, _ in declared])
    evaluator.space = space = options.declare_space(evaluator.manager, variables, affinity)
    return Declared(evaluator, space, values, affinity.related(variables))


def _scope(spec: Sequence[Declaration], options: Options) -> Scope:
    scope, symbols = Scope(FUNCTIONS), []
    for declaration in spec:
        if isinstance(declaration, Constant):
            scope.define(Definition(declaration.name, (), options.constant(*declaration)))
        elif isinstance(declaration, Definition):
            scope.define(declaration)
        elif isinstance(declaration, Variables):
            for name, _ in declaration.names_and_lengths:
                scope.add_variable(name)
            if len(declaration.type) == 1:
                symbols += declaration.type[0]
                scope.add_enumeration(symbol.value for symbol in declaration.type[0])
    for symbol in symbols:
        if symbol.value in scope.variables or symbol.value in scope.definitions:
            scope.declare(symbol)
    scope.check_definitions()
    return scope


def _check_and_observe(declaration: Declaration, affinity: Affinity) -> None:
    scope = affinity.scope
    if isinstance(declaration, Variables):
        bounds = declaration.type if len(declaration.type) == 2 else []
        for node in [*bounds, *(length for _, length in declaration.names_and_lengths if length)]:
            scope.check(node)
    elif isinstance(declaration, Restriction | NamedGoal):
        is_goal = isinstance(declaration, NamedGoal)
        node = declaration.goal.argument if is_goal else declaration.condition  # type: ignore[union-attr]
        scope.check(node)
        affinity.observe(node)
    elif isinstance(declaration, Block):
        for node in filter(None, (declaration.when, declaration.then)):
            scope.check(node)
            mentioned = affinity.observe(node)
            if node is declaration.when:
                affinity.on_top |= mentioned
        for nodes, indices in _move_expressions(declaration.moves, ()):
            for node in nodes:
                scope.check(node, indices)
            affinity.observe(*nodes, local=indices)


def _move_expressions(
    moves: Sequence[MoveRule | Loop], indices: tuple[str, ...]
) -> Iterator[tuple[list[Node], tuple[str, ...]]]:
    for move in moves:
        if isinstance(move, MoveRule):
            yield [node for node in (move.guard, move.effect) if node], indices
            continue
        if len(indices) >= limits.NESTING:
            raise move.name.too_large(f"loops are nested more than {limits.NESTING:,} deep")
        yield [move.low, move.high], indices
        yield from _move_expressions(move.body, (*indices, move.name.value))


def _constant(evaluator: GameEvaluator, constant: Constant) -> str:
    name, value = constant.name, evaluator.constant(constant.name)
    if not isinstance(value, int):
        raise name.error(f"'{name.value}' must be an integer or a boolean, not {float(value):g}")
    return show_value(value)


def _variable(
    evaluator: GameEvaluator, name: Node, length: Node | None, declaration: Variables
) -> Variable:
    size = None if length is None else evaluator.constant_integer(length)
    if length and size is not None and size < 1:
        raise length.error(f"an array needs at least one element, but this is {size}")
    if length and size is not None and size > limits.ARRAY_LENGTH:
        raise length.too_large(f"an array has at most {limits.ARRAY_LENGTH:,} elements")
    shape = () if size is None else (size,)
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
