"""Turns long lists of points into BDDs, a level at a time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from symsynth.bdd.manager import Function, Manager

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
