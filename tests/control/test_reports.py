"""Each transition of the tracker, in the library and in both exports, on plays written out.

A script has a call and a vertex in each word: o for `observe`, c for `choose`, and a for whether
any move is allowed. A sign after it is the outcome: ! if nothing is promised, ? if it is unknown.
"""

import shutil

import pytest

import symsynth
from symsynth.export import inference
from tests.support.exported import CController, python_controller
from tests.support.machines import Table

pytestmark = pytest.mark.filterwarnings("ignore:no step of the game")

OWNERS = {"e": "even", "o": "odd", "r": "random"}
CASES = {
    "a deadline that chance may miss": (
        {"r0": [[0, 1]], "e1": [[2]], "e2": [[2]]},
        "F<=2 v == 2",
        ["o0 a1 c1", "o0 o0 a1! c1!", "o0 o0 o0 o0 a1! c1!", "o0 o0 o0 o0 o0 a1! c1!"],
    ),
    "a deadline that is missed at Even's vertex": (
        {"e0": [[0], [1]], "e1": [[1]]},
        "F<=1 v == 1",
        ["o0 a0 a0 c0 c1", "o0 o0 a0!", "o0 o0 o0 o0 a0! c0!", "o0 o1 c1", "o0 o0 c0! c1!"],
    ),
    "a violation that was only asked about": (
        {"e0": [[1], [2]], "e1": [[2]], "e2": [[2]]},
        "G (v == 0 => X v != 1)",
        ["o0 c1! c2!", "o0 a1! c2", "c1 c2"],
    ),
    "a self-loop that the controller takes": (
        {"e0": [[0], [1]], "e1": [[1]]},
        "X (v == 0 & X v == 1)",
        ["c0 o0 c0 c1", "c0 o0 o0 c0!"],
    ),
    "a move of the user's where none wins surely": (
        {"e0": [[0, 2], [1]], "e1": [[1]], "e2": [[2]]},
        "X (v == 0 & X v == 1)",
        ["c0! o0 o0 c0 c1"],
    ),
    "a violation on every way": (
        {"e0": [[1, 4]], "o1": [[2]], "o2": [[3]], "e3": [[3]], "e4": [[4]]},
        "G (v == 1 => X v != 2)",
        ["c0 c4", "c0 a3! c3! c3!", "o0 c0 o1 o2 a3!", "o0 c0 o2 a3!", "c0 c3! c0! c4!", "c3 c3"],
    ),
    "a violation on some ways": (
        {"e0": [[1]], "r1": [[2, 3]], "o2": [[3]], "e3": [[3]]},
        "G (v == 1 => X v != 2)",
        ["c0 c3?", "c0 o1 c3", "c0 o1 o2 c3!", "c0 o1 o1 c3?", "o0 c0 c3?", "o0 a3?"],
    ),
    "ways of two lengths": (
        {"e0": [[1]], "o1": [[2], [3]], "o2": [[3]], "e3": [[4]], "e4": [[0]]},
        "G (v == 0 => F<=4 v == 4)",
        [
            "c0 c3?",
            "c0 o1 c3 c4 c0 o1 o2 c3",
            "c0 o2 c3 c4 c0 o1 c3?",
            "o0 o1 c3",
            "o0 o0 o1 o2 c3",
            "o0 o2 c3",
            "o3 c4",
            "c3 c0?",
            "c4 o1?",
            "c4 c3?",
        ],
    ),
    "a choice, whose outcome is the next report": (
        {"e0": [[1, 2]], "o1": [[2]], "e2": [[3]], "e3": [[3]]},
        "F<=3 v == 3",
        ["c0 c2?", "o0 c0 c2", "o0 c0 o1 c2", "o0 c2"],
    ),
    "a plain safety objective": (
        {"r0": [[1, 2, 3]], "o1": [[3]], "e2": [[3]], "e3": [[3]]},
        "G v in {0, 3}",
        ["o0 c3", "o0 o1 a3! c3!", "c2! c3", "o2 c3!"],
    ),
    "a target that is passed unseen": (
        {"e0": [[1, 2, 4]], "r1": [[2, 3]], "o2": [[3]], "e3": [[3]], "o4": [[2]]},
        "F v == 2",
        ["c0 c3!", "c0 o1 c3!", "c0 o2 c3", "c0 o4 c3", "c0 o1 o2 c3 c3"],
    ),
}


