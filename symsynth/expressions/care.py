"""Where the value of an expression matters, so that limits count only the values that occur."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from symsynth.bdd import Function, Manager


class Care:
    """The conditions around an expression. Few operations need them, so they are joined late.

    A value that was computed while `consulted` grew may be anything outside the conditions.
    """

    def __init__(self, manager: Manager) -> None:
        self.manager = manager
        self.consulted = 0
        self._conditions: list[Function] = []
        self._joined = [manager.true]

    def assume(self, condition: Function) -> None:
        """Until the end of the innermost `within`."""
        self._conditions.append(condition)

    @contextmanager
    def within(self, *conditions: Function) -> Iterator[None]:
        before = len(self._conditions)
        self._conditions += conditions
        try:
            yield
        finally:
            del self._conditions[before:], self._joined[before + 1 :]

    @contextmanager
    def everywhere(self) -> Iterator[None]:
        before = self._conditions, self._joined
        self._conditions, self._joined = [], [self.manager.true]
        try:
            yield
        finally:
            self._conditions, self._joined = before

    def where(self) -> Function:
        self.consulted += 1
        for condition in self._conditions[len(self._joined) - 1 :]:
            self._joined.append(self._joined[-1] & condition)
        return self._joined[-1]

    def meets(self, where: Function) -> bool:
        return self.where() & where != self.manager.false
