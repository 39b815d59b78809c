"""Objectives that speak of next values."""

from itertools import product

import pytest

import symsynth
from tests.support.formulas import ATOMS, accepts, meaning, random_formula, random_lasso, written
from tests.support.games import seeds

LETTERS = """
var a, b, c, t: bool; tick t;
define n = (a ? 2 : 0) + (b ? 1 : 0);
define still = a' == a & b' == b;
define same(p, q) = p == q;
define rises(k) = n == k => n' > k;
even { go: (a', b', c') = any & t' = (t ? any : true); }
"""


def number(letter):
    return 2 * ("a" in letter) + ("b" in letter)


# Each condition with its meaning, for the letter now and the next.
STEPS = {
    "a'": lambda _, then: "a" in then,
    "b' == b": lambda now, then: ("b" in now) == ("b" in then),
    "c => c' != a": lambda now, then: "c" not in now or ("c" in then) != ("a" in now),
    "still": lambda now, then: number(now) == number(then),
    "same(c', b)": lambda now, then: ("c" in then) == ("b" in now),
    "abs(n' - n) <= 1": lambda now, then: abs(number(then) - number(now)) <= 1,
    "(a & !c)' | b": lambda now, then: ("a" in then and "c" not in then) or "b" in now,
    "forall(k in 0..2: rises(k))": lambda now, then: number(now) == 3 or number(then) > number(now),
    "n' == 0 | n / n' == 1": lambda now, then: not number(then) or number(now) // number(then) == 1,
    "c ? n' >= n : a' <=> b": lambda now, then: (
        number(then) >= number(now) if "c" in now else ("a" in then) == ("b" in now)
    ),
    "c": lambda now, _: "c" in now,
}


def test_formulas_with_next_values_agree_with_their_meaning_on_lassos():
    game, verdicts = symsynth.parse(LETTERS), []
    for random in seeds(120, "next values"):
        formula = random_formula(random, random.randint(2, 6), bounds=0.15)
        atoms = dict(zip(ATOMS, random.sample(list(STEPS), 3), strict=True))
        text = written(formula, atoms)
        (objective,) = game._model.language.query(game._model.arena, text, "test").objectives
        for lasso in (random_lasso(random) for _ in range(10)):
            steps = [
                (now, lasso.letters[lasso.following(n)]) for n, now in enumerate(lasso.letters)
            ]
            seen = [
                {x for x in atoms if STEPS[atoms[x]](*step)} | step[0] & {"t"} for step in steps
            ]
            verdicts.append(meaning(formula, lasso._replace(letters=seen)))
            assert accepts(objective, game._model.arena, lasso) == verdicts[-1], (text, lasso)
    assert 0.3 < sum(verdicts) / len(verdicts) < 0.7


def test_a_move_with_its_outcome_is_one_step():
    game = symsynth.parse(
        "var x: 0..3; even { stay: skip; jump: x < 3 -> random { on: x' = x + 1; off: x' = 0; } }"
    )
    solution = symsynth.solve(game, ["G x' >= x", "F x == 1"], positive=True)
    assert solution.almost_sure == solution.positive == game.where("x <= 1")
    template = symsynth.solve(game, "G x' >= x").template
    assert [str(rule) for rule in template.rules()] == ["jump is prohibited when x >= 1"]


def test_an_objective_forbids_just_what_an_effect_would():
    rule = "abs(x' - x) + abs(y' - y) <= 1 & (x' != 2 | y' == 0)"
    spec = "var x, y: 0..4; even {{ go: {}; }}"
    free, bound = map(symsynth.parse, map(spec.format, ("(x', y') = any", rule)))
    for x, y, ticks in product((0, 4), (1, 3), (3, 6)):
        goal = f"F<={ticks} x == {x} & y == {y}"
        regions = symsynth.solve(free, [f"G {rule}", goal]), symsynth.solve(bound, goal)
        assert list(regions[0].almost_sure) == list(regions[1].almost_sure)


@pytest.mark.parametrize("text", ["G calm", "G forall(i in 0..39: held[i] => held[i]' == lit[i])"])
def test_independent_parts_get_a_small_monitor_each(text):
    game = symsynth.parse(
        "var held[40], lit[40]: bool; even { go: (held', lit') = any; }"
        f"define calm = forall(i in 0..39: lit[i]' == lit[i]); objective o = {text};"
    )
    monitors = game._model.objectives[0].condition(alone=True).monitors
    assert [len(monitor.states) for monitor in monitors] == [3] * 40


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("G a[x']", symsynth.InputError, "the index of 'a' is outside"),
        ("parity min x'", symsynth.InputError, "only in the effect of a move, or in a formula"),
        ("G wide' == wide", symsynth.LimitError, "wide' == wide has to remember more than"),
    ],
)
def test_errors(text, error, message):
    game = symsynth.parse("var x: 0..2; var a[2]: bool; var wide: 0..99999; even { go: x' = any; }")
    with pytest.raises(error, match=message):
        symsynth.solve(game, text)


def test_a_constraint_with_no_solution_points_to_objectives():
    spec = "var x: 0..2; even {{ go: {}; }}"
    with pytest.raises(symsynth.InputError, match=r"(?s)has no edge.*in an objective"):
        symsynth.parse(spec.format("x' > x"))
    game = symsynth.parse(spec.format("x' = any"))
    assert not symsynth.solve(game, "G x' > x").almost_sure
