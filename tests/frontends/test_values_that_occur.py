import pytest

import symsynth
from symsynth.base import limits

WIDE = "var x: 0..1000000000; var n: 0..5; init x == 1 & n == 0; define rare = 1.0 / x;"


@pytest.mark.parametrize(
    "moves",
    [
        "up @ 1 / x: x < 6 -> x' = x + 1; stay: skip;",
        "up @ rare: x < 6 -> x' = x + 1; stay: skip;",
        "up @ rare: n < 5 -> x' = 2 * x & n' = n + 1; stay @ 1 / (x + n): skip;",
    ],
)
def test_limits_count_the_weights_that_occur(moves, monkeypatch):
    monkeypatch.setattr(limits, "DISTINCT_VALUES", 1000)
    assert symsynth.parse(f"{WIDE} random {{ {moves} }}").vertices.count() == 6


def test_limits_count_the_integers_that_occur():
    huge = "const K = " + " * ".join(["1" + "0" * 51] * 3) + "; var x: 0..1000; init x == 0;"
    moves = "even { up: x < 3 & x * K < 2 * K -> x' = x + 1; stay: skip; }"
    assert symsynth.parse(huge + moves).vertices.count() == 3
