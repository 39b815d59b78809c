import re
from itertools import product

import pytest

import symsynth
from symsynth.expressions.order import show_order
from symsynth.frontends.language import effects
from tests.support.data import SPECS
from tests.support.games import seeds


class UndefinedError(Exception):
    pass


def random_number(random, depth):
    """An expression, and a function that evaluates it in Python."""
    if depth == 0 or random.random() < 0.2:
        leaf = random.choice(["a", "b", random.randint(-3, 5)])
        return f"({leaf})", lambda s: s.get(leaf, leaf)
    (one, f), (other, g) = random_number(random, depth - 1), random_number(random, depth - 1)
    test, h = random_condition(random, depth - 1)

    def divided(s):
        if not g(s):
            raise UndefinedError
        return divmod(f(s), g(s))

    def element(s):
        if not 0 <= f(s) < 2:
            raise UndefinedError
        return s["row"][f(s)]

    return random.choice(
        [
            (f"({one} + {other})", lambda s: f(s) + g(s)),
            (f"({one} - {other})", lambda s: f(s) - g(s)),
            (f"({one} * {other})", lambda s: f(s) * g(s)),
            (f"({one} / {other})", lambda s: divided(s)[0]),
            (f"({one} % {other})", lambda s: divided(s)[1]),
            (f"min({one}, {other})", lambda s: min(f(s), g(s))),
            (f"max({one}, {other}, 0)", lambda s: max(f(s), g(s), 0)),
            (f"abs(-{one})", lambda s: abs(f(s))),
            (f"({test} ? {one} : {other})", lambda s: f(s) if h(s) else g(s)),
            (f"row[{one}]", element),
            (f"sum(i in 0..1: row[i] * i + {one})", lambda s: s["row"][1] + 2 * f(s)),
            (f"count(i in 0..3: {one} < i)", lambda s: sum(f(s) < i for i in range(4))),
        ]
    )


def both(f, g, s):
    """An undefined side does not matter if the other is false."""
    try:
        first = f(s)
    except UndefinedError:
        if g(s):
            raise
        return False
    return first and g(s)


def random_condition(random, depth):
    (one, f), (other, g) = random_number(random, depth), random_number(random, depth)
    options = [
        (f"({one} < {other})", lambda s: f(s) < g(s)),
        (f"({one} = {other})", lambda s: f(s) == g(s)),
        (f"({one} >= {other})", lambda s: f(s) >= g(s)),
        (f"({one} in {{1, {other}}})", lambda s: f(s) in (1, g(s))),
        (f"({one} in -1..2)", lambda s: -1 <= f(s) <= 2),
    ]
    if depth and random.random() < 0.5:
        (p, x), (q, y) = random_condition(random, depth - 1), random_condition(random, depth - 1)
        options = [
            (f"({p} & {q})", lambda s: both(x, y, s)),
            (f"({p} or not {q})", lambda s: not both(lambda s: not x(s), y, s)),
            (f"({p} => {q})", lambda s: not both(x, lambda s: not y(s), s)),
            (f"({p} <=> {q})", lambda s: x(s) == y(s)),
        ]
    return random.choice(options)


def test_expressions_mean_what_they_do_in_python(backend):
    game = symsynth.parse(
        ("var a: -3..3; var b: 2..6; var row[2]: -1..1; even { m: skip; }"), backend=backend
    )
    vertices, undefined = list(game.vertices), 0
    assert len(vertices) == 7 * 5 * 9
    for random in seeds(400 if backend == "cudd" else 60):
        text, function = random_condition(random, 2)
        try:
            expected = [vertex for vertex in vertices if function(vertex)]
        except UndefinedError:
            undefined += 1
            with pytest.raises(symsynth.InputError, match=r"division by zero|outside 0\.\.1"):
                game.where(text)
        else:
            assert list(game.where(text)) == expected, text
    assert 0 < undefined < 300


