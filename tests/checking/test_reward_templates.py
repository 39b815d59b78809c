"""Templates for R and S, against enumeration of the strategies that obey them."""

import json
import pickle
from math import inf

import pytest

import symsynth
from symsynth import InputError
from tests.checking.test_random_rewards import Listed
from tests.numerics import enumeration
from tests.support.games import seeds
from tests.support.oracle import EVEN, ODD

FORMS = {
    'R{} [ F "goal" ]': (enumeration.total, {"stops": True}),
    'R{} [ Fc "goal" ]': (enumeration.cumulative, {"stops": True}),
    "R{} [ C ]": (enumeration.cumulative, {}),
    "R{} [ S ]": (enumeration.average, {}),
}


def obeying(listed, solution):
    """Even's choices with no memory that avoid what is prohibited and co-live, and miss no live
    group at any of its sources."""
    template = solution.template

    def numbers(edges):
        return {int(target["@choice"][1:]) for _, target in edges if target["@choice"][0] == "a"}

    free = set(range(len(listed.choices))) - numbers(template.prohibited) - numbers(template.colive)
    for group in map(numbers, template.live_groups):
        sources = {listed.choices[n][0] for n in group}
        free -= {n for n in free - group if listed.choices[n][0] in sources}
    return free


def test_obeying_strategies_attain_the_value():
    restricted = infinite = lively = 0
    for random in seeds(4, "templates"):
        listed = Listed(random)
        game = listed.game()
        for optimum, minimizer in (("min", EVEN), ("max", ODD)):
            for form, (of_chain, options) in FORMS.items():
                text, whole = "<<even>> " + form.format(f"{optimum}=?"), listed.listed(**options)
                values = enumeration.values(whole, minimizer, of_chain)[: listed.size]
                solution = symsynth.solve(game, text)
                assert solution.verify(), text
                kept = obeying(listed, solution)
                states = [s for s in range(listed.size) if {"s": s} in solution.template.covered]
                mask = [
                    e.source not in states or e.target - listed.size in {*kept, len(listed.choices)}
                    for e in whole.edges
                ]
                # Even's choices are now those of her opponent.
                hostile = whole.keeping(mask)
                hostile = hostile._replace(owners=[o or ODD for o in hostile.owners])
                worst = enumeration.values(hostile, minimizer, of_chain)
                assert set(states) >= {s for s, value in enumerate(values) if value < inf}
                for s in states:
                    assert worst[s] == values[s], text
                    assert solution.cost({"s": s}) == pytest.approx(float(values[s])), text
                ends = sorted({float(min(values)), float(max(values))})
                assert solution.result == pytest.approx(tuple(ends) if ends[1:] else ends[0]), text
                restricted += not all(mask)
                infinite += inf in values and optimum == "max"
                lively += bool(solution.template.live_groups) and optimum == "max"
    assert restricted and infinite and lively


# At 0 Even may wait for ever, or collect 1. At 2 Odd may stop, or pay for ever.
PUT_OFF = """smg
player even [wait], [collect] endplayer player odd [pay], [stop], [rest] endplayer
module m s: [0..3];
  [wait] s=0 -> true; [collect] s=0 -> (s'=2);
  [pay] s=2 -> (s'=0); [stop] s=2 -> (s'=3); [rest] s=3 -> true;
endmodule
rewards "r" [collect] true: 1; endrewards"""
MOST = '<<even>> R{"r"}max=? [ C ]'


def test_a_maximiser_must_collect(tmp_path):
    game = symsynth.parse(PUT_OFF)
    solution = symsynth.solve(game, MOST)
    assert solution.result == solution.to_json()["cost"]["guaranteed"] == 1
    solution.save(tmp_path / "saved.json")
    loaded = symsynth.Solution.load(tmp_path / "saved.json", game)
    for each in (solution, loaded, pickle.loads(pickle.dumps(solution))):
        assert each.controller().choose({"s": 0})["@choice"] == "collect"
        assert not each.template.prohibited and each.verify() and each.cost() == 1
    assert solution.without("collect").result == 0 and not solution.tolerates("collect")
    assert solution.tolerates("wait")
    with pytest.raises(InputError, match="cannot be joined"):
        solution.add("G s<3")


def test_a_template_that_lets_even_wait_is_refuted(tmp_path):
    solution = symsynth.solve(symsynth.parse(PUT_OFF), MOST)
    result = solution._result
    lazy = symsynth.Solution(result._replace(template=result.template._replace(chains=())))
    assert "may bring 'r' to 0, where 1 is possible" in lazy.verify().reason


@pytest.mark.parametrize(
    ("text", "result"),
    [
        ("<<even>> Smax=? [ s=0 ]", 1),
        ("<<odd>> Smin=? [ s=3 ]", 0),
        ("<<*>> Tmin=? [ F s=3 ]", 2),
        ("<<*>> Tmin=? [ X X s>=0 ]", 2),
        ("<<even>> Tmin=? [ F s=3 ]", inf),
        ("<<*>> Tmin=? [ F<=1 s=3 ]", inf),
        ("<<*>> Rmax=? [ C ]", inf),
        ("<<odd>> Tmax=? [ (F s=2) & (F s=3) ]", inf),
        ("<<even>> Rmax=? [ Cdiscount=0.5 ]", 1),
        ("<<even>> R>=0.5 [ Fc s=3 ]", True),
        ("<<*>> R<=0.5 [ F s=3 ]", False),
    ],
)
def test_the_result_is_that_of_probability(text, result, tmp_path):
    game = symsynth.parse(PUT_OFF)
    solution = symsynth.solve(game, text)
    assert solution.result == symsynth.probabilities(game, text)[0].result == result
    json.dumps(solution.to_json(), allow_nan=False)
    solution.save(tmp_path / "saved.json")
    assert symsynth.Solution.load(tmp_path / "saved.json", game).verify()
    assert pickle.loads(pickle.dumps(solution)).result == result


@pytest.mark.parametrize(
    "text", ["<<*>> Rmax=? [ C<=3 ]", "<<*>> Rmax=? [ I=1 ]", f"2 * {MOST}", f"filter(max, {MOST})"]
)
def test_other_forms_have_only_a_value(text):
    with pytest.raises(InputError, match="has only a value"):
        symsynth.solve(symsynth.parse(PUT_OFF), text)
