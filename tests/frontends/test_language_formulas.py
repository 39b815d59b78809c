"""The syntax of temporal formulas. What they mean is tested with their translation."""

import pytest

import symsynth
from symsynth.expressions.options import Options
from symsynth.expressions.source import Source
from symsynth.frontends.formats import read_game
from symsynth.frontends.language.parser import parse_goal
from tests.support.data import SPECS

MOVE = "\neven { m: skip; }"
PLAIN = "var a, b, c: bool; var x: 0..3; var q[2]: bool; const K = 2; const D = [1, 2];"


def shown(node):
    if not node.args:
        return str(node.value)
    head = {"temporal": node.value, "bounded": node.value, "compare": node.value}.get(node.op)
    return f"({head or node.op} {' '.join(map(shown, node.args))})"


def tree(text, declarations=""):
    scope = symsynth.parse(PLAIN + declarations + MOVE)._model.language._evaluator.scope
    return shown(parse_goal(Source("formula", text), scope).argument)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("GF x == 0 & a", "(G (F (and (== x 0) a)))"),
        ("□◇ a", "(G (F a))"),
        ("XX !a", "(X (X (not a)))"),
        ("G (a -> F<=5 b)", "(G (implies a (<= (F b) 5)))"),
        ("G (a → F≤K (b | c))", "(G (implies a (<= (F (or b c)) K)))"),
        ("F[1, K + 1] a", "([] (F a) 1 (add K 1))"),
        ("G>(K - 1) a", "(> (G a) (add K (minus 1)))"),
        ("F=2 q[0]", "(= (F (index q 0)) 2)"),
        ("F<D[1] a", "(< (F a) (index D 1))"),
        ("a & b U>=2 c | a", "(>= (U (and a b) (or c a)) 2)"),
        ("a => b W c", "(W (implies a b) c)"),
        ("q[0] R G b", "(R (index q 0) (G b))"),
        ("a => F b & c", "(implies a (F (and b c)))"),
        ("G !F a & b", "(G (not (F (and a b))))"),
        ("(GF a) => GF b", "(implies (G (F a)) (G (F b)))"),
        ("a ? F b : G c", "(ite a (F b) (G c))"),
        ("forall(i in 0..1: q[i] U b)", "(over 0 1 (U (index q i) b))"),
        ("G # always U\n x not in {1} // F", "(G (not (member x 1)))"),
    ],
)
def test_how_formulas_are_read(text, expected):
    assert tree(text) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("G X > 0", "(G (> X 0))"),
        ("F G - 1 > 0", "(F (G (> (minus 1) 0)))"),
        ("G G > 0", "(G (> G 0))"),
        ("GF F <= 3 & U == W", "(G (F (and (<= F 3) (== U W))))"),
        ("G (F <= abs(X))", "(G (<= F (call X)))"),
        ("G (R(1) | XX[0])", "(G (or (call 1) (index XX 0)))"),
        ("G F U > 0", "(G (F (> U 0)))"),
        ("G (X > 0 => F X == F)", "(G (implies (> X 0) (F (== X F))))"),
        ("G (a => F<=3 X > 0)", "(G (implies a (<= (F (> X 0)) 3)))"),
        ("U > 0 U W > 0", "(U (> U 0) (> W 0))"),
        ("F == 1 W (G (a))", "(W (== F 1) (G a))"),
        ("G exists(FG in 0..1: q[FG])", "(G (over 0 1 (index q FG)))"),
    ],
)
def test_declared_names_win(text, expected):
    assert tree(text, "var X, F, G, U, W: 0..3; var XX[1]: bool; define R(n) = n > 0;") == expected


@pytest.mark.parametrize(
    ("text", "one", "other"),
    [
        ("GF a => GF b", "(GF a) => GF b", "GF (a => GF b)"),
        ("G a & G F b", "(G a) & G F b", "G (a & G F b)"),
        ("G F a & b -> F<=2 c", "(G F a & b) -> F<=2 c", "G F (a & b -> F<=2 c)"),
        ("G (a => F b) & c", "(G (a => F b)) & c", "G ((a => F b) & c)"),
        ("c & (F<=K a | (b U c))", "(F<=K a) | (b U c)", "F<=K (a | (b U c))"),
        ("G a U b", "(G a) U b", "G (a U b)"),
        ("a U b U c", "(a U b) U c", "a U (b U c)"),
        ("forall(i in 0..1: a W<=2 q[i] R c)", "(a W<=2 q[i]) R c", "a W<=2 (q[i] R c)"),
    ],
)
def test_two_readings_are_shown(text, one, other):
    with pytest.raises(symsynth.InputError, match="two ways") as caught:
        tree(text)
    assert [line.strip() for line in str(caught.value).splitlines()[-2:]] == [one, other]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("objective o = F<=K+1 a;", r"F<=\(K - 1\)"),
        ("objective o = F<=K-1 a;", r"F<=\(K - 1\)"),
        ("objective o = F[1] a;", r"F\[2,5\]"),
        ("objective o = G (a -> f b);", "capital letters"),
        ("objective o = a U;", "expected an expression"),
        ("objective o = ;", "expected a formula"),
        ("objective o = G a", "';' may be missing"),
        ("objective o = parity x;", "parity min"),
        ("objective o = F<=1.5 a;", "expected an integer"),
        ("define d = F a;", "only in an objective"),
        ("init □ a;", "only in an objective"),
        ("tick a; tick b;", "already a 'tick'"),
        ("tick x;", "expected a condition"),
        (
            "for i in 0..1 { objective o = G a; objective o = G b; }",
            r"already an objective 'o\[0\]'",
        ),
    ],
)
def test_errors(text, message):
    with pytest.raises(symsynth.InputError, match=rf"(?s)^<text>:\d:\d+: .*{message}"):
        symsynth.parse(f"{PLAIN}\n{text}{MOVE}")


def test_objectives_in_loops():
    game = symsynth.parse(
        """var q[2]: {on, off}; const S = "a;#";
        for i in 0..1 { for s in {on, off} {
          objective seen = GF q[i] == s   # a comment; with a semicolon
                              & S[i] in "a;  #";
        } }
        for i in 1..1 { objective p = parity min count(i in 0..1: q[i] == on); }"""
        + MOVE
    )
    assert game.objectives == ["seen[0][on]", "seen[0][off]", "seen[1][on]", "seen[1][off]", "p[1]"]
    assert [objective.text for objective in game._model.objectives[3:]] == [
        'GF q[1] == off & S[1] in "a;  #"',
        "parity min count(i in 0..1: q[i] == on)",
    ]
    assert symsynth.solve(game, "seen[1][off]").almost_sure == game.where("q[1] == off")


@pytest.mark.parametrize(
    ("text", "tick", "ticking"),
    [
        ("var x: 0..3;" + MOVE, None, "true"),
        ("var x: 0..3; tick x > 1;" + MOVE, None, "x > 1"),
        ("var x: 0..3; tick x > 1;" + MOVE, "x == 0", "x == 0"),
        (
            "var tick: bool; tick tick; even { for i in 0..1 { m: skip; } tick: tick'; }",
            None,
            "tick",
        ),
        ("parity 1; 0 1 0 1; 1 2 1 0;", "v == 1", "v == 1"),
        ((SPECS / "rover.prism").read_text(), '"caught"', '"caught"'),
    ],
    ids=range(6),
)
def test_the_clock(text, tick, ticking):
    game = symsynth.Game(read_game(Source("game", text), None, Options(tick=tick)))
    assert game.where(game._model.arena.clock.tick) & game.vertices == game.where(ticking)