@pytest.mark.parametrize(
    "text",
    [
        "1 + 2 * 3 == 7",
        "-7 / 2 == -4",
        "-7 % 3 == 2",
        "7 % -3 == -2",
        "10 - 3 - 2 == 5",
        "!1 == 2",
        "true | false & false",
        "false => false => false",
        "(false <=> false => true) == false",
        "(true ? 1 : false ? 2 : 3) == 1",
        "not false and true || false",
        "true && 2 ≥ 1 ∧ ¬(1 ≠ 1)",
        ("forall(i in 0..3: forall(j in 0..i-1: j < i))"),
        "exists(i in 1..3: i * i == 9)",
        "true = !false",
        "99999999999999999999 * 99999999999999999999 > 0",
        "max(1, 5, 3) − min(4, 2) ≤ 3",
    ],
)
def test_true_everywhere(text):
    game = symsynth.parse("var x: bool; even { m: skip; }")
    assert game.where(text) == game.vertices


def successors(text, vertex):
    return sorted(tuple(each.values()) for each in symsynth.parse(text).successors(vertex))


def test_what_an_effect_does_not_mention_stays():
    start = {"x": 1, "y": 1}
    head = "var x, y: 0..2; define up(n) = y' >= n;"
    assert successors(head + "even { m: x' != x; }", start) == [(0, 1), (2, 1)]
    assert successors(head + "even then up(1) { m: x' = 0; }", start) == [(0, 1), (0, 2)]
    assert successors(head + "even { m: true ? x' = 0 : y' = 0; }", start) == [
        (0, 0),
        (0, 1),
        (0, 2),
    ]
    assert successors(head + "vertices x != 2; even { m: x' != x; }", start) == [(0, 1)]


def test_only_the_elements_pointed_to_change():
    head, start = "var i: 0..2; var a[3]: bool;", {"i": 1, "a": [False] * 3}
    assert successors(head + "even { m: a[i]'; }", start) == [(1, [False, True, False])]
    assert successors(head + "even { m: a'[0] & a[i]'; }", start) == [(1, [True, True, False])]
    assert successors(head + "even { m: i' != i & a[i']'; }", start) == [
        (0, [True, False, False]),
        (2, [False, False, True]),
    ]
    assert len(successors(head + "even { m: exists(k in 0..2: a[k]'); }", start)) == 7


@pytest.mark.parametrize(
    "effect",
    [
        "n > 0 => a[queue[n-1]]'",
        "n > 0 => a[2 / n]'",
        "n > 0 => a'[1 % n]",
        "n > 0 ? a[queue[n-1]]' : true",
        "n == 0 | a[queue[2]]'",
        "n == 0 | a[1 / 0]'",
        "n == 0 | set(queue[n-1])",
        "n == 0 | a[last]'",
        "ignore(a[last]')",
    ],
)
def test_an_undefined_index_points_to_no_element(effect):
    game = symsynth.parse(
        f"""var n: 0..2; var queue[2]: 0..1; var a[3]: bool;
        define set(k) = a[k]'; define last = queue[n-1]; define ignore(b) = true;
        init n == 0 & queue[0] == 0 & queue[1] == 0 & forall(i in 0..2: !a[i]);
        even {{ serve: {effect}; }} objective o = F exists(i in 0..2: a[i]);"""
    )
    assert game.vertices.count() == 1 and not symsynth.solve(game).almost_sure


def test_an_index_points_to_its_element_also_where_it_does_not_matter():
    head = "const H = 0.5; var x: 0..9999; var a[2]: bool; define set(k) = a[k]';"
    start = {"x": 9000, "a": [False, False]}
    for effect in ("x < 3 => a[x * H < 5000 ? 1 : 0]'", "x < 3 => set(x * H < 5000 ? 1 : 0)"):
        found = successors(f"{head} even {{ m: {effect}; }}", start)
        assert found == [(9000, [False, False]), (9000, [False, True])]


