"""Costs for conjunctions whose templates need memory. The values do not depend on it."""

import json
from fractions import Fraction

import pytest

import symsynth
from tests.criteria.cases import Case, among
from tests.numerics import enumeration
from tests.support import oracle
from tests.support.data import FIXTURES
from tests.support.games import ids

GAMES = json.loads((FIXTURES / "needs-memory.json").read_text())


@pytest.mark.parametrize("game", GAMES, ids=range(len(GAMES)))
@pytest.mark.parametrize("spread", [0, 1], ids=["flat", "uneven"])
def test_the_average(game, spread, tmp_path):
    owners, successors, priorities = game.values()
    edges = [
        enumeration.Edge(v, w, Fraction(1), Fraction(1 + spread * w), True)
        for v, own in enumerate(successors)
        for w in own
    ]
    blocks = (
        f"{('even', 'odd', 'random')[owner]} when v == {v} {{ go: v' {among(own)[2:]}; }}"
        for v, (owner, own) in enumerate(zip(owners, successors, strict=True))
    )
    text = f"var v: 0..{len(owners) - 1}; {' '.join(blocks)} cost c {{ true: 1 + {spread} * v'; }}"
    objectives = [symsynth.Parity(own, name=f"p{n}") for n, own in enumerate(priorities)]
    symsynth.solve(symsynth.parse(text), objectives, minimize="c").save(tmp_path / "saved.json")
    solution = symsynth.Solution.load(tmp_path / "saved.json")

    listed = oracle.Listed(owners, successors, [("parity", own) for own in priorities])
    region, _ = oracle.regions(listed)
    # With the dearer edges gone, the rest may need no memory.
    assert (spread or solution.step == "memory") and ids(solution.template.covered) == region
    case = Case(set(listed.vertices), enumeration.Game(owners, edges, []), {}, text, [])
    staying = [edge for edge in edges if edge.target in region]
    for v, value in case.values(region, staying, enumeration.average).items():
        assert solution.cost({"v": v}) == pytest.approx(float(value))
    assert solution.verify() and solution.simulate(steps=50, seed=1).steps == 50
