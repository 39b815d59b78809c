"""From signals that must or must not recur, joined by and and or, to conjunctive form."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from symsynth.base import limits
from symsynth.bdd import Function
from symsynth.model.monitors import Monitor
from symsynth.temporal.alphabet import Alphabet
from symsynth.temporal.automata import LOST, PENDING, WON, TooLargeError

_PRODUCTS = 4 * limits.CLAUSES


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
    """Builds the demands of one objective. It keeps their monitors, and `words` for signals."""

    def __init__(self, alphabet: Alphabet) -> None:
        self.alphabet, self._manager = alphabet, alphabet.manager
        self.monitors: list[Monitor] = []
        self.words: dict[Function, str] = {}
        true, false = self._manager.true, self._manager.false
        self.true = Demand((), false, true, false)
        self.false = Demand((Clause(false),), true, false, false)

    def often(self, signal: Function, *, steady: bool = False) -> Demand:
        return self._demand(Clause(signal))._replace(steady=steady)

    def rarely(self, signal: Function, words: str) -> Demand:
        """`words` name the signal, to follow "awaits"."""
        self.words.setdefault(signal, words)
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
                raise TooLargeError(f"more than {limits.CLAUSES:,} clauses in its normal form")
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
        within, true = self.alphabet.within, self._manager.true
        often = self._manager.false if self.alphabet.never(clause.often) else clause.often
        if any(within(signal, often) for signal in (true, *clause.rarely)):
            return None
        kept: list[Function] = []
        for signal in clause.rarely:
            if not any(within(other, signal | often) for other in (true, *kept)):
                kept = [*(other for other in kept if not within(signal, other | often)), signal]
        return Clause(often, tuple(signal for signal in self.words if signal in kept))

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
            if len(kept) > limits.CLAUSES:
                raise TooLargeError(f"more than {limits.CLAUSES:,} clauses in its normal form")
        return tuple(kept)

    def _implies(self, one: Clause, other: Clause) -> bool:
        within = self.alphabet.within
        return within(one.often, other.often) and all(
            any(
                within(theirs, mine | other.often) for theirs in (self._manager.true, *other.rarely)
            )
            for mine in one.rarely
        )

    def _united(self, one: Clause, other: Clause) -> Clause:
        (first,), (second,) = one.rarely, other.rarely
        self.words.setdefault(first | second, f"{self.words[first]} or {self.words[second]}")
        return Clause(one.often, (first | second,))

    def read_by(self, sets: Iterable[Function]) -> list[Monitor]:
        bits = set[str]().union(*map(self._manager.support, sets))
        return [each for each in dict.fromkeys(self.monitors) if bits & {*each.cell.bits}]


def _twins(one: Clause, other: Clause) -> bool:
    return one.often == other.often and len(one.rarely) == len(other.rarely) == 1
