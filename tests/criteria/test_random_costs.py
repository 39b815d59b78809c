"""Cost-optimal templates of random specs, against enumeration in fractions."""

from collections import Counter
from fractions import Fraction

import pytest

from tests.criteria.cases import random_case
from tests.numerics import enumeration
from tests.support.games import ids, seeds
from tests.support.oracle import EVEN

pytestmark = pytest.mark.filterwarnings("ignore:no step of the game")
DISCOUNT = Fraction(9, 10)


def staying(case, region):
    return [e for e in case.game.edges if e.target in region or case.game.owners[e.source] != EVEN]


def close(one, other):
    return abs(one - other) <= 1e-6 * abs(other)


def check_values(case, solution, values, sign=1):
    """Where costs of both signs cancel, the gap is relative to those."""
    cancelling = max(0, *(-edge.cost for edge in case.game.edges))
    for v in values.keys() & case.states:
        lower, upper = bounds = solution.explain({"v": v}).cost
        assert lower <= sign * values[v] <= upper
        assert bounds.tight or upper - lower < 1e-9 * cancelling
    assert solution.verify()


def loses_a_tie(moves, values, kept):
    """Whether a best move is prohibited. It also checks the cost of each."""
    offers = {edge: edge.cost + values.get(edge.target, 0) for edge in moves if edge in kept}
    assert all(moves[edge].cost.lower <= q <= moves[edge].cost.upper for edge, q in offers.items())
    return any(q == values[e.source] and moves[e].status == "prohibited" for e, q in offers.items())


@pytest.mark.parametrize("kinds", [["F"], ["G", "F"]], ids="+".join)
def test_totals(kinds):
    live = 0
    for random in seeds(24, f"total{kinds}"):
        case = random_case(random, kinds)
        solution, region = case.solve(minimize="c"), case.region()
        assert ids(solution.almost_sure) == ids(solution.template.covered) == region & case.states
        inside, kept = region - case.goal, staying(case, region)
        values = case.values(inside, kept, enumeration.total)
        check_values(case, solution, values)
        moves = case.moves(solution, inside)
        # A tie may go beside an edge that costs too little more to tell.
        assert not loses_a_tie(moves, values, kept) or "1/1000000000" in case.text
        worst = case.values(inside, case.allowed(moves), enumeration.cumulative, together=True)
        assert all(close(worst[v], values[v]) for v in inside)
        reported = solution.to_json()["cost"]
        assert reported["kind"] == "total" and (reported["value"] is None) == (0 not in region)
        assert 0 not in inside or close(reported["guaranteed"], values[0])
        live += bool(solution.template.live_groups)
    assert live


@pytest.mark.parametrize("kinds", [["F"], ["G", "F"]], ids="+".join)
def test_totals_with_the_best_probability(kinds):
    risky = 0
    for random in seeds(10, f"optimal{kinds}"):
        case = random_case(random, kinds, sinks=True)
        solution, chances = case.solve(minimize="c", optimal=True), case.chances()
        inside = {v for v, chance in enumerate(chances) if chance} - case.goal
        kept = [
            edge
            for edge in case.game.edges
            if case.game.owners[edge.source] != EVEN or chances[edge.target] == chances[edge.source]
        ]
        check_values(case, solution, case.values(inside, kept, enumeration.total))
        assert close(solution.template.guarantee(), chances[0])
        risky += 0 < chances[0] < 1
    assert risky


@pytest.mark.parametrize("kinds", [["G"], ["GF"], ["F", "GF"], ["G", "FG"]], ids="+".join)
@pytest.mark.parametrize("discount", [None, DISCOUNT], ids=["average", "discounted"])
def test_costs_that_go_on_for_ever(kinds, discount):
    kinds = ["F"] if discount and "F" in kinds else kinds
    of_chain = enumeration.discounted(discount) if discount else enumeration.average
    promises = Counter()
    for random in seeds(10, f"{kinds}{discount}"):
        case, sign = random_case(random, kinds, signed=True), random.choice((1, -1))
        solution = case.solve(**{"minimize" if sign > 0 else "maximize": "c"}, discount=discount)
        case, region = case if sign > 0 else case.negated(), case.region()
        assert ids(solution.template.covered) == region & case.states
        if "F" in kinds and len(region) < len(case.game.owners):
            # The region grows once the target is reached, which would need a product here.
            assert solution.verify()
            continue
        values = case.values(region, staying(case, region), of_chain)
        check_values(case, solution, values, sign)
        if 0 not in region or "F" in kinds:
            continue
        guaranteed, moves = solution.to_json()["cost"]["guaranteed"], case.moves(solution, region)
        promises[guaranteed is not None] += 1
        if guaranteed is None:
            assert kinds != ["G"] and not is_won_by_the_best_moves(case, region, values, discount)
            continue
        assert close(guaranteed, solution.explain({"v": 0}).cost.value) or abs(values[0]) < 1e-3
        worst = worst_of(case, region, moves, of_chain)
        assert all(close(worst[v], values[v]) for v in region)
    assert promises[True] or "F" in kinds


def worst_of(case, region, moves, of_chain):
    allowed = case.allowed(moves)
    if of_chain is not enumeration.average:
        return case.values(region, allowed, of_chain, together=True)
    game, numbered = case.part(region, allowed)
    free = case.allowed(moves, barred=("prohibited", "co-live"))
    recurring = [edge in free for edge in allowed if edge.source in region]
    return numbered(enumeration.worst_average(game, recurring))


def is_won_by_the_best_moves(case, region, values, discount):
    """Which moves are best for an average depends on the bias, and that is not unique."""
    best = [
        edge
        for edge in staying(case, region)
        if edge.source not in region
        or case.game.owners[edge.source] != EVEN
        or edge.cost + (discount or 1) ** edge.tick * values[edge.target] == values[edge.source]
    ]
    return bool(discount) and region & case.states <= case.region(best)
