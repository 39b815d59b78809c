"""Solves a game symbolically and explicitly, and compares the regions vertex by vertex."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from symsynth.analysis.explicit import oink
from symsynth.analysis.explicit.listing import Listing
from symsynth.api.game import Game
from symsynth.api.objectives import Objectives, problem_for
from symsynth.base import progress
from symsynth.base.turns import in_turn
from symsynth.criteria.qualitative import Qualitative
from symsynth.errors import InputError, LimitError
from symsynth.model.variables import Vertex
from symsynth.numerics.graphs import ArrayGame, Ints, Mask
from symsynth.numerics.parity import regions
from symsynth.numerics.parity.zielonka import zielonka

_SHOWN = 5


class Run(NamedTuple):
    """One solver's work. `size` is in BDD nodes, or in vertices and edges of the game it solved.

    `regions` counts what it wins, `differing` where it parts from the symbolic solver, and
    `examples` has some of those vertices.
    """

    solver: str
    size: dict[str, int]
    seconds: float
    regions: dict[str, int]
    differing: int = 0
    examples: tuple[Vertex, ...] = ()


class Comparison(NamedTuple):
    """True iff all agree. The first run is the symbolic one."""

    vertices: int
    listing_seconds: float
    runs: list[Run]

    def __bool__(self) -> bool:
        return not any(run.differing for run in self.runs)


@in_turn
def compare(
    game: Game,
    objectives: Objectives | None = None,
    *,
    positive: bool = False,
    peer: str | None = None,
) -> Comparison:
    """`peer` may be "oink", which is then run from the PATH as well."""
    if peer not in (None, "oink"):
        raise InputError(f"unknown solver '{peer}'; the one peer is oink")
    if peer:
        oink.find_oink()
    problem, positive = problem_for(game._model, objectives, positive)
    arena, started = problem.arena, time.perf_counter()
    listing = Listing(problem)
    listed = time.perf_counter()
    result = Qualitative(positive).solve(problem)
    seconds = time.perf_counter() - listed
    symbolic = {
        name: listing.mask(arena.set(result.problem.forgetting(region)))
        for name, region in (("almost_sure", result.almost_sure), ("positive", result.positive))
        if region is not None
    }
    visible = listing.mask(problem.at_start(problem.game.arena.states))

    def counts(won: dict[str, Mask]) -> dict[str, int]:
        return {name: int((mask & visible).sum()) for name, mask in won.items()}

    nodes = sum(part.size for parts in arena.parts.values() for part in parts)
    runs = [Run(f"symbolic ({arena.manager.name})", {"nodes": nodes}, seconds, counts(symbolic))]
    solvers: dict[str, Callable[[ArrayGame, Ints], Mask]] = {
        "explicit": lambda *game: zielonka(*game).even_wins
    }
    for name, solver in (solvers | ({peer: oink.solve_with_oink} if peer else {})).items():
        with progress.phase(f"solving with the {name} solver"):
            begun, won, size = time.perf_counter(), {}, dict[str, int]()
            for criterion in symbolic:
                won[criterion], solved = _solve(
                    listing, solver, criterion == "positive", name == "explicit"
                )
                size = size or {"vertices": solved.size, "edges": len(solved.sources)}
            seconds = time.perf_counter() - begun
        differing = np.flatnonzero(np.any([won[each] != symbolic[each] for each in won], axis=0))
        examples = tuple(arena.vertex(listing.point(number)) for number in differing[:_SHOWN])
        runs.append(Run(name, size, seconds, counts(won), len(differing), examples))
    return Comparison(int(visible.sum()), listed - started, runs)


def _solve(
    listing: Listing, solver: Callable[[ArrayGame, Ints], Mask], positive: bool, may_go_direct: bool
) -> tuple[Mask, ArrayGame]:
    try:
        reduced = regions.reduce(listing.game, listing.objectives, positive=positive)
    except LimitError:
        if not may_go_direct:
            raise
        return regions.direct(listing.game, listing.objectives, positive=positive), listing.game
    return solver(reduced.game, reduced.priorities)[: listing.game.size], reduced.game
