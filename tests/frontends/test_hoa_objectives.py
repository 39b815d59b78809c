import pickle

import pytest

import symsynth
from symsynth import Automaton, InputError
from tests.support.automata import (
    accepted,
    hoa_text,
    parity_condition,
    random_automaton,
    random_board,
)
from tests.support.data import SHARED, SPECS, needs_shared, prism_options, rows
from tests.support.formulas import accepts, random_formula, random_lasso, written
from tests.support.games import seeds

FREE = "var a, b, c: bool; even { any: a'; }"
PUBLIC = SHARED / "hoa" / "objectives"


def objective_of(automaton, game):
    return automaton._query(game._model).objectives[0]


def test_automata_accept_the_lassos_that_they_should():
    verdicts = []
    for random in seeds(8, "automata"):
        game = symsynth.parse(FREE)
        for _ in range(20):
            listing = random_automaton(random)
            text = hoa_text(listing, random)
            objective = objective_of(Automaton.parse(text), game)
            for lasso in (random_lasso(random) for _ in range(10)):
                verdicts.append(accepted(listing, lasso))
                assert accepts(objective, game._model.arena, lasso) == verdicts[-1], (text, lasso)
    assert 0.25 < sum(verdicts) / len(verdicts) < 0.75


@pytest.mark.parametrize("maximum", [False, True])
@pytest.mark.parametrize("odd", [False, True])
def test_a_parity_condition_stays_one_parity(maximum, odd):
    game, longest = symsynth.parse(FREE), 0
    for random in seeds(20, f"parity{maximum}{odd}"):
        sets = random.randint(3, 7)
        listing = random_automaton(random, parity_condition(sets, maximum, odd), sets)
        objective = objective_of(Automaton.parse(hoa_text(listing, random)), game)
        monitors, _, parities, *_ = objective.condition(alone=True)
        assert len(parities) <= 1 and len(monitors) <= 1
        longest = max(longest, 0, *map(len, parities))
        for lasso in (random_lasso(random) for _ in range(5)):
            assert accepts(objective, game._model.arena, lasso) == accepted(listing, lasso)
    assert longest >= 3


def spots(spot, text, style):
    if style in ("Rabin", "Streett"):
        convert = spot.to_generalized_rabin if style == "Rabin" else spot.to_generalized_streett
        return convert(spot.translate(text, "parity", "deterministic"))
    return spot.translate(text, style, "deterministic")


@pytest.mark.parametrize(
    "style",
    [f"parity {end} {good}" for end in ("min", "max") for good in ("even", "odd")]
    + ["Rabin", "Streett", "generalizedBuchi", "generic"],
)
def test_spots_automata_give_the_regions_of_their_formulas(style):
    spot, compared = pytest.importorskip("spot"), 0
    for random in seeds(3, style):
        game = random_board(random, choices=True).game()
        for _ in range(3):
            text = " & ".join(f"({written(random_formula(random, 6))})" for _ in range(2))
            if (made := spots(spot, text, style)).is_deterministic():
                automaton = Automaton.parse(made.to_str("hoa", random.choice(("", "t", "i", "l"))))
                ours, theirs = (symsynth.solve(game, o, positive=True) for o in (text, automaton))
                assert (ours.almost_sure, ours.positive) == (theirs.almost_sure, theirs.positive)
                assert theirs.verify()
                compared += 1
    assert compared > 2


@needs_shared
@pytest.mark.parametrize("row", rows(PUBLIC.with_suffix(".tsv")), ids=lambda row: row["model"])
def test_public_automata_have_their_probabilities(row):
    game = symsynth.load(PUBLIC / row["model"], **prism_options(row))
    (answer,) = symsynth.probabilities(game, Automaton(PUBLIC / row["automaton"]))
    assert answer.result == pytest.approx(float(row["result"]), abs=1e-6)


def test_an_automaton_mixes_with_formulas_and_speaks_of_its_own_states(cli):
    lift, trip = SPECS / "lift.game", SPECS / "round-trip.hoa"
    ran = cli("solve", lift, "--automaton", trip, "--objective", "safe", "--rules", "--verify")
    assert ran.code == 0 and "while round-trip is in state 0 (going up)" in ran.out
    game, copy = symsynth.load(lift), pickle.loads(pickle.dumps(Automaton(trip)))
    formula = "(GF floor == 0) & (GF floor == N-1)"
    by_hand = symsynth.solve(game, [formula, "safe", "answered"])
    assert symsynth.solve(game, [copy, "safe", "answered"]).almost_sure == by_hand.almost_sure
    assert (copy.name, copy.propositions) == ("round-trip", ["floor == 0", "floor == N-1"])


def one_state(acceptance, body, names='1 "a"'):
    return f"HOA: v1\nStart: 0\nAP: {names}\nAcceptance: {acceptance}\n--BODY--\n{body}\n--END--"


def test_a_proposition_that_the_game_lacks_is_named():
    automaton = Automaton.parse(one_state("0 t", "State: 0 [t] 0", '2 "a" "flor > 1"'), "up.hoa")
    with pytest.raises(
        InputError, match=r'(?s)up.hoa:3:11: the proposition "flor > 1" .*\'floor\''
    ):
        symsynth.solve(symsynth.parse("var a: bool; var floor: 0..3; even { m: a'; }"), automaton)


def test_an_automaton_with_no_start_accepts_nothing():
    empty = Automaton.parse("HOA: v1 States: 0 Acceptance: 0 t --BODY-- --END--")
    assert not symsynth.solve(symsynth.parse(FREE), empty, positive=True).positive


def test_an_unknown_header_that_may_matter_is_warned_of():
    text = one_state("0 t", "State: 0 [0] 0").replace("Start", 'Shiny: t 1 "x" dull: y\nStart')
    with pytest.warns(UserWarning, match="2:1: the header 'Shiny:' is not known"):
        solution = symsynth.solve(symsynth.parse(FREE), Automaton.parse(text))
    assert solution.almost_sure == solution.game.where("a")
