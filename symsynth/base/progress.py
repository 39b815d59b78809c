"""Lets long work say where it is. Nobody listens unless the command line sets a listener."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Listener:
    def begin(self, phase: str) -> None:
        """A phase starts, perhaps inside another."""

    def end(self) -> None:
        """The innermost phase ends."""

    def round(self, nodes: Callable[[], int], images: int) -> None:
        """A fixpoint has done one round. Its set has `nodes()`, after so many images in all."""

    def counted(self, done: int, total: int, failed: int) -> None:
        """So many pieces of the innermost phase are done, the failed ones among them."""

    def writing(self, temporary_path: str) -> None:
        """A temporary file exists, which must go if the process is killed."""

    def printing(self) -> None:
        """Output follows, so a progress line must make way."""

    def compiled(self, diagrams: Callable[[], list[str]]) -> None:
        """A game is ready, and `diagrams()` says in a few lines how large its BDDs are."""


listener = Listener()


@contextmanager
def phase(name: str) -> Iterator[None]:
    listener.begin(name)
    try:
        yield
    finally:
        listener.end()
