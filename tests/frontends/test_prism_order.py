"""The variable order of a PRISM model."""

import symsynth

SLOTS = range(9)
QUEUE = "\n".join(
    [
        "mdp module queue",
        *(f"slot{i} : [0..2];" for i in SLOTS),
        "n : [0..9];",
        *(f"[send] n={i} -> (slot{i}'=letter) & (n'=n+1);" for i in SLOTS),
        "[] n=9 -> true; endmodule",
        "module host letter : [1..2]; [send] true -> 0.5:(letter'=1) + 0.5:(letter'=2); endmodule",
    ]
)


def test_an_index_below_what_it_sets_turns_the_order_round():
    turned, declared = symsynth.parse(QUEUE), symsynth.parse(QUEUE, order="slot0")
    assert 10 * turned._model.arena.edge_nodes < declared._model.arena.edge_nodes
    assert turned.variables == declared.variables
    assert sorted(map(str, turned.edges)) == sorted(map(str, declared.edges))
