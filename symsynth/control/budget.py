"""What a shield promises, and what it may spend of that. `criteria.prices` has the definitions.

With b left of the budget, at a vertex of deficit D, the promise is exp(−b − D). Paying a price
leaves it as it is, and so does a swap, after which b' = b + D − D'.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from symsynth.control.tracker import Position
from symsynth.model.arena import EVEN
from symsynth.model.result import Result
from symsynth.numerics.bounds import Estimate

if TYPE_CHECKING:
    from symsynth.criteria.optimal import Chances
    from symsynth.criteria.prices import Prices

_SURE, _HOPELESS = Estimate(0.0, 0.0), Estimate(math.inf, math.inf)


class Accounts:
    """The numbers of one result. It has `prices` only if it was solved with a risk."""

    def __init__(self, result: Result) -> None:
        self._result, self._problem = result, result.problem
        self._sure = result.sure if result.criterion.positive else result.template.covered
        self.prices: Prices | None = None
        self._chances: Chances | None = None
        if result.figures:
            # These bring numpy, which a qualitative shield does without.
            from symsynth.criteria.optimal import Chances
            from symsynth.criteria.prices import Prices

            self.prices, self._chances = result.figures_of(Prices), result.figures_of(Chances)

    def deficit(self, position: Position) -> Estimate:
        """Bounds on −log of the guarantee. A merely positive one promises no number."""
        point = self._problem.arena.space.own(position.point)
        if position.broken:
            return _HOPELESS
        if self._problem.finished.holds(position.point):
            return _SURE
        if self.prices:
            return self.prices.deficit(point)
        if self._chances:
            chance = self._chances.guarantee.at(point)
            return Estimate(*(-math.log(side) if side else math.inf for side in chance[::-1]))
        return _SURE if self._sure.holds(point) else _HOPELESS

    def opening(self, position: Position, *, observed: bool) -> float | None:
        """A play that is first heard of here may have been lucky on its way from the start."""
        if not self.prices:
            return None
        problem, starts = self._problem, [self._problem.arena.space.own(position.point)]
        if not observed and problem.game.initial:
            unseen = problem.game.initial - problem.game.arena.of(EVEN)
            starts += [self.prices.worst_among(unseen)] if unseen else []
        return min(map(self.prices.budget, starts))

    def carried(self, left: float, before: Estimate, position: Position) -> float | None:
        """What is left here of a budget that had this deficit under another result.

        It is negative if the promise surely cannot be kept. Values that agree to their precision
        count as equal, or else a swap to a copy would use up the budget.
        """
        now = self.deficit(position)
        if before == _HOPELESS:
            return self.opening(position, observed=False)
        if before == now:
            return left
        if (most := left + before.upper - now.lower) < 0:
            return most
        return max(0.0, _less(_less(left, -before.lower), now.upper))

    def promised(self, left: float | None, position: Position) -> float:
        if self._problem.finished.holds(position.point) and not position.broken:
            return 1.0
        left = left or 0.0
        return 0.0 if left < 0 else math.exp(-left - self.deficit(position).upper)

    def promised_at_start(self) -> float:
        """From the worst initial vertex, or else from any that allows for it."""
        initial, result = self._problem.game.initial, self._result
        if self.prices and initial:
            start = Position(self.prices.worst_among(initial))
            return self.promised(self.opening(start, observed=True), start)
        if self.prices:
            return 1 - self.prices.allowed
        starts = self._problem.at_start(initial or self._problem.visible(result.template.covered))
        if self._chances and (least := self._chances.guarantee.least(starts)):
            return least.lower
        return float(bool(starts) and starts <= self._sure)


def after_paying(left: float, price: float) -> float:
    return max(0.0, _less(left, price))


def _less(amount: float, part: float) -> float:
    return math.nextafter(amount - part, -math.inf)
