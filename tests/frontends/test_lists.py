from collections import Counter
from fractions import Fraction

import pytest

import symsynth
from tests.support import oracle
from tests.support.games import ids, seeds

COIN = {"owners": [2, 0, 0], "successors": [[1, 2], [0], [0]]}
TABLE = [
    [[(0.99, 1), (0.01, 2)], [(1, 0)]],
    [[(0.5, 0, "reward"), (0.5, 0, "reward"), (0, 2, "reward")], []],
    {1: [(1.0, 2)]},
]


def visits(solution, **options):
    seen = Counter()
    solution.simulate(
        steps=4000, seed=1, trace=lambda vertex: seen.update([vertex["v"]]), **options
    )
    return seen


@pytest.mark.parametrize("given", [[[0.99, 0.01], None, None], {0: [Fraction(99, 100), 0.01]}])
def test_simulation_draws_by_the_probabilities(given, tmp_path):
    game = symsynth.Game.from_graph(**COIN, probabilities=given, initial=[0])
    symsynth.solve(game, "GF v == 2").save(tmp_path / "s.json")
    again = symsynth.Game.from_networkx(game.to_networkx())
    assert again.to_networkx().edges[0, 2]["probability"] == 0.01
    for solution in (
        symsynth.Solution.load(tmp_path / "s.json"),
        symsynth.solve(again, "GF v == 2"),
    ):
        assert 5 < visits(solution)[2] < 40


def test_a_decision_process_has_named_moves():
    game = symsynth.Game.from_mdp(TABLE, initial=[0], actions=["try", "rest"])
    assert (game.variables, game.vertices.count(), game.edges.count()) == (["v"], 3, 4)
    assert list(game.successors({"v": 1, "@choice": "try"})) == [{"v": 0}]
    solution = symsynth.solve(game, "F v == 2")
    assert solution.controller().choose({"v": 0}) == {"v": 0, "@choice": "try"}
    assert ids(solution.without("try").almost_sure) == {2}
    assert ids(symsynth.solve(game, "G v != 2").without("rest").almost_sure) == set()
    assert game.edges_where("v' == 2") == game.edges_where("try when v == 0; rest when v == 2")


def test_random_processes_against_their_graphs():
    for random in seeds(40):
        size, table = random.randint(2, 4), []
        owners, successors = [0] * size, [[] for _ in range(size)]
        for state in range(size):
            table.append([])
            for _ in range(random.randint(1, 2)):
                targets = random.choices(range(size), k=random.randint(1, 3))
                shares = [random.randint(1, 40) for _ in targets]
                table[-1].append(
                    [(Fraction(s, sum(shares)), t) for s, t in zip(shares, targets, strict=True)]
                )
                successors[state].append(len(owners))
                owners.append(2)
                successors.append(sorted(set(targets)))
        game = symsynth.Game.from_mdp(table)
        solution = symsynth.solve(game, "GF v == 0", positive=True)
        sure, positive = oracle.regions(oracle.Listed(owners, successors, [("GF", {0})]))
        assert ids(solution.almost_sure) == {v for v in sure if v < size}
        assert ids(solution.positive) == {v for v in positive if v < size}
        graph = game.to_networkx()
        for source, target, probability in graph.edges(data="probability"):
            if choice := graph.nodes[source]["vertex"].get("@choice"):
                listed = table[graph.nodes[source]["vertex"]["v"]][int(choice)]
                assert probability == float(sum(p for p, t in listed if t == target))


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ([[[(0.5, 0)]]], {}, "the probabilities of the move '0' at state 0 sum to 0.5"),
        ([[[(1, 3)]]], {}, "successors of the move '0' at state 0 include 3, which is no vertex"),
        ([[[(float("nan"), 0)]]], {}, "has the probability nan"),
        ([[[(-1, 0), (2, 0)]]], {}, "has the probability -1"),
        ([[[0.5]]], {}, "must list pairs"),
        ([[[]]], {}, "state 0 has no move"),
        ({"a": {}}, {}, "states are natural numbers"),
        (None, {}, "must be a list or a dict"),
        (TABLE, {"actions": ["go"]}, "no name to 1"),
        (TABLE, {"actions": ["go", "go"]}, "a name of its own"),
        (TABLE, {"initial": [7]}, "initial vertices include 7"),
    ],
)
def test_bad_tables(table, options, message):
    with pytest.raises(symsynth.InputError, match=message):
        symsynth.Game.from_mdp(table, **options)


@pytest.mark.parametrize(
    ("probabilities", "message"),
    [
        ([[1], None, None], "2 successors, but 1 probabilities"),
        ({1: [1]}, "is not Random's"),
        ({5: [1]}, "5, which is no vertex"),
        ([[0.5, 0.5]], "probabilities for 1 vertices"),
    ],
)
def test_bad_probabilities(probabilities, message):
    with pytest.raises(symsynth.InputError, match=message):
        symsynth.Game.from_graph(**COIN, probabilities=probabilities)
