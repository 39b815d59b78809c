import copy
import pickle
import subprocess
import sys
from functools import partial

import numpy as np
import pytest

import symsynth
from tests.support import lakes
from tests.support.data import SPECS
from tests.support.exported import python_controller
from tests.support.games import EFFORT

gymnasium = pytest.importorskip("gymnasium")
from gymnasium.utils.env_checker import check_env  # noqa: E402

from symsynth.gym import Shielded  # noqa: E402


def frozen(name="8x8", **options):
    return gymnasium.make("FrozenLake-v1", map_name=name, max_episode_steps=-1, **options)


def solved(env, **options):
    game = symsynth.Game.from_mdp(env.unwrapped.P, initial=[0], actions=lakes.MOVES)
    return symsynth.solve(game, f"F v == {env.observation_space.n - 1}", **options)


def square(observation, size=4):
    return dict(zip(("row", "column"), divmod(observation, size), strict=True))


@pytest.fixture(scope="module")
def solution():
    return solved(frozen())


def episode(env, act, seed):
    _, info = env.reset(seed=seed)
    steps = []
    while True:
        mask = env.action_masks()
        assert mask.dtype == bool and mask.any() and list(mask) == list(info["action_mask"])
        action = act(info)
        observation, reward, terminated, _, info = env.step(action)
        assert info["overruled"] != mask[action] and mask[info["action"]]
        steps.append((observation, info["overruled"], info["covered"]))
        if terminated:
            return reward, steps


@pytest.mark.filterwarnings("ignore:.*different from the unwrapped")
def test_gymnasiums_own_checker(solution):
    check_env(Shielded(frozen(), solution), skip_render_check=True)


def test_a_random_agent_always_arrives(solution):
    env = Shielded(frozen(), solution)
    env.action_space.seed(1)
    for seed in range(10 * EFFORT):
        reward, steps = episode(env, lambda info: env.action_space.sample(), seed)
        assert reward == 1 and any(overruled for _, overruled, _ in steps)
    reward, steps = episode(env, lambda info: env.action_space.sample(info["action_mask"]), 0)
    assert reward == 1 and not any(overruled for _, overruled, _ in steps)


def test_each_episode_starts_afresh(solution):
    env = Shielded(frozen(), solution, patience=5)
    assert episode(env, lambda info: 3, 1) == episode(env, lambda info: 3, 1)


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_copies_go_on_alike(solution, copied):
    env = Shielded(frozen(), solution, patience=9)
    env.reset(seed=1)
    for _ in range(6):
        env.step(3)
    twin = copied(env)
    assert [env.step(3)[4]["action"] for _ in range(20)] == [
        twin.step(3)[4]["action"] for _ in range(20)
    ]


def shielded(solution):
    return Shielded(frozen(), solution, patience=2)


@pytest.mark.parametrize("context", [None, "spawn"])
def test_vectorized(solution, context):
    makers = [partial(shielded, solution)] * 2
    vector = gymnasium.vector
    envs = (
        vector.AsyncVectorEnv(makers, context=context) if context else vector.SyncVectorEnv(makers)
    )
    _, info = envs.reset(seed=1)
    ended = 0
    for _ in range(400):
        assert (np.array(envs.call("action_masks")) == info["action_mask"]).all()
        _, rewards, terminated, _, info = envs.step(np.array([0, 3]))
        assert (rewards == terminated).all()
        ended += terminated.sum()
    envs.close()
    assert ended >= 2


def test_an_optimal_template_of_a_game_file():
    best = symsynth.solve(symsynth.load(SPECS / "lake.game"), optimal=True)
    env = Shielded(frozen("4x4"), best, vertex=square, moves=lakes.MOVES)
    env.action_space.seed(1)
    ends = [episode(env, lambda info: env.action_space.sample(), seed) for seed in range(50)]
    assert all(steps[-1][2] == reward for reward, steps in ends)
    assert 35 <= sum(reward for reward, _ in ends) < 50


def test_the_exported_optimal_controller_wins_14_of_17(tmp_path):
    best = symsynth.solve(symsynth.load(SPECS / "lake.game"), optimal=True)
    controller, env, runs, won = python_controller(best, tmp_path), frozen("4x4"), 400 * EFFORT, 0
    for seed in range(runs):
        controller.__init__()
        (observation, _), over = env.reset(seed=seed), False
        while not over:
            controller.choose(square(observation))
            observation, reward, over, _, _ = env.step(lakes.MOVES.index(controller.move))
        won += reward
    assert won / runs == pytest.approx(14 / 17, abs=1.2 / runs**0.5)


def test_a_deadline_is_kept():
    env = frozen("4x4", is_slippery=False)
    timed = symsynth.solve(solved(env).game, "F<=9 v == 15")
    reward, steps = episode(Shielded(env, timed), lambda info: 0, 1)
    assert reward == 1 and [overruled for _, overruled, _ in steps] == [False] * 3 + [True] * 6


