"""Each step of the proofs alone, in fractions; and the whole with the guessing sabotaged."""

from fractions import Fraction
from math import inf

import numpy as np
import pytest

from symsynth.numerics import average, enclosure, linear, multichain, policy_iteration, rational
from symsynth.numerics.bellman import Bellman, outward
from symsynth.numerics.bounds import Effort
from symsynth.numerics.certificate import residual
from symsynth.numerics.discounted import discounted_cost
from symsynth.numerics.game import ABOVE, BELOW
from symsynth.numerics.horizon import bounded_cost
from symsynth.numerics.topological import _one_player
from symsynth.numerics.total import cumulative_cost, total_cost
from tests.numerics import enumeration
from tests.numerics.enumeration import Edge, Game, random_game
from tests.support.games import seeds
from tests.support.oracle import EVEN, ODD, RANDOM

SUMS = [(total_cost, enumeration.total), (cumulative_cost, enumeration.cumulative)]


def game_of(owners, *edges, payoffs=(0,)):
    """An edge is its two ends, and then perhaps its cost and its weight."""
    full = ((*edge, *(0, 1)[len(edge) - 2 :]) for edge in edges)
    return Game(owners, [Edge(s, t, w, c, True) for s, t, c, w in full], list(payoffs))


def holds(found, truths):
    pairs = zip(found[0].tolist(), found[1].tolist(), truths, strict=True)
    return all(lower <= truth <= upper for lower, upper, truth in pairs)


def rough(random):
    """No float has it."""
    return Fraction(random.randrange(1, 10**6), 3**13)


def test_outward_rounding_covers_the_cost_and_the_sum():
    for random in seeds(200):
        cost = rough(random) * random.choice((1, -1))
        value = random.choice((0, random.random() * 1e3, -float(cost)))
        for side in (ABOVE, BELOW):
            (found,) = outward(np.array([float(cost)]), np.array([value]), side).tolist()
            assert side * (Fraction(found) - cost - Fraction(value)) >= 0


def test_the_residual_is_never_too_small():
    """Guesses of very different sizes, costs that cancel their rise, and corrections that do."""
    for random in seeds(60):
        game = random_game(random, payoffs=(0,))
        size, scale = len(game.owners), random.choice((1, 1, 1e-315))
        guess = [random.random() * random.choice((1, 1e-3)) * scale for _ in range(size)] + [0]
        fix = [random.choice((0, random.random() * scale)) for _ in range(size)] + [0]
        cancelling = random.random() < 0.5
        fix = [0] * (size + 1) if random.random() < 0.5 else fix
        guess = [0] * (size + 1) if any(fix) and random.random() < 0.5 else guess
        edges = [
            e._replace(cost=Fraction((guess[e.source] - guess[e.target]) * cancelling))
            for e in game.edges
        ]
        game = game._replace(edges=[e._replace(weight=rough(random)) for e in edges])
        sums = [Fraction(x) + Fraction(d) for x, d in zip(guess[:size], fix, strict=False)]
        sparse, stepped = game.sparse, enumeration.bounded(game, ODD, 1, sums)
        guess, fix = (np.array(own[:size], dtype=float) for own in (guess, fix))
        for side in (ABOVE, BELOW):
            found = residual(sparse, Bellman(sparse), side, sparse.costs, guess, fix)
            for bound, after, before in zip(found.tolist(), stepped, sums, strict=True):
                assert side * (after - before) <= bound


def test_a_strategy_is_only_called_good_if_it_meets_the_certificate():
    game = game_of([ODD], (0, 1, 1), (0, 1, 5)).sparse
    asked = game, Bellman(game), ABOVE, game.costs, np.array([2.0]), None
    good, bad = (residual(*asked, np.array([e])) for e in (0, 1))
    assert good < 0 < bad


def test_means_off_cycles_are_rounded_outward():
    for random in seeds(60):
        signs = random.choice(((1,), (1, -1)))
        payoffs = [Fraction(random.random()) * random.choice(signs) for _ in range(4)]
        payoffs[1] = -payoffs[0] if -1 in signs else payoffs[1]
        edges = [(0, end, 0, rough(random)) for end in range(1, random.choice((3, 5)))]
        edges[1] = (0, 2, 0, edges[0][3] + Fraction(1, 10**9))
        game = game_of([RANDOM], *edges, payoffs=payoffs)
        found = discounted_cost(game.sparse, EVEN, ~game.ticks, 0.5)
        assert holds(found, enumeration.bounded(game, EVEN, 1, [0]))


