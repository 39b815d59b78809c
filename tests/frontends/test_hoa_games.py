import gzip
import shutil
from random import Random

import pytest

import symsynth
from symsynth import Automaton, InputError
from tests.support.automata import LETTERS, hoa_text, parity_condition, random_automaton
from tests.support.data import SHARED, SPECS, needs_shared, rows
from tests.support.exported import CController, python_controller
from tests.support.games import EFFORT, seeds

CLIENTS = SPECS / "two-clients.ehoa"
PUBLIC = rows(SHARED / "hoa" / "games.tsv")


def realizable(solution):
    assert solution.game.initial.count() == 1 and solution.verify()
    assert solution.to_json()["realizable"] == (solution.game.initial <= solution.almost_sure)
    return solution.to_json()["realizable"]


def anything(names, controllable):
    """A game whose automaton accepts every word."""
    listed = " ".join(f'"{name}"' for name in names)
    return symsynth.parse(
        f"HOA: v1 Start: 0 AP: {len(names)} {listed} controllable-AP: {controllable} "
        "Acceptance: 0 t --BODY-- State: 0 [t] 0 --END--"
    )


def listed_verdict(listing):
    """For a min-even parity automaton in which Odd sets a and b, and then Even sets c."""
    graph = {"lost": (1, 1, ["lost"])}
    for state, edges in enumerate(listing.edges):
        graph[state] = 1, 99, [(state, inputs) for inputs in LETTERS[:4]]
        for inputs in LETTERS[:4]:
            taken = [edges.get(letter, "lost") for letter in (inputs, inputs | {"c"})]
            graph[state, inputs] = 0, 99, [("edge", edge) for edge in taken]
            for edge in taken:
                target, marks = (edge, ()) if edge == "lost" else edge
                graph["edge", edge] = 0, min(marks, default=listing.sets), [target]
    number = {vertex: place for place, vertex in enumerate(graph)}
    owners, priorities, successors = zip(*graph.values(), strict=True)
    game = symsynth.Game.from_graph(owners, [[number[w] for w in own] for own in successors])
    return {"v": number[0]} in symsynth.solve(game, symsynth.Parity(priorities)).almost_sure


def test_parity_games_are_won_as_their_listed_forms_are():
    verdicts = []
    for random in seeds(40, "listed"):
        listing = random_automaton(random, parity_condition(4, maximum=False, odd=False), 4)
        game = symsynth.parse(hoa_text(listing, random, "controllable-AP: 2"))
        verdicts.append(listed_verdict(listing))
        assert realizable(symsynth.solve(game)) == verdicts[-1]
    assert 0.2 < sum(verdicts) / len(verdicts) < 0.8


def test_any_condition_is_won_as_a_game_where_it_is_as_a_requirement():
    verdicts = []
    for random in seeds(30, "either way"):
        text = hoa_text(random_automaton(random), random, "controllable-AP: 1 2")
        verdicts.append(realizable(symsynth.solve(symsynth.parse(text))))
        required = symsynth.solve(anything("abc", "1 2"), Automaton.parse(text))
        assert realizable(required) == verdicts[-1], text
    assert 0.2 < sum(verdicts) / len(verdicts) < 0.8


@needs_shared
@pytest.mark.parametrize(
    "row",
    [row for row in PUBLIC if EFFORT > 1 or float(row["spot_s"]) < 0.03],
    ids=lambda row: row["file"],
)
def test_public_games_have_their_verdicts(row):
    solution = symsynth.solve(symsynth.load(SHARED / "hoa" / "games" / row["file"]))
    assert realizable(solution) == (row["realizable"] == "true")


@pytest.mark.parametrize(
    ("requirement", "verdict"),
    [
        ("G out", True),  # though it is false before the first round, and while Even thinks
        ("FG out", True),
        ("G (out <=> given)", True),
        ("G (given <=> X out)", True),
        ("G (out <=> X given)", False),
        ("out & (X !out) & X X out", True),
        ("F !given", False),
        ("GF (given & !out | !given & out)", True),
        ("(G !out) & F<=0 !given", False),
        ("(G<=1 !out) & (F<=2 out)", True),
        ("(G<=2 !out) & (F<=2 out)", False),
        ("parity min out ? 2 : 1", True),
        ("parity max given ? 1 : 0", False),
    ],
)
def test_requirements_read_one_letter_for_each_round(requirement, verdict):
    assert realizable(symsynth.solve(anything(["given", "out"], 1), requirement)) == verdict


