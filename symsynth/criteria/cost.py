"""The cheapest way to win. The requirements come first, and Odd makes the cost as high as it can.

With V the value and Q(e) the cost of an edge plus the value after it, Even's edges with Q > V are
prohibited; for an average, those that only fail the equation for the bias are co-live. What is
left is to meet the objectives along the other edges, and that is a qualitative question.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from symsynth.base import limits, progress
from symsynth.criteria.cost_figures import Costs, Valued
from symsynth.criteria.cost_game import CostGame, Edges, Kind, Measure
from symsynth.criteria.optimal import Chances
from symsynth.criteria.qualitative import ALMOST_SURE
from symsynth.errors import InputError, LimitError
from symsynth.model.faults import Faults
from symsynth.model.problem import Problem
from symsynth.model.result import Criterion, Figures, Result
from symsynth.model.template import Template
from symsynth.probability.templates import keeping_to
from symsynth.synthesis.faults import surviving


@dataclass(frozen=True)
class Cheapest(Criterion):
    """Among the strategies that win as `winning` asks: almost surely, or with the best chance."""

    winning: Criterion
    measure: Measure
    permissive = False

    @property
    def name(self) -> str:
        return self.winning.name

    @property
    def positive(self) -> bool:
        return self.winning.positive

    @property
    def options(self) -> dict[str, Any]:
        return self.winning.options | self.measure.options

    def solve(self, problem: Problem) -> Result:
        won, valued = self._valued(problem)
        game = valued.game
        edges, worst = game.attaining(valued.optimum)
        with progress.phase("building the cheapest template"):
            if game.kind == Kind.TOTAL:
                result = won._replace(template=until_the_goal(won, game, edges))
            else:
                result = _for_ever(won, game, edges)
        costs = Costs(
            result.problem, result.template, lambda: valued, None if result is won else worst
        )
        result = result._replace(criterion=self, figures=())
        # The best chances are those of `won`, but the guarantee is the new template's.
        known = won.figures_of(Chances)
        chances = [Chances(result, known.values)] if known else []
        return result._replace(figures=(*chances, costs))

    def adapt(self, old: Result, problem: Problem) -> Result:
        """A template that survives is still the cheapest, unless a dearer twin may step in."""
        costs = old.figures_of(Costs)
        if costs and old.constructed and not self.positive:
            kept = surviving(old, problem)
            if kept and costs.attained and not costs.steps.dearer_twins():
                return kept.measured()
        return self.solve(problem)

    def posed(self, problem: Problem) -> Problem:
        """A total stops at the goal. The other kinds go on for ever."""
        goes_on, game = self.measure.goal(problem) is None, problem.game
        if goes_on == problem.goes_on:
            return problem
        return Problem(game, problem.objectives, problem.faults, problem.memory, goes_on=goes_on)

    def figures(self, result: Result) -> tuple[Figures, ...]:
        problem = result.problem
        costs = Costs(problem, result.template, lambda: self._valued(problem)[1])
        return *self.winning.figures(result), costs

    def shortfall(self, problem: Problem, template: Template) -> str | None:
        """The value is demanded only where some template attains it."""
        if reason := self.winning.shortfall(problem, template):
            return reason
        best = self.solve(problem).figures_of(Costs)
        return best.of_another(problem, template).shortfall() if best and best.attained else None

    def tolerates(self, before: Result, after: Result) -> bool:
        """The game is won as well as it was, and at no more cost."""
        old, new = before.figures_of(Costs), after.figures_of(Costs)
        assert old and new
        won = before.starts & after.problem.visible(after.region)
        return self.winning.tolerates(before, after) and not new.rises_above(old, won)

    def _valued(self, problem: Problem) -> tuple[Result, Valued]:
        """The result without the cost, and the least cost within what that wins."""
        problem.game.cost(self.measure.name)
        problem = self.posed(problem.without_memory())
        if self.positive and problem.goes_on:
            raise InputError(
                "where a play may be lost, only a total cost has a meaning: there must be no "
                "discount, some objective must have a goal, and the others must be safety"
            )
        won = self.winning.solve(problem)
        if not (won.complete or self.positive):
            raise LimitError(
                f"a template for this conjunction needs over {limits.MEMORY_STATES:,} states of "
                "memory, and a cost needs a template for all that is won"
            )
        region = problem.arena.vertices & problem.arena.set(won.problem.forgetting(won.region))
        game = CostGame(problem, self.measure, region)
        usable = game.edges_of(won.template).allowed if self.positive else game.staying
        return won, Valued(game, game.optimum(usable))


def until_the_goal(won: Result, game: CostGame, edges: Edges) -> Template:
    """Cost so far plus V is a supermartingale. Live groups end the cycles of cost 0."""
    afterwards = won.template._replace(chains=()).restricted(game.goal)
    return keeping_to(won._replace(template=afterwards), game.model, edges.allowed)


def _for_ever(won: Result, game: CostGame, edges: Edges) -> Result:
    """Beyond safety, the cheapest play may never meet the objectives. Then `won` stays as it is."""
    problem, template = game.problem, won.template
    if not problem.priorities:
        prohibited = template.prohibited | game.model.even_edges(~edges.allowed)
        colive = game.model.even_edges(edges.allowed & ~edges.recurring)
        return won._replace(template=template._replace(prohibited=prohibited, colive=colive))
    dearer = game.model.even_edges(~edges.recurring)
    found = ALMOST_SURE.solve(problem.with_faults(Faults(problem.disabled | dearer)))
    if found.problem.visible(found.template.covered) != problem.visible(game.region):
        return won
    region = game.region.lifted(found.problem.arena)
    return found._replace(problem=found.problem.with_faults(problem.faults), almost_sure=region)
