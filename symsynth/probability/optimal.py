"""Templates under which every strategy wins with the best probability there is.

With the edges to a smaller value prohibited, the value cannot fall on average. What remains is to
keep the play from settling in a bad end component, and that is an almost-sure question.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from symsynth.base import limits, progress
from symsynth.errors import LimitError
from symsynth.model.arena import EVEN
from symsynth.model.problem import Problem
from symsynth.model.result import MEMORY, Criterion, Result
from symsynth.numerics.bounds import NEGLIGIBLE, PRECISION, Effort
from symsynth.probability.guarantee import guarantee_within
from symsynth.probability.values import Values, values_of
from symsynth.synthesis.conflicts import NeedsMemoryError, complete_cover
from symsynth.synthesis.construct import surely_won
from symsynth.synthesis.memory import with_memory

if TYPE_CHECKING:
    from symsynth.analysis.explicit.model import ExplicitModel
    from symsynth.numerics.graphs import Floats, Mask

# Above this, the chance of losing tells edges apart more finely. Vertices of equal value must be
# judged alike, so it is no number that a value is apt to be.
_LIKELY = math.log(2)
# Up to this many vertices, the product with a deadline is listed like any other game.
_LARGE_PRODUCT = 100_000


class WithValues(NamedTuple):
    result: Result
    values: Values
    guarantee: Values


class _Attempt(NamedTuple):
    optimal: WithValues
    shortfalls: Floats


def synthesize_optimal(problem: Problem, criterion: Criterion) -> WithValues:
    problem = problem.without_memory()
    try:
        return _optimal(problem, criterion)
    except NeedsMemoryError:
        with progress.phase("adding memory"):
            remembering = with_memory(problem)
    if remembering is None:
        raise LimitError(
            f"an optimal template for this conjunction needs over {limits.MEMORY_STATES:,} "
            "states of memory"
        )
    result, values, guarantee = _optimal(remembering, criterion)
    return WithValues(result._replace(step=MEMORY), values, guarantee)


def _optimal(problem: Problem, criterion: Criterion) -> WithValues:
    with progress.phase("solving"):
        sure = surely_won(problem, complete_cover(problem, problem.arena.vertices), criterion)
    values = values_of(problem, sure)
    result = sure._replace(positive=values.positive)
    if not (between := values.positive - values.sure):
        return WithValues(result, values, guarantee_within(result))
    if between.count() > _LARGE_PRODUCT and (found := _by_layers(result, values)):
        return found
    failures = []
    for attempt in _attempts(result, values, values.listing(between)):
        if attempt.shortfalls.max() <= PRECISION:
            return attempt.optimal
        failures.append(attempt)
    result, _, guarantee = min(failures, key=lambda attempt: attempt.shortfalls.max()).optimal
    # Where the bounds say next to nothing, it may not even win with positive probability.
    template = result.template._replace(covered=result.template.covered & guarantee.positive)
    return WithValues(result._replace(template=template), values, guarantee)


def _by_layers(result: Result, values: Values) -> WithValues | None:
    from symsynth.probability.layers import Layered, layers_of

    if not (layers := layers_of(values)):
        return None
    with progress.phase("building the optimal template"):
        result = result._replace(template=layers.template(result))
    guarantee = Layered(guarantee_within(result), layers, layers.shortfall)
    return WithValues(result, Layered(values, layers), guarantee)


def _attempts(result: Result, values: Values, model: ExplicitModel) -> Iterator[_Attempt]:
    """First all edges that may be best are allowed.

    But one that loses too little to tell can be taken very often. So next, on the cycles where the
    guarantee falls short, only those of one best strategy are; and at last only those anywhere.
    """
    import numpy as np

    from symsynth.numerics.components import on_cycles
    from symsynth.probability.templates import keeping_to

    game, winning, losing = model.game, values.of_winning.solution, values.of_losing.solution
    best = np.where((winning.upper < _LIKELY)[game.sources], winning.best, losing.best)
    may_be_best = game.at_targets(winning.upper) >= winning.lower[game.sources]
    may_be_best &= game.complement().at_targets(losing.lower) <= losing.upper[game.sources]
    # Values too small for a float are still better than 0.
    hopeful = game.at_targets(np.ones(game.size)) > 0
    may_be_best &= hopeful
    best = hopeful & (best | may_be_best & (winning.lower == 0)[game.sources])

    def attempt(allowed: Mask, effort: Effort) -> _Attempt:
        with progress.phase("building the optimal template"):
            extended = result._replace(template=keeping_to(result, model, allowed))
        guarantee = guarantee_within(extended, effort)
        return _Attempt(
            WithValues(extended, values, guarantee), _shortfalls(values, guarantee, model)
        )

    yield (first := attempt(may_be_best, Effort.FLATTEN))
    short = (first.shortfalls > PRECISION / 100)[game.sources] & on_cycles(
        game, may_be_best | ~game.edges_of(EVEN)
    )
    yield attempt(best | may_be_best & ~short, Effort.UTMOST)
    yield attempt(best, Effort.UTMOST)


def _shortfalls(values: Values, guarantee: Values, model: ExplicitModel) -> Floats:
    """For each vertex, the relative loss under the template that cannot be ruled out."""
    import numpy as np

    shortfalls = np.where(model.mask(guarantee.positive), 0, np.inf)
    if between := model.vertices & guarantee.positive - guarantee.sure:
        own, theirs = model.mask(between), guarantee.listing(between).mask(between)
        # Each against the bound on the value that a strategy is known to attain.
        winning, losing = values.of_winning.solution.lower, values.of_losing.solution.upper
        for aim, gap in (
            (winning[own], winning[own] - guarantee.of_winning.solution.lower[theirs]),
            (losing[own], guarantee.of_losing.solution.upper[theirs] - losing[own]),
        ):
            shortfalls[own] = np.maximum(shortfalls[own], gap / (aim + NEGLIGIBLE))
    return shortfalls
