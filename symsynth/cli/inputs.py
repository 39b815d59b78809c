"""From the arguments that most commands share to a game, its objectives, and a solution."""

from __future__ import annotations

import os
import re
import warnings
from argparse import Namespace
from typing import Any, NamedTuple

from symsynth.api.automata import Automaton
from symsynth.api.game import Game, load
from symsynth.api.properties import Properties, Property
from symsynth.api.solution import Solution, solve
from symsynth.base.files import names_properties
from symsynth.cli.terminal import complain
from symsynth.errors import InputError

# A comma parts two constants only if a name and "=" follow: tables and file names have commas too.
_ITEMS = re.compile(r",(?=\s*\w+\s*=)")


class Solved(NamedTuple):
    """`composed` comes of `--reuse`; `whole` and `faulty` are before and after faults."""

    solution: Solution
    composed: Solution | None
    whole: Solution
    faulty: Solution | None


def given_constants(items: list[str]) -> dict[str, Any]:
    """A value is passed on as it was typed, unless it is `@FILE`."""
    constants: dict[str, Any] = {}
    for item in (piece for each in items for piece in _ITEMS.split(each) if piece.strip(", ")):
        match = re.fullmatch(r"\s*([^=\s]+)\s*=\s*(\S.*?)[\s,]*", item, re.DOTALL)
        if not match:
            raise InputError(f"-c takes NAME=VALUE, not '{item}'")
        name, value = match.groups()
        if value.startswith("@"):
            from symsynth.frontends.language.constants import read_constant

            value = read_constant(os.path.expanduser(value[1:]))
        constants[name] = value
    return constants


def given_objectives(args: Namespace) -> tuple[list[Any], str | None]:
    """The texts, and the path of a file of properties."""
    given = args.objectives or []
    named_files = [each for each in given if names_properties(each)]
    for each in given:
        if each.lower().endswith((".hoa", ".ehoa")) and os.path.isfile(each):
            raise InputError(f"an automaton is given as --automaton {each}")
    path = args.props or next(iter(named_files), None)
    if args.property and not path:
        raise InputError("--property picks from a file, which --props names")
    return [each for each in given if each not in named_files], path


def spare_the_inputs(args: Namespace) -> None:
    """A saved solution may be written over on purpose. A model is not, but by a slip."""
    pieces = (piece for each in args.constants for piece in _ITEMS.split(each))
    tables = [
        piece.partition("=")[2].strip(", ")[1:]
        for piece in pieces
        if re.match(r"[^=]*=\s*@", piece)
    ]
    read = [args.game, given_objectives(args)[1], *args.automata, *map(os.path.expanduser, tables)]
    for option in ("save", "output", "trace"):
        written = getattr(args, option, None) or ""
        for path in read if os.path.isfile(written) else ():
            if path and os.path.isfile(path) and os.path.samefile(path, written):
                raise InputError(f"--{option} {written} would overwrite {path}, which is read")


def read(args: Namespace) -> Game:
    """The game, with the objectives that were asked for as its own."""
    game, given, picked = read_apart(args)
    return game.with_objectives(given + picked or None)


def read_apart(
    args: Namespace, *, all_properties: bool = False
) -> tuple[Game, list[Any], list[Property]]:
    """The game, the objectives, and the property from a file: or if none is named, all of them."""
    spare_the_inputs(args)
    constants, (given, path) = given_constants(args.constants), given_objectives(args)
    given += map(Automaton, args.automata)
    picked: list[Property] = []
    if path:
        properties = Properties.load(path)
        own = {name: constants.pop(name) for name in properties.constants if name in constants}
        chosen = list(properties) if all_properties and not args.property else []
        picked = [each.with_constants(own) for each in chosen or [properties.pick(args.property)]]
    keys = ("format", "backend", "all_vertices", "parity", "coalition", "order", "reorder", "tick")
    game = load(args.game, constants, **{key: getattr(args, key) for key in keys})
    for warning in game.warnings:
        complain(warning)
    return game, given, picked


def solved(args: Namespace, game: Game) -> Solved:
    if args.construction == "published" and (args.reuse or args.disable):
        raise InputError(
            "--reuse and --disable build on the repaired construction, not the published one"
        )
    # A misspelt fault should not wait for the solver.
    game.edges_where(args.disable)
    numbers = {key: getattr(args, key) for key in ("risk", "minimize", "maximize", "discount")}
    composed = faulty = None
    if args.reuse:
        saved = Solution.load(args.reuse, game)
        # Only numbers are kept: a positive template must be asked for again.
        positive = args.positive if args.positive or saved.criterion == "positive" else None
        solution = composed = saved.add(
            None, positive=positive, optimal=args.optimal or None, **numbers
        )
        if kept := len(solution.objectives) - len(game.objectives):
            complain(
                f"note: {kept} more objective(s) come from {args.reuse}; in all: "
                f"{', '.join(solution.objectives)}"
            )
    else:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "the published construction fails")
            solution = solve(
                game,
                positive=args.positive,
                optimal=args.optimal,
                construction=args.construction,
                **numbers,
            )
    whole = solution
    if args.disable:
        solution = faulty = solution.without(*args.disable)
    return Solved(solution.shrink() if args.shrink else solution, composed, whole, faulty)
