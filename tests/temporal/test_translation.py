import pytest

import symsynth
from symsynth.errors import LimitError
from symsynth.model.sets import Clock
from symsynth.temporal.objectives import objective_for
from tests.support.formulas import (
    ATOMS,
    accepts,
    as_formula,
    meaning,
    random_formula,
    random_lasso,
    written,
)
from tests.support.games import seeds


@pytest.mark.parametrize("bounds", [0.0, 0.4])
def test_formulas_agree_with_their_meaning_on_lassos(bounds):
    verdicts, refused = [], 0
    for random in seeds(12, f"lassos{bounds}"):
        game = symsynth.parse("var a, b, c, t: bool; even { any: t'; }")
        arena = game._model.arena
        arena = arena.altered(clock=Clock(game.where("t").bdd, arena.manager.false))
        sets = {atom: game.where(atom) for atom in ATOMS}
        for _ in range(25):
            formula = random_formula(random, random.randint(2, 10), bounds)
            try:
                objective = objective_for(arena, as_formula(formula, sets), "spec")
            except LimitError:
                refused += 1
                continue
            for lasso in (random_lasso(random) for _ in range(12)):
                verdicts.append(meaning(formula, lasso))
                assert accepts(objective, arena, lasso) == verdicts[-1], (written(formula), lasso)
    assert 0.3 < sum(verdicts) / len(verdicts) < 0.7
    assert refused * 12 < len(verdicts) / 100
