import copy
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor
from random import Random

import pytest

import symsynth
from symsynth.storage import parcels
from tests.support.data import SPECS
from tests.support.games import build, mixed_kinds, random_game, seeds
from tests.support.plays import play

HERE = {"turn": "robot", "x": 0, "y": 0, "u": 7, "v": 7}


def elsewhere(thing):
    """As if it were read in a process that has never seen the game."""
    data = pickle.dumps(thing)
    parcels._at_hand.clear()
    return pickle.loads(data)


COPIES = [copy.copy, copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing)), elsewhere]
copies = pytest.mark.parametrize("copied", COPIES, ids=["copy", "deepcopy", "here", "elsewhere"])


@copies
def test_random_solutions_and_templates(copied, backend):
    for random in seeds(6):
        game, objectives = build(random_game(random, mixed_kinds(random)), backend)
        solution = symsynth.solve(game, objectives[0], positive=random.random() < 0.5)
        solution = solution.add(objectives[1:])
        twin = copied(solution)
        assert twin.to_json(lists=True) == solution.to_json(lists=True)
        assert (twin.lost, twin.reused) == (solution.lost, solution.reused)
        own = symsynth.Template.from_sets(game, objectives, covered="v == 0", colive="v' == 1")
        for template in (own, solution.template.shrink()):
            assert copied(template).to_json(lists=True) == template.to_json(lists=True)
            assert symsynth.verify(copied(template)).sound == symsynth.verify(template).sound


@copies
def test_games_keep_their_names(copied):
    patrol = symsynth.load(SPECS / "patrol.game", {"N": 6}).with_objectives(
        ["safe", "F x == N - 1"]
    )
    twin = copied(patrol)
    assert twin.where("caught") == patrol.where("caught") and twin.to_json() == patrol.to_json()
    assert symsynth.solve(twin).almost_sure == symsynth.solve(patrol).almost_sure
    rover = symsynth.load(SPECS / "rover.prism")
    solution = copied(symsynth.solve(rover, '<<rover>> P>0 [ F "site" ]'))
    assert solution.add('GF "base"').verify()
    with pytest.raises(symsynth.InputError, match="say which of them are Even"):
        symsynth.solve(copied(rover), 'F "site"')


@copies
@pytest.mark.parametrize("strategy", ["directed", "round-robin", "weighted", "shield"])
def test_controllers_keep_their_memory(copied, strategy):
    game = symsynth.load(SPECS / "patrol.game")
    solution = symsynth.solve(game, ["safe", "dock", "desk", "F x == 1"])

    def chooser(pilot):
        if strategy == "shield":
            return lambda vertex: pilot.sample(vertex, {"east": 2, "north": 1, "stay": 1}).successor
        return pilot.choose

    pilot = solution.shield(patience=4) if strategy == "shield" else solution.controller(strategy)
    *_, last = play(game, HERE, chooser(pilot), 45, Random(1).random())
    twin = copied(pilot)
    assert play(game, last, chooser(twin), 90) == play(game, last, chooser(pilot), 90)


def test_what_workers_send_back_can_be_composed(backend):
    game = symsynth.load(SPECS / "patrol.game", {"N": 4}, backend=backend)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        dock, desk = pool.map(symsynth.solve, [game, game], [["safe", "dock"], ["desk"]])
    assert dock.compose(desk).almost_sure == symsynth.solve(game).almost_sure
