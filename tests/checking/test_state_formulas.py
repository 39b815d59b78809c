import json
from math import inf

import pytest

import symsynth
from symsynth import InputError, LimitError

CHAIN = """dtmc
module m
  b: bool init true;
  s: [0..3];
  [toss] s=0 -> 0.5: (s'=1) + 0.5: (s'=2) & (b'=false);
  []     s=1 -> 1/3: (s'=3) + 2/3: (s'=0);
  []     s>1 -> true;
endmodule
label "end" = s>1;
rewards "steps" s<2: 1; endrewards
rewards "tosses" [toss] true: 1; endrewards
rewards "owed" true: 2; s=1: -1; endrewards
"""
# It is 1/4, 1/2, 0 and 1 at the four states.
THREE = "P=? [ F s=3 ]"


@pytest.fixture(scope="module")
def chain():
    return symsynth.parse(CHAIN)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('R=? [ F "end" ]', 2.25),
        ('R{"tosses"}=? [ F "end" ]', 1.5),
        ("R{1+1}=? [ Fc s=3 ]", 1.5),
        ("R=? [ F s=3 ]", inf),
        ("T=? [ F s>0 ]", 1),
        ("LRA=? [ s=2 ]", 0.75),
        ('R{"owed"}=? [ Cdiscount=0.5 ]', pytest.approx(41 / 11)),
        ("T=? [ X X true ]", 2),
        ("T=? [ !(X (s>3)) ]", 1),
        ("T=? [ (F s=1) | (F s=2) ]", 1),
        ("T=? [ s=0 U s=1 ]", inf),
        ('T=? [ F ("end" & (X "end")) ]', 3.25),
        (f"filter(min, {THREE}, s<2)", 0.25),
        (f"filter(max, {THREE})", 1),
        (f"filter(+, {THREE})", 1.75),
        (f"filter(avg, {THREE}, s<2)", 0.375),
        (f"filter(range, {THREE}, s<2)", (0.25, 0.5)),
        (f"filter(first, {THREE}, s>0)", 0),
        (f"filter(state, {THREE}, s=1)", 0.5),
        (f"filter(print, {THREE}, s=1)", 0.25),
        (f"filter(count, {THREE} > 0.3)", 2),
        (f"filter(state, s, filter(argmax, {THREE}, s<3))", 1),
        (f"filter(argmin, {THREE}, b)", True),
        ("filter(&, P>0 [ F s=3 ], b)", True),
        ("filter(|, P>=1 [ F s=3 ], s<3)", False),
        ("filter(first, s=2)", True),
        ("P=? [ F s=3 {s<2}{max} ]", 0.5),
        ("P=? [ F<=1 s=3 {s<2}{min}{max} ]", (0, pytest.approx(1 / 3))),
        ("P>0.3 [ F s=3 {s<2} ]", False),
        ("P=? [ F P>=0.5 [ F s=3 ] ]", 0.5),
        ("filter(count, P>0.5 [ F s=3 ])", 1),
        (f"1 - {THREE}", 0.75),
        (f"max({THREE}, 0.1, s) * 4", 1),
        (f"pow({THREE}, 0.5)", 0.5),
        (f"log({THREE}, 2)", -2),
        (f"mod(ceil({THREE}) + 6, 4)", 3),
        (f"filter(sum, s>0 ? {THREE} / s : 0)", pytest.approx(1 / 2 + 1 / 3)),
        ("1 / R=? [ F s=3 ]", 0),
        ("R=? [ F s=3 ] > 1e100", True),
        ('R>2 [ F "end" ] & !S>0.8 [ s=2 ]', True),
        ("s + 2", 2),
    ],
)
def test_results(chain, text, expected):
    (found,) = symsynth.probabilities(chain, text)
    assert (found.result, found.warnings) == (expected, ())
    assert isinstance(found.result, bool) == isinstance(expected, bool)
    json.dumps(found.to_json(), allow_nan=False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('R{"owed"}=? [ C<=2 ]', r"(?s):12:\d+: .*must not be negative, but is -1.*s = 1"),
        ('R{"step"}=? [ C ]', "1:1: .*no cost 'step'; did you mean 'steps'"),
        ("R{4}=? [ C ]", "no cost '4'"),
        ("R=? [ G s=0 ]", "not co-safe"),
        ("R=? [ s=0 ]", "expected F φ"),
        ("R=? [ C<=-1 ]", "a number of steps"),
        ("R=? [ I=s ]", "expected a constant"),
        ("R=? [ Cdiscount=1 ]", "a discount lies"),
        ("S=? [ F s=0 ]", "this is a path formula"),
        (f"filter(state, {THREE})", "exactly one state, but 4"),
        (f"filter(max, {THREE}, s>3)", "no state satisfies"),
        (f"filter(maximum, {THREE})", "no filter 'maximum'"),
        (f"filter(forall, {THREE})", "expected a condition"),
        ("filter(sum, s=0)", "expected a number"),
        (f"1 + filter(range, {THREE})", "only be a whole property"),
        (f"filter(max, 1 / {THREE})", r"(?s)undefined.*s = 2"),
        ("R=? [ F s=3 ] - R=? [ F s=3 ]", "undefined"),
        (f"{THREE} & true", "expected a condition"),
        (f"sqrt({THREE})", "unknown function 'sqrt'"),
        (f"P>{THREE} [ F s=1 ]", "expected"),
        (f"P=? [ F {THREE} ]", "expected a condition"),
    ],
)
def test_errors(chain, text, message):
    with pytest.raises(InputError, match=message):
        symsynth.probabilities(chain, text)


