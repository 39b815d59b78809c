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
from symsynth.temporal.acceptance import Acceptance, Cnf
from symsynth.temporal.alphabet import Alphabet
from symsynth.temporal.automata import (
    LOST,
    PENDING,
    SIGNAL,
    WON,
    TooLargeError,
    explore,
    monitor_of,
)
from symsynth.temporal.breakpoints import Breakpoint, BreakpointAutomaton
from symsynth.temporal.clock import require_ticks
from symsynth.temporal.parities import condition_of
from symsynth.temporal.product import on_one_monitor
from symsynth.temporal.progression import FALSE, TRUE, Progression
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
        atoms += [part.where(False) for part in parts if part.doubt is not None]
        if any(part.window != Window() for part in parts):
            require_ticks(arena)
            atoms.append(arena.clock.tick)
        self._alphabet = Alphabet(arena, atoms)
        self._terms = Terms(self._alphabet)
        self._split, self._words = Splitter(self._terms), Words(self._terms)
        self._acceptance = Acceptance(self._alphabet)
        self._whole = self._terms.of(formula)
        self._cnfs: dict[tuple[Term, bool], Cnf] = {}

    def plain(self) -> tuple[Kind, Function] | None:
        operators, term = "", self._whole
        while term.body:
            operators, term = operators + ("F" if term.op is UNTIL else "G"), term.body
        return (Kind(operators), term.holds) if operators and term.op is ATOM else None

    def condition(self) -> Condition:
        return condition_of(self._acceptance, self._cnf(self._whole, vital=True))

    def _cnf(self, term: Term, vital: bool = False) -> Cnf:
        """The objective is lost with a `vital` term. Only then may a breach of it be a sink."""
        if (term, vital) not in self._cnfs:
            try:
                cnf = self._translated(term, vital)
            except TooLargeError as error:
                raise LimitError(f"{self._words(term)} needs {error}, which is the limit") from None
            if vital and not term.unbounded(UNTIL):
                # Plain safety: nothing is left to ask of a play that is never lost.
                cnf = cnf._replace(clauses=())
            self._cnfs[term, vital] = cnf
        return self._cnfs[term, vital]

    def _translated(self, term: Term, vital: bool) -> Cnf:
        acceptance, terms, split = self._acceptance, self._terms, self._split(term)
        if split in (terms.true, terms.false):
            return acceptance.true if split is terms.true else acceptance.false
        if split.op is AND and vital:
            return acceptance.all(self._cnf(arg, vital) for arg in split.args)
        finite = not (term.unbounded(UNTIL) and term.unbounded(WEAK))
        if split.op in (AND, OR):
            if finite:
                with suppress(TooLargeError):
                    return self._safety_or_cosafety(term, vital, _FEW_STATES)
            join = acceptance.all if split.op is AND else acceptance.any
            return join(map(self._cnf, split.args))
        if split is not term:
            return self._cnf(split, vital)
        if finite:
            return self._safety_or_cosafety(term, vital, limits.MONITOR_STATES)
        if not term.nested(WEAK, UNTIL):
            return self._recurrence(term, vital)
        if not term.nested(UNTIL, WEAK):
            return self._persistence(term, (), vital)
        return on_one_monitor(acceptance, acceptance.any(self._master_theorem(term)))

    def _master_theorem(self, term: Term) -> Iterator[Cnf]:
        """w ⊨ φ iff, for some set X of its untils and some set Y of its weak untils,

        1. from some position on, w satisfies the progressed φ rewritten by [X]ν,
        2. w ⊨ G F ψ[Y]μ for each ψ in X, and
        3. w ⊨ F G ψ[X]ν for each ψ in Y.

        Gives a disjunct for each guess: X is `recurring`, and Y is `lasting`.
        """
        terms, guesses = self._terms, list[tuple[Sequence[Term], Sequence[Term]]]()
        for recurring in _subsets(term.nested(UNTIL, WEAK)):
            inside = dict.fromkeys(weak for until in recurring for weak in until.unbounded(WEAK))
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
                yield self._acceptance.all([self._persistence(term, recurring), self._cnf(checks)])

    def _safety_or_cosafety(self, term: Term, vital: bool, limit: int) -> Cnf:
        """A safety term never progresses to false. A co-safety term progresses to true."""
        seen = self._monitored(term, vital, None, limit)
        good = seen[WON] if term.unbounded(UNTIL) else ~seen[LOST]
        return self._acceptance.inf(good, weak=True).marked(seen)

    def _recurrence(self, term: Term, vital: bool) -> Cnf:
        """Büchi: again and again, the progressed term rewritten by [all]μ comes to true."""
        seen = self._monitored(term, vital, Breakpoint(cosafe(self._terms), TRUE))
        return self._acceptance.inf(seen[SIGNAL]).marked(seen)

    def _persistence(self, term: Term, recurring: Sequence[Term], vital: bool = False) -> Cnf:
        """Co-Büchi: only finitely often does the progressed term rewritten by [X]ν fail."""
        seen = self._monitored(term, vital, Breakpoint(safe(self._terms, recurring), FALSE))
        words = f"a setback of {self._words(term)}"
        if term.body and term.body.body and term.body.body.op is ATOM:
            words = self._words(self._terms.opposite(term.body.body))
        return self._acceptance.fin(seen[SIGNAL], words).marked(seen)

    def _monitored(
        self, term: Term, vital: bool, reset: Breakpoint | None, limit: int = limits.MONITOR_STATES
    ) -> dict[int, Function]:
        """Where the monitor of a term shows each mark."""
        if any((each.ticks or 0) >= limit for each in term.walk()):
            raise TooLargeError(f"a monitor of more than {limit:,} states")
        progression = Progression(self._terms, term, _EFFORT_PER_STATE * limit)
        lazy = BreakpointAutomaton(progression, term, reset, vital)
        automaton = explore(lazy.start, lazy.steps, progression.letters, limit)
        monitor, seen = monitor_of(
            self._alphabet,
            automaton,
            (LOST, WON, PENDING, SIGNAL) if reset else (LOST, WON, PENDING),
            lambda states: self._words.states(progression, term, states, term is self._whole),
        )
        self._acceptance.monitors += [monitor] if monitor else []
        return seen


def _subsets(items: Sequence[Term]) -> Iterator[Sequence[Term]]:
    return chain.from_iterable(combinations(items, size) for size in range(len(items) + 1))
