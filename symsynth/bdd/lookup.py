"""Evaluates BDDs at millions of points at once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from symsynth.bdd.manager import Function, Manager
from symsynth.bdd.tables import FALSE, TRUE, to_table

Ints = NDArray[np.int64]
# Up to this many possible keys for each that is given, a table of them beats sorting.
_DENSE = 8


def read_numbers(
    manager: Manager,
    where: Function,
    digits: Sequence[Function],
    bits: Iterable[str],
    points: Ints,
    value_of: Callable[[str, Ints], NDArray[np.uint8]],
) -> tuple[Ints, list[int], Ints]:
    """The points that satisfy `where`, the numbers that the digits spell, and which each spells.

    Points go by number, and `value_of` gives one bit of some of them. All go down the diagrams
    together, a bit at a time; those that are at the same node in each diagram form a class.
    """
    order = sorted(bits, key=manager.level)
    table = to_table(manager, [where, *digits], {bit: depth for depth, bit in enumerate(order)})
    nodes = np.array([-1, FALSE, FALSE, -1, TRUE, TRUE, *table.nodes], np.int32).reshape(-1, 3)
    classes = np.array([table.roots], dtype=np.int32)
    points = points[:0] if where == manager.false else points
    which = np.zeros(len(points), dtype=np.int64)
    for depth in np.unique(nodes[2:, 0]).tolist():
        taken, which = compacted(2 * which + value_of(order[depth], points), 2 * len(classes))
        above = classes[taken >> 1]
        below = np.where(nodes[above, 0] == depth, nodes[above, 1 + (taken & 1)[:, None]], above)
        if not (alive := below[:, 0] != FALSE).all():
            kept = alive[which]
            points, which = points[kept], which[kept]
        classes, merged = _distinct_rows(below)
        which = merged[which]
    spelled = np.packbits(classes[:, 1:] == TRUE, axis=1, bitorder="little")
    used, which = compacted(which, len(classes))
    return points, [int.from_bytes(row.tobytes(), "little") for row in spelled[used]], which


def compacted(keys: Ints, bound: int) -> tuple[Ints, Ints]:
    """The distinct ones of some keys below a bound, ascending, and the place of each key there."""
    if bound > _DENSE * len(keys):
        return np.unique(keys, return_inverse=True)
    present = np.zeros(bound, dtype=bool)
    present[keys] = True
    return np.flatnonzero(present), (np.cumsum(present) - 1)[keys]


def _distinct_rows(rows: NDArray[np.int32]) -> tuple[NDArray[np.int32], Ints]:
    whole = np.ascontiguousarray(rows).view(np.dtype((np.void, rows.itemsize * rows.shape[1])))
    _, firsts, which = np.unique(whole.ravel(), return_index=True, return_inverse=True)
    return rows[firsts], which
