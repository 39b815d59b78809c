"""Formula progression: what is left to hold after each letter, in disjunctive normal form (DNF).

    a w ⊨ φ   iff   w ⊨ progress(φ, a)

    progress(p, a)      = true if a ∈ p, else false
    progress(X f, a)    = f
    progress(f U g, a)  = progress(g, a) | progress(f, a) & (f U g), and the same for W

It distributes over & and |. A bound goes down by one where the letter ticks.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise

from symsynth.bdd import Function
from symsynth.bdd.manager import fold
from symsynth.temporal.automata import TooLargeError, gathered
from symsynth.temporal.rewriting import Rewrite
from symsynth.temporal.terms import AND, ATOM, DELAY, NEXT, OR, STEP, UNTIL, WEAK, Term, Terms

# A term that is no connective, as its family, its delay and its slack. Of two that differ in their
# slack alone, the one with less implies the other.
Literal = tuple[int, int, int]
# A conjunction of literals, ascending, and none implied by another.
Cube = tuple[Literal, ...]
# A disjunction of cubes, ascending, and none implying another.
Dnf = tuple[Cube, ...]
# Each progressed formula, with the letters that lead to it.
Successors = dict[Dnf, Function]

TRUE: Dnf = ((),)
FALSE: Dnf = ()


class Progression:
    """Progresses one term, by sets of letters. It gives up after so much `effort`."""

    def __init__(self, terms: Terms, term: Term, effort: int) -> None:
        self.terms, self._effort, self._left = terms, effort, effort
        alphabet, self._false = terms.alphabet, terms.alphabet.manager.false
        read = [each.holds for each in term.walk() if each.op is ATOM]
        read += [guard for each in term.walk() for guard in each.guards]
        self._tick = self._false
        if any(each.ticks is not None for each in term.walk()):
            self._tick = alphabet.narrowed[alphabet.arena.clock.tick]
        bits = set[str]().union(*map(alphabet.manager.support, [*read, self._tick]))
        self.letters = alphabet.over(bits)
        self.term_of: dict[Literal, Term] = {}
        self._of_term: dict[Term, Successors] = {}
        self._of_cube: dict[Cube, Successors] = {(): {TRUE: self.letters}}
        self._of_dnf: dict[Dnf, Successors] = {FALSE: {FALSE: self.letters}}

    def dnf(self, term: Term) -> Dnf:
        if term in (self.terms.true, self.terms.false):
            return TRUE if term is self.terms.true else FALSE
        if term.op in (AND, OR):
            return fold(self._and if term.op is AND else self._or, map(self.dnf, term.args), TRUE)
        ticks = term.ticks or 0
        slack = {UNTIL: ticks, WEAK: -ticks}.get(term.op)
        literal = (term.family, ticks, 0) if slack is None else (term.family, 0, slack)
        self.term_of[literal] = term
        return ((literal,),)

    def rewritten(self, dnf: Dnf, rewrite: Rewrite) -> Dnf:
        cubes = (
            fold(self._and, (self.dnf(rewrite(self.term_of[literal])) for literal in cube), TRUE)
            for cube in dnf
        )
        return fold(self._or, cubes, FALSE)

    def progress(self, dnf: Dnf) -> Successors:
        """By halves, since states share most of those."""
        if len(dnf) == 1:
            return self._progress_cube(dnf[0])
        if dnf not in self._of_dnf:
            halves = map(self.progress, (dnf[: len(dnf) // 2], dnf[len(dnf) // 2 :]))
            self._of_dnf[dnf] = self._combined(self._or, *halves)
        return self._of_dnf[dnf]

    def _progress_cube(self, cube: Cube) -> Successors:
        if len(cube) == 1:
            return self._progress_term(self.term_of[cube[0]])
        if cube not in self._of_cube:
            halves = map(self._progress_cube, (cube[: len(cube) // 2], cube[len(cube) // 2 :]))
            self._of_cube[cube] = self._combined(self._and, *halves)
        return self._of_cube[cube]

    def _progress_term(self, term: Term) -> Successors:
        if term not in self._of_term:
            self._of_term[term] = self._unfolded(term)
        return self._of_term[term]

    def _unfolded(self, term: Term) -> Successors:
        if term.op is ATOM:
            return self._choice(term.holds, TRUE, FALSE)
        if term.op is NEXT:
            return {self.dnf(term.args[0]): self.letters}
        if term.op is STEP:
            cases = zip(term.args, term.guards, strict=True)
            return gathered((self.dnf(atom), self.letters & guard) for atom, guard in cases)
        operands = [self._progress_term(arg) for arg in term.args[: 1 if _delays(term) else None]]
        if term.op in (AND, OR):
            combine = self._and if term.op is AND else self._or
            return fold(lambda a, b: self._combined(combine, a, b), operands, {})
        rest = {self.dnf(term): self.letters}
        if term.ticks is not None:
            rest = self._choice(self._tick, self.dnf(self.terms.ticked(term)), self.dnf(term))
        if _delays(term):
            return self._combined(self._and if term.op is DELAY else self._or, *operands, rest)
        hold, goal = operands
        return self._combined(self._or, goal, self._combined(self._and, hold, rest))

    def _choice(self, condition: Function, then: Dnf, otherwise: Dnf) -> Successors:
        cases = (then, self.letters & condition), (otherwise, self.letters & ~condition)
        return {dnf: guard for dnf, guard in cases if guard != self._false}

    def pairs(self, left: Successors, right: Successors) -> Iterator[tuple[Dnf, Dnf, Function]]:
        """The pairs of successors that some letter leads to."""
        self._spend(len(left) * len(right))
        for one, guard in left.items():
            for other, second in right.items():
                if (shared := guard & second) != self._false:
                    yield one, other, shared

    def _combined(self, combine: Callable[[Dnf, Dnf], Dnf], *both: Successors) -> Successors:
        return gathered((combine(one, other), guard) for one, other, guard in self.pairs(*both))

    def _and(self, left: Dnf, right: Dnf) -> Dnf:
        if TRUE in (left, right):
            return right if left == TRUE else left
        if len(left) == len(right) == 1:
            return (_conjoined(left[0], right[0]),)
        self._spend(len(left) * len(right))
        return self._absorbed({_conjoined(one, other) for one in left for other in right})

    def _or(self, left: Dnf, right: Dnf) -> Dnf:
        if TRUE in (left, right):
            return TRUE
        return self._absorbed({*left, *right}) if left and right else left or right

    def _absorbed(self, cubes: set[Cube]) -> Dnf:
        """f | g = g, where f implies g literal by literal."""
        self._spend(len(cubes) ** 2 // 4)
        kept = []
        for cube in cubes:
            slack = {literal[:2]: literal[2] for literal in cube}
            if not any(
                other is not cube and all(slack.get(x[:2], x[2] + 1) <= x[2] for x in other)
                for other in cubes
            ):
                kept.append(cube)
        return tuple(sorted(kept))

    def _spend(self, effort: int) -> None:
        self._left -= effort
        if self._left < 0:
            raise TooLargeError(f"more than {self._effort:,} cases to be told apart")


def _delays(term: Term) -> bool:
    return term.ticks is not None and term.op not in (UNTIL, WEAK)


def _conjoined(one: Cube, other: Cube) -> Cube:
    """(F<=j f) & (F<=k f) = F<=min(j, k) f, and likewise for the other bounded operators."""
    if not one or not other or one[-1][:2] < other[0][:2]:
        return one + other
    literals = sorted(one + other)
    return (
        literals[0],
        *(new for old, new in pairwise(literals) if old[0] != new[0] or old[1] != new[1]),
    )
