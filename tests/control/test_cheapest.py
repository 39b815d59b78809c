"""The `cheapest` controller, and the shield where a cost is minimised."""

from collections import Counter
from fractions import Fraction

import pytest

import symsynth
from symsynth.gym import Shielded
from tests.support.data import SPECS
from tests.support.exported import python_controller
from tests.support.games import seeds
from tests.support.machines import (
    Dictated,
    Exported,
    Machine,
    Product,
    Table,
    TooLargeError,
    random_goals,
    random_table,
)
from tests.support.plays import play

pytestmark = pytest.mark.filterwarnings("ignore:no step of the game")

# An average is the limit of (1 - G) times the discounted sum.
PATIENT = 1 - Fraction(1, 10**12)
KINDS = {"total": ["F"], "discounted": ["G", "GF", "F"], "average": ["G", "GF", "FG"]}


def costly_games(count, kind):
    """Some moves are free, and many have twins."""
    for random in seeds(count, kind):
        table = random_table(random)
        amounts = (0, 0, 1, 2, 5) if kind == "total" else (-2, 0, 0, 1, 5)
        costs = {
            (v, move): random.choice(amounts) * (owner != "random")
            for v, owner in enumerate(table.owners)
            for move in range(len(table.moves[v]))
        }
        lines = " ".join(f"m{move} when v == {v}: {n};" for (v, move), n in costs.items() if n)
        game = symsynth.parse(f"{table.text()} cost c {{ true: 0; {lines} }}")
        for _ in range(4):
            goals = random_goals(random, len(table.owners), KINDS[kind])[:2]
            how = {"discount": 0.75} if kind == "discounted" else {}
            solution = symsynth.solve(game, [each.text for each in goals], minimize="c", **how)
            if {"v": 0} in solution.almost_sure and game.even:
                yield random, table, goals, costs, solution
                break


def worst_cost(product, kind, costs):
    def cost(v, move):
        return costs[v, move]

    if kind == "total":
        return product.greatest_cost(cost, ends=product.has_arrived)
    if kind == "discounted":
        return product.greatest_cost(cost, discount=0.75)
    return product.greatest_cost(cost, discount=PATIENT) * (1 - PATIENT)


@pytest.mark.parametrize("kind", KINDS)
def test_the_value_is_attained(kind, tmp_path):
    """Where the objectives keep a template from the value, they are met, at no less."""
    seen = Counter()
    for number, (random, table, goals, costs, solution) in enumerate(costly_games(7, kind)):
        attained = solution.to_json()["cost"]["guaranteed"] is not None
        for machine in (
            Exported(table, solution, tmp_path, number % 4 == 0, patience=random.randrange(3)),
            Machine(table, solution.shield(patience=1, allowance=1)),
        ):
            try:
                product = Product(table, goals, machine, most=80)
            except TooLargeError:
                continue
            assert not product.lost()
            worst = float(worst_cost(product, kind, costs))
            assert worst == pytest.approx(solution.cost(), abs=1e-6) or (
                not attained and worst > solution.cost()
            )
            seen[attained] += 1
    assert seen[True] > 2


ROUNDS = """var x: 0..3;
init x == 0;
even {
  idle: skip;
  walk: x' = (x + 1) % 4;
  drive: x' = (x + 1) % 4;
  fly: x' = (x + 2) % 4;
}
cost fuel { idle when x != 0: 3; drive: 2; walk: 1; fly: 9; }
objective visit = GF x == 2;"""


@pytest.mark.parametrize(("patience", "idling"), [(0, 0), (5, 4), (None, 25)])
def test_it_idles_until_a_goal_has_waited_and_then_takes_the_cheapest_way(
    patience, idling, tmp_path
):
    solution = symsynth.solve(symsynth.parse(ROUNDS), minimize="fuel")
    own, moves = solution.controller(patience=patience), []
    exported = python_controller(solution, tmp_path, patience=patience)

    def choose(vertex):
        step = own.step(vertex)
        assert exported.choose(vertex) == step.successor and exported.move == step.move
        moves.append(step.move)
        return step.successor

    play(solution.game, {"x": 2}, choose, 2 * idling + 16)
    assert set(moves) <= {"idle", "walk"}
    assert moves[: idling + 6] == ["walk"] * 2 + ["idle"] * idling + ["walk"] * 4


