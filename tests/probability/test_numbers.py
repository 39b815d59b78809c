"""Games on which floating point goes wrong unless it is watched."""

from fractions import Fraction

import numpy as np
import pytest

import symsynth
from symsynth.analysis.explicit import extent
from symsynth.analysis.verifier import verify
from symsynth.base import limits
from symsynth.criteria.optimal import Optimal
from symsynth.criteria.qualitative import ALMOST_SURE, POSITIVE
from symsynth.numerics import enclosure, linear, rational
from symsynth.numerics.bounds import Effort
from symsynth.probability.bounds import Bounds
from symsynth.probability.guarantee import guarantee_of
from symsynth.probability.optimal import synthesize_optimal
from symsynth.probability.steps import Steps
from symsynth.probability.values import values_of
from tests.probability.cases import assert_holds, posed, problem_of, with_two_sinks
from tests.support import exact
from tests.support.data import SPECS
from tests.support.games import seeds
from tests.support.lakes import EIGHT


def value(problem, side="of_winning"):
    return getattr(values_of(problem), side).least(problem.at_start(problem.game.initial))


def holds(bounds, truth):
    return bounds.lower <= truth <= bounds.upper and bounds.tight


def lake(rows=None):
    return posed(symsynth.load(SPECS / "lake.game", constants={"MAP": rows} if rows else {}))


def two_ladders(size, starts=("0.7",)):
    """A play gets to the top of a ladder about once in 2 ** size tries, so all but the first toss
    of the try that succeeds is forgotten. This is the chain of Haddad and Monmege."""
    tosses = "".join(f"[] x=0 -> {p}: (x'=1) + 1-{p}: (x'=-1);" for p in starts)
    text = f"""mdp module m x: [-{size}..{size}] init 0; {tosses}
        [] x>0 & x<{size} -> 0.5: (x'=x+1) + 0.5: (x'=0);
        [] x<0 & x>-{size} -> 0.5: (x'=x-1) + 0.5: (x'=0); endmodule"""
    return posed(symsynth.parse(text), f"F x={size}")


@pytest.mark.parametrize("size", [20, 100, 300])
def test_ladders(size):
    assert holds(bounds := value(two_ladders(size)), Fraction(7, 10))
    assert bounds.value == 0.7


def test_bounds_stay_honest_where_nothing_helps(monkeypatch):
    monkeypatch.setattr(rational, "_WORK", 0)
    monkeypatch.setattr(enclosure, "_ITERATED_EDGES", 1_000_000)
    bounds = value(two_ladders(100))
    assert bounds.lower <= 0.7 <= bounds.upper and not bounds.tight
    assert str(bounds).startswith("between ")


def test_an_edge_that_loses_next_to_nothing_each_time_is_prohibited():
    problem = two_ladders(70, ("0.6", "0.7", "0.3"))
    result, values, guarantee = synthesize_optimal(problem, Optimal())
    assert holds(values.least(problem.game.initial), Fraction(7, 10))
    assert holds(guarantee.least(problem.game.initial), Fraction(7, 10))
    assert result.template.prohibited.count() == 2


def test_tiny_chances_of_winning_and_of_losing():
    text = """dtmc module m x: [0..101] init 1;
        [] x>0 & x<101 -> 1/4: (x'=x+1) + 3/4: (x'=x-1); endmodule"""
    game, truth = symsynth.parse(text), Fraction(2, 3**101 - 1)
    assert holds(value(posed(game, "F x=101")), truth)
    assert holds(value(posed(game, "F x=0"), "of_losing"), truth)
    assert value(posed(game, "F x=0")).value < 1


def test_a_chance_below_all_floats_is_not_called_zero():
    text = "dtmc module m x: [0..9] init 1; [] x>0 & x<9 -> p: (x'=x+1) + 1-p: (x'=0); endmodule"
    bounds = value(posed(symsynth.parse(text + " const double p = 1e-60;"), "F x=9"))
    assert bounds.lower == 0 < bounds.value < bounds.upper < 1e-290
    with pytest.raises(symsynth.LimitError, match="must lie between 1e-290"):
        value(posed(symsynth.parse(text + " const double p = pow(0.1, 400);"), "F x=9"))


