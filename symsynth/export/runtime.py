"""A controller exported by symsynth. It needs the standard library alone.

    controller = Controller()
    successor = controller.choose(vertex)    # at each vertex where the controller moves
    controller.move                          # the name of the move just chosen, if it has one
    controller.observe(vertex)               # at the others' vertices, if objectives need it

A vertex is a dict from variable names to values. `choose` raises ValueError for a vertex that is
malformed or not the controller's, and NotCoveredError for one from which nothing can be promised.
Both methods raise UnobservedError if a formula needs to know of vertices that were not reported.
TABLES["description"] says which objectives it meets.
"""

from __future__ import annotations

import base64
import sys
import zlib
from array import array
from bisect import bisect_left
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

TABLES: dict[str, Any] = {}

_FALSE, _TRUE = 0, 1


class NotCoveredError(Exception):
    """The play is at a vertex about which the controller promises nothing."""


class UnobservedError(Exception):
    """The play has passed vertices that the controller was not told of, and needs to be."""


@cache
def _nodes() -> array[int]:
    """What each node tests, and its low and high child. The two constants come first."""
    nodes = array("i", zlib.decompress(base64.b64decode(TABLES["nodes"])))
    if sys.byteorder == "big":
        nodes.byteswap()
    return array("i", [-1, 0, 0, -1, 1, 1]) + nodes


def _holds(node: int, now: list[int], following: list[int] | None = None) -> bool:
    nodes = _nodes()
    while node > _TRUE:
        tested = nodes[3 * node]
        bits = following if following and tested & 1 else now
        node = nodes[3 * node + 1 + bits[tested >> 1]]
    return node == _TRUE


def _first_successor(now: list[int], among: int, targets: int) -> list[int] | None:
    """Depth first, through the free edges, `among` and the targets at once."""
    nodes, following, seen = _nodes(), [0] * len(now), set()

    def below(node: int, tested: int, value: int) -> int:
        return nodes[3 * node + 1 + value] if nodes[3 * node] == tested else node

    stack = [(0, 0, TABLES["free"], among, targets)]
    while stack:
        bit, previous, *cursors = stack.pop()
        if _FALSE in cursors or (bit, *cursors) in seen:
            continue
        seen.add((bit, *cursors))
        if bit:
            following[bit - 1] = previous
        if bit == len(now):
            return following
        free, among = (below(node, 2 * bit, now[bit]) for node in cursors[:2])
        for value in (1, 0):
            edges = below(free, 2 * bit + 1, value), below(among, 2 * bit + 1, value)
            stack.append((bit + 1, value, *edges, below(cursors[2], 2 * bit, value)))
    return None


def _encode(vertex: Mapping[str, Any]) -> list[int]:
    names = [field[0] for field in TABLES["fields"]]
    if not isinstance(vertex, Mapping) or vertex.keys() != set(names):
        raise ValueError(f"a vertex gives values to exactly {', '.join(names)}")
    bits = [0] * TABLES["bits"]
    for name, low, high, _, symbols, shape, elements in TABLES["fields"]:
        try:
            values = [vertex[name]]
            for size in shape:
                rows = values if all(len(row) == size for row in values) else []
                values = [element for row in rows for element in row]
            codes = [(symbols or range(low, high + 1)).index(value) for value in values]
        except (TypeError, ValueError):
            codes = []
        if len(codes) != len(elements):
            raise ValueError(f"{vertex[name]!r} is no value of {name}")
        for code, places in zip(codes, elements):  # noqa: B905
            for power, place in enumerate(places):
                bits[place] = code >> power & 1
    if not _holds(TABLES["vertices"], bits):
        raise ValueError(f"{vertex} is no vertex of the game")
    return bits


def _decode(bits: list[int]) -> dict[str, Any]:
    vertex = {}
    for name, low, _, boolean, symbols, shape, elements in TABLES["fields"]:
        codes = [sum(bits[at] << power for power, at in enumerate(places)) for places in elements]
        values: list[Any] = [
            bool(code) if boolean else symbols[code] if symbols else low + code for code in codes
        ]
        for size in reversed(shape):
            values = [values[at : at + size] for at in range(0, len(values), size)]
        vertex[name] = values[0]
    return vertex


def _monitored(bits: list[int], values: Iterable[int]) -> list[int]:
    """A vertex with these values for the bits of the monitors."""
    bits = list(bits)
    for (bit, _, _), value in zip(TABLES["monitors"], values):  # noqa: B905
        bits[bit] = value
    return bits


def _stepped(bits: list[int], last: list[int]) -> list[int]:
    return _monitored(bits, (_holds(following, last) for _, following, _ in TABLES["monitors"]))


def _inferred(bits: list[int], last: list[int]) -> list[int]:
    """A vertex with the monitors as the other players have left them, whichever way they took."""
    possible = _holds(TABLES["possible"], last, bits)
    values = (_holds(inferred, last, bits) for _, _, inferred in TABLES["monitors"])
    bits = _monitored(bits, values) if possible else _stepped(bits, last)
    for doubt, exact in TABLES["doubts"]:
        if (not possible or _holds(doubt, last, bits)) and _holds(exact, bits):
            raise UnobservedError(
                f"the way to {_decode(bits)} is unknown; call observe() with every vertex of the "
                "play, and make a new controller for a new play"
            )
    return bits