def test_what_underflows_is_not_lost():
    tiny = Fraction(1, 10**160)
    edges = (0, 1, 0, tiny), (0, 2), (1, 3, 0, tiny), (1, 2)
    for payoff in (1, 33, 77, Fraction(1, 10**10)):
        game = game_of([RANDOM, RANDOM], *edges, payoffs=(0, payoff))
        truths = enumeration.values(game, EVEN, enumeration.total)
        assert holds(total_cost(game.sparse, EVEN), truths)
        assert holds(bounded_cost(game.sparse, EVEN, np.ones(2, bool), 2, np.zeros(2)), truths)


@pytest.mark.parametrize("steps", [30, 300])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_errors_of_many_steps_add_up(steps, sign):
    for random in seeds(4):
        edges = [(v, w, sign * rough(random), random.randint(1, 9)) for v in (0, 1) for w in (0, 1)]
        game = game_of([RANDOM, RANDOM], *edges)
        found = bounded_cost(game.sparse, EVEN, np.ones(2, bool), steps, np.zeros(2))
        assert holds(found, enumeration.bounded(game, EVEN, steps, [0, 0]))


def test_fractions_allow_for_the_rounding_of_weights_and_of_their_result():
    for random in seeds(20):
        game = game_of([RANDOM], (0, 0, 1, rough(random)), (0, 1, 0, rough(random)))
        (truth,) = enumeration.values(game, EVEN, enumeration.total)
        for side in (ABOVE, BELOW):
            exact = rational.exact_game(game.sparse, game.sparse.costs, side)
            assert side * (exact.costs[0] * exact.weights[0] / exact.weights[1] - truth) >= 0
            (rounded,) = rational.rounded(np.array([truth]), side).tolist()
            assert side * (Fraction(rounded) - truth) >= 0


@pytest.fixture(params=["noisy equations", "no improvement", "no improvement in floats"])
def sabotage(request, monkeypatch):
    monkeypatch.setattr(enclosure, "_ITERATED_EDGES", 100_000)
    if request.param == "noisy equations":
        noise, solve = np.random.default_rng(0), linear._Equations.solve
        monkeypatch.setattr(rational, "_WORK", 0)
        monkeypatch.setattr(policy_iteration, "ROUNDS", 4)
        monkeypatch.setattr(multichain, "ROUNDS", 4)
        monkeypatch.setattr(
            linear._Equations, "solve", lambda *a: solve(*a) * noise.uniform(0.5, 1.5, len(a[1]))
        )
    elif request.param == "no improvement":
        monkeypatch.setattr(policy_iteration, "ROUNDS", 0)
        monkeypatch.setattr(multichain, "ROUNDS", 0)
        monkeypatch.setattr(policy_iteration, "_LOOK_AHEAD", 0)
    else:
        switch, floats = multichain.Rows.switch, np.dtype(float)
        monkeypatch.setattr(
            multichain.Rows, "switch", lambda *a: a[1].dtype != floats and switch(*a)
        )


def test_bounds_hold_however_bad_the_guess(sabotage):
    loose = 0
    for random in seeds(25):
        game, minimizer = random_game(random, payoffs=(0, 7), ends=0.3, sizes=(2, 4)), ODD
        cases = [(solver(game.sparse, minimizer), game, of_chain) for solver, of_chain in SUMS]
        game = random_game(random, True, (0, 2), 0.1, (2, 4))
        game = game._replace(edges=[edge._replace(tick=True) for edge in game.edges])
        found = average.average_cost(game.sparse, minimizer, game.ticks)
        cases.append((found, game, enumeration.average))
        found = discounted_cost(game.sparse, minimizer, game.ticks, 0.5)
        cases.append((found, game, enumeration.discounted(Fraction(1, 2))))
        for found, game, of_chain in cases:
            assert holds(found, enumeration.values(game, minimizer, of_chain))
            cancelling = 1e-8 * max(1, *(abs(edge.cost) for edge in game.edges))
            loose += not np.allclose(found.lower, found.upper, atol=cancelling)
    assert bool(loose) == (rational._WORK == 0 or multichain.ROUNDS == 0)


FREE_CYCLE = game_of([ODD, EVEN], (0, 1), (0, 2, 10), (1, 0), (1, 2, 1))


