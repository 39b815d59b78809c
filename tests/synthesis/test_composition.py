from collections import Counter

import pytest

import symsynth
from symsynth.synthesis import composition, faults
from tests.support import oracle
from tests.support.data import SPECS
from tests.support.games import (
    KINDS,
    as_listed,
    build,
    ids,
    mixed_kinds,
    pairs,
    random_game,
    seeds,
    side_by_side,
)


def check(solution, regions):
    """Returns how many vertices are won, and how many of them are not covered."""
    sure, positive = regions
    assert ids(solution.almost_sure) == sure
    assert solution.positive is None or ids(solution.positive) == positive
    assert solution.verify(), solution.verify()
    region, covered = (
        sure if solution.positive is None else positive,
        ids(solution.template.covered),
    )
    assert covered <= region
    return Counter(won=len(region), missed=len(region - covered))


def ways_to_compose(game, objectives, positive):
    yield symsynth.solve(game, objectives, positive=positive)
    solution = symsynth.solve(game, objectives[0], positive=positive)
    for objective in objectives[1:]:
        solution = solution.add(objective)
    yield solution
    yield symsynth.solve(game, objectives[:-1]).compose(
        symsynth.solve(game, objectives[-1], positive=positive)
    )


@pytest.mark.parametrize("positive", [False, True])
def test_small_games(positive, backend):
    totals, steps = Counter(), Counter()
    for random in seeds(300 if backend == "cudd" else 40):
        listed = random_game(random, mixed_kinds(random), (3, 6))
        regions = oracle.regions(listed)
        for solution in ways_to_compose(*build(listed, backend), positive):
            totals += check(solution, regions)
            template = as_listed(listed, solution.template)
            assert oracle.conflict_free(listed, template) and oracle.sound(
                listed, template, positive
            )
            steps[solution.step] += 1
    assert totals["missed"] < totals["won"] / 100
    assert steps["united"] and steps["solved"]


def many_small_games(random, kinds):
    parts = [random_game(random, kinds, (3, 5), (2, 2, 3), (0, 0, 0, 0, 1, 2)) for _ in range(40)]
    return parts, side_by_side(parts)


def regions_of_parts(parts):
    sure, positive, shift = set(), set(), 0
    for part in parts:
        own = oracle.regions(part)
        sure |= {v + shift for v in own[0]}
        positive |= {v + shift for v in own[1]}
        shift += len(part.owners)
    return sure, positive


@pytest.mark.parametrize("positive", [False, True])
def test_many_small_games_side_by_side(positive):
    totals, steps = Counter(), Counter()
    for random in seeds(12):
        parts, listed = many_small_games(random, ["parity", *mixed_kinds(random)[1:]])
        regions = regions_of_parts(parts)
        game, objectives = build(listed)
        for solution in ways_to_compose(game, objectives, positive):
            totals += check(solution, regions)
            steps[solution.step] += 1

        broken, shift = [], 0
        for index, part in enumerate(parts):
            own = {edge for edge in part.even_edges() if random.random() < 0.1}
            broken += [(u + shift, v + shift) for u, v in own]
            parts[index], shift = part.without(own), shift + len(part.owners)
        totals += check(solution.without(pairs(broken)), regions_of_parts(parts))
    print(totals, steps)
    assert totals["missed"] < totals["won"] / 100
    assert steps["repaired"]


@pytest.mark.parametrize("positive", [False, True])
def test_random_faults(positive, backend):
    totals, steps = Counter(), Counter()
    for random in seeds(400 if backend == "cudd" else 50):
        kinds = mixed_kinds(random) if random.random() < 0.5 else [random.choice(KINDS)]
        listed = random_game(random, kinds, (3, 6))
        game, objectives = build(listed, backend)
        late = objectives[1:] if random.random() < 0.4 else []
        solution = symsynth.solve(game, objectives[:1] if late else objectives, positive=positive)
        broken = set()
        for _ in range(2):
            edges = {edge for edge in listed.even_edges() if random.random() < 0.15}
            before, solution = solution, solution.without(pairs(edges))
            region = (lambda s: s.positive) if positive else (lambda s: s.almost_sure)
            assert solution.lost == region(before) - region(solution)
            broken |= edges
            steps[solution.step] += 1
        solution = solution.add(late)
        totals += check(solution, oracle.regions(listed.without(broken)))
        template = as_listed(listed, solution.template)
        assert oracle.conflict_free(listed, template) and oracle.sound(listed, template, positive)
        playing = {u for u in template.covered if listed.without(broken).successors[u]}
        size = len(listed.owners)
        assert {e for e in broken if e[0] in playing} <= {
            (u, v % size) for u, v in template.prohibited
        }
    assert totals["missed"] < totals["won"] / 100
    assert steps["survived"] and steps["solved"]


