"""Probabilities in fractions, by brute force. It shares neither code nor method with symsynth.

Every choice of one edge for each of Odd's vertices is tried, and in what is left every such choice
of Even's for reaching the end components that win.
"""

from fractions import Fraction
from itertools import product

from tests.support import oracle
from tests.support.oracle import EVEN, ODD, RANDOM


def solve_linear(steps, constants):
    """x[v] = constants[v] + sum(p * x[w] for w, p in steps[v].items()), with 0 for any other w."""
    rows = {v: {w: p for w, p in row.items() if w in steps} for v, row in steps.items()}
    constants = {v: Fraction(constants[v]) for v in steps}
    for pivot, row in rows.items():
        leaving = 1 - row.pop(pivot, Fraction(0))
        constants[pivot] /= leaving
        for w in row:
            row[w] /= leaving
        for v, other in rows.items():
            if share := other.pop(pivot, 0):
                constants[v] += share * constants[pivot]
                for w, p in row.items():
                    other[w] = other.get(w, 0) + share * p
    return constants


def normalised(weights):
    total = sum(weights.values())
    return {target: Fraction(weight) / total for target, weight in weights.items()}


def best_chance(successors, chances, goal):
    """Of reaching the goal, for one who picks at all vertices that have no `chances`."""
    hopeful = oracle.can_reach(successors, goal) - goal
    best = {v: Fraction(v in goal) for v in successors}
    choosers = sorted(hopeful - chances.keys())
    for choice in product(*(successors[v] for v in choosers)):
        chain = chances | {v: {w: 1} for v, w in zip(choosers, choice, strict=True)}
        graph = {v: list(chain[v]) if v in hopeful else [] for v in successors}
        steps = {v: chain[v] for v in oracle.can_reach(graph, goal) - goal}
        paid = {v: sum(p for w, p in row.items() if w in goal) for v, row in steps.items()}
        for v, chance in solve_linear(steps, paid).items():
            best[v] = max(best[v], chance)
    return best


def _prepared(original, weights):
    """`weights` has a list for each vertex, in the order of its successors."""
    game, size = oracle.with_monitors(original), len(original.owners)
    lost, won = oracle.sinks(game)
    own = {v: [v] if v in lost | won else game.successors[v] for v in game.vertices}
    chances = {
        v: normalised(dict(zip(own[v], weights[v % size], strict=False)))
        for v in game.vertices
        if game.owners[v] == RANDOM
    }
    layers = [set(range(start, start + size)) for start in range(0, len(game.owners), size)]
    return game, own, chances, [sorted(layer - lost) for layer in layers]


def _wins(game, component):
    return all(oracle.satisfied(objective, component) for objective in game.objectives)


def values(original, weights):
    game, own, chances, layers = _prepared(original, weights)
    odd = [v for v in game.vertices if game.owners[v] == ODD]
    least = [Fraction(1)] * len(original.owners)
    for choice in product(*(own[v] for v in odd)):
        graph = own | {v: [w] for v, w in zip(odd, choice, strict=True)}
        components = (
            c for each in layers for c in oracle.end_components(graph, set(chances), each)
        )
        good = set().union(*(component for component in components if _wins(game, component)))
        best = best_chance(graph, chances, good)
        least = [min(value, best[v]) for v, value in enumerate(least)]
    return least


def guarantees(original, weights, template):
    """For a template that is conflict-free everywhere."""
    game, own, chances, layers = _prepared(original, weights)
    bad, won = oracle.sinks(game)
    speaks = {v for v in game.vertices if game.owners[v] == EVEN} - bad - won

    def without(edges):
        return {u: [v for v in own[u] if u not in speaks or (u, v) not in edges] for u in own}

    def obeys(component):
        inner = {(u, v) for u in component for v in free[u] if v in component}
        touched = (g for g in template.groups if {u for u, _ in g} & component & speaks)
        return all(group & inner for group in touched)

    free = without(template.prohibited | template.colive)
    for layer in layers:
        for component in oracle.end_components(free, set(chances), layer):
            if not _wins(game, component) and obeys(component):
                bad = bad | component
    risks = best_chance(without(template.prohibited), chances, bad)
    return [1 - risks[v] for v in original.vertices]


def chances_at(problem, point):
    """The probability of each successor of a random vertex, read edge by edge."""
    successors, space = list(problem.arena.successors(point).points()), problem.game.arena.space
    weights = {}
    for outcome in problem.game.chance.outcomes:
        own = [w for w in successors if outcome.part.holds(space.own(point), space.own(w))]
        for w in own:
            weights[w] = weights.get(w, 0) + outcome.weight / (len(own) if outcome.shared else 1)
    return normalised(weights or dict.fromkeys(successors, 1))


def expected_steps(problem, start, goal, policy):
    """From a point to a set, which must be reached almost surely.

    `policy` takes the point of a vertex of Even's or Odd's to that of a successor. A choice with
    its outcome is one step.
    """
    arena, steps, waiting = problem.arena, {}, [start]
    while waiting:
        point = waiting.pop()
        if point not in steps and not goal.holds(point):
            is_random = arena.owner(point) == RANDOM
            steps[point] = chances_at(problem, point) if is_random else {policy(point): 1}
            waiting += steps[point]
    costs = {point: not arena.choices.is_helper(point) for point in steps}
    # Helpers go first, which keeps the rows short.
    return solve_linear(dict(sorted(steps.items(), key=lambda s: costs[s[0]])), costs).get(start, 0)
