"""Controllers, shields and pictures, on the true equations and on Gymnasium's own."""

import io
import math
import shutil
from itertools import pairwise
from random import Random

import gymnasium
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

import symsynth
from symsynth.gym import Shielded
from tests.support.data import SPECS
from tests.support.exported import CController, python_controller
from tests.support.games import EFFORT

pytestmark = pytest.mark.filterwarnings("error::symsynth.PromiseWarning")

LINE = "var x: real 0..1 cells 10; "


@pytest.fixture(scope="module")
def pole():
    # Gymnasium ends an episode at 12 degrees.
    return symsynth.solve(symsynth.load(SPECS / "pole.game"), "G abs(angle) <= 12 * pi / 180")


def trace_of(solution, **how):
    trace = []
    return trace, solution.simulate(trace=trace.append, seed=1, **how)


@pytest.mark.parametrize("opponent", ["random", "hostile"])
def test_a_simulation_runs_the_true_equations(opponent):
    solution = symsynth.solve(symsynth.load(SPECS / "room.game"))
    trace, report = trace_of(solution, steps=100, opponent=opponent)
    values = [each["temperature"] for each in trace]
    assert values[0] == 20 and len(set(values)) == 101 and 19 <= min(values) < max(values) < 22
    for now, then in pairwise(values):
        rest = then - 0.969 * now
        assert any(0.155 - 0.2 <= rest - heat <= 0.372 + 0.2 for heat in (0, 0.713))
    assert report.objectives["warm"].visits > 0


def test_a_run_starts_at_the_values_given_and_goes_round():
    game = symsynth.parse(
        "var a: real -pi..pi cells 8 wraps; var n: 1..2; even { turn: a' = a + n & n' = 3 - n; }"
    )
    for start in ({"a": 0.25, "n": 1}, "a == 0.25 & n == 1"):
        trace, _ = trace_of(symsynth.solve(game, "GF n == 1"), steps=3, start=start)
        assert [each["a"] for each in trace] == pytest.approx(
            [0.25, 1.25, -3.03319, -2.03319], 1e-5
        )


def test_odds_guards_are_read_at_the_true_point():
    game = symsynth.parse(LINE + "var b: bool; odd { up: x > 0.33 -> b'; down: x <= 0.33 -> !b'; }")
    solution = symsynth.solve(game, "GF x < 1")
    for x in (0.31, 0.35):
        trace, _ = trace_of(solution, steps=9, start={"x": x, "b": False}, opponent="hostile")
        assert {each["b"] for each in trace[1:]} == {x > 0.33}


def test_a_run_that_leaves_the_range_is_lost_unless_it_has_won():
    game = symsynth.parse(LINE + "noise w: 0..2 cells 8; init x == 0; even { leap: x' = w; }")
    solution = symsynth.solve(game, "F x >= 0.5", optimal=True)
    arrived = solution.simulate(runs=150, seed=1).objectives["F x >= 0.5"]
    # The plant wins in 1 of 3. On the grid, a noise just below 1 is too close to tell.
    assert solution.value() <= 1 / 3 and 35 < arrived.reached < 65
    assert arrived.reached + arrived.violations == 150


def test_noise_is_drawn_by_its_distribution():
    game = symsynth.parse(
        "var x: real -1..1 cells 2; noise w: normal(0.2, 0.1) in -1..1 cells 2;"
        "random { a: x' = w; }"
    )
    values = [each["x"] for each in trace_of(symsynth.solve(game, "GF x < 0"), steps=300)[0][1:]]
    assert (np.mean(values), np.std(values)) == pytest.approx((0.2, 0.1), abs=0.02)


EXPORTS = [python_controller, *[CController] * bool(shutil.which("cc"))]


@pytest.mark.parametrize("exported", EXPORTS)
def test_exports_take_floats(exported, tmp_path):
    game = symsynth.parse(
        """var a: real -pi..pi cells 12 wraps; var t[2]: real 0..0.7 cells 7;
        even { left: a' = a - 0.6; right: a' = a + 0.6; heat: t[0]' = t[0] + 0.15; }
        objective o = G a < 2 * pi / 3; objective p = GF a < 0;"""
    )
    solution, random = symsynth.solve(game), Random(1)
    theirs, ours, refused = exported(solution, tmp_path), solution.controller(), 0
    for _ in range(150):
        t = random.choice([0, 0.3, 0.5, math.nextafter(0.5, 0), 0.7, random.uniform(0, 0.7)])
        vertex = {
            "a": random.choice([math.pi, -math.pi / 2, random.uniform(-20, 20)]),
            "t": [t, 0.1],
        }
        allowed = {step.move for step in ours.moves(vertex)} if ours.covers(vertex) else set()
        assert {move for move in game.moves if theirs.allows(vertex, move)} == allowed
        if allowed:
            step, successor = ours.step(vertex), theirs.choose(vertex)
            assert (theirs.move, successor["a"]) == (step.move, step.successor["a"])
        refused += len(allowed) < 3
    assert 30 < refused < 140
    for wrong in (-1e-9, 0.7000001, math.nan, math.inf):
        with pytest.raises(ValueError):
            theirs.choose({"a": 0, "t": [wrong, 0]})


