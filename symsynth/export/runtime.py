"""A controller exported by symsynth. It needs the standard library alone.

    controller = Controller()
    successor = controller.choose(vertex)    # at each vertex where the controller moves
    controller.move                          # the name of the move just chosen, if it has one
    controller.observe(vertex)               # at the others' vertices, if objectives need it
    controller.allows(vertex, "name")        # whether the template does not prohibit that move

A vertex is a dict from variable names to values. A real is a float, and comes back as the centre of
its cell. `choose` raises ValueError for a vertex that is malformed or not the controller's, and
NotCoveredError for one from which nothing can be promised.
All methods raise UnobservedError if a formula needs to know of vertices that were not reported.
To make a move of your own that it allows, observe the vertex in place of `choose`.
TABLES["description"] says which objectives it meets.
"""

from __future__ import annotations

import base64
import sys
import zlib
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Mapping
from functools import cache, partial
from itertools import filterfalse, product
from typing import Any, NamedTuple

TABLES: dict[str, Any] = {}

_FALSE, _TRUE = 0, 1
# How the position is known: not at all, by our move, by `choose`, or by `observe`.
_START, _MOVED, _ARRIVED, _OBSERVED = range(4)
# What `observe` has been told: nothing, each visit once as far as can be seen, or something else.
_NONE, _COMPLETE, _PARTIAL = range(3)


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


def _first_successor(
    now: list[int], relations: list[int], changing: Collection[int] | None = None
) -> list[int] | None:
    """Depth first, through all the relations at once. Only the `changing` bits may change."""
    nodes, following, seen = _nodes(), [0] * len(now), set()

    def below(cursors: list[int], tested: int, value: int) -> list[int]:
        return [nodes[3 * n + 1 + value] if nodes[3 * n] == tested else n for n in cursors]

    stack = [(0, 0, [node for node in relations if node != _TRUE])]
    while stack:
        bit, previous, cursors = stack.pop()
        if _FALSE in cursors or (bit, *cursors) in seen:
            continue
        seen.add((bit, *cursors))
        if bit:
            following[bit - 1] = previous
        if bit == len(now):
            return following
        cursors = below(cursors, 2 * bit, now[bit])
        for value in (1, 0) if changing is None or bit in changing else (now[bit],):
            stack.append((bit + 1, value, below(cursors, 2 * bit + 1, value)))
    return None


def _mark(name: str, halves: int) -> float:
    """The value of a real, so many half cells from its lower end."""
    first, half, scale, _, _ = TABLES["reals"][name]
    return float((first + halves * half) / scale)


def _cell(name: str, value: float) -> int:
    *_, cells, wraps = TABLES["reals"][name]
    # Adding refuses a text, and a float32 would round the borders that it is held against.
    low, high, value = _mark(name, 0), _mark(name, 2 * cells), float(value + 0)
    if wraps and not low <= value < high:
        value = low + (value - low) % (high - low)
        value = low if value >= high else value
    if not low <= value <= high:
        raise ValueError
    return bisect_right(range(cells), value, key=lambda cell: _mark(name, 2 * cell)) - 1


def _encode(vertex: Mapping[str, Any]) -> list[int]:
    names = [field[0] for field in TABLES["fields"]]
    if not isinstance(vertex, Mapping) or vertex.keys() | TABLES["optional"] != set(names):
        raise ValueError(f"a vertex gives values to exactly {', '.join(names)}")
    vertex = {**TABLES["optional"], **vertex}
    bits = [0] * TABLES["bits"]
    for name, low, high, _, symbols, shape, elements in TABLES["fields"]:
        try:
            values = [vertex[name]]
            for size in shape:
                rows = values if all(len(row) == size for row in values) else []
                values = [element for row in rows for element in row]
            whole = symbols or range(low, high + 1)
            codes = [*map(partial(_cell, name) if name in TABLES["reals"] else whole.index, values)]
        except (TypeError, ValueError, OverflowError):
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
        if name in TABLES["reals"]:
            values = [_mark(name, 2 * code + 1) for code in codes]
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


