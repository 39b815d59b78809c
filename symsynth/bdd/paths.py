"""BDDs as layers of arrays, whose paths can be numbered and listed millions at a time."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from symsynth.bdd.manager import Function, Manager
from symsynth.bdd.tables import FALSE, TRUE, to_table

Ints = NDArray[np.int64]
# What a path gains by setting a bit: a column, and an amount for each node of the bit's layer.
Gain = tuple[int, Ints]


class Paths:
    """The points of some functions: one function after another, each in the order of the bits.

    There is a layer of nodes for each bit, and in each, node 0 is false. With `guides`, only points
    that lie in all of those count, and `numbers` says which points they are there. That takes no
    search, since a point's number is a sum along its path.
    """

    def __init__(
        self,
        manager: Manager,
        functions: Sequence[Function],
        bits: Iterable[str],
        guides: Sequence[Paths] = (),
    ) -> None:
        self.manager = manager
        self.bits = sorted(bits, key=manager.level)
        self._depths = {bit: depth for depth, bit in enumerate(self.bits)}
        self._guides = len(guides)
        self._roots: Ints
        self._children: list[Ints] = []
        self._gains: list[Gain] = []
        self._descend(functions, guides)
        # Floats, since there may be too many to list. They are exact wherever there are not.
        self._counts = [np.array([0.0, 1.0])]
        for children in reversed(self._children):
            below = self._counts[-1][children]
            children[below == 0] = FALSE
            self._counts.append(np.minimum(below[:, 0] + below[:, 1], 1e300))
        self._counts.reverse()
        self.sizes = [int(size) for size in self._counts[0][self._roots]]

    def _descend(self, functions: Sequence[Function], guides: Sequence[Paths]) -> None:
        """A node is a tuple of nodes: one of the functions', and one of each guide."""
        table = to_table(self.manager, functions, self._depths)
        nodes = np.array([-1, FALSE, FALSE, -1, TRUE, TRUE, *table.nodes]).reshape(-1, 3)
        starts = [np.repeat(guide._roots, len(functions)) for guide in guides]
        self._roots, layer = _distinct([np.array(table.roots, dtype=np.int64), *starts])
        for depth, bit in enumerate(self.bits):
            following = [np.repeat(own, 2) for own in layer]
            tested = nodes[layer[0], 0] == depth
            following[0].reshape(-1, 2)[tested] = nodes[layer[0][tested], 1:]
            for column, guide in enumerate(guides):
                if (at := guide._depths.get(bit)) is not None:
                    children = guide._children[at][layer[column + 1]]
                    following[column + 1] = children.ravel()
                    passed = guide._counts[at + 1][children[:, 0]]
                    self._gains.append((column, passed.astype(np.int64)))
            numbers, layer = _distinct(following)
            self._children.append(numbers.reshape(-1, 2))

    @property
    def in_order(self) -> bool:
        """Whether the manager still has the bits in this order, as it must for a guide."""
        return self.bits == sorted(self.bits, key=self.manager.level)

    def number(self, masks: Mapping[str, int], point: int) -> int:
        """How many points of the first function come before this one, which must be one."""
        node, number = self._roots[0], 0
        for bit, children, counts in zip(self.bits, self._children, self._counts[1:], strict=True):
            low, high = children[node].tolist()
            node, number = (high, number + counts[low]) if point & masks[bit] else (low, number)
        return int(number)

    def numbers(self) -> Ints:
        """For each guide, the number there of each point. Each bit must be one guide's."""
        return self._sums(self._gains, self._guides)

    def words(self, places: Mapping[str, int], width: int) -> NDArray[np.uint64]:
        """A row of `width` 64-bit words for each point. `places` says where each bit goes."""
        gains = [
            (places[bit] // 64, np.ones(len(children), dtype=np.int64) << places[bit] % 64)
            for bit, children in zip(self.bits, self._children, strict=True)
        ]
        return self._sums(gains, width).view(np.uint64).T

    def _sums(self, gains: Sequence[Gain], columns: int) -> Ints:
        """Lists the beginnings of paths and their ends, which are both few, and joins them once."""
        at = self._roots[self._counts[0][self._roots] > 0]
        prefixes, depth = np.zeros((columns, len(at)), dtype=np.int64), 0
        while depth < len(self.bits) and len(at) < self._counts[depth].sum():
            at, prefixes = self._extended(depth, at, prefixes, gains[depth])
            depth += 1
        ends, which = np.unique(at, return_inverse=True)
        counts = self._counts[depth][ends].astype(np.int64)
        suffixes = np.zeros((columns, len(ends)), dtype=np.int64)
        for below in range(depth, len(self.bits)):
            ends, suffixes = self._extended(below, ends, suffixes, gains[below])
        lengths, firsts = counts[which], (np.cumsum(counts) - counts)[which]
        picked = np.repeat(firsts - (np.cumsum(lengths) - lengths), lengths)
        picked += np.arange(len(picked))
        sums = np.repeat(prefixes, lengths, axis=1)
        for column, own in zip(sums, suffixes, strict=True):
            column += own[picked]
        return sums

    def _extended(self, depth: int, at: Ints, sums: Ints, gain: Gain) -> tuple[Ints, Ints]:
        children = self._children[depth].take(at, axis=0).ravel()
        taken = np.flatnonzero(children)
        parents, (column, amounts) = taken >> 1, gain
        if len(taken) > len(at):
            sums, at = sums.take(parents, axis=1), at[parents]
        sums[column] += amounts[at] * (taken & 1)
        return children[taken], sums

    def selecting(self, chosen: NDArray[np.bool_]) -> Function:
        """True at the chosen points of the first function, false at its others; free elsewhere.

        The points below a node have consecutive numbers, so the descent can end wherever all or
        none of them are chosen.
        """
        before = np.concatenate(([0], np.cumsum(chosen)))
        at, firsts = self._roots[:1], np.zeros(1, dtype=np.int64)
        descent = []
        for depth, counts in enumerate(self._counts):
            sizes = counts[at].astype(np.int64)
            inside = before[firsts + sizes] - before[firsts]
            references = np.where(sizes == 0, -1, inside > 0).astype(np.int32)
            mixed = np.flatnonzero((inside > 0) & (inside < sizes))
            descent.append((references, mixed))
            if not len(mixed):
                break
            at = self._children[depth].take(at[mixed], axis=0).ravel()
            firsts = np.repeat(firsts[mixed], 2)
            firsts[1::2] += self._counts[depth + 1][at[::2]].astype(np.int64)
        manager, (below, _) = self.manager, descent.pop()
        functions = [manager.false, manager.true]
        for bit, (references, mixed) in reversed(list(zip(self.bits, descent, strict=False))):
            low, high = below[::2].astype(np.int64), below[1::2]
            references[mixed] = np.maximum(low, high)
            forks = (low >= 0) & (high >= 0) & (low != high)
            pairs, which = np.unique(low[forks] << 32 | high[forks], return_inverse=True)
            references[mixed[forks]] = len(functions) + which
            variable, below = manager.var(bit), references
            functions += [
                manager.ite(variable, functions[pair & 0xFFFFFFFF], functions[pair >> 32])
                for pair in pairs.tolist()
            ]
        return functions[max(int(below[0]), FALSE)]


def _distinct(columns: Sequence[Ints]) -> tuple[Ints, list[Ints]]:
    """A number for each row, and the rows by number. All rows with a false in them are row 0."""
    alive = np.flatnonzero(np.logical_and.reduce(columns))
    keys = columns[0][alive]
    for column in columns[1:]:
        if int(keys.max(initial=0)) >= 1 << 31:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * (column.max(initial=0) + 1) + column[alive]
    kept, which = np.unique(keys, return_inverse=True)
    numbers, rows = np.zeros(len(columns[0]), dtype=np.int64), np.empty_like(kept)
    numbers[alive], rows[which] = which + 1, alive
    return numbers, [np.concatenate(([FALSE], column[rows])) for column in columns]
