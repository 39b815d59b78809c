import json
from collections import Counter
from itertools import pairwise

import pytest

import symsynth
from tests.describe.inputs import FORMATS, solved
from tests.support import oracle
from tests.support.data import SPECS
from tests.support.games import KINDS, build, mixed_kinds, number, random_game, seeds


def test_every_vertex_of_random_games():
    plays = Counter()
    for random in seeds(200):
        kinds = mixed_kinds(random)[:2] if random.random() < 0.4 else [random.choice(KINDS)]
        listed = random_game(random, kinds, (3, 6))
        (sure, positive), game = oracle.regions(listed), oracle.with_monitors(listed)
        solution = symsynth.solve(*build(listed), positive=random.random() < 0.5)
        for v in listed.vertices:
            found = solution.explain({"v": v})
            assert found.region == (
                "almost-sure" if v in sure else "positive" if v in positive else "losing"
            )
            assert sorted(move.successor["v"] for move in found.moves) == listed.successors[v]
            assert (found.play is None) == (v in sure) and str(found)
            if found.play:
                path, cycle = ([number(listed, each) for each in part] for part in found.play[:2])
                walk = path + cycle + cycle[:1]
                assert walk[0] == v and all(b in game.successors[a] for a, b in pairwise(walk))
                if cycle:
                    assert not all(oracle.satisfied(each, set(cycle)) for each in game.objectives)
                else:
                    assert path[-1] in oracle.sinks(game)[0]
                plays[bool(cycle)] += 1
    assert min(plays[True], plays[False]) > 30


def test_reasons():
    solution = symsynth.solve(symsynth.load(SPECS / "charger.game"))
    assert [(m.move, m.status, m.reason) for m in solution.explain("place == hall").moves] == [
        ("wait", "free", "stays in the almost-sure region, and may be taken at any time"),
        ("knock", "live", "brings the play nearer to 'charged' (group 2)"),
        ("shortcut", "prohibited", "from there, winning is no longer sure"),
    ]
    patrol = symsynth.solve(symsynth.load(SPECS / "patrol.game"))
    assert "prohibited; leads to a losing vertex" in str(
        patrol.explain("turn = robot, x = 5, y = 2, u = 6, v = 2")
    )


def test_a_smallest_set_of_objectives_is_named(cli, tmp_path):
    (tmp_path / "g.game").write_text(
        """var x: 0..3; var a[2]: bool; init x == 0 & !a[0] & !a[1]; even { go: x' >= x; }
        objective a = G x < 3; objective b = FG x != 1; objective c = FG x != 2;
        objective d = F x > 0; objective e = GF x == 3;"""
    )
    out = cli("solve", tmp_path / "g.game").out
    assert "NOT WON" in out and "cannot be met together: a, e." in out
    vertex = out.rpartition("--at ")[2].strip("'\n")
    assert "losing" in cli("explain", tmp_path / "g.game", "--at", vertex).out


def test_at_must_be_one_vertex(cli):
    assert "but 768 satisfy it" in cli("explain", SPECS / "patrol.game", "--at", "x == 0").err
    assert "no vertex" in cli("explain", SPECS / "patrol.game", "--at", "x == 99").err


@pytest.mark.parametrize("make", FORMATS.values(), ids=FORMATS)
def test_every_format_with_monitors(make):
    for random in seeds(4, "explain"):
        solution = solved(random, make(random))
        game, arena = solution.game, solution.game.vertices.arena
        for region in filter(None, (solution.almost_sure, solution.losing, ~solution.almost_sure)):
            found = solution.explain(arena.vertex(region.sample(random)))
            assert "@" not in str(found) and json.dumps(found.to_json())
            for move in found.moves:
                total = sum(outcome.probability for outcome in move.outcomes)
                assert total == pytest.approx(1 if move.outcomes else 0)
            if found.play:
                assert found.outcome.startswith(("This breaks", "This cycle misses"))
                walk = found.play.path + found.play.cycle + found.play.cycle[:1]
                points = [arena.point({name: v[name] for name in game.variables}) for v in walk]
                assert all(
                    arena.outcomes(arena.successors(a)).holds(b) for a, b in pairwise(points)
                )


def test_the_battery_runs_out_on_the_way():
    game = symsynth.load(SPECS / "warehouse.game", {"FULL": 30})
    found = symsynth.solve(game).explain(next(iter(game.initial)))
    assert any(vertex["loaded"] for vertex in found.play.path) and not found.play.cycle
    assert found.play.path[-1]["battery"] == 0
    assert "Even (pick)" in str(found) and "Even (south, grip, 0.9)" in str(found)
    assert found.outcome == (
        "This breaks 'powered', while Even heads for what 'picked' asks, "
        "which is out of reach for want of battery"
    )


DOOR = """
var x: 0..6; var shut: bool; var turn: {robot, porter};
even when turn == robot then turn' = porter {
  wait: skip;
  back: x > 0 -> x' = x - 1;
  on: x < 6 & !(x == 4 & shut) -> random { grip @ 0.2: x' = x + 1; slip @ 0.8: skip; }
}
odd when turn == porter then turn' = robot { close: shut'; open: !shut'; }
"""


