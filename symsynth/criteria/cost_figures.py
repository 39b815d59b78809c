"""What a result costs, in the user's sign: from each vertex, by each move, and at worst."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from symsynth.base.json_text import finite_or_text
from symsynth.criteria.cost_game import CostGame, Expectation, Kind, Optimum
from symsynth.criteria.optimal import at_the_worst
from symsynth.model.arena import EVEN
from symsynth.model.problem import Problem
from symsynth.model.result import Figures
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.step_costs import StepCosts
from symsynth.model.template import Template
from symsynth.numerics.bounds import EPSILON, PRECISION, Estimate

# Up to this many vertices, looking each one up is quicker than a mask of all.
_FEW = 64
# Two ways to one number must not differ in their last digits, so those this close count as one.
_ALIKE = PRECISION / 500
_NOTHING = Estimate(0.0, 0.0)


class Valued(NamedTuple):
    game: CostGame
    optimum: Optimum


class Costs(Figures):
    """The values come from `valued`, which is called when they are first asked for.

    `worst` is the most that the template can cost in that game, if solving has left it behind.
    """

    def __init__(
        self,
        problem: Problem,
        template: Template,
        valued: Callable[[], Valued],
        worst: Expectation | None = None,
    ) -> None:
        self._problem, self._template = problem, template
        self._compute, self._known_worst = valued, worst

    @cached_property
    def _valued(self) -> Valued:
        return self._compute()

    @property
    def _game(self) -> CostGame:
        return self._valued.game

    @property
    def _value(self) -> Expectation:
        return self._valued.optimum.value

    @property
    def kind(self) -> Kind:
        return self._game.kind

    @property
    def steps(self) -> StepCosts:
        return self._game.steps

    def of_another(self, problem: Problem, template: Template) -> Costs:
        """For another template with the same objectives and faults."""
        valued = self._valued
        return type(self)(problem, template, lambda: valued)

    @cached_property
    def _own_game(self) -> CostGame:
        """On the template's arena, which may have memory that the values do not depend on."""
        game, arena = self._game, self._problem.arena
        if not self._problem.memory:
            return game
        return CostGame(self._problem, game.measure, arena.vertices & arena.set(game.region.bdd))

    @cached_property
    def _worst(self) -> tuple[CostGame, Expectation]:
        if self._known_worst:
            return self._game, self._known_worst
        return self._own_game, self._own_game.worst(self._own_game.edges_of(self._template))

    @cached_property
    def _too_dear(self) -> VertexSet:
        """The covered vertices from which the template may cost more than the value."""
        covered, (game, worst) = self._problem.visible(self._template.covered), self._worst
        own, theirs = (g.model.mask(g.problem.at_start(covered)) for g in (game, self._game))
        at_worst = Expectation(worst.lower[own], worst.upper[own])
        value = Expectation(*(side[theirs] for side in self._value))
        theirs[theirs.copy()] = at_worst.surely_above(value)
        return self._game.problem.visible(self._game.model.vertex_set(theirs))

    @property
    def attained(self) -> bool:
        """Whether every strategy that obeys the template is among the cheapest."""
        return not self._too_dear

    @cached_property
    def cheapest_edges(self) -> EdgeSet:
        """The cheapest among the template's free edges, with all ties."""
        template = self._template
        if self.attained:
            return template.free.leaving(template.covered & template.arena.of(EVEN))
        game = self._own_game
        cheapest = game.optimum(game.edges_of(template).recurring).wide.recurring
        return template.free.leaving(template.covered) & game.model.even_edges(cheapest)

    def shortfall(self) -> str | None:
        if self.attained:
            return None
        point = self._too_dear.pick()
        start = self._too_dear.arena.at(point)
        return (
            f"from {start.arena.show(point)}, a play that obeys the template may bring "
            f"'{self.steps.name}' to {self._at_worst(*self._worst, start)}, where "
            f"{self.worst_among(start)} is possible"
        )

    def extremes_among(self, vertices: VertexSet) -> list[Estimate]:
        """The least and the greatest value, at some vertices of the user's that are won."""
        paying = vertices - self._game.problem.visible(self._game.goal)
        ends = [np.append(side, [0] * (paying != vertices)) for side in self._values_at(paying)]
        return sorted(
            self._signed(*(float(pick(side)) for side in ends)) for pick in (np.min, np.max)
        )

    def rises_above(self, before: Costs, among: VertexSet) -> bool:
        """Whether the value is surely worse at one of some vertices of the user's that are won."""
        old, new = (among - each._game.problem.visible(each._game.goal) for each in (before, self))
        return old != new or bool(self._values_at(new).surely_above(before._values_at(old)).any())

    def _values_at(self, vertices: VertexSet) -> Expectation:
        places = self._game.model.numbers(self._game.problem.at_start(vertices))
        return Expectation(*(side[places] for side in self._value))

    def worst_among(self, vertices: VertexSet | None) -> Estimate | None:
        """The value at the worst of some of the user's vertices; None unless all are won."""
        return self._at_worst(self._game, self._value, vertices)

    def _at_worst(
        self, game: CostGame, known: Expectation, vertices: VertexSet | None
    ) -> Estimate | None:
        if not vertices or not (start := game.problem.at_start(vertices)) <= game.region:
            return None
        paying, ended = start - game.goal, 0 if start & game.goal else -math.inf
        few = paying.count() <= _FEW
        listed = [*map(game.model.number, paying.points())] if few else game.model.mask(paying)
        return self._signed(*(float(side[listed].max(initial=ended)) for side in known))

    def _signed(self, lower: float, upper: float) -> Estimate:
        return Estimate(0.0 - upper, 0.0 - lower) if self.steps.sign < 0 else Estimate(lower, upper)

    def overall(self) -> dict[str, Estimate | None]:
        return {"cost": self.worst_among(self._problem.game.initial)}

    def at(self, point: int) -> dict[str, Estimate | None]:
        found = self._minimized(point)
        return {"cost": found and self._signed(*found)}

    def of_move(self, point: int, successor: int) -> dict[str, Estimate | None]:
        found = self._after(point, successor)
        return {"cost": found and self._signed(*found)}

    def reason(self, point: int, successor: int) -> str | None:
        best, this = self._minimized(point), self._after(point, successor)
        if best and this and this.lower > best.upper:
            return f"that is {Estimate(*[this.value - best.value] * 2)} worse than the best move"
        if best and this and self.kind == Kind.AVERAGE and not self._problem.priorities:
            return "it is worse than the best move, but a few such leave the average as it is"
        return None

    def _minimized(self, point: int) -> Estimate | None:
        game = self._game
        if not game.region.holds(point := game.problem.arena.space.own(point)):
            return None
        if game.goal.holds(point):
            return _NOTHING
        number = game.model.number(point)
        return Estimate(*(float(side[number]) for side in self._value))

    def _after(self, point: int, successor: int) -> Estimate | None:
        """Q(e) = cost(e) + discount · V(target). No single step changes an average."""
        game, arena, later = self._game, self._problem.arena, self._minimized(successor)
        if game.goal.holds(game.problem.arena.space.own(point)):
            return self._minimized(point)
        if later is None or self.kind == Kind.AVERAGE or math.isinf(later.value):
            return later
        ticks = arena.set(arena.clock.tick).holds(point) and not arena.choices.is_helper(successor)
        factor = game.measure.discount if ticks and game.measure.discount else 1
        now = float(self.steps.of_edge(point, successor))
        rounding = 4 * EPSILON * (abs(now) + max(map(abs, later)))
        return Estimate(
            now + factor * later.lower - rounding, now + factor * later.upper + rounding
        )

    @property
    def guaranteed(self) -> Estimate | None:
        """The most that the template can cost; None where the objectives keep it from the value."""
        if self.kind != Kind.TOTAL and self._problem.priorities and not self.attained:
            return None
        most = self._at_worst(*self._worst, self._problem.game.initial)
        value = self.overall()["cost"]
        is_value = most and value and math.isclose(most.value, value.value, rel_tol=_ALIKE)
        return value if is_value else most

    def to_json(self) -> dict[str, Any]:
        value = self.overall()["cost"]
        numbers = value.to_json() if value else dict.fromkeys(("value", "lower", "upper"))
        most = value and self.guaranteed
        cautious = most and (most.lower if self.steps.sign < 0 else most.upper)
        promise = most.value if most and most.tight else cautious
        named = {"name": self.steps.name, "kind": self.kind.value}
        numbers |= {"guaranteed": promise}
        return {"cost": named | {key: finite_or_text(each) for key, each in numbers.items()}}

    def lines(self) -> Iterator[str]:
        start, value = f"{'cost':13}{self.steps.name}", self.overall()["cost"]
        best = "most" if self.steps.sign < 0 else "least"
        if value is None:
            given = self._problem.game.initial
            missing = "an initial vertex is not won" if given else "there is no initial vertex"
            yield f"{start}: no figure, as {missing}; explain gives the {best} at any that is won"
            return
        amount = f"{value} {self._unit}{at_the_worst(self._problem)}"
        if guaranteed := self.guaranteed:
            yield f"{start}: {amount}; the template guarantees {guaranteed}"
            return
        yield f"{start}: at {best} {amount}, for any controller that wins"
        yield f"{'':13}the template does NOT guarantee it, as the best play may miss an objective"
        yield f"{'':13}the controller 'cheapest' follows that play while its patience lasts"

    @property
    def _unit(self) -> str:
        arena = self._problem.arena
        step = "step" if arena.clock.tick == arena.manager.true else "tick"
        if self.kind == Kind.AVERAGE:
            return f"per {step} on average"
        if self.kind == Kind.DISCOUNTED:
            return f"in all, discounted by {self._game.measure.discount:g} per {step}"
        return "in total"
