"""Tables, strings, tuples and arrays, and the values that are given for constants."""

import json
import unicodedata
from itertools import product

import numpy as np
import pytest

import symsynth
from symsynth.base import limits
from symsynth.frontends.language.constants import read_constant
from symsynth.model.maps import Axis
from tests.frontends.test_input import SAVED_AS
from tests.support.data import SPECS
from tests.support.games import seeds

MOVE = "\neven { m: skip; }"
LAKE = ["SFFH", "FHFF", "FFFG"]


def test_lookups_agree_with_numpy(backend):
    for random in seeds(12):
        shape = [random.randint(1, 6) for _ in range(random.randint(1, 3))]
        table = np.array([random.randint(-9, 9) for _ in range(np.prod(shape))]).reshape(shape)
        shifts = [random.randint(-2, 2) for _ in shape]
        axes = list(enumerate(zip(shape, shifts, strict=True)))
        variables = "".join(f"var i{n}: {-shift}..{size - 1 - shift};" for n, (size, shift) in axes)
        lookup = "T" + "".join(f"[i{n} + {shift}]" for n, (_, shift) in axes)
        text = f"const T; {variables} var v: -9..9; vertices v == {lookup};" + MOVE
        game = symsynth.parse(text, {"T": table}, backend=backend)
        found = {tuple(v[f"i{n}"] + shift for n, (_, shift) in axes): v["v"] for v in game.vertices}
        assert found == {at: table[at] for at in product(*map(range, shape))}


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("len(MAP) == 2 & len(MAP[y + 9]) == 3 & len(b) + len(b[x]) == len", "len == 5"),
        ('MAP[y][x] == "·"', "x == 1 & y == 0"),
        ('MAP[y][x] in "#/"', "x == 0 | x == 2 & y == 1"),
        ('MAP[y][x] not in {"#", " "}', "y == 0 & x == 1 | y == 1 & x != 1"),
        ('MAP[y] == "/ /"', "y == 1"),
        ('(x > 0 ? MAP[0][x] : "/") == MAP[1][x]', "x == 0"),
        ("d == WAY[x]", "x == 1 <=> d == east"),
        ("d == HOME & (x, y) == GOAL", "d == east & x == 2 & y == 1"),
        ("(x, y) in {(1, 1), (2, 0)}", "x + y == 2"),
        ("(x, y) ∉ [GOAL, (0, 0)]", "x + y in 1..2"),
        ("x not in 1..2", "x == 0"),
        ("[5, 3, 5][x] == 5", "x != 1"),
        ("(y, 7, x)[x] == 2", "x == 2"),
        ("b[y] == [true, false, true]", "b[y][0] & !b[y][1] & b[y][2]"),
        ("b[0] != b[1]", "exists(i in 0..2: b[0][i] != b[1][i])"),
        ("full(b[y])", "b[y][0] & b[y][1] & b[y][2]"),
        ("sum(w in WAY: w == d ? 1 : 0) == 2", "d == north"),
        ("count(w in {north, east, north}: w == d) == 1", "true"),
        ("exists(p in {(0, 1), GOAL}: x == p[0] & y == p[1])", "y == 1 & x != 1"),
    ],
)
def test_two_ways_to_say_it(text, same):
    game = symsynth.parse(
        """const MAP = ["#· ",   // a comment
                        "/ /",];
        const WAY = [north, east, north]; const HOME = east; const GOAL = (2, 1);
        var x: 0..len(b[0])-1; var y: 0..1; var len: 4..5; var d: {north, east}; var b[2][3]: bool;
        define full(row) = forall(i in 0..len(row)-1: row[i]);"""
        + MOVE
    )
    assert game.where(text) == game.where(same) and game.where(same)


@pytest.mark.parametrize(
    ("effect", "same"),
    [
        ("home'", "x' = 0 & y' = 0"),
        ("home' & !home | x' = x & y' = y", "x' = 0 & y' = 0 | x' = x & y' = y"),
        ("(x + y)' = 1", "x' + y' = 1"),
        ("near(x, 1)'", "x' <= 2"),
        ("(x, y)' = (y, x)", "x' = y & y' = x"),
        ("T[x]' = 1", "x' = 1"),
        ("x' = 1 - x & b[x][y]'", "x' = 1 - x & b'[x][y]"),
        ("x' = 1 - x & (b[x][y])'", "x' = 1 - x & y' = y' & b[x'][y']'"),
        ("x' = 1 - x & here'", "x' = 1 - x & y' = y' & b[x'][y']'"),
        ("b[x]' = b[y]", "b[x][0]' = b[y][0] & b[x][1]' = b[y][1]"),
        ("x > 0 => clear(b[1 / x - 1])", "x > 0 => !b[1 / x - 1][y]'"),
        ("forall(i in 0..1: (b[i][0] != b[i][1])')", "forall(i in 0..1: b[i][0]' != b[i][1]')"),
    ],
)
def test_primes(effect, same):
    game = symsynth.parse(
        f"""var x, y: 0..1; var b[2][2]: bool; const T = [0, 1];
        define home = x == 0 & y == 0; define near(p, q) = abs(p - q) <= 1;
        define here = b[x][y]; define clear(row) = !row'[y];
        even {{ one: {effect}; other: {same}; }}"""
    )
    assert game.edges_where("one") == game.edges_where("other")


