"""Objectives, resolved against one game."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

from symsynth.model.arena import Arena
from symsynth.model.sets import VertexSet

# Each priority that occurs with its vertices, ascending. Even wants the least one seen infinitely
# often to be even.
Priorities = tuple[tuple[int, VertexSet], ...]


class Kind(StrEnum):
    SAFETY = "G"
    REACHABILITY = "F"
    BUCHI = "GF"
    COBUCHI = "FG"
    PARITY = "parity"


class Objective(NamedTuple):
    """`target` is the X of `G X`, `F X`, `GF X` and `FG X`; for parity, the even priorities.

    Every objective is a parity objective, once G and F have their sinks.
    """

    name: str
    kind: Kind
    target: VertexSet
    priorities: Priorities
    text: str
    turned_at: int | None = None

    @classmethod
    def on_set(cls, name: str, kind: Kind, target: VertexSet, text: str = "") -> Objective:
        rest = target.arena.vertices - target
        recurring = kind in (Kind.REACHABILITY, Kind.BUCHI)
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
        priorities = tuple((priority, levels[priority]) for priority in sorted(levels))
        even = arena.manager.any(where.bdd for priority, where in priorities if priority % 2 == 0)
        return cls(name, Kind.PARITY, arena.set(even), priorities, text or name, top)

    def priority_at(self, point: int) -> int:
        return next(priority for priority, where in self.priorities if where.holds(point))

    def as_written(self, priority: int) -> int:
        """A priority on the user's scale."""
        return priority if self.turned_at is None else self.turned_at - priority

    def same_as(self, other: Objective) -> bool:
        """Whether the two ask for the same, whatever they are called."""
        return self.kind == other.kind and self.priorities == other.priorities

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
