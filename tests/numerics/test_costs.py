"""Each solver against enumeration, with and without the fractions that it can fall back on."""

from fractions import Fraction
from math import inf

import numpy as np
import pytest

from symsynth.numerics import average, multichain, rational
from symsynth.numerics.average import average_cost, worst_average
from symsynth.numerics.bounds import Estimate
from symsynth.numerics.components import end_components
from symsynth.numerics.discounted import discounted_cost
from symsynth.numerics.game import SparseGame
from symsynth.numerics.horizon import bounded_cost
from symsynth.numerics.total import cumulative_cost, total_cost
from tests.numerics import enumeration
from tests.numerics.enumeration import Edge, Game, random_game
from tests.support.games import seeds
from tests.support.oracle import EVEN, ODD, RANDOM


@pytest.fixture(params=["floats", "fractions"])
def arithmetic(request, monkeypatch):
    if request.param == "floats":
        monkeypatch.setattr(rational, "_WORK", 0)
    return request.param


def spread(game):
    sizes = [abs(edge.cost) for edge in game.edges if edge.cost] or [0]
    return min(sizes), max(sizes)


def assert_encloses(game, found, truths, arithmetic="fractions"):
    """Costs that cancel leave no relative precision, nor do floats alone over 18 powers of ten."""
    least, most = spread(game)
    signed = any(edge.cost < 0 for edge in game.edges) or min(game.payoffs) < 0
    for lower, upper, truth in zip(found[0].tolist(), found[1].tolist(), truths, strict=True):
        assert lower <= truth <= upper
        if arithmetic == "fractions" or most <= 100 * least:
            assert Estimate(lower, upper).tight or (signed and upper - lower < 1e-9 * max(most, 1))


def assert_attains(game, player, best, of_chain, minimizer, truths):
    """The player takes her best edges at random, and the other answers as well as he can."""
    own = [
        kept or game.owners[e.source] != player for e, kept in zip(game.edges, best, strict=True)
    ]
    attained = enumeration.values(game.keeping(own).tossing(player), minimizer, of_chain)
    error = 1e-9 * spread(game)[1] * any(edge.cost < 0 for edge in game.edges)
    for value, truth in zip(attained, truths, strict=True):
        assert truth == inf or value == pytest.approx(truth, rel=1e-6, abs=error)


def timed_games(count, label):
    for random in seeds(count, label):
        while True:
            game = random_game(random, random.random() < 0.5, (0, 2), random.choice((0, 0.1)))
            timed = enumeration.has_time(game)
            assert timed == (not (end_components(game.sparse, ~game.ticks) >= 0).any())
            if timed:
                yield random, game, random.choice((EVEN, ODD))
                break


@pytest.mark.parametrize(
    ("solver", "of_chain"),
    [(total_cost, enumeration.total), (cumulative_cost, enumeration.cumulative)],
)
def test_sums(solver, of_chain, arithmetic):
    finite = 0
    for random in seeds(60, arithmetic):
        game = random_game(random, payoffs=(0, random.choice((0, 7, 7, inf))), ends=0.3)
        minimizer = random.choice((EVEN, ODD))
        truths, found = (
            enumeration.values(game, minimizer, of_chain),
            solver(game.sparse, minimizer),
        )
        assert_encloses(game, found, truths, arithmetic)
        if arithmetic == "fractions":
            for player in (EVEN, ODD):
                assert_attains(game, player, found.best, of_chain, minimizer, truths)
        known = truths + game.payoffs
        for edge, allowed in zip(game.edges, found.may_be_best, strict=True):
            offer, value = edge.cost + known[edge.target], truths[edge.source]
            if offer == value or game.owners[edge.source] == RANDOM:
                assert allowed
            elif offer != pytest.approx(value, rel=1e-5, abs=0) and arithmetic == "fractions":
                assert not allowed
        finite += any(0 < truth < inf for truth in truths)
    assert finite > 25


def test_discounted_costs(arithmetic):
    for random, game, minimizer in timed_games(30, arithmetic):
        discount = random.choice((Fraction(1, 10), Fraction(95, 100), 1 - Fraction(1, 10**7)))
        of_chain = enumeration.discounted(discount)
        truths = enumeration.values(game, minimizer, of_chain)
        found = discounted_cost(game.sparse, minimizer, game.ticks, discount)
        scaled = game._replace(edges=[e._replace(cost=e.cost / (1 - discount)) for e in game.edges])
        assert_encloses(scaled, found, truths, arithmetic)
        if discount < 0.99:
            assert_attains(game, minimizer, found.best, of_chain, minimizer, truths)


