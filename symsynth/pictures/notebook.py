"""How games and solutions show themselves in a notebook."""

from __future__ import annotations

import shutil
from html import escape

from symsynth.model.arena import Arena
from symsynth.model.result import Result
from symsynth.pictures.graph import dot_source, render, whole_game

_DRAWN_UNASKED = 30


def as_html(text: str, arena: Arena, result: Result | None) -> str:
    page = f"<pre>{escape(text)}</pre>"
    if arena.vertices.count() <= _DRAWN_UNASKED and shutil.which("dot"):
        picture = render(dot_source(arena, whole_game(arena), result), "svg").decode()
        page += picture[picture.index("<svg") :]
    return page
