"""The value of a P, R or S operator at states, as a question to the numerics."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property

import numpy as np

from symsynth.analysis.explicit import extent
from symsynth.analysis.explicit.model import ExplicitModel
from symsynth.base import progress
from symsynth.checking.listing import Listing, numbers_at
from symsynth.checking.numbers import Numbers
from symsynth.checking.rewards import arrival, cost_of, parameter_of, states_of, step_costs
from symsynth.expressions.syntax import Node
from symsynth.frontends.prism.operators import Measure, Operator
from symsynth.frontends.prism.queries import PrismLanguage
from symsynth.model.arena import EVEN, ODD
from symsynth.model.game import GameModel
from symsynth.model.objectives import Objective
from symsynth.model.problem import Problem
from symsynth.model.sets import VertexSet
from symsynth.numerics.average import average_cost
from symsynth.numerics.discounted import discounted_cost
from symsynth.numerics.graphs import Floats
from symsynth.numerics.horizon import bounded_cost
from symsynth.numerics.total import cumulative_cost, total_cost
from symsynth.probability.deadlines import deadline_of
from symsynth.probability.edge_costs import edge_costs
from symsynth.probability.values import Values, numbers_of, values_of


class Measurement:
    """Even is the operator's coalition. For a bound on every strategy she is all the players, and
    plays against the bound. `plain` puts sets in the place of nested operators."""

    def __init__(
        self,
        game: GameModel,
        language: PrismLanguage,
        asked: Operator,
        plain: Callable[[Node], Node],
    ) -> None:
        coalition, of_every_strategy = language.coalition(game.arena, asked)
        if of_every_strategy and game.players:
            coalition = ("*",)
        self._game = game if coalition is None else game.with_coalition(coalition)
        self._game.require_coalition()
        self._language, self._asked = language, asked
        self._minimizes = asked.wants_less != of_every_strategy
        if asked.optimum:
            self._minimizes = asked.optimum == "min"
        self._path = asked.path and asked.path.mapped(plain)

    def numbers(self, listing: Listing) -> Numbers:
        if self._asked.measure == Measure.PROBABILITY:
            return self.probabilities(listing)
        return self._expectations(listing)

    def by_regions(self, sign: str, bound: Fraction) -> VertexSet | None:
        """Where a probability meets a bound of 0 or 1, which takes no numbers."""
        states = self._game.arena.states
        if self._asked.measure != Measure.PROBABILITY or bound not in (0, 1):
            return None
        if bound == (0 if sign in (">=", "<") else 1):
            return states if sign in (">=", "<=") else states - states
        at_bound = self._states_with(values_of(self._problem), int(bound))
        return at_bound if sign in (">=", "<=") else states - at_bound

    @cached_property
    def _objectives(self) -> tuple[Objective, ...]:
        """To make a formula unlikely is to make its negation likely."""
        assert self._path
        return self._language.objectives(self._game.arena, self._path, self._minimizes)

    @cached_property
    def _problem(self) -> Problem:
        return Problem(self._game, self._objectives)

    def _states_with(self, values: Values, probability: int) -> VertexSet:
        visible = self._problem.visible
        if probability != self._minimizes:
            return visible(values.sure)
        return self._game.arena.states - visible(values.positive)

    def probabilities(self, listing: Listing, *, exact: bool = False) -> Numbers:
        """If `exact`, they are fractions, unless that raises an ArithmeticError."""
        game, numbers = self._game, listing.constant(0, exact=exact)
        if deadline := deadline_of(game, self._objectives):
            deadline = deadline.of_losing if self._minimizes else deadline
            certain, pending = deadline.regions(game.arena)
            if between := listing.states & pending:
                listing.put(
                    numbers, between, numbers_at(between, *deadline.solved(game, between, exact))
                )
        else:
            values = numbers_of(self._problem, self._problem.at_start(listing.states))
            certain = self._states_with(values, 1)
            if between := listing.states - certain - self._states_with(values, 0):
                start = values.problem.at_start(between)
                chances = values.of_losing if self._minimizes else values.of_winning
                listing.put(numbers, between, numbers_at(start, *chances.listed(start, exact)))
        listing.put(numbers, certain, Numbers.of([1]))
        return numbers

    def _expectations(self, listing: Listing) -> Numbers:
        game, measure = self._game, self._asked.measure
        name, cost = cost_of(game, self._language, self._asked._replace(path=self._path))
        parameter = parameter_of(self._language, self._asked)
        problem, goal = Problem(game, ()), game.arena.nothing
        if self._path and measure == Measure.TOTAL:
            problem, goal = arrival(game, self._language, self._path)
        elif self._path and measure == Measure.CUMULATIVE:
            goal = states_of(game, self._language, self._path)
        arena, numbers = problem.arena, listing.constant(0)
        if not (start := problem.at_start(listing.states) - goal):
            return numbers
        # What lies further off than the horizon makes no difference.
        edges = 2 * parameter if measure in (Measure.BOUNDED, Measure.INSTANTANEOUS) else np.inf
        listed = extent.needed(arena, start, arena.vertices - goal, float(edges))
        model = ExplicitModel(arena, game.chance, listed, goal)
        with progress.phase("listing rewards"):
            if measure == Measure.INSTANTANEOUS:
                points, rows = model.points(), np.arange(model.game.size)
                own = step_costs(game, name, [term for term in cost.terms if term.of_state])
                paid = edge_costs(own, points, points, rows, rows)
            else:
                paid = edge_costs(step_costs(game, name, cost.terms), *model.ends())
        with progress.phase("computing rewards"):
            bounds = self._solve(model, paid, parameter)
        listing.put(numbers, problem.visible(start), numbers_at(start, model, *bounds))
        return numbers

    def _solve(
        self, model: ExplicitModel, paid: Floats, parameter: Fraction
    ) -> tuple[Floats, Floats]:
        """`paid` is for each edge, or for an instantaneous reward for each vertex."""
        measure, minimizer = self._asked.measure, EVEN if self._minimizes else ODD
        states = model.mask(model.arena.states)
        if measure == Measure.INSTANTANEOUS:
            return bounded_cost(model.game, minimizer, states, int(parameter), paid)
        game = model.game.with_costs(paid)
        # Each step of a PRISM model is a choice, and so ends with an edge from a helper.
        ticks = ~states[game.sources]
        match measure:
            case Measure.TOTAL:
                return total_cost(game, minimizer)[:2]
            case Measure.CUMULATIVE:
                return cumulative_cost(game, minimizer)[:2]
            case Measure.BOUNDED:
                return bounded_cost(game, minimizer, states, int(parameter), np.zeros(game.size))
            case Measure.DISCOUNTED:
                return discounted_cost(game, minimizer, ticks, parameter)[:2]
        lower, upper = average_cost(game, minimizer, ticks)[:2]
        return (lower, np.minimum(upper, 1)) if measure == Measure.SHARE else (lower, upper)
