"""What the acceptance condition of a HOA automaton means."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from symsynth.bdd import Function
from symsynth.expressions.syntax import Node
from symsynth.temporal.acceptance import Acceptance, Cnf
from symsynth.temporal.automata import TooLargeError


class EdgeKind(NamedTuple):
    """The edges in an acceptance set, or if `outside` all others."""

    number: int
    outside: bool

    def has(self, marks: frozenset[int]) -> bool:
        return (self.number in marks) != self.outside

    def __str__(self) -> str:
        return f"an edge {'without' if self.outside else 'with'} mark {self.number}"


def kinds_in(condition: Node) -> list[EdgeKind]:
    leaves = (node for node in condition.walk() if node.op in ("Inf", "Fin"))
    return list(dict.fromkeys(EdgeKind(*leaf.value) for leaf in leaves))


def accepts(condition: Node, marks: frozenset[int]) -> bool:
    """Whether a run is accepted on which, in the end, every edge has just these marks."""
    if condition.op in ("Inf", "Fin"):
        return EdgeKind(*condition.value).has(marks) == (condition.op == "Inf")
    verdicts = [accepts(arg, marks) for arg in condition.args] or [condition.value]
    return all(verdicts) if condition.op == "and" else any(verdicts)


def cnf_of(condition: Node, acceptance: Acceptance, seen: Mapping[EdgeKind, Function]) -> Cnf:
    """`seen` gives the vertices at which an edge of each kind is taken."""
    if condition.op == "literal":
        return acceptance.true if condition.value else acceptance.false
    if condition.op in ("Inf", "Fin"):
        kind = EdgeKind(*condition.value)
        if condition.op == "Inf":
            return acceptance.inf(seen[kind])
        return acceptance.fin(seen[kind], str(kind))
    operands = [cnf_of(arg, acceptance, seen) for arg in condition.args]
    try:
        return acceptance.all(operands) if condition.op == "and" else acceptance.any(operands)
    except TooLargeError as error:
        raise condition.too_large(f"this acceptance condition needs {error}") from None
