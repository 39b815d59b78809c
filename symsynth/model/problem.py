"""A game with objectives and faults, in the form that solvers take."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import NamedTuple

from symsynth.bdd import Function
from symsynth.errors import InputError
from symsynth.model.arena import EVEN, Arena
from symsynth.model.game import GameModel
from symsynth.model.objectives import Kind, Objective, Priorities
from symsynth.model.operators import Subgame
from symsynth.model.relations import Part
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.space import Space
from symsynth.model.template import Template
from symsynth.model.variables import MONITOR_PREFIX, Cell, Variable

# How a template came about.
UNITED, SOLVED, REPAIRED, SURVIVED = "united", "solved", "repaired", "survived"
PUBLISHED, GIVEN = "published", "given"


class Faults(NamedTuple):
    """Edges that Even has lost, and the names of the moves that were disabled as a whole."""

    edges: EdgeSet
    moves: frozenset[str] = frozenset()


class Monitor(NamedTuple):
    """A bit that is set in the step after the target of an `F` objective is visited."""

    objective: Objective
    cell: Cell


class Problem:
    """`arena` is the game times the monitor bits, with all its edges, disabled or not."""

    def __init__(
        self, game: GameModel, objectives: Sequence[Objective], faults: Faults | None = None
    ) -> None:
        self.game = game
        self.objectives = tuple(objectives)
        self.faults = faults or Faults(game.arena.no_edges)
        reach = [each for each in objectives if each.kind == Kind.REACHABILITY]
        self.lone_reach = bool(reach) and len(objectives) == 1
        self.monitors = tuple(
            Monitor(each, monitor_cell(game.arena.space, each.name, each.target.bdd))
            for each in reach
            if not self.lone_reach
        )
        self.arena = arena = _product(game.arena, self.monitors)
        self.achieved = reach[0].target.lifted(arena) if self.lone_reach else arena.nothing
        self._aim_at(objectives)

    def _aim_at(self, objectives: Sequence[Objective]) -> None:
        self.unsafe = self.arena.nothing
        for objective in objectives:
            if objective.kind == Kind.SAFETY:
                self.unsafe |= self.arena.vertices - objective.target
        self.priorities = [self._lifted(each) for each in objectives if each.kind != Kind.SAFETY]

    def focused_on(self, *objectives: Objective) -> Problem:
        """Some of the objectives alone, on the same arena."""
        focused = copy(self)
        focused._aim_at(objectives)
        return focused

    def with_faults(self, faults: Faults) -> Problem:
        faulty = copy(self)
        faulty.faults = faults
        for derived in ("disabled", "working", "stuck"):
            vars(faulty).pop(derived, None)
        return faulty

    def _lifted(self, objective: Objective) -> Priorities:
        if objective.kind == Kind.REACHABILITY and not self.lone_reach:
            objective = Objective.on_set(objective.name, Kind.BUCHI, self.reached(objective))
        return tuple((level, where.lifted(self.arena)) for level, where in objective.priorities)

    def reached(self, objective: Objective) -> VertexSet:
        """Where the monitor bit of an `F` objective is set."""
        bit = next(m.cell.bits[0] for m in self.monitors if m.objective.same_as(objective))
        return self.arena.vertices & self.arena.set(self.arena.manager.var(bit))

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
            raise InputError(
                f"{self.game.name} has no objective; give one, as in --objective '{example}'"
            )

    def carried_over(self, template: Template, other: Problem) -> Template:
        """A template of this problem, on the arena of another for the same game."""
        for monitor in self.monitors:
            if monitor.cell.bits[0] not in other.arena.space.twin:
                name = monitor.objective.name
                raise InputError(
                    f"the template depends on the objective '{name}', "
                    "which is not among those given"
                )
        added = [
            m.cell.bits[0] for m in other.monitors if m.cell.bits[0] not in self.arena.space.twin
        ]
        lifted = template.lifted(other.arena)
        unset = other.arena.set(other.arena.manager.cube(dict.fromkeys(added, False)))
        return lifted._replace(covered=lifted.covered & unset)

    def at_start(self, vertices: VertexSet) -> VertexSet:
        """The user's vertices on the arena: with all monitor bits false."""
        unset = self.arena.manager.cube({monitor.cell.bits[0]: False for monitor in self.monitors})
        return self.arena.set(unset) & vertices

    def visible(self, vertices: VertexSet) -> VertexSet:
        """The user's vertices in a set: the states, with all monitor bits false."""
        base = self.game.arena
        unset = base.manager.fixing({monitor.cell.bits[0]: False for monitor in self.monitors})
        return base.states & base.set(unset(vertices.bdd))


class Result(NamedTuple):
    """The exact regions of a problem, on its arena, and a template.

    `sure` is the part of what the template covers from which it wins almost surely. `step` says
    how it was come by, and `reused` that nothing was solved a second time for it.
    """

    problem: Problem
    almost_sure: VertexSet
    positive: VertexSet | None
    template: Template
    sure: VertexSet
    step: str
    reused: bool = False

    @property
    def constructed(self) -> bool:
        """Whether the template is from our own constructions, and so can be built upon."""
        return self.step not in (PUBLISHED, GIVEN)

    @property
    def region(self) -> VertexSet:
        return self.almost_sure if self.positive is None else self.positive


def monitor_cell(space: Space, name: str, target: Function) -> Cell:
    """One target always gets the same bit, so that the results for a game can be combined."""
    return space.extra_cell(Variable(MONITOR_PREFIX + name, boolean=True), target)


def _product(arena: Arena, monitors: Sequence[Monitor]) -> Arena:
    if not monitors:
        return arena
    manager = arena.manager
    space = arena.space.extended([monitor.cell for monitor in monitors])
    bits = [monitor.cell.bits[0] for monitor in monitors]
    steps = manager.all(
        manager.iff(
            manager.var(space.twin[bit]),
            manager.var(bit) | manager.simplify(monitor.objective.target.bdd, arena.vertex_bdd),
        )
        for monitor, bit in zip(monitors, bits, strict=True)
    )
    parts = {
        owner: [Part(space, part.relation & steps, [*part.changed, *bits]) for part in own]
        for owner, own in arena.parts.items()
    }
    return Arena(space, arena.owned, parts, arena.notation, steps)
