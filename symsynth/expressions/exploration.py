"""Compiles a game whose arithmetic fits the limits only at the vertices that can be reached."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import TypeVar

from symsynth.base import limits
from symsynth.bdd import Function
from symsynth.expressions.evaluator import Evaluator, ValuesLimitError
from symsynth.model.space import Space

T = TypeVar("T")


def explore(
    evaluator: Evaluator,
    initial: Function,
    attempt: Callable[[Function, Function], tuple[Function, T]],
) -> tuple[Function, T]:
    """The reachable vertices, and the moves as they were compiled for them.

    `attempt(start, known)` compiles the moves anew, and follows from `start` those whose source
    is in `known`. Nearly always, one attempt with everything known does it.
    """
    manager, space = evaluator.manager, evaluator.space
    assert space
    try:
        return attempt(initial, manager.true)
    except ValuesLimitError as error:
        if not error.variables:
            raise
        first, watched = error, error.variables
    users = frozenset(name for name in space.variables if not name.startswith("@"))
    reached, frontier, widest = initial, initial, limits.INTEGER_BITS
    for _ in range(limits.EXPLORATION_ROUNDS):
        # Values near the frontier are taken in too, about as many as are known. So the set
        # doubles in each round where it would else grow by one step.
        seen, fresh = (_count(space, each, watched) for each in (reached, frontier))
        digits = min(widest, max(1, (seen // fresh).bit_length() // len(watched)))
        known = _near(space, reached, watched, 0) | _near(space, frontier, watched, digits)
        try:
            with evaluator.care.within(known):
                reached, moves = attempt(reached, known)
        except ValuesLimitError as error:
            if 2 * seen > limits.DISTINCT_VALUES or not (digits or watched < users):
                raise
            if not error.variables <= watched:
                watched |= error.variables
            elif digits:
                widest = digits - 1
            else:
                watched = users
            continue
        frontier = reached & ~known
        if frontier == manager.false:
            return reached, moves
    raise first


def _near(space: Space, vertices: Function, watched: Collection[str], digits: int) -> Function:
    """Whatever agrees with one of the vertices on the watched variables, but for low digits."""
    free = [
        bit
        for cell in space.cells
        for bit in (cell.bits[:digits] if cell.variable.name in watched else cell.bits)
    ]
    return space.manager.exists(free, vertices)


def _count(space: Space, vertices: Function, watched: Collection[str]) -> int:
    width = sum(len(cell.bits) for cell in space.cells if cell.variable.name in watched)
    return space.manager.count(_near(space, vertices, watched, 0), width)
