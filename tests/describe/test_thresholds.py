"""Rules that are a bound on one variable."""

from collections import Counter
from itertools import product

import symsynth
from symsynth.describe.thresholds import DOWN, UP, thresholds
from tests.support.games import seeds

FOLLOW = """
var turn: {ego, front}; var ve, vf: 0..6; var gap: 0..40;
even when turn == ego then turn' = front { brake: ve' = max(ve - 1, 0); speed: ve' = min(ve + 1, 6); }
odd when turn == front then turn' = ego {
  drive: abs(vf' - vf) <= 1 & gap' = max(0, min(40, gap + vf - ve));
}
objective safe = G gap > 2;
"""  # noqa: E501


def test_the_summary_gives_the_range_and_direction_of_a_bound():
    solution = symsynth.solve(symsynth.parse(FOLLOW))
    rows = {}
    for source, _ in solution.template.prohibited:
        row = source["ve"], source["vf"]
        rows[row] = max(rows.get(row, 0), source["gap"])
    text = str(solution)
    bound = f"gap is at most a bound ({min(rows.values())} to {max(rows.values())})"
    assert f"speed is prohibited when {bound} that grows with ve and falls with vf" in text
    assert "grid=('ve', 'vf')" in text and "not shown" not in text


def lies_beyond(found, point, border):
    """Whether the bound takes in a point, since it takes in one of its border."""
    trends = {cell.name: trend for cell, trend in found.trends.items()}
    for name, own, other in zip("ab", point[1:], border[1:], strict=True):
        trend = trends.get(name, 0)
        if own != other if trend is None else (own - other) * trend * found.side > 0:
            return False
    return (point[0] - border[0]) * found.side >= 0


def test_what_is_said_of_random_sets_is_true():
    game = symsynth.parse("var p: -2..9; var a: 1..3; var b: 0..3; even { go: skip; }")
    arena, seen = game._model.arena, Counter()
    points = list(product(range(-2, 10), range(1, 4), range(4)))

    def as_set(members):
        return game.where([dict(zip("pab", each, strict=True)) for each in members]).bdd

    for random in seeds(40, "thresholds"):
        slopes = [random.randint(-1, 1) for _ in "ab"]
        noise, sides = random.choice((0, 0, 2)), random.choice(([DOWN], [UP], [DOWN, UP]))
        middle = {
            (a, b): 3 + slopes[0] * (a - 2) + slopes[1] * b + random.randint(0, noise)
            for _, a, b in points
        }
        care = [each for each in points if random.random() < 0.8]
        inside = {v for v in care if any((v[0] - middle[v[1:]]) * side > 1 for side in sides)}
        if spoiled := random.random() < 0.2:
            inside = {v for v in care if v[0] % 3 == 0}
        outside = set(care) - inside
        cells = arena.space.cells
        found = thresholds(arena.space, cells[0], cells, as_set(inside), as_set(outside))
        assert [each.side for each in found] == ([] if spoiled else sides)
        taken = set()
        for each in found:
            border = [tuple(vertex.values()) for vertex in arena.set(each.border)]
            assert (each.low - 2, each.high - 2) == (min(border)[0], max(border)[0])
            taken |= {v for v in care if any(lies_beyond(each, v, end) for end in border)}
            seen.update(each.trends.values())
        assert spoiled or taken == inside
    assert min(seen[trend] for trend in (UP, DOWN, None)) > 3
