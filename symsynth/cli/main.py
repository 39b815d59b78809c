"""The entry point: runs a command, and turns its errors into messages and exit codes."""

from __future__ import annotations

import gc
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from typing import NoReturn

from symsynth.base import progress
from symsynth.base.caller import command_line
from symsynth.base.files import names_properties
from symsynth.base.supervision import Watch
from symsynth.cli.arguments import build_parser
from symsynth.cli.board import Board
from symsynth.cli.supervisor import Supervisor
from symsynth.cli.terminal import (
    BAD_INPUT,
    CUT_OFF,
    DONE,
    LIMIT,
    complain,
    flush,
    leave,
    prepare_streams,
)
from symsynth.errors import LimitError, SymsynthError

_PRISMS_SPELLINGS = {
    "-const": "--const",
    "-prop": "--property",
    "-property": "--property",
    "-pf": "--objective",
    "-pctl": "--objective",
    "-timeout": "--timeout",
    "-help": "--help",
    "-version": "--version",
}


def parse_arguments(words: Sequence[str]) -> Namespace:
    end = words.index("--") if "--" in words else len(words)
    words = [*(_PRISMS_SPELLINGS.get(word, word) for word in words[:end]), *words[end:]]
    parser = build_parser(words[0] if words else None)
    args, extra = parser.parse_known_args(words)
    # PRISM users put the properties file after the model, and so perhaps in a template's place.
    places = [name for name in ("template", "a", "b") if name in args]
    given = [*(getattr(args, name) for name in places), *extra]
    if extra and not args.props and (named := [*filter(names_properties, given)]):
        args.props = given.pop(given.index(named[0]))
        vars(args).update(zip(places, given, strict=False))
        extra = given[len(places) :]
    if extra:
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    return args


def _owes_a_verdict(args: Namespace) -> bool:
    """Whether exit code 0 would say that a check has passed."""
    asked = vars(args)
    return bool(asked.get("verify") or asked.get("construction") == "published")


def execute(args: Namespace) -> int:
    """Runs a command in this process, with no watch on time and memory."""
    from symsynth.bdd.backends import is_out_of_nodes
    from symsynth.cli import commands

    with command_line(), warnings.catch_warnings():
        warnings.simplefilter("default")
        warnings.simplefilter("ignore", DeprecationWarning)
        warnings.showwarning = lambda message, *_, **__: complain(f"warning: {message}")
        try:
            code: int = getattr(commands, args.command)(args)
            flush()
        except BrokenPipeError:
            return CUT_OFF if _owes_a_verdict(args) else DONE
        except SymsynthError as error:
            complain(str(error) if error.place else f"error: {error}")
            return LIMIT if isinstance(error, LimitError) else BAD_INPUT
        except OSError as error:
            complain(f"error: {error.strerror or error}")
            return BAD_INPUT
        except (MemoryError, ValueError, RuntimeError) as error:
            if not is_out_of_nodes(error):
                raise
            complain(
                "error: the BDD library ran out of nodes or memory; a better --order may help, "
                "or with oxidd a larger SYMSYNTH_OXIDD_NODES"
            )
            return LIMIT
    return code


def _work(args: Namespace) -> int:
    from symsynth.bdd.backends import import_dd_in_part

    # Nothing here makes reference cycles to speak of, and collecting costs a fifth of start-up.
    gc.disable()
    # The sparse solver gains nothing from these threads, and on a busy machine loses much.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if args.backend != "oxidd":
        import_dd_in_part()
    return execute(args)


def _board(args: Namespace) -> Board:
    if not getattr(args, "stats", False):
        return Board()
    from symsynth.cli.statistics import Statistics

    return Statistics()


def run() -> NoReturn:
    prepare_streams()
    # Counts are exact, and can have thousands of digits.
    sys.set_int_max_str_digits(20_000)
    try:
        args = parse_arguments(sys.argv[1:] or ["--help"])
    except SystemExit as exit:
        leave(int(exit.code or DONE))
    except BrokenPipeError:
        leave(DONE)
    progress.listener = board = _board(args)
    # The limits of a sweep are those of each case.
    watch = Watch(None, None) if args.command == "sweep" else Watch(args.timeout, args.max_memory)
    leave(Supervisor(board, watch).run(lambda: _work(args)))
