"""Turns long lists of points into BDDs and back, a level at a time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from symsynth.bdd.manager import Function, Manager
from symsynth.bdd.tables import FALSE, to_table

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_WORD = 62
# Below this many points, importing numpy takes longer than it saves.
_FEW_POINTS = 3000


def from_points(manager: Manager, masks: Mapping[str, int], points: Sequence[int]) -> Function:
    """The set of the given points, built bottom-up in time linear in their number."""
    bits = sorted(masks, key=manager.level)
    if len(points) > _FEW_POINTS and max(masks.values()) < 1 << _WORD:
        return _from_many_points(manager, bits, masks, points)
    layer = dict.fromkeys(points, manager.true)
    for bit in reversed(bits):
        variable, mask, false = manager.var(bit), masks[bit], manager.false
        layer = {
            prefix: manager.ite(variable, layer.get(prefix | mask, false), layer.get(prefix, false))
            for prefix in {point & ~mask for point in layer}
        }
    return layer.get(0, manager.false)


def _from_many_points(
    manager: Manager, bits: list[str], masks: Mapping[str, int], points: Sequence[int]
) -> Function:
    import numpy as np

    given = np.array(points, dtype=np.int64)
    paths = np.zeros_like(given)
    for bit in bits:
        paths = paths << 1 | (given & masks[bit] != 0)
    paths.sort()
    functions = [manager.false, manager.true]
    references = np.ones_like(paths)
    for bit in reversed(bits):
        starts = np.concatenate(([True], paths[1:] >> 1 != paths[:-1] >> 1))
        parents = np.cumsum(starts) - 1
        children = np.zeros((2, parents[-1] + 1), dtype=np.int64)
        children[paths & 1, parents] = references
        pairs, references = np.unique(children[0] << 32 | children[1], return_inverse=True)
        variable = manager.var(bit)
        functions = [manager.false] + [
            manager.ite(variable, functions[pair & 0xFFFFFFFF], functions[pair >> 32])
            for pair in pairs.tolist()
        ]
        references += 1
        paths = paths[starts] >> 1
    return functions[int(references[0])]


def to_words(
    manager: Manager, function: Function, places: Mapping[str, int], width: int
) -> NDArray[np.uint64]:
    """One row of `width` 64-bit words per point. `places` says where in a row each bit goes."""
    import numpy as np

    bits = sorted(places, key=manager.level)
    table = to_table(manager, [function], {bit: depth for depth, bit in enumerate(bits)})
    nodes = np.array([-1, 0, 0, -1, 1, 1, *table.nodes], dtype=np.int32).reshape(-1, 3)
    at = np.array([root for root in table.roots if root != FALSE], dtype=np.int32)
    rows = np.zeros((len(at), width), dtype=np.uint64)
    for depth, bit in enumerate(bits):
        tested = nodes[at, 0] == depth
        low, high = np.where(tested, nodes[at, 1], at), np.where(tested, nodes[at, 2], at)
        zeros, ones = low != FALSE, high != FALSE
        with_bit = rows[ones]
        with_bit[:, places[bit] // 64] |= np.uint64(1 << places[bit] % 64)
        rows = np.concatenate((rows[zeros], with_bit))
        at = np.concatenate((low[zeros], high[ones]))
    return rows