@pytest.fixture
def patrol():
    return symsynth.load(SPECS / "patrol.game")


def test_a_union_solves_no_conjunction(patrol, monkeypatch):
    solution = symsynth.solve(patrol)
    monkeypatch.setattr(composition, "synthesize", None)
    more = solution.add("GF x == 2 & y == 3")
    assert (more.step, more.reused, more.almost_sure.count()) == ("united", True, 4724)
    assert more.add("dock").objectives == more.objectives


def test_a_surviving_template_solves_nothing(patrol, monkeypatch):
    solution = symsynth.solve(patrol)
    monkeypatch.setattr(faults, "synthesize", None)
    less = solution.without("stay when x == 1 & y == 4")
    assert (less.step, less.reused, less.lost.count()) == ("survived", True, 0)
    assert less.verify()


def test_a_disabled_move_is_like_one_never_written(patrol):
    text = (SPECS / "patrol.game").read_text().replace("stay:  skip;", "")
    expected = symsynth.solve(symsynth.parse(text), positive=True)
    actual = symsynth.solve(patrol, positive=True).without("stay")
    assert (actual.almost_sure, actual.positive) == (expected.almost_sure, expected.positive)


def test_an_edge_stays_while_some_move_has_it():
    game = symsynth.parse("var x: 0..1; even { a: x' = 1; b: x' = 1; c: x' = 0; }")
    solution = symsynth.solve(game, "GF x == 1").without("a")
    assert solution.almost_sure == game.vertices
    assert solution.controller().step({"x": 0}).move == "b"
    assert not solution.without("b").almost_sure


def test_monitor_bits_are_not_counted(patrol):
    solution = symsynth.solve(patrol, ["safe", "dock", "F x == 3 & y == 3"])
    assert solution.almost_sure <= patrol.vertices
    assert solution.to_json()["vertices"] == 5760
    assert {"turn": "robot", "x": 0, "y": 0, "u": 6, "v": 6} in solution.almost_sure
    assert any(
        "until F x == 3 & y == 3 is reached" in str(rule) for rule in solution.template.rules()
    )


def test_resilience_report():
    solution = symsynth.solve(symsynth.load(SPECS / "charger.game"))
    assert {each.move: each[1:] for each in solution.resilience()} == {
        "leave": (False, False, 4),
        "wait": (True, True, 0),
        "knock": (False, False, 4),
        "shortcut": (True, True, 0),
        "dock": (False, False, 4),
    }


@pytest.mark.parametrize(
    ("fault", "message"),
    [("nort", "did you mean 'north'"), ("hunt", "no move that Even"), ("turn == drone", "Even's")],
)
def test_bad_faults(patrol, fault, message):
    with pytest.raises(symsynth.InputError, match=message):
        symsynth.solve(patrol, "safe").without(fault)


def test_solutions_of_different_games_do_not_compose(patrol):
    other = symsynth.load(SPECS / "patrol.game")
    with pytest.raises(symsynth.InputError, match="one Game"):
        symsynth.solve(patrol, "safe").compose(symsynth.solve(other, "dock"))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_an_objective_that_is_met_at_once_differs_from_one_that_needs_the_play_to_go_on():
    game = symsynth.parse("var x: 0..3; even { on: x < 3 -> x' = x + 1; back: x == 3 -> x' = 0; }")
    at_once, for_ever = "x >= 0", "G (x == 1 => F x == 1)"
    composed = symsynth.solve(game, at_once).compose(symsynth.solve(game, for_ever).without("back"))
    expected = symsynth.solve(game, [at_once, for_ever]).without("back")
    assert composed.almost_sure == expected.almost_sure and composed.verify()
