"""Unrolls the `for` loops around moves, objectives and the lines of costs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar

from symsynth.base import limits
from symsynth.expressions.evaluator import Compiled, Locals
from symsynth.expressions.syntax import Node
from symsynth.frontends.language.expressions import GameEvaluator
from symsynth.frontends.language.parser import Loop
from symsynth.frontends.language.tables import Data, show_data

T = TypeVar("T")


class Instance(NamedTuple, Generic[T]):
    """One round of the loops around an item. `suffix` has their indices, as in `[2][north]`."""

    item: T
    local: Locals
    suffix: str


def unrolled(
    evaluator: GameEvaluator, items: Sequence[T | Loop[T]], local: Locals, suffix: str = ""
) -> Iterator[Instance[T]]:
    for item in items:
        if not isinstance(item, Loop):
            yield Instance(item, local, suffix)
            continue
        names, low, high = item.binding
        for value in evaluator.loop_range(low, high, local):
            values = [value]
            if len(names) > 1:
                values = evaluator.elements(evaluator.as_container(value, low), low)
            if len(values) != len(names):
                raise names[0].error(f"these are {len(names)} names for {len(values)} values")
            bound = {name.value: Compiled(each) for name, each in zip(names, values, strict=True)}
            index = as_index(evaluator.as_data(value, low))
            body: Sequence[T | Loop[T]] = item.body
            yield from unrolled(evaluator, body, {**local, **bound}, suffix + index)


def as_index(data: Data) -> str:
    """A move's name must hold no sign that would end it in `--disable`."""
    if isinstance(data, list):
        return "".join(map(as_index, data))
    if isinstance(data, str):
        plain = (c if c.isprintable() and c not in " (),;[]" else f"U+{ord(c):04X}" for c in data)
        return f"[{''.join(plain)}]"
    return f"[{show_data(data)}]"


def as_written(
    items: Sequence[T | Loop[T]], indices: tuple[str, ...] = ()
) -> Iterator[tuple[T | Node, tuple[str, ...]]]:
    """Each item and each end of a loop's domain once, with the names of the indices around it."""
    for item in items:
        if not isinstance(item, Loop):
            yield item, indices
            continue
        names, low, high = item.binding
        if len(indices) >= limits.NESTING:
            raise names[0].too_large(f"loops are nested more than {limits.NESTING:,} deep")
        yield from ((low, indices), (high, indices))
        body: Sequence[T | Loop[T]] = item.body
        yield from as_written(body, (*indices, *(name.value for name in names)))
