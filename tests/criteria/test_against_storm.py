"""Each kind of cost on random PRISM models, against Storm."""

import math

import pytest

import symsynth
from tests.support.games import seeds
from tests.support.prism_models import random_model

REWARDS = """label "goal" = x=2;
rewards "r" z>0: z/2; b: 1; [s] x<2: x+1; [] true: 0.25; [u] c: 3; endrewards"""
QUESTIONS = [
    ('Rmin=? [ F "goal" ]', "F x=2", {"minimize": "r"}),
    ("Rmin=? [ LRA ]", "G true", {"minimize": "r"}),
    ("Rmax=? [ LRA ]", "G true", {"maximize": "r"}),
    ("Rmax=? [ Cdiscount=0.9 ]", "G true", {"maximize": "r", "discount": 0.9}),
]


@pytest.mark.filterwarnings("ignore:.*PRISM", "ignore:no step of the game")
def test_values_and_what_templates_guarantee(tmp_path):
    stormpy = pytest.importorskip("stormpy")
    path, sound = tmp_path / "random.prism", stormpy.environments.sound()
    for random in seeds(3, "costs"):
        path.write_text(random_model(random, "mdp") + REWARDS)
        game, program = symsynth.load(path), stormpy.parse_prism_program(str(path))
        model = stormpy.build_model(program)
        for text, objective, options in QUESTIONS:
            (formula,) = stormpy.parse_properties(text, program)
            values = stormpy.model_checking(model, formula, environment=sound)
            truth = values.get_value(model.initial_states[0])
            cost = symsynth.solve(game, objective, **options).to_json()["cost"]
            expected = None if math.isinf(truth) else pytest.approx(truth, 1e-5, 1e-5)
            assert cost["value"] == expected and cost["guaranteed"] == expected, text
