from fractions import Fraction

import pytest

import symsynth
from tests.support.games import seeds
from tests.support.prism_models import TYPES, our_choices, random_model, rounded, storms_choices


def choices_at_start(text, chain=False):
    game = symsynth.parse(text, format="prism")
    start = tuple(sorted(next(iter(game.initial)).items()))
    return [
        {tuple(value for _, value in target): p for target, p in choice.items()}
        for choice in our_choices(game, chain)[start]
    ]


def test_outcomes_that_meet_add_up():
    text = "module m x : [0..2]; [] x=0 -> 0.2:(x'=1) + 0.2:(x'=x+1) + 0.4:(x'=1) + 0.2:(x'=2);"
    assert choices_at_start(text + "endmodule") == [{(1,): Fraction(4, 5), (2,): Fraction(1, 5)}]


def test_a_chain_picks_uniformly_among_combined_commands():
    text = """dtmc
        module a x : [0..2]; [t] x=0 -> (x'=1); [t] x=0 -> (x'=1); [] x=0 -> (x'=2); endmodule
        module b y : [0..1]; [t] true -> true; [t] true -> 0.1:(y'=1) + 0.9:true; endmodule"""
    assert choices_at_start(text, chain=True) == [
        {(1, 0): Fraction(19, 25), (1, 1): Fraction(1, 25), (2, 0): Fraction(1, 5)}
    ]


def test_either_module_may_write_a_global():
    text = """global g : [0..2];
        module a [t] g=0 -> 0.1:(g'=1) + 0.9:true; [t] g>0 -> true; endmodule
        module b y : bool; [t] g=0 -> 0.5:(y'=true) + 0.5:true; [t] g>0 -> (g'=2); endmodule"""
    rare, common = Fraction(1, 20), Fraction(9, 20)
    assert choices_at_start(text) == [
        {(1, True): rare, (1, False): rare, (0, True): common, (0, False): common}
    ]


def test_synchronised_outcomes_are_merged_by_weight():
    first = "module m0 x0 : bool; [t] true -> 0.1:(x0'=true) + 0.9:(x0'=false); endmodule\n"
    copies = "".join(f"module m{n} = m0 [x0=x{n}] endmodule\n" for n in range(1, 40))
    outcomes = symsynth.parse(first + copies, format="prism")._model.chance.outcomes
    assert sorted(each.weight for each in outcomes) == [Fraction(9**n, 10**40) for n in range(41)]


@pytest.mark.parametrize("kind", TYPES)
def test_random_models_against_storm(kind, tmp_path):
    stormpy = pytest.importorskip("stormpy")
    path = tmp_path / "random.prism"
    for random in seeds(3, kind):
        path.write_text(random_model(random, kind))
        ours = our_choices(symsynth.load(path), chain=kind == "dtmc")
        assert rounded(ours) == rounded(storms_choices(stormpy, path))
