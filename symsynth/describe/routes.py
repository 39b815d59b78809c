"""The way to a goal if Odd and chance help: what Even goes by when it cannot win."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from symsynth.bdd import Function
from symsynth.control.distances import backward_layers
from symsynth.model.arena import ODD, RANDOM, Arena
from symsynth.model.objectives import Objective
from symsynth.model.problem import Problem
from symsynth.model.sets import VertexSet
from symsynth.model.variables import Cell

_LONGEST_ROUTE = 1000
_CELLS_TRIED = 32
_ROUNDS = 8


class Goal(NamedTuple):
    """The best vertices of an objective. It `recurs` if they are lost and won again and again."""

    objective: Objective
    vertices: VertexSet
    recurs: bool


class Heading(NamedTuple):
    """The vertices that are nearer to a goal. It may be out of reach `for_want_of` time, or of one
    variable: more of that would bring it within reach, and less would not."""

    goal: Goal
    nearer: VertexSet
    for_want_of: str | None = None


class _Layers:
    """What can reach a set in so many steps, inside a region. They grow when they are needed."""

    def __init__(self, arena: Arena, goal: VertexSet, region: VertexSet) -> None:
        search = backward_layers(arena, goal & region, region, cooperative=True)
        self._more = (known for _, known in islice(search, _LONGEST_ROUTE + 1))
        self.layers = [next(self._more, arena.nothing)]

    def depth(self, vertices: VertexSet) -> int | None:
        """That of the nearest one."""
        while not self.layers[-1] & vertices and (known := next(self._more, None)):
            self.layers.append(known)
        depth = bisect_left(self.layers, True, key=lambda layer: bool(layer & vertices))
        return depth if depth < len(self.layers) else None

    @property
    def is_whole(self) -> bool:
        """Whether, for all that has been searched, no way is too long to be found."""
        return len(self.layers) <= _LONGEST_ROUTE

    def everything(self) -> VertexSet:
        self.layers += self._more
        return self.layers[-1]


class Routes:
    """`arena` has the edges that Even may take."""

    def __init__(self, problem: Problem, arena: Arena) -> None:
        self._arena, self._game = arena, problem.game.arena.without(problem.faults.edges)
        self.goals = list(_goals(problem))
        self._alive = arena.vertices - problem.unsafe
        self.safe = arena.vertices - problem.subgame.attractor(problem.doomed, ODD, RANDOM)
        self._layers: dict[tuple[int, int], _Layers] = {}
        self._in_the_game: dict[Function, _Layers] = {}
        self._lacking: dict[_Layers, list[Cell]] = {}

    @cached_property
    def _regions(self) -> list[VertexSet]:
        """Best of all is a way after which Even can go on; then a safe one; then any."""
        needs = [goal.vertices for goal in self.goals]
        needs += [self._arena.states - goal.vertices for goal in self.goals if goal.recurs]
        lasting = self.safe
        for _ in range(_ROUNDS if self.safe != self._arena.vertices or self.goals[1:] else 0):
            before = lasting
            for need in needs:
                lasting = _Layers(self._arena, need, lasting).everything()
            if lasting == before:
                break
        regions = [lasting, self.safe, self._alive]
        return [each for place, each in enumerate(regions) if each and each not in regions[:place]]

    def _to(self, number: int) -> Iterator[_Layers]:
        for place, region in enumerate(self._regions):
            if (number, place) not in self._layers:
                self._layers[number, place] = _Layers(
                    self._arena, self.goals[number].vertices, region
                )
            yield self._layers[number, place]

    def heading(self, number: int, point: int) -> Heading | None:
        """Toward the goal with this number; None if the play is there, or no way leads there."""
        goal, here = self.goals[number], self._arena.at(point)
        if goal.vertices.holds(self._arena.choices.state_of(point)):
            return None
        for route in self._to(number):
            if depth := route.depth(here):
                return Heading(goal, route.layers[depth - 1])
        guesses = (self._as_if(goal, route, point) for route in self._to(number))
        guess = next(filter(None, guesses), None)
        return guess if guess and guess.for_want_of else self._untimed(goal, point, guess)

    def is_cut_off(self, objective: Objective, point: int) -> bool:
        """Whether no way at all leads from a vertex to what the objective asks."""
        own = (goal.vertices for goal in self.goals if goal.objective is objective)
        routes = [_Layers(self._arena, goal, self._alive) for goal in own]
        here = self._arena.at(point)
        return any(r.depth(here) is None and r.is_whole for r in routes)

    def _as_if(self, goal: Goal, route: _Layers, point: int) -> Heading | None:
        """The way that there would be if one variable, such as a battery, had another value.

        The one that is lacking is that which would let the most vertices get there.
        """
        arena = self._arena

        def freed(cell: Cell, vertices: VertexSet) -> VertexSet:
            return arena.set(arena.manager.exists(cell.bits, (vertices - goal.vertices).bdd))

        if route not in self._lacking:
            own = [c for c in arena.space.root.cells if c.name not in arena.choices.variables]
            tried = sorted(own, key=lambda cell: -len(cell.bits))[:_CELLS_TRIED]
            able = route.everything()
            gains = {cell: (freed(cell, able) & arena.states - able).count() for cell in tried}
            self._lacking[route] = sorted(filter(gains.get, tried), key=lambda c: -gains[c])[:1]
        for cell in self._lacking[route]:
            if depth := route.depth(freed(cell, arena.at(point)) - goal.vertices):
                nearer = freed(cell, route.layers[depth - 1]) | goal.vertices
                if nearer & arena.successors(point):
                    able = freed(cell, arena.at(point)) & route.everything()
                    lacks = route.is_whole and self._is_supply(cell, goal, point, able)
                    return Heading(goal, nearer, cell.name if lacks else None)
        return None

    def _is_supply(self, cell: Cell, goal: Goal, point: int, able: VertexSet) -> bool:
        """`able` are the vertices that reach the goal, and differ from the point in the cell alone.

        A variable that the objective speaks of is where the play is, and not what it runs on.
        """
        arena, own = self._arena, cell.variable.low + self._arena.space.code(cell, point)
        read = [monitor.relation for monitor in goal.objective.condition(alone=True).monitors]
        read.append(arena.space.narrowed(goal.vertices.bdd, arena.states.bdd))
        if cell.variable.symbols or any(arena.manager.support(f) & {*cell.bits} for f in read):
            return False
        return not able & arena.set(arena.space.vector(cell).at_most(own))

    def _untimed(self, goal: Goal, point: int, guess: Heading | None) -> Heading | None:
        """The way that there would be if the monitors stood still, and so no deadline passed."""
        arena, game = self._arena, self._game
        states = {bit: bool(point & arena.space.masks[bit]) for bit in arena.monitor_bits}
        if not states:
            return guess
        target = arena.manager.fixing(states)(goal.vertices.bdd)
        if target not in self._in_the_game:
            alive = game.set(arena.manager.exists(arena.monitor_bits, self._alive.bdd))
            self._in_the_game[target] = _Layers(game, game.set(target), alive)
        route = self._in_the_game[target]
        if not (depth := route.depth(game.at(game.space.own(point)))):
            return guess
        is_timed = any(state.ticks is not None for each in arena.monitors for state in each.states)
        return Heading(goal, route.layers[depth - 1].lifted(arena), "time" if is_timed else None)


def _goals(problem: Problem) -> Iterator[Goal]:
    states = problem.arena.states
    for aim in problem.aims:
        if not aim.priorities and aim.waiting - aim.unsafe:
            yield Goal(aim.objective, states - aim.waiting - aim.unsafe, True)
        for priorities in aim.priorities:
            level, best = next((each for each in priorities if each[0] % 2 == 0), (1, states))
            if states - best:
                yield Goal(aim.objective, best & states, level == 0 and not aim.settled)
