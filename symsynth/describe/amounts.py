"""Numbers in words, and lines that fit the screen."""

from __future__ import annotations

from decimal import Decimal

from symsynth.model.sets import VertexSet

WIDTH = 100
_LONGEST_EXACT = 10**45


def number(count: int) -> str:
    if count < _LONGEST_EXACT:
        return f"{count:,}"
    return f"about {Decimal(count):.6e}"


def amount(count: int, singular: str, plural: str = "") -> str:
    return f"{number(count)} {singular if count == 1 else plural or singular + 's'}"


def counted(vertices: VertexSet) -> str:
    return amount(vertices.count(), *vertices.arena.notation.syntax.vertex)


def cut(line: str) -> str:
    """Between two cases if it can, since a part of a case would seem to say more than it does."""
    if len(line) <= WIDTH:
        return line
    for sign in (" | ", " & "):
        ends = (end for end in range(WIDTH - 4, 0, -1) if line.startswith(sign, end))
        if end := next((e for e in ends if line.count("(", 0, e) == line.count(")", 0, e)), 0):
            return line[:end] + sign + "…"
    return line[: WIDTH - 1] + "…"
