"""Emerson-Lei acceptance conditions, kept in conjunctive normal form (CNF).

A *signal* is an acceptance set: a set of vertices of the game with its monitors. Inf(S) holds on
a play that visits S infinitely often, and Fin(S) is its negation. Since

    Inf(A) | Inf(B) = Inf(A ∪ B)

each clause needs only one Inf.
"""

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
    """Inf(inf) | Fin(fin[0]) | Fin(fin[1]) | …, which is a generalized Streett pair."""

    inf: Function
    fin: tuple[Function, ...] = ()


class Cnf(NamedTuple):
    """All `clauses` hold. It is plainly `lost` or `won` in those sets, whatever follows.

    A `weak` one is a single Inf(S), where each play in the end stays in S or stays out of it. For
    two such, Inf(A) & Inf(B) = Inf(A ∩ B). `pending` is where a deadline is running.
    """

    clauses: tuple[Clause, ...]
    lost: Function
    won: Function
    pending: Function
    weak: bool = False

    def marked(self, seen: Mapping[int, Function]) -> Cnf:
        """With what a monitor shows of it."""
        pending = seen.get(PENDING, self.pending)
        return self._replace(lost=self.lost | seen[LOST], won=seen[WON], pending=pending)


class Acceptance:
    """Builds the conditions of one objective. It keeps their monitors, and `words` for signals."""

    def __init__(self, alphabet: Alphabet) -> None:
        self.alphabet, self._manager = alphabet, alphabet.manager
        self.monitors: list[Monitor] = []
        self.words: dict[Function, str] = {}
        true, false = self._manager.true, self._manager.false
        self.true = Cnf((), false, true, false)
        self.false = Cnf((Clause(false),), true, false, false)

    def inf(self, signal: Function, *, weak: bool = False) -> Cnf:
        return self._cnf(Clause(signal))._replace(weak=weak)

    def fin(self, signal: Function, words: str) -> Cnf:
        """`words` name the signal, to follow "awaits"."""
        self.words.setdefault(signal, words)
        return self._cnf(Clause(self._manager.false, (signal,)))

    def _cnf(self, clause: Clause) -> Cnf:
        false, simple = self._manager.false, self._simplified(clause)
        if simple is None or simple == self.false.clauses[0]:
            return self.false if simple else self.true
        return Cnf((simple,), false, false, false)

    def all(self, cnfs: Iterable[Cnf]) -> Cnf:
        manager, cnfs = self._manager, list(cnfs)
        if any(cnf.clauses == self.false.clauses for cnf in cnfs):
            return self.false
        weak = [clause.inf for each in cnfs if each.weak for clause in each.clauses]
        others = sorted((each.clauses for each in cnfs if not each.weak), key=len)
        most = others.pop() if others else ()
        added = [Clause(manager.all(weak))] * bool(weak) + [c for each in others for c in each]
        return Cnf(
            self._strongest(added, most),
            manager.any(cnf.lost for cnf in cnfs),
            manager.all(cnf.won for cnf in cnfs),
            manager.any(cnf.pending for cnf in cnfs),
            all(cnf.weak for cnf in cnfs),
        )

    def any(self, cnfs: Iterable[Cnf]) -> Cnf:
        manager, clauses = self._manager, self.false.clauses
        cnfs = [cnf for cnf in cnfs if cnf.clauses != clauses]
        for cnf in cnfs:
            if len(clauses) * len(cnf.clauses) > _PRODUCTS:
                raise TooLargeError(f"more than {limits.CLAUSES:,} clauses in its normal form")
            joined = (
                self._simplified(Clause(one.inf | other.inf, one.fin + other.fin))
                for one, other in product(clauses, cnf.clauses)
            )
            several = min(len(clauses), len(cnf.clauses)) > 1
            clauses = tuple(dict.fromkeys(filter(None, joined)))
            clauses = self._strongest(clauses) if several else clauses
        if not clauses:
            return self.true
        return Cnf(
            clauses,
            manager.all(cnf.lost for cnf in cnfs),
            manager.any(cnf.won for cnf in cnfs),
            manager.any(cnf.pending for cnf in cnfs),
            all(cnf.weak for cnf in cnfs),
        )

    def _simplified(self, clause: Clause) -> Clause | None:
        """None if it always holds."""
        within, true = self.alphabet.within, self._manager.true
        inf = self._manager.false if self.alphabet.never(clause.inf) else clause.inf
        if any(within(signal, inf) for signal in (true, *clause.fin)):
            return None
        kept: list[Function] = []
        for signal in clause.fin:
            if not any(within(other, signal | inf) for other in (true, *kept)):
                kept = [*(other for other in kept if not within(signal, other | inf)), signal]
        return Clause(inf, tuple(signal for signal in self.words if signal in kept))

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
        return within(one.inf, other.inf) and all(
            any(within(theirs, mine | other.inf) for theirs in (self._manager.true, *other.fin))
            for mine in one.fin
        )

    def _united(self, one: Clause, other: Clause) -> Clause:
        """(Inf(A) | Fin(B)) & (Inf(A) | Fin(C)) = Inf(A) | Fin(B ∪ C)"""
        (first,), (second,) = one.fin, other.fin
        self.words.setdefault(first | second, f"{self.words[first]} or {self.words[second]}")
        return Clause(one.inf, (first | second,))

    def read_by(self, sets: Iterable[Function]) -> list[Monitor]:
        bits = set[str]().union(*map(self._manager.support, sets))
        return [each for each in dict.fromkeys(self.monitors) if bits & {*each.cell.bits}]


def _twins(one: Clause, other: Clause) -> bool:
    return one.inf == other.inf and len(one.fin) == len(other.fin) == 1
