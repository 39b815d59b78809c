import warnings
from fractions import Fraction

import pytest

import symsynth
from symsynth.checking.queries import query_for
from symsynth.expressions.options import Options
from symsynth.expressions.source import Source
from symsynth.frontends.prism.paths import parse_path
from symsynth.frontends.prism.properties import PropertyFile
from symsynth.frontends.prism.queries import EveryStrategyWarning
from symsynth.frontends.prism.tokens import Cursor
from tests.support.data import SHARED, constants_of, needs_shared, rows

BODY = """const double half = 0.5;
    module m s : [0..2];
      [go] s=0 -> (s'=1); [risk] s=0 -> half:(s'=1) + half:(s'=2); [go] s>0 -> true;
    endmodule"""
HEADS = {"mdp": "mdp", "dtmc": "dtmc", "smg": "smg player me [go], [risk] endplayer"}


def model(kind="smg", **options):
    return symsynth.parse(f"{HEADS[kind]}\n{BODY}", format="prism", **options)._model


def properties(text):
    return PropertyFile(Source("p.props", text))


def query(text, kind="smg", **options):
    game = model(kind, **options)
    return game.language.query(game.arena, text, "<objective>")


def query_in(file, game, entry, constants=None):
    statement = file.statement(game, entry, Options(constants=constants or {}))
    return query_for(game, statement, warnings.warn)


def shape(node):
    if not node.args:
        return str(node.value)
    head = node.value if node.op in ("temporal", "bounded", "compare", "call") else node.op
    return f"{head}({' '.join(map(shape, node.args))})"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("G a U b", "U(G(a) b)"),
        ("a & b U !c | d", "U(and(a b) or(not(c) d))"),
        ("a W X F b", "W(a X(F(b)))"),
        ("G F a | b", "G(F(or(a b)))"),
        ("GF a", "G(F(a))"),
        ("F<=k (a)", "<=(F(a) k)"),
        ("F<=2*k (a) & b", "<=(F(and(a b)) multiply(2 k))"),
        ("G<min(1,k) !a", "<(G(not(a)) min(1 k))"),
        ("F=3 s=2", "=(F(==(s 2)) 3)"),
        ("a R[1,k+1] b", "[](R(a b) 1 add(k 1))"),
        ('a U>=(k) "b"', '>=(U(a "b") k)'),
        ("G (a -> F<=5 b)", "G(implies(a <=(F(b) 5)))"),
        ("(F a) => (F b) => !(G c)", "implies(F(a) implies(F(b) not(G(c))))"),
        ("(F a) | (F b) & (F c) <=> d", "iff(or(F(a) and(F(b) F(c))) d)"),
        ("!s=1 & (X a)", "and(not(==(s 1)) X(a))"),
        ("F a ? b : c & d", "F(ite(a b and(c d)))"),
        ("G !F a", "G(not(F(a)))"),
        ("F[1:3] a", "[](F(a) 1 3)"),
        ("a U[1..k] b", "[](U(a b) 1 k)"),
        ("G[2:] a", ">=(G(a) 2)"),
        ("F^{steps<=3} a", "<=(F(a) 3)"),
        ("F // a U b\n a", "F(a)"),
    ],
)
def test_precedence(text, expected):
    assert shape(parse_path(Cursor.over(Source("f", text)), ()).whole.node) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("F X=1", "F(==(X 1))"),
        ("X X<G", "X(<(X G))"),
        ("G (X+1>U) & U=0", "G(and(>(add(X 1) U) ==(U 0)))"),
        ("U=1 U U=2", "U(==(U 1) ==(U 2))"),
        ("F X W a", "W(F(X) a)"),
    ],
)
def test_declared_names_win(text, expected):
    assert shape(parse_path(Cursor.over(Source("f", text)), "XGU").whole.node) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("G s=0 & F s=1", "1:9: this can be read in two ways"),
        ("s=0 U s=1 U s=2", "1:11: U, W and R do not chain"),
        ("F (s=1", "1:3: this '\\(' is never closed"),
        ("P>=1 [ F ]", "1:10: expected an expression, but found the end"),
        ("P>=1 [ F s=1 ] s", "1:16: expected the end"),
        ("Pmax=? F s=1", "1:8: expected '\\['"),
        ("<<me>> F s=1", "1:8: expected an operator"),
        ("P>1.5 [ F s=1 ]", "1:3: a bound on a probability"),
        ("P>s [ F s=1 ]", "1:3: expected a constant"),
        ("<<me>> P=? [ F s=1 ]", "1:8: .*write Pmax=\\? or Pmin=\\?"),
        ("s=1", "1:2: this property has only a value"),
        ("Pmin>=1 [ F s=1 ]", "1:1: this asks about every strategy"),
    ],
)
def test_errors(text, message):
    with pytest.raises(symsynth.InputError, match="^<objective>:" + message):
        query(text)