class _Position(NamedTuple):
    """Where the play is, with the monitors. It is `lost` once it has violated an objective."""

    bits: list[int]
    phase: int = _START
    reports: int = _NONE
    lost: bool = False

    def is_at(self, bits: list[int]) -> bool:
        own = (self.bits[bit] for bit, _, _ in TABLES["monitors"])
        return self.phase != _START and _monitored(bits, own) == self.bits

    def precedes(self, bits: list[int]) -> bool:
        """Whether complete reports can have this vertex next."""
        leaving = self.phase != _MOVED or _is_helper(self.bits)
        return leaving and _holds(TABLES["follows"], self.bits, bits)

    def after(self, bits: list[int]) -> _Position:
        """For the next vertex that the controller hears of."""
        arrived = self._replace(phase=_ARRIVED)
        if self.phase == _START or not TABLES["monitors"]:
            return arrived._replace(bits=bits)
        if self.is_at(bits) and _holds(TABLES["even"], bits):
            return arrived
        awaited = self.phase == _MOVED and self.is_at(bits)
        if not awaited and not self.precedes(bits):
            return self._replace(reports=_PARTIAL)._inferred(bits)
        if self.reports != _COMPLETE:
            return self._inferred(bits)
        return arrived if awaited else self.stepped(bits, _ARRIVED)

    def stepped(self, bits: list[int], phase: int) -> _Position:
        """The monitors read the last vertex."""
        values = (_holds(following, self.bits) for _, following, _ in TABLES["monitors"])
        lost = self.lost or _holds(TABLES["fatal"], self.bits)
        return _Position(_monitored(bits, values), phase, self.reports, lost)

    def _inferred(self, bits: list[int]) -> _Position:
        """With the monitors as the other players have left them, whichever way they took."""
        last, found = self.bits, self.stepped(bits, _ARRIVED)
        left = self.phase != _MOVED or not _holds(TABLES["even"], last)
        violating = left and _holds(TABLES["violating"], last, bits)
        possible = left and _holds(TABLES["possible"], last, bits)
        if found.lost or (violating and not possible):
            return found._replace(lost=True)
        values = (_holds(inferred, last, bits) for _, _, inferred in TABLES["monitors"])
        bits = _monitored(bits, values) if possible else found.bits
        if violating or any(
            (not possible or _holds(doubt, last, bits)) and _holds(exact, bits)
            for doubt, exact in TABLES["doubts"]
        ):
            raise UnobservedError(
                f"the way to {_decode(bits)} is unknown; call observe() with every vertex of the "
                "play, and make a new controller for a new play"
            )
        return found._replace(bits=bits)

    def is_covered(self) -> bool:
        return not self.lost and _holds(TABLES["covered"], self.bits)


def _is_helper(bits: list[int]) -> bool:
    """Whether a move is made, and its outcome still to come."""
    return any(bits[bit] for bit in TABLES["choice_bits"])


def _move_name(now: list[int], following: list[int]) -> str | None:
    changed = {bit for bit, value in enumerate(now) if value != following[bit]}
    names = [
        TABLES["names"][name]
        for name, relation, changing in TABLES["moves"]
        if changed.issubset(changing) and _holds(relation, now, following)
    ]
    action = next((name for name, detail in names if not detail), None)
    details = ", ".join(name for name, detail in names if detail)
    return f"{action} ({details})" if details else action


def _ours(vertex: Mapping[str, Any]) -> list[int]:
    bits = _encode(vertex)
    if not _holds(TABLES["even"], bits):
        raise ValueError(f"the controller does not move at {vertex}")
    return bits


def _demands(now: list[int]) -> dict[int, int]:
    """For each chain that has a group with a source here, that group."""
    groups, starts, demands = TABLES["groups"], TABLES["chains"], {}
    for chain in range(len(starts) - 1):
        first, end = starts[chain], starts[chain + 1]
        above = bisect_left(groups, True, first, end, key=lambda group: _holds(group[1], now))
        group = max(above - 1, first)
        if (above > first or end - first == 1) and _holds(groups[group][0], now):
            demands[chain] = group
    return demands


def _preferred(goal: int, demands: dict[int, int], now: list[int]) -> list[int]:
    """The relations that hold on a goal's edges; none if it has no edge here."""
    chain, sources, among, _, _ = TABLES["goals"][goal]
    if chain in demands:
        return list(TABLES["groups"][demands[chain]][1:])
    return [among] if _holds(sources, now) else []


