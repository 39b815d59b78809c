from collections import Counter
from itertools import pairwise

import pytest

import symsynth
from symsynth.analysis import shrinking
from tests.support import oracle
from tests.support.data import SPECS
from tests.support.games import (
    KINDS,
    as_listed,
    as_symbolic,
    build,
    random_game,
    random_template,
    seeds,
)
from tests.support.oracle import Listed, ListedTemplate


def tiny_game(random):
    return random_game(random, [random.choice(KINDS)], (3, 4), (2, 2, 3), (0, 0, 0, 1, 2))


def test_diff_agrees_with_brute_force(backend):
    relations, count = Counter(), 500 if backend == "cudd" else 100
    for random in seeds(count):
        listed = tiny_game(random)
        game, objectives = build(listed, backend)
        a, b = random_template(random, listed), random_template(random, listed)
        b = b._replace(prohibited=a.prohibited) if random.random() < 0.5 else b
        found = symsynth.diff(as_symbolic(game, objectives, a), as_symbolic(game, objectives, b))
        one, other = oracle.behaviours(listed, a), oracle.behaviours(listed, b)
        expected = (
            "equal"
            if one == other
            else "less"
            if one < other
            else "more"
            if one > other
            else "incomparable"
        )
        assert found.relation == expected
        for play, allows, forbids in ((found.only_a, a, b), (found.only_b, b, a)):
            if play:
                path, cycle = ([vertex["v"] for vertex in part] for part in play[:2])
                walk = path + cycle + cycle[:1]
                assert all(v in listed.successors[u] for u, v in pairwise(walk))
                assert oracle.obeys(allows, path, cycle) and not oracle.obeys(forbids, path, cycle)
        assert found.size_a == (len(a.prohibited), sum(map(len, a.groups)), len(a.colive))
        relations[expected] += 1
    assert len(relations) == 4 and min(relations.values()) > count / 20


def smaller_by_one(template):
    for edge in template.prohibited:
        yield template._replace(prohibited=template.prohibited - {edge})
    for edge in template.colive:
        yield template._replace(colive=template.colive - {edge})
    for index, group in enumerate(template.groups):
        others = template.groups[:index] + template.groups[index + 1 :]
        yield template._replace(groups=others)
        for edge in group:
            yield template._replace(groups=[*others, group - {edge}])


@pytest.mark.parametrize("small", [True, False])
def test_shrinking_keeps_the_paths(small, monkeypatch):
    if not small:
        monkeypatch.setattr(shrinking, "SMALL_GAME", 0)
        monkeypatch.setattr(shrinking, "_BASE_IMAGES", 60)
    shrunk = 0
    for random in seeds(300):
        listed = tiny_game(random)
        game, objectives = build(listed)
        if random.random() < 0.4:
            before = symsynth.solve(game, objectives, positive=True).template
        else:
            before = as_symbolic(game, objectives, random_template(random, listed))
        after = before.shrink()
        old, new = as_listed(listed, before), as_listed(listed, after)
        paths = oracle.behaviours(listed, old)
        assert oracle.behaviours(listed, new) == paths
        assert all(a <= b for a, b in zip(after.size, before.size, strict=True))
        was_free = oracle.conflict_free(listed, old)
        assert oracle.conflict_free(listed, new) or not was_free
        for candidate in smaller_by_one(new) if small else ():
            spoilt = was_free and not oracle.conflict_free(listed, candidate)
            assert spoilt or oracle.behaviours(listed, candidate) != paths
        shrunk += after.size != before.size
    assert shrunk > 50


def test_the_papers_example_shrinks_to_one_edge():
    game, objectives = build(Listed([0, 0, 1], [[1], [0, 2], [1]], [("F", {2})]))
    first = as_symbolic(game, objectives, ListedTemplate({0, 1, 2}, set(), [], {(0, 1), (1, 0)}))
    second = first.shrink()
    assert second.size == (0, 0, 1)
    assert symsynth.diff(first, second).relation == "equal"
    assert symsynth.verify(second)


def test_shrinking_a_large_template():
    solution = symsynth.solve(
        symsynth.load(SPECS / "patrol.game", {"N": 6}), ["safe", "dock", "FG x < 3"]
    )
    smaller = solution.shrink()
    assert symsynth.diff(solution.template, smaller.template).relation == "equal"
    assert smaller.template.size.overall < solution.template.size.overall
    assert smaller.verify()


def test_paths_start_with_nothing_owed():
    game = symsynth.parse("""
        var turn: {me, you}; var ask, give: bool;
        even when turn == me then turn' = you { yes: give'; no: !give'; }
        odd when turn == you then turn' = me { act: ask' | !ask'; }
    """)
    soon, late = (symsynth.solve(game, f"G (ask => F<={k} give)").template for k in (2, 6))
    found = symsynth.diff(soon, late)
    assert found.relation == "less"
    assert {*found.only_b.path[0].values()} & {"owes nothing"}
