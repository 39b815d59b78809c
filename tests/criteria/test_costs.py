"""Costs as a user meets them: kinds, reports, faults, files and errors."""

import json
import pickle
import re

import pytest

import symsynth
from symsynth import InputError, Solution
from tests.support.data import SHARED, SPECS, needs_shared, rows

pytestmark = pytest.mark.filterwarnings("ignore:no step of the game")

LINE = """
var x: 0..4;
init x == 0;
even {
  walk: x < 4 -> x' = x + 1;
  bus:  x < 4 -> x' = x + 1;
  jump: x == 0 -> random { lands @ 9: x' = 2; misses: skip; }
  back: x > 0 -> x' = x - 1;
  wait: skip;
}
cost effort { walk: 2; bus: 3; jump: 1; back: 1; }
cost mixed { walk: -1; bus: 1; }
cost broken { walk: 1 / (x - 1); }
"""
EVENTUALLY = """HOA: v1 States: 2 Start: 0 AP: 1 "x == 3" Acceptance: 1 Inf(0) --BODY--
State: 0 [!0] 0 [0] 1 State: 1 {0} [t] 1 --END--"""
TO_THREE = 10 / 9 + 2


@pytest.fixture(scope="module")
def line():
    return symsynth.parse(LINE)


@needs_shared
@pytest.mark.parametrize("row", rows(SHARED / "specs" / "costs.tsv"), ids=lambda r: r["options"])
def test_reference_values(row, cli):
    data = cli("solve", SPECS / row["game"], *row["options"].split(), "--json", "--verify").json
    cost, truth = data["cost"], float(row["cost"])
    assert data["verification"]["reason"] is None
    if "--risk" not in row["options"]:
        assert cost["lower"] - 1e-7 <= truth <= cost["upper"] + 1e-7
        assert cost["guaranteed"] == pytest.approx(truth)
        return
    assert data["risk"]["guaranteed"] <= data["risk"]["allowed"]
    assert cost["guaranteed"] == pytest.approx(truth, abs=0.005)
    assert data["risk"]["guaranteed"] == pytest.approx(float(row["risk"]), abs=5e-7)
    assert cost["lower"] == pytest.approx(float(row["method"].split()[-4]), abs=1e-6)


@pytest.mark.parametrize(
    ("objectives", "kind", "value"),
    [
        (["F x == 3"], "total", TO_THREE),
        (["F x == 3", "G x < 4"], "total", TO_THREE),
        (["(F x == 3) & (G x < 4)"], "total", TO_THREE),
        (["x < 4 U x == 3"], "total", TO_THREE),
        (["F x == 3", "F x == 2"], "total", TO_THREE),
        (["F (x == 3 & F x == 2)"], "total", TO_THREE + 1),
        (["F<=3 x == 3"], "total", 6),
        (["(F<=3 x == 3) & (G x < 4)"], "total", 6),
        (["X x == 1"], "total", 2),
        (["F x == 3", "G (x == 2 => F<=3 x == 1)"], "total", TO_THREE),
        ([symsynth.Automaton.parse(EVENTUALLY)], "total", TO_THREE),
        (["G x < 4"], "average", 0),
        (["x < 2 W x == 2"], "average", 0),
        (["G (x == 0 => F<=1 x == 1)"], "average", 0),
        (["F x == 3", "GF x == 0"], "average", 0),
        (["(F x == 3) | (G x == 0)"], "average", 0),
    ],
    ids=str,
)
def test_the_objectives_decide_the_kind(line, objectives, kind, value):
    solution = symsynth.solve(line, objectives, minimize="effort")
    assert solution.to_json()["cost"]["kind"] == kind and solution.verify()
    assert solution.cost() == pytest.approx(value)


def test_a_discounted_cost_goes_on_past_a_lone_goal(line):
    solution = symsynth.solve(line, "F x == 4", minimize="mixed", discount=0.5)
    assert solution.cost() == pytest.approx(-1.875 - 1 / 16 * 2 / 3)
    assert solution.to_json()["cost"]["guaranteed"] == pytest.approx(solution.cost())


def test_where_idling_is_free_the_value_is_only_a_bound(line):
    goals = ["GF x == 0", "GF x == 3"]
    solution = symsynth.solve(line, goals, minimize="effort")
    assert solution.to_json()["cost"]["guaranteed"] is None and solution.verify()
    assert "does NOT guarantee" in str(solution)
    assert (
        symsynth.diff(solution.template, symsynth.solve(line, goals).template).relation == "equal"
    )


def test_maximizing_reports_in_the_users_sign(line):
    solution = symsynth.solve(line, "G x < 2", maximize="effort")
    cost = solution.to_json()["cost"]
    assert cost["lower"] <= 2 == cost["value"] == cost["guaranteed"] <= cost["upper"]


def test_faults_change_the_cost(line):
    solution = symsynth.solve(line, "F x == 3", minimize="effort")
    losses = {loss.move: loss.cost for loss in solution.resilience()}
    unchanged = dict.fromkeys(("bus", "back", "wait"), TO_THREE)
    assert losses == pytest.approx({"walk": TO_THREE + 1, "jump": 6} | unchanged)
    for move, cost in losses.items():
        assert (faulty := solution.without(move)).cost() == pytest.approx(cost) and faulty.verify()


