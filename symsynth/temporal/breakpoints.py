"""The one kind of automaton that formulas need: progression, with a breakpoint construction.

A state is a pair (φ, ψ), and both progress. When ψ comes to its end, the step carries the
acceptance mark, and ψ starts anew from φ:

    (φ, ψ) --a--> (φ', ψ')            if ψ' is not the end
    (φ, ψ) --a--> (φ', rewrite(φ'))   with the mark, if it is

where φ' = progress(φ, a) and ψ' = progress(ψ, a).
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from symsynth.bdd import Function
from symsynth.temporal.automata import FATAL, LOST, PENDING, SIGNAL, WON
from symsynth.temporal.progression import FALSE, TRUE, Dnf, Progression
from symsynth.temporal.rewriting import Rewrite
from symsynth.temporal.terms import DELAY, UNTIL, Term

Pair = tuple[Dnf, Dnf]
Step = tuple[Pair, int, Function]


class Breakpoint(NamedTuple):
    """How ψ is made from φ, and whether it ends in true or in false."""

    rewrite: Rewrite
    end: Dnf


class BreakpointAutomaton:
    """With no breakpoint ψ stays true. A breach of a `vital` term is fatal, and needs no state."""

    def __init__(
        self, progression: Progression, term: Term, reset: Breakpoint | None, vital: bool
    ) -> None:
        self._progression, self._reset, self._vital = progression, reset, vital
        formula = progression.dnf(term)
        # G F f and F G f progress to themselves, so ψ is all that there is to follow.
        self._is_constant = term.prefix_independent and term.body is not None
        if reset and term.body and self._is_constant:
            formula = progression.dnf(reset.rewrite(term.body))
        self.start = formula, progression.rewritten(formula, reset.rewrite) if reset else TRUE

    def steps(self, state: Pair) -> Iterator[Step]:
        if self._is_constant and self._reset:
            return self._steps_of_second(state, self._reset.end)
        return self._steps_of_both(state)

    def _steps_of_both(self, state: Pair) -> Iterator[Step]:
        progression, reset = self._progression, self._reset
        for formula, second, guard in progression.pairs(*map(progression.progress, state)):
            marks = {FALSE: LOST, TRUE: WON}.get(formula) or PENDING * self._has_deadline(formula)
            if marks == LOST and self._vital:
                yield self.start, LOST | FATAL, guard
                continue
            if reset and ((ended := second == reset.end) or marks & (LOST | WON)):
                second = progression.rewritten(formula, reset.rewrite)
                # Where ψ starts after a time at its end, nothing has ended.
                marks |= SIGNAL * (ended and (state[1] != reset.end or second == reset.end))
            yield (formula, second), marks, guard

    def _steps_of_second(self, state: Pair, end: Dnf) -> Iterator[Step]:
        for second, guard in self._progression.progress(state[1]).items():
            ended = second == end
            yield self.start if ended else (second, second), SIGNAL * ended, guard

    def _has_deadline(self, formula: Dnf) -> bool:
        """Whether each cube has to meet one."""
        terms = self._progression.term_of
        return all(any(_is_deadline(terms[literal]) for literal in cube) for cube in formula)


def _is_deadline(term: Term) -> bool:
    return term.ticks is not None and term.op in (UNTIL, DELAY)
