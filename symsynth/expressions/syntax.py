"""The syntax tree of expressions, which the game language and PRISM share."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from symsynth.base import limits
from symsynth.errors import InputError, LimitError, Place
from symsynth.expressions.source import Source


class Node:
    """An operator with its operands. `value` is a literal's value, or a name that it mentions."""

    __slots__ = ("args", "depth", "offset", "op", "source", "value")

    def __init__(
        self, op: str, args: Sequence[Node], value: Any, source: Source, offset: int
    ) -> None:
        self.op = op
        self.args = args
        self.value = value
        self.source = source
        self.offset = offset
        self.depth: int = 1 + max([arg.depth for arg in args]) if args else 1
        if self.depth > limits.NESTING:
            raise self.too_large(f"this expression is nested more than {limits.NESTING:,} deep")

    def derive(self, op: str, args: Sequence[Node] = (), value: Any = None) -> Node:
        """Another node at the same place."""
        return Node(op, args, value, self.source, self.offset)

    @property
    def place(self) -> Place:
        return self.source.place(self.offset)

    def error(self, message: str) -> InputError:
        return InputError(message, self.place)

    def too_large(self, message: str) -> LimitError:
        return LimitError(f"{message}, which is the limit", self.place)

    def walk(self) -> Iterator[Node]:
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack += reversed(node.args)


class Definition(NamedTuple):
    """A constant, a `define`, a formula or a label."""

    name: Node
    parameters: tuple[str, ...]
    body: Node