def agents(actions):
    random = Random(1)
    return [lambda: random.randrange(actions), lambda: 0, lambda: actions - 1]


def test_no_agent_drops_the_pole(pole):
    env = Shielded(
        gymnasium.make("CartPole-v1"), pole, vertex=lambda o: {"angle": o[2], "spin": o[3]}
    )
    for seed, agent in enumerate(agents(2) * EFFORT):
        env.reset(seed=seed)
        steps, over = 0, False
        while not over:
            observation, _, terminated, truncated, info = env.step(agent())
            steps, over = steps + 1, terminated or truncated
            assert abs(observation[2]) < env.unwrapped.theta_threshold_radians and info["covered"]
        assert truncated or abs(observation[0]) > env.unwrapped.x_threshold


def test_every_agent_gets_up_the_hill_in_time():
    env = Shielded(
        gymnasium.make("MountainCar-v0"), symsynth.solve(symsynth.load(SPECS / "hill.game"))
    )
    for seed, agent in enumerate(agents(3) * EFFORT):
        env.reset(seed=seed)
        terminated = truncated = False
        while not (terminated or truncated):
            _, _, terminated, truncated, _ = env.step(agent())
        assert terminated


class Slider(gymnasium.Env):
    """It reports a float32 of its state."""

    action_space = gymnasium.spaces.Discrete(2)
    observation_space = gymnasium.spaces.Box(-9, 9, (1,))

    def reset(self, *, seed=None, options=None):
        self.x = options["x"]
        return np.float32([self.x]), {}

    def step(self, action):
        self.x += 0.25 if action else -0.25
        return np.float32([self.x]), 0, False, False, {}


@pytest.mark.parametrize(
    ("x", "mask"),
    [(0.31, [1, 1]), (0.29, [0, 1]), (0.3 - 1e-9, [0, 1]), (0.7, [1, 0]), (1, [1, 0])],
)
def test_near_a_border_the_moves_of_both_cells_pass(x, mask):
    game = symsynth.parse(LINE + "even { down: x' = x - 0.25; up: x' = x + 0.25; }")
    env = Shielded(Slider(), symsynth.solve(game, "G x >= 0"))
    assert env.reset(options={"x": x})[1]["action_mask"].tolist() == mask
    for action in [0] * 4 + [1] * 6:
        assert 0 <= env.step(action)[0] <= 1


def test_an_environment_may_leave_the_range_only_where_the_game_can():
    game = symsynth.parse(LINE + "even { down: x' = x - 0.25; up: x' = min(x + 0.25, 1); }")
    env = Shielded(Slider(), symsynth.solve(game, "F true"))
    env.reset(options={"x": 0.1})
    assert not env.step(0)[4]["covered"]
    env.reset(options={"x": 0.9})
    with pytest.raises(symsynth.ControlError, match="where the game cannot be"):
        env.step(1)


def test_a_portrait_has_the_colours_of_the_moves_where_they_belong(pole, tmp_path):
    pole.draw(tmp_path / "pole.png", grid=("angle", "spin"))
    image = imread(io.BytesIO((tmp_path / "pole.png").read_bytes()))[:650, :, :3]
    edges = pole.template.prohibited
    only_right = pole.almost_sure & (edges & pole.game.edges_where("left")).sources
    colours = {"#f0b040": only_right, "#e3e3e3": ~pole.almost_sure}
    pixels = {c: np.argwhere(np.abs(image - to_rgb(c)).sum(axis=2) < 0.005) for c in colours}
    counts = [len(pixels[colour]) / own.count() for colour, own in colours.items()]
    assert counts[0] == pytest.approx(counts[1], rel=0.3)
    # Where only a push to the right helps, the pole falls to the right: up and to the right.
    row, column = pixels["#f0b040"].mean(axis=0)
    assert row < 300 and column > image.shape[1] / 2


def test_a_portrait_names_what_it_shows(cli, tmp_path):
    (tmp_path / "g.game").write_text(
        """var x, y: real 0..1 cells 8; var fast: bool;
        even { east: x' = x + (fast ? 0.3 : 0.15); north: y' = y + 0.15; }
        cost time { true: 1; } objective o = F x >= 0.75 & y >= 0.75;"""
    )
    options = ("--grid", "x,y", "--run", "--minimize", "time", "--output", tmp_path / "g.svg")
    assert cli("draw", tmp_path / "g.game", *options).code == 0
    picture = (tmp_path / "g.svg").read_text()
    for words in ("allowed moves", "east", "goal", "a run", "time", "holds for every fast"):
        assert words in picture
