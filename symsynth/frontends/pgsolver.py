"""Reads PGSolver files, with random vertices and several priorities."""

from __future__ import annotations

import re

from symsynth import progress
from symsynth.errors import InputError
from symsynth.expressions.options import Options
from symsynth.expressions.source import Source
from symsynth.frontends.graph import Graph, encode_graph
from symsynth.model.game import GameModel

_NUMBER = r"[0-9]{1,18}+(?![0-9])"
_LIST = rf"{_NUMBER}(?:[ \t]*+,\s*+{_NUMBER})*+"
_GAP = r"(?:[\s;]++|(?:#|//)[^\n]*+)*+"
_END = r"[ \t]*+(?:;|\n|\Z|(?=#|//))"
_LABEL = r'"(?:[^\n]*?"(?=[ \t]*+(?:;|\n|\Z|#|//)))'
_VERTEX = re.compile(
    rf"({_NUMBER})[ \t]++({_LIST})[ \t]++([012])[ \t]++({_LIST})(?:[ \t]*+{_LABEL})?{_END}{_GAP}"
)
_HEADER = re.compile(rf"(?i)(?:parity|generalized-parity)(?:[ \t]++{_NUMBER}){{1,2}}{_END}{_GAP}")
_START = re.compile(rf"(?i)start[ \t]++({_LIST}){_END}{_GAP}")
_FIELDS = (
    (_NUMBER + r"(?![^\s;])", "a vertex's id, a number of at most 18 digits"),
    (_LIST + r"(?![^\s;])", "a priority that is not negative, or several with commas"),
    (r"[012](?![^\s;])", "an owner: 0 for Even, 1 for Odd or 2 for Random"),
    (_LIST, "successors"),
    (rf"(?:{_LABEL})?{_END}", "a label in quotes, ';' or the end of the line"),
)


def read_pgsolver(source: Source, options: Options) -> GameModel:
    options.check_constants(())
    with progress.phase("parsing"):
        graph = _parse(source)
    return encode_graph(source.name, graph, options.settings, maximum=not options.min_parity)


def _parse(source: Source) -> Graph:
    text = source.text
    at = re.match(_GAP, text).end()  # type: ignore[union-attr]
    if header := _HEADER.match(text, at):
        at = header.end()
    offsets: dict[int, int] = {}
    owners, successors, priorities, start = [], [], [], None
    while at < len(text):
        if line := _VERTEX.match(text, at):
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
    return Graph(list(offsets), owners, successors, list(zip(*priorities, strict=True)), initial)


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
    line = _VERTEX.match(source.text, offset)
    assert line
    column = next(n.start() for n in re.finditer(r"\d+", line[4]) if int(n[0]) == missing)
    return source.error(f"the successor {missing} is never declared", line.start(4) + column)


def _malformed(source: Source, at: int) -> InputError:
    text = source.text
    for pattern, expected in _FIELDS:
        field = re.compile(rf"(?:{pattern})[ \t]*").match(text, at)
        if not field:
            if expected == "successors" and text[at : at + 1] in ("", ";", "\n", '"'):
                return source.error("this vertex has no successor", at)
            return source.error(f"expected {expected}", at)
        at = field.end()
    return source.error("expected: id priority owner successors", at)
