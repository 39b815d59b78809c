"""What the bounds do not cover is said, and long deadlines lose no precision."""

import warnings
from fractions import Fraction

import pytest

import symsynth

RARE = "dtmc module m b: bool; [] !b -> 1e-6: (b'=true) + 1-1e-6: true; [] b -> true; endmodule"


def told(text, asked):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        symsynth.probabilities(game := symsynth.parse(text), asked)
    return sum(
        "went through doubles" in str(w) for w in (*game.warnings, *(w.message for w in caught))
    )


@pytest.mark.parametrize(
    ("number", "rounded"),
    [
        ("1 - pow(0.999999999999, 0.5)", True),
        ("log(3, 10)", True),
        ("pow(0.25, 0.5)", False),
        ("1 / log(8, 2)", False),
        ("1 / floor(log(9, 2))", False),
        ("pow(0.5, 3)", False),
    ],
)
def test_a_number_that_went_through_doubles_is_pointed_out(number, rounded):
    model = f"""dtmc const double q = {number}; formula f = q * (x + 1); module m x: [0..2];
        [] x=0 -> P: (x'=1) + 1-P: (x'=2); [] x>0 -> true; endmodule
        rewards x=0: f; endrewards"""
    assert told(model.replace("P", "f"), "P=? [ F x=1 ]") == rounded
    assert told(model.replace("P", "0.5"), "P=? [ F x=1 ]") == 0
    assert told(model.replace("P", "0.5"), "R=? [ F x>0 ]") == rounded


@pytest.mark.parametrize("path", ["F<=200000 b", "!b U<=200000 b", "!(G<=200000 !b)"])
def test_a_long_deadline_needs_no_monitor(path):
    game = symsynth.parse(RARE)
    for asked in (f"P=? [ {path} ]", path):
        (found,) = symsynth.probabilities(game, asked)
        assert found.lower <= Fraction("0.181269328795139") <= found.upper < found.lower + 1e-8


def test_a_template_for_a_long_deadline_is_refused_with_its_place():
    with pytest.raises(symsynth.LimitError, match=r"1:1: .* needs a monitor of more than"):
        symsynth.solve(symsynth.parse(RARE), "F<=200000 b")
