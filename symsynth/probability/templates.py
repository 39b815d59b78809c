"""A template that keeps Even to some edges of an explicit model, and still wins."""

from __future__ import annotations

from symsynth.analysis.explicit.model import ExplicitModel
from symsynth.model.arena import EVEN
from symsynth.model.faults import Faults
from symsynth.model.problem import Problem
from symsynth.model.result import Result
from symsynth.model.sets import VertexSet
from symsynth.model.template import Template
from symsynth.numerics.components import end_components
from symsynth.numerics.graphs import Mask
from symsynth.synthesis.conflicts import complete_cover, forbidden


def keeping_to(beyond: Result, model: ExplicitModel, allowed: Mask) -> Template:
    """Adds the model's vertices to a template for what lies beyond them.

    A play can stay for ever only in an end component of the allowed edges. There the template is
    the almost-sure one for "win, or leave".
    """
    problem, game, template = beyond.problem, model.game, beyond.template
    worse = model.even_edges(~allowed)
    prohibited = (
        template.prohibited | worse | forbidden(problem, model.vertices, problem.arena.nothing)
    )
    template = template._replace(covered=template.covered | model.vertices, prohibited=prohibited)
    lingering = end_components(game, allowed | ~game.edges_of(EVEN)) >= 0
    if not lingering.any():
        return template
    flat = _won_on_leaving(problem, model.vertex_set(lingering))
    flat = flat.with_faults(Faults(problem.disabled | worse))
    inside = complete_cover(flat, problem.arena.nothing).template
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
