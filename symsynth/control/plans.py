"""The plans of the controllers that steer. They differ only in the edges that they prefer."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from symsynth.control.distances import Distances
from symsynth.control.goals import Goal, Preference, SetGoal, goals_of
from symsynth.control.schedule import Plan
from symsynth.errors import InputError, LimitError
from symsynth.model.result import Result
from symsynth.model.sets import EdgeSet

if TYPE_CHECKING:
    from symsynth.criteria.cost_figures import Costs
    from symsynth.model.step_costs import StepCosts

# How much longer a live group waits where the preferred edges are optimal: each detour costs.
_LENIENCE = 1000
# How much longer the cheapest way to a goal may be than the shortest, before the goal must yield.
_DETOUR = 10
_LEAST_GOAL_PATIENCE = 20


def directed(result: Result, patience: int | None) -> Plan:
    """By default, detours for starving groups take at most a quarter of the steps."""
    _check(patience, least=1)
    goals, chains = goals_of(result)
    patience = patience or 4 * max(2, len(chains))
    return Plan(goals, chains, group_patience=patience, slack=2 * patience)


def fastest(result: Result, patience: int | None) -> Plan:
    """To each goal in the least expected number of steps, wherever that number is finite."""
    plan = directed(result, patience)
    try:
        goals = [_optimal(result, goal, None) for goal in plan.goals]
    except LimitError as error:
        raise LimitError(f"'fastest' lists the game, unlike 'directed': {error}") from None
    return plan._replace(goals=goals, group_patience=patience or _LENIENCE * plan.group_patience)


def cheapest(result: Result, patience: int | None) -> Plan:
    """The cheapest free edges until a goal has waited so long, and then the cheapest way there.

    Mostly the template itself sees to the cost, and any way that obeys it will do.
    """
    _check(patience, least=0)
    if not costs_of(result):
        raise InputError("the strategy 'cheapest' needs a cost to be minimized or maximized")
    plan, thrifty = directed(result, None), shielding(result, None)
    if not thrifty.usual:
        return plan
    return thrifty._replace(
        group_patience=_LENIENCE * plan.group_patience + (patience or 0),
        slack=_DETOUR * plan.slack,
        goal_patience=thrifty.goal_patience if patience is None else patience,
    )


def shielding(result: Result, patience: int | None) -> Plan:
    """By default, a policy that tours all goals by itself is never disturbed."""
    _check(patience, least=1)
    (goals, chains), costs, usual = goals_of(result), costs_of(result), None
    goals = [goal for goal in goals if not goal.optional]
    tour = max(len(result.template.groups), sum(goal.moves for goal in goals))
    patience = patience or _LEAST_GOAL_PATIENCE + 2 * tour
    if costs and costs.kind != "total" and not costs.attained:
        goals = [_optimal(result, goal, costs.steps) for goal in goals]
        usual = Preference(costs.cheapest_edges, result.problem.arena.no_edges)
    return Plan(goals, chains, patience, 2 * patience, goal_patience=patience, usual=usual)


PLANS: dict[str, Callable[[Result, int | None], Plan]] = {
    "directed": directed,
    "fastest": fastest,
    "cheapest": cheapest,
}


def default_plan(result: Result) -> str:
    return "cheapest" if costs_of(result) else "directed"


def costs_of(result: Result) -> Costs | None:
    if not result.figures:
        return None
    # It brings numpy, which a qualitative controller does without.
    from symsynth.criteria.cost_figures import Costs

    return result.figures_of(Costs)


def dearer_twins(result: Result) -> dict[str, EdgeSet]:
    costs = costs_of(result)
    return costs.steps.dearer_twins() if costs else {}


def _check(patience: int | None, least: int) -> None:
    if patience is not None and patience < least:
        raise InputError(f"patience must be at least {least}, not {patience}")


_known: WeakKeyDictionary[Distances, dict[StepCosts | None, Preference]] = WeakKeyDictionary()


def _optimal(result: Result, goal: Goal, costs: StepCosts | None) -> Goal:
    """The goal, by the way of least cost, or with none of the fewest steps."""
    from symsynth.probability.steps import best_way

    if not isinstance(goal, SetGoal):
        return goal
    known = _known.setdefault(goal.distances, {})
    if costs not in known:
        known[costs] = goal.preferring(best_way(result, goal.distances.target, costs)).preference
    return goal._replace(preference=known[costs])
