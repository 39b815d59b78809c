import pytest

import symsynth
from tests.support.automata import random_board, spots_regions
from tests.support.data import SHARED, SPECS, constants_of, needs_shared, rows
from tests.support.formulas import random_formula, unrolled, written
from tests.support.games import EFFORT, ids, seeds


def test_regions_are_those_for_spots_automata(backend):
    pytest.importorskip("spot")
    mixed = 0
    for random in seeds(12 if backend == "cudd" else 4, f"spot{backend}"):
        board = random_board(random, choices=random.random() < 0.6)
        game = board.game(backend)
        for _ in range(4):
            sizes = [random.randint(3, 8) for _ in range(random.choice((1, 1, 2)))]
            formulas = [random_formula(random, size, bounds=0.2) for size in sizes]
            solution = symsynth.solve(game, map(written, formulas), positive=True)
            text = " & ".join(f"({written(unrolled(formula))})" for formula in formulas)
            sure, positive = spots_regions(board, text)
            assert (ids(solution.almost_sure), ids(solution.positive)) == (sure, positive)
            assert solution.verify() and solution.template.covered == solution.positive
            mixed += 0 < len(sure) < len(board.owners)
    assert mixed > 3


def test_deadlines_count_a_choice_with_its_outcome_as_one_step():
    game = symsynth.parse(
        "var x: 0..4; even { go: x < 4 -> random { one: x' = x + 1; two: x' = min(x + 2, 4); }"
        "stay: x == 4 -> skip; }"
    )
    for formula, sure, positive in [
        ("F<=2 x == 4", "x >= 2", "true"),
        ("X x == 4", "x >= 3", "x >= 2"),
        ("F=1 x == 2", "false", "x <= 1"),
        ("G (x == 1 => X x != 1)", "true", "true"),
    ]:
        solution = symsynth.solve(game, formula, positive=True)
        assert (solution.almost_sure, solution.positive) == (game.where(sure), game.where(positive))
        assert solution.verify()


REQUIREMENTS = [
    row
    for row in rows(SHARED / "specs" / "requirements.tsv")
    if row["spec"] != "warehouse.game" and (EFFORT > 1 or float(row["by_hand_s"]) < 0.35)
]


@needs_shared
@pytest.mark.parametrize("row", REQUIREMENTS, ids=lambda row: row["spec"] + row["constants"])
def test_the_arbiter_and_the_lift(row):
    game = symsynth.load(SPECS / row["spec"], constants_of(row))
    solution = symsynth.solve(game)
    assert (game.initial <= solution.almost_sure) == (row["initial_won"] == "true")
    assert row["almost_sure"] in ("-", str(solution.almost_sure.count()))
    assert solution.verify() and solution.template.covered == solution.almost_sure
