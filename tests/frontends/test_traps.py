"""Natural slips that make a game won, and what is said of them."""

import warnings
from functools import partial

import pytest

import symsynth

# From 0 the way to 2 is over 1. A fall from there, into 3, leads straight back to the start.
CLIFF = {
    0: {0: [(1.0, 1)]},
    1: {0: [(1.0, 2)], 1: [(1.0, 0)]},
    2: {0: [(1.0, 2)]},
    3: {0: [(1.0, 0)], 1: [(1.0, 3)]},
}


@pytest.mark.parametrize(
    ("objective", "is_vacuous"),
    [
        ("G v != 3", True),
        ("G v < 9", True),
        ("(G v != 3) & F v == 2", True),
        ("G v != 2", False),
        ("G v != 0", False),
        ("G (v == 1 => X v == 2)", False),
        ("F v == 2", False),
    ],
)
def test_a_safety_objective_that_no_step_can_break(objective, is_vacuous):
    game = symsynth.Game.from_mdp(CLIFF, initial=[0])
    for solve in (partial(symsynth.solve, game), symsynth.solve(game, "GF v == 2").add):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            solve(objective)
        said = [f"'{objective}', so no move is prohibited" in str(w.message) for w in caught]
        assert said == [True] * is_vacuous
        assert all(each.filename == __file__ for each in caught)
