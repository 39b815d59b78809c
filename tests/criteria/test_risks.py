"""Risks as a user meets them: reports, ties, files and errors."""

import pickle

import pytest

import symsynth
from symsynth import InputError, Solution
from tests.support.data import SPECS

CROSSING = """
const P = 0.1;
var at: {bank, there, sunk};
init at == bank;
even {
  swim:  at == bank -> random { safe @ 1 - P: at' = there; sinks @ P: at' = sunk; }
  ferry: at == bank -> at' = there;
  dive:  at == bank -> at' = sunk;
  rest:  at != bank -> skip;
}
cost fare { ferry: 10; swim: 1; dive: 5; }
objective across = F at == there;
"""


def crossing(**constants):
    return symsynth.parse(CROSSING, constants)


def test_the_summary_says_what_the_budget_buys(cli):
    shown = cli("solve", SPECS / "drone.game", "--risk", "1%").out
    assert "0.01 is allowed, of which none is unavoidable" in shown
    assert "68 prohibited edges have a price, and the shield's budget can pay for 44" in shown
    assert "gives up 0.2% of the chance to win; the budget allows that 5 times" in shown


def test_a_move_that_is_too_dear_names_the_risk_that_would_pay_for_it():
    moves = symsynth.solve(crossing(), risk=0.05).explain({"at": "bank"}).moves
    assert [move.price is not None for move in moves] == [True, False, False]
    assert moves[0].reason.endswith("that takes a risk of 0.101")


def test_a_risk_below_the_least_is_a_verdict(cli):
    ran = cli("solve", SPECS / "lake.game", "--risk", 0.1, "--json")
    assert ran.code == 0
    assert ran.json["risk"] == {"allowed": 0.1, "least": pytest.approx(3 / 17), "met": False}
    optimal = cli("solve", SPECS / "lake.game", "--optimal", "--json").json
    assert ran.json["template"] == optimal["template"]


@pytest.mark.parametrize("chance", [0.1, 1e-12])
def test_a_risk_may_be_used_to_the_last_digit(chance):
    game = crossing(P=f"{chance:.12f}")
    assert symsynth.solve(game, risk=chance, minimize="fare").cost() == 1
    assert symsynth.solve(game, risk=chance * (1 - 1e-9), minimize="fare").cost() == 10
    for risk, met in ((chance, True), (chance * (1 - 1e-9), False)):
        assert symsynth.solve(game, risk=risk).without("ferry").to_json()["risk"]["met"] is met


def test_a_plan_covers_no_vertex_at_which_it_gives_up():
    text = """var x: 0..3; init x == 0;
    even { fly: x == 0 -> random { ok @ 99: x' = 2; astray: x' = 1; }
           safe: x == 0 -> x' = 2; home: x == 1 -> x' = 2;
           crash: x == 1 -> x' = 3; rest: x > 1 -> skip; }
    cost c { safe: 100; home: 1000; }"""
    plan = symsynth.solve(symsynth.parse(text), "F x == 2", minimize="c", risk=0.02)
    assert str(plan.template.covered) == "x in {0, 2}" and plan.verify()
    assert plan.cost() == 0 and "it gives up at 1 vertex" in str(plan)
    assert plan.to_json()["risk"]["guaranteed"] == 0.01


def test_verifying_checks_the_risk_of_a_plan():
    game = crossing()
    listed = symsynth.solve(game, minimize="fare", risk=0.2).to_json(lists=True)
    listed["options"]["risk"] = 0.05
    verdict = symsynth.verify(symsynth.Template.load(listed, game))
    assert not verdict and "may lose with probability 0.1" in verdict.reason


def test_the_risk_outlasts_files_objectives_and_faults(tmp_path):
    game = crossing()
    solution = symsynth.solve(game, risk=0.2)
    solution.save(path := tmp_path / "saved.json")
    for copy in (Solution.load(path), pickle.loads(pickle.dumps(solution)), solution.shrink()):
        assert str(copy) == str(solution) and copy.verify()
    stricter = symsynth.solve(game, "G at != sunk", risk=0)
    derived = [solution.add("G at != sunk"), solution.without("dive"), solution.compose(stricter)]
    assert [each.to_json()["risk"]["allowed"] for each in derived] == [0.2, 0.2, 0]
    assert "risk" not in solution.add(optimal=True).to_json()


def test_pictures_mark_priced_moves(cli, tmp_path):
    drone = (SPECS / "drone.game", "--risk", 0.01)
    assert ">priced<" in cli("draw", *drone, "--at", "x=2, y=3", "-o", "-").out
    assert "priced" in cli("draw", *drone, "--grid", "x,y", "-o", "-").out


@pytest.mark.parametrize("risk", [1, -0.1, float("nan"), float("inf"), "0.1", True, 10**400])
def test_a_risk_out_of_range(risk):
    with pytest.raises(InputError, match="risk= must be a number at least 0 and below 1"):
        symsynth.solve(crossing(), risk=risk)


@pytest.mark.parametrize("text", ["Pmax>=0.99 [ F s=1 ]", "Pmin<=0.01 [ F s=2 ]"])
def test_a_prism_bound_keeps_its_meaning_and_points_to_the_risk(text):
    game = symsynth.parse(
        "mdp module m s: [0..2]; [a] s=0 -> (s'=1); [b] s=0 -> 0.995:(s'=1) + 0.005:(s'=2); "
        "[c] s>0 -> true; endmodule"
    )
    strict, relaxed = symsynth.solve(game, text), symsynth.solve(game, text, risk=0.01)
    assert strict.result is relaxed.result is True and strict.template.prohibited.count() == 1
    assert "risk=0.01 would use the slack" in str(strict) and "slack" not in str(relaxed)


def test_a_plan_needs_a_start():
    game = symsynth.parse(CROSSING.replace("init at == bank;", ""))
    assert symsynth.solve(game, risk=0.1).to_json()["risk"]["met"] is None
    with pytest.raises(InputError, match="no initial vertex"):
        symsynth.solve(game, risk=0.1, minimize="fare")
