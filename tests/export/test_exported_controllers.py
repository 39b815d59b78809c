import shutil
import subprocess
import sys
from contextlib import suppress

import dd.autoref
import pytest

import symsynth
from tests.support import lakes
from tests.support.data import SPECS
from tests.support.exported import CController, python_controller
from tests.support.games import KINDS, build, mixed_kinds, random_game, seeds
from tests.support.plays import play, random_arena, round_trips

needs_cc = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")


@pytest.fixture(
    params=[python_controller, pytest.param(CController, marks=needs_cc)], ids=["python", "c"]
)
def export(request, tmp_path):
    return lambda solution: request.param(solution, tmp_path)


def play_in_step(solution, exported, start, steps, observing=True):
    """The exported controller must make the very moves of the library's, which are allowed."""
    own = solution.controller()

    def choose(vertex):
        step, successor = own.step(vertex), exported.choose(vertex)
        assert step.status in ("free", "live")
        assert exported.move == step.move and step.successor == step.successor | successor
        return step.successor

    def observe(vertex):
        own.observe(vertex)
        exported.observe(vertex)

    return play(solution.game, start, choose, steps, observe=observe if observing else None)


def test_patrol(export):
    solution = symsynth.solve(symsynth.load(SPECS / "patrol.game", {"N": 16}))
    exported, home = export(solution), {"turn": "robot", "x": 0, "y": 0, "u": 12, "v": 9}
    assert round_trips(play_in_step(solution, exported, home, 3000), 16) >= 10
    for change in ({"x": 8}, {"x": 99}, {"turn": "drone"}):
        with pytest.raises(ValueError):
            exported.choose(home | change)
    with pytest.raises(Exception, match=r"promises nothing|3") as caught:
        exported.choose(home | {"x": 12, "y": 9})
    assert caught.type.__name__ == "NotCoveredError"


def test_plant(export):
    solution = symsynth.solve(symsynth.load(SPECS / "plant.game", {"N": 24}))
    start = {"turn": "crew", "job": 0, "up": [n < 5 for n in range(24)]}
    vertices = play_in_step(solution, export(solution), start, 4000)
    assert sum(all(vertex["up"]) for vertex in vertices) >= 5


def test_random_games(export):
    for random in seeds(25):
        kinds = mixed_kinds(random)[:3] if random.random() < 0.7 else [random.choice(KINDS)]
        solution = symsynth.solve(
            *build(random_game(random, kinds, (5, 12), (2, 3), (0, 0, 0, 0, 1, 2)))
        )
        solution = solution.shrink() if random.random() < 0.3 else solution
        if solution.almost_sure:
            play_in_step(solution, export(solution), next(iter(solution.almost_sure)), 120)


def test_random_games_with_choices_and_every_criterion(tmp_path, backend):
    for random in seeds(8, "choices"):
        game, table = random_arena(random, ("even", "even", "odd", "random"), (5, 9), backend)
        goals = [
            random.choice(
                ["F v == {}", "GF v == {}", "FG v != {}", "GF (v != 0 & X v == {})"]
            ).format(v)
            for v in random.sample(range(len(table)), 2)
        ]
        solution = symsynth.solve(game, goals, **{random.choice(["positive", "optimal"]): True})
        for start in list(solution.template.covered & game.even)[:1]:
            # The library is the first to find that chance has left what is covered.
            with suppress(symsynth.ControlError):
                play_in_step(solution, python_controller(solution, tmp_path), start, 60)


def test_arrays_of_any_depth_and_choices(export):
    game = symsynth.parse(
        """var lamp[2][3]: bool; var dial[2][1][2]: -1..1; var mode[1][2]: {off, on};
        init forall(i in 0..1: forall(j in 0..2: !lamp[i][j])) & mode == [[off, on]]
            & dial == [[[-1, 0]], [[1, -1]]];
        even {
          for i in 0..1 { for j in 0..2 {
            light: !lamp[i][j] -> random { works @ 3: lamp[i][j]'; fails: skip; }
          } }
          turn: dial[1][0][1] < 1 -> dial[1][0][1]' = dial[1][0][1] + 1;
          rest: skip;
        }
        objective done = F lamp[0][2] & lamp[1][0] & dial[1][0][1] == 1;
        objective dark = G !lamp[0][1];"""
    )
    solution, start = symsynth.solve(game), next(iter(game.initial))
    exported, shield = export(solution), solution.shield(patience=2)
    for vertices in (
        play_in_step(solution, exported, start, 40),
        play(game, start, lambda vertex: shield.choose(vertex, "light[0][1]"), 60),
    ):
        assert vertices[-1]["dial"] == [[[-1, 0]], [[1, 1]]] and vertices[-1]["lamp"][1][0]
        assert vertices[-1]["lamp"][0][1:] == [False, True]
    with pytest.raises(ValueError):
        exported.choose(start | {"dial": [[[0, 0]], [[0, 2]]]})


@pytest.mark.parametrize("name", ["arbiter", "lift", "warehouse"])
def test_requirements_that_need_no_observing(export, name):
    game = symsynth.load(SPECS / f"{name}.game")
    solution = symsynth.solve(game)
    start = next(iter(game.initial))
    assert len(play_in_step(solution, export(solution), start, 300, observing=False)) == 301


