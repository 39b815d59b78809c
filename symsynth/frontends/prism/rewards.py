"""PRISM's reward structures, as costs. Each is parsed and compiled when it is first asked for."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial

from symsynth.base.limits import deep_recursion
from symsynth.bdd import Function
from symsynth.errors import did_you_mean
from symsynth.expressions.charges import charged
from symsynth.frontends.prism.composition import Composition
from symsynth.frontends.prism.parser import Reward, Rewards, parse_rewards
from symsynth.model.arena import Arena
from symsynth.model.costs import Cost, Term


def costs_of(composition: Composition, arena: Arena) -> dict[str, Cost]:
    """In the order of the file. One with no name, or that of an earlier one, gets its number."""
    costs: dict[str, Cost] = {}
    for number, own in enumerate(composition.model.rewards, 1):
        name = str(number) if own.name is None or own.name in costs else own.name
        costs[name] = Cost(partial(_terms, composition, arena, own))
    return costs


def _terms(composition: Composition, arena: Arena, own: Rewards) -> Iterator[Term]:
    evaluator, structures = composition.model.evaluator, composition.model.rewards
    for again in [each for each in structures if own.name and each.name == own.name][1:]:
        raise again.start.error(f'there is already a reward structure "{own.name}"')
    choices = _choices_by_action(composition)
    with deep_recursion(), evaluator.reading(arena):
        for line in parse_rewards(own):
            for node in (line.guard, line.amount):
                evaluator.scope.check(node)
                for primed in (each for each in node.walk() if each.op == "next"):
                    raise primed.error("a reward cannot depend on next values")
            paying = arena.manager.true if line.of_state else _paying(line, choices)
            terms = charged(evaluator, arena, paying, line.guard, line.amount)
            for term in terms:
                evaluator.check_exact(line.amount, term.where, "reward")
                yield term._replace(of_state=line.of_state)


def _choices_by_action(composition: Composition) -> dict[str, Function]:
    """The empty name has all unlabelled commands, but not the loop that a deadlock got."""
    false = composition.manager.false
    choices = {"": false}
    for number, action in enumerate(composition.actions, 1):
        name = action.key[1:-1] if action.key.startswith("[") else ""
        choices[name] = choices.get(name, false) | composition.is_action(number)
    return choices


def _paying(line: Reward, choices: Mapping[str, Function]) -> Function:
    if line.action is None:
        return choices[""]
    if (name := line.action.value) not in choices:
        raise line.action.error(f"no command has the action '{name}'{did_you_mean(name, choices)}")
    return choices[name]
