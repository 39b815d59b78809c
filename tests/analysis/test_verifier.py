from collections import Counter
from itertools import pairwise

import pytest

import symsynth
from symsynth.analysis.cycles import Graph, fairness_of
from symsynth.analysis.verifier import bad_components, verify
from symsynth.base import progress
from symsynth.model.arena import EVEN
from tests.bench.models import philosophers
from tests.support import oracle
from tests.support.data import SPECS
from tests.support.games import (
    KINDS,
    as_listed,
    as_symbolic,
    build,
    mixed_kinds,
    number,
    random_game,
    random_template,
    seeds,
)


def check_play(listed, template, verdict):
    game = oracle.with_monitors(listed)
    path, cycle = ([number(listed, vertex) for vertex in part] for part in verdict.play[:2])
    walk = path + cycle + cycle[:1]
    assert walk[0] in template.covered
    assert all(v in game.successors[u] for u, v in pairwise(walk))
    assert oracle.obeys(template, path, cycle)
    if cycle:
        assert not all(oracle.satisfied(objective, set(cycle)) for objective in game.objectives)
    elif verdict.conflict_free:
        assert path[-1] in oracle.sinks(game)[0]
    else:
        assert f"stuck at v = {verdict.play.path[-1]['v']}" in verdict.reason


@pytest.mark.parametrize("positive", [False, True])
def test_random_templates(positive, backend):
    outcomes, count = Counter(), 1200 if backend == "cudd" else 150
    for random in seeds(count):
        kinds = mixed_kinds(random)[:2] if random.random() < 0.3 else [random.choice(KINDS)]
        listed = random_game(random, kinds, (3, 6))
        game, objectives = build(listed, backend)
        symbolic = as_symbolic(game, objectives, random_template(random, listed), positive)
        template, verdict = as_listed(listed, symbolic), symsynth.verify(symbolic)
        assert verdict.conflict_free == oracle.conflict_free(listed, template)
        assert verdict.sound == (
            oracle.sound(listed, template, positive) if verdict.conflict_free else None
        )
        if not verdict:
            check_play(listed, template, verdict)
        outcomes[verdict.sound] += 1
    assert min(outcomes[each] for each in (True, False, None)) > count / 10


def test_a_positive_template_is_not_said_to_win_from_all_that_it_reaches():
    game = symsynth.Game.from_graph([2, 0, 0], [[1, 2], [1], [2]])
    result = symsynth.solve(game, "GF v == 1", positive=True)._result
    template = result.template._replace(covered=game.where("v == 0"))
    assert verify(result.problem, template, positive=True).covered == game.where("v <= 1")


def test_no_hint_changes_the_bad_components():
    with_bad_ones = 0
    for random in seeds(400):
        listed = random_game(random, [random.choice(["GF", "FG", "parity"])], (5, 9))
        game, objectives = build(listed)
        result = symsynth.solve(game, objectives, positive=True)._result
        problem, arena, template = result.problem, result.problem.arena, result.template
        graph = Graph(arena, arena.edges_of(EVEN) - template.prohibited - template.colive)
        groups = tuple(group for group in template.groups if random.random() < 0.8)
        conditions = fairness_of(template._replace(chains=(groups,)))
        wrong = game.where(" | ".join(f"v == {v}" for v in random.sample(range(5), 3)))
        cores = [
            [bad.core for bad in bad_components(problem, graph, arena.vertices, conditions, hints)]
            for hints in ([], [group.targets for group in groups], [wrong] * len(groups))
        ]
        assert cores[0] == cores[1] == cores[2], listed
        with_bad_ones += bool(groups and cores[0])
    assert with_bad_ones > 20


def test_many_philosophers_need_only_small_sets(monkeypatch):
    solution = symsynth.solve(symsynth.parse(philosophers(7)), 'GF "eat"')
    sizes = []
    monkeypatch.setattr(progress.listener, "round", lambda nodes, _: sizes.append(nodes()))
    assert solution.verify()
    assert 0 < max(sizes) < 50_000


def test_each_objective_may_have_a_chance_while_the_conjunction_has_none():
    game = symsynth.Game.from_graph([2, 0, 0], [[1, 2], [1], [2]])
    for objectives, sound in (
        (["GF v == 1"], True),
        (["GF v == 2"], True),
        (["GF v == 1", "GF v == 2"], False),
    ):
        template = symsynth.Template.from_sets(game, objectives, covered="v == 0", positive=True)
        assert symsynth.verify(template).sound is sound


def test_patrol_without_a_group_fails():
    game = symsynth.load(SPECS / "patrol.game")
    found = symsynth.solve(game).template
    assert symsynth.verify(found)
    groups = list(found.live_groups)
    del groups[3]
    weakened = symsynth.Template.from_sets(
        game, covered=found.covered, prohibited=found.prohibited, live_groups=groups
    )
    verdict = symsynth.verify(weakened)
    assert verdict.sound is False and "misses 'dock'" in verdict.reason
    assert not any(vertex["x"] == vertex["y"] == 0 for vertex in verdict.play.cycle)


def test_edges_of_others_are_bad_input():
    game = symsynth.Game.from_graph([1, 0], [[0, 1], [1]])
    with pytest.raises(symsynth.InputError, match="Even's edges only"):
        symsynth.Template.from_sets(
            game, "G true", covered="true", prohibited=[({"v": 0}, {"v": 1})]
        )
    with pytest.raises(symsynth.InputError, match="no edge"):
        symsynth.Template.from_sets(
            game, "G true", covered="true", prohibited=[({"v": 1}, {"v": 0})]
        )
