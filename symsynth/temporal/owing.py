"""What a formula still asks for after each vertex, in a canonical form."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise

from symsynth.bdd import Function
from symsynth.bdd.manager import fold
from symsynth.temporal.automata import TooLargeError, gathered
from symsynth.temporal.rewriting import Rewrite
from symsynth.temporal.terms import AND, ATOM, DELAY, NEXT, OR, UNTIL, WEAK, Term, Terms

# A term's family, its delay, and its slack: of two that differ in that alone, less is stricter.
Debt = tuple[int, int, int]
# All of these debts, ascending, and none implied by another.
Way = tuple[Debt, ...]
# One of these ways, ascending, and none implying another.
Owed = tuple[Way, ...]
# What is owed after each set of letters.
Cases = dict[Owed, Function]

NOTHING: Owed = ((),)
IMPOSSIBLE: Owed = ()


class Owing:
    """Steps through one term, by sets of letters. It gives up after so much `effort`."""

    def __init__(self, terms: Terms, term: Term, effort: int) -> None:
        self.terms, self._effort, self._left = terms, effort, effort
        alphabet, self._false = terms.alphabet, terms.alphabet.manager.false
        read = [each.holds for each in term.walk() if each.op is ATOM]
        self._tick = self._false
        if any(each.ticks is not None for each in term.walk()):
            self._tick = alphabet.narrowed[alphabet.arena.clock.tick]
        bits = set[str]().union(*map(alphabet.manager.support, [*read, self._tick]))
        self.letters = alphabet.over(bits)
        self.term_of: dict[Debt, Term] = {}
        self._after_term: dict[Term, Cases] = {}
        self._after_way: dict[Way, Cases] = {(): {NOTHING: self.letters}}
        self._after: dict[Owed, Cases] = {IMPOSSIBLE: {IMPOSSIBLE: self.letters}}

    def owed(self, term: Term) -> Owed:
        if term in (self.terms.true, self.terms.false):
            return NOTHING if term is self.terms.true else IMPOSSIBLE
        if term.op in (AND, OR):
            combine = self._both if term.op is AND else self._either
            return fold(combine, map(self.owed, term.args), NOTHING)
        ticks = term.ticks or 0
        slack = {UNTIL: ticks, WEAK: -ticks}.get(term.op)
        debt = (term.family, ticks, 0) if slack is None else (term.family, 0, slack)
        self.term_of[debt] = term
        return ((debt,),)

    def rewritten(self, owed: Owed, rewrite: Rewrite) -> Owed:
        ways = (
            fold(self._both, (self.owed(rewrite(self.term_of[debt])) for debt in way), NOTHING)
            for way in owed
        )
        return fold(self._either, ways, IMPOSSIBLE)

    def after(self, owed: Owed) -> Cases:
        """By halves, since states share most of those."""
        if len(owed) == 1:
            return self._after_all(owed[0])
        if owed not in self._after:
            halves = map(self.after, (owed[: len(owed) // 2], owed[len(owed) // 2 :]))
            self._after[owed] = self._combined(self._either, *halves)
        return self._after[owed]

    def _after_all(self, way: Way) -> Cases:
        if len(way) == 1:
            return self._after_one(self.term_of[way[0]])
        if way not in self._after_way:
            halves = map(self._after_all, (way[: len(way) // 2], way[len(way) // 2 :]))
            self._after_way[way] = self._combined(self._both, *halves)
        return self._after_way[way]

    def _after_one(self, term: Term) -> Cases:
        if term not in self._after_term:
            self._after_term[term] = self._unfolded(term)
        return self._after_term[term]

    def _unfolded(self, term: Term) -> Cases:
        if term.op is ATOM:
            return self._choice(term.holds, NOTHING, IMPOSSIBLE)
        if term.op is NEXT:
            return {self.owed(term.args[0]): self.letters}
        operands = [self._after_one(arg) for arg in term.args[: 1 if _delays(term) else None]]
        if term.op in (AND, OR):
            combine = self._both if term.op is AND else self._either
            return fold(lambda a, b: self._combined(combine, a, b), operands, {})
        rest = {self.owed(term): self.letters}
        if term.ticks is not None:
            rest = self._choice(self._tick, self.owed(self.terms.ticked(term)), self.owed(term))
        if _delays(term):
            return self._combined(self._both if term.op is DELAY else self._either, *operands, rest)
        hold, goal = operands
        return self._combined(self._either, goal, self._combined(self._both, hold, rest))

    def _choice(self, condition: Function, then: Owed, otherwise: Owed) -> Cases:
        cases = (then, self.letters & condition), (otherwise, self.letters & ~condition)
        return {owed: guard for owed, guard in cases if guard != self._false}

    def pairs(self, left: Cases, right: Cases) -> Iterator[tuple[Owed, Owed, Function]]:
        """The cases of both that some letter has."""
        self._spend(len(left) * len(right))
        for one, guard in left.items():
            for other, second in right.items():
                if (shared := guard & second) != self._false:
                    yield one, other, shared

    def _combined(self, combine: Callable[[Owed, Owed], Owed], *cases: Cases) -> Cases:
        return gathered((combine(one, other), guard) for one, other, guard in self.pairs(*cases))

    def _both(self, left: Owed, right: Owed) -> Owed:
        if NOTHING in (left, right):
            return right if left == NOTHING else left
        if len(left) == len(right) == 1:
            return (_merged(left[0], right[0]),)
        self._spend(len(left) * len(right))
        return self._weakest({_merged(one, other) for one in left for other in right})

    def _either(self, left: Owed, right: Owed) -> Owed:
        if NOTHING in (left, right):
            return NOTHING
        return self._weakest({*left, *right}) if left and right else left or right

    def _weakest(self, ways: set[Way]) -> Owed:
        self._spend(len(ways) ** 2 // 4)
        kept = []
        for way in ways:
            slack = {debt[:2]: debt[2] for debt in way}
            if not any(
                other is not way and all(slack.get(d[:2], d[2] + 1) <= d[2] for d in other)
                for other in ways
            ):
                kept.append(way)
        return tuple(sorted(kept))

    def _spend(self, effort: int) -> None:
        self._left -= effort
        if self._left < 0:
            raise TooLargeError(f"more than {self._effort:,} cases to be told apart")


def _delays(term: Term) -> bool:
    return term.ticks is not None and term.op not in (UNTIL, WEAK)


def _merged(one: Way, other: Way) -> Way:
    """The stricter of two deadlines for the same thing absorbs the other."""
    if not one or not other or one[-1][:2] < other[0][:2]:
        return one + other
    debts = sorted(one + other)
    return (
        debts[0],
        *(new for old, new in pairwise(debts) if old[0] != new[0] or old[1] != new[1]),
    )