class Controller:
    """Pursues the goal that has waited longest, breaks its ties by the next ones, and lets no live
    group starve.

    It is deterministic: `seed` is there so that it is made just like symsynth's own controllers.
    """

    def __init__(self, seed: int | None = None) -> None:
        self.move: str | None = None
        self._here = _Position([0] * TABLES["bits"])
        self._queue = list(range(len(TABLES["goals"]) - 1))
        self._waited, self._served = [0] * len(self._queue), [0] * len(self._queue)
        self._passes = [0] * len(TABLES["groups"])

    def observe(self, vertex: Mapping[str, Any]) -> None:
        """Reports a visit to a vertex at which `choose` is not called."""
        bits, here = _encode(vertex), self._here
        looping = here.is_at(bits) and _holds(TABLES["even"], bits) and here.precedes(bits)
        if here.phase == _OBSERVED and looping:
            here = here.stepped(bits, _MOVED)
        self._here = here._replace(reports=here.reports or _COMPLETE)
        here = self._here.after(bits)
        lost = here.lost or _holds(TABLES["unsafe"], here.bits)
        self._here = here._replace(phase=_OBSERVED, lost=lost)

    def allows(self, vertex: Mapping[str, Any], move: str) -> bool:
        """Whether the move has an edge here that the template does not prohibit. It is false where
        nothing can be promised. The controller learns nothing from the question."""
        numbers = {name: number for number, (name, _) in enumerate(TABLES["names"])}
        action, _, details = str(move).removesuffix(")").partition(" (")
        parts = [move] if move in numbers else [action, *filter(None, details.split(", "))]
        if not numbers.keys() >= set(parts):
            raise ValueError(f"the controller has no move {move!r}")
        here = self._here.after(_ours(vertex))
        rows = ([row for row in TABLES["moves"] if row[0] == numbers[part]] for part in parts)
        return here.is_covered() and any(
            _first_successor(here.bits, [TABLES["allowed"], *(row[1] for row in own)], own[0][2])
            is not None
            for own in product(*rows)
        )

    def choose(self, vertex: Mapping[str, Any]) -> dict[str, Any]:
        """Makes a move, and returns the vertex that it leads to."""
        here = self._here = self._here.after(_ours(vertex))
        now, demands = here.bits, _demands(here.bits)
        leader, relations = self._lead(demands, now)
        following = self._best(demands, now, leader, [TABLES["free"], *relations])
        if following is None or not here.is_covered():
            raise NotCoveredError(f"the controller promises nothing at {vertex}")
        self._record(demands, leader, now, following)
        self.move, self._here = _move_name(now, following), here.stepped(following, _MOVED)
        return _decode(following) | ({"@choice": self.move} if _is_helper(following) else {})

    def _is_due(self, goal: int) -> bool:
        return bool(self._waited[goal] >= TABLES["goal_patience"])

    def _lead(self, demands: dict[int, int], now: list[int]) -> tuple[int | None, list[int]]:
        """The edges of a starving group, or else the first due goal that has any, with those."""
        longest = max(demands.values(), key=self._passes.__getitem__, default=None)
        if longest is not None and self._passes[longest] >= TABLES["group_patience"]:
            return None, list(TABLES["groups"][longest][1:])
        for goal in filter(self._is_due, self._queue):
            if relations := _preferred(goal, demands, now):
                return goal, relations
        return None, []

    def _best(
        self, demands: dict[int, int], now: list[int], leader: int | None, relations: list[int]
    ) -> list[int] | None:
        """Lexicographically: by the goals that are due, the usual edges, and the other goals."""
        behind, best = (
            [goal for goal in self._queue if goal != leader],
            _first_successor(now, relations),
        )
        order = [
            *filter(self._is_due, behind),
            len(self._queue),
            *filterfalse(self._is_due, behind),
        ]
        for goal in order[: TABLES["tie_breakers"]]:
            more = _preferred(goal, demands, now)
            fits = all(_holds(relation, now, best) for relation in more)
            if (better := best if fits else _first_successor(now, relations + more)) is not None:
                best, relations = better, relations + more
        return best

    def _record(
        self, demands: dict[int, int], leader: int | None, now: list[int], following: list[int]
    ) -> None:
        for group in demands.values():
            taken = all(_holds(each, now, following) for each in TABLES["groups"][group][1:])
            self._passes[group] = 0 if taken else self._passes[group] + 1
        if leader is not None and len(self._queue) > 1:
            self._served[leader] += 1
        for goal in list(self._queue):
            *_, end, time_slice = TABLES["goals"][goal]
            if _holds(end, following) or _holds(end, now) or self._served[goal] >= time_slice:
                self._queue.remove(goal)
                self._queue.append(goal)
                self._waited[goal] = self._served[goal] = 0
            elif not self._is_due(goal):
                self._waited[goal] += 1
