"""Templates under which every strategy wins with the best probability there is.

With the edges to a smaller value prohibited, the value cannot fall on average. What remains is to
keep the play from settling in a bad end component, and that is an almost-sure question.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from symsynth import limits, progress
from symsynth.errors import LimitError
from symsynth.model.problem import MEMORY, Faults, Problem, Result
from symsynth.model.sets import VertexSet
from symsynth.model.template import Template
from symsynth.probability.bounds import PRECISION
from symsynth.probability.guarantee import guarantee_within
from symsynth.probability.values import Values, values_of
from symsynth.synthesis.conflicts import Covering, cover, forbidden
from symsynth.synthesis.construct import finish
from symsynth.synthesis.memory import with_memory

if TYPE_CHECKING:
    from symsynth.analysis.explicit.arrays import Mask
    from symsynth.probability.listing import Listed


class Optimal(NamedTuple):
    result: Result
    values: Values
    guarantee: Values


class _Attempt(NamedTuple):
    """`shortfall` is the greatest relative loss under its template that cannot be ruled out."""

    optimal: Optimal
    shortfall: float


class _NeedsMemoryError(Exception):
    """The conflicts of a conjunction cannot be resolved without giving up vertices."""


def synthesize_optimal(problem: Problem) -> Optimal:
    problem = problem.without_memory()
    try:
        return _optimal(problem)
    except _NeedsMemoryError:
        with progress.phase("adding memory"):
            remembering = with_memory(problem)
    if remembering is None:
        raise LimitError(
            f"an optimal template for this conjunction needs over {limits.MEMORY_STATES:,} "
            "states of memory"
        )
    result, values, guarantee = _optimal(remembering)
    return Optimal(result._replace(step=MEMORY), values, guarantee)


def _optimal(problem: Problem) -> Optimal:
    with progress.phase("solving"):
        sure = finish(problem, _complete_cover(problem, problem.arena.vertices), positive=False)
    values = values_of(problem, sure)
    result = sure._replace(positive=values.positive, optimal=True)
    if not (between := values.positive - values.sure):
        return Optimal(result, values, guarantee_within(result))
    listed, attempts = values.listing(between), []
    for allowed in _allowed_edges(values, listed):
        with progress.phase("building the optimal template"):
            extended = result._replace(template=_template(sure, listed, allowed))
        optimal = Optimal(extended, values, guarantee_within(extended))
        attempts.append(_Attempt(optimal, _shortfall(optimal, listed)))
        if attempts[-1].shortfall <= PRECISION:
            break
    return min(attempts, key=lambda attempt: attempt.shortfall).optimal


def _complete_cover(problem: Problem, outside: VertexSet) -> Covering:
    covering = cover(problem, problem.subgame, outside)
    if covering.template.covered != covering.region:
        raise _NeedsMemoryError
    return covering


def _allowed_edges(values: Values, listed: Listed) -> Iterator[Mask]:
    """First all that may be best. But an edge that loses too little to tell can be taken very
    often, so then only those of one best strategy."""
    import numpy as np

    graph = listed.graph
    winning, losing = values.solved(False), values.solved(True)
    yield (winning.upper[graph.targets] >= winning.lower[graph.sources]) & (
        losing.lower[graph.targets] <= losing.upper[graph.sources]
    )
    yield np.where((winning.upper < losing.upper)[graph.sources], winning.taken, losing.taken)


def _template(sure: Result, listed: Listed, allowed: Mask) -> Template:
    from symsynth.probability.graphs import end_components

    problem, graph, template = sure.problem, listed.graph, sure.template
    worse = listed.even_edges(~allowed)
    prohibited = (
        template.prohibited | worse | forbidden(problem, listed.vertices, problem.arena.nothing)
    )
    template = template._replace(covered=template.covered | listed.vertices, prohibited=prohibited)
    lingering = end_components(graph.keeping(allowed | ~graph.evens_edges)) >= 0
    if not lingering.any():
        return template
    flat = _won_on_leaving(problem, listed.vertex_set(lingering))
    flat = flat.with_faults(Faults(problem.disabled | worse))
    inside = _complete_cover(flat, problem.arena.nothing).template
    return template._replace(
        chains=template.chains + inside.chains, colive=template.colive | inside.colive
    )


def _won_on_leaving(problem: Problem, inside: VertexSet) -> Problem:
    eased, outside = problem.with_faults(problem.faults), problem.arena.vertices - inside
    eased.achieved, eased.unsafe = outside, problem.arena.nothing
    eased.priorities = [
        ((0, outside), *((level + 2, where & inside) for level, where in priorities))
        for priorities in problem.priorities
    ]
    return eased


def _shortfall(optimal: Optimal, listed: Listed) -> float:
    from symsynth.probability.graphs import NEGLIGIBLE

    _, values, guarantee = optimal
    if not listed.vertices <= guarantee.positive:
        return float("inf")
    risky = listed.vertices - guarantee.sure
    own, theirs = listed.mask(risky), guarantee.listing(risky).mask(risky)
    least, won = guarantee.solved(False).lower[:-2][theirs], values.solved(False).lower[:-2][own]
    most, lost = guarantee.solved(True).upper[:-2][theirs], values.solved(True).upper[:-2][own]
    gaps = (won - least) / (won + NEGLIGIBLE), (most - lost) / (lost + NEGLIGIBLE)
    return max(float(gap.max(initial=0)) for gap in gaps)