def test_declarations():
    game = symsynth.parse(
        """
        objective höhe = G F größe == N;   # names may come before their declaration
        objective top = parity max light[0] == grün ? 2 : 1;
        const N; const FAST = false;
        var größe: -N..N; var light[2]: {rot, grün}; var spare: {rot, grün}; var only: 7..7;
        even when größe < 0 {
          for i in 1..2 { for j in i..2 { up: größe' = größe + 1 & light[i-1]' = spare; } }
        }
        even when größe >= 0 { count: größe' = (FAST ? N : min(größe + 1, N)); }
        init größe == -N & forall(i in 0..1: light[i] == rot);
        """,
        {"N": 2, "FAST": True},
    )
    assert game.objectives == ["höhe", "top"]
    assert game.initial.count() == 2 and not game.where("größe == 1")
    assert symsynth.solve(game, "höhe").almost_sure == game.vertices
    assert game.edges_where("up[1][2]") < game.edges_where("up")


def test_names_that_start_like_keywords():
    words = "const var define vertices init objective even odd random when then for bool parity min"
    for word in [*words.split(), "true", "false", "skip", "not", "or", "and", "in", "G", "F", "GF"]:
        game = symsynth.parse(
            f"""var {word}a: bool; var {word}_: {{{word}1, {word}é}};
            even when {word}a | {word}_ == {word}1 | !{word}a {{ {word}ward: {word}a' = !{word}a; }}
            objective {word}o = G {word}a or not {word}a;"""
        )
        assert symsynth.solve(game).almost_sure.count() == 4


def test_init_keeps_the_reachable_part():
    text = "var x: 0..9; init x == 0; even { m: x < 4 -> x' = x + 2; n: x == 4 -> skip; }"
    assert symsynth.parse(text).vertices.count() == 3
    with pytest.raises(symsynth.InputError, match="no enabled move"):
        symsynth.parse(text, all_vertices=True)


def test_two_thousand_elements(backend, monkeypatch):
    monkeypatch.setenv("SYMSYNTH_OXIDD_NODES", str(1 << 22))
    text = (
        "var a[2000]: bool; var i: 0..1999; even { set: a[1999]' & "
        "a[0]'; next: i' = (i + 1) % 2000; }"
    )
    game = symsynth.parse(text, backend=backend)
    assert game.where("a[i]").count() == 2000 * 2**1999
    assert symsynth.solve(game, "GF a[0] & a[1999]").almost_sure.count() == 2000 * 2**2000
    assert game.where("count(k in 0..1999: a[k]) <= 1").count() == 2000 * 2001


def test_wide_integers():
    game = symsynth.parse("var x, y: 0..1000000000000; even { m: x' = min(x + 1, y); }")
    assert game.where("x + 5 == y").count() == 10**12 - 4


MOVE = "\neven { m: skip; }"


