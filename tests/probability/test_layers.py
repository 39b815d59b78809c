"""Optimal templates for deadlines, by layers, against those from the whole product."""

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
            assert found.tight and found.lower <= upper and lower <= found.upper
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


def test_a_risk_lists_the_product_after_all(monkeypatch):
    lake, asked = symsynth.load(SPECS / "lake.game"), 'F<=12 here == "G"'
    expected = symsynth.solve(lake, asked, risk=0.95).to_json()["risk"]
    monkeypatch.setattr(optimal, "_LARGE_PRODUCT", 0)
    assert symsynth.solve(lake, asked, risk=0.95).to_json()["risk"] == pytest.approx(expected)
