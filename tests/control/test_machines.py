"""Controllers, shields, exports and the wrapper against every opponent and agent, exactly."""

import copy
import pickle
from collections import Counter

import pytest

import symsynth
from tests.support.games import seeds
from tests.support.machines import (
    Exported,
    Machine,
    Product,
    TooLargeError,
    Wrapped,
    frozen,
    random_goals,
    random_table,
)

pytestmark = pytest.mark.filterwarnings("ignore:no step of the game")

PILOTS = {
    "directed": lambda solution: solution.controller(),
    "hasty": lambda solution: solution.controller(patience=1),
    "fastest": lambda solution: solution.controller("fastest", patience=2),
    "round-robin": lambda solution: solution.controller("round-robin"),
    "shield": lambda solution: solution.shield(patience=1, allowance=1),
}


def solved(count, label, **shape):
    """Games with a chance of winning from the start. Some have a fault."""
    for random in seeds(count, label):
        table = random_table(random, **shape)
        game = symsynth.parse(table.text())
        for _ in range(4):
            goals = random_goals(random, len(table.owners))
            solution = symsynth.solve(game, [goal.text for goal in goals], positive=True)
            if random.random() < 0.3 and game.even:
                solution = solution.without(f"m0 when v == {next(iter(game.even))['v']}")
            if {"v": 0} in solution.positive:
                sure = {"v": 0} in solution.almost_sure and random.random() < 0.8
                how = {"positive": False} if sure else {"optimal": random.random() < 0.8}
                yield random, table, goals, solution.add(**how)
                break


def keeps_its_promise(table, goals, solution, machine):
    """The criterion, or None if the product is too large to tell."""
    try:
        product = Product(table, goals, machine, most=100)
    except TooLargeError:
        return None
    chance = 1 - product.risks()[product.start]
    if {"v": 0} in solution.almost_sure:
        assert chance == 1
    elif solution.criterion == "optimal":
        assert chance == pytest.approx(solution.value(), rel=1e-6)
    assert chance > 0
    return solution.criterion if chance < 1 else "almost-sure"


@pytest.mark.parametrize("kind", PILOTS)
def test_the_objectives_are_met_or_the_value_attained(kind):
    seen = Counter(
        keeps_its_promise(table, goals, solution, Machine(table, PILOTS[kind](solution)))
        for _, table, goals, solution in solved(10, kind)
    )
    assert seen["almost-sure"] > 2 and seen[None] < seen.total() / 3


class Disturbed(Machine):
    """Before each move it goes on under a saved copy of its solution, or is copied or pickled."""

    def __init__(self, table, pilot, copies, random):
        super().__init__(table, pilot)
        self.copies, self.random = copies, random

    def resume(self, memory):
        super().resume(memory)
        self.pilot.swap(self.random.choice(self.copies))
        if self.random.random() < 0.1:
            pickled = self.random.random() < 0.2
            self.pilot = (
                pickle.loads(pickle.dumps(self.pilot)) if pickled else copy.deepcopy(self.pilot)
            )
        assert frozen(self.recall()) == frozen(memory)


def test_saving_swapping_and_pickling_change_nothing(tmp_path):
    seen = Counter()
    for random, table, goals, solution in solved(10, "saved"):
        solution.save(tmp_path / "saved.json")
        copies = solution, symsynth.Solution.load(tmp_path / "saved.json", solution.game)
        pilot = PILOTS[random.choice(["hasty", "shield"])](copies[1])
        seen[
            keeps_its_promise(table, goals, solution, Disturbed(table, pilot, copies, random))
        ] += 1
    assert seen["almost-sure"] > 2


class Failing(Machine):
    """At any of Even's vertices that a solution with a fault covers, the fault may strike."""

    def __init__(self, table, pilot, solutions, broken):
        super().__init__(table, pilot)
        self.solutions, self.broken, self.struck = solutions, broken, False

    def recall(self):
        return super().recall() | {"struck": self.struck}

    def resume(self, memory):
        memory = dict(memory)
        self.struck = memory.pop("struck")
        self.pilot.swap(self.solutions[self.struck])
        super().resume(memory)

    def visit(self, memory, v):
        yield from super().visit(memory, v)
        self.resume(self.kept[memory])
        if not self.struck and self.table.owners[v] == "even":
            self.pilot.swap(self.solutions[1])
            self.struck = True
            if self.pilot.covers({"v": v}):
                yield from super().visit(self.start(), v)

    def act(self, vertex, proposal):
        move = super().act(vertex, proposal)
        assert not (self.struck and move == self.broken)
        return move


def test_a_fault_may_strike_at_any_time():
    seen = Counter()
    for random, table, goals, solution in solved(16, "fault"):
        if solution.criterion == "almost-sure" and solution.game.even:
            broken = f"m{random.randrange(3)}"
            pilot = PILOTS[random.choice(["directed", "shield"])](solution)
            machine = Failing(table, pilot, (solution, solution.without(broken)), broken)
            seen[keeps_its_promise(table, goals, solution, machine)] += 1
    assert seen["almost-sure"] > 2


def test_the_exports_are_the_same_machines(tmp_path):
    seen = Counter()
    for number, (random, table, goals, solution) in enumerate(solved(10, "export")):
        how = random.choice([{}, {"patience": 1}, {"strategy": "fastest", "patience": 2}])
        machine = Exported(table, solution, tmp_path, number % 2, **how)
        seen[keeps_its_promise(table, goals, solution, machine)] += 1
    assert seen["almost-sure"] > 2


def test_every_agent_behind_the_wrapper():
    seen = Counter(
        keeps_its_promise(table, goals, solution, Wrapped(table, solution, patience=1, allowance=1))
        for _, table, goals, solution in solved(7, "gym", owners=["even"])
    )
    assert seen["almost-sure"] > 2