@pytest.mark.parametrize("start", ["discounted", "anywhere"])
def test_average_costs(arithmetic, start, monkeypatch):
    if start == "anywhere":
        monkeypatch.setattr(average, "_first_choice", lambda game, _: game.starts)
    differing = 0
    for _, game, minimizer in timed_games(25, arithmetic + start):
        truths = enumeration.values(game, minimizer, enumeration.average)
        found = average_cost(game.sparse, minimizer, game.ticks)
        assert_encloses(game, found, truths, arithmetic)
        differing += len(set(truths)) > 1
        least, most = spread(game)
        if most <= 100 * least:
            for player in (EVEN, ODD):
                assert_attains(game, player, found.best, enumeration.average, minimizer, truths)
            # The template: what raises the gain is prohibited, what fails the bias is co-live.
            other = ~game.sparse.edges_of(minimizer)
            allowed, recurring = found.keeps_gain | other, found.may_be_best | other
            worst = enumeration.worst_average(game.keeping(allowed), recurring[allowed])
            assert worst == pytest.approx(truths, rel=1e-6, abs=1e-9)
    assert differing > 3


def test_the_worst_average_where_only_some_edges_may_recur():
    for random, game, _ in timed_games(30, "worst"):
        sparse = game.sparse
        recurring = sparse.edges_of(RANDOM) | [random.random() < 0.5 for _ in game.edges]
        recurring[sparse.starts] = True
        found = worst_average(sparse, game.ticks, recurring)
        assert_encloses(game, found, enumeration.worst_average(game, recurring))


def test_bounded_costs():
    for random in seeds(60):
        game, minimizer = random_game(random, random.random() < 0.4), random.choice((EVEN, ODD))
        final = [random.choice((0, 0, 1, Fraction(1, 3))) for _ in game.owners]
        steps = random.choice((0, 1, 2, 5, 17, 33))
        if random.random() < 0.15:
            game, steps = game.tossing(EVEN).tossing(ODD), 245
        states = np.ones(len(final), dtype=bool)
        found = bounded_cost(game.sparse, minimizer, states, steps, np.array(final, dtype=float))
        scaled = game._replace(edges=[e._replace(cost=e.cost * (steps + 1)) for e in game.edges])
        assert_encloses(scaled, found, enumeration.bounded(game, minimizer, steps, final))


def test_a_game_with_no_vertex():
    none, numbers = np.zeros(0, dtype=int), np.zeros(0)
    game, ticks = SparseGame(none, none, none, numbers, numbers, np.zeros(2)), none > 0
    found = (
        total_cost(game, EVEN),
        cumulative_cost(game, EVEN),
        discounted_cost(game, EVEN, ticks, 0.5),
        average_cost(game, EVEN, ticks),
        worst_average(game, ticks, ticks),
        bounded_cost(game, EVEN, ticks, 3, numbers),
    )
    assert {len(part) for solution in found for part in solution} == {0}


def test_floats_alone_are_tight_on_larger_games(monkeypatch):
    monkeypatch.setattr(rational, "_WORK", 0)
    for random in seeds(8):
        game = random_game(random, payoffs=(0, 3), ends=0.02, sizes=(50, 150))
        game = game._replace(edges=[e._replace(cost=random.choice((0, 1, 2))) for e in game.edges])
        sparse, ticks = game.sparse, np.ones(len(game.edges), dtype=bool)
        for found in (
            total_cost(sparse, ODD),
            cumulative_cost(sparse, ODD),
            discounted_cost(sparse, ODD, ticks, 0.999),
            average_cost(sparse, ODD, ticks),
        ):
            assert all(Estimate(*pair).tight for pair in zip(*found[:2], strict=True))


def test_equal_gains_come_out_equal_after_a_long_way():
    climb = [Edge(v, w, p, 0, True) for v in range(3) for w, p in ((v + 1, 1), (0, 333))]
    game = Game([RANDOM] * 4, [*climb, Edge(3, 3, 1, 0.7, True)], []).sparse
    gains = multichain.improve(game, np.ones(7, dtype=bool), game.starts).gain
    assert np.abs(gains - 0.7).max() < 1e-15


def test_a_value_of_0_may_tie_with_costs_that_cancel(monkeypatch):
    monkeypatch.setattr(rational, "_WORK", 0)
    edges = [(0, 1, 1), (0, 2, 0), (1, 0, -2), (1, 1, -1)]
    game = Game([ODD, RANDOM], [Edge(v, w, 1, c, True) for v, w, c in edges], [0])
    for first in (Fraction(3, 4), Fraction(1)):
        tied = game._replace(edges=[game.edges[0]._replace(cost=first), *game.edges[1:]])
        found = discounted_cost(tied.sparse, ODD, tied.ticks, 0.5)
        assert (found.upper - found.lower < 1e-12).all()


def test_a_large_bias_hides_no_small_gain(monkeypatch):
    monkeypatch.setattr(rational, "_WORK", 0)
    monkeypatch.setattr(average, "_first_choice", lambda game, _: game.starts)
    edges = [(0, 0, 2e-9), (0, 1, 1e9), (1, 0, 1e9), (1, 1, 1e-9)]
    game = Game([ODD, ODD], [Edge(v, w, 1, c, True) for v, w, c in edges], [])
    found = average_cost(game.sparse, ODD, game.ticks)
    assert [*found.lower, *found.upper] == pytest.approx([1e-9] * 4, rel=1e-6, abs=0)
