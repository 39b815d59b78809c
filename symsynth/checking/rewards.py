"""What an R or S operator asks for, by PRISM's rules: which cost, until when, and for how long."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby

from symsynth.base import limits
from symsynth.bdd import Function
from symsynth.bdd.vectors import Vector
from symsynth.errors import InputError
from symsynth.expressions.flaws import vertices_where
from symsynth.expressions.syntax import Node
from symsynth.frontends.prism.operators import Measure, Operator
from symsynth.frontends.prism.paths import Path, is_temporal
from symsynth.frontends.prism.queries import PrismLanguage
from symsynth.frontends.prism.tokens import unsupported
from symsynth.model.arena import EVEN, Arena
from symsynth.model.costs import Amount, Cost, Term
from symsynth.model.game import GameModel
from symsynth.model.notation import PRISM_SYNTAX, Notation
from symsynth.model.problem import Problem
from symsynth.model.sets import VertexSet
from symsynth.model.step_costs import StepCosts
from symsynth.temporal.reading import objective_of


def cost_of(game: GameModel, language: PrismLanguage, asked: Operator) -> tuple[str, Cost]:
    """With its name. S counts the steps from the states of its formula, and Storm's T all steps."""
    if asked.structure is None:
        name, counted = "number of steps", game.arena.manager.true
        if asked.path and asked.measure == Measure.SHARE:
            name = f"steps with {asked.path.whole.text}"
            counted = states_of(game, language, asked.path).bdd
        one = Amount(Vector.constant(game.arena.manager, 1))
        return name, Cost(lambda: [Term(counted, one, of_state=True)], derived=True)
    name = _structure(game, language, asked)
    # Storm's discounted rewards may have any sign. For PRISM no line may be negative.
    if asked.measure != Measure.DISCOUNTED:
        for _, line in groupby(game.costs[name].terms, lambda term: term.place):
            step_costs(game, name, list(line)).require_nonnegative(game.arena.vertices)
    return name, game.costs[name]


def states_of(game: GameModel, language: PrismLanguage, path: Path) -> VertexSet:
    """For a formula with no temporal operator. It holds the helpers of those states too."""
    with language.evaluator.reading(game.arena):
        return vertices_where(language.evaluator, game.arena, path.whole.node)


def _structure(game: GameModel, language: PrismLanguage, asked: Operator) -> str:
    """The name of the cost that an R operator means."""
    if not game.costs:
        raise asked.at.error(f"{game.name} has no reward structure")
    written = asked.structure
    try:
        cost = game.cost(str(language.constant(written) if isinstance(written, Node) else written))
    except InputError as error:
        raise error if error.place else asked.at.error(error.message) from None
    return next(name for name, own in game.costs.items() if own is cost)


def step_costs(game: GameModel, name: str, terms: Sequence[Term]) -> StepCosts:
    return StepCosts(replace(game, costs={name: Cost(lambda: terms)}), name)


def parameter_of(language: PrismLanguage, asked: Operator) -> Fraction:
    """The discount, or the number of steps; 0 where there is neither."""
    if asked.parameter is None:
        return Fraction(0)
    value = language.constant(asked.parameter)
    if asked.measure == Measure.DISCOUNTED:
        if not 0 < value < 1:
            raise asked.parameter.error("a discount lies strictly between 0 and 1")
    elif value < 0 or value.denominator != 1:
        raise asked.parameter.error("a number of steps is an integer, and not negative")
    elif value > limits.HORIZON:
        raise asked.parameter.too_large(f"this is more than {limits.HORIZON:,} steps")
    return value


def arrival(game: GameModel, language: PrismLanguage, path: Path) -> tuple[Problem, VertexSet]:
    """The product with a co-safe formula, and where it is met: where its negation is broken.

    For PRISM each X takes a step, even if the outcome is certain. So X also asks that a state
    follows, and is translated for a game in which a helper might.
    """
    node, arena = path.whole.node, game.arena
    require_co_safe(node)
    if has_next(path):
        node = _stepping(node, arena.choices.none)
        anything = {EVEN: arena.choices.with_helpers(arena.states.bdd)}
        arena = Arena(arena.space, anything, {}, Notation(arena.space, syntax=PRISM_SYNTAX))
    with language.evaluator.reading(arena):
        unmet = objective_of(language.evaluator, arena, node, path.whole.text, "", negated=True)
    problem = Problem(game, [unmet])
    return problem, problem.unsafe & problem.arena.states


def has_next(path: Path) -> bool:
    return any(each.op == "temporal" and each.value == "X" for each in path.whole.node.walk())


def _stepping(node: Node, is_state: Function, positive: bool = True) -> Node:
    if not is_temporal(node):
        return node
    signs = _signs(node, positive)
    args = [_stepping(arg, is_state, sign) for arg, sign in zip(node.args, signs, strict=True)]
    if (node.op, node.value) == ("temporal", "X"):
        given = node.derive("given", value=is_state if positive else ~is_state)
        args = [node.derive("and" if positive else "or", [given, *args])]
    return node.derive(node.op, args, node.value)


def _signs(node: Node, positive: bool) -> list[bool]:
    """Whether each operand stands under an even number of negations."""
    flipped = {"not": 1, "implies": 1}.get(node.op, 0)
    return [positive != (at < flipped) for at in range(len(node.args))]


def require_co_safe(node: Node, positive: bool = True) -> None:
    """With its negations pushed inward, such a formula has only X, F and U."""
    if not is_temporal(node):
        return
    if node.op in ("iff", "ite", "compare"):
        is_co_safe = False
    else:
        is_co_safe = node.op != "temporal" or node.value in ("XFU" if positive else "XGR")
    if not is_co_safe:
        hint = "rewards are summed until a formula is met, so it may have only X, F and U"
        raise unsupported(
            "rewards for formulas that are not co-safe", node.source, node.offset, hint
        )
    for arg, sign in zip(node.args, _signs(node, positive), strict=True):
        require_co_safe(arg, sign)
