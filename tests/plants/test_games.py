"""Reals in the game language: the game has every step of the plant, and doubt is against Even."""

import json
import math
import pickle
from collections import Counter
from fractions import Fraction

import pytest

import symsynth
from tests.support import equations
from tests.support.data import SPECS, rows
from tests.support.equations import Range, TieError, points_in, text, value_of
from tests.support.games import EFFORT, seeds

LINE = "var x: real 0..1 cells 10; "
STILL = LINE + "var b: bool; even { rest: skip; }"


def cells(vertices, name="x"):
    return sorted({int(each[name] * 10) for each in vertices})


def won(game, objectives=None, **how):
    return cells(symsynth.solve(symsynth.parse(game), objectives, **how).almost_sure)


@pytest.mark.parametrize("row", rows(SPECS / "plants.tsv"), ids=lambda row: row["game"])
def test_the_reference_plants(row):
    if int(row["cells"]) > 10_000 and EFFORT == 1:
        pytest.skip("takes seconds; set SYMSYNTH_EFFORT")
    constants = dict([row["constants"].split("=")])
    game = symsynth.load(SPECS / row["game"], constants, all_vertices=True)
    best = int(row["almost_sure"])
    assert game.vertices.count() == int(row["cells"]) and game.warnings == []
    assert 0.97 * best <= symsynth.solve(game).almost_sure.count() <= best


def test_the_game_has_every_true_step():
    seen = Counter()
    for random in seeds(40):
        ranges = {name: equations.random_range(random) for name in "xy"}
        inputs = {
            "d": Range(Fraction(0), Fraction(1, 10), 1),
            "w": Range(Fraction(-1, 5), Fraction(1, 5), 2),
        }
        laws = {name: equations.random_equation(random, name, "xxyydwn") for name in "xy"}
        spec = (
            f"var x: real {ranges['x']}; var y: real {ranges['y']}; var n: 1..2;"
            "disturbance d: 0..0.1; noise w: -0.2..0.2 cells 2;"
            f"even then y' = {text(laws['y'])} {{ go: x' = {text(laws['x'])} & n' = 3 - n; }}"
        )
        try:
            game = symsynth.parse(spec)
        except symsynth.InputError as error:
            assert "undefined" in error.message or "by zero" in error.message, spec
            continue
        # Two steps on, so that only the step itself can lose.
        staying = symsynth.solve(game, "X true").almost_sure
        for _ in range(4):
            every, n = ranges | inputs, random.randint(1, 2)
            cell = {name: random.randrange(own.cells) for name, own in every.items()}
            centre = {
                name: float(ranges[name].border(cell[name] + Fraction(1, 2))) for name in "xy"
            }
            after = list(game.successors(centre | {"n": n, "@choice": "go"}))
            listed = {tuple(ranges[name].cell_of(each[name]) for name in "xy") for each in after}
            assert all(each["n"] == 3 - n for each in after)
            for point in points_in(cell, every, random, 8):
                point["n"] = type(point["d"])(n)
                try:
                    xs, ys = (ranges[k].cells_of(value_of(laws[k], point)) for k in "xy")
                except TieError:
                    continue
                inside = any((x, y) in listed for x in xs for y in ys)
                escapes = None in xs | ys and centre | {"n": n} not in staying
                assert inside or escapes, (spec, point)
                seen[inside] += 1
    assert seen[True] > 200 and seen[False] > 50