@pytest.mark.parametrize(
    ("text", "place", "message"),
    [
        ("var x: 0..3\neven { m: skip; }", "2:1", "';' may be missing"),
        ("var x: 0..3; init forall i in 0..1: x > i;" + MOVE, "1:26", "takes parentheses"),
        ("var x: 0..3; /* size */" + MOVE, "1:14", "a comment starts with '#'"),
        ("var x: 0..3;\neven { m: x := 1; }", "2:13", "x' = value"),
        ("var x: 0..3;\neven { m: x' = ; }", "2:16", "expected an expression"),
        ("var x: 0..3;\neven { m: skip;", "2:16", "found the end"),
        ("var x: 0..3;\nevn { m: skip; }", "2:1", "did you mean 'even'"),
        ("var speed: 0..3;\neven { m: sped > 0 -> skip; }", "2:11", "did you mean 'speed'"),
        (
            "var x: 0..3;\neven { m: x -> skip; }",
            "2:11",
            ("expected a condition, but this is a number"),
        ),
        ("var x: bool;\neven { m: x + 1 > 0; }", "2:11", "expected a number"),
        ("var a: {p, q}; var b: {r, s};\neven when a == b { m: skip; }", "2:13", "cannot compare"),
        ("var a: {p, q}; var b: {q, s};\neven when a == s { m: skip; }", "2:13", "cannot compare"),
        ("var x: 0..3;\neven { m: x' > 0 -> skip; }", "2:11", "next value"),
        ("var x: 0..3; objective o = parity min x';" + MOVE, "1:39", "next value"),
        ("define a = b; define b = a;" + MOVE, "1:26", "'a' refers to itself, through b"),
        ("define f(n) = n; init f(1, 2);" + MOVE, "1:23", "takes 1 argument, not 2"),
        ("define unused = 1 & true;" + MOVE, "1:17", "expected a condition"),
        (
            "var x: 0..3;\neven { m: x' = x + 1; }",
            "2:8",
            "'m' is enabled but has no edge.*at x = 3",
        ),
        ("var x: 0..3;\neven { m: x < 3 -> skip; }", "2:1", "no enabled move.*at x = 3"),
        ("var x: 0..3;\neven when x > 0 { m: skip; }", "2:1", "no owner.*at x = 0"),
        ("var x: 0..3;" + MOVE + "\nodd when x == 2 { n: skip; }", "3:1", "two owners.*at x = 2"),
        ("var i: 0..2; var a[2]: bool;\neven { m: a[i]'; }", "2:13", r"outside 0\.\.1.*at i = 2"),
        ("var x: 0..3;\neven { m: x' = 3 / x; }", "2:18", "division by zero.*at x = 0"),
        ("const K = 1 / 0;" + MOVE, "1:13", "division by zero"),
        ("var x: 0..3; init x > 3;" + MOVE, "1:21", "'init' holds nowhere"),
        ("var x: 0..3; vertices false;" + MOVE, "1:23", "'vertices' holds nowhere"),
        ("var x: 3..0;" + MOVE, "1:8", r"range 3\.\.0 is empty"),
        ("even { for i in 1..0 { m: skip; } }", "1:17", "is empty"),
        ("var x: 0..3; objective o = parity min x - 1;" + MOVE, "1:39", "negative.*at x = 0"),
        ("const N;" + MOVE, "1:7", "constants=.'N': VALUE"),
        ("var x: bool; var y: 0..x;" + MOVE, "1:24", "'x' is a variable"),
        ("var x: bool; const x = 1;" + MOVE, "1:20", "already declared"),
        ("var x: {on, on};" + MOVE, "1:13", "twice"),
        ("var x: 0..3;", "1:1", "no moves"),
    ],
)
def test_errors(text, place, message):
    with pytest.raises(symsynth.InputError, match=f"(?s)^spec:{place}: .*{message}") as caught:
        symsynth.parse(text, name="spec", format="game")
    assert text.split("\n")[int(place[0]) - 1] in str(caught.value)


def test_what_does_not_matter_is_no_error():
    game = symsynth.parse(
        """var i: 0..4; var up[4]: bool; define both(a, b) = a & b;
        init i == 0;
        even { a: i < 4 & up[i] -> skip; b: both(i < 4, up[i]) -> skip; c: i' = (i > 0 ? 4 / i : 1);
               d: i == 3 -> i' = i + 9; }"""
    )
    assert game.where("i in {2, 3}").count() == 0
    assert [warning.partition("warning: ")[2] for warning in game.warnings] == [
        "the move 'd' is never enabled"
    ]


def test_an_empty_objective_is_a_warning():
    assert (
        "'o' is empty" in symsynth.parse("var x: 0..3; objective o = GF x > 3;" + MOVE).warnings[0]
    )


def test_unknown_and_bad_constants():
    for constants, message in (
        ({"M": 3}, "no constant 'M'"),
        ({"N": "many"}, "must be a number"),
        ({"N": 2.5}, "integer"),
    ):
        with pytest.raises(symsynth.InputError, match=message):
            symsynth.load(SPECS / "patrol.game", constants)


def order_of(game):
    space = game._model.arena.space
    return show_order(sorted(space.bits, key=space.manager.level))


