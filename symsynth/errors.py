"""The exceptions that symsynth raises on purpose. All derive from `SymsynthError`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

_EXCERPT_WIDTH = 100


class Place(NamedTuple):
    """A position in a text, with the line that it is on. Both numbers count from 1."""

    file: str
    line: int
    column: int
    text: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"

    def annotate(self, message: str) -> str:
        """The message, then the line with a caret under the column."""
        start = max(0, self.column - _EXCERPT_WIDTH * 3 // 4)
        excerpt = self.text[start : start + _EXCERPT_WIDTH].rstrip()
        excerpt = "".join(letter if letter.isprintable() else " " for letter in excerpt)
        headline, *notes = message.split("\n")
        lines = [f"{self}: {headline}", f"    {excerpt}", " " * (3 + self.column - start) + "^"]
        return "\n".join(lines + [f"  {note}" for note in notes])


class SymsynthError(Exception):
    """The root of symsynth's exceptions. `place` is where in a text the cause lies, if anywhere."""

    def __init__(self, message: str, place: Place | None = None) -> None:
        super().__init__(place.annotate(message) if place else message)
        self.message = message
        self.place = place


class InputError(SymsynthError, ValueError):
    """A game, objective, template, file or argument is not valid."""


class LimitError(SymsynthError):
    """A limit on size, memory or time was hit."""


class ControlError(SymsynthError):
    """A controller has no move that keeps its promise."""


class NotCoveredError(ControlError):
    """The play is at a vertex about which the template promises nothing."""


class PromiseWarning(UserWarning):
    """A controller has moved, but will not meet its objectives if things go on like this."""


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A clause that suggests the nearest known name, or nothing if none is near."""
    from difflib import get_close_matches

    by_lowercase = {candidate.lower(): candidate for candidate in known}
    nearest = get_close_matches(name.lower()[:100], by_lowercase, n=1, cutoff=0.5)
    return f"; did you mean '{by_lowercase[nearest[0]]}'?" if nearest else ""
