"""Moves that are up to chance, and weights. Random specs cover how they combine."""

from fractions import Fraction

import pytest

import symsynth
from tests.frontends.test_language_meaning import odds
from tests.support.data import SPECS

HEAD = "var x: 0..3; init x == 1;\n"


@pytest.mark.parametrize(
    ("spec", "constants", "vertices", "won"),
    [
        ("warehouse", {"FULL": 30}, 19216, 0),
        ("warehouse", {}, 59744, 42752),
        ("lake", {}, 16, 1),
    ],
)
def test_the_examples(spec, constants, vertices, won):
    game = symsynth.load(SPECS / f"{spec}.game", constants)
    assert (game.vertices.count(), symsynth.solve(game).almost_sure.count()) == (vertices, won)
    assert not game.random and not game.warnings


def test_a_choice_is_called_by_its_move():
    game = symsynth.parse(
        HEAD + "even { bet: random { win @ 1/3: x' = 3; lose: x' = 0; } quit: x' = 2; }"
    )
    assert game.variables == ["x"]
    assert list(game.successors({"x": 1})) == [{"x": 2}, {"x": 1, "@choice": "bet"}]
    assert [outcome.name for outcome in game._model.chance.outcomes] == ["win", "lose"]
    solution = symsynth.solve(game, "F x == 3")
    assert solution.controller().choose({"x": 1}) == {"x": 1, "@choice": "bet"}
    assert not solution.without("bet").almost_sure.holds(game._model.arena.vertex_point({"x": 1}))


def test_only_a_game_with_choices_has_a_hidden_variable():
    game = symsynth.parse("var random: bool; random { m @ 2: random -> !random'; n: random'; }")
    assert list(game._model.arena.space.variables) == ["random"]


@pytest.mark.parametrize(
    ("weight", "value"),
    [
        ("1/3", Fraction(1, 3)),
        ("x / 4 + 1e-1", Fraction(7, 20)),
        ("1 - P", Fraction(9, 10)),
        ("T[(x + 2) / 2] / 2", Fraction(7, 2)),
        ("half(x)", Fraction(1, 2)),
        ("abs(.25 - x)", Fraction(3, 4)),
        ("sum(i in 0..3 / 2: i / 2)", Fraction(1, 2)),
    ],
)
def test_weights_are_exact(weight, value):
    game = symsynth.parse(
        f"{HEAD} const P = 0.1; const T = [5, 7, 9]; define half(n) = n / 2.0;"
        f"random {{ a @ {weight}: x' = 0; b: x' >= 2; }}"
    )
    assert {v["x"]: p * (value + 1) for v, p in odds(game, {"x": 1})} == {0: value, 2: 0.5, 3: 0.5}
    assert not game.warnings


def test_a_weight_that_was_rounded_elsewhere_is_a_warning():
    game = symsynth.parse(HEAD + "const P = 1/10; random { a @ P: x' = 0; b @ 1 - P: skip; }")
    assert game.vertices.count() == 1
    assert [warning.split(": warning: ")[1][:30] for warning in game.warnings] == [
        "the move 'a' is never enabled",
        "a weight uses this '/', which ",
        "no move can change 'x', so it ",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("even { m: random { a: x > 1 -> skip; } }", "'m' is enabled but has no enabled outcome"),
        ("even { m: random { a @ x - 1: skip; } }", "no enabled outcome.*at x = 1$"),
        ("odd { m: random { a: x' = x + 1; } }", "outcome 'a' of 'm' is .* no edge.*at x = 3$"),
        ("even { m: random { a: skip; } m: random { b: skip; } }", "name them apart"),
        ("random { a @ x - 2: skip; b: skip; }", "negative.*at x = 1$"),
        ("random { a @ 1 / (x - 1): skip; b: skip; }", "division by zero"),
        ("random { a @ 0: skip; }", "no enabled move"),
        ("random { a @ x': skip; }", "only in the effect"),
        ("random { a @ x > 0: skip; }", "expected a number"),
        ("even { m @ 2: skip; }", "a player's move has no weight"),
        ("random { m: random { a: skip; } }", "picked by chance already"),
        ("even { m: random { a: random { b: skip; } } }", "picked by chance already"),
        ("random { 0.5: skip; }", "slip @ 0.1"),
        ("random { a: skip @ 0.5; }", "slip @ 0.1"),
        ("even { m: x' = 1 & random { a: skip; } }", "whole effect"),
    ],
)
def test_errors(text, message):
    with pytest.raises(symsynth.InputError, match=rf"(?s)^<text>:2:\d+: .*{message}"):
        symsynth.parse(HEAD + text)
