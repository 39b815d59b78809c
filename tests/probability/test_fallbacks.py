"""Optimal templates where bounds cannot tell the edges apart."""

import pytest

import symsynth
from symsynth.criteria.optimal import Optimal
from symsynth.numerics.game import Solution
from symsynth.probability import optimal, values
from tests.probability.cases import posed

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
            worst = game.best_edges(game.at_targets(lower) * (1 if even else -1))
            best = game.following(worst, game.choosers == even)
        return Solution(lower / by, upper, best) if even else Solution(lower, upper * by, best)

    monkeypatch.setattr(values._BestChances, "solve", blurred)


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
    _, guarantee = solved(MODEL.replace("[round] s=", "[round] false & s="))
    assert (len(attempts), guarantee.value) == (3, 0.495)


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
