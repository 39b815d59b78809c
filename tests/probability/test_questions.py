import subprocess
import sys
from itertools import product

import pytest

import symsynth
from symsynth.analysis.explicit import extent
from symsynth.api.probability import probabilities
from symsynth.numerics import rational
from symsynth.numerics.bounds import Estimate
from symsynth.probability import deadlines
from symsynth.probability.bounds import Bounds
from symsynth.probability.values import values_of
from tests.probability.cases import posed, problem_of, with_two_sinks
from tests.support import exact
from tests.support.data import SPECS
from tests.support.games import seeds

MODEL = """mdp module m s: [0..3];
    [bold] s=0 -> 0.75: (s'=2) + 0.25: (s'=3);
    [shy] s=0 -> 0.5: (s'=1) + 0.5: (s'=3);
    [] s=1 -> 0.5: (s'=2) + 0.5: (s'=3);
    [] s>1 -> true; endmodule"""


def result(text, model=MODEL):
    (found,) = probabilities(symsynth.parse(model), text)
    return found


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Pmax=? [ F s=2 ]", 0.75),
        ("Pmin=? [ F s=2 ]", 0.25),
        ("Pmin=? [ F<=1 s=2 ]", 0.0),
        ("Pmin=? [ F<=2 s>1 ]", 1.0),
        ("Pmax=? [ s=0 U<=5 s=2 ]", 0.75),
        ("Pmax=? [ (F s=1) & (F s=2) ]", 0.25),
        ("<<*>> P>=0.5 [ F s=2 ]", True),
        ("<<*>> P<0.5 [ F s=2 ]", True),
        ("P>=0.5 [ F s=2 ]", False),
        ("P>0.2 [ F s=2 ]", True),
        ("P<0.5 [ F s=2 ]", False),
        ("P<=0.8 [ F s=2 ]", True),
        ("P>0 [ F s=1 ]", False),
        ("<<*>> P>0 [ F s=1 ]", True),
        ("P<=0 [ F s=1 ]", False),
        ("<<*>> P<=0 [ F s=1 ]", True),
        ("P>=1 [ F s>1 ]", True),
        ("P<1 [ F s>1 ]", False),
        ("P<1 [ F s=2 ]", True),
        ("P>=0 [ F false ]", True),
        ("P>1 [ F true ]", False),
    ],
)
def test_prisms_forms(text, expected):
    found = result(text)
    assert (found.result, type(found.result), found.warnings) == (expected, type(expected), ())


@pytest.mark.parametrize(("sign", "expected"), [(">=", True), (">", False)])
def test_a_bound_between_ours_counts_as_the_value_in_a_large_game(sign, expected, monkeypatch):
    monkeypatch.setattr(rational, "_WORK", 0)
    found = result(f"<<*>> P{sign}0.75 [ F s=2 ]")
    assert found.result is expected and "counted as equal" in found.warnings[0]


@pytest.mark.parametrize("path", ["F s=2", "F<=3 s=2", "G s!=3", "G<=2 s!=3"])
@pytest.mark.parametrize("offset", ["+1e-33", "", "-1e-33"])
def test_fractions_decide_what_floats_cannot(path, offset):
    model = f"""dtmc const double p = 0.5{offset}; module m s: [0..3];
        [] s=0 -> p: (s'=2) + 1-p: (s'=3); [] s>0 -> true; endmodule"""
    above, below = offset.startswith("+"), offset.startswith("-")
    for sign, expected in {">": above, "<": below, ">=": not below, "<=": not above}.items():
        found = result(f"P{sign}1/2 [ {path} ]", model)
        assert (found.result, found.warnings) == (expected, ())


def test_fractions_give_the_values_of_games():
    for random in seeds(30):
        listed, weights = with_two_sinks(random, [random.choice(("F", "parity", "GF"))])
        values = values_of(problem := problem_of(listed, weights))
        for point, truth in enumerate(exact.values(listed, weights)[:3]):
            for chances, chance in ((values.of_winning, truth), (values.of_losing, 1 - truth)):
                assert chances.extreme(problem.arena.at(point), False, True) == (chance, chance)


