import warnings
from collections import Counter

import pytest

import symsynth
from symsynth.base.recursion import run
from symsynth.model.paper_operators import Operators
from symsynth.synthesis.published.gadget import Reduction
from symsynth.synthesis.published.parity import zielonka
from tests.support import oracle
from tests.support.data import SPECS, counterexamples
from tests.support.games import KINDS, as_listed, build, ids, mixed_kinds, random_game, seeds


def published(listed, positive=False, backend=None):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return symsynth.solve(*build(listed, backend), positive=positive, construction="published")


@pytest.mark.parametrize("kind", ["G", "parity"])
def test_the_algorithms_that_are_right(kind, backend):
    for random in seeds(250 if backend == "cudd" else 30):
        listed = random_game(random, [kind])
        solution = published(listed, backend=backend)
        assert ids(solution.almost_sure) == oracle.regions(listed)[0]
        assert solution.verify()


def test_zielonka_on_the_gadgets():
    for random in seeds(150):
        listed = random_game(random, ["parity"])
        problem = symsynth.solve(*build(listed))._result.problem
        reduction = Reduction(problem.arena, problem.priorities[0])
        won = run(zielonka(Operators(reduction.arena), reduction.priorities))
        assert ids(reduction.restore(won)) == oracle.regions(listed)[0]
        levels = [
            p for p, owner in zip(listed.objectives[0][1], listed.owners, strict=True) if owner == 2
        ]
        added = sum((p + 1) // 2 + 1 + p + 1 for p in levels)
        assert reduction.arena.vertices.count() == len(listed.owners) + added


@pytest.mark.parametrize("positive", [False, True])
def test_the_verdict_is_true_whatever_the_algorithm_does(positive):
    verdicts = Counter()
    for random in seeds(400):
        kinds = mixed_kinds(random) if random.random() < 0.3 else [random.choice(KINDS)]
        listed = random_game(random, kinds, (3, 5))
        solution, (sure, hopeful) = published(listed, positive), oracle.regions(listed)
        template = as_listed(listed, solution.template)
        right = ids(solution.almost_sure) == sure and (
            not positive or ids(solution.positive) == hopeful
        )
        right = (
            right
            and oracle.conflict_free(listed, template)
            and oracle.sound(listed, template, positive)
        )
        assert bool(solution.verify()) == right
        if kinds in (["F"], ["GF"]):
            assert ids(solution.almost_sure) == sure
        verdicts[right] += 1
    assert min(verdicts[True], verdicts[False]) > 10


@pytest.mark.parametrize(
    ("name", "positive", "fault"),
    [
        ("buchi-live-groups", False, "ends in a cycle"),
        ("reach-dead-end", False, "stuck at v = 2"),
        ("reach-two-steps", False, "stuck at v = 0"),
        ("cobuchi-region", False, "region misses"),
        ("cobuchi-conflict", False, "stuck at v = 0"),
        ("figure-2", True, "stuck at v = 0"),
        ("positive-retry", True, "stuck at v = 0"),
        ("compose-lost-group", False, "wrongly claims 1, such as v = 0"),
        ("compose-positive", True, "positive region wrongly claims"),
    ],
)
def test_each_counterexample_shows_its_fault(name, positive, fault):
    _, listed = counterexamples()[name]
    with pytest.warns(UserWarning, match="published construction fails"):
        solution = symsynth.solve(*build(listed), positive=positive, construction="published")
    assert fault in solution.verify().reason
    assert symsynth.solve(*build(listed), positive=positive).verify()


def test_a_failed_template_is_not_run_or_built_upon():
    _, listed = counterexamples()["compose-lost-group"]
    solution = published(listed)
    with pytest.raises(symsynth.ControlError):
        solution.controller()
    assert not solution.add("GF true").almost_sure
    assert not solution.without([]).almost_sure


def test_gadgets_on_a_symbolic_game():
    game = symsynth.load(SPECS / "plant.game", {"N": 6})
    objective = "parity min running == N ? 0 : running > 2 ? 3 : 1"
    solution = symsynth.solve(game, objective, construction="published")
    assert solution.verify()
    assert solution.almost_sure.count() == 756
