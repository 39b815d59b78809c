"""What users of PRISM, Storm and Spot write."""

import gzip
from fractions import Fraction

import pytest

import symsynth
from symsynth.expressions.options import scalar_constant
from tests.support.data import SPECS

COUNTER = "var x: 0..7; even { up: x' = min(x + 1, 7); }"


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("F[1:3] x == 5", "F[1,3] x == 5"),
        ("G[1..2] x < 5", "G[1,2] x < 5"),
        ("x < 6 U[2:] x == 5", "x < 6 U>=2 x == 5"),
        ("F^{steps<=3} x == 5", "F<=3 x == 5"),
        ("F^{steps[1,2]} x == 5", "F[1,2] x == 5"),
    ],
)
def test_bounds_on_time(theirs, ours):
    game = symsynth.parse(COUNTER)
    region = symsynth.solve(game, theirs).almost_sure
    assert region == symsynth.solve(game, ours).almost_sure and 0 < region.count() < 8


@pytest.mark.parametrize("text", ['F{"r"}<=3 x == 5', 'x < 5 U^{rew{"r"}<=3} x == 5'])
def test_bounds_on_rewards_are_refused_by_name(text):
    with pytest.raises(symsynth.InputError, match="reward-bounded properties are not supported"):
        symsynth.solve(symsynth.parse(COUNTER), text)


def test_quotients_as_constants():
    texts = "1/1/3", "0.5/4", "-6/3", "1/0", "1/", "1/2/0"
    assert [*map(scalar_constant, texts)] == [Fraction(1, 3), Fraction(1, 8), -2, None, None, None]


@pytest.mark.parametrize("name", ["all.prctl", "ALL.PCTL", "all.csl", "all.props.gz"])
def test_a_file_of_properties_after_the_model(cli, tmp_path, name):
    text, path = b'<<rover>> P>=1 [ F "site" ]', tmp_path / name
    path.write_bytes(gzip.compress(text) if name.endswith(".gz") else text)
    model, saved = SPECS / "rover.prism", tmp_path / "saved.json"
    assert cli("probability", model, "--json", path).json["results"][0]["result"] is True
    assert cli("solve", model, path, "--save", saved).code == 0
    assert cli("verify", model, path, saved).code == 0
