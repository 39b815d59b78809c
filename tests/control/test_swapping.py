"""What a controller or shield keeps when it goes on under another solution."""

import copy

import pytest

import symsynth

LINE = """var x: 0..6;
even { left: x > 0 -> x' = x - 1; right: x < 6 -> x' = x + 1; }
objective west = GF x == 0;
objective east = GF x == 6;"""
KINDS = ["directed", "fastest", "round-robin", "weighted", "shield"]


def places(solution, kind, swaps=(), steps=240):
    """The swaps take turns, one every five steps. The policy behind a shield only goes left."""
    pilot = solution.shield() if kind == "shield" else solution.controller(kind, seed=1)
    here, seen = {"x": 3}, []
    for time in range(1, steps):
        here = pilot.choose(here, "left") if kind == "shield" else pilot.choose(here)
        seen.append(here["x"])
        if swaps and time % 5 == 0:
            pilot.swap(swaps[time // 5 % len(swaps)])
    return seen


@pytest.mark.parametrize("kind", KINDS)
def test_the_same_solution_changes_nothing(kind):
    solution, twin = (symsynth.solve(symsynth.parse(LINE)) for _ in "12")
    assert places(solution, kind, [solution, twin]) == places(solution, kind)


@pytest.mark.parametrize("kind", ["directed", "fastest", "shield"])
def test_goals_that_both_have_keep_their_turn(kind):
    game = symsynth.parse(LINE)
    solution = symsynth.solve(game)
    others = [
        symsynth.solve(game, ["GF x == 2", "GF x > 5", "GF x < 1"]),
        solution.add("G (x == 5 => F<=20 x == 4)"),
        solution,
    ]
    seen = places(solution, kind, others, steps=400)
    assert seen[100:].count(0) > 1 and seen[100:].count(6) > 1


def test_the_allowance_is_not_renewed():
    game = symsynth.Game.from_graph([0, 1], [[0, 1], [0]])
    solution = symsynth.solve(game, "FG v == 0")
    shield, left = solution.shield(allowance=3), 0
    for _ in range(10):
        left += shield.choose({"v": 0}, {"v": 1})["v"]
        shield.swap(solution)
    assert left == 3


def test_a_new_objective_that_means_the_same_counts_as_met():
    game = symsynth.parse("var x: 0..2; even { on: x' = min(x + 1, 2); }")
    controller = symsynth.solve(game, "F x == 1").controller()
    controller.choose(controller.choose({"x": 0}))
    controller.swap(symsynth.solve(game, ["F x > 0 & x < 2", "GF x == 2"]))
    assert controller.covers({"x": 2})
    controller.swap(symsynth.solve(game, ["F x < 2", "GF x == 2"]))
    assert not controller.covers({"x": 2})


def test_a_violation_goes_with_its_objective():
    game = symsynth.parse(
        "var v: 0..2; random when v < 2 { go: v' <= 2; } even when v == 2 { go: skip; }"
    )
    both = symsynth.solve(game, ["G v != 1", "GF v == 2"], positive=True)
    controller = both.controller()
    controller.observe({"v": 0})
    assert controller.covers({"v": 2})
    controller.observe({"v": 1})
    for objectives, covers in ((["GF v == 2"], True), (["F v == 2", "G v in {0, 2}"], False)):
        swapped = copy.deepcopy(controller)
        swapped.swap(symsynth.solve(game, objectives, positive=True))
        assert swapped.covers({"v": 2}) == covers
    with pytest.raises(symsynth.NotCoveredError, match="has violated G v != 1"):
        controller.choose({"v": 2})


def test_only_a_solution_can_be_swapped_in():
    game = symsynth.parse(LINE)
    with pytest.raises(symsynth.InputError, match="swap takes a solution"):
        symsynth.solve(game).shield().swap(game)
