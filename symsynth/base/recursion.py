"""Recursion that does not depend on Python's stack, for games with very many priorities."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any, TypeVar

T = TypeVar("T")

# Such a function writes `result = yield f(...)` where it would write `result = f(...)`.
Recursive = Generator[Any, T, T]


def run(call: Recursive[T]) -> T:
    stack = [call]
    result: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as finished:
            stack.pop()
            result = finished.value
    return result  # type: ignore[no-any-return]
