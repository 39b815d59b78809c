"""The states of a formula's monitor, in the user's terms."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from symsynth.model.monitors import State
from symsynth.temporal.owing import IMPOSSIBLE, NOTHING, Owed, Owing
from symsynth.temporal.spelling import Binding, Text, cut, joined
from symsynth.temporal.terms import AND, ATOM, DELAY, NEXT, OR, UNTIL, WEAK, Term, Terms


class Words:
    """Writes the terms of one formula as the user would."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self._known: dict[Term, Text] = {}

    def __call__(self, term: Term) -> str:
        return self._text(term).words

    def _text(self, term: Term) -> Text:
        if term not in self._known:
            self._known[term] = term.text if term.op is ATOM else self._compound(term)
        return self._known[term]

    def _compound(self, term: Term) -> Text:
        first, last = term.args[0], term.args[-1]
        if term.op is OR and first.op is ATOM and len(term.args) == 2:
            premise = self._terms.opposite(first).text.inside(Binding.OR)
            consequence = self._text(last)
            operand = consequence.words if self._is_prefix(last) else consequence.inside(Binding.OR)
            return cut(f"{premise} => {operand}", Binding.LOOSE)
        if term.op in (AND, OR):
            return joined(term.op.value, [self._text(arg) for arg in term.args])
        if term.op is NEXT:
            return self._applied("X", first)
        if term.op in (UNTIL, WEAK):
            return self._until(term, "" if term.ticks is None else f"<={term.ticks}")
        if self._is_idle(term) and last.op in (UNTIL, WEAK) and self._is_prefix(last):
            low = term.ticks or 0
            window = f">={low}" if last.ticks is None else f"[{low},{low + last.ticks}]"
            return self._until(last, f"={low}" if last.ticks == 0 else window)
        sign = "U" if term.op is DELAY else "R"
        return self._between(first, f"{sign}={term.ticks}", last)

    def _is_idle(self, delay: Term) -> bool:
        return delay.args[0] in (self._terms.true, self._terms.false)

    def _is_prefix(self, term: Term) -> bool:
        unused = {UNTIL: term.args[0] is self._terms.true, WEAK: term.args[-1] is self._terms.false}
        return unused.get(term.op, term.op is NEXT)

    def _until(self, term: Term, bound: str) -> Text:
        if not self._is_prefix(term):
            return self._between(term.args[0], term.op.value + bound, term.args[1])
        sign, operand = ("F", term.args[1]) if term.op is UNTIL else ("G", term.args[0])
        return self._applied(sign + bound, operand)

    def _applied(self, sign: str, term: Term) -> Text:
        bare = term.op is not ATOM and self._is_prefix(term)
        operand = self(term) if bare else self._text(term).inside(Binding.COMPARISON)
        return cut(f"{sign} {operand}", Binding.LOOSE)

    def _between(self, left: Term, sign: str, right: Term) -> Text:
        one, other = (self._text(each).inside(Binding.COMPARISON) for each in (left, right))
        return cut(f"{one} {sign} {other}", Binding.LOOSE)

    def states(
        self, owing: Owing, term: Term, states: Sequence[tuple[Owed, Owed]], whole: bool
    ) -> list[State]:
        """Each state is what is owed, with the part of it that is being attempted.

        A monitor that is not the `whole` objective has to say which part it speaks of.
        """
        start = owing.owed(term)
        standing = {
            debt
            for way in states[0][0][:1]
            for debt in way
            if owing.term_of[debt].op is WEAK and owing.term_of[debt].body
        }
        deadlines = {each.family for each in term.walk() if each.ticks is not None}

        def said(owed: Owed) -> State:
            ways = [[owing.term_of[d] for d in way if d not in standing] for way in owed]
            if owed in (NOTHING, IMPOSSIBLE):
                met = owed == NOTHING
                if whole:
                    return State("is met" if met else "has failed")
                return State(f"has {'met' if met else 'broken'} {self(term)}")
            if [] in ways:
                if term.body and term.body.op is ATOM:
                    return State(f"has kept {self(term)}")
                return State("owes nothing" if whole else f"owes nothing for {self(term)}")
            if len(ways) == 1 and sum(each.ticks is not None for each in ways[0]) == 1:
                return self._ticking(ways[0], bare=whole and len(deadlines) == 1)
            untouched = owed == start and not whole
            return State(f"{'has yet to meet' if untouched else 'owes'} {self._one_of(ways)}")

        found = [said(owed) for owed, _ in states]
        repeats = Counter(found)
        for number, (state, (_, attempt)) in enumerate(zip(found, states, strict=True)):
            if repeats[state] > 1 and attempt not in (NOTHING, IMPOSSIBLE):
                tried = self._one_of([[owing.term_of[debt] for debt in way] for way in attempt])
                found[number] = state._replace(words=f"{state.words} (trying {tried})".lstrip())
        return found

    def _ticking(self, debts: Sequence[Term], bare: bool) -> State:
        (timed,) = (term for term in debts if term.ticks is not None)
        if timed.op in (UNTIL, WEAK):
            word = "for" if timed.op is UNTIL else "of"
            words = "" if bare else f"{word} {self._until(timed, '').words}"
        else:
            meanwhile = f"{'of' if timed.op is DELAY else 'for'} {self(timed.args[0])} "
            words = f"{'' if self._is_idle(timed) else meanwhile}before {self(timed.args[1])}"
        if others := [term for term in debts if term is not timed]:
            words += f" and owes {self._one_of([others])}"
        return State(words.lstrip(), timed.ticks)

    def _one_of(self, ways: Sequence[Sequence[Term]]) -> str:
        texts = [joined("&", [self._text(term) for term in way]) for way in ways]
        return joined("|", texts).words
