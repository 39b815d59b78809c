"""How Odd and chance spoil the game outside the almost-sure region."""

from __future__ import annotations

from itertools import combinations
from math import comb

from symsynth.bdd import Function
from symsynth.model.arena import EVEN, ODD, RANDOM
from symsynth.model.objectives import Objective
from symsynth.model.operators import Subgame
from symsynth.model.problem import Problem
from symsynth.model.result import Result
from symsynth.model.sets import VertexSet
from symsynth.synthesis.almost_sure import almost_sure, positive_region, solve, top_of

_SUBSETS_TRIED = 300


class Spoiler:
    """A strategy for Odd, with chance on its side, that needs no memory and beats all of Even's.

    It follows the recursion of `solve` down to the attractor in which a vertex was lost.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._regions: dict[Function, VertexSet] = {}
        self._losses: dict[Function, tuple[Subgame | None, VertexSet]] = {}
        self._layers: dict[tuple[Function, Function], list[VertexSet]] = {}

    def successors(self, point: int) -> VertexSet:
        """Odd's and Random's spoiling moves; for Even, those that hold out longest."""
        game, goal = self.problem.subgame, self.problem.doomed
        successors = game.arena.successors(point)
        is_even = game.arena.of(EVEN).holds(point)
        while True:
            layers = self._toward(game, goal)
            if not layers[-1].holds(point):
                game -= layers[-1]
            elif goal.holds(point):
                return successors & game.vertices
            elif is_even:
                return next(
                    left
                    for each in [*layers[::-1], game.arena.nothing]
                    if (left := successors & game.vertices - each)
                )
            else:
                return next(near for layer in layers if (near := successors & layer))
            game, goal = self._next_loss(game, point)

    def _next_loss(self, game: Subgame, point: int) -> tuple[Subgame, VertexSet]:
        """The subgame, and the set in it toward which Odd plays next."""
        while True:
            if game.vertices.bdd not in self._losses:
                self._losses[game.vertices.bdd] = self._loss_in(game)
            rest, lost = self._losses[game.vertices.bdd]
            if rest is None or not lost.holds(point):
                return game, lost
            game = rest

    def _loss_in(self, game: Subgame) -> tuple[Subgame | None, VertexSet]:
        """What Even loses first, and the smaller game in which it does so, if there is one."""
        tops = [top_of(game, priorities) for priorities in self.problem.priorities]
        goals = [top.vertices for top in tops]
        if odd := next((top.vertices for top in tops if top.odd), None):
            goals = [self._region(game - self._toward(game, odd)[-1])]
            if not goals[0]:
                return None, odd
        rests = (game - game.attractor(goal, EVEN, RANDOM) for goal in goals)
        return next((r, gone) for r in rests if (gone := r.vertices - self._region(r)))

    def _region(self, game: Subgame) -> VertexSet:
        if game.vertices.bdd not in self._regions:
            self._regions[game.vertices.bdd] = solve(game, self.problem.priorities).region
        return self._regions[game.vertices.bdd]

    def _toward(self, game: Subgame, goal: VertexSet) -> list[VertexSet]:
        """The growing layers of Attr(goal, Odd, Random)."""
        key = game.vertices.bdd, goal.bdd
        if key not in self._layers:
            layers = [goal & game.vertices]
            while (
                fresh := (
                    game.all(layers[-1])
                    | game.some(ODD, layers[-1])
                    | game.some(RANDOM, layers[-1])
                )
                - layers[-1]
            ):
                layers.append(layers[-1] | fresh)
            self._layers[key] = layers
        return self._layers[key]


def incompatible(result: Result, start: VertexSet) -> list[Objective]:
    """A smallest set of objectives that cannot be met together, by the result's criterion.

    Past a budget of subsets it is one from which no single objective can be dropped.
    """
    problem = result.problem
    if start <= problem.visible(result.region):
        return []

    def fails(objectives: tuple[Objective, ...] | list[Objective]) -> bool:
        part = Problem(problem.game, objectives, problem.faults)
        region = almost_sure(part, part.subgame).region
        region = positive_region(part, region) if result.criterion.positive else region
        return not start <= part.visible(region)

    every, budget = list(problem.objectives), _SUBSETS_TRIED
    for size in range(1, len(every)):
        budget -= comb(len(every), size)
        if budget < 0:
            for objective in problem.objectives:
                rest = [each for each in every if each is not objective]
                every = rest if rest and fails(rest) else every
            break
        if found := next(filter(fails, combinations(every, size)), None):
            return list(found)
    return every