def test_deep_formulas_are_refused():
    for text in ("X " * 5000 + "s=1", "(" * 5000 + "F s=1" + ")" * 5000):
        with pytest.raises(symsynth.LimitError, match="nested"):
            query(text)


@pytest.mark.parametrize(
    ("kind", "head", "expected"),
    [
        ("smg", "<<me>> Pmax=?", (None, ("me",), False, None, None, False)),
        ("smg", "<<1>>P min =?", (None, ("1",), True, None, None, False)),
        ("smg", "<<>> P>=1", (False, (), False, ">=", 1, False)),
        ("smg", "<<me>> P<half/2", (None, ("me",), True, "<", Fraction(1, 4), False)),
        ("smg", "<<me>> P<2*half", (True, ("me",), True, "<", 1, False)),
        ("smg", "Pmax=?", (None, ("*",), False, None, None, False)),
        ("smg", "P>0", (True, None, False, ">", 0, True)),
        ("mdp", "Pmin=?", (None, None, True, None, None, False)),
        ("mdp", "<<*>> P<=0", (False, None, True, "<=", 0, False)),
        ("mdp", "Pmax>=1", (False, None, False, ">=", 1, False)),
        ("mdp", "P>=0.9", (None, None, False, ">=", Fraction(9, 10), True)),
        ("mdp", "<<>> P>=1", (False, None, False, ">=", 1, True)),
        ("dtmc", "P=?", (None, None, False, None, None, False)),
        ("dtmc", "P>=0", (None, None, False, ">=", 0, False)),
    ],
)
def test_what_a_property_asks(kind, head, expected):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        objectives, positive, coalition, question, _ = query(f'"n": {head} [ F s=1 ];', kind)
    text, name, negated, sign, bound, opposite, *_ = question
    assert (positive, coalition, negated, sign, bound, bool(opposite)) == expected
    assert (text, name) == (f"{head} [ F s=1 ]", "n")
    assert [w.category for w in caught] == [EveryStrategyWarning] * (kind == "mdp" and expected[5])
    names = ["F s=1", "!(F s=1)"]
    assert [each.name for each in objectives] == [names[negated]]
    assert not opposite or [each.name for each in opposite()] == [names[not negated]]


def test_the_users_coalition_stands_in_for_the_propertys():
    for head in ("Pmax=?", "P>=1"):
        asked = query(f"{head} [ F s=1 ]", coalition="me")
        assert (asked.coalition, asked.question.opposite) == (None, None)


def test_a_conjunction_is_split():
    objectives = query("P>=1 [ ((G  s!=2) & (GF s=1)) & (F (s=1)) ]").objectives
    assert [each.name for each in objectives] == ["G s!=2", "GF s=1", "F (s=1)"]


REFUSED = {
    '<<me>> R{"a"}/{"b"}>=2 [ S ]': "ratios of rewards",
    "Rmax=? [ F0 s=1 ]": "rewards with F0",
    'Rmax=? [ C{"r"}<=2 ]': "reward-bounded",
    'Pmax=? [ F{"r"}<=3 s=1 ]': "reward-bounded",
    'Pmax=? [ s=0 U^{rew{"r"}<=3} s=1 ]': "reward-bounded",
    "Pmax=? [ F s=2 || F s=1 ]": "conditional",
    'quantile(min A, Pmax>0.5 [ F{"r"}<=A s=1 ])': "quantiles",
    "E [ F s=1 ]": "non-probabilistic",
    "A [ G s=1 ]": "non-probabilistic",
    "P>=1 [ F E [ X s=1 ] ]": "non-probabilistic",
    "multi(Pmax=? [ F s=1 ], P>=1 [ G s<3 ])": "multi-objective",
    "<<me>> (P>=0.5 [ F s=1 ] & P>=0.5 [ F s=2 ])": "multi-objective",
    "<<1:2>>max=? (P[ F s=1 ] + P[ F s=2 ])": "equilibria",
    "[[*]] P>=1 [ F s=1 ]": "properties of all strategies",
    "Pminmax=? [ F s=1 ]": "operators such as Pminmax",
    "Rmax=? [ C<=5 ]": "<text> has no reward structure",
    'Pmax=? [ F "far" ]': "'K' needs a value",
    # What cannot be parsed.
    "Pmax=? [ F (s=1 ]": "expected ')'",
    "Pmax=? [ F s=1": "this '[' is never closed",
    "Pmax=? F s=1": "expected '['",
    "Pmax=? [ F s=1 ] and then": "expected the end",
    "X=? { what } @": "expected",
    "const what ever": "expected",
    "F": "expected",
}


