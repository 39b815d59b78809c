import pickle

import pytest

import symsynth
from tests.support.data import SPECS

LAKE = SPECS / "lake.game"
DOOR = """mdp
module door
  s : [0..2];
  [push] s=0 -> 0.6:(s'=1) + 0.4:(s'=2);
  [kick] s=0 -> 0.3:(s'=1) + 0.7:(s'=2);
  [wait] s=0 -> true;
  [rest] s>0 -> true;
endmodule
"""


def test_the_lake(cli, tmp_path):
    saved = tmp_path / "lake.json"
    solved = cli("solve", LAKE, "--optimal", "--verify", "--save", saved, "--json").json
    numbers = solved["probability"]
    assert solved["criterion"] == "optimal" and numbers["lower"] <= 14 / 17 <= numbers["upper"]
    assert numbers["value"] == pytest.approx(14 / 17) == numbers["guaranteed"]
    assert cli("verify", LAKE, saved, "--guarantee", "--json").json["guarantee"] == pytest.approx(
        14 / 17
    )
    loaded = symsynth.Solution.load(saved)
    assert loaded.criterion == "optimal" and loaded.value("row = 3, column = 2") == pytest.approx(
        16 / 17
    )
    assert loaded.template.guarantee({"row": 0, "column": 2}) == pytest.approx(14 / 17)
    assert 0 < cli("solve", LAKE, "--positive", "--guarantee", "--json").json["guarantee"] < 0.5


def test_solve_says_what_to_try_next(cli):
    assert "--optimal gives the best" in cli("solve", LAKE).out
    assert "only a chance above zero" in cli("solve", LAKE, "--positive").out
    assert "--optimal" not in cli("solve", LAKE, "--optimal").out
    assert "--optimal" not in cli("solve", SPECS / "charger.game").out


@pytest.mark.filterwarnings("ignore:on an MDP")
@pytest.mark.parametrize(
    ("text", "criterion", "result"),
    [
        ("Pmax=? [ F s=1 ]", "optimal", 0.6),
        ("Pmin=? [ G s!=1 ]", "optimal", 0.4),
        ("<<*>> P>=0.5 [ F s=1 ]", "optimal", True),
        ("<<*>> P>0.7 [ F s=1 ]", "optimal", False),
        ("<<*>> P>=1 [ F s>0 ]", "almost-sure", True),
        ("P>=1 [ F s>0 ]", "almost-sure", False),
        ("P<=0 [ F s=2 ]", "almost-sure", False),
        ("<<*>> P>0 [ F s=1 ]", "positive", True),
    ],
)
def test_properties_get_prisms_result(text, criterion, result, cli, tmp_path):
    (tmp_path / "door.prism").write_text(DOOR)
    solved = cli("solve", tmp_path / "door.prism", "--objective", text, "--json").json
    alone = cli("probability", tmp_path / "door.prism", "--objective", text, "--json").json
    assert (solved["criterion"], solved["result"]) == (criterion, result)
    assert alone["results"][0]["result"] == result
    assert pickle.loads(pickle.dumps(symsynth.solve(symsynth.parse(DOOR), text))).result == result


def test_optimal_solutions_are_solved_again():
    solution = symsynth.solve(symsynth.parse(DOOR), "Pmax=? [ F s=1 ]")
    weaker = solution.without("push")
    assert (weaker.criterion, weaker.result, weaker.value(), weaker.reused) == (
        "optimal",
        0.3,
        0.3,
        False,
    )
    more = solution.add("F<=1 s>0")
    assert (more.criterion, more.result, more.value()) == ("optimal", None, 0.6)
    assert symsynth.solve(solution.game, "G s!=2").compose(solution).value() == 0.6
    assert solution.add(positive=True).criterion == "positive"
    assert all(each.verify() for each in (weaker, more))


def test_an_optimal_template_must_reach_the_values():
    game = symsynth.parse(DOOR)
    listed = symsynth.solve(game, "F s=1", optimal=True).to_json(lists=True)
    kick = listed["explicit"]["prohibited"].pop()
    assert kick[1]["@choice"] == "kick"
    verdict = symsynth.verify(symsynth.Template.load(listed, game, "F s=1"))
    assert (
        verdict.sound and not verdict and "probability 0.3, where 0.6 is possible" in verdict.reason
    )


