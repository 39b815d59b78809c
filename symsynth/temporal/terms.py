"""Formulas in negation normal form, each made once and simplified as it is made."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import Enum
from functools import cached_property

from symsynth.bdd import Function
from symsynth.model.formulas import Formula
from symsynth.temporal.alphabet import Alphabet
from symsynth.temporal.spelling import Text, joined, negated, text_of


class Op(Enum):
    """With ticks, an until fails when they run out, and a weak until is then met.

    A delay asks for its first operand until its ticks have passed, and then for the second. A
    weak delay is also met as soon as the first holds. A step is a next with several operands, of
    which the current letter picks one.
    """

    ATOM = "atom"
    AND = "&"
    OR = "|"
    NEXT = "X"
    STEP = "step"
    UNTIL = "U"
    WEAK = "W"
    DELAY = "delay"
    WEAK_DELAY = "weak delay"


ATOM, AND, OR, NEXT, STEP, UNTIL, WEAK, DELAY, WEAK_DELAY = Op


class Term:
    """Terms of one `family` differ in their ticks alone. An atom has `holds` and `text`.

    A step has `text` too, and in `guards` the letters that pick each of its operands.
    """

    holds: Function
    text: Text
    guards: tuple[Function, ...] = ()

    def __init__(self, op: Op, args: tuple[Term, ...], ticks: int | None, family: int) -> None:
        self.op, self.args, self.ticks, self.family = op, args, ticks, family

    def walk(self) -> Iterator[Term]:
        """Each subterm once."""
        seen, stack = {self}, [self]
        while stack:
            yield (term := stack.pop())
            stack += [arg for arg in dict.fromkeys(term.args) if arg not in seen]
            seen.update(term.args)

    def is_unbounded(self, op: Op) -> bool:
        return self.op is op and self.ticks is None

    def unbounded(self, op: Op) -> list[Term]:
        """The untils, or weak untils, in it that have no deadline."""
        return [term for term in self.walk() if term.is_unbounded(op)]

    def nested(self, inner: Op, outer: Op) -> list[Term]:
        """Those of one kind that lie inside one of the other."""
        found = (term for around in self.unbounded(outer) for term in around.unbounded(inner))
        return list(dict.fromkeys(found))

    @cached_property
    def body(self) -> Term | None:
        """The f of `F f` or `G f`."""
        if self.is_unbounded(UNTIL) and self.args[0].family == _TRUE:
            return self.args[1]
        return self.args[0] if self.is_unbounded(WEAK) and self.args[1].family == _FALSE else None

    @cached_property
    def eventual(self) -> bool:
        """Whether it plainly says the same as `F` of itself."""
        return self._absorbs(UNTIL, lambda term: term.eventual)

    @cached_property
    def universal(self) -> bool:
        """Whether it plainly says the same as `G` of itself."""
        return self._absorbs(WEAK, lambda term: term.universal)

    def _absorbs(self, op: Op, absorbs: Callable[[Term], bool]) -> bool:
        if self.body:
            return self.op is op or absorbs(self.body)
        constant = self.family in (_TRUE, _FALSE)
        return constant or (self.op in (AND, OR, NEXT) and all(map(absorbs, self.args)))

    @property
    def prefix_independent(self) -> bool:
        """Whether no finite part of a play matters to it."""
        return self.eventual and self.universal


_TRUE, _FALSE = 0, 1


class Terms:
    """Makes the terms of one formula."""

    def __init__(self, alphabet: Alphabet) -> None:
        self.alphabet = alphabet
        self._families: dict[object, int] = {}
        self._made: dict[tuple[int, int | None], Term] = {}
        self._read: dict[tuple[int, bool], Term] = {}
        self.true = self.atom(alphabet.manager.true, text_of("true"))
        self.false = self.atom(alphabet.manager.false, text_of("false"))

    def _make(self, op: Op, args: Sequence[Term], ticks: int | None = None) -> Term:
        key = op, ticks is None, frozenset(args) if op in (AND, OR) else tuple(args)
        family = self._families.setdefault(key, len(self._families))
        return self._made.setdefault((family, ticks), Term(op, tuple(args), ticks, family))

    def atom(self, holds: Function, text: Text) -> Term:
        family = self._families.setdefault(holds & self.alphabet.letters, len(self._families))
        if (family, None) not in self._made:
            atom = self._made[family, None] = Term(ATOM, (), None, family)
            atom.holds, atom.text = holds, text
        return self._made[family, None]

    def opposite(self, atom: Term) -> Term:
        return self.atom(~atom.holds, negated(atom.text, self.alphabet.arena.notation.syntax))

    def join(self, op: Op, operands: Iterable[Term]) -> Term:
        """A conjunction or disjunction, whose atoms are one and come first."""
        manager = self.alphabet.manager
        neutral, decisive = (self.true, self.false) if op is AND else (self.false, self.true)
        flat = (term for each in operands for term in (each.args if each.op is op else [each]))
        terms = [term for term in dict.fromkeys(flat) if term is not neutral]
        others = [term for term in terms if term.op is not ATOM]
        if atoms := [term for term in terms if term.op is ATOM]:
            holds = (manager.all if op is AND else manager.any)(each.holds for each in atoms)
            atom = self.atom(holds, joined(op.value, [each.text for each in atoms]))
            if atom is decisive:
                return atom
            if not any(self._covers(op, term, atom) for term in others):
                others.insert(0, atom)
        return self._make(op, others) if len(others) > 1 else others[0] if others else neutral

    def _covers(self, op: Op, term: Term, atom: Term) -> bool:
        """Whether the atom adds nothing to the term, as in `a | F a` and `a & G a`."""
        if term.op is ATOM:
            inner, outer = (term, atom) if op is AND else (atom, term)
            return self.alphabet.within(inner.holds, outer.holds)
        if term.op not in (UNTIL, WEAK):
            return False
        return all(self._covers(op, arg, atom) for arg in term.args[op is OR :])

    def next(self, term: Term) -> Term:
        return term if term.prefix_independent else self._make(NEXT, [term])

    def step(self, guards: Sequence[Function], atoms: Sequence[Term], text: Text) -> Term:
        if len(set(atoms)) == 1:
            return self.next(atoms[0])
        family = self._families.setdefault((STEP, *guards, *atoms), len(self._families))
        step = Term(STEP, tuple(atoms), None, family)
        step.guards, step.text = tuple(guards), text
        return self._made.setdefault((family, None), step)

    def until(self, hold: Term, goal: Term, ticks: int | None = None) -> Term:
        if goal.eventual or self.join(OR, [hold, goal]) is goal:
            return goal
        if self.join(OR, [hold, goal]) is self.true:
            hold = self.true
        if hold is self.true and ticks is None:
            if goal.op is UNTIL:
                return self.eventually(goal.args[1])
            if goal.op is NEXT:
                return self.next(self.eventually(goal.args[0]))
        return self._make(UNTIL, [hold, goal], ticks)

    def weak(self, hold: Term, goal: Term, ticks: int | None = None) -> Term:
        either = self.join(OR, [hold, goal])
        if either in (goal, self.true) or (goal is self.false and hold.universal):
            return either
        if goal is self.false and ticks is None:
            if hold.op is WEAK:
                return self.always(self.join(OR, hold.args))
            if hold.op is NEXT:
                return self.next(self.always(hold.args[0]))
        return self._make(WEAK, [hold, goal], ticks)

    def eventually(self, term: Term) -> Term:
        return self.until(self.true, term)

    def always(self, term: Term) -> Term:
        return self.weak(term, self.false)

    def delay(self, op: Op, meanwhile: Term, then: Term, ticks: int) -> Term:
        neutral, decisive = (self.true, self.false) if op is DELAY else (self.false, self.true)
        if ticks == 0 or then is decisive or (meanwhile is neutral and then.prefix_independent):
            return then
        return decisive if meanwhile is decisive else self._make(op, [meanwhile, then], ticks)

    def ticked(self, term: Term) -> Term:
        """What is left of a term with ticks once one has passed."""
        assert term.ticks is not None
        if term.op in (DELAY, WEAK_DELAY) and term.ticks == 1:
            return term.args[1]
        if term.ticks == 0:
            return self.false if term.op is UNTIL else self.true
        return self._make(term.op, term.args, term.ticks - 1)

    def rebuilt(self, op: Op, args: Sequence[Term], ticks: int | None) -> Term:
        if op in (AND, OR):
            return self.join(op, args)
        if op is NEXT:
            return self.next(args[0])
        if op in (UNTIL, WEAK):
            return (self.until if op is UNTIL else self.weak)(args[0], args[1], ticks)
        return self.delay(op, args[0], args[1], ticks or 0)

    def of(self, formula: Formula, positive: bool = True) -> Term:
        """The formula, or its negation."""
        # By identity: both sides of an equivalence stand in it twice, and hashing would see that.
        key = id(formula), positive
        if key not in self._read:
            self._read[key] = self._of(formula, positive)
        return self._read[key]

    def _of(self, formula: Formula, positive: bool) -> Term:
        op, args = formula.op, formula.args
        if formula.holds is not None:
            return self._literal(formula, positive)
        if op == "not":
            return self.of(args[0], not positive)
        if op == "X":
            return self.next(self.of(args[0], positive))
        if op == "step":
            guards = [self.alphabet.narrowed[a.holds] for a in args[::2] if a.holds is not None]
            text, syntax = text_of(formula.text), self.alphabet.arena.notation.syntax
            atoms = [self.of(arg, positive) for arg in args[1::2]]
            return self.step(guards, atoms, text if positive else negated(text, syntax))
        if op in ("and", "or"):
            connective = AND if (op == "and") == positive else OR
            return self.join(connective, [self.of(arg, positive) for arg in args])
        return self._of_until(formula, positive)

    def _literal(self, atom: Formula, positive: bool) -> Term:
        alphabet, text = self.alphabet, text_of(atom.text)
        if positive or atom.doubt is not None:
            holds = alphabet.narrowed[atom.where(positive)]
        else:
            holds = ~alphabet.narrowed[atom.where(True)]
        text = text if positive else negated(text, alphabet.arena.notation.syntax)
        return self.atom(holds & alphabet.inside, text)

    def _of_until(self, formula: Formula, positive: bool) -> Term:
        """A lower bound is a delay, and `f R g` is `g W (f & g)`."""
        op, (low, high) = formula.op, formula.window
        ticks = None if high is None else high - low
        strong = (op in "FU") == positive
        second = self.of(formula.args[-1], positive)
        first = self.true if strong else self.false
        if op in "UWR":
            first = self.of(formula.args[0], positive)
        hold, goal, meanwhile = first, second, first
        if strong == (op == "W"):
            hold, goal = second, self.join(AND, [first, second])
        if op == "W":
            # As in PRISM, the negation of `f W g` is `(f & !g) U (!f & !g)`.
            opposite = self.of(formula.args[0], not positive) if low else first
            meanwhile = self.join(AND if strong else OR, [opposite, second])
        then = self.rebuilt(UNTIL if strong else WEAK, [hold, goal], ticks)
        return self.delay(DELAY if strong else WEAK_DELAY, meanwhile, then, low)
