from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import symsynth
from symsynth import InputError, LimitError
from symsynth.api.selection import all_edges
from symsynth.model.faults import Faults
from symsynth.model.step_costs import StepCosts
from symsynth.probability.edge_costs import edge_costs
from tests.support.data import SPECS
from tests.support.games import seeds

SIZE = 6
OWNERS = ("even", "odd", "random")
# Each is the text and its meaning, for a current value x and a next value y.
CONDITIONS = {
    "true": lambda x, y: True,
    "x > 2": lambda x, y: x > 2,
    "x' < x": lambda x, y: y < x,
    "x' % 2 == 0": lambda x, y: y % 2 == 0,
}
AMOUNTS = {
    "0.1": lambda x, y: Fraction(1, 10),
    "-0.3": lambda x, y: Fraction(-3, 10),
    "x + x' - 2": lambda x, y: x + y - 2,
    "1 / (x' + 1)": lambda x, y: Fraction(1, y + 1),
    "2 * x": lambda x, y: 2 * x,
    "-(x - 3 / (x' + 1)) / 4 * -0.5": lambda x, y: (x - Fraction(3, y + 1)) / 8,
}


class Drawn:
    """A game on one variable with many twins, and what each of its steps costs by the manual."""

    def __init__(self, random):
        self.owner = [random.choice(OWNERS) for _ in range(SIZE)]

        def targets():
            return random.sample(range(3), random.choice([1, 1, 2]))

        def outcomes(names):
            return {name: (random.randint(1, 3), targets()) for name in names}

        self.moves = {
            x: outcomes(["hit", "miss", "a"])
            if owner == "random"
            else {name: targets() for name in "abc"} | {"roll": outcomes(["hit", "miss", "roll"])}
            for x, owner in enumerate(self.owner)
        }
        names = sorted({name for own in self.moves.values() for name in own} | {"hit", "miss"})
        self.lines = [
            (random.choice([None, *names]), random.choice([*CONDITIONS]), random.choice([*AMOUNTS]))
            for _ in range(random.randint(1, 5))
        ]

    def text(self):
        def rules(moves):
            for name, own in moves.items():
                if isinstance(own, dict):
                    yield f"{name}: random {{ {' '.join(rules(own))} }}"
                else:
                    weight, targets = own if isinstance(own, tuple) else (None, own)
                    listed = ", ".join(map(str, targets))
                    yield f"{name}{f' @ {weight}' if weight else ''}: x' in {{{listed}}};"

        blocks = (
            f"{self.owner[x]} when x == {x} {{ {' '.join(rules(own))} }}\n"
            for x, own in self.moves.items()
        )
        lines = (f"{f'{n} when ' if n else ''}{c}: {amount};\n" for n, c, amount in self.lines)
        return f"var x: 0..{SIZE - 1};\n{''.join(blocks)}cost c {{\n{''.join(lines)}}}"

    def price(self, names, x, y):
        paid = (a for n, c, a in self.lines if n in (None, *names) and CONDITIONS[c](x, y))
        return sum(AMOUNTS[amount](x, y) for amount in paid)

    def averaged(self, outcomes, move, x, y):
        shares = {n: Fraction(w, len(own)) for n, (w, own) in outcomes.items() if y in own}
        total = sum(share * self.price([move, name], x, y) for name, share in shares.items())
        return total / sum(shares.values())

    def twins(self, x, y, broken):
        moves = (n for n in "abc" if y in self.moves[x][n] and (n, x) not in broken)
        return {name: self.price([name], x, y) for name in moves}

    def cost(self, source, y, sign, broken):
        x = source["x"]
        if "@choice" in source:
            return sign * self.averaged(self.moves[x]["roll"], "roll", x, y)
        if self.owner[x] == "random":
            return sign * self.averaged(self.moves[x], None, x, y)
        prices = [sign * price for price in self.twins(x, y, broken).values()]
        return (min if self.owner[x] == "even" else max)(prices, default=None)


def as_array(costs, edges):
    sources, targets = (
        np.array(each, dtype=np.uint64)[:, None] for each in zip(*edges, strict=True)
    )
    numbers = np.arange(len(edges))
    return edge_costs(costs, sources, targets, numbers, numbers).tolist()


def test_steps_cost_what_the_manual_says():
    dearer_seen = refused = 0
    for random in seeds(40):
        drawn, sign = Drawn(random), random.choice([1, -1])
        game = symsynth.parse(drawn.text())
        arena = game._model.arena
        broken = {("a", x) for x in range(3) if drawn.owner[x] == "even"}
        partly = {"a": all_edges(game._model, "a when x < 3").leaving(game.even)}
        costs = StepCosts(game._model, "c", Faults(arena.no_edges, frozenset(), partly), sign < 0)
        expected = {}
        for source, target in map(arena.space.ends, arena.edges.points()):
            here, there = arena.vertex(source), arena.vertex(target)
            cost = 0 if "@choice" in there else drawn.cost(here, there["x"], sign, broken)
            if cost is not None:
                expected[source, target] = cost
        assert {edge: costs.of_edge(*edge) for edge in expected} == expected
        assert as_array(costs, expected) == [float(cost) for cost in expected.values()]

        dearer = set()
        for x, y in product(range(SIZE), repeat=2):
            if drawn.owner[x] != "random" and (twins := drawn.twins(x, y, broken)):
                assert {n: sign * costs.of_move(x, y, n) for n in twins} == twins
                assert sign * twins[costs.cheapest_move(x, y)] == expected[x, y]
                if drawn.owner[x] == "even":
                    dearer |= {(n, x, y) for n in twins if sign * twins[n] > expected[x, y]}
        found = costs.dearer_twins().items()
        assert {(n, s["x"], t["x"]) for n, edges in found for s, t in edges} == dearer
        dearer_seen += bool(dearer)

        for x in range(3, SIZE):
            own = arena.set(arena.choices.with_helpers(arena.at(x).bdd))
            if any(cost < 0 for (source, _), cost in expected.items() if own.holds(source)):
                refused += 1
                with pytest.raises(InputError, match=rf"(?s)must not be.*from x ?=+ ?{x}"):
                    costs.require_nonnegative(own)
            else:
                costs.require_nonnegative(own)
    assert dearer_seen > 3 and refused > 10


