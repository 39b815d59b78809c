import re
import warnings
from fractions import Fraction

import pytest

import symsynth
from symsynth.base import limits
from symsynth.expressions import values
from tests.support.games import seeds
from tests.support.prism_models import our_choices, random_model


def model(body, head="mdp"):
    return symsynth.parse(f"{head}\nmodule m {body} endmodule", format="prism")


@pytest.fixture
def few_values(monkeypatch):
    monkeypatch.setattr(limits, "DISTINCT_VALUES", 1000)


WIDE = "x : [0..1000000000] init 1; w : [0..1000];"


@pytest.mark.usefixtures("few_values")
@pytest.mark.parametrize(
    ("body", "states"),
    [
        (WIDE + "[] x<4 -> (x'=x+1) & (w'=pow(2,x));", 4),
        (WIDE + "[] true -> (x'=min(x+1,4)) & (w'=x<4 ? 2^x : 0);", 5),
        (WIDE + "[] x<9 & pow(2,x)<20 -> (x'=x+1);", 5),
        (WIDE + "[] pow(2,x)<20 -> (x'=x+1);", 5),
        (
            WIDE + "[] 1/x>0.0033 -> 1/x : true + 1-1/x : (x'=x+1+w) + 0 : true; [] x=1 -> (x'=2);",
            304,
        ),
        (WIDE + "[] w=0 -> (x'=900000000) & (w'=1); [] w=1 -> (x'=floor(x*0.5));", 32),
        (WIDE + "[] w=0 -> (w'=1) & (x'=2); [] w=1 & x<1000 -> (x'=pow(x,2));", 6),
        ("x : [0..200] init 1; [] x<3 -> (x'=floor(pow(10,x)/pow(10,x-1))-9+x);", 3),
        ("x : [0..600]; [] x<600 -> pow(0.5,x) : (x'=x+1) + 1-1/pow(2,x) : true;", 601),
        (
            "r : [0..9999] init 1; b : [0..9999] init 1;"
            "[] r+b<8 -> r/(r+b) : (r'=r+1) + b/(r+b) : (b'=b+1);",
            28,
        ),
        (
            "r : [0..9999] init 1; b : [0..9999] init 1; n : [0..6];"
            "[] n<6 -> r/(r+b) : (r'=r+1)&(n'=n+1) + b/(r+b) : (b'=b+1)&(n'=n+1);",
            28,
        ),
    ],
)
def test_limits_count_the_values_that_occur(body, states):
    game = model(body)
    assert game.vertices.count() == states
    name = body.partition(" ")[0]
    assert game.where(f"1/({name}+1) > 0") == game.vertices


def test_a_formula_is_right_under_each_guard():
    head = "mdp formula half = floor(x*0.5);"
    body = "x : [0..999] init 900; [] x>500 -> (x'=half); [] x<=500 -> (x'=half);"
    assert sorted(s["x"] for s in model(body, head).vertices) == sorted(900 >> n for n in range(11))


@pytest.mark.usefixtures("few_values")
@pytest.mark.parametrize(
    ("body", "message"),
    [
        (WIDE + "[] x<2000 -> 1/(x+1) : (x'=x+1) + x/(x+1) : true;", "more than 1,000 values"),
        (WIDE + "[] x<9 -> (x'=x+1) & (w'=mod(pow(10,100*x),7));", "more than 512 bits"),
        ("[] pow(0.5,1000000)>0 -> true;", "more than 65,536 bits"),
    ],
)
def test_values_that_do_occur_meet_the_limits(body, message):
    with pytest.raises(symsynth.LimitError, match=message):
        model(body)


def test_a_quotient_is_rounded_without_listing_cases():
    game = model("x : [-1000000000..1000000000]; endmodule init true endinit module n")
    for rounding, (low, high) in {"floor": (-8, -5), "ceil": (-11, -8), "round": (-10, -7)}.items():
        assert game.where(f"{rounding}(x/4) = -2") == game.where(f"x>={low} & x<={high}")


@pytest.mark.parametrize("exponent", [4000, 1_000_000])
def test_long_fractions(exponent):
    head = f"dtmc const double p = pow(0.999, {exponent});"
    game = model("s : [0..2]; [] s=0 -> p*p : (s'=1) + 1-p*p : (s'=2);", head)
    (chances,) = our_choices(game, chain=True)[(("s", 0),)]
    chance = chances[(("s", 1),)]
    root = Fraction(0.999 ** (exponent / 2))
    assert abs(chance / root**4 - 1) < 1e-8


def test_exploring_changes_no_result(monkeypatch):
    """A last command, which is never enabled, takes too many values while `n` may be anything."""
    wide = "module W n : [0..9999]; [] 1/(n+x+y+1) > 2 -> true; endmodule"
    for random in seeds(3, "explore"):
        text = random_model(random, "mdp") + wide
        expected = our_choices(symsynth.parse(text.replace("9999", "1")), chain=False)
        monkeypatch.setattr(limits, "DISTINCT_VALUES", 1000)
        with monkeypatch.context() as patch:
            patch.setattr(values, "_FEW_CASES", 1)
            assert our_choices(symsynth.parse(text), chain=False) == expected


@pytest.mark.parametrize(
    ("body", "warning"),
    [
        ("x : [0..99] init floor(0.29*100);", "2:27: warning: the value of this floor differs"),
        ("x : [0..9]; [] x*0.1<=0.3 -> (x'=x+1);", "this comparison differs .* at x = 3"),
        ("[] true -> 1-0.7-0.3 : true + 1 : true;", "whether this probability is zero differs"),
        ("b : bool; [] b ^ true -> (b'=true);", "read as an exclusive or"),
        ("[] true -> 0.9999 : true;", "sum to 0.9999, and are scaled"),
    ],
)
def test_the_user_is_told_where_prism_would_differ(body, warning):
    assert re.search(warning, model(body).warnings[0])


def test_no_word_where_prism_would_agree():
    game = model(
        "x : [0..9]; [] x*0.1<=0.3 & x<2 -> 1-x*0.5 : (x'=x+1) + x/2 : true; [] x=2 -> true;"
    )
    assert game.warnings == []
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        game.where("x*0.1<=0.3")
    with pytest.warns(UserWarning, match="1:10: the result of this comparison differs"):
        assert game.where("x*0.1+0.1=0.3").count() == 1