def _is_helper(bits: list[int]) -> bool:
    """Whether a move is made, and its outcome still to come."""
    return any(bits[bit] for bit in TABLES["choice_bits"])


def _move_name(now: list[int], following: list[int]) -> str | None:
    changed = {bit for bit, value in enumerate(now) if value != following[bit]}
    moves = [
        (detail, name)
        for name, relation, may_change, detail in TABLES["moves"]
        if changed.issubset(may_change) and _holds(relation, now, following)
    ]
    name = next((name for detail, name in moves if not detail), None)
    details = ", ".join(name for detail, name in moves if detail)
    return f"{name} ({details})" if details else name


class Controller:
    """Steers to one goal, then to the next, and lets no live group starve.

    It is deterministic: `seed` is there so that it is made just like symsynth's own controllers.
    """

    def __init__(self, seed: int | None = None) -> None:
        self.move: str | None = None
        self._queue = list(range(len(TABLES["courses"])))
        self._stints = [0] * len(self._queue)
        self._waits = [0] * len(TABLES["groups"])
        # Where the play is, with the monitors. After a move of ours, that is yet to be confirmed.
        self._last: list[int] | None = None
        self._confirmed = self._observing = self._gaps = False

    def observe(self, vertex: Mapping[str, Any]) -> None:
        self._observing = True
        self._arrive(_encode(vertex))

    def choose(self, vertex: Mapping[str, Any]) -> dict[str, Any]:
        plain = _encode(vertex)
        if not _holds(TABLES["even"], plain):
            raise ValueError(f"the controller does not move at {vertex}")
        now = self._arrive(plain)
        demands = self._demands(now)
        followed, among, targets = self._lead(demands, now)
        following = _first_successor(now, among, targets)
        if following is None or not _holds(TABLES["covered"], now):
            raise NotCoveredError(f"the controller promises nothing at {vertex}")
        self._record(demands, followed, now, following)
        self.move = _move_name(now, following)
        successor = _decode(following)
        self._last, self._confirmed = _stepped(following, now), False
        if _is_helper(following):
            successor["@choice"] = self.move
        return successor

    def _arrive(self, bits: list[int]) -> list[int]:
        if (last := self._last) is not None:
            unmoved = _monitored(bits, (last[bit] for bit, _, _ in TABLES["monitors"]))
            ours, helper = _holds(TABLES["even"], last), _is_helper(last)
            awaited = unmoved == last and (ours or not self._confirmed)
            follows = (self._confirmed or helper) and not ours
            in_step = awaited or (follows and _holds(TABLES["follows"], last, bits))
            trusted = self._observing and not self._gaps
            if awaited and (ours or trusted):
                bits = last
            else:
                bits = _stepped(bits, last) if in_step and trusted else _inferred(bits, last)
            self._gaps |= not in_step
        self._last, self._confirmed = bits, True
        return bits

    def _demands(self, now: list[int]) -> dict[int, int]:
        """For each chain that has a group with a source here, that group."""
        groups, starts, demands = TABLES["groups"], TABLES["chains"], {}
        for chain in range(len(starts) - 1):
            first, end = starts[chain], starts[chain + 1]
            above = bisect_left(groups, True, first, end, key=lambda group: _holds(group[1], now))
            group = max(above - 1, first)
            if (above > first or end - first == 1) and _holds(groups[group][0], now):
                demands[chain] = group
        return demands

    def _lead(self, demands: dict[int, int], now: list[int]) -> tuple[int | None, int, int]:
        """The edges and targets of an overdue group, or else of the first course that has any."""
        groups = TABLES["groups"]
        longest = max(demands.values(), key=self._waits.__getitem__, default=None)
        if longest is not None and self._waits[longest] >= TABLES["patience"]:
            return None, groups[longest][2], groups[longest][1]
        for course in self._queue:
            chain, sources, among, _, _ = TABLES["courses"][course]
            if chain in demands:
                return course, groups[demands[chain]][2], groups[demands[chain]][1]
            if _holds(sources, now):
                return course, among, _TRUE
        return None, _TRUE, _TRUE

    def _record(
        self, demands: dict[int, int], followed: int | None, now: list[int], following: list[int]
    ) -> None:
        groups = TABLES["groups"]
        for group in demands.values():
            _, targets, among = groups[group]
            taken = _holds(targets, following) and _holds(among, now, following)
            self._waits[group] = 0 if taken else self._waits[group] + 1
        if followed is not None and len(self._queue) > 1:
            self._stints[followed] += 1
        for course in list(self._queue):
            *_, end, longest = TABLES["courses"][course]
            if self._stints[course] >= longest or _holds(end, following) or _holds(end, now):
                self._queue.remove(course)
                self._queue.append(course)
                self._stints[course] = 0
