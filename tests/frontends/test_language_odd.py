"""`odd { … }`, against the same games with Odd's and chance's vertices written out."""

import pytest

import symsynth
from tests.support import exact, oracle
from tests.support.games import seeds
from tests.support.oracle import EVEN, ODD, RANDOM, Listed

GUST = """
var x: 0..3;
init x == 0;
even {
  stay: skip;
  go: x < 3 -> odd { calm: x' = x + 1; gust: x == 1 -> x' = 0 | x' = 3; }
  try: x == 1 -> random { works @ 3: x' = 2; fails @ 1: odd { back: x' = 0; hold: skip; } }
}
cost wear { go: 1; gust: 2; fails: 10; hold: 5; }
objective arrive = F x >= 2;
"""


class Written:
    """A random game as a text, and as lists in which each hidden step has a vertex."""

    def __init__(self, random, size):
        self.random, self.size = random, size
        self.owners = [random.choice([EVEN, EVEN, ODD, RANDOM]) for _ in range(size)]
        self.successors, self.states = [[] for _ in range(size)], list(range(size))
        self.text = f"var v: 0..{size - 1};"
        for v, owner in enumerate(self.owners[:size]):
            word = ("even", "odd", "random")[owner]
            self.text += f"{word} when v == {v} {{ {self._moves(v, owner, nested=False)} }}"

    def _moves(self, source, owner, nested):
        inner = [ODD] if owner == RANDOM else [] if nested else [ODD, RANDOM]
        moves = []
        for number, target in enumerate(self.random.sample(range(self.size), 2)):
            effect = f"v' = {target};"
            if inner and len(self.owners) < 8 and self.random.random() < 0.5:
                target, picker = len(self.owners), self.random.choice(inner)
                self.owners.append(picker)
                self.successors.append([])
                self.states.append(self.states[source])
                word = "odd" if picker == ODD else "random"
                effect = f"{word} {{ {self._moves(target, picker, nested=True)} }}"
            self.successors[source].append(target)
            moves.append(f"m{number}: {effect}")
        return " ".join(moves)


def test_regions_and_values_are_those_of_the_game_written_out():
    partly = 0
    for random in seeds(20):
        written, kind = Written(random, 3), random.choice(["G", "F", "GF", "FG"])
        target = set(random.sample(range(3), 1 if "F" in kind else 2))
        inside = {v for v, state in enumerate(written.states) if state in target}
        listed = Listed(written.owners, written.successors, [(kind, inside)])
        solution = symsynth.solve(
            symsynth.parse(written.text), f"{kind} v in {target}", optimal=True
        )
        ours = [{each["v"] for each in own} for own in (solution.almost_sure, solution.positive)]
        assert ours == [own & {0, 1, 2} for own in oracle.regions(listed)], written.text
        values = exact.values(listed, [[1] * len(own) for own in written.successors])
        assert [solution.value({"v": v}) for v in range(3)] == pytest.approx(
            [float(values[v]) for v in range(3)]
        )
        assert solution.verify()
        partly += 0 < len(ours[1]) < 3
    assert partly > 1


def test_a_reply_is_part_of_the_step(tmp_path):
    game = symsynth.parse(GUST)
    assert (game.vertices.count(), game.edges.count(), game.odd.count()) == (4, 8, 0)
    for move, ends in {"go": [0, 2, 3], "try": [0, 1, 2]}.items():
        assert [each["x"] for each in game.successors({"x": 1, "@choice": move})] == ends
    assert game.edges_where("x == 1 & x' == 0").count() == 2
    assert {"x": 0} not in symsynth.solve(game, "F<=9 x >= 2").almost_sure
    assert symsynth.solve(game, "F<=2 x >= 2", optimal=True).value() == pytest.approx(0.75)
    symsynth.solve(game).save(tmp_path / "saved.json")
    shown = str(symsynth.Solution.load(tmp_path / "saved.json").explain({"x": 1}))
    assert "gust, up to Odd: x = 0 or 3" in shown and "fails, 0.25: x = 0 or 1" in shown


def test_a_graph_follows_a_step_to_its_end(tmp_path):
    symsynth.solve(symsynth.parse(GUST)).draw(tmp_path / "near.dot", at={"x": 1}, radius=1)
    graph = (tmp_path / "near.dot").read_text()
    assert graph.count("shape=circle") == 2 and 'label="back"' in graph and 'label="gust"' in graph


def test_odd_picks_the_dearest_reply():
    # From 1, with v the cost of trying: v = (10 + max(1 + v, 5 + v)) / 4.
    assert symsynth.solve(symsynth.parse(GUST), minimize="wear").cost() == pytest.approx(1 + 5)


def test_a_variable_may_still_be_called_odd():
    game = symsynth.parse("var odd: bool; even when odd { a: !odd'; } odd when !odd { b: odd'; }")
    assert game.odd.count() == 1


@pytest.mark.parametrize(
    ("effect", "message"),
    [
        ("odd { a @ 2: skip; }", "a player's move has no weight"),
        ("odd { a: random { b: skip; } }", "'a' is Odd's reply, which ends a step"),
        ("odd { a: x == 0 -> skip; }", "'go' is enabled but has no enabled outcome\nat x = 1"),
        ("odd { a: x' = 2; }", "the outcome 'a' of 'go' is enabled but has no edge"),
        ("odd { a: skip; } go: odd { a: skip; }", "two moves called 'go' are up to Odd"),
        ("x' = 0 & odd { a: skip; }", "odd { … } is a move's whole effect"),
    ],
)
def test_errors(effect, message):
    with pytest.raises(symsynth.InputError) as caught:
        symsynth.parse(f"var x: 0..1; even {{ go: {effect} }}")
    assert message in caught.value.message


@pytest.mark.parametrize("picker", ["odd", "random"])
def test_an_outcome_may_compute_with_many_fractions(picker):
    game = symsynth.parse(f"var x: 0..999; even {{ go: {picker} {{ a: x' = floor(0.3 * x); }} }}")
    assert list(game.successors({"x": 900, "@choice": "go"})) == [{"x": 270}]
