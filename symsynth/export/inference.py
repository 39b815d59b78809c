"""What the library's tracker works out during a play, worked out beforehand for all plays."""

from __future__ import annotations

from typing import NamedTuple

from symsynth.bdd import Function, Settings, open_manager
from symsynth.bdd.tables import transfer
from symsynth.control.tracker import others_matter
from symsynth.model.arena import EVEN, Arena
from symsynth.model.result import Result
from symsynth.model.sets import EdgeSet

# Past either, a controller does not infer the longer ways, and asks for observe() instead.
INFERRED_NODES, INFERRED_MOVES = 200_000, 1_000


class Inference(NamedTuple):
    """Relations between the last vertex, with its monitors, and the next one that is reported.

    follows: one step of another player leads there.
    possible: some steps of theirs do, or none. Only then do the next two mean anything.
    bits: for each bit of a monitor, that all those ways set it.
    doubts: that the ways disagree on some monitors, and where those must be known.
    """

    follows: Function
    possible: Function
    bits: list[Function]
    doubts: list[tuple[Function, Function]]


def inference(result: Result) -> Inference:
    arena, game = result.problem.watched, result.problem.game.arena
    manager, twin = arena.manager, arena.space.twin
    if not others_matter(arena):
        return Inference(manager.false, manager.false, [manager.false] * len(arena.monitors), [])
    ways, on_some = _ways(arena), manager.product([twin[bit] for bit in arena.monitor_bits])
    possible, bits, doubts = on_some(ways, manager.true), [], dict[Function, Function]()
    for monitor in arena.monitors:
        exact = result.exact_in(monitor).bdd
        for bit in (manager.var(twin[bit]) for bit in monitor.cell.bits):
            unset = on_some(ways, ~bit)
            bits.append(manager.simplify(~unset, possible))
            if exact != manager.false:
                doubts[exact] = doubts.get(exact, manager.false) | unset & on_some(ways, bit)
    return Inference(
        _steps(game) if doubts else manager.false,
        possible,
        bits,
        [(manager.simplify(doubt, possible), exact) for exact, doubt in doubts.items()],
    )


def _steps(game: Arena) -> Function:
    others = game.vertices - game.of(EVEN)
    steps = game.edges_from(others).entering(game.states)
    # A helper has its state's values, so an outcome is a step from that state.
    outcomes = game.manager.exists(game.choices.bits, steps.leaving(others - game.states).bdd)
    steps |= EdgeSet(game, outcomes).leaving(others & game.states)
    return game.manager.simplify(steps.bdd, game.vertex_bdd)


def _ways(arena: Arena) -> Function:
    """The closure of the others' edges. That takes a third copy of each bit, so another manager."""
    manager, twin, others = arena.manager, arena.space.twin, arena.vertices - arena.of(EVEN)
    order, wide = sorted(twin, key=manager.level), open_manager(Settings(manager.name))
    third = {bit: f"@third {bit}" for bit in order}
    wide.declare(pair for b in order for pair in ((b, twin[b]), (third[b], third[b] + "'")))
    same = {bit: bit for bit in arena.space.edge_masks}
    step = arena.edges_from(others).bdd
    (onward,) = transfer([step], manager, wide, twin | {twin[b]: third[b] for b in order})
    (reached,) = transfer([arena.space.frame(order) & others.bdd], manager, wide, same)
    through, fresh = wide.product(list(twin.values())), reached
    back = wide.renaming({third[bit]: twin[bit] for bit in order})
    for _ in range(INFERRED_MOVES):
        fresh = back(through(fresh, onward)) & ~reached
        reached |= fresh
        if fresh == wide.false or wide.size(reached) > INFERRED_NODES:
            break
    unfinished = through(fresh, wide.exists(list(third.values()), onward))
    return transfer([reached & ~unfinished], wide, manager, same)[0]
