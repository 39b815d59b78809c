"""Writes controllers, and games for other tools, each to a file."""

from __future__ import annotations

from symsynth.base import files, limits, progress
from symsynth.control.plans import PLANS, default_plan
from symsynth.errors import InputError
from symsynth.export.c_source import c_source
from symsynth.export.python_source import python_source
from symsynth.export.tables import controller_tables
from symsynth.model.result import Result
from symsynth.pictures.graph import dot_source, whole_game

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
        from symsynth.export.reductions import export_reduction

        export_reduction(result.problem, result.positive is not None, target, path)
        return
    with progress.phase("exporting"):
        if target == "dot":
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
