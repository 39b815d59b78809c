"""Text with a name, so that errors can point into it."""

from __future__ import annotations

import re
from bisect import bisect_right
from copy import copy
from functools import cached_property
from itertools import accumulate

from symsynth.errors import InputError, Place

# Each stands for one character, so that columns stay as the user sees them.
_PLAIN = str.maketrans(
    dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000\u200b\u2060\ufeff\f\v", " ")
    | dict.fromkeys("’‘′´", "'")
    | dict.fromkeys("“”„", '"')
    | dict.fromkeys("−–", "-")
    | {"∧": "&", "∨": "|", "¬": "!", "×": "*", "·": "*", "；": ";", "，": ","}
)
_NOT_ASCII = re.compile(r"[^\t\n -~]")


class Source:
    """`text` has plain line ends, spaces and signs, whatever was saved or pasted."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        self.text = text.translate(_PLAIN) if _NOT_ASCII.search(text) else text
        self.start, self.end = 0, len(self.text)

    def part(self, start: int, end: int) -> Source:
        """A stretch to be parsed alone, whose places are still those in the whole."""
        part = copy(self)
        part.start, part.end = start, end
        return part

    @property
    def content(self) -> str:
        return self.text[self.start : self.end]

    @cached_property
    def _lines(self) -> tuple[list[str], list[int]]:
        """With their offsets. A place may be asked for each command, so it must be cheap."""
        lines = self.text.split("\n")
        return lines, list(accumulate((len(line) + 1 for line in lines[:-1]), initial=0))

    def place(self, offset: int) -> Place:
        lines, starts = self._lines
        index = bisect_right(starts, offset) - 1
        return Place(self.name, index + 1, offset - starts[index] + 1, lines[index])

    def error(self, message: str, offset: int) -> InputError:
        return InputError(message, self.place(offset))
