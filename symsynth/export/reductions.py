"""A game without chance, or its solution, in PGSolver's format. It is listed with numpy."""

from __future__ import annotations

from collections.abc import Iterable

from symsynth.analysis.explicit import pgsolver_text
from symsynth.analysis.explicit.listing import Listing
from symsynth.base import files, progress
from symsynth.errors import InputError
from symsynth.model.problem import Problem
from symsynth.numerics.parity import regions
from symsynth.numerics.parity.zielonka import zielonka


def export_reduction(problem: Problem, positive: bool, target: str, path: files.StrPath) -> None:
    """The parity game without chance that `compare` solves, or its solution."""
    if target not in ("pgsolver", "sol"):
        raise InputError(f"a game is exported to pgsolver or sol, not to '{target}'")
    listing = Listing(problem)
    with progress.phase("exporting"):
        game, priorities, origins = regions.reduce(
            listing.game, listing.objectives, positive=positive
        )
        lines: Iterable[str]
        if target == "sol":
            lines = pgsolver_text.solution_lines(game, zielonka(game, priorities))
        else:
            names = [problem.arena.show(listing.point(n)) for n in range(listing.game.size)]
            lines = pgsolver_text.game_lines(
                game,
                priorities,
                lambda n: names[n] if n < len(names) else f"helper of {origins[n]}",
            )
        files.write_text(path, "".join(lines))
