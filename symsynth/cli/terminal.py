"""Exit codes, and writing to the two output streams."""

from __future__ import annotations

import os
import re
import sys
from contextlib import suppress
from typing import TextIO

from symsynth import progress

DONE, FAILED, BAD_INPUT, LIMIT, INTERRUPTED = 0, 1, 2, 3, 130

_COLOURS = (
    (r"\b(?:NOT WON|LOST|FAILED|DISAGREE|HAS A CONFLICT)\b|^error:", "1;31"),
    (r"(?<!NOT )\bWON\b|^verified\b|^agree\b", "1;32"),
    (r"\bwarning:", "33"),
)


def is_terminal(stream: TextIO) -> bool:
    return stream.isatty() and os.environ.get("TERM") != "dumb"


def _write(stream: TextIO, text: str) -> None:
    progress.listener.printing()
    if is_terminal(stream) and not os.environ.get("NO_COLOR"):
        for pattern, colour in _COLOURS:
            text = re.sub(pattern, f"\x1b[{colour}m\\g<0>\x1b[0m", text, flags=re.MULTILINE)
    print(text, file=stream, flush=stream.isatty())


def say(text: str) -> None:
    _write(sys.stdout, text)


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
