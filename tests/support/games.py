"""Seeded random games, and the way between listed games and symsynth's."""

import os
from random import Random

import symsynth
from tests.support.oracle import Listed, ListedTemplate

KINDS = ("G", "F", "GF", "FG", "parity")
CLASSES = {
    "G": symsynth.Safety,
    "F": symsynth.Reachability,
    "GF": symsynth.Buchi,
    "FG": symsynth.CoBuchi,
}
# SYMSYNTH_EFFORT=20 runs twenty times the seeds.
EFFORT = int(os.environ.get("SYMSYNTH_EFFORT", "1"))


def seeds(count, label=""):
    for seed in range(count * EFFORT):
        print(f"seed {label}{seed}")
        yield Random(f"{label}{seed}")


def random_objective(random, size, kind):
    if kind == "parity":
        return kind, [random.randrange(6) for _ in range(size)]
    density = {"G": 0.88, "FG": 0.72}.get(kind, 0.3)
    return kind, {v for v in range(size) if random.random() < density}


def random_game(random, kinds, sizes=(3, 7), degrees=(1, 2, 2, 3), owners=(0, 0, 0, 1, 2, 2)):
    size = random.randint(*sizes)
    return Listed(
        [random.choice(owners) for _ in range(size)],
        [
            sorted(random.sample(range(size), min(size, random.choice(degrees))))
            for _ in range(size)
        ],
        [random_objective(random, size, kind) for kind in kinds],
    )


def mixed_kinds(random):
    """Two to four, with at most one F, which doubles the brute force's game."""
    kinds = random.choices(("G", "GF", "FG", "parity", "parity"), k=random.randint(2, 4))
    if random.random() < 0.35:
        kinds[random.randrange(len(kinds))] = "F"
    return kinds


def side_by_side(parts):
    owners, successors, objectives = [], [], None
    for part in parts:
        shift = len(owners)
        owners += part.owners
        successors += [[v + shift for v in own] for own in part.successors]
        moved = [(k, x if k == "parity" else {v + shift for v in x}) for k, x in part.objectives]
        objectives = (
            [
                (kind, old + new if kind == "parity" else old | new)
                for (kind, old), (_, new) in zip(objectives, moved, strict=True)
            ]
            if objectives
            else moved
        )
    return Listed(owners, successors, objectives)


def build(listed, backend=None):
    game = symsynth.Game.from_graph(listed.owners, listed.successors, backend=backend)
    objectives = [
        symsynth.Parity(argument, name=f"o{number}")
        if kind == "parity"
        else CLASSES[kind]([{"v": v} for v in argument], name=f"o{number}")
        for number, (kind, argument) in enumerate(listed.objectives)
    ]
    return game, objectives


def ids(vertices):
    return {vertex["v"] for vertex in vertices}


def number(listed, vertex):
    """As `oracle.with_monitors` numbers it."""
    names = [f"@reached:o{n}" for n, (kind, _) in enumerate(listed.objectives) if kind == "F"]
    seen = sum(vertex.get(name, 0) << bit for bit, name in enumerate(names))
    return vertex["v"] + len(listed.owners) * seen


def as_listed(listed, template):
    def edges(edge_set):
        return {(number(listed, u), number(listed, v)) for u, v in edge_set}

    groups = [edges(group) for group in template.live_groups]
    return ListedTemplate(
        ids(template.covered), edges(template.prohibited), groups, edges(template.colive)
    )


def pairs(edges):
    return [({"v": u}, {"v": v}) for u, v in edges]


def random_template(random, listed):
    edges = listed.even_edges()

    def some(share):
        return {edge for edge in edges if random.random() < share}

    groups = [group for _ in range(random.randint(0, 3)) if (group := some(0.3))]
    return ListedTemplate({random.choice(listed.vertices)}, some(0.12), groups, some(0.12))


def as_symbolic(game, objectives, template, positive=False):
    return symsynth.Template.from_sets(
        game,
        objectives,
        covered=[{"v": v} for v in template.covered],
        prohibited=pairs(template.prohibited),
        live_groups=[pairs(group) for group in template.groups],
        colive=pairs(template.colive),
        positive=positive,
    )
