"""Makes threads take turns at one game.

A call can insert bits into the variable order or set a budget, and no other may see that half done.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import wraps
from types import FunctionType
from typing import Any, Protocol, TypeVar

_NOBODY = nullcontext()
_CALLED_FOR_USERS = ("__str__", "__repr__", "_repr_html_")


class HasTurn(Protocol):
    @property
    def _turn(self) -> AbstractContextManager[object]: ...


Call = TypeVar("Call", bound=Callable[..., Any])
Class = TypeVar("Class", bound=type[HasTurn])


def in_turn(function: Call) -> Call:
    """Waits for the game of the first argument that has one."""

    @wraps(function)
    def waiting(*args: Any, **keywords: Any) -> Any:
        given = (*args, *keywords.values())
        turns = (each._turn for each in given if hasattr(type(each), "_turn"))
        with next(turns, _NOBODY):
            return function(*args, **keywords)

    return waiting  # type: ignore[return-value]


def taking_turns(kind: Class) -> Class:
    """The same for all that users can call on a class."""
    for name, member in list(vars(kind).items()):
        if name.startswith("_") and name not in _CALLED_FOR_USERS:
            continue
        if isinstance(member, property) and member.fget:
            setattr(kind, name, property(in_turn(member.fget)))
        elif isinstance(member, FunctionType):
            setattr(kind, name, in_turn(member))
    return kind