def test_objectives_add_to_the_specification(cli):
    def verdict(*objectives):
        ran = cli("solve", CLIENTS, "--json", *(f"--objective={each}" for each in objectives))
        assert ran.json["objectives"][0] == "specification"
        return ran.json["realizable"]

    assert verdict() and verdict(*(f"G (request_{i} => F<=1 grant_{i})" for i in (0, 1)))
    assert not verdict("G (request_0 => grant_0)")


@pytest.mark.parametrize("form", ["library", "python", "c"])
def test_a_controller_is_the_circuit(form, tmp_path):
    if form == "c" and not shutil.which("cc"):
        pytest.skip("there is no C compiler")
    symsynth.solve(symsynth.load(CLIENTS), "G (request_1 => F<=2 grant_1)").save(
        tmp_path / "s.json"
    )
    solution = symsynth.Solution.load(tmp_path / "s.json")
    make = {"python": python_controller, "c": CController}.get(form, lambda s, _: s.controller())
    controller, random = make(solution, tmp_path), Random(1)
    blank = solution.game.vertex(solution.game.initial) | {"turn": "controller"}
    state, waits, longest = blank["state"], [0, 0], [0, 0]
    for _ in range(400):
        requests = {f"request_{i}": random.random() < 0.7 for i in (0, 1)}
        answer = controller.choose(blank | requests | {"state": state})
        assert not (answer["grant_0"] and answer["grant_1"])
        for i in (0, 1):
            waiting = (waits[i] or requests[f"request_{i}"]) and not answer[f"grant_{i}"]
            waits[i] = waits[i] + 1 if waiting else 0
        state, longest = answer["state"], list(map(max, longest, waits))
        assert state == bool(waits[0]) + 2 * bool(waits[1])
    assert longest[0] < 30 and 0 < longest[1] <= 2


def test_rules_speak_of_outputs():
    rules = [str(rule) for rule in symsynth.solve(symsynth.load(CLIENTS)).template.rules()]
    assert rules[0].startswith("grant_0 & grant_1 is prohibited")
    assert not any("'" in rule or "marks" in rule for rule in rules)


def test_names_that_are_no_identifiers_read_back(tmp_path):
    names = [
        "r[0]",
        "r_0",
        "in",
        "1st",
        "",
        "state",
        "start",
        "G",
        "U",
        "é t",
        "tick",
        "even",
        "min",
    ]
    game = anything(names, "0 2 3 4 5 6 7 8")
    shown = ["r_0_", "r_0", "in_", "_1st", "_", "state", "start", "G", "U", "é_t", *names[-3:]]
    assert game.variables == ["turn", "state_", "marks", *shown]
    assert '"r[0]" as r_0_' in game.warnings[0]
    symsynth.solve(game, 'G ("r[0]" <=> r_0)').save(tmp_path / "saved.json")
    loaded = symsynth.Solution.load(tmp_path / "saved.json")
    assert realizable(loaded) and loaded.objectives[1] == 'G ("r[0]" <=> r_0)'
    for name, variable in zip(names, shown, strict=True):
        where = game.where(f'"{name}" & turn != start_')
        assert where and where == game.where(str(where)) == game.where(variable)
        assert loaded.game.where(str(where)) == where
    assert realizable(symsynth.solve(game, 'G (G U "U")'))


def test_a_game_is_told_by_its_content_and_may_be_compressed(tmp_path):
    clean = symsynth.solve(symsynth.load(CLIENTS)).almost_sure.count()
    (tmp_path / "game").write_bytes(gzip.compress(b"/* mine */ " + CLIENTS.read_bytes()))
    (tmp_path / "a.hoa").write_text(CLIENTS.read_text(), encoding="utf-16", newline="\r\n")
    for name in ("game", "a.hoa"):
        assert symsynth.solve(symsynth.load(tmp_path / name)).almost_sure.count() == clean


def test_an_automaton_is_no_game():
    with pytest.raises(InputError, match=r"(?s)no 'controllable-AP:'.*Automaton"):
        symsynth.load(SPECS / "round-trip.hoa")


def test_an_arena_that_is_split_already_is_not_misread():
    text = CLIENTS.read_text().replace("Start:", "spot.highlight.edges: 1 2 {} Start:")
    assert symsynth.parse(text.replace("{}", "")).initial
    with pytest.raises(InputError, match="a round takes two edges"):
        symsynth.parse(text.replace("{}", "spot-state-player: 0 1 0 1"))