@pytest.mark.parametrize("fractions", [0, rational._WORK])
def test_a_free_cycle_of_both_players_is_not_collapsed(fractions, monkeypatch):
    """The one who must leave it pays her own exit, or takes the other's."""
    monkeypatch.setattr(rational, "_WORK", fractions)
    for solver, truths in ((total_cost, [10, 10]), (cumulative_cost, [1, 1])):
        found = solver(FREE_CYCLE.sparse, ODD)
        assert holds(found, truths) and np.allclose(found.lower, found.upper)


@pytest.mark.parametrize("way", ["flatten", "solve_exactly"])
def test_a_strategy_that_stays_on_a_free_cycle_proves_nothing(way, monkeypatch):
    game = game_of([ODD, EVEN], (0, 1), (0, 2, 1), (1, 0), (1, 2, 10))
    for name in {"correct", "flatten", "solve_exactly", "iterate"} - {way}:
        monkeypatch.setattr(enclosure._Side, name, lambda *_: None)
    monkeypatch.setattr(policy_iteration.PolicyIteration, "_warm_up", lambda _: None)
    for own, solver, choice, truths in (
        (FREE_CYCLE, total_cost, [0, 3], [10, 10]),
        (FREE_CYCLE, cumulative_cost, [1, 2], [1, 1]),
        (game, total_cost, [0, 3], [1, 10]),
    ):
        with monkeypatch.context() as patch:
            # A stage numbers the maximiser's vertex first.
            first = np.array([choice[1] - 2, choice[0] + 2])
            patch.setattr(policy_iteration.PolicyIteration, "_first_choice", lambda _, c=first: c)
            found = solver(own.sparse, ODD)
        assert holds(found, truths)


@pytest.mark.parametrize("way", ["correct", "flatten", "solve_exactly", "iterate"])
def test_wide_bounds_on_what_follows_are_handed_on(way, monkeypatch):
    for name in {"correct", "flatten", "solve_exactly", "iterate"} - {way}:
        monkeypatch.setattr(enclosure._Side, name, lambda *_: None)
    monkeypatch.setattr(enclosure, "GAP", -1)
    game = game_of([RANDOM], (0, 0), (0, 1, 2), (0, 1, 4)).sparse
    found = enclosure.enclose(game, game.costs / 2, game.costs, None, Effort.UTMOST, _one_player)
    assert found.lower <= 1.5 and found.upper >= 3


def test_a_gain_is_not_proven_without_room_for_the_rounding_of_its_costs(monkeypatch):
    improve = average.improve
    monkeypatch.setattr(rational, "_WORK", 0)
    monkeypatch.setattr(
        average, "improve", lambda *a: (e := improve(*a))._replace(gain=e.gain * (abs(e.gain) > 1))
    )
    game = game_of([RANDOM], (0, 0, 1.9))
    found = average.average_cost(game.sparse, EVEN, game.ticks)
    assert holds(found, [Fraction(1.9) * (1 + Fraction(1, 2**52))])


def test_a_tiny_cost_on_a_cycle_is_not_overlooked_beside_a_large_one():
    game = game_of(
        [ODD, EVEN], (0, 1, Fraction(1, 10**9)), (0, 2, 2 * 10**9), (1, 0), (1, 2, 10**9)
    )
    for solver, of_chain in SUMS:
        found = solver(game.sparse, ODD)
        assert holds(found, enumeration.values(game, ODD, of_chain))
        assert np.allclose(found.lower, found.upper)


def test_an_infinite_payoff_is_avoided_or_paid():
    game = game_of([ODD, RANDOM], (0, 1), (0, 2, 4), (1, 2), (1, 3), payoffs=(0, inf))
    for solver, _ in SUMS:
        assert holds(solver(game.sparse, ODD), [4, inf])
        assert holds(solver(game.sparse, EVEN), [inf, inf])


@pytest.mark.parametrize("error", [MemoryError(), RuntimeError("SUPERLU_MALLOC fails for buf")])
def test_equations_are_iterated_where_the_decomposition_has_no_memory(error, monkeypatch):
    def failing(*_, **__):
        raise error

    monkeypatch.setattr(linear, "splu", failing)
    monkeypatch.setattr(rational, "_WORK", 0)
    walk = [(v, (v + step) % 41, 1) for v in range(40) for step in (1, -1)]
    found = total_cost(game_of([RANDOM] * 40, *walk).sparse, EVEN)
    assert holds(found, [(v + 1) * (40 - v) for v in range(40)])
    assert np.allclose(found.lower, found.upper)