def test_derived_orders():
    assert order_of(symsynth.load(SPECS / "patrol.game", {"N": 32})) == "turn, x+y+v+u"
    assert order_of(symsynth.load(SPECS / "bridge.game")).startswith(
        "turn, moving, awaited, at[0],"
    )
    text = "var a[2], b[2]: bool; var i: 0..1; var t: bool; even when t | !t { m: a[i]' = b[i]; }"
    assert order_of(symsynth.parse(text)) == "t, i, a[0], b[0], a[1], b[1]"
    unrelated = symsynth.parse("var p[2], q[2], r[1]: bool;" + MOVE)
    assert order_of(unrelated) == "r[0], p[0], q[0], p[1], q[1]"


@pytest.mark.parametrize(
    ("floor", "order"),
    [(".", "order, loaded, x+y, battery, px+py"), ("h", "order, loaded, px, py, x+y, battery")],
)
def test_a_person_is_kept_apart_from_a_robot_with_a_battery(floor, order):
    rows = ["#" * 12, "#CPD.hhhh..#", *[f"#{floor * 10}#"] * 9, "#" * 12]
    game = symsynth.load(SPECS / "warehouse.game", {"MAP": rows, "FULL": 9})
    assert order_of(game) == f"@move, turn, {order}"


def test_agents_that_roam_and_never_slip_are_interleaved():
    rows = ["#" * 12, "#CPD.hhhh..#", *["#hhhhhhhhhh#"] * 9, "#" * 12]
    text = re.sub(r"random \{ grip @ 0.9: (.*?;).*", r"\1", (SPECS / "warehouse.game").read_text())
    assert order_of(symsynth.parse(text, {"MAP": rows, "FULL": 9})).endswith("x+px+y+py")


def test_related_variables_are_brought_together():
    names = [f"{side}{n}" for side, n in product("ab", range(30))]
    matched = " & ".join(f"a{n} == b{n}" for n in range(30))
    game = symsynth.parse(f"var {', '.join(names)}: bool; vertices {matched};" + MOVE)
    assert len(game.vertices.bdd) < 200


def test_a_given_order_and_reordering():
    for options in ({"order": "v+y, turn"}, {"reorder": True}):
        game = symsynth.load(SPECS / "patrol.game", {"N": 16}, **options)
        assert symsynth.solve(game).almost_sure.count() == 83093
    assert order_of(symsynth.load(SPECS / "patrol.game", order="v+y, turn")).startswith("v+y, turn")
    with pytest.raises(symsynth.InputError, match="did you mean 'turn'"):
        symsynth.load(SPECS / "patrol.game", order="trn")


@pytest.mark.parametrize(
    "effect",
    [
        "i < 5 -> a[i]' = (a[i] + 1) % 3",
        "i < 5 & a[i]' != a[0] | i == 5",
        "i' < 5 & a[i']' = 2 & a[2]' = 0 | i' == 5",
        "i < 4 -> a[i]' = a[i + 1] & a[i + 1]' = a[i]",
    ],
)
def test_a_long_array_in_stretches_has_the_same_edges(effect, monkeypatch):
    text = (
        f"var i: 0..5; var a[5]: 0..2; vertices a[3] != 1 | i < 6; even {{ m: {effect}; n: skip; }}"
    )
    whole = symsynth.parse(text)
    monkeypatch.setattr(effects, "BLOCK", 2)
    assert symsynth.parse(text).edges_where("m") == whole.edges_where("m")


@pytest.mark.parametrize(
    ("move", "hint"),
    [
        ("a: forall(i in 0..1, j in 0..1: q[i][j]) -> skip;", "nest the loops or quantifiers"),
        ("for i in 0..1, j in 0..1 { a: skip; }", "nest the loops or quantifiers"),
        ("a: q[0, 1] -> skip;", "its own brackets"),
    ],
)
def test_hints_for_several_indices(move, hint):
    with pytest.raises(symsynth.InputError, match=hint):
        symsynth.parse(f"var q[2][2]: bool; even {{ {move} }}")
