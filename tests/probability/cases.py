"""Random games with values between 0 and 1, as problems."""

from fractions import Fraction

import symsynth
from symsynth.api.objectives import resolve
from symsynth.model.problem import Problem
from tests.support import games
from tests.support.oracle import EVEN, ODD, RANDOM, Listed

WEIGHTS = (1, 1, 1, 2, 3, Fraction(1, 10))


def with_two_sinks(random, kinds, sizes=(3, 6), owners=(0, 0, 1, 1, 2), exits=0.5):
    """Gambles on a won and a lost sink make values between 0 and 1 common, and equal ones too."""
    inner = games.random_game(random, kinds, sizes, owners=owners)
    size = len(inner.owners)
    won, lost, gambles = size, size + 1, [size + 2, size + 3]
    successors = [
        sorted({*own, random.choice(gambles + [won, lost] * (owner == RANDOM))})
        if random.random() < exits
        else own
        for owner, own in zip(inner.owners, inner.successors, strict=True)
    ]
    successors += [[won], [lost], [won, lost], [random.randrange(size), won, lost]]
    objectives = [
        (kind, [*x, 0, 1, 5, 5] if kind == "parity" else _target(random, kind, x, size))
        for kind, x in inner.objectives
    ]
    listed = Listed([*inner.owners, EVEN, ODD, RANDOM, RANDOM], successors, objectives)
    return listed, [[random.choice(WEIGHTS) for _ in own] for own in successors]


def _target(random, kind, vertices, size):
    vertices = {v for v in vertices if kind != "F" or random.random() < 0.3}
    return vertices | {size} | ({size + 2, size + 3} if kind == "G" else set())


def problem_of(listed, weights, backend=None):
    shares = {
        v: [Fraction(weight) / sum(weights[v]) for weight in weights[v]]
        for v in listed.vertices
        if listed.owners[v] == RANDOM
    }
    game = symsynth.Game.from_graph(*listed[:2], probabilities=shares, backend=backend)
    return Problem(game._model, resolve(game._model, games.build(listed)[1]).objectives)


def assert_holds(values, truths):
    for point, truth in enumerate(truths):
        for chances, chance in ((values.of_winning, truth), (values.of_losing, 1 - truth)):
            bounds = chances.at(point)
            assert bounds.lower <= chance <= bounds.upper and bounds.tight, (point, chance)
            assert (bounds.value in (0, 1)) == (chance in (0, 1))


def posed(game, objective=None):
    model = game.with_objectives(objective)._model
    return Problem(model, model.asked.objectives)
