"""Runs a template."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from random import Random

from symsynth.base.turns import taking_turns
from symsynth.control.executor import Executor, Step, successor_of
from symsynth.control.moves import MoveLike, listed
from symsynth.control.plans import default_plan
from symsynth.control.strategies import Tuning, strategy_for
from symsynth.errors import PromiseWarning
from symsynth.model.result import Result
from symsynth.model.variables import Vertex, VertexLike


@taking_turns
class Controller(Executor):
    """Picks Even's moves in one play, so that the objectives are met.

    Made by `Solution.controller`. It can be copied and pickled in mid-play, with its memory.

    >>> import symsynth
    >>> game = symsynth.parse("var x: 0..2; even { up: x < 2 -> x' = x + 1; home: x' = 0; }")
    >>> controller = symsynth.solve(game, ["GF x == 2", "GF x == 0"]).controller()
    >>> controller.choose({"x": 0})
    {'x': 1}
    >>> controller.step({"x": 1}).move
    'up'
    """

    _parts = ("_tracker", "_strategy")

    def __init__(
        self, result: Result, strategy: str | None, seed: int | None, tuning: Tuning
    ) -> None:
        super().__init__(result)
        strategy = default_plan(result) if strategy is None else strategy
        self._settings = strategy, seed, tuning
        self._strategy = strategy_for(result, strategy, tuning, Random(seed))
        if strategy == "published":
            warnings.warn(
                "the published strategy can take a co-live edge for ever and starve a live group, "
                "so it may lose; 'weighted' is the mended one",
                PromiseWarning,
                stacklevel=4,
            )

    def _adopt(self, result: Result) -> None:
        self._strategy.adopt(result)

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
