"""Ways to pick among the moves that a template allows."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from random import Random
from typing import NamedTuple

from symsynth.control.memory import Remembering
from symsynth.control.options import COLIVE, LIVE, Options
from symsynth.control.plans import PLANS
from symsynth.control.schedule import Plan, Schedule
from symsynth.errors import InputError
from symsynth.model.result import Result


class Tuning(NamedTuple):
    alpha: float = 0.5
    beta: float = 2.0
    patience: int | None = None

    def check(self) -> None:
        if not 0 < self.alpha < 1:
            raise InputError(f"alpha must lie strictly between 0 and 1, not {self.alpha}")
        if not 1 <= self.beta < math.inf:
            raise InputError(f"beta must be at least 1, not {self.beta}")


class Strategy(Remembering, ABC):
    @abstractmethod
    def pick(self, options: Options) -> int:
        """It is given at least one free or co-live successor."""

    def adopt(self, result: Result) -> None:
        """Goes on under another template."""


class Steering(Strategy):
    """Follows a plan."""

    _parts = ("schedule",)

    def __init__(self, result: Result, planning: Callable[[Result], Plan]) -> None:
        self._planning, self.schedule = planning, Schedule(planning(result))

    def pick(self, options: Options) -> int:
        leader, successors = self.schedule.lead(options)
        successor = self.schedule.best(
            options, leader, successors or options.free or options.colive
        )
        self.schedule.record(options, leader, successor)
        return successor

    def adopt(self, result: Result) -> None:
        self.schedule = self.schedule.under(self._planning(result))


class RoundRobin(Strategy):
    """The paper's Extract. It keeps one counter for each vertex that it has seen."""

    _remembered = ("turns",)

    def __init__(self) -> None:
        self.turns: dict[int, int] = {}

    def pick(self, options: Options) -> int:
        successors = options.free or options.colive
        count = successors.count()
        turn = self.turns.get(options.point, 0) % count
        self.turns[options.point] = (turn + 1) % count
        return successors.point_at(turn)


class Weighted(Strategy):
    """A free edge weighs 1, a live one β, and a co-live one αⁿ after n steps with one on offer."""

    _remembered = ("random", "offers")

    def __init__(self, tuning: Tuning, random: Random) -> None:
        self.tuning, self.random, self.offers = tuning, random, 0

    def pick(self, options: Options) -> int:
        live = options.live
        kinds = [
            (options.free - live, 0.0),
            (live, math.log(self.tuning.beta)),
            (options.colive, self.offers * math.log(self.tuning.alpha)),
        ]
        self.offers += bool(options.colive)
        kinds = [(successors, weight) for successors, weight in kinds if successors]
        weights = [weight + math.log(successors.count()) for successors, weight in kinds]
        return kinds[_draw(self.random, weights)][0].sample(self.random)


class Published(Strategy):
    """The paper's ParameterizedExtract. It keeps the weight of each edge that it has changed."""

    _remembered = ("random", "changed")

    def __init__(self, tuning: Tuning, random: Random) -> None:
        self.tuning, self.random = tuning, random
        self.changed: dict[int, dict[int, float]] = {}

    def pick(self, options: Options) -> int:
        allowed = untouched = options.free | options.colive
        changed = self.changed.setdefault(options.point, {})
        known = [successor for successor in changed if allowed.holds(successor)]
        for successor in known:
            untouched -= allowed.arena.at(successor)
        weights = [changed[successor] for successor in known]
        drawn = _draw(self.random, weights + [math.log(untouched.count() or 1)] * bool(untouched))
        successor = known[drawn] if drawn < len(known) else untouched.sample(self.random)
        factor = {COLIVE: self.tuning.alpha, LIVE: self.tuning.beta}.get(options.status(successor))
        if factor:
            changed[successor] = changed.get(successor, 0.0) + math.log(factor)
        return successor


def _draw(random: Random, log_weights: Sequence[float]) -> int:
    """Logarithms, because both the weights and the numbers of edges can be beyond a float."""
    greatest = max(log_weights)
    weights = [math.exp(weight - greatest) for weight in log_weights]
    return random.choices(range(len(weights)), weights)[0]


STRATEGIES = (*PLANS, "round-robin", "weighted", "published")


def strategy_for(result: Result, name: str, tuning: Tuning, random: Random) -> Strategy:
    if name not in STRATEGIES:
        raise InputError(f"unknown strategy '{name}'; choose from {', '.join(STRATEGIES)}")
    tuning.check()
    if name in PLANS:
        return Steering(result, lambda result: PLANS[name](result, tuning.patience))
    if name == "round-robin":
        return RoundRobin()
    return (Weighted if name == "weighted" else Published)(tuning, random)