def test_an_environment_that_the_game_does_not_describe():
    env = Shielded(frozen(), solved(frozen(is_slippery=False)))
    with pytest.raises(symsynth.ControlError, match=r"went from v = \d+ by '\w+' to v = .* cannot"):
        episode(env, lambda info: 2, 1)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(0)
    with pytest.raises(symsynth.NotCoveredError, match="optimal=True"):
        Shielded(frozen("4x4"), solved(frozen("4x4"))).reset()


def test_mistakes(solution):
    by_square = symsynth.solve(lakes.lake(lakes.EIGHT))
    for make, message in [
        (lambda: Shielded(frozen(), solution.game), "what symsynth.solve returns"),
        (lambda: Shielded(gymnasium.make("Pendulum-v1"), solution), "discrete actions"),
        (lambda: Shielded(frozen(), by_square), "each of the 4 actions"),
        (lambda: Shielded(frozen(), solution, moves=["lft", *lakes.MOVES[1:]]), "mean 'left'"),
        (lambda: Shielded(frozen(), by_square, moves=lakes.MOVES).reset(), "row, column"),
        (lambda: episode(Shielded(frozen(), solution), lambda info: 4, 1), "no action of"),
    ]:
        with pytest.raises(symsynth.InputError, match=message):
            make()


def test_without_gymnasium():
    program = "import sys; sys.modules['gymnasium'] = None; import symsynth.gym"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "pip install 'symsynth[gym]'" in done.stderr


class Tabled(gymnasium.Env):
    """Follows the first entry for each action, from state 0."""

    def __init__(self, table, actions=2, observe=lambda state: state):
        self.table, self.observe = table, observe
        self.observation_space = gymnasium.spaces.Discrete(len(table))
        self.action_space = gymnasium.spaces.Discrete(actions)

    def reset(self, *, seed=None, options=None):
        self.state = 0
        return self.observe(0), {}

    def step(self, action):
        _, self.state, reward, terminated = self.table[self.state][action][0]
        return self.observe(self.state), reward, terminated, False, {}


FORK = [
    {1: [(1.0, 2, 0, True)], 0: [(1.0, 1, 0, True)]},
    {action: [(1.0, 2, 0, True)] for action in (0, 1)},
    {action: [(1.0, 2, 0, True)] for action in (0, 1)},
]


@pytest.mark.parametrize(
    "actions", [None, {1: "black", 0: "red"}, ["1", "0"], {2: "unused", 1: "b", 0: "a"}]
)
def test_an_action_is_the_key_of_the_table(actions, tmp_path):
    game = symsynth.Game.from_mdp(FORK, initial=[0], actions=actions)
    symsynth.solve(game, "F v == 2").save(tmp_path / "saved.json")
    env = Shielded(Tabled(FORK), symsynth.Solution.load(tmp_path / "saved.json"))
    assert list(env.reset()[1]["action_mask"]) == [0, 1]
    assert env.step(0)[0] == 2


def test_an_episode_may_end_in_a_state_that_others_pass():
    table = [
        {0: [(1.0, 1, 0, True)], 1: [(1.0, 1, 0, False)]},
        {action: [(1.0, 0, 0, False)] for action in (0, 1)},
    ]
    game = symsynth.Game.from_mdp(table, initial=[0])
    for objective, ends in (("F ended", True), ("GF v == 0", False)):
        env = Shielded(Tabled(table), symsynth.solve(game, objective))
        env.reset()
        assert env.step(0)[:3] == (1, 0, ends)


def test_an_episode_that_ends_where_the_game_goes_on():
    careless = [{action: [own[0][:2]] for action, own in row.items()} for row in FORK]
    env = Shielded(Tabled(FORK), symsynth.solve(symsynth.Game.from_mdp(careless), "F v == 2"))
    env.reset()
    with pytest.warns(symsynth.PromiseWarning, match="ended at v = 1, .* 'F v == 2' is still"):
        env.step(0)
    env.reset()
    assert env.step(1)[2]


@pytest.mark.parametrize("wrap", [np.array, lambda state: np.array([state])])
def test_an_array_of_one_value_in_a_dict(wrap):
    solution = symsynth.solve(symsynth.Game.from_mdp(FORK), "F v == 2")
    env = Shielded(Tabled(FORK, observe=lambda state: {"v": wrap(state)}), solution)
    assert list(env.reset()[1]["action_mask"]) == [0, 1]


def test_the_spec_says_why_it_is_no_json(solution):
    env = gymnasium.wrappers.TimeLimit(Shielded(frozen(), solution), 10)
    with pytest.raises(symsynth.InputError, match="holds a solution"):
        env.spec.to_json()
    assert env.unwrapped.spec.to_json()
