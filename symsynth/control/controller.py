"""Runs a template."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from random import Random
from typing import Any

from symsynth.base.turns import taking_turns
from symsynth.control.pilot import MoveLike, Pilot, Step, listed, successor_of
from symsynth.control.strategies import STRATEGIES, Tuning
from symsynth.errors import InputError, PromiseWarning
from symsynth.model.result import Result
from symsynth.model.variables import Vertex, VertexLike


@taking_turns
class Controller(Pilot):
    """Picks Even's moves in one play. Made by `Solution.controller`."""

    remembered = ("_tracker", "_strategy")

    def __init__(self, result: Result, strategy: str, seed: int | None, tuning: Tuning) -> None:
        if strategy not in STRATEGIES:
            raise InputError(f"unknown strategy '{strategy}'; choose from {', '.join(STRATEGIES)}")
        tuning.check()
        if strategy == "published":
            warnings.warn(
                "the published strategy can take a co-live edge for ever and starve a live group, "
                "so it may lose; 'weighted' is the mended one",
                PromiseWarning,
                stacklevel=4,
            )
        self._kind, self._tuning, self._random = STRATEGIES[strategy], tuning, Random(seed)
        self._settings = strategy, seed, tuning
        super().__init__(result)

    def resume(self, state: dict[str, Any]) -> None:
        super().resume(state)
        self._random = self._strategy.random

    def _restart(self) -> None:
        self._strategy = self._kind(self._result, self._tuning, self._random)

    def choose(self, vertex: VertexLike, unavailable: Iterable[MoveLike] = ()) -> Vertex:
        """The successor to move to. `unavailable` lists moves that cannot be made just now."""
        return successor_of(self.step(vertex, unavailable))

    def step(self, vertex: VertexLike, unavailable: Iterable[MoveLike] = ()) -> Step:
        """Like `choose`, with the move's name and status, and any warning as a field."""
        unavailable = listed(unavailable)
        options = self._options(self._point(vertex), unavailable)
        successor = self._strategy.pick(options)
        warning = self._take(options, successor)
        return self._step(options, successor, unavailable, warning)
