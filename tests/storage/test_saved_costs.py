import json
import pickle

import pytest

import symsynth
from symsynth import InputError
from symsynth.model.step_costs import StepCosts
from tests.model.test_costs import Drawn
from tests.support.data import SPECS
from tests.support.games import seeds


def all_costs(game, name):
    arena, costs = game._model.arena, StepCosts(game._model, name)
    return {edge: costs.of_edge(*arena.space.ends(edge)) for edge in arena.edges.points()}


def test_costs_survive_saving_and_pickling(tmp_path):
    for random in seeds(5, "saved"):
        game = symsynth.parse(Drawn(random).text())
        symsynth.solve(game, "GF x == 0").save(tmp_path / "saved.json")
        loaded = symsynth.Solution.load(tmp_path / "saved.json").game
        unpack, (_, *rest) = loaded.__reduce__()[1][0].__reduce__()
        elsewhere = symsynth.Game(unpack(f"not at hand: {random.random()}", *rest).content)
        for copy in (loaded, elsewhere, pickle.loads(pickle.dumps(game))):
            assert copy.costs == ["c"] and all_costs(copy, "c") == all_costs(game, "c")


def test_only_what_needs_version_3_gets_it(tmp_path):
    def version(solution):
        solution.save(tmp_path / "saved.json")
        return json.loads((tmp_path / "saved.json").read_text())["version"]

    plain = symsynth.solve(symsynth.parse("var v: 0..1; even { a: v' = 1; b: v' = 1; }"), "GF true")
    assert version(plain) == version(plain.without("a when v == 0", "b")) == 2
    assert version(plain.without("a when v == 0")) == 3
    assert version(symsynth.solve(symsynth.load(SPECS / "battery.game"))) == 3


def test_an_undefined_cost_is_saved_as_its_error(tmp_path):
    (tmp_path / "odd.game").write_text("var v: 0..1; even { a: skip; }\ncost c { a: 1 / v; }")
    symsynth.solve(symsynth.load(tmp_path / "odd.game"), "GF true").save(tmp_path / "saved.json")
    with pytest.raises(InputError, match=r"^odd.game:2:15: division by zero"):
        all_costs(symsynth.Solution.load(tmp_path / "saved.json").game, "c")
