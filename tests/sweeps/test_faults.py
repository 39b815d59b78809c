"""Which faults are harmless."""

import pytest

import symsynth

BET = """
var v: 0..3; {init}
even {{
  good: v == 0 -> random {{ win @ 9: v' = 1; lose: v' = 2; }}
  same: v == 0 -> random {{ win @ 0.9: v' = 1; lose @ 0.1: v' = 2; }}
  poor: v == 0 -> random {{ win: v' = 1; lose @ 9: v' = 2; }}
  long: v == 3 -> random {{ win: v' = 1; lose @ 99: v' = 2; }}
  stay: v > 0 -> skip;
}}
objective arrive = F v == 1;
"""
ROADS = """
var v: 0..3; {init}
even {{
  road: v == 0 -> v' = 1;  lane: v == 0 -> v' = 1;  detour: v == 0 -> v' = 2;
  on: v == 2 -> v' = 1;  ferry: v == 3 -> v' = 1;  stay: v == 1 -> skip;
}}
cost toll {{ road: 1; lane: 1; detour: 1; on: 5; ferry: 100; }}
objective arrive = F v == 1;
"""
CAREFUL = """mdp module m s : [0..2];
  [careful] s=0 -> 1e-20 : (s'=1) + (1-1e-20) : (s'=2);
  [hasty]   s=0 -> 1e-16 : (s'=1) + (1-1e-16) : (s'=2);
  [end]     s>0 -> true;
endmodule
"""


@pytest.mark.parametrize("init", ["", "init v == 0;", "init v == 0 | v == 3;"])
@pytest.mark.parametrize("reorder", [False, True])
def test_the_value_must_not_fall_at_any_start(init, reorder):
    best = symsynth.solve(symsynth.parse(BET.format(init=init), reorder=reorder), optimal=True)
    assert best.tolerates("good") and best.tolerates("same", "poor")
    assert not best.tolerates("good", "same")
    assert init == "init v == 0;" or not best.tolerates("long")


@pytest.mark.parametrize(
    ("objective", "tolerated"),
    [
        ("Pmin=? [ F s=1 ]", False),
        ("Pmax=? [ F s=2 ]", False),
        ("Pmax>=0.99 [ F s=2 ]", True),
        ("Pmin<=1e-18 [ F s=1 ]", False),
        ("Pmax>0 [ F s=2 ]", True),
    ],
)
def test_a_tiny_risk_that_grows_and_a_bound_that_holds(objective, tolerated):
    solution = symsynth.solve(symsynth.parse(CAREFUL), objective)
    assert solution.tolerates("hasty") and solution.tolerates("careful") == tolerated


def test_without_numbers_the_starts_must_stay_won():
    rules = "even { left: v == 0 -> v' = 1; right: v == 0 -> v' = 1; up: v == 2 -> v' = 1; "
    rules += "stay: skip; } objective arrive = F v == 1;"
    anywhere, from_zero = (
        symsynth.solve(symsynth.parse(f"var v: 0..2; {init} {rules}", all_vertices=True))
        for init in ("", "init v == 0;")
    )
    assert anywhere.tolerates("left") and not anywhere.tolerates("up")
    assert from_zero.tolerates("left", "up") and not from_zero.tolerates("left", "right")


def test_a_risk_must_still_be_met():
    game = symsynth.parse(BET.format(init="init v == 0;"))
    assert symsynth.solve(game, risk=0.95).tolerates("good", "same")
    assert not symsynth.solve(game, risk=0.5).tolerates("good", "same")


@pytest.mark.parametrize("init", ["", "init v == 0 | v == 3;"])
@pytest.mark.parametrize("options", [{}, {"optimal": True}, {"discount": 0.5}])
def test_a_cost_must_not_rise_at_any_start(init, options):
    cheapest = symsynth.solve(symsynth.parse(ROADS.format(init=init)), minimize="toll", **options)
    assert cheapest.tolerates("lane") and cheapest.tolerates("road", "detour")
    assert not cheapest.tolerates("lane", "road") and not cheapest.tolerates("ferry")


def test_a_plan_within_a_risk_must_not_get_dearer():
    game = symsynth.parse(ROADS.format(init="init v == 0;"))
    plan = symsynth.solve(game, minimize="toll", risk=0.1)
    assert plan.tolerates("lane", "detour") and not plan.tolerates("lane", "road")


@pytest.mark.parametrize("name", ["rows.csv", "rows.jsonl"])
def test_a_sweep_lists_the_smallest_harmful_sets(cli, tmp_path, name):
    (game := tmp_path / "bet.game").write_text(BET.format(init=""))
    words = ["sweep", game, "--optimal", "--faults=2", "-j1", "-o", tmp_path / name]
    assert "harmful faults: long, good + same\n" in (ran := cli(*words)).out
    assert cli(*words) == ran


def test_rows_that_were_written_without_a_verdict(cli, tmp_path):
    def summary(init, *options):
        (game := tmp_path / "bet.game").write_text(BET.format(init=init))
        (path := tmp_path / "rows.csv").unlink(missing_ok=True)
        words = ["sweep", game, *options, "--faults=2", "-j1", "-o", path]
        whole, lines = cli(*words).out, [line.split(",") for line in path.read_text().splitlines()]
        place = lines[0].index("harmless")
        path.write_text("".join(",".join(c[:place] + c[place + 1 :]) + "\n" for c in lines))
        return whole, cli(*words).out

    for init, criterion in (("", "--positive"), ("init v == 0;", "--optimal")):
        whole, resumed = summary(init, criterion)
        assert resumed == whole and "harmful faults" in whole
    assert "0 of 15, 15 not judged" in summary("", "--optimal")[1]


@pytest.mark.parametrize("name", ["rows.csv", "rows.jsonl"])
def test_an_infinite_reward(cli, tmp_path, name):
    (model := tmp_path / "careful.prism").write_text(CAREFUL + "rewards true: 1; endrewards")
    words = ["sweep", model, "--objective=Rmax=? [ F s=2 ]", "-j1", "-o", tmp_path / name]
    assert " inf " in (ran := cli(*words)).out and cli(*words).out == ran.out