@pytest.mark.parametrize(
    ("objective", "expected"),
    [
        ("G x > 0.33", range(4, 10)),
        ("G !(x > 0.33)", range(3)),
        ("!F x > 0.33", range(3)),
        ("G x >= 0.3", range(3, 10)),
        ("G x <= 0.3", range(3)),
        ("G (x < 0.33 | x >= 0.33)", [0, 1, 2, *range(4, 10)]),
        ("(G x < 0.33) | (F x >= 0.33)", [0, 1, 2, *range(4, 10)]),
        ("G (x > 0.33 => F false)", range(3)),
        ("G ((x > 0.33) == (x > 0.55))", [0, 1, 2, 6, 7, 8, 9]),
        ("(F x > 0.33) <=> (F x > 0.55)", [0, 1, 2, 6, 7, 8, 9]),
        ("G (x > 0.33 ? x < 0.5 : x > 0.1)", [2, 3, 4]),
        ("x > 0.33 W>=1 false", [0, 1, 2, *range(4, 10)]),
        ("G x in 0.25..0.5", [3, 4]),
        ("G x < 1 / 2", range(5)),
        ("G (x < 0.33 | x' >= 0.5)", [0, 1, 2, *range(5, 10)]),
        ("parity min floor(4 * min(x, 0.1))", range(10)),
        (symsynth.Safety("x > 0.33"), range(4, 10)),
        (symsynth.Reachability("!(x > 0.33)"), range(3)),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_an_objective_holds_on_a_cell_if_it_does_at_every_point(objective, expected):
    assert won(STILL, objective) == list(expected)


def test_guards_in_doubt_go_against_even():
    moves = "{ up: x > 0.33 -> b'; down: x <= 0.33 -> !b'; }"
    assert won(f"{LINE} var b: bool; even {moves}", "G true") == [0, 1, 2, *range(4, 10)]
    assert won(f"{LINE} var b: bool; odd {moves}", "FG b") == list(range(4, 10))
    assert won(f"{LINE} var b: bool; odd {moves}", "FG !b") == list(range(3))
    assert won(f"{LINE} var b: bool; even {{ go: odd {moves} }}", "FG !b") == list(range(3))
    assert cells(symsynth.parse(STILL + "init x > 0.33 & x <= 0.5;").initial) == [3, 4, 5]


ALWAYS_IN_RANGE = """HOA: v1 States: 1 Start: 0 AP: 1 "x >= 0" Acceptance: 0 t
--BODY-- State: 0 [0] 0 --END--"""


@pytest.mark.parametrize(
    ("objectives", "expected"),
    [
        ("F x < 0.2", [0, 1, *range(3, 10)]),
        (["F x < 0.2", "F x < 0.9"], [0, 1, *range(3, 10)]),
        ("x >= 0.1 U x < 0.4", range(10)),
        (["F x < 0.2", "G true"], []),
        ("(G x >= 0) & (G x <= 1)", []),
        ("x < 0.5 U (G x >= 0)", []),
        ("X x >= 0", range(3, 10)),
        ("FG x >= 0", []),
        (symsynth.Automaton.parse(ALWAYS_IN_RANGE), []),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_to_leave_the_range_loses_unless_all_is_met(objectives, expected):
    game = LINE + "even { fall: x' = (x >= 0.3 ? 0.15 : x - 0.25); }"
    assert won(game, objectives) == list(expected)


def test_to_leave_the_vertices_loses_too():
    game = symsynth.parse(LINE + "vertices x < 0.4 | x >= 0.5; even { up: x' = min(x + 0.05, 1); }")
    assert cells(game.successors({"x": 0.31, "@choice": "up"})) == [3]
    assert cells(symsynth.solve(game, "G true").almost_sure) == list(range(5, 10))


@pytest.mark.parametrize("shape", ["", "normal(0.1, 0.2) in"])
@pytest.mark.parametrize("block", ["even", "random"])
def test_noise_is_up_to_chance(shape, block):
    game = symsynth.parse(
        f"var x: real -1..1 cells 4; noise w: {shape} -1..1 cells 4; init x == 0;"
        f"{block} {{ go: x' = w; }}"
    )
    below = [math.erf((end - 0.1) / 0.2 / math.sqrt(2)) if shape else end for end in (-1, 0.5, 1)]
    chance = (below[2] - below[1]) / (below[2] - below[0])
    assert symsynth.solve(game, "X x >= 0.5", optimal=True).value() == pytest.approx(chance)
    twice = pytest.approx(1 - (1 - chance) ** 2)
    assert symsynth.solve(game, "F<=2 x >= 0.5", optimal=True).value() == twice
    assert symsynth.probabilities(game, "F<=2 x >= 0.5")[0].result == twice
    assert 1 - symsynth.probabilities(game, "!F<=2 x > 0.7")[0].result == twice
    assert symsynth.solve(game, "GF x >= 0.5").almost_sure == game.vertices


def test_the_error_of_the_grid_is_not_up_to_chance():
    assert won(LINE + "even { creep: x' = min(x + 0.01, 1); }", "F x >= 0.9", positive=True) == [9]


def test_a_risk_buys_a_move_that_may_leave_the_range():
    game = symsynth.parse(
        LINE + "noise w: 0..1 cells 4; init x == 0;"
        "even { walk: x' = min(x + 0.25, 1); leap: x' = 1.2 * w + 0.01; } cost time { true: 1; }"
    )
    assert symsynth.solve(game, "F x >= 0.3", minimize="time").cost() == pytest.approx(2)
    steps = [
        symsynth.solve(game, "F x >= 0.3", risk=risk).shield().step({"x": 0}, "leap")
        for risk in (0.2, 0.3)
    ]
    assert [step.move for step in steps] == ["walk", "leap"]


@pytest.mark.parametrize(
    ("line", "most", "least"),
    [("true: 10 * x", 4, 3), ("x > 0.33: 2", 2, 0), ("x > 0.33: -2", 0, -2), ("x' < 0.5: 1", 1, 1)],
)
def test_a_cost_is_the_worst_on_the_cell(line, most, least, tmp_path):
    game = symsynth.parse(f"{LINE} init x == 0.35; even {{ rest: x' = x; }} cost c {{ {line}; }}")
    for how, worst in (("minimize", most), ("maximize", least)):
        symsynth.solve(game, "G true", **{how: "c"}).save(tmp_path / "saved.json")
        assert symsynth.Solution.load(tmp_path / "saved.json").cost() == pytest.approx(worst)


def test_reals_and_discrete_variables_mix():
    game = symsynth.parse(
        """const GAIN = [0.5, 0.25];
        var t[2]: real 0..1 cells 10; var hot: bool; var n: 0..2; var mode: {low, high};
        even { go: forall(i in 0..1: t[i]' = (hot ? GAIN[i] : 1) * t[1 - i])
                 & hot' = (t[0] >= 0.5) & n' = floor(2 * t[1]) % 2 + (t[0] < 0.5 ? 0 : 1)
                 & mode' = (t[1] < 0.2 ? low : high); }""".replace("2 * t[1]", "2 * min(t[1], 0.7)")
    )
    choice = {"t": [0.65, 0.85], "hot": True, "n": 0, "mode": "low", "@choice": "go"}
    assert list(game.successors(choice)) == [
        {"t": [0.45, 0.15], "hot": True, "n": 2, "mode": "high"}
    ]


def test_even_picks_discrete_values_before_odd_picks_a_cell():
    game = symsynth.parse(
        LINE
        + """var gear: 1..3; var on: bool; noise w: 0..0.01 cells 2;
        even { go: abs(gear' - gear) == 1 & on' = !on & x' = gear / 4 + w + 0.01; }"""
    )
    assert game.moves == ["go[1]", "go[2]", "go[3]"]
    here = {"x": 0, "gear": 2, "on": False}
    assert sorted(each["@choice"] for each in game.successors(here)) == ["go[1]", "go[3]"]
    assert list(game.successors(here | {"@choice": "go[3]"})) == [
        {"x": 0.55, "gear": 3, "on": True}
    ]
    solution = symsynth.solve(game, ["GF x < 0.3", "FG gear < 3"])
    assert solution.almost_sure == game.vertices and solution.verify()
    assert solution.simulate(steps=20).objectives["GF x < 0.3"].visits > 5
    assert not solution.without("go[1]").almost_sure


def test_the_new_words_do_not_change_old_specs():
    game = symsynth.parse(
        """const real = 3; const cells = 4; const pi = 1; define sin(v) = v + pi;
        var noise: real - 1..cells; var wraps: bool;
        even { for i in 0..0 { disturbance: noise' = min(sin(noise), cells); } noise: skip; }"""
    )
    assert [each["noise"] for each in game.successors({"noise": 2, "wraps": False})] == [2, 3]
    weighted = symsynth.parse("var n: 0..2; random { a @ exp(-n): n' = pow(2, n) % 3; b: n' = 0; }")
    chance = symsynth.solve(weighted, "X n == 2", optimal=True).value({"n": 1})
    assert chance == pytest.approx(1 / (math.e + 1))


def test_division_is_exact_in_an_equation_and_warned_of_in_a_definition():
    game = symsynth.parse(LINE + "define half = 1 / 2; even { a: x' = 1 / 4; b: x' = half; }")
    assert [cells(game.successors({"x": 0, "@choice": move})) for move in "ab"] == [[2], [0]]
    assert len(game.warnings) == 1 and "1:44: warning: a real uses this '/'" in game.warnings[0]
    turned = symsynth.parse(LINE + "even { a: x' = (x + 3 / 4) % 1; }")
    assert cells(turned.successors({"x": 0.5, "@choice": "a"})) == [2, 3] and not turned.warnings
    passed = symsynth.parse(LINE + "define to(v) = x' = v; even { a: to(1 / 4); }")
    assert "rounds down" in passed.warnings[0]


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("even { a: x' = 1 / (x - 0.35); }", "may divide by 0\nat x in [0.3, 0.4)"),
        ("even { a: x' = sqrt(x - 0.1); }", "root of a negative number\nat x in [0, 0.1)"),
        ("even { a: log(x) < 1 -> skip; }", "log of what is not above 0\nat x in [0, 0.1)"),
        ("even when x > 0.33 { a: skip; } odd when x <= 0.33 { b: skip; }", "at x in [0.3, 0.4)"),
        ("vertices x <= 0.5; even { a: skip; }", "at x in [0.5, 0.6)"),
        ("tick x > 0.33; even { a: skip; }", "same at all points of a cell"),
        ("random { a: x > 0.33 -> skip; b: skip; }", "same at all points of a cell"),
        ("random { a @ x: skip; }", "'x' is real, but here a value must be the same"),
        ("var b: bool; even { a: b' = (x > 0.33); }", "same at all points of a cell"),
        ("var n: 0..9; even { a: n' = floor(3 * x); }", "at x in [0.3, 0.4)"),
        ("even { a: skip; } objective o = parity min x > 0.33 ? 0 : 1;", "at x in [0.3, 0.4)"),
        ("even { a: x' < x; }", "given by an equation of its own"),
        ("even { a: x' = 0 | x' = 1; }", "given by an equation of its own"),
        ("even { a: x' = any; }", "given by an equation of its own"),
        ("even { a: x' = x > 0.5 ? 0 : 1; }", "expected"),
        ("even then x' = 0 { a: x' = 1; }", "two equations for 'x'"),
        ("var y: real 0..1 cells 2; even { a: y' = 0 & x' = y'; }", "only current values"),
        ("var n: 0..1; even { a: n' = 0 & x' = n'; }", "only current values"),
        ("var n: 0..1; random { a: n' = any & x' = 0; }", "leaves discrete next values open"),
        ("var n: 0..999; even { a: n' = any & x' = 0; }", "leaves discrete next values open"),
        ("disturbance d: 0..1; even { a: d > 0 -> skip; }", "only in the equation of a real"),
        ("noise w: 0..1 cells 2; even { a: x' = w'; }", "has no next value"),
        ("noise w: 0..1; even { a: skip; }", "noise w: -1..1 cells 8"),
        ("noise w: gauss(0, 1) in 0..1 cells 2;", "expected normal(MEAN, DEVIATION)"),
        ("noise w: normal(0, 0) in 0..1 cells 2; even { a: skip; }", "must be above 0"),
        ("noise w: normal(99, 1) in 0..1 cells 2; even { a: skip; }", "next to no weight"),
        ("\nvar y: real 0..1;", "var x: real -1..1 cells 64"),
        ("var y: real -1..1; even { a: skip; }", "a real needs its number of cells"),
        ("var y: real 1..1 cells 2; even { a: skip; }", "the range 1..1 is empty"),
        ("var y: real 0..1 cells 0; even { a: skip; }", "at least one cell"),
        ("var y: real 1..1 + 1e-14 cells 2; even { a: skip; }", "too narrow"),
        ("var y: real 0..1e999 cells 2; even { a: skip; }", "must lie between"),
        ("var y: real 0..x cells 2; even { a: skip; }", "expected a constant"),
    ],
)
def test_errors(spec, message):
    with pytest.raises(symsynth.InputError) as caught:
        symsynth.parse(LINE + spec)
    assert message in caught.value.message and caught.value.place


def test_an_automaton_cannot_be_in_doubt():
    automaton = symsynth.Automaton.parse(ALWAYS_IN_RANGE.replace(">= 0", "> 0.33"))
    with pytest.raises(symsynth.InputError, match=r"at x in \[0.3, 0.4\)"):
        symsynth.solve(symsynth.parse(STILL), automaton)


def test_what_is_undefined_counts_only_where_it_is_used():
    moves = "a: x >= 0.5 & log(x) < 0 -> x' = 0.25 / x; b: x' = (x < 0.1 ? 0 : 0.01 / x);"
    assert symsynth.parse(f"{LINE} even {{ {moves} }}").moves == ["a", "b"]
    assert symsynth.parse(LINE + "init x == 0.55; even { a: x' = x / x - 0.45; }").moves == ["a"]


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (
            "var x, y, z: real 0..1 cells 1000; even { a: y' = x * y * z; }",
            "'y' needs a table of 1,000 cells of x × 1,000 cells of y × 1,000 cells of z",
        ),
        (LINE + "var n: 0..9999; even { a: x' = x * n; }", "more than 5,000 values of n"),
        ("var x: real 0..1 cells 1e7; even { a: skip; }", "at most 1,048,576 cells"),
    ],
)
def test_limits(spec, message):
    with pytest.raises(symsynth.LimitError, match=message):
        symsynth.parse(spec, backend="cudd")


