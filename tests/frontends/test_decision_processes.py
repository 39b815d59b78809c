import pickle
from fractions import Fraction

import numpy as np
import pytest

import symsynth
from symsynth import InputError
from symsynth.model.step_costs import StepCosts
from tests.numerics import enumeration
from tests.numerics.enumeration import Edge
from tests.support.games import ids, seeds
from tests.support.oracle import EVEN, ODD, RANDOM

# The table goes on from 1, but no episode does.
ENDING = {
    0: {0: [(1.0, 1, 0, True)], 1: [(0.5, 2, 1, True), (0.5, 3, 0, True)]},
    1: {0: [(1.0, 2, 1, True)]},
    2: {0: [(1.0, 2, 0, True)]},
    3: {},
}
# Episodes end on entering 1 by action 0, but go on after action 1.
BOTH = {0: {0: [(1.0, 1, 5, True)], 1: [(1.0, 1, 1, False)]}, 1: {0: [(1.0, 0, 1, False)]}}


def test_nothing_happens_after_a_terminated_step():
    game = symsynth.Game.from_mdp(ENDING, initial=[0])
    assert game.variables == ["v"]
    assert symsynth.solve(game, "F v == 2", optimal=True).value() == 0.5


def test_a_state_that_some_steps_end_in_and_others_pass(tmp_path):
    game = symsynth.Game.from_mdp(BOTH, initial=[0])
    solution = symsynth.solve(game, "GF v == 0")
    solution.save(tmp_path / "saved.json")
    exported = {}
    solution.export(tmp_path / "exported.py", "python")
    exec((tmp_path / "exported.py").read_text(), exported)
    copies = symsynth.Solution.load(tmp_path / "saved.json"), pickle.loads(pickle.dumps(solution))
    for each in (solution, *copies):
        assert {"v": 1} in each.almost_sure and {"v": 1, "ended": True} not in each.almost_sure
        assert each.controller().choose({"v": 0})["@choice"] == "1"
    assert exported["Controller"]().choose({"v": 0})["@choice"] == "1"
    assert symsynth.solve(game, "F ended").controller().choose({"v": 0})["@choice"] == "0"


def test_discounted_rewards_are_those_of_the_episodes():
    copied = 0
    for random in seeds(12, "episodes"):
        size, table, edges = 3, [], []
        for state in range(size):
            table.append([])
            for action in range(2):
                helper, shares = size + 2 * state + action, random.choice([[4], [1, 3], [1, 1, 2]])
                entries = [
                    (share / 4, random.randrange(size), random.choice([-1, 0, 0.1, 2]), end)
                    for share in shares
                    for end in [random.random() < 0.25]
                ]
                table[-1].append(entries)
                edges.append(Edge(state, helper, 1, 0, False))
                edges += (
                    Edge(helper, 3 * size if end else to, Fraction(p), Fraction(str(reward)), True)
                    for p, to, reward, end in entries
                )
        listed = enumeration.Game([EVEN] * size + [RANDOM] * 2 * size, sorted(edges), [0])
        values = enumeration.values(listed, ODD, enumeration.discounted(Fraction(9, 10)))
        game = symsynth.Game.from_mdp(table, initial=range(size))
        best = symsynth.solve(game, "GF true", maximize="reward", discount=0.9)
        found = [best.cost({"v": state}) for state in range(size)]
        assert found == pytest.approx(values[:size], abs=1e-9)
        copied += "ended" in game.variables
    assert copied


def test_a_bad_reward_is_an_error_only_when_it_is_asked_for():
    assert symsynth.Game.from_mdp([[[(1, 0)]]]).costs == []
    for reward in ("a note", float("nan"), np.inf):
        game = symsynth.Game.from_mdp([[[(1, 0, reward)]]], actions=["stay"])
        assert game.costs == ["reward"] and symsynth.solve(game, "GF true").almost_sure
        with pytest.raises(InputError, match="the move 'stay' at state 0 has the reward"):
            StepCosts(game._model, "reward")


LOOPS = [[[(1, state)]] for state in range(3)]


@pytest.mark.parametrize(
    ("initial", "expected"),
    [
        (np.array([0.0, 0.0, 1.0]), {2}),
        ([0, 0.5, 0.5], {1, 2}),
        (np.array([True, False, True]), {0, 2}),
        ({0: 0.0, 2: 1.0}, {2}),
        (np.array([0, 1]), {0, 1}),
        ([0, 1, 2], {0, 1, 2}),
    ],
)
def test_initial_states(initial, expected):
    assert ids(symsynth.Game.from_mdp(LOOPS, initial=initial).initial) == expected
    graph = symsynth.Game.from_graph([0] * 3, [[0], [1], [2]], initial=initial)
    assert ids(graph.initial) == expected


@pytest.mark.parametrize(
    ("initial", "message"),
    [
        ([0.0, 1.0], "an entry for each of the 3 vertices"),
        ([0.0, 1.0, 2.0], "sum to 3"),
        ([-1.0, 1.0, 1.0], "has the probability -1"),
        ([0, 0, 1], "look like a distribution"),
        (0, "must be a list"),
    ],
)
def test_bad_initial_states(initial, message):
    with pytest.raises(InputError, match=message):
        symsynth.Game.from_mdp(LOOPS, initial=initial)
