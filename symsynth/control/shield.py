"""Guards another policy: its moves pass, unless the template needs otherwise."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from random import Random
from typing import ClassVar

from symsynth.base.turns import taking_turns
from symsynth.control.courses import courses_of
from symsynth.control.options import COLIVE, Options
from symsynth.control.pilot import MoveLike, Pilot, Step, listed, successor_of
from symsynth.control.schedule import Schedule
from symsynth.errors import InputError
from symsynth.model.result import Result
from symsynth.model.sets import VertexSet
from symsynth.model.variables import Vertex, VertexLike

Distribution = Mapping[str, float] | Iterable[tuple[MoveLike, float]]

_LEAST_PATIENCE = 20


@taking_turns
class Shield(Pilot):
    """Made by `Solution.shield`.

    A proposal passes unless it is prohibited, is co-live with the allowance spent, or would keep
    a goal waiting too long. A goal that was passed over `patience` times is then followed to its
    end: were the policy free again after one step, it could undo each step as it is made.
    """

    remembered: ClassVar[tuple[str, ...]] = (
        "_tracker",
        "_random",
        "_schedule",
        "_neglect",
        "_colive_left",
    )

    def __init__(
        self, result: Result, patience: int | None, allowance: int, seed: int | None
    ) -> None:
        if allowance < 0 or (patience is not None and patience < 1):
            raise InputError("patience must be at least 1, and the allowance at least 0")
        self._patience, self._allowance, self._random = patience, allowance, Random(seed)
        self._settings = patience, allowance, seed
        super().__init__(result)

    def _restart(self) -> None:
        courses = [course for course in courses_of(self._result) if not course.optional]
        # A policy that tours all goals by itself is never disturbed.
        tour = max(len(self._result.template.groups), sum(course.moves for course in courses))
        self._schedule = Schedule(courses, self._patience or _LEAST_PATIENCE + 2 * tour)
        self._neglect = Counter[int]()
        self._colive_left = self._allowance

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
        followed, permitted = self._permitted(options)
        kept = self._kept(options, permitted, distribution, unavailable)
        if kept:
            proposal, successors, _ = self._random.choices(kept, [each[2] for each in kept])[0]
        else:
            proposal, successors = None, self._preferred(options, permitted)
        successor = successors.pick()
        warning = self._take(options, successor)
        self._record(options, followed, successor)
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
        _, permitted = self._permitted(options)
        kept = self._kept(options, permitted, distribution, unavailable)
        if not kept:
            own = self._step(options, self._preferred(options, permitted).pick(), unavailable)
            return [(own.move or own.successor, 1.0)]
        total = sum(weight for _, _, weight in kept)
        return [(move, weight / total) for move, _, weight in kept]

    def _preferred(self, options: Options, permitted: VertexSet) -> VertexSet:
        _, leading = self._schedule.lead(options, self._schedule.queue)
        return permitted & leading or permitted & options.free or permitted

    def _permitted(self, options: Options) -> tuple[int | None, VertexSet]:
        """The course that must be followed, if any, and the successors that pass."""
        schedule = self._schedule
        due = (number for number in schedule.queue if self._neglect[number] >= schedule.patience)
        followed, successors = schedule.lead(options, due)
        if successors and not self._result.problem.finished.holds(self._tracker.last or 0):
            return followed, successors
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
            successors = self._successors_by(options, move) & permitted
            if successors and weight and move not in unavailable:
                kept.append((move, successors & options.free or successors, float(weight)))
        return kept

    def _record(self, options: Options, followed: int | None, successor: int) -> None:
        self._colive_left -= options.status(successor) == COLIVE
        for number, course in enumerate(self._schedule.courses):
            if self._neglect[number] < self._schedule.patience:
                wanted = course.successors(options)
                self._neglect[number] += bool(wanted) and not wanted.holds(successor)
        for number in self._schedule.record(options, followed, successor):
            self._neglect[number] = 0