def test_loops_over_sets_and_tables():
    game = symsynth.parse(
        """var x, y: -1..1; var d: {north, east}; even {
          for to in {north, east} { face: d' = to; }
          for (dx, dy) in [(0, 1), (-1, 0)] { go: (x', y') = (dx, dy); }
          for c in "a " { read: skip; }
        }"""
    )
    assert game.edges_where("face[east]") == game.edges_where("face when d' == east")
    assert {(v["x"], v["y"]) for _, v in game.edges_where("go[-1][0]")} == {(-1, 0)}
    assert game.edges_where("read[a]") == game.edges_where("read[U+0020]")


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("const T = [[1, 2], [3]];", 20, r"ragged: \[1\] is a row of 1, but \[0\] is a row of 2"),
        ('const T = ["ab", "abc"];', 18, "ragged.*3 characters"),
        ("const T = [[1], 2];", 17, "ragged"),
        ("const T = [1, true];", 15, "mixes numbers with booleans"),
        ("const T = [1, [2]];", 15, "mixes numbers with rows"),
        ("var a: {p}; var b: {q}; const T = [p, q];", 35, "one enumeration"),
        ("define T = [x, 1];", 13, "expected a constant"),
        ("const T = [1, 2]; init T[x] == 1;", 26, r"index of 'T' is outside 0\.\.1.*at x = 2"),
        ("const T = [1, 2]; const K = T[2];", 31, "outside"),
        ("init [][x];", 6, "no elements"),
        ("init x[0];", 6, "expected an array, a table"),
        ('init "abc"[x] == "ab";', 15, 'write c in "ab"'),
        ('init "abc"[x] == 1;', 15, "cannot compare"),
        ('init "abc"[x] < "b";', 15, "compares numbers"),
        ("init (x, x) == (1, 2, 3);", 13, "length 2 with a tuple of length 3"),
        ("var a[len(a)]: bool;", 11, "refers to itself"),
        ("const K = 1; odd { n: K' = 1; }", 23, "no next value"),
        ("define up = x' = 1; odd { n: up'; }", 13, "primed twice"),
        ("define f(v) = v' = 1; odd { n: f(x); }", 15, r"f\(x, x'\)"),
        ("odd { for (a, b) in {1, 2} { n: skip; } }", 22, "expected an array, a table"),
        ("odd { for (a, b) in [[1, 2, 3]] { n: skip; } }", 12, "2 names for 3 values"),
        ("odd { n: x' = if x > 0 then 0 else 1; }", 18, r"write c \? a : b"),
        ("odd { n: x' = 1, y' = 2; }", 16, "x' = 1 & y' = 2"),
        ("var y: 0..3 = 0;", 13, "init x == 0"),
        ("var y: bool = true;", 13, "init x == 0"),
        ("var a, b: bool; init a + b == 1;", 22, r"\(a \? 1 : 0\) \+"),
        ("const S = {1, 2};", 11, "square brackets"),
        ("const C = '#';", 11, "double quotes"),
    ],
)
def test_errors(text, column, message):
    with pytest.raises(symsynth.InputError, match=f"(?s)^<text>:2:{column}: .*{message}"):
        symsynth.parse(f"var x: 0..2;\n{text}{MOVE}")


def test_two_slashes_that_were_meant_to_divide():
    with pytest.raises(symsynth.InputError, match="'//' starts a comment"):
        symsynth.parse("var x: 0..2;\ndefine half = x // 2;" + MOVE)


def test_the_limit_on_tables(monkeypatch):
    monkeypatch.setattr(limits, "TABLE_ENTRIES", 100)
    doubling = "".join(f"const t{n + 1} = [t{n}, t{n}];" for n in range(60))
    with pytest.raises(symsynth.LimitError, match="at most 100 entries"):
        symsynth.parse("const t0 = 1;" + doubling + MOVE)


