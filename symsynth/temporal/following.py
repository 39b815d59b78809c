"""The one kind of monitor that formulas need."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from symsynth.bdd import Function
from symsynth.temporal.automata import FATAL, LOST, PENDING, SIGNAL, WON
from symsynth.temporal.owing import IMPOSSIBLE, NOTHING, Owed, Owing
from symsynth.temporal.rewriting import Rewrite
from symsynth.temporal.terms import DELAY, UNTIL, Term

# What is owed, and what is left of the attempt.
Standing = tuple[Owed, Owed]
Step = tuple[Standing, int, Function]


class Attempt(NamedTuple):
    """A form of what is owed that can come to its `end`. Then it signals, and starts anew."""

    rewrite: Rewrite
    end: Owed


class Follower:
    """Follows what a term owes. A breach of a `vital` term is fatal, and needs no state."""

    def __init__(self, owing: Owing, term: Term, attempt: Attempt | None, vital: bool) -> None:
        self._owing, self._attempt, self._vital = owing, attempt, vital
        owed = owing.owed(term)
        # G F f and F G f owe the same for ever, so the attempt is all that there is to follow.
        self._timeless = term.timeless and term.body is not None
        if attempt and term.body and self._timeless:
            owed = owing.owed(attempt.rewrite(term.body))
        self.start = owed, owing.rewritten(owed, attempt.rewrite) if attempt else NOTHING

    def steps(self, state: Standing) -> Iterator[Step]:
        return self._attempts(state) if self._timeless and self._attempt else self._steps(state)

    def _steps(self, state: Standing) -> Iterator[Step]:
        owing, attempt = self._owing, self._attempt
        for owed, left, guard in owing.pairs(*map(owing.after, state)):
            marks = {IMPOSSIBLE: LOST, NOTHING: WON}.get(owed) or PENDING * self._is_pressing(owed)
            if marks == LOST and self._vital:
                yield self.start, LOST | FATAL, guard
                continue
            if attempt and ((ended := left == attempt.end) or marks & (LOST | WON)):
                left = owing.rewritten(owed, attempt.rewrite)
                # Where an attempt starts after a time with none, nothing has ended.
                marks |= SIGNAL * (ended and (state[1] != attempt.end or left == attempt.end))
            yield (owed, left), marks, guard

    def _attempts(self, state: Standing) -> Iterator[Step]:
        assert self._attempt
        for left, guard in self._owing.after(state[1]).items():
            ended = left == self._attempt.end
            yield self.start if ended else (left, left), SIGNAL * ended, guard

    def _is_pressing(self, owed: Owed) -> bool:
        """Whether each way has to meet a deadline."""
        terms = self._owing.term_of
        return all(any(_is_deadline(terms[debt]) for debt in way) for way in owed)


def _is_deadline(term: Term) -> bool:
    return term.ticks is not None and term.op in (UNTIL, DELAY)
