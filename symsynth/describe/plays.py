"""Shows a play as lines of text: the first vertex whole, and then what each move changes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from symsynth.model.arena import Arena
from symsynth.model.notation import CHOICE_KEY
from symsynth.model.variables import Vertex, elements, show_vertex

_HEAD, _TAIL = 8, 12


class Play(NamedTuple):
    """The vertices of `path`, and after them those of `cycle` for ever, if there are any.

    `text` shows it for people, with a long middle left out.
    """

    path: list[Vertex]
    cycle: list[Vertex]
    text: str

    def __str__(self) -> str:
        return self.text

    def to_json(self) -> dict[str, list[Vertex]]:
        return {"path": self.path, "cycle": self.cycle}


def play_of(arena: Arena, stem: Sequence[int], cycle: Sequence[int], note: str = "") -> Play:
    helper = arena.choices.is_helper
    if cycle and helper(cycle[0]):
        stem, cycle = [*stem, cycle[0]], [*cycle[1:], cycle[0]]
    stem = stem[1:] if stem and helper(stem[0]) else stem
    points = [*stem, *cycle, *cycle[:1]]
    lines, previous = [], None
    for index, point in enumerate(points):
        if helper(point):
            continue
        if previous is None:
            lines.append(f"  start at {arena.show(point)}")
        else:
            source = points[previous]
            name = arena.notation.label(source, points[previous + 1])
            mover = f"{arena.owner(source)}{f' ({name})' if name else ''}"
            moved = show_vertex(changes(arena.vertex(source), arena.vertex(point)))
            lines.append(f"  {'  ' * (previous >= len(stem))}{mover}: {moved or 'no change'}")
        if cycle and index == len(stem):
            lines.append("  then for ever:")
        previous = index
    if len(lines) > _HEAD + _TAIL + 1:
        hidden = lines[_HEAD:-_TAIL]
        turn = ", in which the cycle starts" if "  then for ever:" in hidden else ""
        lines[_HEAD:-_TAIL] = [f"  … {len(hidden) - bool(turn):,} more moves{turn} …"]
    lines += [f"  which {note}"] * bool(note)
    path, loop = ([arena.vertex(p) for p in part if not helper(p)] for part in (stem, cycle))
    return Play(path, loop, "\n".join(lines))


def changes(before: Vertex, after: Vertex) -> Vertex:
    """The cells that differ, with their new values."""
    return {
        cell: new
        for name, value in after.items()
        if name != CHOICE_KEY
        for (cell, new), (_, old) in zip(
            elements(name, value), elements(name, before[name]), strict=True
        )
        if new != old
    }
