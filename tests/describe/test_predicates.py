import re

import pytest

import symsynth
from tests.support.data import SPECS
from tests.support.games import build, mixed_kinds, random_game, seeds

MIXED = """
var a: -3..4; var b: 0..20; var lit: bool; var mode: {off, low, high}; var up[4]: bool;
vertices a != b;
even { go: a' != b' & abs(a' - a) <= 1 & (b' == b | b' == 0); flip: lit' = !lit & mode' != mode; }
"""
ATOMS = ["a < b", "a == 2", "b in 3..17", "b % 3 == 0", "lit", "mode != low", "up[1]", "a + 1 == b"]
ATOMS += ["count(i in 0..3: up[i]) >= 2", "a in {-3, 0, 1}"]


def test_printed_sets_parse_back(backend):
    game = symsynth.parse(MIXED, backend=backend)
    for random in seeds(40 if backend == "cudd" else 6):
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
        "true",
        "false",
    ],
)
def test_simple_sets_print_simply(text):
    assert str(symsynth.parse(MIXED).where(text)) == text


def rebuilt(game, template, status, group=None):
    edges = game.edges - game.edges
    for rule in template.rules():
        if (rule.status, rule.group) == (status, group):
            edges |= game.edges_where(
                f"{rule.move} when {rule.condition}" if rule.move else rule.condition
            )
    return edges.leaving(template.covered & game.even)


def check_rules(game, template):
    assert rebuilt(game, template, "prohibited") == template.prohibited
    assert rebuilt(game, template, "co-live") == template.colive
    for number, group in list(enumerate(template.live_groups, 1))[:2]:
        assert rebuilt(game, template, "live", number) == group


@pytest.mark.parametrize(
    ("spec", "constants", "objectives"),
    [
        ("patrol.game", {"N": 6}, ["safe", "FG x < 2"]),
        ("plant.game", {"N": 6}, None),
        ("figure2.game", {}, None),
        ("rover.prism", {"N": 3}, '<<rover>> P>0 [ (G !"caught") & (F G x=0) ]'),
    ],
)
def test_rules_parse_back(spec, constants, objectives):
    solution = symsynth.solve(symsynth.load(SPECS / spec, constants), objectives, positive=True)
    check_rules(solution.game, solution.template)
    assert not any(re.search(r"\w\.\d|@", str(rule)) for rule in solution.template.rules())


def test_rules_of_a_move_with_many_edges():
    game = symsynth.parse("var x: 0..30; even { jump: abs(x' - x) <= 3; }")
    template = symsynth.solve(game, ["G x < 20", "GF x == 0"]).template
    assert str(next(template.rules())) == "jump is prohibited when x' >= 20"
    check_rules(game, template)


def test_rules_of_random_games():
    for random in seeds(60):
        game, objectives = build(
            random_game(random, [k for k in mixed_kinds(random) if k != "F"][:2], (5, 20))
        )
        check_rules(game, symsynth.solve(game, objectives, positive=True).template)


def test_ltl_names_the_templates_edges():
    game = symsynth.load(SPECS / "patrol.game", {"N": 6})
    template = symsynth.solve(game, ["safe", "FG x < 2"]).template

    def edges(text):
        primed = re.sub(
            r"X\(([^)]*)\)", lambda m: "(" + re.sub(r"\b(turn|[xyuv])\b", r"\1'", m[1]) + ")", text
        )
        return game.edges_where(primed)

    prohibited, colive, *groups = template.ltl().split("\n& ")
    assert edges(prohibited.removeprefix("G !")) == template.prohibited
    assert edges(colive.removeprefix("F G !")) == template.colive
    for text, group in zip(groups, template.live_groups, strict=True):
        sources, taken = re.fullmatch(r"\(G F (.*) -> G F (.*)\)", text).groups()
        assert (game.where(sources), edges(taken)) == (group.sources, group)