def test_a_chance_below_all_floats_is_not_reported_as_zero():
    model = """dtmc module m s: [0..4]; [] s<2 -> 1e-200: (s'=s+1) + 1-1e-200: (s'=4);
        [] s=2 -> 0.5: (s'=3) + 0.25: (s'=0) + 0.25: (s'=4); [] s>2 -> true; endmodule"""
    for path in ("F s=3", "F<=9 s=3"):
        assert 0 < result(f"P=? [ {path} ]", model).result < 1e-290
        assert result(f"P=? [ !({path}) ]", model).result < 1
        assert result(f"P>1e-401 [ {path} ]", model).result is True
    assert Bounds(0, 5e-324).value == Estimate(0, 5e-324).value == -Estimate(-5e-324, 0).value > 0


def test_several_initial_states():
    model = MODEL + " init s<2 endinit"
    assert result("Pmax=? [ F s=2 ]", model).to_json()["result"] == [0.5, 0.75]
    assert str(result("Pmax=? [ F<=1 s=2 ]", model)).endswith("from 0.5 to 0.75, by initial state")
    assert result("<<*>> P>0.6 [ F s=2 ]", model).result is False
    assert result("<<*>> P<0.4 [ F s=2 ]", model).result is False


def test_one_property_does_not_stop_the_others():
    file = symsynth.Properties('E [ F s=2 ]; P=? [ F s=2 ]; "best": Pmax=? [ F s=2 ]')
    refused, unclear, best = probabilities(symsynth.parse(MODEL), file)
    assert refused.to_json() == {
        "name": None,
        "property": "E [ F s=2 ]",
        "unsupported": "non-probabilistic properties (E and A) are not supported",
    }
    assert "Pmax=? or Pmin=?" in unclear.unsupported
    assert str(best) == "best: Pmax=? [ F s=2 ]: 0.75"


def test_objectives_go_together_and_properties_apart():
    found = probabilities(symsynth.parse(MODEL), ["F s=1", "Pmin=? [ F s=2 ]", "F s=2"])
    assert [(each.property, each.result) for each in found] == [
        ("Pmin=? [ F s=2 ]", 0.25),
        ("(F s=1) & (F s=2)", 0.25),
    ]
    with pytest.raises(symsynth.InputError, match="no initial vertex"):
        probabilities(symsynth.Game.from_graph([0], [[0]]), "G true")


def test_bounds_of_0_and_1_need_no_arrays():
    program = (
        "import sys, symsynth; from symsynth.api.probability import probabilities;"
        f"print(probabilities(symsynth.parse({MODEL!r}), 'P>0 [ F s=2 ]')[0].result,"
        "'numpy' in sys.modules, 'scipy' in sys.modules)"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", program]).split()
        == b"True False False".split()
    )


def assert_induction_agrees(problem, starts):
    values, deadline = values_of(problem), deadlines.deadline_of(problem.game, problem.objectives)
    sides = (deadline, values.of_winning), (deadline.of_losing, values.of_losing)
    for start, (asked, chances) in product(starts, sides):
        found, _ = asked.extremes(problem.game, start)
        truth = chances.least(problem.at_start(start))
        assert found.tight and found.lower <= truth.upper and truth.lower <= found.upper
        assert (found.lower == found.upper) == (truth.value in (0, 1))


def test_induction_agrees_with_the_product(monkeypatch):
    monkeypatch.setattr(extent, "search_budget", lambda *_: 10**9)
    for random in seeds(30):
        listed, weights = with_two_sinks(random, ["F"])
        game = symsynth.Game(problem_of(listed, weights).game)
        a, b = f"(v != {random.randrange(5)})", f"(v == {len(listed.owners) - 4})"
        k = random.randint(1, 5)
        text = random.choice([f"F<={k} {b}", f"G<={k} {a}", f"{a} U<={k} {b}", f"{b} R<={k} {a}"])
        problem = posed(game, f"!({text})" if random.random() < 0.5 else text)
        assert_induction_agrees(problem, [game.where(f"v == {random.randrange(3)}")])


def test_a_choice_with_its_outcome_is_one_step():
    game = symsynth.load(SPECS / "lake.game")
    for steps in (5, 6, 9):
        assert_induction_agrees(posed(game, f'F<={steps} here == "G"'), [game.initial])


def test_induction_is_not_for_clocks_that_skip_steps():
    text = """var x: 0..2; init x == 0; tick x == 1; objective soon = F<=1 x == 2;
        random when x == 0 { on: x' = 1; } even when x == 2 { back: x' = 1; }
        random when x == 1 { on: x' = 2; back: x' = 0; }"""
    model = symsynth.parse(text)._model
    assert deadlines.deadline_of(model, model.objectives) is None
    assert probabilities(symsynth.Game(model))[0].result == 0.5
