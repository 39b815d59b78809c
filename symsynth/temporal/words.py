"""The states of a formula's monitor, in the user's terms."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from symsynth.model.monitors import MET, State
from symsynth.temporal.progression import FALSE, TRUE, Dnf, Progression
from symsynth.temporal.spelling import Binding, Text, cut, joined
from symsynth.temporal.terms import (
    AND,
    ATOM,
    DELAY,
    NEXT,
    OR,
    STEP,
    UNTIL,
    WEAK,
    WEAK_DELAY,
    Term,
    Terms,
)

_REACHING = (NEXT, UNTIL, DELAY)


class Words:
    """Writes the terms of one formula as the user would."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self._known: dict[Term, Text] = {}

    def __call__(self, term: Term) -> str:
        return self._text(term).words

    def _text(self, term: Term) -> Text:
        if term not in self._known:
            self._known[term] = term.text if term.op in (ATOM, STEP) else self._compound(term)
        return self._known[term]

    def _compound(self, term: Term) -> Text:
        first, last = term.args[0], term.args[-1]
        if term.op is OR and first.op is ATOM and len(term.args) == 2:
            premise = self._terms.opposite(first).text.inside(Binding.OR)
            return cut(f"{premise} => {self._last(last).inside(Binding.OR)}", Binding.LOOSE)
        if term.op in (AND, OR):
            return self._joined(term.op.value, term.args)
        if term.op is NEXT:
            return self._applied("X", first)
        if term.op in (UNTIL, WEAK):
            return self._until(term, "" if term.ticks is None else f"<={term.ticks}")
        if self._is_prefix(term):
            low = term.ticks or 0
            window = f">={low}" if last.ticks is None else f"[{low},{low + last.ticks}]"
            return self._until(last, f"={low}" if last.ticks == 0 else window)
        sign = "U" if term.op is DELAY else "R"
        if self._is_idle(term):
            return self._applied(f"{'F' if term.op is DELAY else 'G'}={term.ticks}", last)
        return self._between(first, f"{sign}={term.ticks}", last)

    def _joined(self, sign: str, terms: Sequence[Term]) -> Text:
        text = joined(sign, [*map(self._text, terms[:-1]), self._last(terms[-1])])
        return text._replace(binding=Binding.LOOSE) if self._is_prefix(terms[-1]) else text

    def _last(self, term: Term) -> Text:
        """A prefix operator applies to all that follows, so at the end it needs no parentheses."""
        return Text(self(term)) if self._is_prefix(term) else self._text(term)

    def _is_idle(self, delay: Term) -> bool:
        return delay.args[0] in (self._terms.true, self._terms.false)

    def _is_prefix(self, term: Term) -> bool:
        if term.op in (DELAY, WEAK_DELAY):
            then = term.args[1]
            return self._is_idle(term) and then.op in (UNTIL, WEAK) and self._is_prefix(then)
        if term.op in (UNTIL, WEAK):
            return term.args[0] is self._terms.true or term.args[1] is self._terms.false
        return term.op is NEXT

    def _until(self, term: Term, bound: str) -> Text:
        if not self._is_prefix(term):
            return self._between(term.args[0], term.op.value + bound, term.args[1])
        sign, operand = ("F", term.args[1]) if term.op is UNTIL else ("G", term.args[0])
        return self._applied(sign + bound, operand)

    def _applied(self, sign: str, term: Term) -> Text:
        return cut(f"{sign} {self._last(term).inside(Binding.COMPARISON)}", Binding.LOOSE)

    def _between(self, left: Term, sign: str, right: Term) -> Text:
        one, other = (self._text(each).inside(Binding.COMPARISON) for each in (left, right))
        return cut(f"{one} {sign} {other}", Binding.LOOSE)

    def states(
        self, progression: Progression, term: Term, states: Sequence[tuple[Dnf, Dnf]], whole: bool
    ) -> list[State]:
        """Each state is a pair of a breakpoint automaton. To the user, the first is what is owed.

        A monitor that is not the `whole` objective has to say which part it speaks of.
        """
        start = progression.dnf(term)
        standing = {
            literal
            for cube in states[0][0][:1]
            for literal in cube
            if progression.term_of[literal].op is WEAK and progression.term_of[literal].body
        }
        deadlines = {each.family for each in term.walk() if each.ticks is not None}
        awaits_step = term.eventual and any(each.op is STEP for each in term.walk())

        def said(formula: Dnf) -> State:
            cubes = [
                [progression.term_of[x] for x in cube if x not in standing] for cube in formula
            ]
            if formula in (TRUE, FALSE):
                met = formula == TRUE
                if whole:
                    return State(MET if met else "has failed")
                return State(f"has {'met' if met else 'broken'} {self(term)}")
            if [] in cubes:
                if term.body and term.body.op is ATOM:
                    return State(f"has kept {self(term)}")
                return State("owes nothing" if whole else f"owes nothing for {self(term)}")
            if len(cubes) == 1 and sum(each.ticks is not None for each in cubes[0]) == 1:
                return self._ticking(cubes[0], bare=whole and len(deadlines) == 1)
            if awaits_step and [term] in cubes and len(cubes) > 1:
                return State(f"looks for {self._one_of([c for c in cubes if c != [term]])}")
            untouched = formula == start and not whole
            return State(f"{'has yet to meet' if untouched else 'owes'} {self._one_of(cubes)}")

        found = [said(formula) for formula, _ in states]
        repeats = Counter(found)
        for number, (state, (_, second)) in enumerate(zip(found, states, strict=True)):
            if repeats[state] > 1 and second not in (TRUE, FALSE):
                tried = self._one_of(
                    [[progression.term_of[literal] for literal in cube] for cube in second]
                )
                found[number] = state._replace(words=f"{state.words} (trying {tried})".lstrip())
        return found

    def _ticking(self, conjuncts: Sequence[Term], bare: bool) -> State:
        (timed,) = (term for term in conjuncts if term.ticks is not None)
        if timed.op in (UNTIL, WEAK):
            word = "for" if timed.op is UNTIL else "of"
            words = "" if bare else f"{word} {self._until(timed, '').words}"
        else:
            meanwhile = f"{'of' if timed.op is DELAY else 'for'} {self(timed.args[0])} "
            words = f"{'' if self._is_idle(timed) else meanwhile}before {self(timed.args[1])}"
        if others := [term for term in conjuncts if term is not timed]:
            words += f" and owes {self._one_of([others])}"
        return State(words.lstrip(), timed.ticks)

    def _one_of(self, cubes: Sequence[Sequence[Term]]) -> str:
        """A cube that only leads to another is left out: what is owed is the next goal."""
        goals = [cube[0] for cube in cubes if len(cube) == 1 and cube[0].eventual]
        shown = [
            cube
            for cube in cubes
            if not any(_leads_to(term, goal) for term in cube for goal in goals if cube != [goal])
        ]
        return joined("|", [self._joined("&", cube) for cube in shown if cube]).words


def _leads_to(term: Term, goal: Term) -> bool:
    """Whether the goal plainly holds at some time, if the term holds now."""
    needed = term.args if term.op is AND else term.args[-1:] if term.op in _REACHING else ()
    return term is goal or any(_leads_to(arg, goal) for arg in needed)
