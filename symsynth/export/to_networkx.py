"""Lists a game as a NetworkX graph."""

from __future__ import annotations

from typing import Any

from symsynth.base import limits
from symsynth.control.options import options_at
from symsynth.describe.steps import outcome_of
from symsynth.errors import LimitError
from symsynth.model.arena import EVEN, RANDOM
from symsynth.model.game import GameModel
from symsynth.model.objectives import Kind
from symsynth.model.result import Result
from symsynth.pictures.palette import region_at, region_names


def to_networkx(game: GameModel, result: Result | None) -> Any:
    """Nodes are numbers: `v` in a game from a graph, and otherwise of no meaning."""
    import networkx

    arena = result.problem.arena if result else game.arena
    if (size := arena.vertices.count() + arena.edges.count()) > limits.LISTED_ITEMS:
        raise LimitError(
            f"the game has {size:,} vertices and edges; the limit for a "
            f"graph is {limits.LISTED_ITEMS:,}"
        )
    parity = [each for each in game.objectives if each.kind == Kind.PARITY]
    graph: Any = networkx.DiGraph()
    points = sorted(arena.vertices.points())
    for point in points:
        graph.add_node(point, owner=str(arena.owner(point)).lower(), vertex=arena.vertex(point))
        if len(parity) == 1:
            graph.nodes[point]["priority"] = parity[0].priority_at(point)
        if game.initial is not None:
            graph.nodes[point]["initial"] = point >> len(
                game.arena.space.bits
            ) == 0 and game.initial.holds(point)
        if result:
            graph.nodes[point]["region"] = region_names(result)[region_at(result, point)]
    for point in points:
        options = options_at(result, point) if result and arena.of(EVEN).holds(point) else None
        for successor in arena.successors(point).points():
            status = {"status": options.status(successor)} if options else {}
            graph.add_edge(point, successor, move=arena.notation.label(point, successor), **status)
        if game.chance.outcomes and arena.of(RANDOM).holds(point):
            for _, successor, data in graph.out_edges(point, data=True):
                data["probability"] = float(outcome_of(game, point, successor)[1])
    return graph
