"""Guards another policy: its moves pass, unless the template needs otherwise."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from random import Random
from typing import ClassVar

from symsynth.base.turns import taking_turns
from symsynth.control.executor import Executor, Step, successor_of
from symsynth.control.goals import Goal
from symsynth.control.moves import MoveLike, listed
from symsynth.control.options import COLIVE, Options
from symsynth.control.plans import shielding
from symsynth.control.schedule import Schedule
from symsynth.errors import InputError
from symsynth.model.result import Result
from symsynth.model.sets import VertexSet
from symsynth.model.variables import Vertex, VertexLike

Distribution = Mapping[str, float] | Iterable[tuple[MoveLike, float]]


class _Lenient(Schedule):
    """Only a move that passes a goal over counts toward its patience."""

    def _keeps_waiting(self, goal: Goal, options: Options, successor: int) -> bool:
        wanted = goal.successors(options)
        return bool(wanted) and not wanted.holds(successor)


@taking_turns
class Shield(Executor):
    """Stands between another policy and the game, for one play. Made by `Solution.shield`.

    A proposal passes unless it is prohibited, is co-live with the allowance spent, or would keep
    a goal waiting too long. A goal that was passed over `patience` times is then followed to its
    end: were the policy free again after one step, it could undo each step as it is made.

    >>> import symsynth
    >>> game = symsynth.parse("var x: 0..2; even { up: x < 2 -> x' = x + 1; rest: skip; }")
    >>> shield = symsynth.solve(game, ["G x < 2", "F x == 1"]).shield(patience=2)
    >>> [shield.step({"x": 0}, "rest").move for _ in range(3)]
    ['rest', 'rest', 'up']
    >>> shield.restrict({"x": 1}, {"up": 0.9, "rest": 0.1})
    [('rest', 1.0)]
    """

    _remembered: ClassVar[tuple[str, ...]] = ("_tracker", "_random", "_schedule", "_colive_left")

    def __init__(
        self, result: Result, patience: int | None, allowance: int, seed: int | None
    ) -> None:
        if allowance < 0 or (patience is not None and patience < 1):
            raise InputError("patience must be at least 1, and the allowance at least 0")
        super().__init__(result)
        self._patience, self._allowance, self._random = patience, allowance, Random(seed)
        self._settings = patience, allowance, seed
        self._schedule = _Lenient(shielding(result, patience))
        self._restart()

    def _restart(self) -> None:
        """For a new play."""
        self._tracker.restart()
        self._schedule, self._colive_left = _Lenient(self._schedule.plan), self._allowance

    def _adopt(self, result: Result) -> None:
        self._schedule = self._schedule.under(shielding(result, self._patience))

    def choose(
        self, vertex: VertexLike, proposal: MoveLike, unavailable: Iterable[MoveLike] = ()
    ) -> Vertex:
        """The successor to move to, given the policy's move: a name, or a successor."""
        return successor_of(self.step(vertex, proposal, unavailable))

    def step(
        self, vertex: VertexLike, proposal: MoveLike, unavailable: Iterable[MoveLike] = ()
    ) -> Step:
        """Like `choose`, with the move's name and status, and whether it was overruled."""
        return self.sample(vertex, [(proposal, 1.0)], unavailable)

    def sample(
        self, vertex: VertexLike, distribution: Distribution, unavailable: Iterable[MoveLike] = ()
    ) -> Step:
        """Makes a move that is drawn from what `restrict` returns."""
        unavailable = listed(unavailable)
        options = self._options(self._point(vertex), unavailable)
        leader, permitted = self._permitted(options)
        kept = self._kept(options, permitted, distribution, unavailable)
        if kept:
            proposal, successors, _ = self._random.choices(kept, [each[2] for each in kept])[0]
            successor = successors.pick()
        else:
            proposal, successor = None, self._own_choice(options, leader, permitted)
        warning = self._pass(options, leader, successor)
        step = self._step(options, successor, unavailable)
        notation = options.every.arena.notation
        if isinstance(proposal, str) and not notation.choices.is_helper(successor):
            own = {move.name for move in notation.moves_of(options.point, successor)}
            step = step._replace(move=proposal if proposal in own else step.move)
        return step._replace(warning=warning, overruled=not kept)

    def restrict(
        self, vertex: VertexLike, distribution: Distribution, unavailable: Iterable[MoveLike] = ()
    ) -> list[tuple[MoveLike, float]]:
        """The distribution, given that its move passes; no move is made.

        If none of its moves does, all weight goes to the move that the shield would make.
        """
        unavailable = listed(unavailable)
        options = self._options(self._point(vertex), unavailable, asking=True)
        leader, permitted = self._permitted(options)
        kept = self._kept(options, permitted, distribution, unavailable)
        if not kept:
            own = self._step(options, self._own_choice(options, leader, permitted), unavailable)
            return [(own.move or own.successor, 1.0)]
        total = sum(weight for _, _, weight in kept)
        return [(move, weight / total) for move, _, weight in kept]

    def _own_choice(self, options: Options, leader: int | None, permitted: VertexSet) -> int:
        return self._schedule.best(options, leader, permitted & options.free or permitted)

    def _permitted(self, options: Options) -> tuple[int | None, VertexSet]:
        """The goal that must be followed, if any, and the successors that pass."""
        leader, successors = self._schedule.lead(options)
        if successors and not self._result.problem.finished.holds(self._tracker.here.point):
            return leader, successors
        if self._colive_left > 0 or not options.free:
            return None, options.free | options.colive
        return None, options.free

    def _kept(
        self,
        options: Options,
        permitted: VertexSet,
        distribution: Distribution,
        unavailable: list[MoveLike],
    ) -> list[tuple[MoveLike, VertexSet, float]]:
        pairs = distribution.items() if isinstance(distribution, Mapping) else distribution
        kept = []
        for move, weight in pairs:
            if not 0 <= weight < math.inf:
                raise InputError(f"the weight of {move!r:.60} must be finite and not negative")
            successors = self._moves.successors(options, move) & permitted
            if successors and weight and move not in unavailable:
                kept.append((move, successors & options.free or successors, float(weight)))
        return kept

    def _pass(self, options: Options, leader: int | None, successor: int) -> str | None:
        """Records a move, and returns its warning."""
        self._colive_left -= options.status(successor) == COLIVE
        self._schedule.record(options, leader, successor)
        return self._take(options, successor)