def test_a_template_keeps_a_chance_below_all_floats():
    text = """mdp module m x: [0..9] init 1; [give_up] x>0 & x<9 -> (x'=0);
        [go] x>0 & x<9 -> 1e-60: (x'=x+1) + 1-1e-60: (x'=0);
        [quit] x>0 & x<9 -> (x'=0); endmodule"""
    result, *_ = synthesize_optimal(problem := posed(symsynth.parse(text), "F x=9"), Optimal())
    assert problem.game.initial <= result.template.covered == result.positive
    assert verify(problem, result.template, positive=True).sound


@pytest.mark.parametrize("kept", ["iterate", "solve_exactly"])
def test_each_way_to_bounds_holds_the_truth_alone(monkeypatch, kept):
    for name in {"correct", "flatten", "iterate"} - {kept}:
        monkeypatch.setattr(enclosure._Side, name, lambda *_: None)
    if kept == "iterate":
        monkeypatch.setattr(rational, "_WORK", 0)
    for random in seeds(6):
        listed, weights = with_two_sinks(random, ["F"], owners=(0, 1, 2, 2))
        assert_holds(values_of(problem_of(listed, weights)), exact.values(listed, weights))


def test_merging_too_much_only_widens_the_bounds(monkeypatch):
    enclose, widened = enclosure.enclose, 0

    def flattened(game, least, most, leaver, effort, solve):
        with monkeypatch.context() as patch:
            patch.setattr(enclosure._Side, "correct", correct if not effort else lambda *_: None)
            return enclose(game, least, most, leaver, min(effort, Effort.FLATTEN), solve)

    correct = enclosure._Side.correct
    monkeypatch.setattr(enclosure, "_TOLERANCES", [0.2])
    monkeypatch.setattr("symsynth.numerics.topological.enclose", flattened)
    for random in seeds(25):
        listed, weights = with_two_sinks(random, ["F"], (5, 7), owners=(0, 1, 2, 2, 2))
        values = values_of(problem_of(listed, weights))
        for point, truth in enumerate(exact.values(listed, weights)):
            assert values.at(point).lower <= truth <= values.at(point).upper
            widened += not values.at(point).tight
    assert widened


def test_a_chain_too_wide_to_eliminate(monkeypatch):
    monkeypatch.delattr(linear, "splu")
    steps = "+".join(f"1/8: ({x}'={x}{sign}1)" for x in "abcd" for sign in "+-")
    text = f"""dtmc module m {"".join(f"{x}: [0..10] init 5;" for x in "abcd")}
        [] {"&".join(f"{x}>0 & {x}<10" for x in "abcd")} -> {steps}; endmodule"""
    assert holds(value(posed(symsynth.parse(text), "F a=0")), Fraction(1, 8))


def test_a_field_in_which_one_can_wander_for_ages():
    """The way to the far corner is safe, but for its two ends."""
    size, ways = 28, [f"({x}'={x}{sign}1)" for x in "xy" for sign in "+-"]
    moves = (" + ".join(f"{0.85 if w == way else 0.05}: {w}" for w in ways) for way in ways)
    text = f"mdp module m x: [0..{size}] init 1; y: [0..{size}] init 1;"
    text += "".join(f"[] min(x,y)>0 & max(x,y)<{size} -> {move};" for move in moves)
    problem = posed(symsynth.parse(text + "endmodule"), f"F x={size} & y={size - 1}")
    _, values, guarantee = synthesize_optimal(problem, Optimal())
    best, least = (each.least(problem.game.initial) for each in (values, guarantee))
    assert best.tight and least.tight and 0.5 < best.value == pytest.approx(least.value, rel=1e-6)


