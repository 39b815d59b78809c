"""Exit codes, and writing to the two output streams."""

from __future__ import annotations

import os
import re
import sys
from contextlib import suppress
from typing import NoReturn, TextIO

from symsynth.base import progress

DONE, FAILED, BAD_INPUT, LIMIT = 0, 1, 2, 3
# As in a shell: this plus the number of the signal, which is 13 for a closed pipe.
SIGNALLED = 128
CUT_OFF = SIGNALLED + 13

_COLOURS = (
    (r"\b(?:NOT WON|LOST|FAILED|DISAGREE|HAS A CONFLICT)\b|^error:", "1;31"),
    (r"(?<!NOT )\bWON\b|^verified\b|^agree\b", "1;32"),
    (r"\bwarning:", "33"),
)


def prepare_streams() -> None:
    """Whatever state the three standard descriptors were handed over in."""
    for number in range(3):
        try:
            os.fstat(number)
        except OSError:
            # The next file to be opened would take its place. This one fails as a closed one does.
            os.open(os.devnull, os.O_RDONLY if number else os.O_WRONLY)
        if os.name == "posix":
            # Else a slow writer looks like the end of the input, and a slow reader loses output.
            os.set_blocking(number, True)
    sys.stderr = sys.stderr or open(os.devnull, "w")  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")


def is_terminal(stream: TextIO) -> bool:
    return stream.isatty() and os.environ.get("TERM") != "dumb"


def _write(stream: TextIO, text: str) -> None:
    progress.listener.printing()
    if is_terminal(stream) and not os.environ.get("NO_COLOR"):
        for pattern, colour in _COLOURS:
            text = re.sub(pattern, f"\x1b[{colour}m\\g<0>\x1b[0m", text, flags=re.MULTILINE)
    print(text, file=stream, flush=stream.isatty())


def say(text: str) -> None:
    """That nobody reads it changes neither what a command does nor its exit code."""
    if sys.stdout:
        with suppress(BrokenPipeError):
            _write(sys.stdout, text)


def flush() -> None:
    if sys.stdout:
        with suppress(BrokenPipeError):
            sys.stdout.flush()


def complain(text: str) -> None:
    with suppress(OSError):
        _write(sys.stderr, text)
        sys.stderr.flush()


def table(rows: list[list[str]]) -> str:
    """The first column to the left, the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in rows
    )


def leave(code: int) -> NoReturn:
    """Exits at once: taking a large manager apart node by node can cost seconds."""
    with suppress(OSError):
        flush()
    os._exit(code)
