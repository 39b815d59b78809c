"""Who reads a message: a Python program, which has arguments, or the command line, with options."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

# Not a context variable, since the threads of a command must see it too.
_is_command_line = False


def worded(api: str, command_line: str) -> str:
    """The one of two texts that names what the reader can type."""
    return command_line if _is_command_line else api


def is_command_line() -> bool:
    """Whether messages now name options."""
    return _is_command_line


@contextmanager
def command_line(chosen: bool = True) -> Iterator[None]:
    """Within it, messages name options."""
    global _is_command_line
    before, _is_command_line = _is_command_line, chosen
    try:
        yield
    finally:
        _is_command_line = before
