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
