"""From a formula to monitors, after Esparza, Křetínský and Sickert (JACM 2020).

No automaton for the whole formula is built: each part gets a small monitor of its own.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, combinations

from symsynth.base import limits
from symsynth.bdd import Function
from symsynth.errors import LimitError
from symsynth.model.arena import Arena
from symsynth.model.formulas import Formula, Window
from symsynth.model.objectives import Condition, Kind
from symsynth.temporal.acceptance import Acceptance, Demand
from symsynth.temporal.alphabet import Alphabet
from symsynth.temporal.automata import (
    LOST,
    PENDING,
    SIGNAL,
    WON,
    TooLargeError,
    explore,
    watch,
)
from symsynth.temporal.clock import require_ticks
from symsynth.temporal.following import Attempt, Follower
from symsynth.temporal.fusing import fused
from symsynth.temporal.owing import IMPOSSIBLE, NOTHING, Owing
from symsynth.temporal.parities import condition_of
from symsynth.temporal.rewriting import Splitter, cosafe, safe
from symsynth.temporal.terms import AND, ATOM, OR, UNTIL, WEAK, Term, Terms
from symsynth.temporal.words import Words

# The work that one monitor may take, in cases for each state that it may have.
_EFFORT_PER_STATE = 24
# Up to this size, one monitor for a connective reads better than one for each operand.
_FEW_STATES = 32


def _parts(formula: Formula) -> list[Formula]:
    found, seen = [formula], {id(formula)}
    for part in found:
        found += [arg for arg in part.args if id(arg) not in seen]
        seen.update(map(id, part.args))
    return found


class Translation:
    def __init__(self, arena: Arena, formula: Formula) -> None:
        parts = _parts(formula)
        atoms = [part.holds for part in parts if part.holds is not None]
        if any(part.window != Window() for part in parts):
            require_ticks(arena)
            atoms.append(arena.clock.tick)
        self._alphabet = Alphabet(arena, atoms)
        self._terms = Terms(self._alphabet)
        self._split, self._words = Splitter(self._terms), Words(self._terms)
        self._acceptance = Acceptance(self._alphabet)
        self._whole = self._terms.of(formula)
        self._demands: dict[tuple[Term, bool], Demand] = {}

    def plain(self) -> tuple[Kind, Function] | None:
        operators, term = "", self._whole
        while term.body:
            operators, term = operators + ("F" if term.op is UNTIL else "G"), term.body
        return (Kind(operators), term.holds) if operators and term.op is ATOM else None

    def condition(self) -> Condition:
        return condition_of(self._acceptance, self._demand(self._whole, vital=True))

    def _demand(self, term: Term, vital: bool = False) -> Demand:
        """The objective is lost with a `vital` term. Only then may a breach of it be a sink."""
        if (term, vital) not in self._demands:
            try:
                demand = self._translated(term, vital)
            except TooLargeError as error:
                raise LimitError(f"{self._words(term)} needs {error}, which is the limit") from None
            if vital and not term.endless(UNTIL):
                # Plain safety: nothing is left to ask of a play that is never lost.
                demand = demand._replace(clauses=())
            self._demands[term, vital] = demand
        return self._demands[term, vital]

    def _translated(self, term: Term, vital: bool) -> Demand:
        acceptance, terms, split = self._acceptance, self._terms, self._split(term)
        if split in (terms.true, terms.false):
            return acceptance.true if split is terms.true else acceptance.false
        if split.op is AND and vital:
            return acceptance.all(self._demand(arg, vital) for arg in split.args)
        finite = not (term.endless(UNTIL) and term.endless(WEAK))
        if split.op in (AND, OR):
            if finite:
                with suppress(TooLargeError):
                    return self._finite(term, vital, _FEW_STATES)
            join = acceptance.all if split.op is AND else acceptance.any
            return join(map(self._demand, split.args))
        if split is not term:
            return self._demand(split, vital)
        if finite:
            return self._finite(term, vital, limits.MONITOR_STATES)
        if not term.nested(WEAK, UNTIL):
            return self._progressing(term, vital)
        if not term.nested(UNTIL, WEAK):
            return self._settling(term, (), vital)
        return fused(acceptance, acceptance.any(self._guesses(term)))

    def _guesses(self, term: Term) -> Iterator[Demand]:
        """Each guess at which untils hold again and again, and which weak untils in the end."""
        terms, guesses = self._terms, list[tuple[Sequence[Term], Sequence[Term]]]()
        for recurring in _subsets(term.nested(UNTIL, WEAK)):
            inside = dict.fromkeys(weak for until in recurring for weak in until.endless(WEAK))
            for lasting in _subsets(list(inside)):
                guesses.append((recurring, lasting))
                if len(guesses) > limits.NESTED_CASES:
                    raise TooLargeError(
                        f"more than {limits.NESTED_CASES:,} cases in its normal form"
                    )
        for recurring, lasting in guesses:
            strong, weak = cosafe(terms, lasting), safe(terms, recurring)
            checks = terms.join(
                AND,
                [terms.always(terms.eventually(strong(each))) for each in recurring]
                + [terms.eventually(terms.always(weak(each))) for each in lasting],
            )
            if checks is not terms.false:
                yield self._acceptance.all([self._settling(term, recurring), self._demand(checks)])

    def _finite(self, term: Term, vital: bool, limit: int) -> Demand:
        """For a term that is met, or else one that is broken, after finitely many steps."""
        seen = self._watched(term, vital, None, limit)
        good = seen[WON] if term.endless(UNTIL) else ~seen[LOST]
        return self._acceptance.often(good, steady=True).marked(seen)

    def _progressing(self, term: Term, vital: bool) -> Demand:
        """Again and again, all the untils that were owed are met."""
        seen = self._watched(term, vital, Attempt(cosafe(self._terms), NOTHING))
        return self._acceptance.often(seen[SIGNAL]).marked(seen)

    def _settling(self, term: Term, recurring: Sequence[Term], vital: bool = False) -> Demand:
        """From some point on, what is owed holds with these untils weak and no others."""
        seen = self._watched(term, vital, Attempt(safe(self._terms, recurring), IMPOSSIBLE))
        words = f"a setback of {self._words(term)}"
        if term.body and term.body.body and term.body.body.op is ATOM:
            words = self._words(self._terms.opposite(term.body.body))
        return self._acceptance.rarely(seen[SIGNAL], words).marked(seen)

    def _watched(
        self, term: Term, vital: bool, attempt: Attempt | None, limit: int = limits.MONITOR_STATES
    ) -> dict[int, Function]:
        """Where the monitor of a term shows each mark."""
        if any((each.ticks or 0) >= limit for each in term.walk()):
            raise TooLargeError(f"a monitor of more than {limit:,} states")
        owing = Owing(self._terms, term, _EFFORT_PER_STATE * limit)
        follower = Follower(owing, term, attempt, vital)
        table = explore(follower.start, follower.steps, owing.letters, limit)
        monitor, seen = watch(
            self._alphabet,
            table,
            (LOST, WON, PENDING, SIGNAL) if attempt else (LOST, WON, PENDING),
            lambda states: self._words.states(owing, term, states, term is self._whole),
        )
        self._acceptance.monitors += [monitor] if monitor else []
        return seen


def _subsets(items: Sequence[Term]) -> Iterator[Sequence[Term]]:
    return chain.from_iterable(combinations(items, size) for size in range(len(items) + 1))
