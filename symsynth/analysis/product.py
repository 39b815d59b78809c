"""Checks that an arena is its game times its monitors, without the code that built it."""

from __future__ import annotations

from itertools import accumulate
from operator import or_

from symsynth.bdd import Function
from symsynth.model.arena import Arena, Owner
from symsynth.model.monitors import Monitor
from symsynth.model.problem import Problem


def flaw_in_product(problem: Problem) -> str | None:
    """Each vertex and edge of the game is there for each state, and steps as the tables say."""
    game, product = problem.game.arena, problem.arena
    if not product.monitors:
        return None
    manager, space, bits = product.manager, product.space, product.monitor_bits
    in_range = space.in_range(monitor.cell for monitor in product.monitors)
    for monitor in product.monitors:
        if not _has_one_step(monitor, game.vertex_bdd & game.read & in_range, product):
            return f"the monitor of '{monitor.name}' has no next state at some vertex, or two"
    stepping = manager.all(_by_table(monitor, product) for monitor in product.monitors)
    expected = manager.ite(game.read, stepping, space.frame(bits))
    for owner in Owner:
        owned = game.owned[owner] & in_range
        if product.owned[owner] != owned:
            return f"the product with the monitors has other vertices of {owner}'s than the game"
        for plain, monitored in zip(game.parts[owner], product.parts[owner], strict=True):
            edges = monitored.relation & space.frame(set(bits) - monitored.changed)
            if edges & owned != plain.relation & owned & expected:
                return f"the product with the monitors has other edges of {owner}'s than the game"
    return None


def _has_one_step(monitor: Monitor, vertices: Function, product: Arena) -> bool:
    manager = product.manager
    return all(
        (guards := [guard & vertices for guard in row])
        and manager.any(guards) == vertices
        and all(
            one & other == manager.false
            for one, other in zip(accumulate(guards, or_), guards[1:], strict=False)
        )
        for row in {tuple(row.values()) for row in monitor.steps}
    )


def _by_table(monitor: Monitor, product: Arena) -> Function:
    now, then = (product.space.vector(monitor.cell, primed=primed) for primed in (False, True))
    return product.manager.any(
        now.between(state, state) & then.between(following, following) & guard
        for state, row in enumerate(monitor.steps)
        for following, guard in row.items()
    )