def test_an_optimal_solution_belongs_to_its_probabilities(tmp_path):
    other = symsynth.parse(DOOR.replace("0.3:", "0.8:").replace("0.7:", "0.2:"))
    for optimal in (False, True):
        symsynth.solve(symsynth.parse(DOOR), "F s=1", optimal=optimal).save(tmp_path / f"{optimal}")
    assert symsynth.Solution.load(tmp_path / "False", other).verify()
    with pytest.raises(symsynth.InputError, match="the probabilities differ"):
        symsynth.Solution.load(tmp_path / "True", other)


def test_a_whole_file_of_properties(cli, tmp_path):
    (tmp_path / "door.prism").write_text(DOOR)
    (tmp_path / "door.props").write_text(
        'const int k;\n"soon": Pmax=? [ F<=k s=1 ]\nRmin=? [ F s=1 ]\n'
    )
    ran = cli(
        "probability", tmp_path / "door.prism", tmp_path / "door.props", "-c", "k=1", "--json"
    )
    soon, reward = ran.json["results"]
    assert (soon["name"], soon["result"]) == ("soon", 0.6) and "reward" in reward["unsupported"]


@pytest.mark.filterwarnings("ignore:on an MDP")
@pytest.mark.parametrize("text", ["P>=1 [ F s>0 ]", "Pmin=? [ F s=1 ]", "<<*>> P<=0.5 [ G s!=2 ]"])
def test_a_state_with_no_choice_meets_no_formula_and_no_negation(text):
    solution = symsynth.solve(symsynth.parse(DOOR), text)
    assert solution.without("kick").result is not None
    with pytest.warns(UserWarning, match="leave a state with no choice"):
        assert solution.without("rest").result is None


@pytest.mark.filterwarnings("ignore:on an MDP")
def test_a_saved_mdp_is_still_one(tmp_path):
    symsynth.solve(symsynth.parse(DOOR), "F s>0").save(tmp_path / "s")
    game = symsynth.Solution.load(tmp_path / "s").game
    answers = symsynth.probabilities(game, ["P>=1 [ F s>0 ]", "<<*>> P>=1 [ F s>0 ]"])
    assert [each.result for each in answers] == [False, True]


def test_every_strategy_means_those_of_all_players(cli, tmp_path):
    game, saved = tmp_path / "door.prism", tmp_path / "saved.json"
    players = "smg player one [push], [kick], [wait] endplayer player two [rest] endplayer"
    game.write_text(DOOR.replace("mdp", players))
    cli("solve", game, "--coalition", "two", "--objective", "F s>0", "--save", saved)
    assert (
        cli("solve", game, "--objective", "P>=1 [ F s>0 ]", "--reuse", saved, "--json").json[
            "result"
        ]
        is False
    )


def test_an_optimal_template_is_verified_with_its_faults(cli, tmp_path):
    cli("solve", LAKE, "--optimal", "--disable", "up", "--save", tmp_path / "s")
    assert cli("verify", LAKE, tmp_path / "s").code == 0


def test_faults_are_told_in_probabilities(cli):
    assert (
        "falls from 0.823529 to 0.227273" in cli("solve", LAKE, "--optimal", "--disable", "up").out
    )
    losses = symsynth.solve(symsynth.parse(DOOR), "F s=1", optimal=True).resilience()
    assert {each.move: each.probability for each in losses} == {
        "push": 0.3,
        "kick": 0.6,
        "wait": 0.6,
        "rest": 0.6,
    }
    assert "0.227273" in cli("solve", LAKE, "--optimal", "--resilience").out


def test_a_reused_solution_stays_optimal(cli, tmp_path):
    cli("solve", LAKE, "--optimal", "--save", tmp_path / "s")
    for words, criterion in (((), "optimal"), (("--positive",), "positive")):
        assert (
            cli("solve", LAKE, "--reuse", tmp_path / "s", *words, "--json").json["criterion"]
            == criterion
        )