def test_predicates_and_vertices_read_back():
    game = symsynth.parse(
        "var a: real -pi..pi cells 12 wraps; var t[2]: real 17..24 cells 3; var n: 0..1;"
        "even { rest: skip; }"
    )
    every = list(game.vertices)
    for random in seeds(6):
        chosen = game.where(random.sample(every, random.choice([1, 5, 150])))
        assert game.where(chosen.predicate()) == chosen
        assert symsynth.solve(game, f"F {chosen.predicate()}").almost_sure == chosen
        vertex = random.choice(every)
        lines = str(symsynth.solve(game, "F n == 0").explain(vertex)).splitlines()
        cell = lines[1].removeprefix("This stands for the cell ").removesuffix(".")
        assert [game.vertex(each) for each in (lines[0], cell, json.dumps(vertex))] == [vertex] * 3
    assert str(game.where("a >= pi / 2 & t[1] > 22")) == "a >= pi/2 & t[1] >= 21.666666666666668"


def test_a_float_stands_for_its_cell():
    game = symsynth.parse(STILL)
    inside = [{"x": x, "b": True} in game.where("x < 0.3") for x in (0, 0.299, 0.3, -1, math.inf)]
    assert inside == [True, True, False, False, False]
    for wrong in (math.nan, "0.1", True, None):
        with pytest.raises(symsynth.InputError, match="'x' must be a number in 0"):
            game.successors({"x": wrong, "b": True})


