import gc
import operator
from itertools import product
from random import Random

import pytest

import symsynth
from symsynth.bdd import Settings, backends, bulk, open_manager, tables, vectors
from symsynth.bdd.paths import Paths
from symsynth.bdd.vectors import Sum, Vector
from tests.support.data import SPECS

RANGES = [(0, 0), (3, 3), (-2, -2), (0, 1), (0, 5), (-4, 3), (-7, -2), (2, 9), (-1, 1)]


@pytest.fixture
def manager(backend):
    manager = open_manager(Settings(backend))
    manager.declare((f"b{n}", f"b{n}'") for n in range(12))
    return manager


MASKS = {f"b{n}": 1 << n for n in range(12)}


def vector(manager, slot, low, high):
    return Vector(manager, [manager.var(f"b{4 * slot + n}") for n in range(4)], low, high)


def value_at(number, point):
    value = number.low + sum(
        number.manager.holds(bit, MASKS, point) << n for n, bit in enumerate(number.bits)
    )
    assert number.low <= value <= number.high
    return value


def test_arithmetic_on_all_values(manager):
    for (a_low, a_high), (b_low, b_high) in product(RANGES, repeat=2):
        a, b = vector(manager, 0, a_low, a_high), vector(manager, 1, b_low, b_high)
        quotient, remainder = a.divmod(b)
        numbers = {
            operator.add: a + b,
            operator.sub: a + -b,
            operator.mul: a * b,
            min: vectors.minimum(a, b),
            max: vectors.maximum(a, b),
            lambda x, y: abs(x - y): abs(a + -b),
        }
        for x, y in product(range(a_low, a_high + 1), range(b_low, b_high + 1)):
            point = x - a_low | (y - b_low) << 4
            assert [value_at(n, point) for n in numbers.values()] == [f(x, y) for f in numbers]
            assert not y or (value_at(quotient, point), value_at(remainder, point)) == divmod(x, y)
            assert manager.holds(a.equals(b), MASKS, point) == (x == y)
            assert manager.holds(a.less_than(b), MASKS, point) == (x < y)


def test_sums_against_constants(manager):
    for ranges in ([(0, 1)] * 3, [(0, 5), (-1, 1), (2, 9)], [(0, 15), (0, 15), (-7, 8)]):
        total = Sum(manager, [vector(manager, n, *each) for n, each in enumerate(ranges)])
        valid = manager.all(term.unsigned_at_most(term.high - term.low) for term in total.terms)
        for bound in range(total.low - 1, total.high + 2):
            assert total.at_most(bound) & valid == total.vector.at_most(bound) & valid
        assert value_at(total.vector, 0x111) == total.low + 3


def test_counts_are_exact_past_floats(backend):
    manager = open_manager(Settings(backend))
    manager.declare((f"b{n}", f"b{n}'") for n in range(1200))
    some = manager.any(manager.var(f"b{n}") for n in range(1200))
    assert manager.count(some, 1200) == 2**1200 - 1
    assert manager.count(manager.var("b7"), 1200) == 2**1199
    assert manager.count(manager.false, 3) == 0


@pytest.mark.parametrize("size", [0, 1, 200, 3500])
def test_points_both_ways(manager, size):
    points = Random(size).sample(range(1 << 12), size)
    function = bulk.from_points(manager, MASKS, points + points[:3])
    listed = list(manager.points(function, MASKS))
    assert sorted(listed) == sorted(points)
    assert [manager.point_at(function, MASKS, rank) for rank in range(min(size, 9))] == listed[:9]
    words = Paths(manager, [function], MASKS).words({f"b{n}": n for n in range(12)}, 1)
    assert sorted(words[:, 0].tolist()) == sorted(points)


def test_transfer_to_another_order(manager):
    other = open_manager(Settings("autoref"))
    other.declare((f"b{n}", f"b{n}'") for n in reversed(range(12)))
    function = bulk.from_points(manager, MASKS, [5, 77, 4000])
    copies = tables.transfer([function, manager.true], manager, other, {bit: bit for bit in MASKS})
    assert sorted(other.points(copies[0], MASKS)) == [5, 77, 4000] and copies[1] == other.true


def test_oxidd_is_chosen_where_there_is_no_cudd(monkeypatch):
    monkeypatch.setattr(backends, "_has_cudd", lambda: False)
    assert open_manager(Settings()).name == "oxidd"
    with pytest.raises(symsynth.InputError, match="no CUDD"):
        open_manager(Settings("cudd"))
    monkeypatch.setattr(backends, "find_spec", lambda name: None)
    with pytest.warns(UserWarning, match="much slower"):
        assert open_manager(Settings()).name == "autoref"


def test_running_out_of_nodes(cli, monkeypatch):
    monkeypatch.setenv("SYMSYNTH_OXIDD_NODES", "2000")
    ran = cli("solve", SPECS / "patrol.game", "-c", "N=32", "--backend", "oxidd")
    assert ran.code == 3 and "ran out of nodes" in ran.err


def test_a_reference_cycle_around_a_game_is_harmless(backend, monkeypatch):
    complaints = []
    monkeypatch.setattr("sys.unraisablehook", complaints.append)
    game = symsynth.load(SPECS / "charger.game", backend=backend)
    game._model.arena.cycle = game
    del game
    gc.collect()
    assert not complaints
