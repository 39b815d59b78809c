"""The entry point: runs a command, and turns its errors into messages and exit codes."""

from __future__ import annotations

import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from symsynth import progress
from symsynth.cli.arguments import build_parser
from symsynth.cli.terminal import BAD_INPUT, DONE, LIMIT, complain
from symsynth.errors import LimitError, SymsynthError


def parse_arguments(words: Sequence[str]) -> Namespace:
    parser = build_parser(words[0] if words else None)
    args, extra = parser.parse_known_args(words)
    # PRISM users put the properties file after the model.
    if len(extra) == 1 and extra[0].lower().endswith((".props", ".pctl")) and not args.props:
        args.props = extra.pop()
    if extra:
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    return args


def execute(args: Namespace) -> int:
    """Runs a command in this process, with no watch on time and memory."""
    from symsynth.bdd.backends import is_out_of_nodes
    from symsynth.cli import commands

    with warnings.catch_warnings():
        warnings.simplefilter("default")
        warnings.simplefilter("ignore", DeprecationWarning)
        warnings.showwarning = lambda message, *_, **__: complain(f"warning: {message}")
        try:
            code: int = getattr(commands, args.command)(args)
            sys.stdout.flush()
        except BrokenPipeError:
            return DONE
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
    import gc

    from symsynth.bdd.backends import import_dd_without_networkx

    # Nothing here makes reference cycles to speak of, and collecting costs a fifth of start-up.
    gc.disable()
    if args.backend != "oxidd":
        import_dd_without_networkx()
    if not args.stats:
        return execute(args)
    from symsynth.cli.statistics import Statistics

    progress.listener = statistics = Statistics(progress.listener)
    code = execute(args)
    complain(statistics.report())
    return code


def run() -> NoReturn:
    from symsynth.cli.supervisor import supervise

    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    # Counts are exact, and can have thousands of digits.
    sys.set_int_max_str_digits(20_000)
    args = parse_arguments(sys.argv[1:] or ["--help"])
    code = supervise(lambda: _work(args), args.timeout, args.max_memory)
    with suppress(OSError):
        sys.stdout.flush()
    # Taking a large manager apart node by node can cost seconds.
    os._exit(code)
