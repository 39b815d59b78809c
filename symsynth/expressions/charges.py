"""Compiles one line of a cost, or of a PRISM reward structure."""

from __future__ import annotations

from collections.abc import Iterator

from symsynth.bdd import Function
from symsynth.bdd.vectors import Sum
from symsynth.expressions.evaluator import Evaluator, Flaw, Locals
from symsynth.expressions.flaws import raise_flaws
from symsynth.expressions.syntax import Node
from symsynth.expressions.values import Integer
from symsynth.model.arena import Arena
from symsynth.model.costs import Amount, Term


def charged(
    evaluator: Evaluator,
    arena: Arena,
    steps: Function,
    condition: Node | None,
    amount: Node,
    local: Locals | None = None,
) -> Iterator[Term]:
    """Those of some steps that meet a condition cost an amount, which must be defined there.

    On a cell where the condition is in doubt, they may cost the amount or nothing.
    """
    manager, states, arithmetic = arena.manager, arena.states.bdd, evaluator.arithmetic
    ends = arena.choices.with_helpers(states), arena.space.to_next(states)
    with evaluator.care.within(*ends, steps):
        where, doubt, flaws = steps, manager.false, list[Flaw]()
        if condition:
            value, own, _ = evaluator.compile(condition, local)
            flaws += (flaw._replace(where=flaw.where & steps) for flaw in own)
            surely, possibly = evaluator.truth(value, condition)
            where, doubt = where & possibly, possibly & ~surely
        evaluator.care.assume(where)
        value, own, _ = evaluator.compile(amount, local)
        flaws += (flaw._replace(where=flaw.where & where) for flaw in own)
        least, number = evaluator.extremes(value, amount)
        if doubt != manager.false:
            least = arithmetic.select(doubt, arithmetic.extreme("min", least, 0), least)
            number = arithmetic.select(doubt, arithmetic.extreme("max", number, 0), number)
    for flaw in flaws:
        if flaw.where & ends[0] != manager.false:
            raise_flaws([flaw], arena.edges.entering(arena.states).bdd, arena.notation)
    if least is not number:
        low, high = (Amount.of_cases(manager, arithmetic.cases(n, where)) for n in (least, number))
        yield Term(where, high, amount.place, least=low)
    elif isinstance(number, Integer):
        # The terms of a sum stay apart: that of many variables is a large diagram.
        vectors = number.terms if isinstance(number, Sum) else [arithmetic.vector(number)]
        yield from (Term(where, Amount(vector), amount.place) for vector in vectors)
    else:
        yield Term(where, Amount.of_cases(manager, arithmetic.cases(number)), amount.place)
