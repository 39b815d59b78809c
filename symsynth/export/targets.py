"""Writes controllers, and games for other tools, each to a file."""

from __future__ import annotations

from collections.abc import Iterable

from symsynth.base import files, limits, progress
from symsynth.control.plans import PLANS, default_plan
from symsynth.errors import InputError
from symsynth.export.c_source import c_source
from symsynth.export.python_source import python_source
from symsynth.export.tables import controller_tables
from symsynth.model.problem import Problem
from symsynth.model.result import Result

CONTROLLERS = ("python", "c")
REDUCTIONS = ("pgsolver", "sol")
TARGETS = (*CONTROLLERS, *REDUCTIONS, "dot")


def export(
    result: Result,
    target: str,
    path: files.StrPath,
    strategy: str | None = None,
    patience: int | None = None,
) -> None:
    if target not in TARGETS:
        raise InputError(f"cannot export to '{target}'; choose from {', '.join(TARGETS)}")
    if target not in CONTROLLERS and (strategy, patience) != (None, None):
        raise InputError(f"a strategy and its patience are for controllers, not for '{target}'")
    if target in REDUCTIONS:
        export_reduction(result.problem, result.positive is not None, target, path)
        return
    with progress.phase("exporting"):
        if target == "dot":
            from symsynth.pictures.graph import dot_source, whole_game

            arena = result.problem.arena
            files.write_text(
                path, dot_source(arena, whole_game(arena, limits.DOT_VERTICES), result)
            )
            return

        strategy = default_plan(result) if strategy is None else strategy
        if strategy not in PLANS:
            raise InputError(
                f"cannot export the strategy '{strategy}'; choose from {', '.join(PLANS)}"
            )
        tables = controller_tables(result, PLANS[strategy](result, patience))
        files.write_text(path, (c_source if target == "c" else python_source)(tables))


def export_reduction(problem: Problem, positive: bool, target: str, path: files.StrPath) -> None:
    """The parity game without chance that `compare` solves, or its solution."""
    from symsynth.analysis.explicit import pgsolver_text
    from symsynth.analysis.explicit.listing import Listing
    from symsynth.numerics.parity import regions
    from symsynth.numerics.parity.zielonka import zielonka

    if target not in REDUCTIONS:
        raise InputError(f"a game is exported to {' or '.join(REDUCTIONS)}, not to '{target}'")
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
