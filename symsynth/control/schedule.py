"""Decides which live group to serve, so that work gets done and no group starves."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from symsynth.control.memory import Remembering
from symsynth.control.options import Demand, Options
from symsynth.model.template import Chain

_STINTS_PER_PATIENCE = 2


def default_patience(chains: Sequence[Chain]) -> int:
    """Detours for overdue groups then take at most a quarter of the steps."""
    return 4 * max(2, len(chains))


def longest_stint(chain: Chain, patience: int) -> int:
    return _STINTS_PER_PATIENCE * patience * len(chain)


class Schedule(Remembering):
    """Follows the chain at the head of a queue to its end, then sends it to the back.

    A group that has been passed over `patience` times is served at once. A chain that is served
    for very long without ending, because Odd keeps it so, goes to the back as well. The memory is
    bounded by the number of groups.
    """

    remembered = ("queue", "stints", "waits")

    def __init__(self, chains: Sequence[Chain], patience: int) -> None:
        self.chains = chains
        self.patience = patience
        self.queue = list(range(len(chains)))
        self.stints = [0] * len(chains)
        self.waits: dict[tuple[int, int], int] = {}

    def memory(self) -> Hashable:
        return tuple(self.queue), tuple(self.stints), frozenset(self.waits.items())

    def overdue(self, demands: Sequence[Demand]) -> Demand | None:
        longest = max(demands, key=self._wait, default=None)
        return longest if longest and self._wait(longest) >= self.patience else None

    def foremost(self, demands: Sequence[Demand]) -> Demand | None:
        return min(demands, key=lambda demand: self.queue.index(demand.chain), default=None)

    def _wait(self, demand: Demand) -> int:
        return self.waits.get(demand[:2], 0)

    def record(self, options: Options, served: Demand | None, successor: int) -> list[int]:
        """Returns the chains that have come to their end."""
        for demand in options.demands:
            if demand.successors.holds(successor):
                self.waits.pop(demand[:2], None)
            elif demand.successors:
                self.waits[demand[:2]] = self._wait(demand) + 1
        if served and len(options.demands) > 1:
            self.stints[served.chain] += 1
        ended = [
            number
            for number in self.queue
            if self.chains[number][0].targets.holds(successor)
            or self.chains[number][0].targets.holds(options.point)
            or self.stints[number] >= longest_stint(self.chains[number], self.patience)
        ]
        self.queue = [number for number in self.queue if number not in ended] + ended
        for number in ended:
            self.stints[number] = 0
        return ended