def costs_of(lines, moves="go: x' = (x + 1) % 4;"):
    game = symsynth.parse(f"var x: 0..3;\neven {{ {moves} }}\ncost c {{ {lines} }}")
    assert game.costs == ["c"]
    return StepCosts(game._model, "c")


def test_lines_cancel_exactly():
    costs = costs_of("go: 0.1; x < 2: 0.2; true: -0.3 + (x < 2 ? 0 : 0.2);")
    assert as_array(costs, [(0, 1), (3, 0)]) == [0.0, 0.0]
    costs.require_nonnegative(costs.arena.vertices)


def test_the_battery():
    game = symsynth.load(SPECS / "battery.game")._model
    arena, costs = game.arena, StepCosts(game, "money")
    state = arena.point({"slot": 4, "charge": 5})
    helper = arena.notation.choice(state, "buy[3]")
    assert costs.of_edge(state, helper) == 0
    assert {costs.of_edge(helper, after) for after in arena.successors(helper).points()} == {15}


def test_a_large_table_is_read_at_both_ends_of_a_step():
    heights = [[(x * x * 31 + y * y * y * 17 + x * y) % 97 for x in range(24)] for y in range(24)]
    game = symsynth.parse(
        """const H; var x, y: 0..23; define here = H[y][x]; define rise = here' - here;
        even { east: x' = (x + 1) % 24; south: random { go: y' = (y + 1) % 24; stay: skip; } }
        cost climb { true: max(0, rise); H[y'][x'] > H[y][x] + 50: 100; }""",
        {"H": heights},
    )
    arena, costs = game._model.arena, StepCosts(game._model, "climb")
    edges = list(map(arena.space.ends, arena.edges.entering(arena.states).points()))
    ends = ([heights[v["y"]][v["x"]] for v in map(arena.vertex, edge)] for edge in edges)
    assert as_array(costs, edges) == [max(0, b - a) + 100 * (b > a + 50) for a, b in ends]


def test_moves_go_by_their_indices():
    moves = "for i in 0..1 { for j in {-1, 2} { go: x' = i + (j > 0 ? 2 : 0); } } skip: x' = x;"
    costs = costs_of("go: 1; go[1]: 10; for i in 0..0 { go[i + 1][-1]: 100; } skip: 0.5;", moves)
    assert [costs.of_edge(0, y) for y in range(4)] == [Fraction(1, 2), 111, 1, 11]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("true: 1 / (x - 2);", r"(?s):3:18: division by zero.*at x ?=+ ?2"),
        ("go when 1 / (x' - 2) > 0: 1;", r"(?s)division by zero.*at x ?=+ ?1"),
        ("goo: 1;", "no move or outcome 'goo'; did you mean 'go'"),
        ("go[1]: 1;", r"no move or outcome 'go\[1\]'"),
        ("go[x]: 1;", "constant"),
        ("x > 1 when x < 3: 1;", "only a move's name stands before 'when'"),
        ("go: y;", "unknown name 'y'"),
        ("go: x > 1;", "expected a number"),
        ("x: 1;", "expected a condition"),
    ],
)
def test_an_error_is_raised_only_when_the_cost_is_asked_for(lines, message):
    game = symsynth.parse(f"var x: 0..3;\neven {{ go: x' = (x + 1) % 4; }}\ncost c {{ {lines} }}")
    assert symsynth.solve(game, "GF x == 0").almost_sure
    with pytest.raises(InputError, match=message):
        StepCosts(game._model, "c")


def test_a_cost_need_be_defined_only_where_it_is_paid():
    assert costs_of("x != 2: 1 / (x - 2); go when x' > x: 1 / x';").of_edge(3, 0) == 1


def test_names():
    text = "var x: bool; even { go: skip; } cost time { }"
    with pytest.raises(InputError, match="no cost 'tim'; did you mean 'time'"):
        StepCosts(symsynth.parse(text)._model, "tim")
    with pytest.raises(InputError, match="already a cost 'time'"):
        symsynth.parse(text + " cost time { go: 1; }")


def test_cost_is_still_a_name():
    game = symsynth.parse(
        """var cost, when: 0..1;
        even { for i in 0..1 { tick: cost' = i; } cost: cost in {0, 1} -> when' = cost; }
        objective o = GF cost in {1};
        cost cost { for i in 0..0 { cost: 2; } tick when cost == when: cost + 3; }"""
    )
    assert symsynth.solve(game).almost_sure.count() == 4
    assert StepCosts(game._model, "cost").of_edge(0, 1) == 3


def test_extreme_costs_are_refused():
    with pytest.raises(LimitError, match="1e-100 and 1e"):
        as_array(costs_of("go: 1e-400;"), [(0, 1)])
