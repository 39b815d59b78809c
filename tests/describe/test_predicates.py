import pytest

import symsynth
from tests.describe.inputs import FORMATS, some
from tests.support.games import seeds

MIXED = """
var a: -3..4; var b: 0..20; var lit: bool; var mode: {off, low, high}; var up[4]: bool;
vertices a != b;
even { go: a' != b' & abs(a' - a) <= 1 & (b' == b | b' == 0); flip: lit' = !lit & mode' != mode; }
"""
ATOMS = ["a < b", "a == 2", "b in 3..17", "b % 3 == 0", "lit", "mode != low", "up[1]", "a + 1 == b"]
ATOMS += ["count(i in 0..3: up[i]) >= 2", "a in {-3, 0, 1}"]


def test_printed_sets_parse_back(backend):
    game = symsynth.parse(MIXED, backend=backend)
    for random in seeds(40 if backend == "cudd" else 3):
        text = "{} & !({}) | {} & {}".format(*random.choices(ATOMS, k=4))
        assert game.where(str(game.where(text))) == game.where(text)
        edges = game.edges_where(
            f"({text}) & " + random.choice(["a' > a", "lit'", "b' == 0 & mode' == off"])
        )
        assert game.edges_where(str(edges)) == edges


@pytest.mark.parametrize(
    "text",
    [
        "b in 3..17",
        "a <= 0 & mode == low",
        "mode != low",
        "!lit",
        "count(i in 0..3: up[i]) >= 2",
        "b == a + 1",
        "a in {-2, 1, 3}",
        "b in a+3..a+6",
        "a + b <= 11",
        "3*a + 2*b >= 17",
        "b <= 3*a + 9",
        "true",
        "false",
    ],
)
def test_simple_sets_print_simply(text):
    assert str(symsynth.parse(MIXED).where(text)) == text


@pytest.mark.parametrize("make", FORMATS.values(), ids=FORMATS)
def test_sets_and_vertices_of_every_format_read_back(make):
    for random in seeds(5):
        game = make(random)
        vertices, edges = some(random, game.vertices), some(random, game.edges)
        for each in (vertices, ~vertices, game.vertices, vertices - vertices):
            assert game.where(str(each)) == each
        for each in (edges, ~edges, game.edges, edges - edges):
            assert game.edges_where(str(each)) == each
        point = game.vertices.sample(random)
        vertex = game.vertices.arena.vertex(point)
        assert game.vertex(game.vertices.arena.show(point)) == vertex


def test_long_predicates_read_back():
    game = symsynth.parse("var x, y, z: 0..20; vertices x + y != z; even { stay: skip; }")
    for random in seeds(2):
        a, b, c = (random.randint(1, 4) for _ in "abc")
        vertices = game.where(f"({a}*x + {b}*y + {c}*z) % 29 < 14 | x * y < {a} * z")
        assert game.where(str(vertices)) == vertices
        assert str(vertices).count(" | ") > 20


@pytest.mark.parametrize(
    ("declared", "text"),
    [
        ("var up: bool; even { up: up'; down: !up'; }", "up"),
        ("var up[2]: bool; even { for i in 0..1 { up: up[i]' = !up[i]; } }", "up[1]"),
        ("var x: 0..2; even { go: random { a: x' = 0; b: skip; } stay: skip; }", "stay"),
        ("var x: 0..3; even { go: x' = 0; for i in 1..2 { go: x' = i; } "
         "up: random { a: skip; } }", "x' == 1"),
        ("var x: 0..3; even { go: x < 2 -> x' > x; "
         "go: x >= 2 -> random { a: x' = 0; b: skip; } }", "x' >= 3"),
    ],
)  # fmt: skip
def test_names_of_moves_do_not_get_in_the_way(declared, text):
    game = symsynth.parse(declared)
    edges = game.edges_where(text if text == "stay" else f"({text})")
    assert edges and game.edges_where(str(edges)) == edges != game.edges


def test_no_edges_are_not_a_move():
    game = symsynth.Game.from_mdp([[[(1, 0)], [(1, 0)]]], actions=["true", "false"])
    assert not game.edges_where(str(game.edges - game.edges))


def test_a_count_reads_back_beside_a_variable_of_its_index():
    game = symsynth.parse("var i: 0..3; var up[5]: bool; even { stay: skip; }")
    vertices = game.where("i == 2 & count(k in 0..4: up[k]) >= 3")
    assert "count(" in str(vertices) and game.where(str(vertices)) == vertices


def test_a_constant_is_not_related_to_anything():
    game = symsynth.parse(
        "var a, b, c: 0..9; vertices c < 5 => a == 3; even { go: a < b -> skip; idle: skip; }"
    )
    assert str(game.where("c < 5 & b >= a + 2")) == "b >= 5 & c <= 4"


def test_choices_in_a_vertex_set_are_named():
    game = symsynth.parse(
        "var x: 0..1; even { toss: random { a: x' = 0; b: x' = 1; } set: x' = 1; }"
    )
    assert str(game.successors({"x": 0})) == "x == 1, and the choices toss when x == 0"
