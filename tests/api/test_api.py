import importlib

import networkx
import numpy as np
import pytest

import symsynth
from tests.support.data import SPECS
from tests.support.games import ids


def test_all_exported_names_exist():
    assert all(getattr(symsynth, name).__name__ == name for name in symsynth.__all__)
    assert not hasattr(symsynth, "Manager")


def test_the_core_of_the_api():
    game = symsynth.load(SPECS / "patrol.game", constants={"N": 16})
    solution = symsynth.solve(game, ["safe", "dock"])
    vertex = {"turn": "robot", "x": 0, "y": 0, "u": 9, "v": 9}
    assert vertex in solution.almost_sure and solution.positive is solution.losing is None
    assert {"x.0", "x.0'"} <= solution.template.prohibited.bdd.support
    less = solution.add("GF x == 3 & y == 3").without("stay")
    assert (vertex, less.controller(seed=1).choose(vertex)) in game.edges - less.template.prohibited
    assert all(
        repr(each).startswith("<") for each in (game, solution, solution.template, game.edges)
    )


@pytest.fixture(params=["dd.cudd", "dd.autoref"])
def bdd(request):
    manager = importlib.import_module(request.param).BDD()
    manager.declare("a", "b", "a_next", "b_next", "unrelated")
    return manager


def from_bdd(bdd, **changes):
    given = {
        "even": "~a",
        "odd": r"a /\ b",
        "random": r"a /\ ~b",
        "edges": r"~a \/ (~a_next /\ (b_next \/ ~b))",
    }
    functions = {key: bdd.add_expr(text) for key, text in (given | changes).items()}
    return symsynth.Game.from_bdd(bdd, variables={"a": "a_next", "b": "b_next"}, **functions)


def test_a_game_from_the_callers_bdds(bdd):
    game, goal = from_bdd(bdd), bdd.add_expr(r"a /\ ~b")
    for target in (goal, game.where(goal), "a & !b", [{"a": True, "b": False}]):
        solution = symsynth.solve(
            game, [symsynth.Buchi(target), symsynth.Safety(~bdd.add_expr(r"a /\ b"))]
        )
        assert solution.almost_sure.bdd == bdd.add_expr(r"~(a /\ b)")
        assert solution.template.prohibited.bdd == bdd.add_expr(r"~a /\ a_next /\ b_next")
    many = symsynth.solve(game, ["F a & b", "F a & !b", "F !a & b", "F !a & !b", "F a", "F b"])
    assert many.almost_sure == game.vertices and many.verify()
    assert symsynth.solve(game, symsynth.Parity({0: goal, 1: ~goal})).almost_sure == game.vertices
    assert (
        symsynth.solve(game, symsynth.Parity([goal, ~goal], maximum=True)).almost_sure.count() == 0
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"odd": "b"}, "two owners"),
        ({"edges": "a"}, "a = false, b = false has no successor"),
        ({"even": r"~a /\ unrelated"}, "must not depend on unrelated"),
        ({"initial": "FALSE"}, "no vertex"),
    ],
)
def test_bad_bdds(bdd, changes, message):
    with pytest.raises(symsynth.InputError, match=message):
        from_bdd(bdd, **changes)


@pytest.mark.parametrize(
    ("owners", "successors", "message"),
    [
        ([], [], "at least one"),
        ([0], [], "1 owners"),
        ([3], [[0]], "needs an owner"),
        ([0], [[1]], "no vertex"),
        ([0], [[]], "no successors"),
    ],
)
def test_bad_graphs(owners, successors, message):
    with pytest.raises(symsynth.InputError, match=message):
        symsynth.Game.from_graph(owners, successors)


def test_numpy_values_are_taken():
    game = symsynth.Game.from_graph(np.array([0, 2]), np.array([[0, 1], [0, 1]]))
    solution = symsynth.solve(game, symsynth.Parity(np.array([1, 0])))
    assert solution.controller().choose({"v": np.int64(0)}) == {"v": 1}


@pytest.mark.parametrize(
    ("objective", "message"),
    [
        ("doc", "did you mean 'dock'"),
        (3, "an objective is a name"),
        ([], "has no objective"),
        (symsynth.Parity({0: "x == 0"}), "has no priority"),
        (symsynth.Parity({0: "true", 1: "x == 0"}), "two priorities"),
        (symsynth.Buchi(3), "expected an expression"),
    ],
)
def test_bad_objectives(objective, message):
    with pytest.raises(symsynth.InputError, match=message):
        symsynth.solve(symsynth.load(SPECS / "patrol.game"), objective)


def test_networkx_both_ways():
    graph = networkx.DiGraph([("a", "b"), ("a", "c"), ("b", "a"), ("c", "c")])
    networkx.set_node_attributes(graph, {"a": "even", "b": "Random", "c": 1}, "owner")
    networkx.set_node_attributes(graph, {"a": 1, "b": 0, "c": 1}, "priority")
    game = symsynth.Game.from_networkx(graph)
    solved = symsynth.solve(game).to_networkx()
    assert dict(solved.nodes(data="region")) == {
        0: "almost-sure",
        1: "almost-sure",
        2: "not almost-sure",
    }
    assert [solved.edges[0, v]["status"] for v in (1, 2)] == ["free", "prohibited"]
    assert ids(symsynth.solve(symsynth.Game.from_networkx(game.to_networkx())).almost_sure) == {
        0,
        1,
    }
    charger = symsynth.load(SPECS / "charger.game").to_networkx()
    assert charger.edges[0, 1]["move"] == "leave" and charger.nodes[0]["vertex"] == {
        "place": "charger"
    }


def test_rules_may_use_prisms_labels():
    solution = symsynth.solve(
        symsynth.load(SPECS / "rover.prism", coalition="rover"), 'G !"caught"'
    )
    assert {'"caught"', '"base"'} <= solution._result.problem.game.terms().keys()
