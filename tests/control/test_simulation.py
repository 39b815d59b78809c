import json
from dataclasses import astuple

import pytest

import symsynth
from tests.support.data import SPECS
from tests.support.lakes import EIGHT

PUSHING = """var x: 0..9; var t: bool;
init x == 3 & t; tick t;
even when t then !t' { up: x' = min(x + 2, 9); }
odd when !t then t' { wait: skip; push: x' = max(x - 1, 0); drop: x == 9 -> x' = 3; }"""


def test_the_hostile_opponent_presses_deadlines():
    solution = symsynth.solve(symsynth.parse(PUSHING), "G (x == 3 => F<=5 x == 9)")
    mild, hostile = (
        next(iter(solution.simulate(steps=300, seed=1, opponent=each).objectives.values()))
        for each in ("random", "hostile")
    )
    assert hostile.longest_wait_ticks == 5 and not hostile.violations
    assert hostile.visits < mild.visits / 2


def test_the_arbiter_misses_no_deadline():
    solution, trace = symsynth.solve(symsynth.load(SPECS / "arbiter.game")), []
    report = solution.simulate(steps=900, seed=1, opponent="hostile", trace=trace.append)
    for client in range(3):
        ticks = longest = 0
        for vertex in trace:
            ticks = ticks + (vertex["turn"] == "arbiter") if vertex["waiting"][client] else 0
            longest = max(longest, ticks)
        served = report.objectives[f"served[{client}]"]
        assert served.longest_wait_ticks == longest == 9 and not served.violations


def test_an_automatons_round_is_one_tick():
    game = symsynth.load(SPECS / "two-clients.ehoa")
    solution = symsynth.solve(game, "G (request_0 => F<=2 grant_0)")
    report = solution.simulate(steps=200, seed=1, opponent="hostile")
    served = report.objectives["G (request_0 => F<=2 grant_0)"]
    assert 0 < served.longest_wait_ticks == served.longest_wait <= 2 and served.visits <= 100


def test_how_soon_a_goal_was_reached():
    solution, trace = symsynth.solve(symsynth.load(SPECS / "lake.game"), optimal=True), []
    goal, found = {"row": 3, "column": 3}, []
    for seed in range(6):
        trace.clear()
        arrive = solution.simulate(steps=50, seed=seed, trace=trace.append).objectives["arrive"]
        found.append(trace.index(goal) if goal in trace else None)
        assert arrive.most_steps == arrive.mean_steps == found[-1]
        assert arrive.reached == (goal in trace)
    assert None in found and any(found)


@pytest.mark.parametrize("steps", [10, 900])
def test_the_report_sounds_like_success_only_if_it_was(cli, steps):
    ran = cli(
        "simulate", SPECS / "lake.game", "-c", f"MAP={EIGHT}".replace("'", '"'),
        "--strategy", "fastest", "--steps", steps, "--runs", 2, "--seed", 1,
    )  # fmt: skip
    assert ("NOT reached in 2 of 2 runs" in ran.out) == (steps == 10) != ("took" in ran.out)
    assert "almost-sure" not in ran.out


def test_having_nothing_to_answer_is_no_goal(cli):
    shown = cli("simulate", SPECS / "warehouse.game", "--steps", 30, "--seed", 1).out
    assert "goal reached" not in shown and "still waiting" in shown


DOOMED = """var s: 0..4; init s == 0;
even {
  toss: s == 0 -> random { well: s' = 1; ill: s' = 2; }
  on: s == 2 -> s' = 3;
  stay: s == 1 | s >= 3 -> skip;
  swap: s == 3 -> s' = 4;
}"""


@pytest.mark.parametrize(
    ("objectives", "lost"),
    [
        (["G s != 3"], [True]),
        (["F s == 1", "G s != 4", "F s > 0"], [True, False, False]),
        (["G s != 4", "GF s != 3"], [True, True]),
    ],
)
def test_a_run_that_can_no_longer_be_won_is_lost(objectives, lost):
    solution = symsynth.solve(symsynth.parse(DOOMED), objectives, optimal=True)
    report = solution.simulate(steps=3, runs=40, seed=1)
    assert 10 < report.left_covered_region < 30
    for each, is_lost in zip(report.objectives.values(), lost, strict=True):
        assert (each.lost, each.violations) == (report.left_covered_region * is_lost, 0)


def test_lost_runs_stand_beside_the_objective(cli, tmp_path):
    (tmp_path / "doomed.game").write_text(DOOMED + "objective safe = G s != 3;")
    words = (
        "simulate",
        tmp_path / "doomed.game",
        "--optimal",
        "--runs",
        9,
        "--steps",
        3,
        "--seed",
        1,
    )
    lost = cli(*words, "--json").json["objectives"]["safe"]["lost"]
    assert lost and ["safe", "in", str(lost), "of", "9", "runs"] in map(
        str.split, cli(*words).out.splitlines()
    )


def test_each_goal_behind_an_assumption_has_its_wait(cli, tmp_path):
    (tmp_path / "door.game").write_text(
        """var x: 0..4; var open, ours: bool; init x == 0 & !open & ours;
        even when ours then !ours' { step: abs(x' - x) <= 1 & (x' != 2 | x == 2 | open); }
        odd when !ours then ours' { swing: open' != open; }
        objective tour = (GF open) => ((GF x == 0) & (GF x == 4));"""
    )
    ran = cli(
        "simulate", tmp_path / "door.game", "--steps", 100, "--json", "--trace", tmp_path / "t"
    )
    tour = ran.json["objectives"]["tour"]
    places = "".join(
        str(json.loads(line)["x"]) for line in (tmp_path / "t").read_text().splitlines()
    )
    assert {goal: (own["visits"], own["longest_wait"]) for goal, own in tour["goals"].items()} == {
        f"x == {x}": (places.count(x), max(map(len, places.split(x)))) for x in "04"
    }
    assert tour["longest_wait"] == max(own["longest_wait"] for own in tour["goals"].values()) < 25
    assert "\n  x == 4 " in cli("simulate", tmp_path / "door.game", "--steps", 100).out


def test_each_cost_is_reported():
    game = symsynth.parse(
        """var x: 0..3; var ours: bool; init x == 0 & ours; tick ours;
        even when ours then !ours' {
          on: random { far: x' = min(x + 2, 3); near: x' = min(x + 1, 3); }
        }
        odd when !ours then ours' { toll: skip; wave: skip; }
        cost way { true: x' - x; }
        cost fees { toll: 0.5; on: 2; }
        cost ratio { true: 1 / x; }"""
    )
    with pytest.warns(UserWarning, match="'ratio' is left out"):
        endless = symsynth.solve(game, "GF x == 3").simulate(steps=20, runs=3, seed=1).costs
        arriving = symsynth.solve(game, "F x == 3").simulate(steps=20, runs=50, seed=1).costs
    assert endless["ratio"] is None and astuple(endless["way"]) == (3, 0.3)
    assert astuple(endless["fees"]) == (25, 2.5)
    assert arriving["way"].mean_total == 3 and 4.5 < arriving["fees"].mean_total < 7
