import pytest

import symsynth
from symsynth.model.monitors import Monitor, State

SWITCHES = "const N; var b[N]: bool; even { for i in 0..N-1 { set: b[i]'; clear: !b[i]'; } }"


@pytest.mark.parametrize("backend", ["cudd", "oxidd"])
def test_bits_lie_beside_what_they_read(backend, tmp_path):
    pytest.importorskip({"cudd": "dd.cudd"}.get(backend, backend))
    game = symsynth.parse(SWITCHES + " var c: 0..2;", {"N": 12}, backend=backend)
    symsynth.solve(game, ["F b[3]", "F b[7]"]).save(tmp_path / "two.json")
    loaded = symsynth.Solution.load(tmp_path / "two.json", backend=backend)
    solution = loaded.add([symsynth.Reachability(loaded.game.where(f"b[{i}]")) for i in (9, 5)])
    arena = solution._result.problem.arena
    assert solution.almost_sure == solution.game.vertices and solution.verify()
    assert [arena.manager.level(bit) + 2 for bit in arena.monitor_bits] == [
        arena.manager.level(f"b[{i}].0") for i in (3, 7, 9, 5)
    ]


def test_states_fold_into_ranges_of_ticks():
    arena = symsynth.parse(SWITCHES, {"N": 1})._model.arena
    states = [State("owes nothing"), *(State("", left) for left in range(5, -1, -1))]
    steps = [{(n + 1) % 7: arena.manager.true} for n in range(7)]
    monitor = Monitor(arena.space, arena.vertex_bdd, states, steps).called("served", "served")
    assert monitor.phrase([4, 5, 6]) == "while served has at most 2 ticks left"
    assert monitor.phrase([0, 1, 2]) == "while served owes nothing or has at least 4 ticks left"
    assert monitor.phrase([3, 4]) == "while served has 2 to 3 ticks left"
    assert monitor.phrase([5]) == "while served has 1 tick left"


def test_a_target_that_was_just_observed_counts():
    game = symsynth.Game.from_graph([0, 2, 0], [[1], [2], [2]])
    controller = symsynth.solve(game, "F v == 1").controller()
    controller.observe(controller.choose({"v": 0}))
    assert controller.covers({"v": 2})
    assert controller.choose({"v": 2}) == {"v": 2}
