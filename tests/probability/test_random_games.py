from fractions import Fraction

import pytest

import symsynth
from symsynth.analysis.verifier import verify
from symsynth.api.objectives import resolve
from symsynth.bdd.bulk import from_points
from symsynth.model.problem import Faults, Problem
from symsynth.model.sets import EdgeSet
from symsynth.probability.guarantee import guarantee_of
from symsynth.probability.optimal import synthesize_optimal
from symsynth.probability.values import values_of
from tests.support import exact, games, oracle
from tests.support.games import KINDS, seeds
from tests.support.oracle import EVEN, ODD, RANDOM, Listed

WEIGHTS = (1, 1, 1, 2, 3, Fraction(1, 10))


def with_two_sinks(random, kinds, sizes=(3, 6), owners=(0, 0, 1, 1, 2)):
    """Gambles on a won and a lost sink make values between 0 and 1 common, and equal ones too."""
    inner = games.random_game(random, kinds, sizes, owners=owners)
    size = len(inner.owners)
    won, lost, gambles = size, size + 1, [size + 2, size + 3]
    successors = [
        sorted({*own, random.choice(gambles + [won, lost] * (owner == RANDOM))})
        if random.random() < 0.5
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
        for losing, chance in ((False, truth), (True, 1 - truth)):
            bounds = values.at(point, losing)
            assert bounds.lower <= chance <= bounds.upper and bounds.tight, (point, losing)
            assert (bounds.value in (0, 1)) == (chance in (0, 1))


def check_optimal(listed, problem, weights):
    """Returns whether some value was strictly between 0 and 1."""
    truths = exact.values(listed, weights)
    assert_holds(values_of(problem), truths)
    result, values, guarantee = synthesize_optimal(problem)
    assert_holds(values, truths)
    assert_holds(guarantee, truths)
    assert_holds(guarantee_of(result.problem, result.template), truths)
    assert verify(result.problem, result.template, positive=True)[:2] == (True, True)
    covered = games.ids(result.problem.visible(result.template.covered))
    assert covered == {v for v, truth in enumerate(truths) if truth}
    if not result.problem.memory:
        template = games.as_listed(listed, symsynth.Solution(result).template)
        assert exact.guarantees(listed, weights, template) == truths
    return any(0 < truth < 1 for truth in truths)


@pytest.mark.parametrize("kind", KINDS)
def test_values_and_optimal_templates(kind):
    cases = (with_two_sinks(random, [kind]) for random in seeds(35, kind))
    between = [check_optimal(g, problem_of(g, weights), weights) for g, weights in cases]
    assert sum(between) > len(between) / 2


def test_conjunctions():
    for random in seeds(50):
        kinds = games.mixed_kinds(random)[:3]
        listed, weights = with_two_sinks(random, kinds, (2, 3) if "F" in kinds else (3, 6))
        if len((problem := problem_of(listed, weights)).objectives) == len(kinds):
            check_optimal(listed, problem, weights)


def test_on_every_back_end(backend):
    for random in seeds(5):
        listed, weights = with_two_sinks(random, ["parity"])
        check_optimal(listed, problem_of(listed, weights, backend), weights)


def test_with_faults():
    for random in seeds(40):
        listed, weights = with_two_sinks(random, [random.choice(KINDS)])
        problem = problem_of(listed, weights)
        arena, gone = problem.arena, {e for e in listed.even_edges() if random.random() < 0.25}
        edges = [arena.space.edge(*edge) for edge in gone]
        lost = EdgeSet(arena, from_points(arena.manager, arena.space.edge_masks, edges))
        check_optimal(listed.without(gone), problem.with_faults(Faults(lost)), weights)


def test_the_guarantee_of_any_template():
    between = 0
    for random in seeds(120):
        listed, weights = with_two_sinks(random, [random.choice(KINDS)])
        given = games.random_template(random, listed)._replace(covered=set(listed.vertices))
        if oracle.conflict_free(listed, given):
            problem = problem_of(listed, weights)
            objectives = games.build(listed)[1]
            template = games.as_symbolic(symsynth.Game(problem.game), objectives, given)._template
            truths = exact.guarantees(listed, weights, given)
            assert_holds(guarantee_of(problem, template), truths)
            between += any(0 < truth < 1 for truth in truths)
    assert between > 20
