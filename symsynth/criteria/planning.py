"""The cheapest template that can be found within a risk, by Lagrangian relaxation.

Losing gets a penalty λ, which makes a shortest path game with a value W(λ). Its cost-optimal
template is safer the greater λ is, and the least λ whose template is within the risk is sought.
A controller with that risk and the cost C has C + λ · risk ≥ W(λ), so each λ gives a lower bound.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from symsynth.analysis.explicit.model import LOST, WON
from symsynth.base import progress
from symsynth.criteria.cost import Cheapest, until_the_goal
from symsynth.criteria.cost_figures import Costs, Valued
from symsynth.criteria.cost_game import Edges, Expectation
from symsynth.criteria.optimal import Chances
from symsynth.criteria.risk import Risk, greatest_risk, is_within
from symsynth.errors import InputError
from symsynth.model.problem import Problem
from symsynth.model.result import Figures, Result
from symsynth.model.template import Template
from symsynth.numerics.bounds import EPSILON, PRECISION, Estimate
from symsynth.numerics.graphs import Floats
from symsynth.probability.guarantee import guarantee_of, guarantee_within
from symsynth.probability.values import Values

# An MDP is done in a handful of penalties. A game's W need not be concave, and takes all of these.
_PENALTIES = 30
# Penalties that differ by a smaller factor are not told apart.
_CLOSE = 1.001
# A safer plan is taken if it costs no more than this many times as much.
_AS_CHEAP = 1.001


@dataclass(frozen=True)
class CheapestWithinRisk(Cheapest):
    """Its `winning` is the best probability, which is the limit as λ grows."""

    risk: float
    name = "risk"

    @property
    def options(self) -> dict[str, Any]:
        return {"risk": self.risk} | self.measure.options

    def solve(self, problem: Problem) -> Result:
        search = self._search(problem)
        result, guarantee = search.result(search.best.edges)
        result = result._replace(criterion=self)
        chances = Chances(result, search.values, guarantee, claimed=False)
        return result._replace(figures=self._figures(result, chances, lambda: search))

    def figures(self, result: Result) -> tuple[Figures, ...]:
        problem = result.problem
        chances = Chances(result, claimed=False)
        return self._figures(result, chances, lambda: self._search(problem))

    def _figures(
        self, result: Result, chances: Chances, search: Callable[[], _Search]
    ) -> tuple[Figures, ...]:
        risk = Risk(chances.values, self.risk, chances.guarantee)
        return chances, risk, PlannedCosts(result.problem, result.template, search)

    def shortfall(self, problem: Problem, template: Template) -> str | None:
        search = self._search(problem)
        if not search.is_possible:
            return self.winning.shortfall(problem, template)
        risk = greatest_risk(guarantee_of(problem, template))
        if risk and risk.lower > self.risk:
            return f"a play that obeys the template may lose with probability {risk}"
        return PlannedCosts(problem, template, lambda: search).shortfall()

    def tolerates(self, before: Result, after: Result) -> bool:
        """The risk is still met, by a plan that costs no more."""
        risk, old, new = after.figures_of(Risk), before.figures_of(Costs), after.figures_of(Costs)
        if not (risk and risk.met and old and new and old.guaranteed and new.guaranteed):
            return False
        rise = (new.guaranteed.value - old.guaranteed.value) * new.steps.sign
        return rise <= 2 * PRECISION * abs(old.guaranteed.value)

    def _search(self, problem: Problem) -> _Search:
        if not problem.game.initial:
            raise InputError(
                f"{problem.game.name} has no initial vertex, and the cheapest way within a risk "
                "depends on where the play starts"
            )
        return _Search(*self._valued(problem), self.risk)


class _Plan(NamedTuple):
    """The cost-optimal edges for a penalty. The numbers are those of the worst initial vertex."""

    penalty: float
    edges: Edges
    costs: Expectation
    cost: float
    risk: float
    fits: bool
    # W(λ) is at most intercept + λ · risk, if W is concave, with equality at this plan's λ.
    intercept: float


class _Search:
    """Keeps a plan within the risk and one beyond it, and tries the λ at which they are level."""

    def __init__(self, won: Result, safest: Valued, risk: float) -> None:
        self.game, self.safest, self._won, self._risk = safest.game, safest, won, risk
        problem, chances = won.problem, won.figures_of(Chances)
        assert chances
        self.values = chances.values
        assert problem.game.initial
        self._start = self.game.model.mask(problem.at_start(problem.game.initial))
        self.is_possible = is_within(self.values, risk)
        self.best = self._plan(math.inf, *self.game.attaining(safest.optimum))
        self.lower = 0.0 if self.is_possible else self._at_start(safest.optimum.value.lower)
        if self.is_possible:
            with progress.phase("weighing cost against risk"):
                limit = self.best
                self._narrow(self._tried(0.0)[0], limit)
                self.best = self._safer(self.best, limit)

    def result(self, edges: Edges) -> tuple[Result, Values]:
        """With its guarantee. It does not cover the vertices from which it would rather lose."""
        won = self._won
        with progress.phase("building the cheapest template"):
            template = until_the_goal(won, self.game, edges)
        result = won._replace(template=template, sure=won.sure & self.game.goal, figures=())
        guarantee = guarantee_within(result)
        template = template._replace(covered=template.covered & guarantee.positive)
        return result._replace(template=template, sure=guarantee.sure), guarantee

    def _narrow(self, bold: _Plan, safe: _Plan) -> None:
        for turn in range(0 if bold.fits else _PENALTIES):
            is_least = self.best.cost <= self.lower * (1 + PRECISION)
            if is_least or safe.penalty <= bold.penalty * _CLOSE or bold.risk <= safe.risk:
                return
            penalty = (safe.intercept - bold.intercept) / (bold.risk - safe.risk)
            is_level = bold.penalty < penalty < safe.penalty and turn % 4 < 3
            if not is_level:
                beyond = 4 * max(bold.penalty, safe.cost / bold.risk)
                penalty = min((bold.penalty + safe.penalty) / 2, beyond)
            plan, value = self._tried(penalty)
            line = safe.intercept + penalty * safe.risk
            if is_level and math.isclose(value, line, rel_tol=PRECISION / 100):
                return
            bold, safe = (bold, plan) if plan.fits else (plan, safe)

    def _safer(self, cheapest: _Plan, limit: _Plan) -> _Plan:
        """At the least λ, a plan would rather crash than make a detour, wherever that is rare."""
        plan, penalty = cheapest, max(cheapest.penalty, cheapest.cost)
        if limit.cost <= cheapest.cost * _AS_CHEAP:
            return limit
        for _ in range(_PENALTIES if penalty else 0):
            safer, _ = self._tried(penalty := 8 * penalty)
            if not safer.fits or safer.cost > cheapest.cost * _AS_CHEAP:
                break
            plan = safer
        return plan

    def _tried(self, penalty: float) -> tuple[_Plan, float]:
        """With W(λ). It also improves the `best` plan and the `lower` bound."""
        plain = self.game.game
        game = plain.with_costs(plain.costs + penalty * self._losses.lower)
        optimum = self.game.optimum(np.ones(len(game.costs), dtype=bool), game)
        edges, _ = self.game.attaining(optimum, game)
        value = self._at_start(optimum.value.lower)
        plan = self._plan(penalty, edges, self.game.worst(edges))
        plan = plan._replace(intercept=value - penalty * plan.risk)
        self.lower = max(self.lower, value - (value + penalty) * 4 * EPSILON - penalty * self._risk)
        if plan.fits and plan.cost < self.best.cost:
            self.best = plan
        return plan, value

    def _plan(self, penalty: float, edges: Edges, costs: Expectation) -> _Plan:
        risks = self.game.worst(edges, self.game.game.with_costs(self._losses.upper))
        cost, risk = self._at_start(costs.upper), self._at_start(risks.upper)
        fits = risk < self._risk * (1 - PRECISION) or risk == 0
        if not fits and risk <= self._risk * (1 + PRECISION):
            fits = is_within(self.result(edges)[1], self._risk)
        return _Plan(penalty, edges, costs, cost, risk, fits, cost)

    def _at_start(self, numbers: Floats) -> float:
        return float(numbers[self._start].max(initial=0))

    @cached_property
    def _losses(self) -> Expectation:
        """For each edge that ends the total, the chance that the play is lost, then or later."""
        model, values = self.game.model, self.values
        lost = (model.game.targets == model.game.size + LOST).astype(np.float64)
        if not (unsure := self.game.goal & values.positive - values.sure):
            return Expectation(lost, lost)
        # The two models number their vertices apart, so those are matched by their bits.
        known, (_, successors, _, row_of) = values.listing(unsure).points(), model.ends()
        _, places = np.unique(np.concatenate((known, successors)), axis=0, return_inverse=True)
        own, after = places.ravel()[: len(known)], places.ravel()[len(known) :][row_of]
        later = np.zeros((2, len(places)))
        later[:, own] = values.of_losing.solution[:2]
        ended = model.game.targets == model.game.size + WON
        return Expectation(*(lost + ended * side[after] for side in later))


class PlannedCosts(Costs):
    """No vertex has a least cost of its own here, so the values are those of the plan."""

    def __init__(self, problem: Problem, template: Template, search: Callable[[], _Search]) -> None:
        self._find = search
        super().__init__(problem, template, lambda: search().safest)

    @cached_property
    def _search(self) -> _Search:
        return self._find()

    @cached_property
    def _valued(self) -> Valued:
        game, optimum = self._search.safest
        return Valued(game, optimum._replace(value=self._search.best.costs))

    def reason(self, point: int, successor: int) -> str | None:
        return None

    def to_json(self) -> dict[str, Any]:
        data, bound = super().to_json(), "upper" if self.steps.sign < 0 else "lower"
        if data["cost"]["value"] is not None:
            data["cost"][bound] = self.steps.sign * self._search.lower + 0.0
        return data

    def lines(self) -> Iterator[str]:
        yield from super().lines()
        if (own := self.overall()["cost"]) and self._search.is_possible:
            bound = Estimate(*[self.steps.sign * self._search.lower + 0.0] * 2)
            better = f"does better than {bound}, even by tossing coins"
            better = "does better" if str(bound) == str(own) else better
            yield f"{'':13}no controller within the risk {better}"
        problem = self._problem
        if count := problem.visible(self._game.region - self._template.covered).count():
            noun = problem.arena.notation.syntax.vertex[count > 1]
            yield f"{'':13}it gives up at {count:,} {noun}, where winning is not worth its cost"
