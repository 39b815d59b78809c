"""Reads a HOA file. Its body can take megabytes, and is scanned by patterns."""

from __future__ import annotations

import re
from typing import NamedTuple

from symsynth.errors import InputError
from symsynth.expressions.source import Source
from symsynth.frontends.hoa.header import Header, alternating, missing, parse_header, unquoted

_STRING = r'"(?:\\.|[^\\"])*"'
_NUMBER = r"[0-9]{1,10}(?![0-9])"
_LABEL = r"(?:\[([^][]*)\]\s*)?"
_MARKS = r"(?:\{([0-9\s]*)\}\s*)?"
_STATE = re.compile(rf"State:\s*{_LABEL}({_NUMBER})\s*({_STRING})?\s*{_MARKS}", re.DOTALL)
_EDGE = re.compile(rf"{_LABEL}({_NUMBER})\s*{_MARKS}")
_LANDMARK = re.compile(rf"{_STRING}?|/\*|--(?:ABORT|BODY|END)--", re.DOTALL)
_COMMENT_SIGN = re.compile(r"/\*|\*/")
_GAP = re.compile(r"\s*")


class Edge(NamedTuple):
    """An edge with no label of its own has its state's; with neither, its place says which letter.

    `offset` is that of the label, if there is one. `marks` include those of the state.
    """

    label: str | None
    target: int
    marks: frozenset[int]
    offset: int


class Hoa(NamedTuple):
    """A state that the body does not define has no edges."""

    source: Source
    header: Header
    edges: dict[int, list[Edge]]
    names: dict[int, str]


def parse_hoa(source: Source) -> Hoa:
    text, start, body = _significant(source)
    if not text[start:].lstrip().startswith("HOA:"):
        found = _GAP.match(text, start).end()  # type: ignore[union-attr]
        raise source.error("this is no automaton in HOA format: those start with 'HOA: v1'", found)
    # The body does not count toward the limit on a text, but an error shows its line to the end.
    head = source.part(start, body)
    head.text = text[: body + 200]
    hoa = Hoa(source, parse_header(head), {}, {})
    _Body(hoa, text).read(body)
    return hoa


def _with_written_strings(source: Source) -> str:
    """Typographic signs are made plain, but not between plain quotes."""
    if source.text == source.written:
        return source.text
    return re.sub(
        rf'({_STRING}?)|[^"]+',
        lambda part: part[1] or source.text[part.start() : part.end()],
        source.written,
        flags=re.DOTALL,
    )


def _significant(source: Source) -> tuple[str, int, int]:
    """The text with blanks for comments and aborted automata, and where its first header lies."""
    text, dropped = _with_written_strings(source), list[tuple[int, int]]()
    at = start = begun = 0
    body = None
    while found := _LANDMARK.search(text, at):
        at = found.end()
        if found[0] == "/*":
            at = _end_of_comment(source, text, found)
            dropped.append((found.start(), at))
        elif found[0] == "--BODY--":
            body = body or at
        elif found[0] == "--END--":
            begun = at
        elif found[0] == "--ABORT--":
            if begun == start:
                start, body = at, None
                if _GAP.fullmatch(text, at):
                    raise source.error("the tool that wrote this automaton gave up", found.start())
            while dropped and dropped[-1][0] >= begun:
                dropped.pop()
            dropped.append((begun, at))
            begun = at
    pieces, copied = list[str](), 0
    for first, last in dropped:
        pieces += text[copied:first], re.sub(r".", " ", text[first:last])
        copied = last
    return "".join([*pieces, text[copied:]]), start, body or len(text)


def _end_of_comment(source: Source, text: str, opening: re.Match[str]) -> int:
    at, depth = opening.end(), 1
    while depth:
        if not (sign := _COMMENT_SIGN.search(text, at)):
            raise source.error("this comment is never closed", opening.start())
        at, depth = sign.end(), depth + (1 if sign[0] == "/*" else -1)
    return at


class _Body:
    def __init__(self, hoa: Hoa, text: str) -> None:
        self._hoa, self._text = hoa, text
        self._error = hoa.source.error
        self._sets: dict[str | None, frozenset[int]] = {None: frozenset()}

    def read(self, at: int) -> None:
        text = self._text
        at = _GAP.match(text, at).end()  # type: ignore[union-attr]
        while state := _STATE.match(text, at):
            at = self._read_state(state)
        if not text.startswith("--END--", at):
            raise self._malformed(at)
        if rest := text[at + len("--END--") :].lstrip():
            more = "a second automaton; give each a file of its own"
            found = more if rest.startswith("HOA:") else "text"
            raise self._error(f"after '--END--' follows {found}", len(text) - len(rest))

    def _read_state(self, state: re.Match[str]) -> int:
        """Returns where it ends."""
        hoa, number, at = self._hoa, self._state(state), state.end()
        if number in hoa.edges:
            raise self._error(f"state {number} is already defined", state.start(2))
        edges = hoa.edges[number] = []
        if state[3]:
            hoa.names[number] = unquoted(state[3])
        inherited = self._marks(state, 4)
        while edge := _EDGE.match(self._text, at):
            labelled = edge if state[1] is None else state
            if edge[1] is not None and state[1] is not None:
                raise self._error(f"state {number} has a label, so its edges can have none", at)
            if edges and (edges[0].label is None) != (labelled[1] is None):
                raise self._error(f"all edges of state {number} must have a label, or none", at)
            marks, offset = self._marks(edge, 3), at if labelled[1] is None else labelled.start(1)
            marks = marks | inherited if inherited else marks
            edges.append(Edge(labelled[1], self._state(edge), marks, offset))
            at = edge.end()
        if self._text.startswith("&", at) and edges:
            raise self._error(alternating(f"state {number} goes to several states at once"), at)
        if not self._text.startswith(("State:", "--END--"), at):
            raise self._malformed(at)
        count = len(hoa.header.propositions)
        if edges and edges[0].label is None and len(edges) != 1 << count:
            needed = f"one for each letter, 2^{count} in all, but it has {len(edges)}"
            message = f"the edges of state {number} have no labels, so it needs {needed}"
            raise self._error(message, state.start())
        return at

    def _state(self, match: re.Match[str]) -> int:
        number, count = int(match[2]), self._hoa.header.states
        if count is not None and number >= count:
            raise self._error(missing("state", number, count), match.start(2))
        return number

    def _marks(self, match: re.Match[str], group: int) -> frozenset[int]:
        if (written := match[group]) not in self._sets:
            marks = self._sets[written] = frozenset(int(mark[:20]) for mark in written.split())
            if max(marks, default=-1) >= (count := self._hoa.header.sets):
                raise self._error(missing("acceptance set", max(marks), count), match.start(group))
        return self._sets[written]

    def _malformed(self, at: int) -> InputError:
        text = self._text
        if not text[at:].strip() or "--END--" not in text[at:]:
            return self._error(
                "the automaton is cut short: it has no '--END--'", len(text.rstrip())
            )
        for pattern, message in (
            (rf"State:\s*{_LABEL}(?!\[)", "expected the number of a state"),
            (r"\[[^][]*\]\s*", "expected the number of the state that this edge goes to"),
            (r"(State:\s*)?(?=\[)", "this label is never closed with ']'"),
            (r"\{[0-9\s]*", "expected '}', or the number of an acceptance set"),
        ):
            if fitting := re.compile(pattern).match(text, at):
                return self._error(message, fitting.end())
        expected = "an edge, 'State:'" if self._hoa.edges else "'State:'"
        return self._error(f"expected {expected} or '--END--'", at)
