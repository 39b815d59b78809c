"""How soon controllers get to their goals."""

from itertools import pairwise
from random import Random

import pytest

import symsynth
from symsynth.control import goals
from tests.support import lakes
from tests.support.data import SPECS
from tests.support.exported import python_controller
from tests.support.games import seeds
from tests.support.plays import play, random_arena, round_trips


@pytest.fixture(scope="module")
def eight():
    return symsynth.solve(lakes.lake(lakes.EIGHT))


def test_lakes_by_exact_expected_steps(eight):
    assert lakes.least_steps(lakes.EIGHT) == pytest.approx(116.97, abs=0.005)
    for rows, solution in [(lakes.EIGHT, eight), *map(lakes.random_lake, seeds(10, "lake"))]:
        least = lakes.least_steps(rows)
        assert lakes.expected_steps(rows, lakes.first_moves(solution, "fastest")) == pytest.approx(
            least
        )
        assert lakes.expected_steps(rows, lakes.first_moves(solution, "directed")) <= 3 * least


def test_the_fastest_makes_no_detour_for_a_live_group(eight):
    controller, fresh = eight.controller("fastest"), lakes.first_moves(eight, "fastest")
    for vertex in eight.almost_sure:
        assert {controller.step(vertex).move for _ in range(10)} == {fresh(vertex)}


def test_a_shield_steers_a_stubborn_policy(eight):
    random, steps = Random(1), 0
    for _ in range(8):
        shield = eight.shield()
        steps += lakes.crossing(lakes.EIGHT, lambda v, s=shield: s.step(v, "up").move, random)
    assert steps < 8 * 400


def test_a_shield_lets_go_after_a_lone_target():
    game = symsynth.parse("var x: 0..3; even { home: x' = 0; on: x' = min(x + 1, 3); }")
    shield = symsynth.solve(game, "F x == 3").shield(patience=2)
    vertices = play(game, {"x": 0}, lambda vertex: shield.choose(vertex, "home"), 30)
    assert [vertex["x"] for vertex in vertices] == [0, 0, 0, 1, 2, 3] + [0] * 25


WALK = """var x: 0..30;
even {
  back:  random { well @ 9: x' = max(x - 1, 0); ill: x' = min(x + 1, 30); }
  forth: random { well @ 9: x' = min(x + 1, 30); ill: x' = max(x - 1, 0); }
}"""


@pytest.mark.parametrize("strategy", ["directed", "fastest"])
@pytest.mark.parametrize("goal", ["F x == 30", "GF x == 30", "F (x == 29 & X x == 30)"])
def test_weights_steer_where_the_template_says_nothing(strategy, goal):
    solution = symsynth.solve(symsynth.parse(WALK), [goal, "F x == 0"])
    assert not solution.template.live_groups
    report = solution.simulate(strategy, steps=110, seed=1, start="x == 15")
    assert [each.reached for each in report.objectives.values()] == [1, 1]


def test_outcomes_that_share_a_weight():
    """The first move arrives once in 11 times, and the second once in 5."""
    game = symsynth.parse(
        """var x: 0..15;
        even when x == 0 {
          wide:   random { some: x' >= 6; back @ 0.1: skip; }
          narrow: random { one: x' = 15; some @ 4: x' in 6..14; }
        }
        even when x > 0 { again: x' = 0; }"""
    )
    assert symsynth.solve(game, "F x == 15").controller().step({"x": 0}).move == "narrow"


@pytest.mark.parametrize("goal", ["FG x == 9", "F<=50 x == 9"])
def test_goals_that_no_chain_leads_to_directly(goal):
    game = symsynth.parse(
        "var x: 0..9; even { back: x > 0 -> x' = x - 1; on: x' = min(x + 1, 9); }"
    )
    (figures,) = symsynth.solve(game, goal).simulate(steps=12, start="x == 0").objectives.values()
    assert figures.most_steps == 9