def test_a_way_of_cost_zero_comes_to_an_end():
    game = symsynth.parse(ROUNDS.replace("idle when x != 0: 3", "idle when x == 0: -1"))
    report = symsynth.solve(game, minimize="fuel").simulate(steps=40, patience=0)
    assert report.objectives["visit"].longest_wait == 3 and report.strategy == "cheapest"


def test_the_shield_overrules_a_dearer_twin(tmp_path):
    solution = symsynth.solve(symsynth.parse(ROUNDS), minimize="fuel")
    shield, here = solution.shield(), {"x": 0}
    assert shield.restrict(here, {"drive": 1, "walk": 1, "fly": 2}) == [
        ("walk", 1 / 3),
        ("fly", 2 / 3),
    ]
    step = shield.step(here, "drive")
    assert (step.move, step.overruled) == ("walk", True)
    step = shield.step(here, "drive", unavailable="walk")
    assert (step.move, step.overruled) == ("drive", False)
    assert solution.without("walk when x == 0").controller(patience=0).step(here).move == "drive"
    assert (
        symsynth.solve(solution.game, maximize="fuel").shield().step(here, "walk").move == "drive"
    )
    assert not python_controller(solution, tmp_path).allows(here, "drive")


def test_the_wrapper_masks_a_dearer_twin():
    table = Table(["even"] * 2, [[{1: 1}, {1: 1}, {0: 1}], [{0: 1}] * 3])
    game = symsynth.parse(
        table.text() + "cost c { m0: 2; m1: 1; m2: 1; } cost wear { m1: 7; m2: 7; }"
    )
    solution = symsynth.solve(game, "GF v == 1", minimize="c")
    env = Shielded(Dictated(table), solution, moves=["m0", "m1", "m2"])
    assert env.reset()[1]["action_mask"].tolist() == [0, 1, 1]
    assert env.step(0)[4]["action"] == 1
    env = Shielded(Dictated(table), solution, moves=["m0", "m0", "m2"])
    assert env.reset()[1]["action_mask"].tolist() == [1, 1, 1]
    assert solution.simulate(steps=10).costs["wear"].per_tick == 7


def test_a_total_stops_at_the_last_goal():
    game = symsynth.parse(ROUNDS)
    solution = symsynth.solve(game, ["F x == 1", "F x == 3", "G true"], minimize="fuel")
    assert solution.simulate(steps=50).costs["fuel"].mean_total == solution.cost() == 3


def test_the_shield_steers_by_cost():
    shield = symsynth.solve(symsynth.parse(ROUNDS), minimize="fuel").shield(patience=2)
    assert shield.step({"x": 0}, "fly", unavailable="fly").move == "idle"
    assert [shield.step({"x": 0}, "idle").move for _ in range(2)] == ["idle", "walk"]


def test_it_is_the_default_on_the_command_line(cli, tmp_path):
    words = SPECS / "battery.game", "--minimize", "money"
    report = cli("simulate", *words, "--steps", 1200, "--seed", 1, "--json").json
    assert report["strategy"] == "cheapest"
    assert report["costs"]["money"]["per_tick"] == pytest.approx(1.045, abs=0.1)
    assert "needs a cost" in cli("simulate", words[0], "--strategy", "cheapest").err
    (tmp_path / "rounds.game").write_text(ROUNDS)
    words = "export", tmp_path / "rounds.game", "--minimize", "fuel", "--to", "python", "-o", "-"
    for more, move in (
        ([], "idle"),
        (["--patience", 0], "walk"),
        (["--strategy", "fastest"], "fly"),
    ):
        exec(cli(*words, *more).out, names := {"__name__": "exported"})
        controller = names["Controller"]()
        controller.choose({"x": 0})
        assert controller.move == move