def solved(vertices, *objectives, positive=True):
    moves = [[dict.fromkeys(move, 1) for move in own] for own in vertices.values()]
    table = Table([OWNERS[vertex[0]] for vertex in vertices], moves)
    return symsynth.solve(symsynth.parse(table.text()), objectives, positive=positive)


class Library:
    def __init__(self, solution):
        self.solution = solution

    def restart(self):
        controller = self.solution.controller()
        self.observe, self.choose = controller.observe, controller.choose
        self.allows = lambda vertex, move: controller.covers(vertex)


def outcome(pilot, call, vertex):
    try:
        if call == "a":
            return "" if any(pilot.allows(vertex, move) for move in pilot.names) else "!"
        (pilot.observe if call == "o" else pilot.choose)(vertex)
    except Exception as error:
        signs = {"NotCoveredError": "!", "ControlError": "?", "UnobservedError": "?"}
        return signs[type(error).__name__]
    return ""


@pytest.mark.parametrize("case", CASES)
def test_scripts(case, tmp_path):
    vertices, objective, scripts = CASES[case]
    solution = solved(vertices, objective, positive="surely" not in case)
    pilots = [Library(solution), python_controller(solution, tmp_path)]
    pilots += [CController(solution, tmp_path)] if shutil.which("cc") else []
    for pilot in pilots:
        pilot.names = solution.game.moves
        for script in scripts:
            getattr(pilot, "restart", pilot.__init__)()
            heard = [w[:2] + outcome(pilot, w[0], {"v": int(w[1])}) for w in script.split()]
            # In C, `allows` has no way to say that it does not know.
            expected = script.replace("a3?", "a3!") if isinstance(pilot, CController) else script
            assert " ".join(heard) == expected, type(pilot).__name__


def test_covers_at_the_vertex_that_the_play_is_at():
    """With a self-loop, the question is about the next visit."""
    for stays, covered in (("", True), ("stay: skip;", False)):
        game = symsynth.parse(
            f"var v: 0..1; random when v == 0 {{ on: v' = 1; {stays} }}"
            "even when v == 1 { rest: skip; }"
        )
        controller = symsynth.solve(game, "F<=1 v == 1", positive=True).controller()
        controller.observe({"v": 0})
        assert controller.covers({"v": 0}) == covered


def test_no_swap_trusts_what_a_lost_play_left_unknown():
    table = Table(["odd", "odd", "odd", "even"], [[{1: 1}], [{2: 1}, {3: 1}], [{3: 1}], [{3: 1}]])
    game, timed = symsynth.parse(table.text()), "F<=9 v == 3"
    for reports, covered in (([0, 1, 3], True), ([0, 3], False)):
        controller = symsynth.solve(game, ["G v != 0", timed]).controller()
        for v in reports:
            controller.observe({"v": v})
        controller.swap(symsynth.solve(game, timed))
        assert controller.covers({"v": 3}) == covered


def test_a_question_about_a_violation_leaves_it_open():
    vertices = {"r0": [[1, 3]], "e1": [[2]], "e2": [[2]], "o3": [[2]]}
    controller = solved(vertices, "G (v == 0 => X v != 1)").controller()
    controller.observe({"v": 0})
    with pytest.raises(symsynth.NotCoveredError):
        controller.moves({"v": 1})
    with pytest.raises(symsynth.ControlError, match="unknown whether the play was at v = 1"):
        controller.choose({"v": 2})


def test_a_question_outlasts_a_swap():
    vertices, objective, _ = CASES["a deadline that chance may miss"]
    controller = solved(vertices, objective).controller()
    controller.observe({"v": 0})
    controller.observe({"v": 0})
    with pytest.raises(symsynth.NotCoveredError):
        controller.moves({"v": 1})
    controller.swap(solved(vertices, "G (v == 1 => F<=9 v == 2)", objective))
    assert not controller.covers({"v": 1})


@pytest.mark.parametrize("objective", ["F<=9 v == 7", "G (v == 1 => X v != 2)"])
def test_an_export_does_not_go_by_the_short_ways_alone(objective, tmp_path, monkeypatch):
    """The long way changes the monitor, or violates the objective."""
    vertices = {"e0": [[1]], "r1": [[2, 7]]} | {f"o{v}": [[v + 1]] for v in range(2, 7)}
    monkeypatch.setattr(inference, "INFERRED_MOVES", 3)
    exported = python_controller(solved(vertices | {"e7": [[7]]}, objective), tmp_path)
    assert [outcome(exported, "c", {"v": v}) for v in (0, 7)] == ["", "?"]
