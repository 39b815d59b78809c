"""Natural slips that make a game won, and what is said of them."""

import re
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


@pytest.mark.parametrize(
    ("init", "effect", "stuck"),
    [
        ("!door & !r[0] & !r[1]", "r' = any", ["'door'"]),
        ("!door & !r[0] & !r[1]", "r[0]' = any & door' = any", ["'r[1]'"]),
        ("!door & !r[0] & !r[1]", "(door' => door)", ["'door'", "'r'"]),
        ("!door & !r[0] & !r[1]", "(door', r') = any", []),
        ("!r[0]", "r' = any", []),
        ("true", "skip", []),
    ],
)
def test_a_variable_that_no_move_can_change(init, effect, stuck):
    game = symsynth.parse(f"var door, r[2]: bool; init {init}; odd {{ input: {effect}; }}")
    assert [re.search("can change (.*), so", each)[1] for each in game.warnings] == stuck


@pytest.mark.parametrize(
    ("block", "is_noted"),
    [
        ("even { for u in 0..1 { heat: T' in T + u - 2..T + u + 2; } }", True),
        ("even { heat: abs(T' - T) <= 20; }", True),
        ("even { heat: T' = T | T' = 5; rest: skip; }", True),
        ("even { heat: T' + T' = T' * 2; rest: skip; }", True),
        ("even { heat: mode' != mode; rest: skip; }", True),
        ("even then abs(T' - T) <= 1 { heat: skip; }  even { rest: skip; }", True),
        ("even { heat: abs(T' - T) <= 1; }", False),
        ("even { heat: T' = any & abs(T' - T) <= 20; rest: skip; }", False),
        ("even { heat: on' | !on'; rest: skip; }", False),
        ("even { heat: on ? T' = 0 : T' = T; rest: skip; }", False),
        ("even { heat: odd { drift: abs(T' - T) <= 20; } rest: skip; }", False),
        ("even { heat: random { drift: abs(T' - T) <= 20; } rest: skip; }", False),
        ("odd { heat: abs(T' - T) <= 20; rest: skip; }", False),
    ],
)
def test_a_move_whose_edges_even_picks(block, is_noted):
    game = symsynth.parse(f"var T: 0..50; var on: bool; var mode: {{a, b, c}}; {block}")
    assert [bool(re.search("'heat'.*Even picks.*odd {", w)) for w in game.warnings] == [
        True
    ] * is_noted


def test_a_number_is_stuck_only_if_it_could_change_nowhere():
    spec = "var x: 0..3; init x == 0; odd {{ walk: {}; }}"
    assert symsynth.parse(spec.format("x' = x")).warnings
    assert not symsynth.parse(spec.format("x' <= x")).warnings


def test_the_warnings_stand_where_the_result_does(cli, tmp_path):
    path = tmp_path / "stuck.game"
    path.write_text("var door: bool; init !door; even { go: skip; } objective o = GF !door;")
    ran = cli("solve", path)
    assert (
        "stuck.game:1:5: warning: no move can change 'door'" in ran.err and "door'" not in ran.out
    )
    assert "no move can change 'door'" in str(symsynth.solve(symsynth.load(path)))
