"""Each transition of the tracker, in the library and in both exports, on plays written out.

A script has a call and a vertex in each word: o for `observe`, c for `choose`, and a for whether
any move is allowed. A sign after it is the outcome: ! if nothing is promised, ? if it is unknown.
"""

import shutil

import pytest

import symsynth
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
    moves = [[dict.fromkeys(move, 1) for move in own] for own in vertices.values()]
    table = Table([OWNERS[vertex[0]] for vertex in vertices], moves)
    solution = symsynth.solve(symsynth.parse(table.text()), objective, positive=True)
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