@pytest.mark.parametrize("separator", ["\n", ";", " ;; // [\n"])
def test_what_cannot_be_answered_stops_no_other_property(separator):
    last = '"last": <<me>> P>=1\n  [ F s=1 ]'
    # With no semicolon, a prefix goes on in the next line.
    refused = {text: why for text, why in REFUSED.items() if text != "F" or separator != "\n"}
    file = symsynth.Properties('const K; label "far" = s>K;' + separator.join([*refused, last]))
    *skipped, answered = symsynth.probabilities(symsynth.Game(model()), file)
    assert [each.property for each in skipped] == [" ".join(text.split()) for text in refused]
    for each, reason in zip(skipped, refused.values(), strict=True):
        assert each.unsupported.startswith(reason), each
    assert str(answered) == "last: <<me>> P>=1 [ F s=1 ]: true"
    assert file.pick("last").number == len(refused) + 1


def test_a_file_leaves_the_game_as_it_was():
    file = properties('const int K; const J = K; label "far" = s>=J; Pmax=? [ F "far" ]')
    assert file.constant_names == ["K", "J"]
    for game in (model(), model("mdp")):
        for least in (1, 2, 1):
            (objective,) = query_in(file, game, file.pick(None), {"K": least}).objectives
            assert (objective.target & game.arena.states).count() == 3 - least
        with pytest.raises(symsynth.InputError, match='unknown label "far"'):
            game.language.vertices(game.arena, '"far"', "<set>")
    with pytest.raises(symsynth.InputError, match="'K' is of type int, but is 1/2"):
        query_in(file, game, file.pick(None), {"K": 0.5})


def test_a_constant_that_nothing_declares_is_ignored_with_a_warning():
    warning = "there is no constant 'halve', so its value is ignored; did you mean 'half'?"
    assert model(constants={"halve": 1}).warnings == [f"<text>: warning: {warning}"]


def test_a_files_properties_as_objectives():
    game = symsynth.parse(f"{HEADS['smg']}\n{BODY}")
    file = symsynth.Properties('const K;\n"one": <<me>> P>=1\n[ F s=1 ] <<me>> P>=1 [ F s=K ]')
    first, second = file
    assert (first.name, second.number, second.text) == ("one", 2, "<<me>> P>=1 [ F s=K ]")
    assert symsynth.solve(game, first).almost_sure == game.where("s<2")
    for chosen in (second.with_constants({"K": 2}), file.pick(2, {"K": 2})):
        assert symsynth.solve(game, chosen).almost_sure == game.where("s=2")


ROWS = rows(SHARED / "properties" / "expected.tsv")
MODELS = {(row["model"], row["constants"]): [] for row in ROWS}
for row in ROWS:
    MODELS[row["model"], row["constants"]].append(row)


def regions_agree(game, asked, result):
    """1 is almost sure, 0 is losing, and any other result is merely positive."""
    solution = symsynth.solve(game, [asked._replace(positive=None, question=None)], positive=True)
    initial, value = solution.game.initial, float(result)
    won, lost = (0, 1) if asked.question.negated else (1, 0)
    if initial <= solution.almost_sure:
        return value == pytest.approx(won, abs=1e-9)
    return value == lost if initial <= solution.losing else 0 < value < 1


@needs_shared
@pytest.mark.filterwarnings("ignore:.*PRISM")
@pytest.mark.parametrize(("name", "given"), MODELS)
def test_public_properties(name, given):
    own = MODELS[name, given]
    constants = constants_of(own[0])
    files = [properties(row["declarations"].strip("-") + row["property"]) for row in own]
    declared = {name for file in files for name in file.constant_names}
    for_model = {name: value for name, value in constants.items() if name not in declared}
    game = symsynth.load(SHARED / "properties" / "models" / name, for_model)
    for row, file in zip(own, files, strict=True):
        asked = query_in(file, game._model, file.pick(None), constants)
        assert asked.question.text == " ".join(row["property"].split())
        if row["result"] not in ("true", "false"):
            assert regions_agree(game, asked, row["result"]), row
