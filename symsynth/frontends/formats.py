"""Tells the input formats apart, and hands a text to its reader."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

from symsynth.base.caller import worded
from symsynth.errors import InputError
from symsynth.expressions.options import Options
from symsynth.expressions.source import Source
from symsynth.model.game import GameModel

_SUFFIXES = {
    "game": ("game",),
    "hoa": ("ehoa", "hoa"),
    "pgsolver": ("pg", "gm", "gpg"),
    "prism": ("prism", "smg", "nm", "pm"),
}
FORMATS = tuple(_SUFFIXES)

_COMMENTS = r"(?>(?:\s+|(?:#|//)[^\n]*)*)"
# No valid text of one format shows the sign of another.
_SIGNS = {
    "hoa": r"\A\s*(?:/\*(?s:.*?)\*/\s*)?HOA:",
    "pgsolver": rf"\A{_COMMENTS}(?i:(?:generalized-)?parity\s+\d|start\s+\d|\d+[ \t]+\d)",
    "prism": rf"\A{_COMMENTS}(?:mdp|smg|dtmc|ctmc|pta|csg|pomdp)\b|^[ \t]*+endmodule[ \t]*$"
    r"|^[ \t]*+module[ \t]+\w+\s++(?:\w+\s*:|\[|=|//)",
    "game": r"^[ \t]*+(?:(?:even|odd|random)\s++(?:when\b|then\b|\{)|var\s+\w)",
}


def detect(source: Source) -> str:
    """By the suffix, unless the content plainly is of another format; else by the content."""
    suffix = re.sub(r"\.(gz|bz2)$", "", source.name.lower()).rpartition(".")[2]
    named = [format for format in FORMATS if suffix in _SUFFIXES[format]]
    for format in (*named, *FORMATS):
        if re.search(_SIGNS[format], source.text, re.MULTILINE):
            return format
    if named:
        return named[0]
    if source.text.lstrip().startswith("{"):
        raise InputError(
            f"{source.name} is JSON, not a game; a saved solution is read by "
            + worded("Solution.load", "--reuse")
        )
    return "prism" if "endmodule" in source.text else "game"


def read_game(source: Source, format: str | None, options: Options) -> GameModel:
    format = format or detect(source)
    if format not in FORMATS:
        raise InputError(f"unknown format '{format}'; choose from {', '.join(FORMATS)}")
    if options.coalition is not None and format != "prism":
        raise InputError("a coalition can be given only for a PRISM model")
    if options.min_parity and format != "pgsolver":
        raise InputError("min-parity can be chosen only for a PGSolver file")
    if options.all_vertices and format == "prism":
        raise InputError("unreachable states cannot be kept in a PRISM model")
    game = _reader(format)(source, options)
    # A spec needs its clock earlier, for its own objectives.
    return game if options.tick is None or format == "game" else _timed(game, options.tick)


def _timed(game: GameModel, text: str) -> GameModel:
    arena = game.arena
    ticking = game.language.vertices(arena, text, worded("<tick>", "<--tick>"))
    tick = arena.manager.simplify(ticking.bdd, arena.vertex_bdd)
    return replace(game, arena=arena.altered(clock=arena.clock._replace(tick=tick)))


def _reader(format: str) -> Callable[[Source, Options], GameModel]:
    if format == "pgsolver":
        from symsynth.frontends.pgsolver import read_pgsolver

        return read_pgsolver
    if format == "hoa":
        from symsynth.frontends.hoa.game import read_hoa_game

        return read_hoa_game
    if format == "prism":
        from symsynth.frontends.prism.compiler import compile_model

        return compile_model
    from symsynth.frontends.language.compiler import compile_spec

    return compile_spec
