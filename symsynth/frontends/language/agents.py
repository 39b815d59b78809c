"""Finds the agents on a map that keep to a small part of it, for the sake of the variable order."""

from __future__ import annotations

from collections.abc import Sequence

from symsynth.bdd import Function
from symsynth.expressions.order import Names
from symsynth.model.relations import Part
from symsynth.model.space import Space

# An agent counts as confined if its squares would fill no more rows than this.
_ROWS = 4


def confined(
    space: Space, agents: Sequence[Names], start: Function, steps: Sequence[Part]
) -> list[Names]:
    """Each agent is its two coordinates. The one with the most room is never among them."""
    squares = {agent: _squares(space, agent, start, steps) for agent in agents}
    found = []
    for agent in sorted(agents, key=squares.__getitem__)[:-1]:
        side = max(space.variables[name].high - space.variables[name].low + 1 for name in agent)
        found += [agent] * (squares[agent] <= _ROWS * side)
    return found


def _squares(space: Space, agent: Names, start: Function, steps: Sequence[Part]) -> int:
    """At most how many it visits: where it starts, and where any step could put it."""
    manager = space.manager
    own = {bit for name in agent for bit in space.cells_of[name][0].bits}
    others = [bit for bit in space.bits if bit not in own]
    staying = space.frame(own)
    visited = manager.exists(others, start)
    for step in steps:
        if step.changed & own:
            moving = step.relation & space.frame(own - step.changed) & ~staying
            unread = [space.twin[bit] for bit in step.changed - own]
            visited |= space.to_current(manager.exists([*space.bits, *unread], moving))
    return manager.count(visited, len(own))
