"""The best expected sum where there is nothing to win: PRISM's `Fc` and `C`, and a maximised `F`.

The objective only says where the sum stops. Edges that lose value are prohibited, and for a
minimiser that is enough. A maximiser must also collect what the value promises:

- Where it is infinite, the template is the positive one for "the sum is infinite". Odd can lead
  the play there, so the finite values rest on this too.
- Elsewhere a cumulative sum needs the almost-sure template for "rewards recur, or the value comes
  to be 0". It would not do to ask for 0 alone, which Odd can put off by paying.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from symsynth.analysis.verifier import verify
from symsynth.base import progress
from symsynth.criteria.cost import Cheapest
from symsynth.criteria.cost_figures import Costs, Valued
from symsynth.criteria.cost_game import CostGame, Edges, Expectation, Kind, Measure, Optimum
from symsynth.criteria.qualitative import ALMOST_SURE, POSITIVE
from symsynth.errors import InputError
from symsynth.model.arena import EVEN, ODD, RANDOM
from symsynth.model.faults import Faults
from symsynth.model.objectives import Objective
from symsynth.model.problem import Problem
from symsynth.model.result import Figures, Result
from symsynth.model.sets import VertexSet
from symsynth.model.step_costs import StepCosts
from symsynth.model.template import Template
from symsynth.numerics.game import SparseGame
from symsynth.numerics.graphs import Mask
from symsynth.numerics.total import CostSolution, cumulative_cost, total_cost


@dataclass(frozen=True)
class BestSum(Cheapest):
    """A play that never stops keeps its sum if that is `cumulative`, and else has infinity."""

    cumulative: bool

    @property
    def options(self) -> dict[str, Any]:
        return super().options | {"summed": "Fc" if self.cumulative else "F"}

    def posed(self, problem: Problem) -> Problem:
        return problem

    def solve(self, problem: Problem) -> Result:
        won, valued = self._valued(problem)
        game = valued.game
        assert isinstance(game, _SumGame)
        edges, worst = game.attaining(valued.optimum)
        with progress.phase("building the best template"):
            template = game.template(won.template, edges.allowed)
        costs = _Sums(problem, template, lambda: valued, worst)
        return won._replace(criterion=self, template=template, figures=(costs,))

    def adapt(self, old: Result, problem: Problem) -> Result:
        return self.solve(problem)

    def figures(self, result: Result) -> tuple[Figures, ...]:
        return (_Sums(result.problem, result.template, lambda: self._valued(result.problem)[1]),)

    def _valued(self, problem: Problem) -> tuple[Result, Valued]:
        """Only faults can make a vertex lose, by leaving Even with no move."""
        if len(problem.objectives) > 1 or problem.priorities or problem.unsafe:
            raise InputError("a property that asks for a reward cannot be joined with others")
        won = ALMOST_SURE.solve(problem)
        game = _SumGame(problem, self.measure, won.region, self.cumulative)
        return won, Valued(game, game.best)


class _SumGame(CostGame):
    """It reports what Even minimises, but gives the numerics the sum in its own sign."""

    def __init__(
        self, problem: Problem, measure: Measure, region: VertexSet, cumulative: bool
    ) -> None:
        self.problem, self.measure, self.region = problem, measure, region
        self.kind, self.goal, self._cumulative = Kind.TOTAL, problem.achieved, cumulative
        self.steps = StepCosts(problem.game, measure.name, problem.faults, measure.negated)
        self._player = ODD if measure.negated else EVEN

    def _solve(self, game: SparseGame, minimizer: int, cumulative: bool) -> CostSolution:
        with progress.phase("computing rewards"):
            own = game.with_costs(np.abs(game.costs), game.payoffs)
            found = (cumulative_cost if cumulative else total_cost)(own, minimizer)
        if self.measure.negated:
            return found._replace(lower=0 - found.upper, upper=0 - found.lower)
        return found

    @cached_property
    def best(self) -> Optimum:
        return self.optimum(self.staying)

    def optimum(self, usable: Mask, game: SparseGame | None = None) -> Optimum:
        found = self._solve(self.game.keeping(usable), self._player, self._cumulative)
        wide, narrow = usable.copy(), usable.copy()
        wide[usable], narrow[usable] = found.may_be_best, found.best
        # Where the sum is infinite, the numbers have nothing to say.
        free = usable & (~self.game.edges_of(EVEN) | np.isinf(found.lower)[self.game.sources])
        return Optimum(Expectation(*found[:2]), Edges(wide | free, wide | free), narrow | free)

    def worst(self, edges: Edges, game: SparseGame | None = None) -> Expectation:
        """For a maximiser, of plays that meet the `demands`: they end where the value is 0 or ∞."""
        if not self.measure.negated:
            return self.worst_of_any(edges)
        game, value = self.game, self.best.value
        infinite, zero = (own[game.sources] for own in (np.isinf(value.upper), value.lower == 0))
        ended = replace(
            game,
            targets=np.where(infinite | zero, game.size + infinite, game.targets),
            costs=np.where(infinite | zero, 0, game.costs),
            payoffs=np.array([0, np.inf]),
        )
        # The goal's terminal has just been taken for infinity.
        ended.targets[(game.targets >= game.size) & ~infinite] = game.size
        return Expectation(*self._solve(ended.keeping(edges.allowed).left_to(ODD), ODD, False)[:2])

    def worst_of_any(self, edges: Edges) -> Expectation:
        """Of all plays along some edges."""
        part = self.game.keeping(edges.allowed).left_to(ODD)
        return Expectation(*self._solve(part, self._player, self._cumulative)[:2])

    @cached_property
    def demands(self) -> list[tuple[Problem, VertexSet, bool]]:
        """What a maximiser must also win: a problem, from where, and whether a chance is enough."""
        if not self.measure.negated:
            return []
        model, game, value = self.model, self.game, self.best.value
        infinite = model.vertex_set(np.isinf(value.upper))
        if not self._cumulative:
            return [(self._problem(self.goal, None), infinite, True)]
        # In a PRISM model a step's reward depends on the choice, and not on its outcome.
        paid = model.vertex_set((game.total(np.abs(game.costs)) > 0) & (game.owners == RANDOM))
        promising = model.vertex_set(value.lower < 0) - infinite
        nothing, kept = self.problem.arena.nothing, self.problem.arena.vertices - promising
        return [
            (self._problem(self.goal, paid), infinite, True),
            (self._problem(nothing, paid | kept, kept), promising, False),
        ]

    def _problem(
        self, unsafe: VertexSet, recurring: VertexSet | None, settled: VertexSet | None = None
    ) -> Problem:
        problem, (objective,) = self.problem, self.problem.objectives
        condition = objective.condition(alone=True)._replace(
            unsafe=unsafe.bdd,
            parities=() if recurring is None else (((0, recurring.bdd), (1, ~recurring.bdd)),),
            settled=(settled or problem.arena.nothing).bdd,
        )
        demand = Objective.temporal(objective.name, problem.game.arena, condition)
        return Problem(problem.game, [demand], problem.faults)

    def template(self, unstuck: Template, allowed: Mask) -> Template:
        """`unstuck` keeps Even within the region."""
        template = unstuck._replace(prohibited=unstuck.prohibited | self.model.even_edges(~allowed))
        faults = Faults(template.prohibited)
        for problem, where, by_chance in self.demands:
            if where:
                solved = (POSITIVE if by_chance else ALMOST_SURE).solve(problem.with_faults(faults))
                own = solved.template.lifted(template.arena).restricted(where)
                template = template._replace(
                    prohibited=template.prohibited | own.prohibited,
                    chains=template.chains + own.chains,
                )
        return template


class _Sums(Costs):
    @cached_property
    def _worst(self) -> tuple[CostGame, Expectation]:
        """Whether a template from elsewhere meets the demands is for the verifier to say."""
        game = self._game
        assert isinstance(game, _SumGame)
        if self._known_worst:
            return game, self._known_worst
        edges = game.edges_of(self._template)
        for problem, where, by_chance in game.demands:
            template = self._template._replace(covered=self._template.covered & where)
            if not verify(problem, template.lifted(problem.arena), by_chance).sound:
                return game, game.worst_of_any(edges)
        return game, game.worst(edges)