def test_a_saved_plant_keeps_its_equations(tmp_path):
    solution = symsynth.solve(symsynth.load(SPECS / "room.game"))
    solution.save(tmp_path / "room.json")
    assert json.loads((tmp_path / "room.json").read_text())["version"] == 3
    copies = symsynth.Solution.load(tmp_path / "room.json"), pickle.loads(pickle.dumps(solution))
    traces = [[], [], []]
    for each, trace in zip((solution, *copies), traces, strict=True):
        each.simulate(steps=20, seed=1, trace=trace.append)
        assert str(each.almost_sure) == "temperature >= 19 & temperature < 22"
        assert each.game.where("temperature < 19").count() == 40 - 140 + each.game.vertices.count()
    assert traces[0] == traces[1] == traces[2]
    other = (SPECS / "room.game").read_text().replace("17..24", "16..23")
    with pytest.raises(symsynth.InputError, match="the variables differ"):
        symsynth.Solution.load(tmp_path / "room.json", symsynth.parse(other))


def test_what_depends_on_the_cell_of_a_noise_counts_for_each():
    start = LINE + "noise w: -1..1 cells 4; var n: 0..999;"
    game = symsynth.parse(start + "even { a: x' = (w < 0.5 ? 0.05 : 0.55 + n / 9000 + 0 * x); }")
    assert cells(game.successors({"x": 0, "n": 900, "@choice": "a"})) == [0, 6]
    with pytest.raises(symsynth.InputError, match="may divide by 0"):
        symsynth.parse(start + "even { a: x' = 1 / (w - 0.75); }")