@pytest.mark.parametrize("criterion", ["positive", "optimal"])
def test_templates_that_may_lose_are_steered_and_obeyed(criterion):
    solution = symsynth.solve(symsynth.load(SPECS / "lake.game"), **{criterion: True})
    template = solution.template
    for strategy in ("directed", "fastest"):
        for vertex in template.covered:
            edge = vertex, solution.controller(strategy).choose(vertex)
            assert edge not in template.prohibited | template.colive
    report = solution.simulate(steps=60, runs=40, seed=2).objectives["arrive"]
    assert report.reached > (20 if criterion == "optimal" else 0)


def test_a_goal_that_only_the_others_stand_on():
    game = symsynth.parse(
        """var x: 0..5; var turn: 0..2;
        even when turn == 0 then turn' = 1 { left: x' = max(x - 1, 0); right: x' = min(x + 1, 5); }
        random when turn == 1 { seen: turn' = 2; unseen: turn' = 0; }
        odd when turn == 2 { pass: turn' = 0; }"""
    )
    solution = symsynth.solve(game, ["GF x == 0 & turn == 2", "GF x == 5 & turn == 2"])
    report = solution.simulate(steps=500, seed=1)
    assert all(each.visits >= 5 for each in report.objectives.values())


def test_a_game_too_large_to_list():
    game = symsynth.parse("var x: 0..1000000000000; even { jump: x' != x; }")
    with pytest.raises(symsynth.LimitError, match="unlike 'directed'"):
        symsynth.solve(game, "F x == 7").controller("fastest")


def test_past_its_budget_a_controller_follows_the_chains(monkeypatch):
    monkeypatch.setattr(goals, "STEERING_NODES", 6000)
    solution = symsynth.solve(symsynth.load(SPECS / "patrol.game"))
    controller = solution.controller()
    assert [type(c).__name__ for c in controller._strategy.schedule.plan.goals].count(
        "ChainGoal"
    ) == 2
    start = {"turn": "robot", "x": 0, "y": 0, "u": 7, "v": 7}
    assert round_trips(play(solution.game, start, controller.choose, 900), 8) >= 5


def test_steering_on_random_games_with_choices():
    """An almost-sure goal is reached, and by edges that the template leaves free."""
    played = 0
    for random in seeds(25, "steer"):
        game, table = random_arena(random, ("even", "even", "odd", "random"), (5, 9))
        solution = symsynth.solve(game, f"F v == {len(table) - 1}")
        if {"v": 0} in solution.almost_sure:
            for strategy in ("directed", "fastest"):
                report = solution.simulate(strategy, steps=150, seed=1, start="v == 0")
                assert next(iter(report.objectives.values())).reached and not report.colive_uses
            played += 1
    assert played > 8


CARTS = """const N = 2;
const MAP = ["#############",
             "#a..#####..B#",
             "#...........#",
             "#b..##.##..A#",
             "#############"];
var t: 0..N-1; var x[N]: 1..11; var y[N]: 1..3;
init t == 0 & forall(i in 0..N-1: MAP[y[i]][x[i]] == "ab"[i]);
even then t' = (t + 1) % N {
  for i in 0..N-1 { for (dx, dy) in [(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)] {
    go: t == i & MAP[y[i] + dy][x[i] + dx] != "#" ->
      random { ok @ 0.9: x[i]' = x[i] + dx & y[i]' = y[i] + dy; stall @ 0.1: skip; }
  } }
}
objective apart = G forall(i in 0..N-1: forall(j in 0..i-1: (x[i], y[i]) != (x[j], y[j])));
for i in 0..N-1 {
  objective fetch = GF MAP[y[i]][x[i]] == "AB"[i];
  objective bring = GF MAP[y[i]][x[i]] == "ab"[i];
}"""


def test_two_carts_work_at_once(tmp_path):
    trips = []
    for carts in (1, 2):
        solution, trace = symsynth.solve(symsynth.parse(CARTS, {"N": carts})), []
        solution.simulate(steps=200 * carts, seed=1, trace=trace.append)
        ends = [[v["x"][i] for v in trace if v["x"][i] in (1, 11)] for i in range(carts)]
        trips.append(sum(here != there for own in ends for here, there in pairwise(own)))
    assert trips[1] >= 1.6 * trips[0] > 20
    exported, own = python_controller(solution, tmp_path), solution.controller()
    assert all(exported.choose(vertex) == own.choose(vertex) for vertex in trace)