def test_the_lake():
    result, values, guarantee = synthesize_optimal(problem := lake(), Optimal())
    for each in (values, guarantee):
        assert holds(each.least(problem.game.initial), Fraction(14, 17))
    positive = guarantee_of(problem, POSITIVE.solve(problem).template)
    assert 0 < positive.least(problem.game.initial).upper < 0.1
    assert Steps(result, problem.achieved).at(problem.game.initial.pick()) < 100


def test_the_least_steps_are_those_of_following_them():
    problem = lake(EIGHT)
    result, start = ALMOST_SURE.solve(problem), problem.game.initial.pick()
    steps, free = Steps(result, problem.achieved), result.template.free

    def policy(point):
        return min(free.post(problem.arena.at(point)).points(), key=steps.at)

    assert steps.at(start) == pytest.approx(116.97, abs=0.005)
    assert steps.at(start) == pytest.approx(
        exact.expected_steps(problem, start, problem.achieved, policy)
    )


def test_odd_makes_the_way_long_or_endless():
    game = symsynth.Game.from_graph([0, 1, 2, 0, 0, 1], [[1, 5], [2, 4], [3, 4], [2], [4], [4, 5]])
    problem = posed(game, "G true")
    steps = Steps(ALMOST_SURE.solve(problem), game.where("v == 4"))
    assert list(map(steps.at, range(6))) == pytest.approx([5, 4, 3, 4, 0, np.inf])
    assert holds(steps.bounds(0), 5)
    assert not Steps(ALMOST_SURE.solve(problem), game.where("true")).cheapest_edges


def test_only_what_can_be_reached_is_listed(monkeypatch):
    text = """var x: 0..3; var junk: 0..1000000000000; init x == 1 & junk == 5;
        random when x == 1 | x == 2 { up @ 3: x' = x + 1; down: x' = x - 1; }
        even when x == 0 | x == 3 { stay: skip; } objective top = F x == 3;"""
    problem = posed(symsynth.parse(text, all_vertices=True))
    values = values_of(problem)
    assert holds(values.least(problem.game.initial), Fraction(9, 13))
    assert holds(values.at(problem.arena.point({"x": 2, "junk": 77})), Fraction(12, 13))
    with pytest.raises(symsynth.LimitError, match="2,000,000,000,002 vertices; the limit is"):
        synthesize_optimal(problem, Optimal())
    monkeypatch.setattr(limits, "VALUED_EDGES", 3)
    with pytest.raises(symsynth.LimitError, match="4 edges"):
        value(problem)


def test_guarantees_by_images_alone(monkeypatch):
    monkeypatch.setattr(extent, "search_budget", lambda *_: 10**9)
    for random in seeds(25):
        listed, weights = with_two_sinks(random, ["parity"])
        result, *_ = synthesize_optimal(problem_of(listed, weights), Optimal())
        assert_holds(guarantee_of(result.problem, result.template), exact.values(listed, weights))


def test_bounds_in_words():
    assert str(Bounds(0.25, 0.25 + 1e-12)) == "0.25"
    assert str(Bounds(1 - 1e-12, 1)) == "above 0.999999"
    assert str(Bounds(0.12345678, 0.23456712)) == "between 0.123456 and 0.234568"
    assert (Bounds(1, 1).value, Bounds(0, 0).value, str(Bounds(1, 1))) == (1, 0, "1")


@pytest.mark.parametrize(("length", "expected"), [(30, 37.34375), (600, 749.84375)])
def test_least_steps_where_a_move_that_may_help_is_hopeless(length, expected):
    text = f"""var x: 0..{length}; define down = x' = max(x - 1, 0);
        define up = x' = min(x + 1, {length});
        even {{ back: random {{ well @ 9: down; ill: up; }}
               forth: random {{ well @ 9: up; ill: down; }} }}"""
    problem = posed(symsynth.parse(text), f"F x == {length}")
    steps = Steps(ALMOST_SURE.solve(problem), problem.achieved)
    assert steps.at(0) == pytest.approx(expected)
