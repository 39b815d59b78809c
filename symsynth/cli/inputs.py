"""From the arguments that most commands share to a game, its objectives, and a solution."""

from __future__ import annotations

import re
import warnings
from argparse import Namespace
from typing import Any, NamedTuple

from symsynth import files
from symsynth.api.game import Game, load
from symsynth.api.objectives import resolve
from symsynth.api.selection import edge_set
from symsynth.api.solution import Solution, solve
from symsynth.cli.terminal import complain
from symsynth.errors import InputError
from symsynth.expressions.options import Options
from symsynth.expressions.source import Source
from symsynth.model.game import Query


class Asked(NamedTuple):
    """`objectives` is in a form that the API takes."""

    game: Game
    objectives: Any
    positive: bool


class Solved(NamedTuple):
    """`composed` is the solution after `--reuse`, and `faulty` that after `--disable`."""

    solution: Solution
    composed: Solution | None
    faulty: Solution | None


def _constants(items: list[str]) -> dict[str, str]:
    constants = {}
    for item in (piece for each in items for piece in each.split(",") if piece.strip()):
        match = re.fullmatch(r"\s*([^=\s]+)\s*=\s*(\S+)\s*", item)
        if not match:
            raise InputError(f"-c takes NAME=VALUE, not '{item}'")
        constants[match[1]] = match[2]
    return constants


def read(args: Namespace) -> Asked:
    constants, given = _constants(args.constants), list(args.objectives or ())
    named_files = [each for each in given if each.lower().endswith((".props", ".pctl"))]
    given = [each for each in given if each not in named_files]
    properties, own = None, {}
    if path := args.props or next(iter(named_files), None):
        from symsynth.frontends.prism.properties import PropertyFile

        properties = PropertyFile(Source(files.display_name(path), files.read_text(path)))
        own = {name: constants.pop(name) for name in properties.constant_names if name in constants}
    elif args.property:
        raise InputError("--property picks from a file, which --props names")
    keys = ("format", "backend", "all_vertices", "parity", "coalition", "order", "reorder")
    game = load(args.game, constants, **{key: getattr(args, key) for key in keys})

    for warning in game.warnings:
        complain(warning)
    if properties:
        given.append(properties.query(game._model, args.property, Options(constants=own)))
    request = resolve(game._model, given or None)
    positive = getattr(args, "positive", False) or bool(request.positive)
    return Asked(Game(request.game), [Query(tuple(request.objectives))], positive)


def solved(args: Namespace, asked: Asked) -> Solved:
    game, objectives, positive = asked
    if args.construction == "published" and (args.reuse or args.disable):
        raise InputError(
            "--reuse and --disable build on the repaired construction, not the published one"
        )
    # A misspelt fault should not wait for the solver.
    edge_set(game._model, args.disable, "<--disable>")
    composed = faulty = None
    if args.reuse:
        saved = Solution.load(args.reuse, game)
        solution = composed = saved.add(objectives, positive=positive)
        if kept := len(solution.objectives) - len(objectives[0].objectives):
            complain(
                f"note: {kept} more objective(s) come from {args.reuse}; in all: "
                f"{', '.join(solution.objectives)}"
            )
    else:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            solution = solve(game, objectives, positive=positive, construction=args.construction)
    if args.disable:
        solution = faulty = solution.without(*args.disable)
    return Solved(solution.shrink() if args.shrink else solution, composed, faulty)
