"""From signals that must or must not recur, joined by and and or, to parity objectives."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, product
from typing import NamedTuple

from symsynth.bdd import Function
from symsynth.model.monitors import Monitor, State, with_dependencies
from symsynth.model.objectives import Condition, Levels
from symsynth.temporal.alphabet import Alphabet
from symsynth.temporal.automata import LOST, PENDING, SIGNAL, WON, TooLargeError
from symsynth.temporal.fusing import fused

CLAUSES = 1_000


class Clause(NamedTuple):
    """`often` is seen infinitely often, or one of `rarely` is not."""

    often: Function
    rarely: tuple[Function, ...] = ()


class Demand(NamedTuple):
    """All `clauses` hold. It is plainly `lost` or `won` in those sets, whatever follows.

    A `steady` demand has one clause, whose `often` each play in the end keeps to or keeps from.
    `pending` is where a deadline is running.
    """

    clauses: tuple[Clause, ...]
    lost: Function
    won: Function
    pending: Function
    steady: bool = False

    def marked(self, seen: Mapping[int, Function]) -> Demand:
        """With what a monitor shows of it."""
        pending = seen.get(PENDING, self.pending)
        return self._replace(lost=self.lost | seen[LOST], won=seen[WON], pending=pending)


class Acceptance:
    """Builds the demands of one objective, and keeps the monitors that they read."""

    def __init__(self, alphabet: Alphabet) -> None:
        self._alphabet, self._manager = alphabet, alphabet.manager
        self.monitors: list[Monitor] = []
        self._words: dict[Function, str] = {}
        true, false = self._manager.true, self._manager.false
        self.true = Demand((), false, true, false)
        self.false = Demand((Clause(false),), true, false, false)

    def often(self, signal: Function, *, steady: bool = False) -> Demand:
        return self._demand(Clause(signal))._replace(steady=steady)

    def rarely(self, signal: Function, words: str) -> Demand:
        """`words` name the signal, to follow "awaits"."""
        self._words.setdefault(signal, words)
        return self._demand(Clause(self._manager.false, (signal,)))

    def _demand(self, clause: Clause) -> Demand:
        false, simple = self._manager.false, self._simplified(clause)
        if simple is None or simple == self.false.clauses[0]:
            return self.false if simple else self.true
        return Demand((simple,), false, false, false)

    def all(self, demands: Iterable[Demand]) -> Demand:
        manager, demands = self._manager, list(demands)
        if any(demand.clauses == self.false.clauses for demand in demands):
            return self.false
        steady = [clause.often for each in demands if each.steady for clause in each.clauses]
        others = sorted((each.clauses for each in demands if not each.steady), key=len)
        most = others.pop() if others else ()
        added = [Clause(manager.all(steady))] * bool(steady) + [c for each in others for c in each]
        return Demand(
            self._strongest(added, most),
            manager.any(demand.lost for demand in demands),
            manager.all(demand.won for demand in demands),
            manager.any(demand.pending for demand in demands),
            all(demand.steady for demand in demands),
        )

    def any(self, demands: Iterable[Demand]) -> Demand:
        manager, clauses = self._manager, self.false.clauses
        demands = [demand for demand in demands if demand.clauses != clauses]
        for demand in demands:
            if len(clauses) * len(demand.clauses) > _PRODUCTS:
                raise TooLargeError(f"more than {CLAUSES:,} clauses in its normal form")
            joined = (
                self._simplified(Clause(one.often | other.often, one.rarely + other.rarely))
                for one, other in product(clauses, demand.clauses)
            )
            several = min(len(clauses), len(demand.clauses)) > 1
            clauses = tuple(dict.fromkeys(filter(None, joined)))
            clauses = self._strongest(clauses) if several else clauses
        if not clauses:
            return self.true
        return Demand(
            clauses,
            manager.all(demand.lost for demand in demands),
            manager.any(demand.won for demand in demands),
            manager.any(demand.pending for demand in demands),
            all(demand.steady for demand in demands),
        )

    def _simplified(self, clause: Clause) -> Clause | None:
        """None if it always holds."""
        within, true = self._alphabet.within, self._manager.true
        often = self._manager.false if self._alphabet.never(clause.often) else clause.often
        if any(within(signal, often) for signal in (true, *clause.rarely)):
            return None
        kept: list[Function] = []
        for signal in clause.rarely:
            if not any(within(other, signal | often) for other in (true, *kept)):
                kept = [*(other for other in kept if not within(signal, other | often)), signal]
        return Clause(often, tuple(signal for signal in self._words if signal in kept))

    def _strongest(
        self, clauses: Sequence[Clause], known: Sequence[Clause] = ()
    ) -> tuple[Clause, ...]:
        """Without those that another implies. That has been seen to among the `known` ones."""
        kept = list(known)
        for clause in clauses:
            if not any(self._implies(other, clause) for other in kept):
                kept = [other for other in kept if not self._implies(clause, other)]
                twin = next((other for other in kept if _twins(other, clause)), None)
                kept = [other for other in kept if other is not twin]
                kept.append(self._united(twin, clause) if twin else clause)
            if len(kept) > CLAUSES:
                raise TooLargeError(f"more than {CLAUSES:,} clauses in its normal form")
        return tuple(kept)

    def _implies(self, one: Clause, other: Clause) -> bool:
        within = self._alphabet.within
        return within(one.often, other.often) and all(
            any(
                within(theirs, mine | other.often) for theirs in (self._manager.true, *other.rarely)
            )
            for mine in one.rarely
        )

    def _united(self, one: Clause, other: Clause) -> Clause:
        (first,), (second,) = one.rarely, other.rarely
        self._words.setdefault(first | second, f"{self._words[first]} or {self._words[second]}")
        return Clause(one.often, (first | second,))

    def fused(self, demand: Demand) -> Demand:
        """The same demand on one monitor, unless that would be large."""
        signals = dict.fromkeys(
            each for often, rarely in demand.clauses for each in (often, *rarely)
        )
        marks = {signal: SIGNAL << number for number, signal in enumerate(signals)}
        sets = {LOST: demand.lost, WON: demand.won, PENDING: demand.pending}
        sets |= {mark: signal for signal, mark in marks.items()}
        if len(monitors := self._read_by(sets.values())) < 2:
            return demand
        try:
            monitor, seen = fused(self._alphabet, monitors, sets)
        except TooLargeError:
            return demand
        self.monitors += [monitor] if monitor else []
        clauses = (
            [self.often(seen[marks[often]])]
            + [self.rarely(seen[marks[each]], self._words[each]) for each in rarely]
            for often, rarely in demand.clauses
        )
        return self.all(map(self.any, clauses)).marked(seen)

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
        monitors = with_dependencies(self._read_by(sets))
        return Condition(tuple(monitors), demand.lost & read, parities, demand.won, waiting)

    def _read_by(self, sets: Iterable[Function]) -> list[Monitor]:
        bits = set[str]().union(*map(self._manager.support, sets))
        return [each for each in dict.fromkeys(self.monitors) if bits & {*each.cell.bits}]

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
        alphabet, states = self._alphabet, [State(f"awaits {self._words[s]}") for s in signals]
        monitor = Monitor(
            alphabet.arena.space, alphabet.vertices, states, steps, self._read_by(signals)
        )
        self.monitors.append(monitor)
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


# The first is seen infinitely often, or the second is not.
_Pair = tuple[Function, Function]
_PRODUCTS = 4 * CLAUSES


def _twins(one: Clause, other: Clause) -> bool:
    return one.often == other.often and len(one.rarely) == len(other.rarely) == 1
