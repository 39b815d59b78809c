"""A game with objectives and faults, in the form that solvers take."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import NamedTuple

from symsynth.base.caller import worded
from symsynth.bdd import Function
from symsynth.errors import InputError
from symsynth.model.arena import EVEN, Arena
from symsynth.model.faults import Faults
from symsynth.model.game import GameModel
from symsynth.model.monitors import Monitor, with_dependencies
from symsynth.model.objectives import Condition, Levels, Objective, Priorities
from symsynth.model.operators import Subgame
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.template import Template

MEMORY_NAME = "the template"


class Aim(NamedTuple):
    """An objective's condition, on the arena of a problem."""

    objective: Objective
    unsafe: VertexSet
    priorities: list[Priorities]
    settled: VertexSet
    waiting: VertexSet


class Problem:
    """`arena` is the game times the monitors, with all its edges, disabled or not.

    `memory` holds monitors that no objective needs, but a template does. With them, `merged`
    is one parity objective that stands for all the `priorities`. A lone objective ends the play
    once it is met for good, unless the play `goes_on`, as it does under a cost that never stops.
    """

    def __init__(
        self,
        game: GameModel,
        objectives: Sequence[Objective],
        faults: Faults | None = None,
        memory: Sequence[Monitor] = (),
        merged: Levels | None = None,
        *,
        goes_on: bool = False,
    ) -> None:
        self.game = game
        self.objectives = tuple(objectives)
        self.faults = faults or Faults(game.arena.no_edges)
        self.goes_on = goes_on
        self._alone = len(objectives) == 1 and not goes_on
        conditions = [objective.condition(alone=self._alone) for objective in objectives]
        needed = [(o.name, c.monitors) for o, c in zip(objectives, conditions, strict=True)]
        self.arena = game.arena.times(_named([*needed, (MEMORY_NAME, memory)]))
        self.memory = tuple(monitor for monitor in self.arena.monitors if monitor in memory)
        self._aim_at(list(map(self._aim, objectives, conditions)))
        # The sinks that win. Only a lone objective has any: in a conjunction the play goes on.
        self.achieved = self.aims[0].settled if self._alone else self.arena.nothing
        self.merged = merged and self._ranking(merged)

    def _lifted(self, where: Function) -> VertexSet:
        return self.arena.vertices & self.arena.set(where)

    def _ranking(self, levels: Levels) -> Priorities:
        return tuple((level, own) for level, where in levels if (own := self._lifted(where)))

    def _aim(self, objective: Objective, condition: Condition) -> Aim:
        unsafe, settled, waiting = map(
            self._lifted, (condition.unsafe, condition.settled, condition.waiting)
        )
        return Aim(
            objective, unsafe, list(map(self._ranking, condition.parities)), settled, waiting
        )

    def _aim_at(self, aims: list[Aim]) -> None:
        self.aims = aims
        self.unsafe = self.arena.set(self.arena.manager.any(aim.unsafe.bdd for aim in aims))
        self.priorities = [priorities for aim in aims for priorities in aim.priorities]

    def aim(self, objective: Objective) -> Aim:
        known = (aim for aim in self.aims if aim.objective.same_as(objective))
        return next(known, None) or self._aim(objective, objective.condition(alone=self._alone))

    def broken_at(self, point: int) -> Objective | None:
        """An objective that is lost for good at this vertex."""
        return next((aim.objective for aim in self.aims if aim.unsafe.holds(point)), None)

    @property
    def ranked(self) -> list[tuple[Objective, Priorities]]:
        """Each of the `priorities`, with the objective that it comes from."""
        return [(aim.objective, priorities) for aim in self.aims for priorities in aim.priorities]

    def focused_on(self, *objectives: Objective) -> Problem:
        """Some of the objectives alone, on the same arena."""
        focused = copy(self)
        focused._aim_at(list(map(self.aim, objectives)))
        return focused

    def without_memory(self) -> Problem:
        if not self.memory and self.merged is None:
            return self
        return Problem(self.game, self.objectives, self.faults, goes_on=self.goes_on)

    def forgetting(self, region: VertexSet) -> Function:
        """A region, which is the same whatever the memory holds, without the memory's bits."""
        bits = [bit for monitor in self.memory for bit in monitor.cell.bits]
        return self.arena.manager.exists(bits, region.bdd)

    def with_faults(self, faults: Faults) -> Problem:
        faulty = copy(self)
        faulty.faults = faults
        for derived in ("disabled", "working", "stuck"):
            vars(faulty).pop(derived, None)
        return faulty

    @cached_property
    def watched(self) -> Arena:
        """The arena with all that a controller keeps track of: the target of a lone `F` too."""
        if not self._alone or self.arena.monitors:
            return self.arena
        (objective,) = self.objectives
        return self.game.arena.times(
            _named([(objective.name, objective.condition(alone=False).monitors)])
        )

    @cached_property
    def finished(self) -> VertexSet:
        """Where on `watched` a lone objective has been met, after which anything goes."""
        if self.watched is self.arena:
            return self.achieved
        return self.watched.set(self.objectives[0].condition(alone=False).settled)

    @cached_property
    def disabled(self) -> EdgeSet:
        return self.faults.edges.lifted(self.arena)

    @cached_property
    def working(self) -> Arena:
        """The arena less the disabled edges."""
        return self.arena.without(self.disabled)

    @cached_property
    def stuck(self) -> VertexSet:
        """Even's vertices that the faults leave with no edge."""
        if not self.disabled:
            return self.arena.nothing
        hit = self.disabled.sources
        return hit - (self.arena.edges_of(EVEN).leaving(hit) - self.disabled).sources

    @property
    def doomed(self) -> VertexSet:
        """The sinks that lose."""
        return self.unsafe | (self.stuck - self.achieved)

    @property
    def subgame(self) -> Subgame:
        return Subgame(self.working, self.arena.vertices, self.doomed | self.achieved)

    def require_objectives(self) -> None:
        if not self.objectives:
            example = self.arena.notation.syntax.example_objective
            how = worded(f"solve(game, {example!r})", f"--objective '{example}'")
            raise InputError(f"{self.game.name} has no objective; give one, as in {how}")

    def carried_over(self, template: Template, other: Problem) -> Template:
        """A template of this problem, on the arena of another for the same game."""
        for monitor in self.arena.monitors:
            if monitor not in other.arena.monitors:
                raise InputError(
                    f"the template depends on the objective '{monitor.name}', "
                    "which is not among those given; name it as an objective again"
                )
        added = [bit for bit in other.arena.monitor_bits if bit not in self.arena.space.twin]
        lifted = template.lifted(other.arena)
        unset = other.arena.set(other.arena.manager.cube(dict.fromkeys(added, False)))
        return lifted._replace(covered=lifted.covered & unset)

    def at_start(self, vertices: VertexSet) -> VertexSet:
        """The user's vertices on the arena: with all monitors at their start."""
        start = self.arena.manager.cube(dict.fromkeys(self.arena.monitor_bits, False))
        return self.arena.set(start) & vertices

    def visible(self, vertices: VertexSet) -> VertexSet:
        """The user's vertices in a set: the states, with all monitors at their start."""
        base = self.game.arena
        start = base.manager.fixing(dict.fromkeys(self.arena.monitor_bits, False))
        return base.states & base.set(start(vertices.bdd))


def _named(needs: Sequence[tuple[str, Sequence[Monitor]]]) -> list[Monitor]:
    """A monitor is called after the first objective that needs it."""
    named: dict[Monitor, Monitor] = {}
    for name, monitors in needs:
        own = [monitor for monitor in with_dependencies(monitors) if monitor not in named]
        for number, monitor in enumerate(own, 1):
            named[monitor] = monitor.called(name, name if number == 1 else f"{name} #{number}")
    return list(named.values())
