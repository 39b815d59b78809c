"""Reads PGSolver files, with random vertices and several priorities."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import replace

from symsynth.base import progress
from symsynth.errors import InputError
from symsynth.expressions.options import Options
from symsynth.expressions.source import Source
from symsynth.frontends.graph import Graph, encode_graph
from symsynth.model.game import GameModel

# Groups are atomic, not possessive: Python 3.11.2 matches possessive groups wrongly.
_NUMBER = r"[0-9]{1,18}+(?![0-9])"
_LIST = rf"{_NUMBER}(?>(?:\s*+,\s*+{_NUMBER})*)"
_OWNER = r"0{0,17}[012]"
_GAP = r"(?>(?:[\s;]++|(?:#|//)[^\n]*+)*)"
_END = r"[ \t]*+(?:;|\n|\Z|(?=#|//))"
_LABEL = r'"(?:[^\n]*?"(?=[ \t]*+(?:;|\n|\Z|#|//)))'
# A vertex on one line needs no ';'. With one, it may be laid out in any way, as for Oink.
_ON_ONE_LINE = re.compile(
    rf"({_NUMBER})[ \t]++({_LIST})[ \t]++({_OWNER})[ \t]++({_LIST})"
    rf'(?:[ \t]*+{_LABEL}|(?!\s*+")){_END}{_GAP}'
)
_OVER_LINES = re.compile(
    rf'({_NUMBER})\s++({_LIST})\s++({_OWNER})\s++({_LIST})\s*+(?:"[^"]*+"\s*+)?;{_GAP}'
)
_HEADER = re.compile(
    rf"(?i)(?:parity|generalized-parity)\s*+({_NUMBER})(?:[ \t]++{_NUMBER})?{_END}{_GAP}"
)
_START = re.compile(rf"(?i)start\s*+({_LIST}){_END}{_GAP}")
_FIELDS = (
    (_NUMBER + r"(?![^\s;])", "a vertex's id, a number of at most 18 digits"),
    (_LIST + r"(?![^\s;])", "a priority that is not negative, or several with commas"),
    (_OWNER + r"(?![^\s;])", "an owner: 0 for Even, 1 for Odd or 2 for Random"),
    (_LIST, "successors"),
    (rf'(?:{_LABEL}|(?!\s*+")){_END}', "a label in quotes, ';' or the end of the line"),
)
# In search of an error, a line that holds a whole vertex does not continue the one before.
_TO_NEXT_FIELD = re.compile(rf"\s*+(?!\Z|{_ON_ONE_LINE.pattern})|[ \t]*+")


def read_pgsolver(source: Source, options: Options) -> GameModel:
    options.check_constants(())
    with progress.phase("parsing"):
        graph, end = _parse(source)
    game = encode_graph(source.name, graph, options.settings, maximum=not options.min_parity)
    if end == len(source.text):
        return game
    ignored = "warning: all vertices that the header announces are read, so the rest is ignored"
    return replace(game, warnings=(source.place(end).annotate(ignored),))


def _vertex(text: str, at: int) -> re.Match[str] | None:
    return _ON_ONE_LINE.match(text, at) or _OVER_LINES.match(text, at)


def _parse(source: Source) -> tuple[Graph, int]:
    """The graph, and where in the text it ends."""
    text = source.text
    at = re.match(_GAP, text).end()  # type: ignore[union-attr]
    if header := _HEADER.match(text, at):
        at = header.end()
    offsets: dict[int, int] = {}
    owners, successors, priorities, start = [], [], [], None
    while at < len(text):
        if line := _vertex(text, at):
            vertex, priority, owner, targets = line.groups()
            if offsets.setdefault(int(vertex), at) != at:
                first = source.place(offsets[int(vertex)]).line
                raise source.error(f"vertex {vertex} is already declared, on line {first}", at)
            owners.append(int(owner))
            successors.append(_numbers(targets))
            priorities.append(_numbers(priority))
            if len(priorities[-1]) != len(priorities[0]):
                counts = (
                    f"{len(priorities[0])} priorities, as the first has, not {len(priorities[-1])}"
                )
                raise source.error(f"expected {counts}", line.start(2))
        elif start is None and (line := _START.match(text, at)):
            start = line
        elif header and _is_trailer(text[at:], int(header[1]), offsets):
            break
        else:
            raise _malformed(source, at)
        at = line.end()
    if not offsets:
        raise source.error("this file declares no vertex", 0)
    initial = _numbers(start[1]) if start else None
    if start and not offsets.keys() >= set(initial or ()):
        raise source.error("the start vertex is never declared", start.start(1))
    if unknown := set().union(*successors) - offsets.keys():
        raise _undeclared(source, offsets, successors, unknown)
    columns = list(zip(*priorities, strict=True))
    return Graph(list(offsets), owners, successors, columns, initial), at


def _is_trailer(rest: str, announced: int, ids: Collection[int]) -> bool:
    """Oink stops once it has the header's vertices, be that their number or the highest id.

    What looks like more of the game is never dropped.
    """
    complete = len(ids) in (announced, announced + 1) and max(ids, default=0) == len(ids) - 1
    return complete and not re.match(r'(?i)[-+,"\d]|start|(?:generalized-)?parity\b', rest)


def _numbers(text: str) -> list[int]:
    return list(map(int, text.split(",")))


def _undeclared(
    source: Source, offsets: dict[int, int], successors: list[list[int]], unknown: set[int]
) -> InputError:
    offset, missing = next(
        (offset, target)
        for offset, targets in zip(offsets.values(), successors, strict=True)
        for target in targets
        if target in unknown
    )
    line = _vertex(source.text, offset)
    assert line
    column = next(n.start() for n in re.finditer(r"\d+", line[4]) if int(n[0]) == missing)
    return source.error(f"the successor {missing} is never declared", line.start(4) + column)


def _malformed(source: Source, at: int) -> InputError:
    text = source.text
    for pattern, expected in _FIELDS:
        field = re.compile(pattern).match(text, at)
        if not field:
            if expected == "successors" and text[at : at + 1] in ("", ";", "\n", '"'):
                return source.error("this vertex has no successor", at)
            return source.error(f"expected {expected}", at)
        at = _TO_NEXT_FIELD.match(text, field.end()).end()  # type: ignore[union-attr]
    return source.error("expected ';' after a vertex that takes several lines", at)
