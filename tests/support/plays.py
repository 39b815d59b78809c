"""Plays through the public API, against a random opponent."""

from random import Random

import symsynth


def play(game, start, choose, steps, seed=0, observe=None):
    random, vertices, known = Random(seed), [start], {}
    even = game.even
    for _ in range(steps):
        vertex = vertices[-1]
        if vertex in even:
            vertices.append(choose(vertex))
            continue
        if observe and "@choice" not in vertex:
            observe(vertex)
        key = repr(vertex)
        known[key] = known.get(key) or list(game.successors(vertex))
        vertices.append(random.choice(known[key]))
    return vertices


def round_trips(vertices, size):
    """From dock to desk and back on patrol, where the robot must never be caught."""
    legs, goals = 0, [(size // 2 - 1, size - 1), (0, 0)]
    for vertex in vertices:
        assert (vertex["x"], vertex["y"]) != (vertex["u"], vertex["v"])
        legs += (vertex["x"], vertex["y"]) == goals[legs % 2]
    return legs // 2


def random_arena(random, owners=("even", "odd", "odd", "random"), sizes=(3, 7), backend=None):
    """A game over `v` with self-loops, choices, runs of the others' moves and perhaps a clock.

    Also, for each vertex, its owner and the outcomes of each of its moves `m0`, `m1`, ...
    """
    size = random.randint(*sizes)
    lines, table = [f"var v: 0..{size - 1};"], []
    for v in range(size):
        owner = random.choice(owners) if v else "even"
        fan = (1,) if owner == "random" else (1, 1, 2, 3)
        moves = [
            random.sample(range(size), random.choice(fan)) for _ in range(random.randint(1, 3))
        ]
        table.append((owner, moves))
        lines.append(f"{owner} when v == {v} {{")
        for number, (first, *more) in enumerate(moves):
            outcomes = (f"o{w} @ {random.randint(1, 4)}: v' = {w};" for w in (first, *more))
            effect = f"random {{ {' '.join(outcomes)} }}" if more else f"v' = {first};"
            lines.append(f"m{number}: {effect}")
        lines.append("}")
    # No cycle is without a tick if no vertex but one is, and that has no self-loop.
    idle = random.randrange(size)
    if not any(idle in outcomes for outcomes in table[idle][1]):
        lines.append(f"tick v != {idle};")
    return symsynth.parse("\n".join(lines), backend=backend), table
