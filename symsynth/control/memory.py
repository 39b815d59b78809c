"""What changes in the course of a play, apart from the BDDs that do not."""

from __future__ import annotations

from copy import deepcopy
from typing import Any, ClassVar


class Remembering:
    """`_remembered` names attributes that can be copied, and `_parts` those that remember too."""

    _remembered: ClassVar[tuple[str, ...]] = ()
    _parts: ClassVar[tuple[str, ...]] = ()

    def _recall(self) -> dict[str, Any]:
        own = {name: deepcopy(getattr(self, name)) for name in self._remembered}
        return own | {name: getattr(self, name)._recall() for name in self._parts}

    def _resume(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            if name in self._parts:
                getattr(self, name)._resume(value)
            else:
                setattr(self, name, value)
