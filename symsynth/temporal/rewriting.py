"""Turns terms into others: into parts that are easier, and into safety or co-safety formulas."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from symsynth.temporal.terms import AND, ATOM, NEXT, OR, STEP, UNTIL, WEAK, Op, Term, Terms

Rewrite = Callable[[Term], Term]


def safe(terms: Terms, recurring: Collection[Term]) -> Rewrite:
    """φ[X]ν, a safety formula: the untils in X become weak, and all others false."""
    return _Replacing(terms, UNTIL, WEAK, lambda term: None if term in recurring else terms.false)


def cosafe(terms: Terms, lasting: Collection[Term] | None = None) -> Rewrite:
    """φ[Y]μ, co-safety: the weak untils in Y, by default all, become true, and others strong."""
    return _Replacing(
        terms, WEAK, UNTIL, lambda term: terms.true if lasting is None or term in lasting else None
    )


@dataclass
class _Replacing:
    """Each `old` operator with no deadline becomes a constant, or else the `new` one."""

    terms: Terms
    old: Op
    new: Op
    constant: Callable[[Term], Term | None]
    known: dict[Term, Term] = field(default_factory=dict)

    def __call__(self, term: Term) -> Term:
        if term.op not in (ATOM, STEP) and term not in self.known:
            op, value = term.op, None
            if term.is_unbounded(self.old):
                op, value = self.new, self.constant(term)
            self.known[term] = value or self.terms.rebuilt(op, [*map(self, term.args)], term.ticks)
        return self.known.get(term, term)


class Splitter:
    """Moves connectives outward, so that each operand can have a small monitor of its own."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self._known: dict[Term, Term] = {}

    def __call__(self, term: Term) -> Term:
        """An equivalent term: a conjunction or a disjunction, if a rule makes one of it."""
        if term not in self._known:
            split = self._split(term) or term
            self._known[term] = term if split is term else self(split)
        return self._known[term]

    def _split(self, term: Term) -> Term | None:
        terms = self._terms
        if term.op is NEXT and (inner := self(term.args[0])).op in (AND, OR):
            return terms.join(inner.op, map(terms.next, inner.args))
        if not term.body:
            return None
        if term.op is WEAK:
            return self._under(term.body, AND, OR, terms.always, terms.eventually)
        return self._under(term.body, OR, AND, terms.eventually, terms.always)

    def _under(self, body: Term, same: Op, other: Op, outer: Rewrite, dual: Rewrite) -> Term | None:
        """The comments speak of `G`, which distributes over `&`. Those for `F` are their duals."""
        join, split = self._terms.join, self(body)
        if split.op is same:
            return join(same, map(outer, split.args))
        if split.op is other:
            # G (F f | F g) is G F f | G F g.
            if all(dual(arg) is arg for arg in split.args):
                return join(other, map(outer, split.args))
            # G (f | G F g) is G f | G F g.
            if free := [arg for arg in split.args if arg.prefix_independent]:
                rest = join(other, (arg for arg in split.args if not arg.prefix_independent))
                return join(other, [outer(rest), *free])
            # G (a | f & g) is G (a | f) & G (a | g).
            atom, second, *more = split.args
            if atom.op is ATOM and not more and second.op is same:
                return join(same, (outer(join(other, [atom, arg])) for arg in second.args))
        if body.body and body.body.op is same:
            # G F (f & F g) is G F f & G F g, and so with G g for F g.
            args = body.body.args
            if free := [arg for arg in args if arg.eventual or arg.universal]:
                rest = join(same, (arg for arg in args if arg not in free))
                return join(same, (outer(dual(arg)) for arg in (rest, *free)))
        if not body.body and body.is_unbounded(UNTIL if same is AND else WEAK):
            # G (f U g) is G (f | g) & G F g, and F (f W g) is F g | F G f.
            hold, goal = body.args
            now, ever = (join(OR, body.args), goal) if same is AND else (goal, hold)
            return join(same, [outer(now), outer(dual(ever))])
        return None
