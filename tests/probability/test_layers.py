"""Optimal templates for deadlines, by layers, against those from the whole product."""

from fractions import Fraction

import pytest

import symsynth
from symsynth.criteria.optimal import Optimal
from symsynth.probability import optimal
from symsynth.probability.guarantee import guarantee_of
from symsynth.probability.layers import Layered
from tests.probability.cases import posed, problem_of, with_two_sinks
from tests.support.data import SPECS
from tests.support.games import seeds


def agree(problem, monkeypatch):
    """Returns whether the layers were used."""
    whole, truths, _ = optimal.synthesize_optimal(problem, Optimal())
    with monkeypatch.context() as patch:
        patch.setattr(optimal, "_LARGE_PRODUCT", 0)
        result, values, guarantee = optimal.synthesize_optimal(problem, Optimal())
    assert result.template.covered == whole.template.covered
    assert result.template.prohibited == whole.template.prohibited
    checked, everywhere = guarantee_of(problem, result.template), problem.arena.vertices
    for point in list(everywhere.points())[:: 1 + everywhere.count() // 25]:
        for found, truth in ((values.at(point), truths), (guarantee.at(point), checked)):
            lower, upper = truth.at(point)
            assert found.tight == truth.at(point).tight
            assert found.lower <= upper and lower <= found.upper
    assert values.least(values.positive) == pytest.approx(truths.least(values.positive))
    return isinstance(values, Layered)


def test_random_games(monkeypatch):
    layered = 0
    for random in seeds(16):
        listed, weights = with_two_sinks(random, ["F"])
        game = symsynth.Game(problem_of(listed, weights).game)
        a, b = f"(v != {random.randrange(5)})", f"(v == {len(listed.owners) - 4})"
        k = random.randint(1, 5)
        text = random.choice(
            [f"F<={k} {b}", f"G<={k} {a}", f"{a} U<={k} {b}", f"!({b} R<={k} {a})"]
        )
        layered += agree(posed(game, text), monkeypatch)
    assert layered > 8


@pytest.mark.parametrize("text", ['F<=8 here == "G"', 'G<=3 here != "H"'])
def test_choices_with_outcomes(text, monkeypatch):
    assert agree(posed(symsynth.load(SPECS / "lake.game"), text), monkeypatch)


@pytest.mark.parametrize(
    ("good", "bad"), [("1/3", "1/7"), ("0.1", "0.01"), ("1-1e-20", "1-2e-20"), ("1e-200", "0")]
)
def test_chances_that_floats_do_not_have(good, bad, monkeypatch):
    game = symsynth.parse(f"""mdp module m s: [0..4]; [] s>2 -> true;
        [good] s<3 -> {good}: (s'=s+1) + 1-({good}): (s'=4);
        [bad] s<3 -> {bad}: (s'=s+1) + 1-({bad}): (s'=4); endmodule""")
    problem = posed(game, "F<=3 s=3")
    assert agree(problem, monkeypatch)
    monkeypatch.setattr(optimal, "_LARGE_PRODUCT", 0)
    truth = (1 - Fraction(good[2:]) if good.startswith("1-") else Fraction(good)) ** 3
    for found in optimal.synthesize_optimal(problem, Optimal())[1:]:
        lower, upper = found.least(problem.at_start(problem.game.initial))
        assert lower <= truth <= upper


def test_a_risk_lists_the_product_after_all(monkeypatch):
    lake, asked = symsynth.load(SPECS / "lake.game"), 'F<=12 here == "G"'
    expected = symsynth.solve(lake, asked, risk=0.95).to_json()["risk"]
    monkeypatch.setattr(optimal, "_LARGE_PRODUCT", 0)
    assert symsynth.solve(lake, asked, risk=0.95).to_json()["risk"] == pytest.approx(expected)
