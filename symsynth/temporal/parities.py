"""From clauses to the parity objectives that solvers take."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations

from symsynth.bdd import Function
from symsynth.model.monitors import Monitor, State, with_dependencies
from symsynth.model.objectives import Condition, Levels
from symsynth.temporal.acceptance import Acceptance, Demand

# The first is seen infinitely often, or the second is not.
_Pair = tuple[Function, Function]


def condition_of(acceptance: Acceptance, demand: Demand) -> Condition:
    return _Parities(acceptance).condition(demand)


class _Parities:
    def __init__(self, acceptance: Acceptance) -> None:
        self._acceptance = acceptance
        self._alphabet, self._manager = acceptance.alphabet, acceptance.alphabet.manager

    def condition(self, demand: Demand) -> Condition:
        manager, read = self._manager, self._alphabet.arena.read
        # Many counters over a few signals take more bits than it does to compare each two of those.
        groups = {rarely for _, rarely in demand.clauses if rarely[1:]}
        compared = {pair for rarely in groups for pair in combinations(rarely, 2)}
        counting = sum((len(rarely) - 1).bit_length() for rarely in groups) <= len(compared)
        all_seen = self._full_circle if counting else self._oldest_seen
        pairs = [(often, all_seen(rarely)) for often, rarely in demand.clauses]
        parities = tuple(self._parity(chain, demand.won) for chain in self._chains(pairs))
        waits = (bad if often == manager.false else ~often for often, bad in pairs)
        waiting = (demand.pending | manager.any(waits)) & ~demand.won
        sets = [demand.lost, demand.won, waiting, *(where for pair in pairs for where in pair)]
        monitors = with_dependencies(self._acceptance.read_by(sets))
        return Condition(tuple(monitors), demand.lost & read, parities, demand.won, waiting)

    def _full_circle(self, signals: Sequence[Function]) -> Function:
        """A signal that recurs just if all these do: a counter over them comes full circle."""
        if len(signals) < 2:
            return self._manager.all(signals)
        steps = [{n: ~signal, (n + 1) % len(signals): signal} for n, signal in enumerate(signals)]
        return self._awaiting(signals, steps).where([(len(signals) - 1, signals[-1])])

    def _oldest_seen(self, signals: Sequence[Function]) -> Function:
        """Another such signal: the one of them is seen that has been awaited longest."""
        oldest = dict(zip(signals, signals, strict=True))
        for one, other in combinations(signals, 2):
            steps = [{0: ~one | other, 1: one & ~other}, {0: other, 1: ~other}]
            older = self._awaiting((one, other), steps)
            oldest[one] &= older.among([0])
            oldest[other] &= older.among([1])
        return self._manager.any(oldest.values()) if signals else self._manager.true

    def _awaiting(
        self, signals: Sequence[Function], steps: Sequence[Mapping[int, Function]]
    ) -> Monitor:
        """A monitor with a state for each signal."""
        alphabet, states = (
            self._alphabet,
            [State(f"awaits {self._acceptance.words[s]}") for s in signals],
        )
        monitor = Monitor(
            alphabet.arena.space,
            alphabet.vertices,
            states,
            steps,
            self._acceptance.read_by(signals),
        )
        self._acceptance.monitors.append(monitor)
        return monitor

    def _chains(self, pairs: Sequence[_Pair]) -> list[list[_Pair]]:
        """Clauses make one parity objective if each has the `often` of those before it."""
        chains: list[list[_Pair]] = []
        within = self._alphabet.within
        for pair in pairs:
            for chain in chains:
                place = sum(within(often, pair[0]) for often, _ in chain)
                if place == len(chain) or within(pair[0], chain[place][0]):
                    chain.insert(place, pair)
                    break
            else:
                chains.append([pair])
        return chains

    def _parity(self, chain: Sequence[_Pair], won: Function) -> Levels:
        """What is not read gets the last priority, which matters least."""
        manager, read = self._manager, self._alphabet.arena.read
        signals = [where if where == manager.true else where & read for p in chain for where in p]
        signals[0] |= won
        levels, rest = [], manager.true
        for priority, signal in enumerate([*signals, manager.true]):
            if rest & signal != manager.false:
                levels.append((priority, rest & signal))
            rest &= ~signal
        if levels[1:] and self._alphabet.never(levels[-1][1] & read):
            levels[-2:] = [(levels[-2][0], levels[-2][1] | levels[-1][1])]
        return tuple(levels)
