"""What common requirements come to, in what words, and what is refused."""

import pytest

import symsynth
from symsynth import InputError, LimitError
from symsynth.base import limits

SPEC = """
const N = 3;
var a, b, c: bool; var x: 0..5; var p[N], q[N]: bool; var way: {up, down};
define low = x < 2;
even { any: a'; reset: forall(i in 0..N-1: !p[i]' & !q[i]'); }
"""


@pytest.fixture(scope="module")
def game():
    return symsynth.parse(SPEC)


def objective(game, text):
    return game._model.language.query(game._model.arena, text, "<objective>").objectives[0]


def condition(game, text):
    return objective(game, text).condition(alone=True)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("G (a => F !a)", "GF !a"),
        ("G F G F G G b", "FG b"),
        ("!F a", "G !a"),
        ("!a U a", "F a"),
        ("X GF F<=1000000000 a", "GF a"),
        ("F (b U a)", "F a"),
        ("exists(i in 0..0: G p[i])", "G p[0]"),
    ],
)
def test_what_comes_to_a_plain_kind_is_one(game, text, plain):
    assert objective(game, text).same_as(objective(game, plain))
    assert objective(game, text).formula and objective(game, plain).formula.op in "FG"


@pytest.mark.parametrize(
    ("text", "states", "priorities"),
    [
        ("(GF a) => GF b", [], [3]),
        ("(GF !c) => G (a => F !a)", [], [3]),
        ("(G a) & (GF b) & FG c", [], [3]),
        ("G (a => F b)", [2], [2]),
        ("G (a => F<=1000 b)", [1001], []),
        ("G (a => X b)", [2], []),
        ("forall(i in 0..N-1: G (p[i] => F q[i]))", [2, 2, 2], [2, 2, 2]),
        ("G (a => forall(i in 0..N-1: F<=4 q[i]))", [5, 5, 5], []),
        ("((GF a) & (GF b) & GF c) => forall(i in 0..N-1: GF q[i])", [3], [3, 3, 3]),
        ("(GF a) <=> (GF b)", [], [3, 3]),
        ("((F a) & F b) | ((F c) & G low) | ((F p[0]) & F p[1])", [4, 2, 2, 4], [2]),
        ("G (a => (b U G c))", [5, 2], [2]),
    ],
)
def test_monitors_are_few_and_small(game, text, states, priorities):
    monitors, _, parities, *_ = condition(game, text)
    assert sorted(len(each.states) for each in monitors) == sorted(states)
    assert [len(levels) for levels in parities] == priorities


def test_equal_monitors_are_shared(game):
    texts = "(GF c) => G (a => F b)", "(FG low) | G (!b => (!a | X F b))", "G (a => F b)"
    assert len({each for text in texts for each in condition(game, text).monitors}) == 1


def test_a_conjunction_of_many_responses_is_never_one_automaton():
    game = symsynth.parse(SPEC, {"N": 64})
    monitors = condition(game, "forall(i in 0..N-1: G (p[i] => F q[i]))").monitors
    assert [len(each.states) for each in monitors] == [2] * 64


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("G (a => F<=2 b)", ["owes nothing", "has 1 tick left", "has 0 ticks left"]),
        ("G (a => F x+1 >= 2*N)", ["owes nothing", "owes F x + 1 >= 2 * N"]),
        ("G ((X x != 3) => low)", ["owes nothing", "owes x == 3"]),
        ("F (a & F (b & F c))", ["owes F (a & F (b & F c))", "owes F (b & F c)", "owes F c"]),
        ("forall(i in 1..1: p[i] U !q[i+1])", ["owes p[1] U !q[1 + 1]", "is met"]),
        ("forall(d in {down}: G (a => X way == d))", ["owes nothing", "owes way == down"]),
        ("(GF c) => G (a => F b)", ["owes nothing for G (a => F b)", "owes F b"]),
        ("G (a => F>=2 b)", ["owes nothing", "has 1 tick left before F b", "owes F b"]),
        ("(G low) => GF b", ["has yet to meet F !low", "has met F !low"]),
        ("((GF a) & GF !b) => GF c", ["awaits a", "awaits !b"]),
    ],
)
def test_states_are_told_in_the_users_terms(game, text, words):
    (monitor,) = condition(game, text).monitors
    assert list(monitor.labels[: len(words)]) == words


def test_waiting_is_where_something_must_yet_happen(game):
    def waits(text):
        problem = symsynth.solve(game, text)._result.problem
        return problem.visible(problem.aims[0].waiting)

    assert waits("G (a => F b)") == waits("G (a => F<=3 b)") == game.where("a & !b")
    assert waits("(GF c) => G (a => F !a)") == game.where("a")
    assert not waits("G (a => G<=3 b)")


def test_a_constant_guards_a_formula(game):
    text = "forall(i in 0..N-1: i < N-1 => G (p[i] => X p[i+1]))"
    assert len(condition(game, text).monitors) == 2
    with pytest.raises(InputError, match=r"outside 0\.\.2"):
        condition(game, text.replace("i < N-1", "a"))


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("(GF a) & F<=1000000000 b", LimitError, "F<=1000000000 b needs a monitor of more than"),
        ("G (a => F>=1000000000 b)", LimitError, r"G \(a => F>=1000000000 b\) needs a monitor"),
        ("F<=(1-N) a", InputError, "must not be negative, but this is -2"),
        ("F[3,2] a", InputError, "no number of ticks"),
        ("F<0 a", InputError, "no number of ticks"),
        ("F<=x a", InputError, "constant"),
        ("count(i in 0..2: F p[i]) > 1", InputError, "no value to compute with"),
    ],
)
def test_refusals_name_the_part_to_blame(game, text, error, message):
    with pytest.raises(error, match=message) as raised:
        condition(game, text)
    assert raised.value.place


def test_a_monitor_that_grows_is_given_up(game, monkeypatch):
    assert limits.MONITOR_STATES >= 100_000
    monkeypatch.setattr(limits, "MONITOR_STATES", 500)
    with pytest.raises(LimitError, match=r"G \(a => F\[20,25\] b\) needs .* 500 states"):
        condition(game, "(GF c) & G (a => F[20,25] b)")


def test_a_normal_form_that_grows_is_given_up(monkeypatch):
    monkeypatch.setattr(limits, "CLAUSES", 20)
    with pytest.raises(LimitError, match="more than 20 clauses"):
        condition(symsynth.parse(SPEC, {"N": 30}), "exists(i in 0..N-1: (FG p[i]) & GF q[i])")


def test_a_cycle_with_no_tick_is_shown_where_a_bound_is_used():
    game = symsynth.parse(
        "var x: 0..3; tick x == 0;"
        "even { on: x' = (x + 1) % 4; back: x == 3 -> random { far: x' = 0; near: x' = 2; } }"
    )
    assert symsynth.solve(game, "G (x == 1 => X F x == 0)").almost_sure
    with pytest.raises(InputError, match=r"x = 2\n +x = 3\n +and back to the first") as raised:
        symsynth.solve(game, "G F<=9 x == 0")
    assert "x = 1" not in raised.value.message
