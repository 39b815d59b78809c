"""The variable order and the back end of a PRISM model."""

import pytest

import symsynth
from symsynth.frontends.prism import compiler
from tests.support.data import SPECS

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


def test_intricate_states_are_carried_over_to_oxidd_unless_a_back_end_is_given(monkeypatch):
    pytest.importorskip("oxidd")
    monkeypatch.setattr(compiler, "_MANY_NODES", 1)
    monkeypatch.setattr("symsynth.bdd.oxidd_process.has_room", lambda: True)
    carried, kept = (symsynth.load(SPECS / "rover.prism", backend=b) for b in (None, "autoref"))
    assert (carried.backend, kept.backend) == ("oxidd", "autoref")
    regions = [symsynth.solve(game, '<<rover>> P>=1 [ F "site" ]') for game in (carried, kept)]
    assert sorted(map(str, regions[0].almost_sure)) == sorted(map(str, regions[1].almost_sure))
    assert carried.edges.count() == kept.edges.count()
