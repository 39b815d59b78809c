"""Lists a symbolic problem as arrays."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from symsynth.analysis.explicit.arrays import ArrayGame, Ints, Mask
from symsynth.analysis.explicit.gadgets import check_size
from symsynth.base import progress
from symsynth.bdd.paths import Paths
from symsynth.model.arena import ODD, RANDOM
from symsynth.model.problem import Problem
from symsynth.model.sets import VertexSet


class Listing:
    """`game` has its sinks in place. Vertices are numbered in the order of their points."""

    def __init__(self, problem: Problem) -> None:
        self.arena = arena = problem.working
        self._width = len(arena.space.bits) // 64 + 1
        self._places = {bit: place for place, bit in enumerate(arena.space.bits)}
        with progress.phase("listing the game"):
            edges = arena.edges
            check_size(arena.vertices.count(), edges.count(), "the game")
            self._keys = np.sort(self._rows(arena.vertices))
            twins = {arena.space.twin[b]: n + 64 * self._width for b, n in self._places.items()}
            places = self._places | twins
            words = Paths(arena.manager, [edges.bdd], places).words(places, 2 * self._width)
            sources, targets = (self._numbers(self._as_keys(half)) for half in np.hsplit(words, 2))
            owners = ODD * self.mask(arena.of(ODD)) + RANDOM * self.mask(arena.of(RANDOM))
            doomed, achieved = self.mask(problem.doomed), self.mask(problem.achieved)
            game = ArrayGame(owners.astype(np.int64), sources, targets)
            self.game = game.with_sinks(doomed | achieved)
            self.objectives = [
                np.zeros(game.size, dtype=np.int64) for _ in problem.priorities or [()]
            ]
            for priorities, levels in zip(self.objectives, problem.priorities, strict=False):
                for priority, vertices in levels:
                    priorities[self._numbers(self._rows(vertices))] = priority
            for priorities in self.objectives:
                priorities[doomed] = 1

    def _rows(self, vertices: VertexSet) -> NDArray[Any]:
        paths = Paths(self.arena.manager, [vertices.bdd], self._places)
        return self._as_keys(paths.words(self._places, self._width))

    def _as_keys(self, words: NDArray[np.uint64]) -> NDArray[Any]:
        if self._width == 1:
            return words[:, 0]
        big_endian = np.ascontiguousarray(words[:, ::-1], dtype=">u8")
        return big_endian.view(f"V{8 * self._width}")[:, 0]

    def _numbers(self, keys: NDArray[Any]) -> Ints:
        return np.searchsorted(self._keys, keys).astype(np.int64)

    def mask(self, vertices: VertexSet) -> Mask:
        mask = np.zeros(len(self._keys), dtype=bool)
        mask[self._numbers(self._rows(vertices))] = True
        return mask

    def point(self, number: int) -> int:
        key = self._keys[number]
        return int(key) if self._width == 1 else int.from_bytes(key.tobytes(), "big")
