"""Expressions over reals, and their values in doubles.

A condition is a term whose value is 0 or 1. The leaves are constants, `input`s, which go by name,
and `given`s, which are numbered and stand for what depends on discrete variables alone.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any
from weakref import WeakValueDictionary

from symsynth.plants.grids import as_double

# A power of constants is worked out exactly up to this exponent.
_EXACT_POWERS = 1024

_IN_FRACTIONS: dict[str, Callable[..., Any]] = {
    "negate": operator.neg,
    "add": operator.add,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "modulo": operator.mod,
    "min": min,
    "max": max,
    "abs": abs,
    "floor": math.floor,
    "negative": lambda value: value < 0,
    "equal": operator.eq,
    "not": operator.not_,
    "and": lambda *values: all(values),
    "select": lambda condition, then, otherwise: then if condition else otherwise,
}
TRANSCENDENTAL = ("sin", "cos", "tan", "atan", "exp", "log", "sqrt", "pow")
_IN_DOUBLES = _IN_FRACTIONS | {name: getattr(math, name) for name in TRANSCENDENTAL}


class Term:
    """Made by the functions below, which share equal terms. `leaves` has no constants."""

    def __init__(self, op: str, args: tuple[Term, ...], value: Any) -> None:
        self.op, self.args, self.value = op, args, value
        self.depth: int = 1 + max((arg.depth for arg in args), default=0)
        self.leaves: frozenset[tuple[str, Any]] = (
            frozenset([(op, value)])
            if op in ("input", "given")
            else frozenset().union(*(arg.leaves for arg in args))
        )

    @cached_property
    def inputs(self) -> list[str]:
        """Their names, in order."""
        return sorted(name for op, name in self.leaves if op == "input")

    @cached_property
    def givens(self) -> list[int]:
        """Their numbers, in order."""
        return sorted(number for op, number in self.leaves if op == "given")

    def subterms(self) -> list[Term]:
        """Each once, operands first, and this term last."""
        done: dict[Term, None] = {}
        stack = [self]
        while stack:
            if waiting := [arg for arg in stack[-1].args if arg not in done]:
                stack += waiting
            else:
                done[stack.pop()] = None
        return list(done)

    def given(self, number: int, value: Fraction | int) -> Term:
        """The term with a value in the place of one given."""
        made = {leaf("given", number): constant(value)}
        for term in self.subterms():
            if term.args and ("given", number) in term.leaves:
                made[term] = apply(term.op, *(made.get(arg, arg) for arg in term.args))
        return made.get(self, self)

    def at(self, leaves: Mapping[Any, float]) -> float:
        """Its value in doubles, given each input by name and each given by number; else NaN."""
        values: dict[Term, float] = {}
        for term in self.subterms():
            if term.args:
                values[term] = _in_doubles(term.op, [values[arg] for arg in term.args])
            else:
                values[term] = as_double(term.value) if not term.leaves else leaves[term.value]
        return values[self]


_shared: WeakValueDictionary[object, Term] = WeakValueDictionary()


def _term(op: str, args: tuple[Term, ...], value: Any = None) -> Term:
    return _shared.get((op, args, value)) or _shared.setdefault(
        (op, args, value), Term(op, args, value)
    )


def constant(value: Fraction | int) -> Term:
    """An exact number."""
    return _term("constant", (), Fraction(value))


def leaf(op: str, key: str | int) -> Term:
    """An `input` with its name, or a `given` with its number."""
    return _term(op, (), key)


ZERO, ONE = constant(0), constant(1)


def apply(op: str, *args: Term) -> Term:
    """An operation on terms. What is constant is worked out, where that can be done exactly."""
    if op not in _IN_DOUBLES:
        raise ValueError(f"no operation is called {op!r:.40}")
    values = [arg.value for arg in args if arg.op == "constant"]
    if len(values) == len(args) and (exact := _in_fractions(op, values)) is not None:
        return constant(exact)
    if op == "select" and args[0].op == "constant":
        return args[1] if args[0].value else args[2]
    if op == "and" and ZERO in args:
        return ZERO
    if op in ("negate", "not") and args[0].op == op:
        return args[0].args[0]
    neutral = {"add": ZERO, "multiply": ONE, "and": ONE}.get(op)
    kept = tuple(arg for arg in args if arg is not neutral)
    return kept[0] if neutral and len(kept) == 1 else _term(op, kept)


def difference(left: Term, right: Term) -> Term:
    """left − right."""
    return apply("add", left, apply("negate", right))


def comparison(sign: str, left: Term, right: Term) -> Term:
    """For one of the signs ==, !=, <, <=, > and >=."""
    if sign in ("!=", ">=", "<="):
        return apply("not", comparison({"!=": "==", ">=": "<", "<=": ">"}[sign], left, right))
    if sign == "==":
        return apply("equal", left, right)
    return apply("negative", difference(left, right) if sign == "<" else difference(right, left))


def _in_fractions(op: str, values: list[Fraction]) -> Fraction | None:
    try:
        if op == "pow" and values[1].denominator == 1 and abs(values[1]) <= _EXACT_POWERS:
            is_short = max(map(abs, values[0].as_integer_ratio())).bit_length() <= 64
            return values[0] ** int(values[1]) if is_short else None
        return Fraction(_IN_FRACTIONS[op](*values)) if op in _IN_FRACTIONS else None
    except ZeroDivisionError:
        return None


def _in_doubles(op: str, values: list[float]) -> float:
    # What a condition rules out need not have a value.
    needed = values[:1] if op == "select" else [] if op == "and" and 0 in values else values
    try:
        return math.nan if any(map(math.isnan, needed)) else float(_IN_DOUBLES[op](*values))
    except (ArithmeticError, ValueError):
        return math.nan
