"""The shield's risk budget, against the worst agent and the worst Odd."""

import copy
import pickle
from collections import Counter
from contextlib import suppress
from fractions import Fraction

import pytest

import symsynth
from tests.support.data import SPECS
from tests.support.games import seeds
from tests.support.machines import (
    Machine,
    Product,
    TooLargeError,
    Wrapped,
    goal,
    random_goals,
    random_table,
    with_pit,
)

pytestmark = pytest.mark.filterwarnings("ignore:no step of the game")


def risky_games(count, label, **shape):
    """The risk is the least there is, and a few falls into the pit more."""
    for random in seeds(count, label):
        rarity, safe = random.choice((4, 100, 10**6, 10**12)), random_table(random, **shape)
        table, size = with_pit(random, safe, rarity), len(safe.owners)
        game = symsynth.parse(table.text())
        for _ in range(4):
            goals = [
                goal("G", {size}, {0}),
                *random_goals(random, size, ("F", "GF", "FG", "response"))[:1],
            ]
            texts = [each.text for each in goals]
            least = symsynth.solve(game, texts, risk=0).to_json()["risk"]["least"]
            risk = least + random.uniform(0.3, 2) / rarity * (1 - least)
            if least < 0.9 and risk < 1:
                yield random, table, goals, symsynth.solve(game, texts, risk=risk), risk
                break


class Promising(Machine):
    """It notes what the shield promises with each memory, on its way to each vertex."""

    def __init__(self, table, pilot):
        self.promises, self.statuses = {}, set()
        super().__init__(table, pilot)

    def visit(self, memory, v):
        self.resume(self.kept[memory])
        self.pilot.observe({"v": v})
        self.promises[memory, v] = self.pilot.promised
        return super().visit(memory, v)

    def act(self, vertex, proposal):
        passing = self.pilot.restrict(vertex, {f"m{proposal}": 1})
        step = self.pilot.step(vertex, f"m{proposal}")
        assert passing == [(step.move, 1)]
        self.statuses.add(step.status)
        return step.move


def test_the_promise_holds_exactly():
    seen = Counter()
    for _, table, goals, solution, risk in risky_games(25, "budget"):
        machine = Promising(table, solution.shield(patience=2, allowance=1))
        try:
            product = Product(table, goals, machine, most=70)
        except TooLargeError:
            continue
        risks = product.risks()
        assert risks[product.start] <= Fraction(repr(risk))
        for node, own in risks.items():
            assert machine.promises.get((node.memory, node.v), 0) <= 1 - own + 1e-15
        assert machine.promises[product.start.memory, 0] == pytest.approx(1 - risk, abs=1e-14)
        seen["priced" in machine.statuses, risk < 1e-11] += 1
    assert seen[True, False] > 2 and seen[True, True]


def test_the_promise_holds_behind_the_wrapper():
    spent = 0
    for _, table, goals, solution, risk in risky_games(6, "gym", owners=["even"], sizes=(3, 3)):
        machine = Wrapped(table, solution, patience=2, allowance=1)
        assert machine.env.reset()[1]["promised"] == pytest.approx(1 - risk, abs=1e-14)
        with suppress(TooLargeError):
            product = Product(table, goals, machine, most=200)
            assert product.risks()[product.start] <= Fraction(repr(risk))
            spent += len({memory["_budget"] for memory in machine.kept.values()} - {None}) > 1
    assert spent


class Swapping(Machine):
    """Whoever has seen where the play came to may swap, if the promise can be kept there."""

    def __init__(self, table, pilot, solutions):
        self.solutions, self.swapped = solutions, False
        super().__init__(table, pilot)

    def recall(self):
        return super().recall() | {"swapped": self.swapped}

    def resume(self, memory):
        memory = dict(memory)
        self.swapped = memory.pop("swapped")
        self.pilot = self.solutions[self.swapped].shield(patience=2, allowance=1)
        super().resume(memory)

    def visit(self, memory, v):
        yield from super().visit(memory, v)
        self.resume(self.kept[memory])
        if not self.swapped:
            promised, self.swapped = self.pilot.promised, True
            self.pilot.swap(self.solutions[1])
            assert self.pilot.promised == promised or memory == next(iter(self.kept))
            if self.pilot.covers({"v": v}) and self.pilot._former:
                yield from super().visit(self.start(), v)


def test_the_promise_outlasts_a_swap():
    swaps = 0
    for random, table, goals, solution, risk in risky_games(12, "swap", sizes=(3, 4)):
        if solution.game.even:
            faulty = solution.without(f"m{random.randrange(3)}")
            machine = Swapping(table, solution.shield(patience=2, allowance=1), (solution, faulty))
            try:
                product = Product(table, goals, machine, most=70)
            except TooLargeError:
                continue
            assert product.risks()[product.start] <= risk * (1 + 1e-6)
            swaps += any(memory["swapped"] for memory in machine.kept.values())
    assert swaps > 3


