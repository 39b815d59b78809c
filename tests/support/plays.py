"""Plays through the public API, against a random opponent."""

from random import Random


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