def test_commands_say_what_a_fault_costs(cli, tmp_path):
    (path := tmp_path / "line.game").write_text(LINE)
    asked = (path, "--objective", "F x == 3", "--minimize", "effort")
    assert "the cost goes from 3.11111 to 6" in cli("solve", *asked, "--disable", "jump").out
    assert re.search(r"jump +no +yes +0 +6\n", cli("solve", *asked, "--resilience").out)
    for _ in ("afresh", "from the file"):
        swept = cli("sweep", *asked, "--risk", 0, "--faults", 1, "-o", tmp_path / "rows.csv").out
        assert re.search(r"met +3.11111 +3 of 5", swept) and "harmful faults: walk, jump" in swept


def test_a_template_that_survives_is_not_solved_again():
    battery = symsynth.solve(symsynth.load(SPECS / "battery.game"), minimize="money", discount=0.9)
    faulty = battery.without("buy when slot == 4 & charge' == 10 & charge == 6")
    assert faulty.reused and faulty.cost() == battery.cost() and faulty.verify()


def test_adding_and_composing_keep_the_cost(line):
    cheap = symsynth.solve(line, "F x == 3", minimize="effort")
    plain = symsynth.solve(line, "F x == 1")
    for both in (cheap.add("F x == 1"), cheap.compose(plain), plain.compose(cheap)):
        assert both.cost() == pytest.approx(TO_THREE + 2) and both.verify()
    assert plain.add(minimize="effort").cost() == 2
    assert cheap.add(minimize="mixed", discount=0.5).to_json()["cost"]["name"] == "mixed"
    with pytest.raises(InputError, match="different costs"):
        cheap.compose(symsynth.solve(line, "G x < 4", maximize="effort"))


@pytest.mark.parametrize(
    "options",
    [{}, {"discount": 0.9}, {"optimal": True}, {"risk": 0.1}],
    ids=["total", "discounted", "optimal", "risk"],
)
def test_saving_and_pickling(line, options, tmp_path):
    solution = symsynth.solve(line, "F x == 3", minimize="effort", **options)
    solution.save(path := tmp_path / "saved.json")
    assert json.loads(path.read_text())["version"] == 3
    for copy in (
        Solution.load(path),
        Solution.load(path, line),
        pickle.loads(pickle.dumps(solution)),
    ):
        assert copy.to_json() == solution.to_json() and copy.verify()
    assert symsynth.verify(symsynth.Template.load(solution.to_json(lists=True), line, "F x == 3"))
    for old, new, cause in (("walk: 2", "walk: 5", "costs"), ("@ 9", "@ 8", "probabilities")):
        with pytest.raises(InputError, match=f"the {cause} differ"):
            Solution.load(path, symsynth.parse(LINE.replace(old, new)))


@pytest.mark.parametrize("options", [{}, {"discount": 0.9}, {"risk": 0.1}], ids=str)
def test_verifying_checks_the_cost(line, options):
    objective = "G x < 4" if "discount" in options else "F x == 3"
    listed = symsynth.solve(line, objective, minimize="effort", **options).to_json(lists=True)
    listed["explicit"] = symsynth.solve(line, objective).to_json(lists=True)["explicit"]
    verdict = symsynth.verify(symsynth.Template.load(listed, line, objective))
    assert verdict.sound and not verdict and "may bring 'effort' to" in verdict.reason


def test_an_edge_that_costs_too_little_more_to_tell_is_not_left_on_a_cycle():
    text = """var x: 0..1; init x == 0; even { go: x' = 1; wait: skip; }
    cost c { go: 1000000000; wait: 0.000000001; }"""
    solution = symsynth.solve(symsynth.parse(text), "F x == 1", minimize="c")
    assert solution.to_json()["cost"]["guaranteed"] == 1e9
    assert [move.status for move in solution.explain({"x": 0}).moves] == ["free", "prohibited"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--minimize efort", "no cost 'efort'; did you mean 'effort'"),
        ("--minimize mixed", "line.game:12:20: the cost 'mixed' must not be negative"),
        ("--maximize effort", "with a discount, any sign will do"),
        ("--minimize broken", "line.game:13:"),
        ("--minimize effort --discount 1", "--discount must be a number between 0 and 1"),
        ("--minimize effort --discount nan", "--discount must be a number between 0 and 1"),
        ("--discount 0.5", "--discount needs --minimize"),
        ("--minimize effort --maximize effort", "exclude each other"),
        ("--minimize effort --positive", "--positive takes no cost"),
        ("--minimize effort --optimal --discount 0.5", "only a total cost"),
        ("--minimize effort --risk 0.1 --objective GF(x==0)", "only a total cost"),
        ("--minimize effort --discount 0.5 --tick x>0", "the discounted cost counts ticks"),
        ("--minimize effort --construction published", "the published construction has no"),
    ],
)
def test_bad_input(cli, tmp_path, options, message):
    (path := tmp_path / "line.game").write_text(LINE)
    ran = cli("solve", path, "--objective", "F x == 3", *options.split())
    assert ran.code == 2 and message in ran.err


def test_there_is_no_cost_where_nothing_is_won(line):
    solution = symsynth.solve(line, "G x > 0", minimize="effort")
    assert solution.to_json()["cost"]["value"] is None and "no figure" in str(solution)
    assert solution.cost({"x": 1}) == 0
    with pytest.raises(InputError, match="x = 0 is not won"):
        solution.cost()
    with pytest.raises(InputError, match="for no cost"):
        symsynth.solve(line, "G x > 0").cost()