def test_the_arbiter_against_the_hostile_opponent(export):
    """The play is the library's, which misses no deadline and is pressed to the last tick."""
    solution, trace = symsynth.solve(symsynth.load(SPECS / "arbiter.game")), []
    report = solution.simulate(steps=900, seed=1, opponent="hostile", trace=trace.append)
    assert report.objectives["served[2]"].longest_wait_ticks == 9
    assert not any(each.violations for each in report.objectives.values())
    exported = export(solution)
    assert [exported.choose(vertex) for vertex in trace[:-1:3]] == trace[1::3]


def test_a_lake(export):
    solution = symsynth.solve(lakes.lake(lakes.EIGHT))
    assert play_in_step(solution, export(solution), lakes.START, 900)[-1]["row"] == 7


def test_a_prism_model_with_a_fault(export):
    game = symsynth.load(SPECS / "rover.prism", coalition="rover")
    solution = symsynth.solve(game, ['G !"caught"', 'F "site"', 'GF "base"']).without("rest")
    vertices = play_in_step(solution, export(solution), next(iter(game.initial)), 600)
    assert any(vertex["y"] == 4 for vertex in vertices)


def test_a_game_whose_next_bits_are_far_from_their_twins(export):
    bdd = dd.autoref.BDD()
    bdd.declare("b_next", "a_next", "a", "b")
    edges = bdd.add_expr(r"(a_next <=> a) \/ (b_next <=> b)")
    game = symsynth.Game.from_bdd(bdd, {"a": "a_next", "b": "b_next"}, even=bdd.true, edges=edges)
    solution = symsynth.solve(game, ["GF a & b", "GF !a & !b"])
    vertices = play(game, {"a": False, "b": True}, export(solution).choose, 8)
    assert {"a": True, "b": True} in vertices and {"a": False, "b": False} in vertices


def test_awkward_names(export):
    game = symsynth.parse(
        """var int, class, größe, gru00F6u00DFe, EOF, _: 0..1;
        var lambda: {while, None, 日本}; var big: -5000000000..5;
        even { return: int' != int; größer: lambda' = 日本; }
        even { for i in -1..0 { go: class' = i + 1; } }"""
    )
    name = '*/ """ \\ ??/ $x \' é\nimport os'
    solution = symsynth.solve(
        game, [symsynth.Buchi("lambda == 日本 & class == 1", name=name), "GF int == 1"]
    )
    assert (
        play_in_step(solution, export(solution), next(iter(game.vertices)), 9)[-1]["lambda"]
        == "日本"
    )


def test_the_python_controller_needs_the_standard_library_alone(cli, tmp_path):
    assert (
        cli("export", SPECS / "charger.game", "--to", "python", "-o", tmp_path / "pilot.py").code
        == 0
    )
    program = "import pilot; print(pilot.Controller(seed=3).choose({'place': 'hall'}))"
    done = subprocess.run(
        [sys.executable, "-S", "-E", "-c", program],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout == "{'place': 'door'}\n"


@needs_cc
def test_a_name_is_one_move(tmp_path):
    game = symsynth.parse(
        """var v: 0..2;
        even {
          go: v == 0 -> v' = 1;
          go: v == 1 -> random { ahead: v' = 2; back: v' = 0; }
          stay: v == 2 -> skip;
        }"""
    )
    exported = CController(symsynth.solve(game, "F v == 2"), tmp_path)
    assert list(exported.moves) == ["go", "stay", ""]
    for v in range(3):
        assert exported.allows({"v": v}, "go") == (v < 2)
        exported.choose({"v": v})
        assert exported.took("go") == (v < 2) != exported.took("stay")


def test_a_broken_move_is_neither_named_nor_allowed(export):
    game = symsynth.parse("var v: 0..2; even { main: v' = (v + 1) % 3; backup: v' = (v + 1) % 3; }")
    solution = symsynth.solve(game, "GF v == 1").without("main when v < 2")
    exported, shield = export(solution), solution.shield()
    for v, move in enumerate(["backup", "backup", "main"]):
        assert exported.allows({"v": v}, "main") == (v == 2) and exported.allows({"v": v}, "backup")
        exported.choose({"v": v})
        step = shield.step({"v": v}, "main")
        assert exported.move == step.move == move and step.overruled == (v < 2)
    assert not export(solution.without("main")).allows({"v": 2}, "main")


def test_allows_on_a_prism_model(tmp_path):
    game = symsynth.load(SPECS / "rover.prism", coalition="rover")
    solution = symsynth.solve(game, ['G !"caught"', 'GF "base"'])
    exported, own, answers = python_controller(solution, tmp_path), solution.controller(), set()
    for vertex in list(game.even)[::3]:
        allowed = {step.move for step in own.moves(vertex)} if own.covers(vertex) else set()
        for label in (successor["@choice"] for successor in game.successors(vertex)):
            assert exported.allows(vertex, label) == (label in allowed)
            answers.add(label in allowed)
    assert answers == {False, True}
    with pytest.raises(ValueError, match="no move 'fly'"):
        exported.allows(vertex, "fly")
