"""Lets long work say where it is. Nobody listens unless the command line sets a listener."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from symsynth.bdd import Function, Manager
    from symsynth.model.arena import Arena


class Listener:
    def begin(self, phase: str) -> None:
        """A phase starts, perhaps inside another."""

    def end(self) -> None:
        """The innermost phase ends."""

    def round(self, manager: Manager, current: Function) -> None:
        """A fixpoint has done one round, and `current` is its set so far."""

    def writing(self, temporary_path: str) -> None:
        """A temporary file exists, which must go if the process is killed."""

    def printing(self) -> None:
        """Output follows, so a progress line must make way."""

    def compiled(self, arena: Arena) -> None:
        """This is the game that the command is about."""


listener = Listener()


@contextmanager
def phase(name: str) -> Iterator[None]:
    listener.begin(name)
    try:
        yield
    finally:
        listener.end()
