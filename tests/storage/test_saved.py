import json

import pytest

import symsynth
from symsynth.base import limits
from symsynth.storage.saving import checksum
from tests.cross.inputs import BOARD
from tests.support.data import FIXTURES, SPECS
from tests.support.games import build, mixed_kinds, random_game, seeds

PATROL = SPECS / "patrol.game"


def content(solution):
    return solution.to_json(lists=True) | {"backend": None}


def test_random_solutions_come_back_whole(tmp_path, backend):
    for random in seeds(40):
        game, objectives = build(random_game(random, [*mixed_kinds(random), "F"][-3:]))
        solution = symsynth.solve(game, objectives, positive=random.random() < 0.5)
        solution = solution.shrink() if random.random() < 0.3 else solution
        solution.save(tmp_path / "s.json")
        assert content(symsynth.Solution.load(tmp_path / "s.json", backend=backend)) == content(
            solution
        )
        assert content(symsynth.Solution.load(tmp_path / "s.json", game)) == content(solution)


def test_another_back_end_and_order(tmp_path, backend):
    solution = symsynth.solve(
        symsynth.load(PATROL, {"N": 6}), ["safe", "dock", "F x == 2"]
    ).without("stay")
    solution.save(tmp_path / "s.json.gz")
    game = symsynth.load(PATROL, {"N": 6}, backend=backend, order="v, y, x, u, turn")
    loaded = symsynth.Solution.load(tmp_path / "s.json.gz", game)
    assert content(loaded) == content(solution)
    assert loaded.add("desk").almost_sure == solution.add("desk").almost_sure


def test_a_controller_without_the_spec(tmp_path):
    solution = symsynth.solve(symsynth.load(SPECS / "rover.prism", coalition="rover"), 'GF "site"')
    solution.save(tmp_path / "s")
    loaded, start = symsynth.Solution.load(tmp_path / "s"), next(iter(solution.game.initial))
    assert loaded.controller().step(start) == solution.controller().step(start)
    assert (
        loaded.add("G x!=1").without("north").almost_sure
        == solution.add("G x!=1").without("north").almost_sure
    )


def test_size_follows_the_bdds(tmp_path):
    symsynth.solve(symsynth.load(SPECS / "plant.game", {"N": 24})).save(tmp_path / "s")
    assert (tmp_path / "s").stat().st_size < 1_000_000


def test_version_1_still_opens(backend):
    """The fixture must never be written again: it stands for the files that users have."""
    alone = symsynth.Solution.load(FIXTURES / "solution-v1.json", backend=backend)
    assert [each["place"] for each in alone.almost_sure] == ["charger", "hall", "door", "lobby"]
    assert (alone.positive.count(), alone.template.size, len(alone.objectives)) == (5, (4, 7, 0), 4)
    assert alone.verify() and alone.controller().step({"place": "hall"}).move == "knock"
    assert [step.move for step in alone.controller().moves({"place": "lobby"})] == ["dock"]
    game = symsynth.load(SPECS / "charger.game")
    assert (
        symsynth.Solution.load(FIXTURES / "solution-v1.json", game).almost_sure == alone.almost_sure
    )


@pytest.fixture
def saved(tmp_path):
    symsynth.solve(symsynth.load(PATROL), ["safe", "dock"]).save(tmp_path / "saved.json")
    return tmp_path / "saved.json"


def newer(text):
    document = json.loads(text) | {"version": 4}
    return json.dumps(document | {"checksum": checksum(document)})


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        *[(lambda text, cut=cut: text[:cut], "cut short") for cut in (1, 15, 300, 4000, -40, -3)],
        (lambda text: "", "is empty"),
        (newer, "version 4, from a newer symsynth"),
        (lambda text: text.replace('"high":7', '"high":6', 1), "damaged"),
        (lambda text: text.rstrip()[:-1] + ",}", r":\d+:\d+: this is not valid JSON"),
        (lambda text: "[" * 200_000, "a nesting too large"),
        (lambda text: "[1]", "no saved solution"),
        (lambda text: text.replace(",", ";", 1), r":1:\d+: this is not valid JSON"),
    ],
)
def test_damaged_files(saved, damage, message):
    limits.allow_deep_recursion()
    saved.write_text(damage(saved.read_text()))
    with pytest.raises(symsynth.InputError, match=message):
        symsynth.Solution.load(saved)


