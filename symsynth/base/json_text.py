"""Decodes JSON that may be nested beyond all reason."""

from __future__ import annotations

import json
import re
from typing import Any

from symsynth.base import limits

_BRACKET = re.compile(r'"(?:[^"\\]|\\.)*"?|[\[\]{}]')


def decode(text: str) -> Any:
    """The decoder recurses in C, where the high recursion limit that we set does not protect it."""
    depth = 0
    for token in _BRACKET.finditer(text):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if depth > limits.NESTING:
            raise ValueError("nested too deeply")
    return json.loads(text)


def finite_or_text(number: float | None) -> float | str | None:
    """JSON has no number for infinity, so that is the string "inf"."""
    return str(number) if number in (float("inf"), float("-inf")) else number
