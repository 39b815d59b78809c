"""What can be reached from some vertices, going forward."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from symsynth.bdd import Function
from symsynth.model.arena import end_round
from symsynth.model.leaps import is_time_to_leap, leapt
from symsynth.model.relations import Part, cluster
from symsynth.model.space import Space

# A clock can make each stage as long as the whole search, so there must not be too many.
_STAGES = 64


def reachable(space: Space, start: Function, parts: Iterable[Part]) -> Function:
    """Chained: each part's image already sees what the parts before it added.

    A part looks only at what is new to it, unless the whole set takes fewer nodes than its front.
    """
    manager, parts = space.manager, list(parts)
    reached, before, rounds = start, manager.false, 0
    seen = [manager.false] * len(parts)
    while reached != before:
        by_front = manager.size(reached & ~before) <= manager.size(reached)
        before = reached
        for number, part in enumerate(parts):
            sources = reached & ~seen[number] if by_front else reached
            seen[number] = reached
            reached |= part.post(sources)
        if is_time_to_leap(rounds := rounds + 1):
            reached = leapt(space, reached, [(manager.true, part) for part in parts])
        end_round(space, reached)
    return reached


def reachable_in_stages(
    space: Space, start: Function, groups: Sequence[Sequence[Part]]
) -> Function:
    """The same set, with the moves let in a few at a time, down the variable order.

    Breadth first, the sets say "so many steps in all components together", which takes far more
    nodes than "anything in these components, and nothing yet in the others". The parts of one
    group may be united.
    """
    admitted: list[list[Part]] = [[] for _ in groups]
    for stage in _stages(space, groups):
        for group, parts in stage.items():
            admitted[group] = cluster([*admitted[group], *parts])
        start = reachable(space, start, (part for parts in admitted for part in parts))
    return start


def _stages(space: Space, groups: Sequence[Sequence[Part]]) -> list[dict[int, list[Part]]]:
    """A part joins with the lowest variable that it changes; at once, if it changes most."""
    bottom: dict[str, int] = {}
    for cell in space.cells:
        bottom |= dict.fromkeys(cell.bits, max(map(space.manager.level, cell.bits), default=0))
    by_level: dict[int, list[tuple[int, Part]]] = defaultdict(list)
    for group, parts in enumerate(groups):
        for part in parts:
            levels = {bottom[bit] for bit in part.changed}
            local = 0 < 2 * len(levels) <= len(space.cells)
            by_level[max(levels) if local else -1].append((group, part))
    count = min(len(by_level), _STAGES)
    stages: list[dict[int, list[Part]]] = [defaultdict(list) for _ in range(count)]
    for rank, level in enumerate(sorted(by_level)):
        for group, part in by_level[level]:
            stages[rank * count // len(by_level)][group].append(part)
    return stages
