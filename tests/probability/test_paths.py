import numpy as np
import pytest

import symsynth
from symsynth.bdd import Settings, open_manager
from symsynth.bdd.bulk import from_points
from symsynth.bdd.paths import Paths
from symsynth.probability.values import values_of
from tests.probability.cases import posed
from tests.support.data import SPECS
from tests.support.games import seeds

MASKS = {f"b{n}": 1 << n for n in range(70)}


def test_numbers_words_and_selections(backend):
    manager = open_manager(Settings(backend))
    manager.declare((bit, f"{bit}'") for bit in MASKS)
    for random in seeds(4):
        free = random.sample(list(MASKS.values()), 7)
        points = {sum(bit for bit in free if random.random() < 0.5) for _ in range(90)}
        whole = from_points(manager, MASKS, list(points))
        order, paths = list(manager.points(whole, MASKS)), Paths(manager, [whole], MASKS)
        assert [paths.number(MASKS, point) for point in order] == list(range(len(order)))
        words = paths.words({bit: n for n, bit in enumerate(MASKS)}, 2).tolist()
        assert [low | high << 64 for low, high in words] == order

        chosen = np.array([random.random() < 0.4 for _ in order])
        selected = paths.selecting(chosen)
        assert [manager.holds(selected, MASKS, point) for point in order] == chosen.tolist()
        guided = Paths(manager, [selected, manager.false, ~selected], MASKS, [paths])
        assert guided.numbers()[0].tolist() == np.argsort(~chosen, kind="stable").tolist()


def test_a_listing_outlives_a_change_of_order():
    cudd = pytest.importorskip("dd.cudd")
    game = symsynth.load(SPECS / "lake.game", backend="cudd", reorder=True)
    values, some = values_of(posed(game)), game.where("row == 2 & column == 2")
    values.least(game.initial)
    before, raw = values.least(some), game._model.arena.manager.raw
    cudd.reorder(raw, {bit: len(raw.vars) - 1 - raw.level_of_var(bit) for bit in raw.vars})
    assert values.least(some) == values.at(some.pick()) == before
