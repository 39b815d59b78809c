"""What changes in the course of a play, apart from the BDDs that do not."""

from __future__ import annotations

from copy import deepcopy
from typing import Any, ClassVar


class Remembering:
    """`_remembered` names attributes that hold plain data, or that are `Remembering` themselves."""

    _remembered: ClassVar[tuple[str, ...]] = ()

    def _recall(self) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in self._remembered}
        return {
            name: value._recall() if isinstance(value, Remembering) else deepcopy(value)
            for name, value in values.items()
        }

    def _resume(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            if isinstance(part := getattr(self, name), Remembering):
                part._resume(value)
            else:
                setattr(self, name, value)
