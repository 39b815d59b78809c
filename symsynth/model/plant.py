"""The true equations behind a game with reals. Only simulations read them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from symsynth.model.relations import Part
from symsynth.plants.dynamics import Law, Noise
from symsynth.plants.grids import Grid


class Plant(NamedTuple):
    """`laws` has all of Odd's edges, with the reals left as they are, and the law that moves those.

    The guard of `start` is the game's `init`.
    """

    laws: Sequence[tuple[Part, Law]]
    disturbances: Mapping[str, Grid]
    noises: Mapping[str, Noise]
    start: Law
