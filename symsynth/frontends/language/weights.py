"""The weights of random moves. Where one is zero matters at once; its other values only later."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from symsynth.bdd import Function
from symsynth.expressions.scope import Scope
from symsynth.expressions.syntax import Node
from symsynth.expressions.values import Arithmetic, Number, TooLargeError
from symsynth.model.chance import Outcome
from symsynth.model.relations import Part


class Weighted(NamedTuple):
    """A random move, or an outcome of a move. `node` is its weight, if one is written."""

    name: str
    weight: Number
    node: Node | None
    parts: Sequence[Part]


def outcomes(arithmetic: Arithmetic, moves: Sequence[Weighted], own: Function) -> Iterator[Outcome]:
    """`own` holds at Random's vertices."""
    for name, weight, node, parts in moves:
        for part in parts:
            if isinstance(weight, int | Fraction):
                yield from [Outcome(Fraction(weight), part, True, name)] * (weight > 0)
                continue
            assert node
            taken = part.sources & own
            try:
                cases = arithmetic.cases(weight, taken)
            except TooLargeError as error:
                raise node.too_large(str(error)) from None
            for value, where in cases.items():
                if where & taken != arithmetic.manager.false:
                    yield Outcome(Fraction(value), part.where(where), True, name)


def dividing_exactly(node: Node) -> Node:
    """An expression with each `/` exact, except where only an integer makes sense."""
    if not node.args or node.op in ("index", "between") or (node.op, node.value) == ("divide", "%"):
        return node
    kept = 2 if node.op == "over" else 0
    args = [*node.args[:kept], *map(dividing_exactly, node.args[kept:])]
    if node.op == "divide":
        args[0] = node.derive("multiply", [node.derive("literal", value=Fraction(1)), args[0]])
    return node.derive(node.op, args, node.value)


def inherited_divisions(exact: Node, scope: Scope, whole: bool = False) -> Iterator[Node]:
    """Those in constants and definitions whose results flow into an expression.

    With `whole`, its own too.
    """
    seen, stack = set[str](), [(exact, whole)]
    while stack:
        node, is_inherited = stack.pop()
        if node.op in ("name", "call") and node.value in scope.definitions.keys() - seen:
            seen.add(node.value)
            stack.append((scope.definitions[node.value].body, True))
        if node.op == "divide" and node.value == "/" and is_inherited:
            yield node
        skipped = {"ite": 1, "over": 2}.get(node.op, 0)
        args = node.args[:1] if node.op == "index" else node.args[skipped:]
        if node.op != "compare" and (node.op, node.value) != ("divide", "%"):
            stack += [(arg, is_inherited) for arg in args]
