"""Which goal to pursue, so that work gets done and no live group starves. The exports repeat it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Self

from symsynth.control.goals import ChainGoal, Goal, Preference
from symsynth.control.memory import Remembering
from symsynth.control.options import Demand, Options
from symsynth.control.tracker import same_objective
from symsynth.model.sets import VertexSet

# So many preferences have a say in one move. Each costs an image, and an exported controller stack.
TIE_BREAKERS = 8


class Plan(NamedTuple):
    """All that a schedule goes by, and so all that tells one steering controller from another.

    A goal is *due* once it has waited for `goal_patience` moves, and until one is, the `usual`
    edges are preferred. A live group is served at once after `group_patience` passes. A goal that
    Odd keeps out of reach loses its turn after `slack` times the moves of its longest way.
    """

    goals: Sequence[Goal]
    chains: Sequence[ChainGoal]
    group_patience: int
    slack: int
    goal_patience: int = 0
    usual: Preference | None = None

    def time_slice(self, goal: Goal) -> int:
        return self.slack * goal.moves


class Schedule(Remembering):
    """Keeps the goals in a queue, the longest waiting first.

    The first that is due leads until it is reached, and then goes to the back. Those behind it
    break its ties, so that several make progress at once. The memory is a few counters for each
    goal, and one for each group.
    """

    _remembered = ("queue", "waited", "served", "passes")

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.queue = list(range(len(plan.goals)))
        self.waited, self.served = [0] * len(plan.goals), [0] * len(plan.goals)
        self.passes: dict[tuple[int, int], int] = {}

    def _resume(self, state: dict[str, Any]) -> None:
        """Under another variable order, a search that is cut short can give other goals."""
        fits = len(state["queue"]) == len(self.queue)
        super()._resume(state if fits else {"passes": state["passes"]})

    def under(self, plan: Plan) -> Self:
        """What both plans have keeps its place and its counters. New goals join at the back."""
        new, kept = type(self)(plan), _counterparts(self.plan.goals, plan.goals)
        ahead = [kept[number] for number in self.queue if number in kept]
        new.queue = ahead + [number for number in new.queue if number not in ahead]
        for before, now in kept.items():
            new.waited[now], new.served[now] = self.waited[before], self.served[before]
        chains = _counterparts(self.plan.chains, plan.chains)
        new.passes = {(chains[c], at): n for (c, at), n in self.passes.items() if c in chains}
        return new

    def lead(self, options: Options) -> tuple[int | None, VertexSet]:
        """The successors of a starving group, or else the first due goal with any, and those."""
        demands = (demand for demand in options.demands if demand.successors)
        longest = max(demands, key=self._passes, default=None)
        if longest and self._passes(longest) >= self.plan.group_patience:
            return None, longest.successors
        for number in filter(self._is_due, self.queue):
            if successors := self.plan.goals[number].successors(options):
                return number, successors
        return None, options.free.arena.nothing

    def best(self, options: Options, leader: int | None, among: VertexSet) -> int:
        """One of these successors, lexicographically: by the goals that are due, by the usual
        edges, and by the other goals."""
        goals, behind = self.plan.goals, [number for number in self.queue if number != leader]
        order: list[Goal | Preference | None] = [goals[n] for n in behind if self._is_due(n)]
        order += [self.plan.usual] + [goals[n] for n in behind if not self._is_due(n)]
        for preference in filter(None, order[:TIE_BREAKERS]):
            if among == among.arena.at(among.pick()):
                break
            among = among & preference.successors(options) or among
        return among.pick()

    def record(self, options: Options, leader: int | None, successor: int) -> None:
        for demand in options.demands:
            if demand.successors.holds(successor):
                self.passes.pop(demand[:2], None)
            elif demand.successors:
                self.passes[demand[:2]] = self._passes(demand) + 1
        if leader is not None and len(self.queue) > 1:
            self.served[leader] += 1
        for number in list(self.queue):
            goal = self.plan.goals[number]
            reached = goal.end.holds(successor) or goal.end.holds(options.point)
            if reached or self.served[number] >= self.plan.time_slice(goal):
                self.queue.remove(number)
                self.queue.append(number)
                self.waited[number] = self.served[number] = 0
            elif not self._is_due(number):
                self.waited[number] += self._keeps_waiting(goal, options, successor)

    def _keeps_waiting(self, goal: Goal, options: Options, successor: int) -> bool:
        return True

    def _is_due(self, number: int) -> bool:
        return self.waited[number] >= self.plan.goal_patience

    def _passes(self, demand: Demand) -> int:
        return self.passes.get(demand[:2], 0)


def _counterparts(old: Iterable[Goal], new: Iterable[Goal]) -> dict[int, int]:
    """Pairs the goals of each objective in their order."""
    pairs, left = {}, {number: goal.objective for number, goal in enumerate(new)}
    for before, goal in enumerate(old):
        mine = goal.objective
        same = (
            number
            for number, theirs in left.items()
            if mine is theirs or (mine and theirs and same_objective(mine, theirs))
        )
        if (now := next(same, None)) is not None:
            pairs[before] = now
            del left[now]
    return pairs
