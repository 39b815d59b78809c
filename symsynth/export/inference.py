"""What the library's tracker works out during a play, worked out beforehand for all plays."""

from __future__ import annotations

from typing import NamedTuple

from symsynth.bdd import Function, Settings, open_manager
from symsynth.bdd.tables import transfer
from symsynth.control.tracker import fatal, others_matter
from symsynth.model.arena import EVEN, Arena
from symsynth.model.result import Result
from symsynth.model.sets import EdgeSet, VertexSet

# Past either, a controller does not infer the longer ways, and asks for observe() instead.
INFERRED_NODES, INFERRED_MOVES = 200_000, 1_000


class Inference(NamedTuple):
    """Relations between the last vertex, with its monitors, and the next one that is reported.

    follows: one step leads there.
    violating: some way that the controller does not see does, past a violation of a formula.
    possible: some other such way does, perhaps of no step. Only then do the next two mean anything.
    bits: for each bit of a monitor, that all those ways set it.
    doubts: that the ways disagree on some monitors, and where those must be known.
    """

    follows: Function
    violating: Function
    possible: Function
    bits: list[Function]
    doubts: list[tuple[Function, Function]]


def inference(result: Result) -> Inference:
    arena, game = result.problem.watched, result.problem.game.arena
    manager, twin = arena.manager, arena.space.twin
    if not others_matter(arena):
        never = manager.false
        return Inference(never, never, never, [never] * len(arena.monitors), [])
    ways, violating = _ways(arena, fatal(result.problem))
    on_some = manager.product([twin[bit] for bit in arena.monitor_bits])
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
        on_some(violating, manager.true),
        possible,
        bits,
        [(manager.simplify(doubt, possible), exact) for exact, doubt in doubts.items()],
    )


def _steps(game: Arena) -> Function:
    steps = game.edges.entering(game.states)
    # A helper has its state's values, so an outcome is a step from that state.
    outcomes = game.manager.exists(
        game.choices.bits, steps.leaving(game.vertices - game.states - game.outside).bdd
    )
    steps |= EdgeSet(game, outcomes).leaving(game.states)
    return game.manager.simplify(steps.bdd, game.vertex_bdd)


def _ways(arena: Arena, fatal: VertexSet) -> list[Function]:
    """The closure of the others' edges, after any move of Even's own: the ways that leave no fatal
    vertex, and those that do. That takes a third copy of each bit, so another manager."""
    manager, twin, others = (
        arena.manager,
        arena.space.twin,
        arena.vertices - arena.of(EVEN) - arena.outside,
    )
    order, wide = sorted(twin, key=manager.level), open_manager(Settings(manager.name))
    third = {bit: f"@third {bit}" for bit in order}
    wide.declare(pair for b in order for pair in ((b, twin[b]), (third[b], third[b] + "'")))
    same, later = {bit: bit for bit in arena.space.edge_masks}, {twin[b]: third[b] for b in order}
    onward, ends = transfer([arena.edges_from(others).bdd, fatal.bdd], manager, wide, twin | later)
    first = arena.space.frame(order) & others.bdd | arena.edges_of(EVEN).bdd
    through, back = (
        wide.product(list(twin.values())),
        wide.renaming({third[b]: twin[b] for b in order}),
    )

    def closure(reached: Function, step: Function) -> tuple[Function, Function]:
        """Also the sources for which it is unfinished."""
        fresh = reached
        for _ in range(INFERRED_MOVES):
            fresh = back(through(fresh, step)) & ~reached
            reached |= fresh
            if fresh == wide.false or wide.size(reached) > INFERRED_NODES:
                break
        return reached, through(fresh, wide.exists(list(third.values()), step))

    intact, unfinished = closure(transfer([first], manager, wide, same)[0], onward & ~ends)
    violating, also = closure(back(through(intact, onward & ends)), onward)
    known = ~(unfinished | also)
    return transfer([intact & known, violating & known], wide, manager, same)
