"""Prices, and the cheapest template within a risk, against enumeration in fractions."""

import math
from fractions import Fraction
from itertools import combinations, product

import pytest

from tests.criteria.cases import random_case
from tests.numerics import enumeration
from tests.support.games import ids, seeds
from tests.support.oracle import EVEN, ODD

pytestmark = pytest.mark.filterwarnings("ignore:no step of the game")
RISKS = (0, 0.001, 0.1, 0.25, 0.5, 0.9)


@pytest.mark.parametrize("kinds", [["F"], ["GF"], ["G"]], ids="+".join)
def test_prices(kinds):
    priced = 0
    for random in seeds(12, f"prices{kinds}"):
        case, risk = random_case(random, kinds, sinks=True), random.choice(RISKS)
        solution, chances = case.solve(risk=risk), case.chances()
        reported = solution.to_json()["risk"]
        assert reported["met"] == (1 - chances[0] <= Fraction(str(risk)))
        assert reported["least"] == pytest.approx(float(1 - chances[0]), rel=1e-6)
        ended = case.goal if kinds == ["F"] else set()
        moves = case.moves(solution, {v for v, chance in enumerate(chances) if chance} - ended)
        for edge, move in moves.items():
            before, after = chances[edge.source], chances[edge.target]
            assert (move.price is not None) == (0 < after < before)
            if move.price:
                truth = math.log1p(before / after - 1)
                assert move.status == "prohibited" and truth < move.price < truth + 1e-9
        count = sum(bool(move.price) for move in moves.values())
        counted = f"{count or 'no'} prohibited edge{'s have' if count > 1 else ' has'} a price"
        assert counted in str(solution)
        priced += count
    assert priced


def outcome(case, inside, edges, chances):
    """The worst chance of losing and the worst cost along some edges, from the initial vertex."""
    losses = [e._replace(cost=(e.target not in inside) * (1 - chances[e.target])) for e in edges]
    risk = case.values(inside, losses, enumeration.cumulative, together=True)[0]
    return risk, case.values(inside, edges, enumeration.cumulative, together=True)[0]


def controllers(case, inside):
    """The edges of each strategy without memory under which all plays end."""
    own = [v for v in inside if case.game.owners[v] == EVEN]
    others = [edge for edge in case.game.edges if edge.source not in own]
    for chosen in product(*([e for e in case.game.edges if e.source == v] for v in own)):
        edges = sorted([*others, *chosen], key=lambda edge: edge.source)
        if case.values(inside, edges, enumeration.total)[0] < math.inf:
            yield edges


def with_a_trade_off(random, kinds, players):
    """A case in which some controller is cheaper than the safest, with all risks and costs."""
    while True:
        case = random_case(random, kinds, players=players, sinks=True)
        if case.game.owners[0] == EVEN and (chances := case.chances())[0]:
            inside = {v for v, chance in enumerate(chances) if chance} - case.goal
            others = [outcome(case, inside, edges, chances) for edges in controllers(case, inside)]
            if any(cost < min(others)[1] and risk < 0.999 for risk, cost in others):
                return case, chances, inside, others


@pytest.mark.parametrize("kinds", [["F"], ["G", "F"]], ids="+".join)
@pytest.mark.parametrize("players", [(EVEN,), (EVEN, EVEN, ODD)], ids=["mdp", "game"])
def test_the_cheapest_within_a_risk(kinds, players):
    traded = 0
    for random in seeds(5, f"plan{kinds}{players}"):
        case, chances, inside, others = with_a_trade_off(random, kinds, players)
        # Often exactly the risk of some controller.
        own = [round(float(r), 3) for r, _ in others if r < 0.999]
        risk = random.choice([*own, max(own, default=0), random.choice(RISKS)])
        bound, solution = Fraction(str(risk)), case.solve(minimize="c", risk=risk)
        data, covered = solution.to_json(), ids(solution.template.covered)
        assert solution.verify() and data["risk"]["met"] == (1 - chances[0] <= bound)
        if not data["risk"]["met"]:
            assert data["risk"]["guaranteed"] == pytest.approx(data["risk"]["least"])
            continue
        assert data["risk"]["guaranteed"] <= risk
        if inside & case.states <= covered:
            taken, cost = outcome(case, inside, case.allowed(case.moves(solution, inside)), chances)
            assert taken <= bound and data["risk"]["guaranteed"] == pytest.approx(float(taken))
            assert data["cost"]["guaranteed"] == pytest.approx(float(cost), rel=1e-6, abs=0)
        within = [cost for taken, cost in others if taken <= bound]
        assert data["cost"]["lower"] <= min(within, default=math.inf)
        traded += data["risk"]["guaranteed"] > data["risk"]["least"]
        if players == (EVEN,) and kinds == ["F"]:
            # In an MDP the bound is that of the best toss of a coin between two controllers.
            mixed = [
                c + (d - c) * (bound - r) / (s - r)
                for (r, c), (s, d) in combinations(sorted(set(others)), 2)
                if r <= bound < s
            ]
            least = float(min(within + mixed))
            assert least - 1e-5 * max(within) <= data["cost"]["lower"] <= least
    assert traded
