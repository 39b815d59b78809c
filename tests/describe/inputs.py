"""Seeded games of every format, with sets and objectives to go with them."""

import symsynth
from tests.cross.inputs import BOARD
from tests.support.data import SPECS
from tests.support.formulas import ATOMS, random_formula, written
from tests.support.games import build, random_game
from tests.support.prism_models import random_model
from tests.support.specs import valid_spec


def _listed(random):
    return build(random_game(random, [], (5, 20)))[0]


def _process(random):
    def outcomes():
        targets = random.sample(range(9), random.randint(1, 3))
        return [(1 / len(targets), target) for target in targets]

    return symsynth.Game.from_mdp([[outcomes() for _ in range(3)] for _ in range(9)])


def _prism(random):
    text = random_model(random, kind := random.choice(["mdp", "smg"]))
    return symsynth.parse(text, format="prism", coalition="one" if kind == "smg" else None)


FORMATS = {
    "language": lambda random: symsynth.parse(valid_spec(random).text),
    "choices": lambda _: symsynth.parse(BOARD),
    "prism": _prism,
    "listed": _listed,
    "mdp": _process,
    "hoa": lambda _: symsynth.load(SPECS / "two-clients.ehoa"),
}


def some(random, members):
    """A set that depends on a few of the members' bits."""
    manager = members.arena.manager
    bits = sorted(members.arena.space.masks)
    bits += sorted(members.arena.space.next_masks) * isinstance(members, symsynth.EdgeSet)
    cubes = (
        manager.cube({bit: random.random() < 0.5 for bit in random.choices(bits, k=2)})
        for _ in range(3)
    )
    return members & type(members)(members.arena, manager.any(cubes))


def solved(random, game):
    """For one to three objectives over random sets, some of which need monitors."""

    def atom():
        return f"({some(random, game.vertices)})"

    def objective():
        if random.random() < 0.4:
            formula = written(random_formula(random, 4, 0.5), {name: atom() for name in ATOMS})
            return f"X ({formula})"
        form = random.choice(
            ["G ({} | {})", "F {}", "G F {}", "F G ({} | {})", "G ({} => (F<=2 {}))"]
        )
        return form.format(atom(), atom())

    objectives = [objective() for _ in range(random.randint(1, 3))]
    return symsynth.solve(game, objectives, positive=True)
