"""What a template says at one vertex."""

from __future__ import annotations

from typing import NamedTuple

from symsynth.model.result import Result
from symsynth.model.sets import VertexSet
from symsynth.model.template import depth_in

FREE, LIVE, COLIVE, PROHIBITED, DISABLED = "free", "live", "co-live", "prohibited", "disabled"


class Demand(NamedTuple):
    """A live group with a source here: its chain, its place there, and the successors in it."""

    chain: int
    place: int
    successors: VertexSet


class Options(NamedTuple):
    """The successors of one of Even's vertices. `free` holds those of the demands too."""

    point: int
    every: VertexSet
    disabled: VertexSet
    free: VertexSet
    colive: VertexSet
    demands: list[Demand]

    def status(self, successor: int) -> str:
        if self.free.holds(successor):
            return LIVE if any(d.successors.holds(successor) for d in self.demands) else FREE
        if self.colive.holds(successor):
            return COLIVE
        return DISABLED if self.disabled.holds(successor) else PROHIBITED

    @property
    def live(self) -> VertexSet:
        live = self.free.arena.nothing
        for demand in self.demands:
            live |= demand.successors
        return live

    def without(self, successors: VertexSet) -> Options:
        """As if their edges were disabled. Demands stay, with no successor if need be."""
        demands = [d._replace(successors=d.successors - successors) for d in self.demands]
        return self._replace(
            disabled=self.disabled | successors,
            free=self.free - successors,
            colive=self.colive - successors,
            demands=demands,
        )


def options_at(result: Result, point: int) -> Options:
    template, arena = result.template, result.problem.arena
    here, every = arena.at(point), arena.successors(point)
    disabled, colive = result.problem.disabled.post(here), template.colive.post(here)
    allowed = every - template.prohibited.post(here) - disabled
    free, demands = allowed - colive, []
    for number, chain in enumerate(template.chains):
        place = depth_in(chain, point) - 1
        # Only a chain of one arbitrary group has sources among its targets.
        group = chain[max(place, 0)]
        if group.sources.holds(point):
            successors = free & group.targets
            if group.among is not None:
                successors &= group.among.post(here)
            demands.append(Demand(number, max(place, 0), successors))
    return Options(point, every, disabled, free, allowed & colive, demands)
