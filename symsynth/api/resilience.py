"""What the loss of each of Even's moves, alone, would do."""

from __future__ import annotations

from typing import NamedTuple, get_args

from symsynth.api.chances import number
from symsynth.criteria.qualitative import underlying
from symsynth.model.problem import Problem
from symsynth.model.result import SURVIVED, Result
from symsynth.synthesis import faults


class MoveLoss(NamedTuple):
    """What losing one move does. `lost` counts the vertices that are no longer won.

    `still_won` says that all initial vertices are won without it; if there are none, that some
    vertex is. In a game without named moves, each edge is a move.
    """

    move: str
    template_survives: bool
    still_won: bool
    lost: int


class ChanceLoss(NamedTuple):
    """A `MoveLoss`, with the best `probability` that is left; None with no initial vertex."""

    move: str
    template_survives: bool
    still_won: bool
    lost: int
    probability: float | None


class CostLoss(NamedTuple):
    """A `MoveLoss`, with the best `cost` that is left; None unless the initial vertices are won."""

    move: str
    template_survives: bool
    still_won: bool
    lost: int
    cost: float | None


class ChanceAndCostLoss(NamedTuple):
    """A `ChanceLoss` and a `CostLoss` in one."""

    move: str
    template_survives: bool
    still_won: bool
    lost: int
    probability: float | None
    cost: float | None


Loss = MoveLoss | ChanceLoss | CostLoss | ChanceAndCostLoss
_BY_FIGURES: dict[tuple[str, ...], type[Loss]] = {kind._fields[4:]: kind for kind in get_args(Loss)}


def resilience(result: Result) -> list[Loss]:
    return [
        _loss(result, name, faults.with_faults(result.problem, fault))
        for name, fault in faults.single_faults(result.problem)
    ]


def _loss(result: Result, move: str, faulty: Problem) -> Loss:
    after = faults.adapt(result, faulty, underlying(result.criterion))
    survives, initial = after.step == SURVIVED, faulty.game.initial
    won = after.problem.visible(after.region)
    still_won = bool(won) if initial is None else initial <= won
    lost = result.problem.visible(result.region) - won
    # A template that survives keeps its chances, but may now pay for a dearer twin.
    stands = survives and result.criterion.permissive
    figures = result.figures if stands else result.criterion.figures(after)
    numbers = {
        name: bounds and number(bounds, name)
        for each in figures
        for name, bounds in each.overall().items()
    }
    return _BY_FIGURES[tuple(numbers)](move, survives, still_won, lost.count(), **numbers)
