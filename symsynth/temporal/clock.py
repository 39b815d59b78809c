"""The check that time passes, without which a player could win by stopping the clock."""

from __future__ import annotations

from weakref import WeakSet

from symsynth.errors import InputError
from symsynth.model.arena import Arena, Owner, end_round
from symsynth.model.sets import VertexSet

_SHOWN, _SEARCHED = 8, 2_000

# A game's objectives are translated one by one, and need not each look again.
_checked: WeakSet[Arena] = WeakSet()


def require_ticks(arena: Arena, who: str = "a bound") -> None:
    if arena in _checked or arena.clock.tick == arena.manager.true:
        return
    idle, before = (
        arena.vertices - arena.outside - arena.set(arena.clock.tick & arena.read),
        arena.nothing,
    )
    while idle != before:
        staying = arena.manager.any(arena.some(owner, idle).bdd for owner in Owner)
        idle, before = idle & arena.set(staying), idle
        end_round(arena.space, idle.bdd)
    if idle:
        path, closed = _cycle(arena, idle)
        states = [point for point in path if not arena.choices.is_helper(point)]
        lines = [f"  {arena.show(point)}" for point in states[:_SHOWN]]
        lines.append("  and back to the first" if closed and len(states) <= _SHOWN else "  …")
        raise InputError(
            "\n".join(
                [f"{who} counts ticks, but the play can go round for ever with none:", *lines]
            )
        )
    _checked.add(arena)


def _cycle(arena: Arena, idle: VertexSet) -> tuple[list[int], bool]:
    """A cycle among vertices that all have a successor there; of a very long one, a stretch."""
    path, seen = [idle.pick()], arena.nothing
    while len(path) < _SEARCHED:
        seen |= arena.at(path[-1])
        following = arena.successors(path[-1]) & idle
        if back := following & seen:
            return path[path.index(back.pick()) :], True
        path.append(following.pick())
    return path[_SEARCHED // 2 :], False
