"""Which player of a game owns each state, by PRISM's rules."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from symsynth.bdd import Function, Manager
from symsynth.expressions.evaluator import Flaw
from symsynth.frontends.prism.composition import Action
from symsynth.frontends.prism.declarations import Model

_ADVICE = "a player owns an action only if it lists it in brackets, as in [go]"


class Ownership(NamedTuple):
    """`doubts` are the choices that PRISM gives to a player who does not list them."""

    states: dict[str, Function]
    flaws: list[Flaw]
    doubts: list[Flaw]


def ownership(model: Model, actions: Sequence[Action]) -> Ownership:
    manager = model.evaluator.manager
    owned, flaws = dict.fromkeys(model.players, manager.false), []
    if not owned:
        return Ownership({}, [], [])
    for action in actions:
        if player := model.owners.get(action.key):
            for rival, theirs in owned.items():
                if rival != player:
                    message = f"a state has choices of two players, {rival} and {player}"
                    flaws.append(Flaw(theirs & action.enabled, message, action.start))
            owned[player] |= action.enabled
    unowned = [action for action in actions if action.key not in model.owners]
    claimed = manager.any(owned.values())
    flaws += _undecided(manager, unowned, claimed)
    doubts = [
        Flaw(
            action.enabled & theirs,
            f"no player owns {_name(action)}; it goes to {player}, who has other choices here",
            action.start,
        )
        for action in unowned
        for player, theirs in owned.items()
    ]
    owned[model.players[0]] |= ~claimed
    return Ownership(owned, flaws, doubts)


def _undecided(manager: Manager, unowned: Sequence[Action], claimed: Function) -> Iterator[Flaw]:
    """A state that no player claims must leave nothing to choose."""
    before = manager.false
    for action in unowned:
        several = before
        for module in action.modules:
            earlier = manager.false
            for command in module:
                several |= earlier & command.guard
                earlier |= command.guard
        message = f"a state has several choices and no player owns any; one is {_name(action)}"
        message += f"\n{_ADVICE}" if action.key.startswith("[") else ""
        yield Flaw(several & action.enabled & ~claimed, message, action.start)
        before |= action.enabled


def _name(action: Action) -> str:
    return action.key if action.key.startswith("[") else f"this command of {action.key}"
