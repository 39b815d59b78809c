"""Monitors: deterministic automata that read the vertices of a play."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from itertools import groupby
from typing import NamedTuple

from symsynth.bdd import Function
from symsynth.bdd.bulk import from_points
from symsynth.bdd.tables import transfer
from symsynth.model.space import Space
from symsynth.model.variables import Variable

FLAG_PREFIX, MONITOR_PREFIX = "@reached:", "@monitor:"
# The words for a state from which the whole objective holds.
MET = "is met"

_SHOWN_STATES = 4


class State(NamedTuple):
    """What a state means, in words that can follow "while NAME", such as "owes F done".

    With `ticks` they follow "while NAME has 3 ticks left", and may be empty.
    """

    words: str
    ticks: int | None = None


class Monitor:
    """It starts in state 0, and its state at a vertex reflects the vertices before that one.

    `steps` gives for each state the sets of vertices on which it goes to each next state. They
    part the `vertices`, and may read the states of the monitors in `reads`. Equal monitors of one
    game share their bits, so that all results for the game can be combined. The bits lie beside
    what it reads, or `on_top` if its states have little in common.
    """

    def __init__(
        self,
        space: Space,
        vertices: Function,
        states: Sequence[State],
        steps: Sequence[Mapping[int, Function]],
        reads: Sequence[Monitor] = (),
        *,
        is_flag: bool = False,
        on_top: bool = False,
    ) -> None:
        self._manager = manager = space.manager
        self.states, self.steps, self.reads = tuple(states), tuple(steps), tuple(reads)
        self.is_flag = is_flag
        self.name, self.vertices = "", vertices
        self.labels = tuple(_distinct(_words(words, ticks, ticks) for words, ticks in states))
        by_guard: dict[Function, list[tuple[int, int]]] = {}
        for state, row in enumerate(steps):
            for following, guard in row.items():
                by_guard.setdefault(guard, []).append((state, following))
        meaning = frozenset(
            (exact, step)
            for guard, own in by_guard.items()
            if (exact := guard & vertices) != manager.false
            for step in own
        )
        read = () if on_top else set[str]().union(*map(manager.support, by_guard))
        # Most of a monitor's states go with few letters, but a flag switches whole sets.
        key = is_flag, len(states), meaning
        self.cell = space.extra_cell(self._variable(""), key, read, below=not is_flag)
        width = len(self.cell.bits)
        masks = {bit: 1 << n for n, bit in enumerate(self.cell.bits + self.cell.next_bits)}
        self._masks = {bit: masks[bit] for bit in self.cell.bits}
        self.relation = manager.any(
            guard & from_points(manager, masks, [state | then << width for state, then in own])
            for guard, own in by_guard.items()
        )
        self.in_range = space.in_range([self.cell])

    @classmethod
    def flag(cls, space: Space, vertices: Function, target: Function) -> Monitor:
        """The smallest monitor: one bit, which is set once the target has been visited."""
        target = space.narrowed(target, vertices)
        states = State("is not reached"), State("is reached")
        return cls(
            space,
            vertices,
            states,
            [{0: ~target, 1: target}, {1: space.manager.true}],
            is_flag=True,
        )

    def _variable(self, key: str) -> Variable:
        if self.is_flag:
            return Variable(FLAG_PREFIX + key, boolean=True)
        return Variable(MONITOR_PREFIX + key, 0, len(self.states) - 1, symbols=self.labels)

    def called(self, name: str, key: str) -> Monitor:
        """The same monitor, with a name for sentences and one for its entry in a vertex."""
        named, variable = copy(self), self._variable(key)
        named.name, named.cell = name, self.cell._replace(variable=variable, name=variable.name)
        return named

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Monitor) and self.cell.bits == other.cell.bits

    def __hash__(self) -> int:
        return hash(self.cell.bits)

    def copied_in(self, other: Monitor, own: Space, theirs: Space) -> bool:
        """Whether another monitor is this one, perhaps in another copy of the game."""
        if own.root is theirs.root:
            return self == other
        if self.labels != other.labels or len(self.reads) != len(other.reads):
            return False
        names = {bit: bit for bit in own.root.bits}
        for mine, twin in zip((self, *self.reads), (other, *other.reads), strict=True):
            bits = (each.cell.bits + each.cell.next_bits for each in (mine, twin))
            names |= dict(zip(*bits, strict=False))
        copied = transfer([self.relation & self.vertices], own.manager, theirs.manager, names)
        return copied[0] == other.relation & other.vertices

    def among(self, states: Iterable[int]) -> Function:
        """Where it is in one of these states."""
        return from_points(self._manager, self._masks, list(states))

    def where(self, cases: Iterable[tuple[int, Function]]) -> Function:
        """Where it is in the state of a case, at a vertex of that case."""
        by_guard: dict[Function, list[int]] = {}
        for state, guard in cases:
            by_guard.setdefault(guard, []).append(state)
        return self._manager.any(guard & self.among(own) for guard, own in by_guard.items())

    def phrase(self, states: Sequence[int]) -> str:
        """Says that it is in one of some states, ascending, in as few words as it can."""
        if self.is_flag:
            return f"{'once' if states[0] else 'until'} {self.name} is reached"
        inside = list(self._phrases(states))
        others = list(self._phrases(sorted(set(range(len(self.states))) - set(states))))
        if others == [MET] and len(inside) == 1:
            return f"until {self.name} {MET}"
        if len(others) < len(inside) > _SHOWN_STATES or len(others) == 1 < len(inside) - 1:
            return f"unless {self.name} {' or '.join(others)}"
        return f"while {self.name} {' or '.join(inside)}"

    def _phrases(self, states: Sequence[int]) -> Iterator[str]:
        """States that differ in their ticks alone fold into ranges."""
        ticking: dict[str, set[int]] = {}
        for state in states:
            words, ticks = self.states[state]
            if ticks is None:
                yield self.labels[state]
            else:
                ticking.setdefault(words, set()).add(ticks)
        for words, own in ticking.items():
            every = [
                each.ticks for each in self.states if each.words == words and each.ticks is not None
            ]
            for _, run in groupby(enumerate(sorted(own)), lambda pair: pair[1] - pair[0]):
                ticks_left = [ticks for _, ticks in run]
                low, high = ticks_left[0], ticks_left[-1]
                at_most, at_least = low == min(every) < high, low < high == max(every)
                yield _words(
                    words, None if at_most else low, None if at_least and not at_most else high
                )


def _words(words: str, low: int | None, high: int | None) -> str:
    if low is None and high is None:
        return words
    amount = (
        f"at most {high}" if low is None
        else f"at least {low}" if high is None
        else f"{low} to {high}" if low < high
        else str(low)
    )  # fmt: skip
    return f"has {amount} tick{'' if amount.split()[-1] == '1' else 's'} left {words}".rstrip()


def _distinct(labels: Iterable[str]) -> Iterator[str]:
    """A state is listed by its words, so those must tell it from all others."""
    seen: dict[str, int] = {}
    for label in labels:
        seen[label] = seen.get(label, 0) + 1
        yield label if seen[label] == 1 else f"{label} (case {seen[label]})"


def with_dependencies(monitors: Iterable[Monitor]) -> list[Monitor]:
    """Each once, after those that it reads."""
    found: dict[Monitor, None] = {}
    for monitor in monitors:
        if monitor not in found:
            found |= dict.fromkeys([*with_dependencies(monitor.reads), monitor])
    return list(found)
