"""What `solve` and `sweep` say about the vertices that a solution loses."""

from __future__ import annotations

from typing import Any

from symsynth.api.solution import Solution
from symsynth.model.result import GIVEN, PUBLISHED, SURVIVED
from symsynth.model.variables import Vertex


def faults_json(whole: Solution, faulty: Solution) -> dict[str, Any]:
    """For a solution, and one that its `without` has made."""
    initial = faulty.game.initial
    return {
        "disabled": faulty.disabled.count(),
        "template_survives": faulty.step == SURVIVED,
        "lost": faulty.lost.count(),
        "initial_lost": None if initial is None else (initial & faulty.lost).count(),
        "harmless": whole._fares_as_well(faulty),
    }


def losing_start(solution: Solution) -> tuple[Vertex, list[str]] | None:
    """An initial vertex that loses, with a smallest set of objectives that it cannot meet."""
    initial = solution.game.initial
    won = solution.positive or solution.almost_sure
    if initial is None or initial <= won or solution.step in (PUBLISHED, GIVEN):
        return None
    vertex = next(iter(initial - won))
    return vertex, solution.incompatible_objectives(vertex)
