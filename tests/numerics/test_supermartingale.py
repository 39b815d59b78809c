import numpy as np

from symsynth.numerics.supermartingale import bound_on_all_plays
from tests.numerics import enumeration
from tests.support.games import seeds
from tests.support.oracle import EVEN, ODD, RANDOM


def test_a_guess_is_accepted_only_if_it_holds():
    verdicts = set()
    for random in seeds(60, "supermartingale"):
        game = enumeration.random_game(random, ends=0.4, sizes=(2, 4))
        game = game._replace(owners=[RANDOM if owner == RANDOM else ODD for owner in game.owners])
        truths = enumeration.values(game, EVEN, enumeration.cumulative)
        for factor in (1, 1 - 1e-9, 1 - 1e-6):
            guess = np.minimum(np.array(truths, dtype=float), 1e12) * factor
            bound = bound_on_all_plays(game.sparse, guess)
            verdicts.add(bound is None)
            assert bound is None or all(t <= b for t, b in zip(truths, bound.tolist(), strict=True))
    assert verdicts == {True, False}