LEDGE = """var x: 0..2; var fallen: bool;
init x == 0 & !fallen;
even when !fallen {
  walk: x' = min(x + 1, 2);
  dash: random { well @ 99: x' = min(x + 1, 2); ill: fallen'; }
  lean: random { well @ 9: skip; ill: fallen'; }
  jump: fallen';
}
even when fallen { lie: skip; }
objective safe = G !fallen;"""
START = {"x": 0, "fallen": False}


@pytest.fixture(scope="module")
def ledge():
    return symsynth.solve(symsynth.parse(LEDGE), risk=0.025)


def dashes(shield):
    return sum(shield.step(START, "dash").status == "priced" for _ in range(9))


def test_the_budget_is_spent_by_moves_alone(ledge):
    shield, wish = ledge.shield(seed=1), {"walk": 1, "dash": 1, "lean": 1, "jump": 1}
    assert shield.promised == pytest.approx(0.975)
    for _ in range(5):
        assert shield.restrict(START, wish) == [("walk", 0.5), ("dash", 0.5)]
    assert shield.restrict(START, wish, unavailable="dash") == [("walk", 1)]
    for unavailable in ("dash", START | {"@choice": "dash"}):
        assert shield.step(START, "dash", unavailable).move == "walk"
    assert Counter(shield.sample(START, wish).move for _ in range(40)) == {"walk": 38, "dash": 2}
    assert shield.restrict(START, wish) == [("walk", 1)]
    assert shield.promised == pytest.approx(0.975 / 0.99**2)
    shield.observe(START | {"fallen": True})
    assert shield.promised == 0


def test_the_budget_goes_with_copies_and_swaps(ledge, tmp_path):
    shield = ledge.shield()
    shield.step(START, "dash")
    ledge.save(tmp_path / "saved.json")
    saved = symsynth.Solution.load(tmp_path / "saved.json")
    for other in (ledge, saved, symsynth.solve(ledge.game, risk=0.5)):
        swapped = copy.deepcopy(shield)
        swapped.swap(other)
        assert swapped.promised == shield.promised == pytest.approx(0.975)
        assert dashes(pickle.loads(pickle.dumps(swapped))) == dashes(swapped) == 1
    shield.swap(symsynth.solve(ledge.game))
    assert dashes(shield) == 0
    shield.swap(ledge)
    assert dashes(pickle.loads(pickle.dumps(shield))) == dashes(shield) == 1
    assert dashes(saved.shield()) == 2


def test_a_fault_takes_its_share_of_the_budget(ledge):
    """Without the first walk, one dash is needed. Without both, two are."""
    timed = symsynth.solve(ledge.game, ["G !fallen", "F x == 2"], risk=0.025)
    shield = timed.shield()
    shield.observe(START)
    shield.swap(timed.without("walk when x == 0"))
    assert shield.step(START, "dash").status != "priced"
    assert shield.promised == pytest.approx(0.975)
    assert sum(not shield.step(START | {"x": 1}, "dash").overruled for _ in range(5)) == 1
    shield = ledge.shield()
    assert dashes(shield) == 2
    shield.swap(timed.without("walk when x < 2"))
    assert not shield.covers(START)
    with pytest.raises(symsynth.NotCoveredError, match="cannot keep the chance"):
        shield.step(START, "walk")


def test_a_lucky_start_has_no_more_budget():
    lucky = LEDGE.replace("even when !fallen", "even when !fallen & x > 0")
    game = symsynth.parse(
        lucky + "random when !fallen & x == 0 { well @ 99: x' = 1; ill: fallen'; }"
    )
    solution, later = symsynth.solve(game, risk=0.025), START | {"x": 1}
    for first, spent in ((None, 1), (START, 1), (later, 2)):
        shield = solution.shield()
        if first:
            shield.observe(first)
        assert sum(not shield.step(later, "dash").overruled for _ in range(5)) == spent


def test_plain_controllers_spend_nothing(ledge):
    for strategy in ("directed", "fastest", "round-robin", "weighted"):
        controller = ledge.controller(strategy, seed=1)
        assert {controller.step(START).move for _ in range(20)} == {"walk"}


def test_what_other_shields_promise():
    game = symsynth.load(SPECS / "lake.game")
    (start,) = game.initial
    for how, promised in (("optimal", 14 / 17), ("positive", 0)):
        shield = symsynth.solve(game, **{how: True}).shield()
        assert shield.promised == pytest.approx(promised)
        shield.step(start, "left")
        assert shield.promised == pytest.approx(promised)
        shield.observe({"row": 3, "column": 3})
        assert shield.promised == 1
    assert symsynth.solve(symsynth.parse(LEDGE)).shield().promised == 1


def test_the_drone_flies_straight():
    solution = symsynth.solve(symsynth.load(SPECS / "drone.game"), risk=0.01)
    shield = solution.shield()
    assert not any(shield.step({"x": x, "y": 3}, "east").overruled for x in range(9))
