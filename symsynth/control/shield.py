"""Guards another policy: its moves pass, unless the template needs otherwise."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from copy import deepcopy
from random import Random
from typing import ClassVar

from symsynth.base.turns import taking_turns
from symsynth.control.budget import Accounts, after_paying
from symsynth.control.executor import Executor, Step, successor_of
from symsynth.control.goals import Goal
from symsynth.control.moves import MoveLike, listed
from symsynth.control.options import COLIVE, PROHIBITED, Options
from symsynth.control.plans import shielding
from symsynth.control.schedule import Schedule
from symsynth.control.tracker import Phase, Position
from symsynth.errors import InputError
from symsynth.model.result import Result
from symsynth.model.sets import VertexSet
from symsynth.model.variables import Vertex, VertexLike

Distribution = Mapping[str, float] | Iterable[tuple[MoveLike, float]]

PRICED = "priced"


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
    Under a `risk`, a prohibited move that has a price passes too, while the budget lasts.

    >>> import symsynth
    >>> game = symsynth.parse("var x: 0..2; even { up: x < 2 -> x' = x + 1; rest: skip; }")
    >>> shield = symsynth.solve(game, ["G x < 2", "F x == 1"]).shield(patience=2)
    >>> [shield.step({"x": 0}, "rest").move for _ in range(3)]
    ['rest', 'rest', 'up']
    >>> shield.restrict({"x": 1}, {"up": 0.9, "rest": 0.1})
    [('rest', 1.0)]
    """

    _remembered: ClassVar[tuple[str, ...]] = ("_random", "_colive_left", "_budget", "_former")
    _parts = ("_tracker", "_schedule")

    def __init__(
        self, result: Result, patience: int | None, allowance: int, seed: int | None
    ) -> None:
        if allowance < 0:
            raise InputError(f"the allowance must be at least 0, not {allowance}")
        super().__init__(result)
        self._patience, self._allowance, self._random = patience, allowance, Random(seed)
        self._settings = patience, allowance, seed
        self._schedule = _Lenient(shielding(result, patience))
        self._restart()

    def _restart(self) -> None:
        """For a new play."""
        self._tracker.restart()
        self._schedule, self._colive_left = _Lenient(self._schedule.plan), self._allowance
        # What is left of the budget, once one is open.
        self._budget: float | None = None
        # The shield as it was before a swap, until the next vertex is known.
        self._former: Shield | None = None

    def _use(self, result: Result) -> None:
        super()._use(result)
        self._accounts = Accounts(result)

    def _adopt(self, result: Result) -> None:
        """The promise is carried over at the next vertex, and not at the last move. Whoever swaps
        may have seen how that move turned out, and could else swap just when it pays."""
        schedule = self._schedule.under(shielding(result, self._patience))
        begun = self._tracker.here.phase is not Phase.START and not self._accounts.prices
        if not self._former and (self._budget is not None or (begun and Accounts(result).prices)):
            self._former = deepcopy(self)
        self._schedule = schedule

    @property
    def promised(self) -> float:
        """The chance of winning that the shield still promises, whatever the policy and Odd do.

        It is as of the last move or observation. Under a `risk` it starts at 1 − risk, and then
        changes only by what chance and Odd do.
        """
        if self._former:
            return self._former.promised
        if (here := self._tracker.here).phase is Phase.START:
            return self._accounts.promised_at_start()
        return self._accounts.promised(self._budget_at(here), here)

    def observe(self, vertex: VertexLike) -> None:
        """Reports a visit to a vertex at which no move is asked for, such as Odd's or Random's."""
        super().observe(vertex)
        self._budget, self._former = self._budget_at(self._tracker.here, observed=True), None

    def _budget_at(self, position: Position, *, observed: bool = False) -> float | None:
        if former := self._former:
            before = former._accounts.deficit(former._tracker.locate(self._own(position.point)))
            return self._accounts.carried(former._budget or 0.0, before, position)
        if self._budget is None:
            return self._accounts.opening(position, observed=observed)
        return self._budget

    def _covers(self, position: Position) -> bool:
        return super()._covers(position) and (self._budget_at(position) or 0.0) >= 0

    def _why_uncovered(self, position: Position) -> str:
        if not super()._covers(position):
            return super()._why_uncovered(position)
        shown = self._result.problem.game.arena.show(self._own(position.point))
        return (
            f"at {shown} the solution that was swapped in cannot keep the chance of winning that "
            "was promised; a new shield makes a new promise"
        )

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
        kept, among = self._kept(options, permitted, distribution, unavailable)
        if kept:
            proposal, successors, _ = self._random.choices(kept, [each[2] for each in kept])[0]
            successor = self._safest(options, successors)
        else:
            proposal, successor = None, self._own_choice(options, leader, among)
        warning = self._pass(options, leader, successor)
        step = self._step(options, successor, unavailable)
        notation = options.every.arena.notation
        if isinstance(proposal, str) and not notation.choices.is_helper(successor):
            own = {move.name for move in notation.moves_of(options.point, successor)}
            step = step._replace(move=proposal if proposal in own else step.move)
        status = PRICED if step.status == PROHIBITED else step.status
        return step._replace(status=status, warning=warning, overruled=not kept)

    def restrict(
        self, vertex: VertexLike, distribution: Distribution, unavailable: Iterable[MoveLike] = ()
    ) -> list[tuple[MoveLike, float]]:
        """The distribution, given that its move passes; no move is made.

        If none of its moves does, all weight goes to the move that the shield would make.
        """
        unavailable = listed(unavailable)
        options = self._options(self._point(vertex), unavailable, asking=True)
        leader, permitted = self._permitted(options)
        kept, among = self._kept(options, permitted, distribution, unavailable)
        if not kept:
            own = self._step(options, self._own_choice(options, leader, among), unavailable)
            return [(own.move or own.successor, 1.0)]
        total = sum(weight for _, _, weight in kept)
        return [(move, weight / total) for move, _, weight in kept]

    def _own_choice(self, options: Options, leader: int | None, permitted: VertexSet) -> int:
        """It spends nothing."""
        free, colive = options.free, options.colive
        among = permitted & free or permitted & colive or free or colive
        return self._schedule.best(options, leader, among)

    def _safest(self, options: Options, successors: VertexSet) -> int:
        """Of a move's edges that pass, one that uses up the least."""
        if unpriced := successors & options.free or successors & options.colive:
            return unpriced.pick()
        return min(successors.points(), key=self._prices(options).__getitem__)

    def _prices(self, options: Options) -> dict[int, float]:
        prices = self._accounts.prices
        return prices.offers(options.point) if prices else {}

    def _permitted(self, options: Options) -> tuple[int | None, VertexSet]:
        """The goal that must be followed, if any, and the successors that pass."""
        here = self._tracker.asked or self._tracker.here
        leader, permitted = self._schedule.lead(options)
        if permitted and not self._result.problem.finished.holds(here.point):
            return leader, permitted
        permitted = options.free
        if self._colive_left > 0 or not options.free:
            permitted |= options.colive
        if budget := self._budget_at(here):
            for successor, price in self._prices(options).items():
                if price <= budget:
                    permitted |= permitted.arena.at(successor)
            permitted -= options.disabled
        return None, permitted

    def _kept(
        self,
        options: Options,
        permitted: VertexSet,
        distribution: Distribution,
        unavailable: list[MoveLike],
    ) -> tuple[list[tuple[MoveLike, VertexSet, float]], VertexSet]:
        """The moves that pass. Also what the shield picks from if there are none: the edge of a
        move that fails only because a twin is cheaper, or else all that pass."""
        pairs = distribution.items() if isinstance(distribution, Mapping) else distribution
        kept, wanted = [], permitted.arena.nothing
        for move, weight in pairs:
            if not 0 <= weight < math.inf:
                raise InputError(f"the weight of {move!r:.60} must be finite and not negative")
            successors = self._moves.successors(options, move) & permitted
            if successors and weight and move not in unavailable:
                wanted |= successors
                if successors := self._moves.cheaply(options, move, successors, unavailable):
                    kept.append((move, successors, float(weight)))
        return kept, wanted or permitted

    def _pass(self, options: Options, leader: int | None, successor: int) -> str | None:
        """Records a move, and returns its warning."""
        status, budget = options.status(successor), self._budget_at(self._tracker.here)
        if status == PROHIBITED:
            assert budget
            budget = after_paying(budget, self._prices(options)[successor])
        self._budget, self._former = budget, None
        self._colive_left -= status == COLIVE
        self._schedule.record(options, leader, successor)
        return self._take(options, successor)
