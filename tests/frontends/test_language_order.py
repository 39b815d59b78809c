"""The second variable order that is tried for large edges."""

import symsynth

EVADING = """
var turn: {world, robot};
var x, ox: 0..23; var y, oy: 0..15;
var dx, dy: -1..1; var near: bool;
odd when turn == world then turn' = robot {
  step: x' = max(0, min(23, x + dx)) & y' = max(0, min(15, y + dy))
    & abs(ox' - ox) + abs(oy' - oy) <= 1 & near' = (x in 9..10 & y in 3..4);
}
even when turn == robot then turn' = world { steer: (dx', dy') = any; }
objective safe = G !(x in ox..ox+1 & y in oy..oy+1);
"""


def test_short_numbers_lie_apart_where_that_makes_the_edges_far_smaller():
    chosen, derived = symsynth.parse(EVADING), symsynth.parse(EVADING, order="turn")
    assert 2 * chosen._model.arena.edge_nodes < derived._model.arena.edge_nodes
    assert chosen.edges.count() == derived.edges.count()
    vertex = {"turn": "world", "x": 9, "ox": 0, "y": 3, "oy": 15, "dx": 1, "dy": -1, "near": False}
    assert {*map(str, chosen.successors(vertex))} == {*map(str, derived.successors(vertex))}
