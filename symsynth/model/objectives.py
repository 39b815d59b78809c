"""Objectives, resolved against one game."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

from symsynth.bdd import Function
from symsynth.model.arena import Arena
from symsynth.model.formulas import Formula
from symsynth.model.monitors import Monitor
from symsynth.model.sets import VertexSet

# Each priority that occurs with its vertices, ascending. Even wants the least one seen infinitely
# often to be even.
Priorities = tuple[tuple[int, VertexSet], ...]
# The same over the bits of a game and of some monitors, before there is an arena for them.
Levels = tuple[tuple[int, Function], ...]


class Kind(StrEnum):
    SAFETY = "G"
    REACHABILITY = "F"
    BUCHI = "GF"
    COBUCHI = "FG"
    PARITY = "parity"
    TEMPORAL = "temporal"


class Condition(NamedTuple):
    """What an objective asks of the game times its monitors. Every objective comes to this.

    No vertex in `unsafe` is ever visited, and for each of the `parities` the least priority seen
    infinitely often is even. From a vertex in `settled` the objective is met whatever follows;
    all its priorities are even. `waiting` is where something is owed, and serves reports only.
    """

    monitors: tuple[Monitor, ...]
    unsafe: Function
    parities: tuple[Levels, ...]
    settled: Function
    waiting: Function


class Objective(NamedTuple):
    """`target` is the X of `G X`, `F X`, `GF X` and `FG X`; for parity, the even priorities.

    A temporal objective has neither it nor priorities, but a `translation`. `formula` is what it
    was translated from, where that is known.
    """

    name: str
    kind: Kind
    target: VertexSet
    priorities: Priorities
    text: str
    turned_at: int | None = None
    translated: Condition | Callable[[], Condition] | None = None
    formula: Formula | None = None

    @property
    def translation(self) -> Condition | None:
        """It may be made when first asked for, since the chance to meet a deadline needs none."""
        return self.translated() if callable(self.translated) else self.translated

    @classmethod
    def on_set(cls, name: str, kind: Kind, target: VertexSet, text: str = "") -> Objective:
        arena, recurring = target.arena, kind in (Kind.REACHABILITY, Kind.BUCHI)
        unread = arena.vertices & arena.set(arena.clock.unread)
        target = target - unread if recurring else target | unread
        rest = arena.vertices - target
        levels = ((0, target), (1, rest)) if recurring else ((1, rest), (2, target))
        return cls(name, kind, target, tuple(level for level in levels if level[1]), text or name)

    @classmethod
    def parity(
        cls, name: str, arena: Arena, levels: Mapping[int, VertexSet], maximum: bool, text: str = ""
    ) -> Objective:
        """With `maximum`, the greatest priority decides, so the scale is turned round."""
        levels = {priority: where for priority, where in levels.items() if where}
        top = max(levels) + max(levels) % 2 if maximum else None
        if top is not None:
            levels = {top - priority: where for priority, where in levels.items()}
        unread = arena.vertices & arena.set(arena.clock.unread)
        levels = (
            {p: own | unread if p == max(levels) else own - unread for p, own in levels.items()}
            if unread
            else levels
        )
        priorities = tuple((p, levels[p]) for p in sorted(levels) if levels[p])
        even = arena.manager.any(where.bdd for priority, where in priorities if priority % 2 == 0)
        return cls(name, Kind.PARITY, arena.set(even), priorities, text or name, top)

    @classmethod
    def temporal(
        cls,
        name: str,
        arena: Arena,
        translation: Condition | Callable[[], Condition],
        text: str = "",
        formula: Formula | None = None,
    ) -> Objective:
        return cls(name, Kind.TEMPORAL, arena.nothing, (), text or name, None, translation, formula)

    def condition(self, *, alone: bool) -> Condition:
        """A real that leaves its range breaks an objective, unless that is met for good."""
        own = self._in_range(alone)
        arena = self.target.arena
        return own._replace(unsafe=own.unsafe | arena.choices.outside & ~own.settled)

    def _in_range(self, alone: bool) -> Condition:
        """An `F` that is not alone needs a monitor, since the play goes on after its target."""
        if self.translation:
            return self.translation
        arena, target = self.target.arena, self.target.bdd
        nowhere, elsewhere = arena.manager.false, arena.vertex_bdd & ~target
        levels = tuple((priority, where.bdd) for priority, where in self.priorities)
        if self.kind == Kind.SAFETY:
            return Condition((), elsewhere, (), nowhere, elsewhere)
        if self.kind != Kind.REACHABILITY:
            return Condition((), nowhere, (levels,), nowhere, elsewhere)
        if alone:
            return Condition((), nowhere, (levels,), target, elsewhere)
        flag = Monitor.flag(arena.space, arena.vertex_bdd & arena.read, target)
        seen = flag.among([1])
        return Condition((flag,), nowhere, (((0, seen), (1, ~seen)),), seen, elsewhere)

    def priority_at(self, point: int) -> int:
        return next(priority for priority, where in self.priorities if where.holds(point))

    def as_written(self, priority: int) -> int:
        """A priority on the user's scale."""
        return priority if self.turned_at is None else self.turned_at - priority

    def same_as(self, other: Objective) -> bool:
        """Whether the two ask for the same, whatever they are called."""
        if self.translation and other.translation:
            return self._demands() == other._demands()
        return self.kind == other.kind and self.priorities == other.priorities

    def _demands(self) -> object:
        monitors, unsafe, parities, settled, _ = self.condition(alone=False)
        within = self.target.arena.vertex_bdd
        ranked = {tuple((level, where & within) for level, where in each) for each in parities}
        return set(monitors), unsafe & within, ranked, settled & within

    def __str__(self) -> str:
        return self.name if self.name == self.text else f"{self.name} = {self.text}"


def distinct(objectives: Sequence[Objective]) -> list[Objective]:
    """Each objective once, under a name of its own."""
    kept: list[Objective] = []
    for objective in objectives:
        if not any(objective.same_as(other) for other in kept):
            name = objective.name
            while any(name == other.name for other in kept):
                name += "'"
            kept.append(objective._replace(name=name))
    return kept
