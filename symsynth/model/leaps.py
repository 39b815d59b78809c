"""Many steps in one image, for fixpoints that are deep and simple, as along a counter."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from symsynth.bdd import Function, Settings, open_manager
from symsynth.bdd.tables import transfer
from symsynth.model.relations import Part, along_each_axis
from symsynth.model.space import Space

# A fixpoint tries to leap after this many rounds, and again whenever their number has doubled.
DEEP_ROUNDS = 512
# Squaring a relation can square its size, so it is tried on small ones only.
LEAP_NODES = 2000

# The edges of a part that start in a set.
Step = tuple[Function, Part]


def is_time_to_leap(rounds: int) -> bool:
    return rounds >= DEEP_ROUNDS and rounds.bit_count() == 1


def ways_to_leap(space: Space, steps: Sequence[Step]) -> Iterator[Iterator[Part]]:
    """By all the steps, and then along each axis: on a grid, only straight paths stay small."""
    if sum(space.manager.size(sources) + part.size for sources, part in steps) > LEAP_NODES:
        return
    yield leaps(space, steps)
    for parts in along_each_axis(space, [part for _, part in steps]):
        yield leaps(space, [(own[0], part) for own, part in zip(steps, parts, strict=True)])


def leapt(space: Space, reached: Function, steps: Sequence[Step]) -> Function:
    """A set with as much of what the steps lead to as leaps can find."""
    for way in ways_to_leap(space, steps):
        for paths in way:
            reached |= paths.post(reached)
    return reached


def leaps(space: Space, steps: Sequence[Step]) -> Iterator[Part]:
    """The paths of up to 2, 4, 8, … edges, for as long as their relation stays small and grows."""
    manager = space.manager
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
