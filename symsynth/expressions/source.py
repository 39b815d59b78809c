"""Text with a name, so that errors can point into it."""

from __future__ import annotations

import re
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
_BLOCK = 4096


class Source:
    """`text` has plain line ends, spaces and signs, whatever was saved or pasted.

    `written` has the user's own signs, at the same offsets.
    """

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.written = text = text.replace("\r\n", "\n").replace("\r", "\n")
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
    def _lines_before_block(self) -> list[int]:
        """A place may be asked for each command, so it must not count from the top."""
        blocks = range(0, len(self.text), _BLOCK)
        return list(
            accumulate((self.text.count("\n", at, at + _BLOCK) for at in blocks), initial=0)
        )

    def place(self, offset: int) -> Place:
        start = self.text.rfind("\n", 0, offset) + 1
        end = self.text.find("\n", offset)
        line = self.text[start : end if end >= 0 else None]
        block = start // _BLOCK
        before = self._lines_before_block[block] + self.text.count("\n", block * _BLOCK, start)
        return Place(self.name, before + 1, offset - start + 1, line)

    def offset(self, place: Place) -> int:
        before = self.text.split("\n")[: place.line - 1]
        return sum(len(line) + 1 for line in before) + place.column - 1

    def error(self, message: str, offset: int) -> InputError:
        return InputError(message, self.place(offset))