def test_a_file_that_an_editor_saved_again(saved):
    saved.write_bytes(
        json.dumps(json.loads(saved.read_text()), indent=1).replace("\n", "\r\n").encode("utf-16")
    )
    assert symsynth.Solution.load(saved).objectives == ["safe", "dock"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("N = 8", "N = 6", "other constants: N = 8 there, 6 here"),
        ("{robot, floor, drone}", "{robot, drone, floor}", "another game .*variables differ"),
        ("{0, 3}", "{0}", "another game .*vertices differ"),
        ("x % 4 == 3", "x % 4 == 2", "another game .*edges differ"),
        ("GF x == 0 & y == 0", "GF x == 1 & y == 0", "another definition of the objective 'dock'"),
    ],
)
def test_files_of_other_games(saved, old, new, message):
    with pytest.raises(symsynth.InputError, match=message):
        symsynth.Solution.load(saved, symsynth.parse(PATROL.read_text().replace(old, new)))


def test_the_same_game_in_other_words(saved):
    text = (
        PATROL.read_text()
        .replace("x == u & y == v", "v == y & u == x")
        .replace("stay:", "# rests\nrest:")
    )
    assert symsynth.Solution.load(saved, symsynth.parse(text)).add("desk").reused


def test_version_1_with_choices_still_opens(backend):
    """There flags were also set at choices, so its regions hold helpers that no play reaches."""
    errand = symsynth.Solution.load(FIXTURES / "solution-v1-prism.json", backend=backend)
    assert [each["x"] for each in errand.almost_sure] == [0, 1] and errand.verify()
    assert errand.add("G x<=2").without("on").verify()
    # The model says 0.9, but that version kept no weights.
    with pytest.warns(UserWarning, match="chance is taken as uniform"):
        assert symsynth.probabilities(errand.game, "F<=1 x=1")[0].result == 0.5
    assert errand.controller().step({"x": 0}).move == "fetch"


def test_version_2_still_opens(backend):
    """With weights, choices, a nested array, a clock, monitors and a fault."""
    alone = symsynth.Solution.load(FIXTURES / "solution-v2.json", backend=backend)
    assert (alone.criterion, alone.value(), alone.positive.count()) == ("optimal", 0.75, 64)
    assert alone.template.size == (88, 36, 0) and alone.verify()
    assert alone.controller().step(next(iter(alone.game.initial))).move == "glide"
    into = symsynth.Solution.load(FIXTURES / "solution-v2.json", symsynth.parse(BOARD))
    assert into.add("F<=2 column == 1 & row == 0").objectives == alone.objectives


def test_version_3_with_a_cost_still_opens(backend):
    """With a discount, a play that goes on past its goal, and a twin that is broken in part."""
    alone = symsynth.Solution.load(FIXTURES / "solution-v3-cost.json", backend=backend)
    assert alone.game.costs == ["effort", "mixed", "broken"] and alone.verify()
    assert alone.cost() == pytest.approx(-5 / 3) and alone.template.size == (0, 4, 0)
    assert [move.status for move in alone.explain({"x": 2}).moves[:2]] == ["disabled", "live"]
    assert symsynth.solve(alone.game, "F x == 1", minimize="effort").cost() == 2
    with pytest.raises(symsynth.InputError, match="division by zero"):
        alone.add(minimize="broken")


def test_version_3_with_reals_still_opens(backend):
    """With a disturbance, noise and a risk."""
    alone = symsynth.Solution.load(FIXTURES / "solution-v3-plant.json", backend=backend)
    assert alone.almost_sure.count() == 30 and {"temperature": 20.03} in alone.almost_sure
    assert alone.to_json()["risk"] == {"allowed": 0.05, "least": 0, "met": True} and alone.verify()
    assert alone.controller().step({"temperature": 19.1}).move == "on"
    assert alone.simulate(steps=50, seed=1).steps == 50


def test_a_deadline_belongs_to_its_clock(tmp_path):
    ring = "var x: 0..3; even { go: x' = (x + 1) % 4; }"
    for name, objective in (("timed", "F<=1 x == 3"), ("plain", "F x == 3")):
        symsynth.solve(symsynth.parse(ring, tick="x == 0"), objective).save(tmp_path / name)
    assert symsynth.Solution.load(tmp_path / "plain", symsynth.parse(ring)).verify()
    with pytest.raises(symsynth.InputError, match="the ticks differ"):
        symsynth.Solution.load(tmp_path / "timed", symsynth.parse(ring))
