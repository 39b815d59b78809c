"""From an acceptance condition in CNF to the parity objectives that solvers take.

Degeneralization makes a Streett pair of each clause: Fin(B₁) | … | Fin(Bₙ) = Fin(B), for a signal
B that recurs just if all Bᵢ do. A pair Inf(A) | Fin(B) has the priorities 0 on A, 1 on B, and 2.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations

from symsynth.bdd import Function
from symsynth.model.monitors import Monitor, State, with_dependencies
from symsynth.model.objectives import Condition, Levels
from symsynth.temporal.acceptance import Acceptance, Cnf

# Inf of the first, or Fin of the second.
_StreettPair = tuple[Function, Function]


def condition_of(acceptance: Acceptance, cnf: Cnf) -> Condition:
    return _Parities(acceptance).condition(cnf)


class _Parities:
    def __init__(self, acceptance: Acceptance) -> None:
        self._acceptance = acceptance
        self._alphabet, self._manager = acceptance.alphabet, acceptance.alphabet.manager

    def condition(self, cnf: Cnf) -> Condition:
        manager, read = self._manager, self._alphabet.arena.read
        # Many counters over a few signals take more bits than it does to compare each two of those.
        groups = {fin for _, fin in cnf.clauses if fin[1:]}
        compared = {pair for fin in groups for pair in combinations(fin, 2)}
        counting = sum((len(fin) - 1).bit_length() for fin in groups) <= len(compared)
        degeneralized = self._by_counter if counting else self._by_appearance_record
        pairs = [(inf, degeneralized(fin)) for inf, fin in cnf.clauses]
        parities = tuple(self._parity(chain, cnf.won) for chain in self._chains(pairs))
        waits = (bad if inf == manager.false else ~inf for inf, bad in pairs)
        waiting = (cnf.pending | manager.any(waits)) & ~cnf.won
        sets = [cnf.lost, cnf.won, waiting, *(where for pair in pairs for where in pair)]
        monitors = with_dependencies(self._acceptance.read_by(sets))
        return Condition(tuple(monitors), cnf.lost & read, parities, cnf.won, waiting)

    def _by_counter(self, signals: Sequence[Function]) -> Function:
        """Degeneralizes: a counter awaits the signals in turn, and comes full circle."""
        if len(signals) < 2:
            return self._manager.all(signals)
        steps = [{n: ~signal, (n + 1) % len(signals): signal} for n, signal in enumerate(signals)]
        return self._awaiting(signals, steps).where([(len(signals) - 1, signals[-1])])

    def _by_appearance_record(self, signals: Sequence[Function]) -> Function:
        """Degeneralizes by a latest appearance record: the longest awaited signal is seen."""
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
        alphabet, read = self._alphabet, self._acceptance.read_by(signals)
        states = [State(f"awaits {self._acceptance.words[signal]}") for signal in signals]
        monitor = Monitor(alphabet.arena.space, alphabet.vertices, states, steps, read)
        self._acceptance.monitors.append(monitor)
        return monitor

    def _chains(self, pairs: Sequence[_StreettPair]) -> list[list[_StreettPair]]:
        """Streett pairs make one parity objective if their Inf sets ascend: A₁ ⊆ A₂ ⊆ …"""
        chains: list[list[_StreettPair]] = []
        within = self._alphabet.within
        for pair in pairs:
            for chain in chains:
                place = sum(within(inf, pair[0]) for inf, _ in chain)
                if place == len(chain) or within(pair[0], chain[place][0]):
                    chain.insert(place, pair)
                    break
            else:
                chains.append([pair])
        return chains

    def _parity(self, chain: Sequence[_StreettPair], won: Function) -> Levels:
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
