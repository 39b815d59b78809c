from fractions import Fraction

import numpy
import pytest

from symsynth import InputError, LimitError
from symsynth.sweeps.ranges import combinations


@pytest.mark.parametrize(
    ("given", "values"),
    [
        ("8:8:32", [8, 16, 24, 32]),
        ("1:3", [1, 2, 3]),
        ("2:2", [2]),
        (" -2 : 3 : 5", [-2, 1, 4]),
        ("0:1000:1999", [0, 1000]),
        ("0.1:0.1:0.3", [0.1, 0.2, 0.3]),
        ("0:.5:1", [0, 0.5, 1]),
        ("0.5:2.5", [0.5, 1.5, 2.5]),
        ("0:0.3334:1", [0, 0.3334, 0.6668, 1.0002]),
        ("0:1/3:1", [0, "1/3", "2/3", 1]),
        ("false:true", [False, True]),
        (range(2, 0, -1), [2, 1]),
        ([1, 1.0, "1", True, Fraction(1, 4), "east", "007"], [1, True, 0.25, "east", "007"]),
        (numpy.arange(2), [0, 1]),
        ([numpy.eye(2, dtype=int), ("12", "34")], [[[1, 0], [0, 1]], ["12", "34"]]),
    ],
)
def test_values(given, values):
    assert repr([each["N"] for each in combinations({"N": given})]) == repr(values)


def test_the_last_constant_changes_fastest():
    found = combinations({"A": "1:2", "B": [5, 4]})
    assert [(each["A"], each["B"]) for each in found] == [(1, 5), (1, 4), (2, 5), (2, 4)]
    assert combinations({}) == [{}]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("3:1", "starts above its end"),
        ("8:32:8", "longer than the range; it is LOW:STEP:HIGH"),
        ("1:0:3", "must be positive"),
        ("1:-1:3", "must be positive"),
        *((text, "is no range") for text in ("1:", "a:b", "1:2:3:4", "true:3", "0:inf")),
        ([], "no value"),
        (5, "must range over a list"),
        ([None], "cannot be None"),
        ([float("nan")], "cannot be nan"),
    ],
)
def test_bad_ranges(given, message):
    with pytest.raises(InputError, match=message):
        combinations({"N": given})


@pytest.mark.parametrize("over", [{"N": "0:1e-90:1"}, dict.fromkeys("ABCDEF", "1:10")])
def test_too_many_cases(over):
    with pytest.raises(LimitError, match="more cases than the limit"):
        combinations(over)
