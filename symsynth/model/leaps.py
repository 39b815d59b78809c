"""Many steps in one image, for fixpoints that are deep and simple, as along a counter."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from symsynth.bdd import Function, Settings, open_manager
from symsynth.bdd.tables import transfer
from symsynth.model.relations import Part
from symsynth.model.space import Space

# A fixpoint tries to leap after this many rounds, and again whenever their number has doubled.
DEEP_ROUNDS = 512
# Squaring a relation can square its size, so it is tried on small ones only.
LEAP_NODES = 2000


def is_time_to_leap(rounds: int) -> bool:
    return rounds >= DEEP_ROUNDS and rounds.bit_count() == 1


def leaps(space: Space, steps: Sequence[tuple[Function, Part]]) -> Iterator[Part]:
    """The paths of up to 2, 4, 8, … edges, for as long as their relation stays small and grows.

    The edges are those of each part that start in the set beside it.
    """
    manager = space.manager
    if sum(manager.size(sources) + part.size for sources, part in steps) > LEAP_NODES:
        return
    edges = manager.any(sources & part.edges for sources, part in steps)
    if manager.size(edges) > LEAP_NODES:
        return

    # A path has a middle, for which the game's own manager has no bits. OxiDD is slow to open.
    scratch = open_manager(Settings(None if manager.name == "oxidd" else manager.name))
    middle = {bit: f"{bit} between" for bit in sorted(space.bits, key=manager.level)}
    for bit, between in middle.items():
        scratch.declare([(bit, between), (space.twin[bit], f"{bit} unused")])
    first_half = scratch.renaming({space.twin[bit]: middle[bit] for bit in middle})
    second_half, joined = scratch.renaming(middle), scratch.product(list(middle.values()))
    names = {bit: bit for bit in space.edge_masks}

    (paths,) = transfer([edges], manager, scratch, names)
    while True:
        longer = paths | joined(first_half(paths), second_half(paths))
        if longer == paths or scratch.size(longer) > LEAP_NODES:
            return
        paths = longer
        yield Part(space, transfer([paths], scratch, manager, names)[0], space.bits)
