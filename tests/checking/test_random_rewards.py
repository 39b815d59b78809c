"""Random models with rewards, against enumeration in fractions and against Storm."""

from fractions import Fraction
from math import inf

import pytest

import symsynth
from symsynth.api.objectives import statement_of
from symsynth.checking.checker import Checker
from tests.numerics import enumeration
from tests.numerics.enumeration import Edge
from tests.support.games import seeds
from tests.support.oracle import EVEN, ODD, RANDOM
from tests.support.prism_models import random_model

AMOUNTS = (0, 0, 0, 1, 2, Fraction(1, 10))


class Listed:
    """A game of two players whose states are all initial, in PRISM's words and as lists."""

    def __init__(self, random, size=4):
        self.size, self.goal = size, random.randrange(size)
        self.owners = [random.choice((EVEN, ODD)) for _ in range(size)]
        self.rewards = [random.choice(AMOUNTS) for _ in range(size)]
        self.choices = [
            (s, random.choice(AMOUNTS), random.choices(range(size), k=random.choice((1, 1, 2))))
            for s in range(size)
            for _ in range(random.choice((1, 2, 2)))
        ]

    def game(self):
        owned, commands, paid = {EVEN: [], ODD: []}, [], []
        for n, (s, amount, targets) in enumerate(self.choices):
            owned[self.owners[s]].append(f"[a{n}]")
            updates = " + ".join(f"1/{len(targets)}: (s'={target})" for target in targets)
            commands.append(f"[a{n}] s={s} -> {updates};")
            paid.append(f"[a{n}] true: {amount};")
        paid += (f"s={s}: {amount};" for s, amount in enumerate(self.rewards))
        return symsynth.parse(
            f"""smg player even {", ".join(owned[EVEN])} endplayer
            player odd {", ".join(owned[ODD])} endplayer
            module m s: [0..{self.size - 1}]; {" ".join(commands)} endmodule init true endinit
            label "goal" = s={self.goal}; rewards {" ".join(paid)} endrewards""",
            format="prism",
        )

    def listed(self, stops=False, amount=None):
        """With a vertex for each choice. If it `stops`, the goal leads to a terminal."""
        end, edges = self.size + len(self.choices), []
        for n, (s, own, targets) in enumerate(self.choices, self.size):
            edges.append(Edge(s, end if stops and s == self.goal else n, 1, 0, False))
            cost = amount(s) if amount else own + self.rewards[s]
            edges += (Edge(n, target, 1, cost, True) for target in targets)
        return enumeration.Game(self.owners + [RANDOM] * len(self.choices), sorted(edges), [0])

    def values(self, minimizer):
        def best(of_chain, **options):
            return enumeration.values(self.listed(**options), minimizer, of_chain)

        none, free = [0] * len(self.choices), self.listed(amount=lambda _: 0)
        return {
            'R{} [ F "goal" ]': best(enumeration.total, stops=True),
            'R{} [ Fc "goal" ]': best(enumeration.cumulative, stops=True),
            'T{} [ F "goal" ]': best(enumeration.total, stops=True, amount=lambda _: 1),
            "R{} [ C ]": best(enumeration.cumulative),
            "R{} [ S ]": best(enumeration.average),
            'S{} [ "goal" ]': best(enumeration.average, amount=lambda s: int(s == self.goal)),
            "R{} [ Cdiscount=0.9 ]": best(enumeration.discounted(Fraction(9, 10))),
            "R{} [ C<=3 ]": enumeration.bounded(
                self.listed(), minimizer, 6, [0] * self.size + none
            ),
            "R{} [ I=2 ]": enumeration.bounded(free, minimizer, 4, self.rewards + none),
        }


def at_all_states(game, text):
    statement = statement_of(game._model, text)
    checker = Checker(game._model, statement, pytest.fail)
    sides = checker.numbers(statement.node, game._model.arena.states)
    return list(zip(*(side.tolist() for side in sides), strict=True))


def test_games_against_enumeration():
    infinite = 0
    for random in seeds(6, "rewards"):
        listed, optimum = Listed(random), random.choice(("min", "max"))
        game = listed.game()
        for form, values in listed.values(EVEN if optimum == "min" else ODD).items():
            text = "<<even>> " + form.format(f"{optimum}=?")
            for (lower, upper), value in zip(at_all_states(game, text), values, strict=False):
                assert lower <= value <= upper, text
                assert lower == upper or upper - lower <= 1e-6 * lower, text
                infinite += value == inf
    assert infinite


REWARDS = """
label "goal" = x=2; label "near" = y>0 | b;
rewards "r" z>0: z/2; b: 1; [s] x<2: x+1; [] true: 0.25; [u] c: 3; endrewards
"""
FORMS = (
    'R{} [ F "goal" ]',
    'R{} [ F ("near" & P>=0.3 [ X "goal" ]) ]',
    'T{} [ F "near" ]',
    "R{} [ C<=4 ]",
    "R{} [ I=3 ]",
    "R{} [ C ]",
    "R{} [ LRA ]",
    'LRA{} [ "near" ]',
    'P{} [ "near" U R<=2.01 [ C<=2 ] ]',
)


@pytest.mark.filterwarnings("ignore:.*PRISM")
@pytest.mark.parametrize("kind", ["dtmc", "mdp"])
def test_against_storm(kind, tmp_path):
    stormpy = pytest.importorskip("stormpy")
    path, sound = tmp_path / "random.prism", stormpy.environments.sound()
    for random in seeds(1, f"rewards {kind}"):
        path.write_text(random_model(random, kind) + REWARDS)
        asked = "=?" if kind == "dtmc" else random.choice(("min=?", "max=?"))
        game, texts = symsynth.load(path), [form.format(asked) for form in FORMS]
        program = stormpy.parse_prism_program(str(path))
        model = stormpy.build_model(program)
        for text, found in zip(texts, symsynth.probabilities(game, texts), strict=True):
            (formula,) = stormpy.parse_properties(text, program)
            values = stormpy.model_checking(model, formula, environment=sound)
            assert found.result == pytest.approx(
                values.get_value(model.initial_states[0]), 1e-5, 1e-6
            ), text
