import json
from random import Random

import pytest

import symsynth
from symsynth.base import limits
from tests.support import oracle
from tests.support.data import FIXTURES
from tests.support.exported import python_controller
from tests.support.games import build, ids, pairs, random_game, seeds, side_by_side
from tests.support.plays import play

GAMES = [
    oracle.Listed(case["owners"], case["successors"], [("parity", p) for p in case["priorities"]])
    for case in json.loads((FIXTURES / "needs-memory.json").read_text())
]
games = pytest.mark.parametrize("listed", GAMES, ids=range(len(GAMES)))


@games
@pytest.mark.parametrize("positive", [False, True])
def test_all_that_is_won_is_covered(listed, positive, backend):
    solution = symsynth.solve(*build(listed, backend), positive=positive)
    assert solution.step == "memory" and solution.verify()
    assert ids(solution.template.covered) == oracle.regions(listed)[positive]


@games
def test_everything_works_with_memory(listed, tmp_path):
    game, objectives = build(listed)
    solution = symsynth.solve(game, objectives)
    solution.save(tmp_path / "s.json")
    for source in (tmp_path / "s.json", solution.to_json(lists=True)):
        template = symsynth.Template.load(source, game, objectives)
        assert symsynth.verify(template)
        assert symsynth.diff(template, solution.template.shrink()).relation == "equal"
    added = symsynth.solve(game, objectives[0]).add(objectives[1:]).add("F v >= 0")
    assert added.template.covered == solution.almost_sure and added.verify()
    for edge in listed.even_edges():
        faulty = solution.without(pairs([edge]))
        assert ids(faulty.template.covered) == oracle.regions(listed.without({edge}))[0]
        assert faulty.verify()


@games
def test_controllers_with_memory_win(listed, tmp_path):
    game, objectives = build(listed)
    solution = symsynth.solve(game, objectives)
    for start in solution.almost_sure:
        ours, exported = solution.controller(), python_controller(solution, tmp_path)
        played = play(game, start, ours.choose, 600, observe=ours.observe)
        assert played == play(game, start, exported.choose, 600, observe=exported.observe)
        recurring = ids(played[300:])
        assert all(oracle.satisfied(objective, recurring) for objective in listed.objectives)


def test_games_of_many_parts():
    steps = []
    for random in seeds(5):
        hard = random.choice(GAMES)
        kinds = ["parity"] * len(hard.objectives)
        parts = [hard, *(random_game(random, kinds) for _ in range(12))]
        game, objectives = build(side_by_side(parts))
        solution = symsynth.solve(game, objectives, positive=random.random() < 0.5)
        assert solution.template.covered == (solution.positive or solution.almost_sure)
        assert solution.verify() and symsynth.compare(game, objectives, positive=True)
        steps.append(solution.step)
    assert "memory" in steps


def test_what_was_covered_without_memory_needs_no_observing():
    easy = random_game(Random(0), [], owners=(0, 1, 2))
    easy = easy._replace(objectives=[("parity", [v % 3 * 2 for v in easy.vertices])] * 3)
    game, objectives = build(side_by_side([easy, GAMES[0]]))
    solution = symsynth.solve(game, objectives)
    assert solution.step == "memory"
    for start in easy.vertices:
        assert len(play(game, {"v": start}, solution.controller().choose, 50)) == 51


def test_past_the_limit_vertices_stay_uncovered(monkeypatch):
    monkeypatch.setattr(limits, "MEMORY_STATES", 1)
    solution = symsynth.solve(*build(GAMES[0]))
    assert solution.step == "repaired" and solution.template.covered < solution.almost_sure
    assert "leaves out 6 of the 6 winning vertices" in str(solution)


def test_a_monitor_that_is_no_automaton_fails_the_check(tmp_path):
    from symsynth.storage.saving import checksum

    symsynth.solve(*build(GAMES[0])).save(tmp_path / "s.json")
    document = json.loads((tmp_path / "s.json").read_text())
    document["monitors"][0]["steps"][0].pop()
    (tmp_path / "s.json").write_text(json.dumps(document | {"checksum": checksum(document)}))
    assert "has no next state" in symsynth.Solution.load(tmp_path / "s.json").verify().reason


def test_resilience_where_a_fault_brings_memory(backend):
    listed = GAMES[1]._replace(successors=[*GAMES[1].successors[:6], [1, 3, 6]])
    solution = symsynth.solve(*build(listed, backend))
    assert (solution.step, solution.without(pairs([(6, 3)])).step) == ("repaired", "memory")
    for loss, edge in zip(solution.resilience(), listed.even_edges(), strict=True):
        assert loss.lost == len(
            ids(solution.almost_sure) - oracle.regions(listed.without({edge}))[0]
        )
