"""Free next values, and decimals."""

import pytest

import symsynth

VARIABLES = """
var b: bool; var x, y: 0..2; var c: {red, green, blue}; var a[2]: 0..2; var m[2][2]: bool;
var one: 5..5;
init !b & x == 1 & y == 0 & c == red & a == [0, 0] & m == [[false, false], [false, false]];
define loose(v) = v = any;
"""


def successors(effect):
    game = symsynth.parse(f"{VARIABLES} even {{ go: {effect}; }}")
    return game.successors(next(iter(game.initial)))


@pytest.mark.parametrize(
    ("effect", "count"),
    [
        ("b' = any", 2),
        ("any == x'", 3),
        ("c' = any", 3),
        ("one' = any", 1),
        ("a' = any", 9),
        ("a[x % 2]' = any", 3),
        ("m' = any", 16),
        ("m[1]' = any", 4),
        ("(x', b') = any", 6),
        ("(x, y)' = any", 9),
        ("(x', c') = (2, any)", 3),
        ("x' = any & x' != x", 2),
        ("x' = (b ? any : 2)", 1),
        ("x' = (b ? 2 : y == 0 ? any : 1)", 3),
        ("loose(x')", 3),
        ("forall(i in 0..1: m[i][i]' = any)", 4),
    ],
)
def test_any_frees_just_what_it_is_given(effect, count):
    assert successors(effect).count() == count


@pytest.mark.parametrize(
    "effect",
    ["x = any", "x' != any", "x' < any", "x' = any + 1", "any", "(x', y) = any", "a = any",
     "loose(c)", "any = any"],
)  # fmt: skip
def test_any_stands_only_for_a_next_value(effect):
    with pytest.raises(symsynth.InputError, match="as in x' = any"):
        successors(effect)


@pytest.mark.parametrize(
    "declaration",
    [
        "const any = 2; define v = any;",
        "var any: 2..2; define v = any;",
        "var k: {any, all}; init k == any; define v = k == any ? 2 : 0;",
        "define v = sum(any in 2..2: any);",
        "var floor: 2..2; define v = floor;",
        "define round(p, q) = p * q; define v = round(1, 2);",
        "define ceil(p) = p; define v = ceil(5 / 2);",
    ],
)
def test_a_declared_name_hides_a_built_in_one(declaration):
    game = symsynth.parse(f"var x: 0..3; init x == 0; {declaration} even {{ go: x' = v; }}")
    assert {vertex["x"] for vertex in game.vertices} == {0, 2}


@pytest.mark.parametrize(
    ("condition", "values"),
    [
        ("x < -2.5", [-3]),
        ("0.1 * x + 0.2 == 0.3", [1]),
        ("x in 0.5..2.5", [1, 2]),
        ("0.5 * x in {1.5, -1}", [-2, 3]),
        ("ceil(x / 2) == 1", [1, 2]),
        ("floor(x / -2) == 0", [-1, 0]),
        ("round(x / 2) == -1", [-3, -2]),
        ("round(1 + x / 4) == 2", [2, 3]),
        ("x % 1.5 == 0.5", [-1, 2]),
        ("x >= 0 & x % 2 == 0 & [7, 8][0.5 * x] == 8", [2]),
    ],
)
def test_decimals_are_exact(condition, values):
    game = symsynth.parse(f"var x: -3..3; even {{ go: skip; }} objective o = G {condition};")
    assert [vertex["x"] for vertex in game.where(condition)] == values


def test_a_quotient_of_integers_is_rounded_without_listing_its_values():
    game = symsynth.parse("var x: 0..1000000000000; even { go: skip; }")
    assert game.where("ceil(x / 1000) == 7").count() == 1000


@pytest.mark.parametrize(
    "text",
    [
        "even { go: x' = 0.5 * x; }",
        "define half = 0.5 * x; even { go: half = x'; }",
        "even { go: (x', a[0]') = (0.5 * x, true); }",
        "even { go: random { up: x' = 1.5; } }",
        "even { go: a[0.5 * x]'; }",
        "even { for i in 0..1.5 { go: skip; } }",
        "var y: 0..2.5; even { go: skip; }",
        "even { go: skip; } objective o = parity min 0.5 * x;",
    ],
)
def test_a_fraction_for_an_integer_points_to_the_roundings(text):
    with pytest.raises(symsynth.InputError, match=r"floor.*ceil.*round"):
        symsynth.parse(f"var x: 0..2; var a[2]: bool; {text}")


@pytest.mark.parametrize(
    ("effect", "warning"),
    [
        ("x' = 0.5 * x | x' = x", "gives no edge where it is a fraction"),
        ("x' = round(half)", "round(…) uses this '/', which rounds down"),
        ("x % 2 == 0 ? x' = 0.5 * x : x' = x", None),
        ("x' <= 0.5 * x", None),
        ("x' = floor(0.5 * third)", None),
    ],
)
def test_what_is_rounded_or_dropped_unasked_gets_a_warning(effect, warning):
    definitions = "define half = x / 2; define third = ceil(x / 3);"
    game = symsynth.parse(f"var x: 0..2; {definitions} even {{ go: {effect}; }}")
    assert [warning in each for each in game.warnings] == [True] * bool(warning)
