"""Text with a name, so that errors can point into it."""

from __future__ import annotations

import re
from copy import copy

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

    def place(self, offset: int) -> Place:
        start = self.text.rfind("\n", 0, offset) + 1
        end = self.text.find("\n", offset)
        line = self.text[start : end if end >= 0 else None]
        return Place(self.name, self.text.count("\n", 0, start) + 1, offset - start + 1, line)

    def error(self, message: str, offset: int) -> InputError:
        return InputError(message, self.place(offset))
