"""Added objectives and faults."""

from random import Random

import symsynth as library
from tests.bench.running import call, cpu_timed, header, row
from tests.support.data import EXPONENTIAL, SHARED, SPECS, rows

GOALS = [(0, 0), (15, 31), (3, 20), (12, 4), (7, 28), (1, 11), (14, 17), (9, 9)]
SHARES = (0.01, 0.05, 0.1, 0.3)
TRIALS = 10


def _patrol():
    return library.load(SPECS / "patrol.game", {"N": 32})


def _goals(count):
    return [f"GF x == {x} & y == {y}" for x, y in GOALS[:count]]


def time_from_scratch(count):
    game = _patrol()
    seconds, solution = cpu_timed(lambda: library.solve(game, ["safe", *_goals(count)]))
    return seconds, solution.almost_sure.count()


def time_adding():
    solution, steps = library.solve(_patrol(), "safe"), []
    for goal in _goals(len(GOALS)):
        seconds, solution = cpu_timed(lambda goal=goal, solution=solution: solution.add(goal))
        steps.append((seconds, solution.almost_sure.count(), solution.step))
    return steps


def time_a_fault():
    game = _patrol()
    solving, solution = cpu_timed(lambda: library.solve(game))
    adapting, faulty = cpu_timed(lambda: solution.without("north when x == 6 & y == 5"))
    assert faulty.step == "survived" and faulty.almost_sure == solution.almost_sure
    return solving, adapting


def composition():
    yield header("goals", "from scratch", "by adding", "step")
    totals = [0.0, 0.0]
    for count, (adding, region, step) in enumerate(call(time_adding), 1):
        scratch, expected = call(time_from_scratch, count)
        assert region == expected
        totals = [totals[0] + scratch, totals[1] + adding]
        yield row(count, scratch, adding, step)
    yield row("in all", *totals, f"{totals[0] / totals[1]:.1f} times faster")
    solving, adapting = call(time_a_fault)
    yield (
        f"\nA local fault: {adapting:.3f} s against {solving:.2f} s, "
        f"{solving / adapting:.0f} times faster."
    )


def survivals(path):
    """For each share: in how many trials the template survives, and nothing is lost."""
    solution, random = library.solve(library.load(path)), Random(1)
    edges = list(solution.game.edges.leaving(solution.game.even))
    if not solution.almost_sure or len(edges) < 100:
        return []
    counts = []
    for share in SHARES:
        after = [
            solution.without(random.sample(edges, round(share * len(edges)))) for _ in range(TRIALS)
        ]
        won = solution.almost_sure.count()
        counts.append(
            [
                sum(each.reused for each in after),
                sum(not each.lost for each in after),
                sum(each.almost_sure.count() / won for each in after),
            ]
        )
    return counts


def survival():
    yield header("games", "disabled", "template survives", "nothing is lost", "share still won")
    for family in ("parity", "generalized"):
        cases = [
            c
            for c in rows(SHARED / family / "index.tsv")
            if int(c["edges"]) <= 20_000 and not any(e in c["file"] for e in EXPONENTIAL)
        ]
        results = [
            r for c in cases if (r := call(survivals, str(SHARED / family / "games" / c["file"])))
        ]
        for index, share in enumerate(SHARES if results else ()):
            rates = [
                sum(column) / TRIALS / len(results)
                for column in zip(*(each[index] for each in results), strict=True)
            ]
            yield row(
                f"{len(results)} {family}", f"{share:.0%}", *(f"{rate:.0%}" for rate in rates)
            )
