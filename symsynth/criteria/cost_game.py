"""The game in which a cost is paid, as a question to the numerics. Even always minimises here."""

from __future__ import annotations

from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from symsynth.analysis.explicit.model import LOST, ExplicitModel
from symsynth.base import progress
from symsynth.criteria.goal import goal_of
from symsynth.model.arena import EVEN, ODD
from symsynth.model.problem import Problem
from symsynth.model.sets import VertexSet
from symsynth.model.step_costs import StepCosts
from symsynth.model.template import Template
from symsynth.numerics.average import average_cost, worst_average
from symsynth.numerics.bounds import PRECISION
from symsynth.numerics.discounted import discounted_cost
from symsynth.numerics.game import SparseGame
from symsynth.numerics.graphs import Floats, Mask
from symsynth.numerics.supermartingale import bound_on_all_plays
from symsynth.numerics.total import cumulative_cost, total_cost
from symsynth.probability.edge_costs import edge_costs
from symsynth.temporal.clock import require_ticks

_NEGATIVE_TOTAL = "a total needs costs of one sign; with a discount, any sign will do"


class Kind(StrEnum):
    TOTAL = "total"
    DISCOUNTED = "discounted"
    AVERAGE = "average"


class Measure(NamedTuple):
    """One of the game's costs. One that is to be maximised is `negated`."""

    name: str
    negated: bool = False
    discount: float | None = None

    @property
    def options(self) -> dict[str, Any]:
        named: dict[str, Any] = {"maximize" if self.negated else "minimize": self.name}
        return named if self.discount is None else named | {"discount": self.discount}

    def goal(self, problem: Problem) -> VertexSet | None:
        """Where a total stops; None for the other kinds, which go on for ever."""
        return goal_of(problem) if self.discount is None else None


class Expectation(NamedTuple):
    """Bounds on an expected cost, for each listed vertex."""

    lower: Floats
    upper: Floats

    def surely_above(self, other: Expectation, tolerance: float = PRECISION) -> Mask:
        return self.lower > other.upper * (1 + tolerance * np.sign(other.upper))


class Edges(NamedTuple):
    """Those that may be taken, and those that may recur. Odd's and Random's are all in both."""

    allowed: Mask
    recurring: Mask


class Optimum(NamedTuple):
    """`wide` has all edges that may be best, and `narrow` those of one best strategy."""

    value: Expectation
    wide: Edges
    narrow: Mask


class CostGame:
    """Costs are paid within a `region`, and a total only until its `goal`."""

    def __init__(self, problem: Problem, measure: Measure, region: VertexSet) -> None:
        self.problem, self.measure, self.region = problem, measure, region
        arena, goal = problem.arena, measure.goal(problem)
        endless = Kind.AVERAGE if measure.discount is None else Kind.DISCOUNTED
        self.kind = endless if goal is None else Kind.TOTAL
        self.steps = StepCosts(problem.game, measure.name, problem.faults, measure.negated)
        self.goal = arena.nothing if goal is None else goal
        if self.kind == Kind.TOTAL:
            before = arena.vertices - self.goal - problem.unsafe
            self.steps.require_nonnegative(before, _NEGATIVE_TOTAL)
        else:
            require_ticks(problem.game.arena, f"the {self.kind} cost")

    @cached_property
    def model(self) -> ExplicitModel:
        problem, ended = self.problem, self.region & self.goal
        return ExplicitModel(problem.working, problem.game.chance, self.region - ended, ended)

    @cached_property
    def game(self) -> SparseGame:
        with progress.phase("listing costs"):
            return self.model.game.with_costs(edge_costs(self.steps, *self.model.ends()))

    @property
    def staying(self) -> Mask:
        """All edges but those by which Even leaves the region."""
        game = self.model.game
        return ~game.edges_of(EVEN) | np.not_equal(game.targets, game.size + LOST)

    def edges_of(self, template: Template) -> Edges:
        """Those that a template allows. Where it allows none, it is taken to say nothing."""
        game, allowed = self.model.game, ~self.model.edge_mask(template.prohibited.bdd)
        allowed |= ~game.edges_of(EVEN)
        allowed |= (game.total(allowed.astype(np.float64)) == 0)[game.sources]
        recurring = allowed & ~(self.model.edge_mask(template.colive.bdd) & game.edges_of(EVEN))
        recurring |= allowed & (game.total(recurring.astype(np.float64)) == 0)[game.sources]
        return Edges(allowed, recurring)

    def optimum(self, usable: Mask, game: SparseGame | None = None) -> Optimum:
        """The least cost that Even can make sure of with some edges; by default in `self.game`."""
        part = (game or self.game).keeping(usable)
        with progress.phase("computing costs"):
            if self.kind == Kind.AVERAGE:
                lower, upper, best, recurring, allowed = average_cost(
                    part, EVEN, self._ticks[usable]
                )
            elif self.kind == Kind.DISCOUNTED:
                found = discounted_cost(part, EVEN, self._ticks[usable], self.discount)
                (lower, upper, best, allowed), recurring = found, found.may_be_best
            else:
                lower, upper, best, allowed = total_cost(part, EVEN)
                recurring = allowed

        def among_all(chosen: Mask) -> Mask:
            edges = usable.copy()
            edges[usable] = chosen | ~part.edges_of(EVEN)
            return edges

        wide = Edges(among_all(allowed), among_all(allowed & recurring))
        return Optimum(Expectation(lower, upper), wide, among_all(best))

    def worst(self, edges: Edges, game: SparseGame | None = None) -> Expectation:
        """The most that a play along some edges can cost, when Even too steers for that."""
        allowed, recurring = edges
        part = (game or self.game).keeping(allowed).left_to(ODD)
        with progress.phase("computing the worst cost"):
            if self.kind == Kind.AVERAGE:
                return Expectation(*worst_average(part, self._ticks[allowed], recurring[allowed]))
            if self.kind == Kind.DISCOUNTED:
                return Expectation(
                    *discounted_cost(part, EVEN, self._ticks[allowed], self.discount)[:2]
                )
            return Expectation(*cumulative_cost(part, EVEN)[:2])

    def attaining(
        self, optimum: Optimum, game: SparseGame | None = None
    ) -> tuple[Edges, Expectation]:
        """The most edges along which the value is attained, and the worst cost along them.

        An edge that costs too little more to tell can be taken very often. So where the worst cost
        is above the value, only the edges of one best strategy stay; and at last only those at all.
        """
        value, edges, narrow = optimum
        if self.kind == Kind.TOTAL and value.lower.size and value.lower.min() >= 0:
            part = (game or self.game).keeping(edges.allowed)
            if (upper := bound_on_all_plays(part, value.upper)) is not None:
                return edges, Expectation(value.lower, upper)
        worst, sources = self.worst(edges, game), self.model.game.sources
        for everywhere in (False, True):
            if not (short := worst.surely_above(value, PRECISION / 10)).any():
                break
            wide = ~(short | everywhere)[sources]
            edges = Edges(*(narrow | own & wide for own in edges))
            worst = self.worst(edges, game)
        return edges, worst

    @property
    def discount(self) -> Fraction:
        """As it was written."""
        return Fraction(repr(self.measure.discount))

    @cached_property
    def _ticks(self) -> Mask:
        """A move with its outcome is one step, and time passes on its last edge."""
        arena, model, game = self.problem.arena, self.model, self.model.game
        ticking = model.mask(arena.set(arena.clock.tick))[game.sources]
        return ticking & game.entering(model.mask(arena.states), terminals=True)
