"""Ways to pick among the moves that a template allows."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from random import Random
from typing import ClassVar, NamedTuple

from symsynth.control.courses import Soonest, ToGoal, courses_of
from symsynth.control.memory import Remembering
from symsynth.control.options import COLIVE, LIVE, Options
from symsynth.control.schedule import Schedule, default_patience
from symsynth.errors import InputError
from symsynth.model.result import Result

# How much longer `fastest` lets a live group wait, since each detour costs steps.
_LENIENCE = 1000


class Tuning(NamedTuple):
    alpha: float = 0.5
    beta: float = 2.0
    patience: int | None = None

    def check(self) -> None:
        if not 0 < self.alpha < 1:
            raise InputError(f"alpha must lie strictly between 0 and 1, not {self.alpha}")
        if not 1 <= self.beta < math.inf:
            raise InputError(f"beta must be at least 1, not {self.beta}")
        if self.patience is not None and self.patience < 1:
            raise InputError(f"patience must be at least 1, not {self.patience}")


class Strategy(Remembering, ABC):
    """`pick` is given at least one free or co-live successor."""

    remembered: ClassVar[tuple[str, ...]] = ("random",)

    def __init__(self, result: Result, tuning: Tuning, random: Random) -> None:
        self.tuning = tuning
        self.random = random

    @abstractmethod
    def pick(self, options: Options) -> int: ...


class Directed(Strategy):
    remembered = ("schedule",)

    def __init__(self, result: Result, tuning: Tuning, random: Random) -> None:
        super().__init__(result, tuning, random)
        patience = tuning.patience or default_patience(result.template.chains)
        self.schedule = self._schedule(result, patience)

    def _schedule(self, result: Result, patience: int) -> Schedule:
        return Schedule(courses_of(result), patience)

    def pick(self, options: Options) -> int:
        followed, successors = self.schedule.lead(options, self.schedule.queue)
        successor = (successors or options.free or options.colive).pick()
        self.schedule.record(options, followed, successor)
        return successor


class Fastest(Directed):
    def _schedule(self, result: Result, patience: int) -> Schedule:
        courses = [Soonest(result, c) if isinstance(c, ToGoal) else c for c in courses_of(result)]
        return Schedule(courses, patience, 1 if self.tuning.patience else _LENIENCE)


class RoundRobin(Strategy):
    """The paper's Extract. It keeps one counter for each vertex that it has seen."""

    remembered = ("turns",)

    def __init__(self, result: Result, tuning: Tuning, random: Random) -> None:
        super().__init__(result, tuning, random)
        self.turns: dict[int, int] = {}

    def pick(self, options: Options) -> int:
        successors = options.free or options.colive
        count = successors.count()
        turn = self.turns.get(options.point, 0) % count
        self.turns[options.point] = (turn + 1) % count
        return successors.point_at(turn)


class Weighted(Strategy):
    """A free edge weighs 1, a live one β, and a co-live one αⁿ after n steps with one on offer."""

    remembered = ("random", "offers")
    offers = 0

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

    remembered = ("random", "changed")

    def __init__(self, result: Result, tuning: Tuning, random: Random) -> None:
        super().__init__(result, tuning, random)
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


STRATEGIES: dict[str, type[Strategy]] = {
    "directed": Directed,
    "fastest": Fastest,
    "round-robin": RoundRobin,
    "weighted": Weighted,
    "published": Published,
}
