"""The plans of the controllers that steer. They differ only in the edges that they prefer."""

from __future__ import annotations

from collections.abc import Callable
from weakref import WeakKeyDictionary

from symsynth.control.distances import Distances
from symsynth.control.goals import Goal, SetGoal, goals_of
from symsynth.control.schedule import Plan
from symsynth.errors import InputError, LimitError
from symsynth.model.result import Result
from symsynth.model.sets import EdgeSet

# How much longer a live group waits where the preferred edges are optimal: each detour costs.
_LENIENCE = 1000
_LEAST_SHIELD_PATIENCE = 20


def directed(result: Result, patience: int | None) -> Plan:
    """By default, detours for starving groups take at most a quarter of the steps."""
    if patience is not None and patience < 1:
        raise InputError(f"patience must be at least 1, not {patience}")
    goals, chains = goals_of(result)
    patience = patience or 4 * max(2, len(chains))
    return Plan(goals, chains, group_patience=patience, slack=2 * patience)


def fastest(result: Result, patience: int | None) -> Plan:
    """To each goal in the least expected number of steps, wherever that number is finite."""
    plan = directed(result, patience)
    return plan._replace(
        goals=[_optimal(result, goal) for goal in plan.goals],
        group_patience=patience or _LENIENCE * plan.group_patience,
    )


def shielding(result: Result, patience: int | None) -> Plan:
    """By default, a policy that tours all goals by itself is never disturbed."""
    goals, chains = goals_of(result)
    goals = [goal for goal in goals if not goal.optional]
    tour = max(len(result.template.groups), sum(goal.moves for goal in goals))
    patience = patience or _LEAST_SHIELD_PATIENCE + 2 * tour
    return Plan(goals, chains, patience, slack=2 * patience, goal_patience=patience)


_optimal_edges: WeakKeyDictionary[Distances, EdgeSet] = WeakKeyDictionary()


def _optimal(result: Result, goal: Goal) -> Goal:
    # It brings numpy and scipy, which `directed` does without.
    from symsynth.probability.steps import Steps

    if not isinstance(goal, SetGoal):
        return goal
    if goal.distances not in _optimal_edges:
        try:
            _optimal_edges[goal.distances] = Steps(result, goal.distances.target).cheapest_edges
        except LimitError as error:
            raise LimitError(f"'fastest' lists the game, unlike 'directed': {error}") from None
    return goal.preferring(_optimal_edges[goal.distances])


def default_plan(result: Result) -> str:
    return "directed"


PLANS: dict[str, Callable[[Result, int | None], Plan]] = {"directed": directed, "fastest": fastest}