def lake(rows):
    return symsynth.load(SPECS / "lake.game", {"MAP": rows})._model


def test_a_map_from_python():
    expected = lake(LAKE)
    assert expected.maps == [(tuple(LAKE), Axis("row"), Axis("column"))]
    spelled = [list(row) for row in LAKE]
    for given in (
        tuple(LAKE),
        np.array(LAKE),
        np.asarray(LAKE, dtype="c"),
        spelled,
        "\n".join(LAKE),
        [f"{row}\r\n" for row in LAKE],
        json.dumps(LAKE),
    ):
        found = lake(given)
        assert (found.maps, found.constants) == (expected.maps, expected.constants)


@pytest.mark.parametrize(
    ("default", "given", "shown"),
    [
        ("", "12", "12"),
        ("", "-0.25", "-0.25"),
        ("", "1/3", "1/3"),
        ("", np.bool_(True), "true"),
        ("", "word", '"word"'),
        ("", "east", "east"),
        ("= north", "east", "east"),
        ('= "010"', "110", '"110"'),
        ("", ["01", "10"], '["01", "10"]'),
        ("", ["east", "north"], "[east, north]"),
        ('= ["wall"]', ["east"], '["east"]'),
        ("= [1]", "[[1, 2], [3, 4]]", "[[1, 2], [3, 4]]"),
        ("", np.array([0.1, 2]), "[0.1, 2]"),
        ("", [], "[]"),
        ("", "@/no/such/file", '"@/no/such/file"'),
    ],
)
def test_given_constants(default, given, shown):
    game = symsynth.parse(f"const C {default}; var d: {{north, east}};" + MOVE, {"C": given})
    assert game._model.constants == {"C": shown}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("@lake.map", "give a list"),
        (["SF", "G"], "ragged"),
        ([[1, None]], r"MAP\[0\]\[1\]: expected a number"),
        ([float("nan")], "expected a number"),
    ],
)
def test_constants_that_cannot_be_given(given, message):
    with pytest.raises(symsynth.InputError, match=rf"(?s)lake.game:2:7: .*{message}"):
        lake(given)


def test_a_large_table_is_shown_by_a_digest():
    one, other = (lake(["S" + "F" * 19] * 19 + [last * 20]).constants["MAP"] for last in "GH")
    assert one != other and one.startswith("20 x 20 characters") and len(one) < 50


def test_a_map_file_however_it_was_saved(tmp_path):
    path, rows = tmp_path / "a.map", ["#ö#", "#.#"]
    text = "\n".join(rows) + "\n"
    for name, save in SAVED_AS.items():
        path.write_bytes(save(text))
        assert read_constant(path) == rows, name
    for content, expected in (
        (unicodedata.normalize("NFD", text), rows),
        ("#ö#  \n#.#\t\n \n", rows),
        ("# #\n   \n#\u00a0 \n\n", ["# #", "   ", "#  "]),
        ("#  \n## \n", ["#  ", "## "]),
    ):
        path.write_text(content, encoding="utf-8")
        assert read_constant(path) == expected


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.map", "###\n\n##\n", ":3:1: this table is ragged"),
        ("a.map", "\n", ":1:1: this file is empty"),
        ("a.json", '[[1, 2],\n ["a,]", 2]]', ":2:3: this table mixes"),
        ("a.json", "[[1, 2],\n [3]]", ":2:2: this table is ragged"),
        ("a.JSON", "[1,\n {}]", ":2:2: expected a number"),
        ("a.json", "[1,\n 2", ":2:3: this is not JSON"),
        ("a.json", "[" * 100_000, ":1:"),
    ],
    ids=range(7),
)
def test_files_that_hold_no_table(name, content, message, tmp_path):
    (tmp_path / name).write_text(content)
    with pytest.raises(symsynth.InputError, match=name + message):
        read_constant(tmp_path / name)


def test_maps_and_terms_are_recorded():
    game = symsynth.load(SPECS / "warehouse.game")
    assert [(str(row), str(column)) for _, row, column in game._model.maps] == [
        ("y", "x"),
        ("py", "px"),
    ]
    game = symsynth.parse(
        "var x: 0..3; const ON = true; define low = x < 2; define twice = 2 * x;"
        "define up = x' = 1; define is(n) = x == n;" + MOVE
    )
    assert {name: game.where(f) for name, f in game._model.terms().items()} == {
        "low": game.where("x < 2")
    }