def test_a_tie_warns(chain):
    (found,) = symsynth.probabilities(chain, 'R>=2.25 [ F "end" ]')
    assert found.result is True and "counted as equal to 2.25" in found.warnings[0]
    assert found.lower < 2.25 < found.upper


def test_properties_by_name(chain):
    lines = f'"p": {THREE}', '"likely": "p" > 0.3', '"q": P=? [ F "likely" ]', '"p" + "q"'
    file = symsynth.Properties("\n".join([*lines, '"a": !"b"', '"b": "a"']))
    found = symsynth.probabilities(chain, file)
    assert [each.result for each in found[:4]] == [0.25, False, 0.5, 0.75]
    assert found[4].unsupported == 'the property "b" refers to itself'


def test_a_nested_operator_in_what_is_solved(chain):
    assert symsynth.solve(chain, "G P>0 [ F s=3 ]").almost_sure == chain.where("s=3")


def test_a_horizon_past_the_limit_is_refused(chain):
    with pytest.raises(LimitError, match="1:10: this is more than 1,000,000,000 steps"):
        symsynth.probabilities(chain, "R=? [ C<=1e400 ]")


def test_deep_nesting_is_refused(chain, monkeypatch):
    monkeypatch.setattr("symsynth.base.limits.NESTING", 50)
    with pytest.raises(LimitError, match="nested"):
        symsynth.probabilities(chain, "P>0 [ F " * 60 + "s=1" + " ]" * 60)


TOSS = """mdp
module m s: [0..2];
  [fair] s=0 -> 0.5: (s'=1) + 0.5: (s'=2);
  [bent] s=0 -> 0.7: (s'=1) + 0.3: (s'=2);
endmodule
rewards [fair] true: 1; [bent] true: 3; endrewards"""


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Pmax<=0.8 [ F s=1 ]", True),
        ("Pmax<=0.6 [ F s=1 ]", False),
        ("Pmin>=0.6 [ F s=1 ]", False),
        ("Pmin>0 [ F s=1 ]", True),
        ("R<=2 [ F s>0 ]", False),
        ("<<*>> R<=2 [ F s>0 ]", True),
        ("Rmin<=2 [ F s>0 ]", True),
        ("R>=2 [ C ]", False),
        ("Rmax>=2 [ C ]", True),
    ],
)
def test_whose_strategies_a_bound_is_about(text, expected):
    assert symsynth.probabilities(symsynth.parse(TOSS), text)[0].result is expected
