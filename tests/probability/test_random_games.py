import json

import pytest

import symsynth
from symsynth.analysis.explicit import extent
from symsynth.analysis.verifier import verify
from symsynth.bdd.bulk import from_points
from symsynth.criteria.optimal import Optimal
from symsynth.model.faults import Faults
from symsynth.model.sets import EdgeSet
from symsynth.probability.guarantee import guarantee_of
from symsynth.probability.optimal import synthesize_optimal
from symsynth.probability.values import numbers_of, values_of
from tests.probability.cases import assert_holds, problem_of, with_two_sinks
from tests.support import exact, games, oracle
from tests.support.data import FIXTURES
from tests.support.games import KINDS, seeds
from tests.support.oracle import EVEN, ODD, RANDOM, Listed


def check_optimal(listed, problem, weights):
    """Returns whether some value was strictly between 0 and 1."""
    truths = exact.values(listed, weights)
    assert_holds(values_of(problem), truths)
    result, values, guarantee = synthesize_optimal(problem, Optimal())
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
    cases = (with_two_sinks(random, [kind]) for random in seeds(25, kind))
    between = [check_optimal(g, problem_of(g, weights), weights) for g, weights in cases]
    assert sum(between) > len(between) / 2


def test_the_values_0_and_1_on_arrays(monkeypatch):
    """The BDDs get no time at all, or enough for the almost-sure region alone."""
    on_arrays = 0
    for random in seeds(60):
        kinds = games.mixed_kinds(random)[: random.choice((1, 1, 2))]
        listed, weights = with_two_sinks(random, kinds, (2, 3) if "F" in kinds[1:] else (3, 5))
        if len((problem := problem_of(listed, weights)).objectives) == len(kinds):
            images = random.choice((0, 0, 15))
            monkeypatch.setattr(extent, "regions_budget", lambda *_, images=images: images)
            values = numbers_of(problem, problem.at_start(problem.game.arena.vertices))
            on_arrays += values.positive != values_of(problem).positive
            assert_holds(values, exact.values(listed, weights))
    assert on_arrays > 15


def test_conjunctions():
    for random in seeds(40):
        kinds = games.mixed_kinds(random)[:3]
        listed, weights = with_two_sinks(random, kinds, (2, 3) if "F" in kinds else (3, 6))
        if len((problem := problem_of(listed, weights)).objectives) == len(kinds):
            check_optimal(listed, problem, weights)


def test_on_every_back_end(backend):
    for random in seeds(5):
        listed, weights = with_two_sinks(random, ["parity"])
        check_optimal(listed, problem_of(listed, weights, backend), weights)


def test_with_faults():
    for random in seeds(25):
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


@pytest.mark.parametrize("case", json.loads((FIXTURES / "needs-memory.json").read_text())[:2])
def test_memory_is_added_where_only_the_values_in_between_need_it(case):
    """Odd may leave these games for a fair toss. If he stays, Even needs memory to win."""
    size, owners = len(case["owners"]), case["owners"]
    successors = [own + [size] * (owners[v] == ODD) for v, own in enumerate(case["successors"])]
    listed = Listed(
        [*owners, RANDOM, EVEN, EVEN],
        [*successors, [size + 1, size + 2], [size + 1], [size + 2]],
        [("parity", [*priorities, 0, 0, 1]) for priorities in case["priorities"]],
    )
    weights = [[1] * len(own) for own in listed.successors]
    assert check_optimal(listed, problem := problem_of(listed, weights), weights)
    assert synthesize_optimal(problem, Optimal()).result.problem.memory


def test_on_larger_games_the_guarantee_meets_the_value():
    for random in seeds(8):
        kinds = ["parity"] * random.choice((1, 1, 2))
        listed, weights = with_two_sinks(random, kinds, (20, 50), exits=0.2)
        result, values, _ = synthesize_optimal(problem_of(listed, weights), Optimal())
        guarantee = guarantee_of(result.problem, result.template)
        assert verify(result.problem, result.template, positive=True).sound
        for point in listed.vertices:
            assert values.at(point).tight
            assert guarantee.at(point).value == pytest.approx(values.at(point).value, rel=1e-9)
