"""The goals that a controller pursues in turn, each with the edges that it prefers for that.

Preferences only choose among free edges, and the schedule sees to the live groups. So they decide
how soon the objectives are met, and at what cost, but never whether.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

from symsynth.base import progress
from symsynth.control.distances import Distances, edge_weights
from symsynth.control.options import Options
from symsynth.model.arena import EVEN, ODD, RANDOM, Arena
from symsynth.model.objectives import Objective, Priorities
from symsynth.model.operators import Subgame
from symsynth.model.problem import Problem
from symsynth.model.result import Result
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.template import Chain, Template

# What the searches for all goals may take together. Further out, a controller follows the chains.
STEERING_NODES = 5_000_000
# The same for weighing the outcomes. Past it, all moves that may shorten a distance are as good.
WEIGHED_NODES = 30_000


class Preference(NamedTuple):
    """Free edges, whatever chose them. Where none of them is available, the `fallback` will do."""

    edges: EdgeSet
    fallback: EdgeSet

    def successors(self, options: Options) -> VertexSet:
        here = self.edges.arena.at(options.point)
        best = self.edges.post(here)
        return best and (best & options.free or self.fallback.post(here) & options.free)


class SetGoal(NamedTuple):
    """A set to get to. It is `optional` if it has a deadline, which the prohibited edges see to."""

    objective: Objective
    end: VertexSet
    distances: Distances
    preference: Preference
    optional: bool

    @property
    def moves(self) -> int:
        return self.distances.moves

    def successors(self, options: Options) -> VertexSet:
        return self.preference.successors(options)

    def farthest(self, vertices: VertexSet) -> VertexSet:
        return self.distances.farthest(vertices)

    def preferring(self, edges: EdgeSet) -> SetGoal:
        """With these edges in place of its own, at their sources."""
        own, fallback = self.preference
        return self._replace(
            preference=Preference(edges | own - own.leaving(edges.sources), fallback)
        )

    def replaces(self, chain: Chain) -> bool:
        """Whether a chain leads to this goal too, from nowhere else."""
        target, known = self.distances.target, self.distances.known
        return target <= chain[0].targets and all(group.sources <= known for group in chain[::-1])


class ChainGoal(NamedTuple):
    """The end of a chain of live groups, and the objective that it seems to serve."""

    objective: Objective | None
    number: int
    chain: Chain
    optional: bool = False

    @property
    def end(self) -> VertexSet:
        return self.chain[0].targets

    @property
    def moves(self) -> int:
        return len(self.chain)

    def successors(self, options: Options) -> VertexSet:
        own = (demand.successors for demand in options.demands if demand.chain == self.number)
        return next(own, options.free.arena.nothing)

    def farthest(self, vertices: VertexSet) -> VertexSet:
        depth = bisect_left(self.chain, True, key=lambda group: vertices <= group.targets)
        return vertices - self.chain[depth - 1].targets if depth else vertices


Goal = SetGoal | ChainGoal


class Goals(NamedTuple):
    """`pursued` has one for each objective's set, then the `chains` that none of those replaces."""

    pursued: list[Goal]
    chains: list[ChainGoal]


_known: WeakKeyDictionary[Problem, tuple[Template, Goals]] = WeakKeyDictionary()


def goals_of(result: Result) -> Goals:
    known = _known.get(result.problem)
    if known is None or known[0] is not result.template:
        with progress.phase("measuring distances"):
            known = _known[result.problem] = result.template, _goals(result)
    return known[1]


def _goals(result: Result) -> Goals:
    problem, covered, arena = result.problem, result.template.covered, result.free_arena
    game = Subgame(arena, arena.vertices, problem.achieved)
    targets = [(o, _target(game, covered, priorities), False) for o, priorities in problem.ranked]
    targets += [(a.objective, a.settled & covered, True) for a in problem.aims if not a.priorities]
    sets = list(_set_goals(result, arena, targets))
    chains = [
        ChainGoal(
            next((o for o, own, _ in targets if own and own <= chain[0].targets), None),
            number,
            chain,
        )
        for number, chain in enumerate(result.template.chains)
    ]
    kept = (c for c in chains if not any(s.replaces(c.chain) for s in sets if not s.optional))
    return Goals([*sets, *kept], chains)


def _set_goals(
    result: Result, arena: Arena, targets: list[tuple[Objective, VertexSet, bool]]
) -> Iterator[SetGoal]:
    game, covered = result.problem.game, result.template.covered
    distinct = {
        own.bdd: (o, own, optional) for o, own, optional in targets if own and covered - own
    }
    weights = cache(lambda: edge_weights(game))
    for objective, target, optional in distinct.values():
        distances = Distances(arena, covered, target, STEERING_NODES // len(distinct))
        if closer := distances.closer():
            greedy = closer
            if game.arena.edge_nodes <= WEIGHED_NODES:
                greedy = distances.greedy(closer, weights, WEIGHED_NODES // len(distinct))
            end = _end(arena, target)
            yield SetGoal(objective, end, distances, Preference(greedy, closer), optional)


def _target(game: Subgame, covered: VertexSet, priorities: Priorities) -> VertexSet:
    """The vertices of an even priority from which Even can keep clear of all lesser odd ones."""
    target, avoided = game.arena.nothing, game.arena.nothing
    for priority, where in priorities:
        if priority % 2:
            avoided |= where | game.vertices - covered
            continue
        game -= game.attractor(avoided & game.vertices, ODD, RANDOM)
        target |= where & game.vertices & covered
    return target


def _end(arena: Arena, target: VertexSet) -> VertexSet:
    """Where a controller is done with a target. It sees only its own vertices and moves, so if the
    others may pass the target in between, the chance of that has to do."""
    others = Subgame(arena, arena.vertices, arena.of(EVEN))
    seen = others.attractor(target & arena.of(EVEN))
    return seen | others.attractor(target - seen, RANDOM)
