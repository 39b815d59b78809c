"""Optimal templates where bounds cannot tell the edges apart, and the checks behind them."""

from fractions import Fraction

import pytest

import symsynth
from symsynth.criteria.optimal import Optimal
from symsynth.model.arena import EVEN
from symsynth.model.game import Question
from symsynth.model.template import Template
from symsynth.numerics import probabilities
from symsynth.numerics.game import Solution
from symsynth.probability import optimal, questions, values
from symsynth.probability.bounds import Bounds
from symsynth.probability.guarantee import guarantee_of
from symsynth.probability.optimality import falling_short
from tests.probability.cases import posed, problem_of, with_two_sinks
from tests.support import exact
from tests.support.games import seeds

# The detours lose a little, off all cycles. So does the one on the cycle, each time round.
MODEL = """mdp module m s: [0..4];
    [straight] s=0 -> (s'=1);
    [detour] s=0 -> 0.99: (s'=1) + 0.01: (s'=4);
    [toss] s=1 -> 0.5: (s'=3) + 0.5: (s'=4);
    [round] s=1 -> 0.99: (s'=1) + 0.01: (s'=4);
    [] s>2 -> true; endmodule"""


@pytest.fixture
def attempts(monkeypatch):
    made, original = [], optimal._attempts

    def counted(*arguments):
        for attempt in original(*arguments):
            made.append(attempt)
            yield attempt

    monkeypatch.setattr(optimal, "_attempts", counted)
    return made


def blur(monkeypatch, misled=False, by=1.1):
    """Each bound is kept on the side that a strategy attains, and widened on the other."""
    solve = values._BestChances.solve

    def blurred(self, model, game, even):
        lower, upper, best = solve(self, model, game, even)
        if misled:
            second = game.best_edges(game.at_targets(lower) * (-1 if even else 1) - 9 * best)
            best = game.following(second, game.choosers == even)
        return Solution(lower / by, upper, best) if even else Solution(lower, upper * by, best)

    monkeypatch.setattr(values._BestChances, "solve", blurred)


def allowing_all(arena):
    return Template(arena, arena.vertices, arena.no_edges, (), arena.no_edges)


def solved(model):
    result, _, guarantee = optimal.synthesize_optimal(
        posed(symsynth.parse(model), "F s=3"), Optimal()
    )
    return result, guarantee.least(result.problem.game.initial)


@pytest.mark.parametrize(("without", "needed"), [("detour", 2), ("round", 3), ("nothing", 3)])
def test_edges_that_only_seemed_best_are_taken_back(without, needed, attempts, monkeypatch):
    blur(monkeypatch)
    _, guarantee = solved(MODEL.replace(f"[{without}] s=", f"[{without}] false & s="))
    assert (len(attempts), guarantee.value) == (needed, 0.5)


def test_if_no_attempt_attains_the_value_the_best_one_is_kept(attempts, monkeypatch):
    blur(monkeypatch, misled=True)
    _, guarantee = solved(MODEL.replace("[]", "[poor] s=1 -> 0.499: (s'=3) + 0.501: (s'=4); []"))
    assert (len(attempts), guarantee.value) == (3, 0.49401)


def test_a_template_does_not_cover_what_it_may_surely_lose(attempts, monkeypatch):
    blur(monkeypatch, misled=True)
    result, guarantee = solved(MODEL)
    assert (len(attempts), guarantee.value) == (3, 0)
    assert not result.problem.game.initial & result.template.covered


@pytest.mark.parametrize(("bad", "good"), [("2e-20", "1e-20"), ("1-1e-20", "1-2e-20")])
def test_tiny_chances_tell_edges_apart_on_either_side(bad, good, attempts, monkeypatch):
    model = f"""mdp module m s: [0..4]; [bad] s=0 -> {bad}: (s'=4) + 1-({bad}): (s'=3);
        [good] s=0 -> {good}: (s'=4) + 1-({good}): (s'=3); [] s>2 -> true; endmodule"""
    plain = solved(model)[0].template.prohibited
    assert (len(attempts), plain.count()) == (1, 1)
    blur(monkeypatch, by=3)
    assert str(solved(model)[0].template.prohibited) == str(plain)


def test_bounds_hold_for_strategies_that_were_not_improved(monkeypatch):
    monkeypatch.setattr(
        probabilities._Improvement, "best", lambda self, first: (self.value(first), first)
    )
    wide = 0
    for random in seeds(40):
        listed, weights = with_two_sinks(random, ["parity"], (3, 4), (0, 1), exits=1)
        found = values.values_of(problem_of(listed, weights))
        for point, truth in enumerate(exact.values(listed, weights)):
            assert found.at(point).lower <= truth <= found.at(point).upper
            wide += not found.at(point).tight
    assert wide


@pytest.mark.parametrize(
    ("best", "worse"), [("0.5", "0.49999"), ("1", "1-1e-30"), ("1e-200", "0"), ("0.5", "0.5")]
)
def test_a_template_that_falls_short_is_found_out(best, worse):
    last = "1e-200" if worse == "0" else "1"
    game = symsynth.parse(f"""mdp module m s: [0..5]; [] s>3 -> true;
        [best] s=0 -> (s'=1); [worse] s=0 -> (s'=2);
        [] s=1 -> {best}: (s'=3) + 1-{best}: (s'=4);
        [] s=2 -> {worse}: (s'=3) + 1-({worse}): (s'=4);
        [] s=3 -> {last}: (s'=5) + 1-{last}: (s'=4);
        endmodule""")
    problem = posed(game, "F s=5")
    anything = allowing_all(problem.arena)
    short = falling_short(
        guarantee_of(problem, anything), values.values_of(problem), problem.game.initial
    )
    assert bool(short) == (best != worse)


def test_a_template_that_cannot_be_obeyed_promises_nothing():
    problem = posed(symsynth.parse(MODEL), "G s!=2")
    arena, start = problem.arena, problem.game.initial
    anything = allowing_all(arena)
    stuck = anything._replace(colive=arena.edges_of(EVEN).leaving(start))
    assert [guarantee_of(problem, t).least(start).value for t in (anything, stuck)] == [1, 0]


def test_an_edge_that_is_co_live_cannot_keep_a_play_from_its_target():
    game = symsynth.Game.from_graph([0, 2, 0, 0], [[0, 1], [2, 3], [2], [3]])
    problem, start = posed(game, "F v == 2"), game.where("v == 0")
    anything = allowing_all(problem.arena)
    impatient = anything._replace(colive=problem.arena.even_edges(start, start))
    assert [guarantee_of(problem, t).at(0).value for t in (anything, impatient)] == [0, 0.5]


def test_giving_up_is_prohibited_at_once_beside_a_chance_below_all_floats(attempts):
    result, _ = solved("""mdp module m s: [0..4]; [quit] s=0 -> (s'=4); [] s>2 -> true;
        [go] s<3 -> 1e-200: (s'=s+1) + 1-1e-200: (s'=4); endmodule""")
    assert (len(attempts), result.template.prohibited.count()) == (1, 1)


def test_fractions_decide_nothing_where_their_bounds_differ_too():
    asked = Question("", None, False, ">", Fraction(1, 2))
    found = questions.against_bound(asked, lambda _: Bounds(0.4, 0.6))
    assert "counted as equal" in found.warnings[0]