def test_the_door_stays_shut():
    solution = symsynth.solve(symsynth.parse(DOOR), "GF x == 6")
    found = solution.explain({"x": 0, "shut": False, "turn": "robot"})
    assert {(vertex["x"], vertex["shut"]) for vertex in found.play.cycle} == {(4, True)}
    assert "nearer after open (shut = false, turn = robot), but Odd never" in found.outcome


def test_time_runs_out_on_the_way():
    solution = symsynth.solve(symsynth.parse(DOOR), "F<=4 x == 4")
    found = solution.explain({"x": 0, "shut": False, "turn": "robot"})
    assert found.play.path[-1]["x"] >= 2 and found.outcome.endswith("for want of time")
    assert "F<=4 x == 4 has 1 tick left" in str(found)


@pytest.mark.parametrize("objective", ["GF x == 1", "G x == 0 & false"])
def test_disabled_moves_are_shown_as_such(objective):
    game = symsynth.parse("var x: 0..2; even { go: x' = 1; run: x' = 1; hop: x' = 2; }")
    found = symsynth.solve(game, objective).without("go", "hop").explain({"x": 0})
    live = "live" if found.covered else None
    statuses = [(move.move, move.status) for move in found.moves]
    assert statuses == [("go", "disabled"), ("run", live), ("hop", "disabled")]


def test_a_play_makes_no_disabled_move():
    game = symsynth.parse("var x: 0..2; even { go: x' = min(x + 1, 2); run: x' = min(x + 1, 2); }")
    text = str(symsynth.solve(game, "G x < 2").without("go").explain({"x": 0}).play)
    assert "(run)" in text and "(go)" not in text


def test_choices_of_prism_models(cli):
    at = ("--objective", '<<rover>> P>=1 [ G F "site" ]', "--at", '"init"')
    out = cli("explain", SPECS / "rover.prism", *at).out
    assert "\n    0.8: turn = 1, y = 1\n    0.2: turn = 1\n" in out and "rest (turn = 1): " in out


def test_values_of_the_vertex_and_of_each_move():
    solution = symsynth.solve(symsynth.load(SPECS / "lake.game"), optimal=True)
    found = solution.explain({"row": 3, "column": 2})
    assert found.value.lower <= 16 / 17 <= found.value.upper
    values = {move["move"]: move["value"]["value"] for move in found.to_json()["moves"]}
    assert values == pytest.approx(
        {"left": 44 / 51, "down": 48 / 51, "right": 46 / 51, "up": 45 / 51}
    )
    assert "value: 0.941176" in str(found) and "left: prohibited; value 0.862745" in str(found)
    assert "    ahead, 1/3: column = 3 (almost-sure)" in str(found)


def test_a_cycle_that_misses_an_objective_is_not_said_to_serve_it():
    foresight = """HOA: v1 States: 3 Start: 0 AP: 2 "r" "g" Acceptance: 0 t controllable-AP: 1
        --BODY-- State: 0 [1] 1 [!1] 2 State: 1 [0&1] 1 [0&!1] 2 State: 2 [!0&1] 1 [!0&!1] 2 --END--
    """
    told = str(symsynth.solve(symsynth.parse(foresight)).explain("turn == start"))
    assert "This cycle misses" in told and "asks]" not in told


@pytest.mark.parametrize(
    ("objective", "value", "region"), [("F x == 0", 1, "almost-sure"), ("G x != 0", 0, "losing")]
)
def test_where_the_play_is_decided_no_move_changes_that(objective, value, region):
    game = symsynth.parse("var x: 0..2; even { go: random { a: x' = 1; b: x' = 2; } on: x' = 1; }")
    found = symsynth.solve(game, objective, optimal=True).explain({"x": 0})
    assert [move.value.value for move in found.moves] == [value] * 2
    assert {outcome.region for move in found.moves for outcome in move.outcomes} == {region}
    assert "leads to" not in str(found)


@pytest.mark.parametrize(
    ("moves", "objectives", "lacking"),
    [
        ("go: x < 3 -> x' = x + 2; stay: skip;", ["F<=2 x == 3"], None),
        ("go: x' = min(x + 1, 3);", ["F<=2 x == 3"], "time"),
        ("go: x' = min(x + 1, 3) & k' = max(k - 1, 0);", ["G k > 0", "F x == 3"], "k"),
        ("go: x' = min(x + 1, 3) & k' = max(k - 1, 0);", ["G k > 0", "F<=9 x == 3"], "k"),
        ("go: x' = min(x + 1, 3) & k' = min(k + 1, 4);", ["G k < 4", "F x == 3"], None),
    ],
)
def test_a_goal_is_out_of_reach_for_want_of_what_more_of_would_help(moves, objectives, lacking):
    game = symsynth.parse(f"var x, k: 0..4; even {{ {moves} }}")
    outcome = symsynth.solve(game, objectives).explain({"x": 0, "k": 2}).outcome
    assert (outcome.partition("for want of ")[2] or None) == lacking, outcome
