"""Finds the agents on a map whose coordinates had better not be interleaved with the others'."""

from __future__ import annotations

from collections.abc import Sequence

from symsynth.bdd import Function
from symsynth.expressions.order import Apart, Names, is_wide
from symsynth.model.relations import Part
from symsynth.model.space import Space

# An agent counts as confined if its squares would fill no more rows than this.
_ROWS = 4


def kept_apart(
    space: Space,
    agents: Sequence[Names],
    start: Function,
    steps: Sequence[Part],
    by_chance: Sequence[Part],
) -> Apart:
    """Each agent is its two coordinates. The one with the most room stays where it is."""
    squares = {agent: _squares(space, agent, start, steps) for agent in agents}
    *others, main = sorted(agents, key=squares.__getitem__)
    confined = tuple(agent for agent in others if squares[agent] <= _ROWS * _side(space, agent))
    roaming = tuple(agent for agent in others if agent not in confined)
    counted = any(_moves_and_counts(space, part, main, agents) for part in by_chance)
    return Apart(above=roaming if counted and len(roaming) == 1 else (), below=confined)


def _side(space: Space, agent: Names) -> int:
    return max(space.variables[name].high - space.variables[name].low + 1 for name in agent)


def _moves_and_counts(space: Space, part: Part, agent: Names, agents: Sequence[Names]) -> bool:
    """Whether a step changes a wide number, such as a battery's charge, along with the agent."""
    changed = [cell.variable for cell in space.cells if part.changed.intersection(cell.bits)]
    wide = {variable.name for variable in changed if is_wide(variable) and variable.name[0] != "@"}
    return bool(wide & agent and wide.difference(*agents))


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
