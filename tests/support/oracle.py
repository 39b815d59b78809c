"""Brute force on small listed games. It shares neither code nor method with symsynth.

Odd's goal is a Rabin condition, so it needs no memory: every choice of one edge for each of its
vertices is tried. What is left is an MDP, whose end components are found by trying every subset.
"""

from itertools import combinations, pairwise, product
from typing import NamedTuple

EVEN, ODD, RANDOM = 0, 1, 2


class Listed(NamedTuple):
    """An objective is ("G" | "F" | "GF" | "FG", set) or ("parity", list), which is min-even."""

    owners: list
    successors: list
    objectives: list

    @property
    def vertices(self):
        return range(len(self.owners))

    def even_edges(self):
        return [(u, v) for u in self.vertices if self.owners[u] == EVEN for v in self.successors[u]]

    def without(self, edges):
        rest = [[v for v in own if (u, v) not in edges] for u, own in enumerate(self.successors)]
        return self._replace(successors=rest)


class ListedTemplate(NamedTuple):
    covered: set
    prohibited: set
    groups: list
    colive: set


def reach(successors, start):
    seen, stack = set(start), list(start)
    while stack:
        for target in successors[stack.pop()]:
            if target not in seen:
                seen.add(target)
                stack.append(target)
    return seen


def can_reach(successors, goal):
    return {v for v in successors if reach(successors, [v]) & goal}


def can_surely_reach(successors, chance, goal):
    """With probability one, where one player picks at all vertices but those of `chance`."""
    alive = set(successors)
    while True:
        graph = {
            v: [] if v in chance and not set(successors[v]) <= alive else successors[v]
            for v in alive
        }
        hopeful = can_reach({v: [w for w in own if w in alive] for v, own in graph.items()}, goal)
        if hopeful == alive:
            return alive
        alive = hopeful


def end_components(successors, chance, among):
    for size in range(1, len(among) + 1):
        for subset in map(set, combinations(among, size)):
            inner = {v: [w for w in successors[v] if w in subset] for v in subset}
            closed = all(len(inner[v]) == len(successors[v]) for v in subset & chance)
            if closed and all(reach(inner, inner[v]) == subset for v in subset):
                yield subset


def satisfied(objective, recurring):
    kind, argument = objective
    if kind == "parity":
        return min(argument[v] for v in recurring) % 2 == 0
    return bool(recurring & argument) if kind in ("F", "GF") else recurring <= argument


def with_monitors(game):
    """Vertex v with the set `seen` of F objectives reached is number v + n * seen."""
    size, goals = len(game.owners), [x for kind, x in game.objectives if kind == "F"]
    if not goals or len(game.objectives) == 1:
        return game
    states = [(seen, v) for seen in range(1 << len(goals)) for v in game.vertices]

    def after(seen, v):
        return seen | sum(1 << i for i, goal in enumerate(goals) if v in goal)

    objectives, bits = [], iter(range(len(goals)))
    for kind, argument in game.objectives:
        if kind == "F":
            bit = next(bits)
            objectives.append(("GF", {n for n, (seen, _) in enumerate(states) if seen >> bit & 1}))
        elif kind == "parity":
            objectives.append((kind, [argument[v] for _, v in states]))
        else:
            objectives.append((kind, {n for n, (_, v) in enumerate(states) if v in argument}))
    successors = [[w + size * after(seen, v) for w in game.successors[v]] for seen, v in states]
    return Listed([game.owners[v] for _, v in states], successors, objectives)


def sinks(game):
    """Those that lose, and those that win."""
    lone = len(game.objectives) == 1 and game.objectives[0][0] == "F"
    won = game.objectives[0][1] if lone else set()
    lost = {v for v in game.vertices if not game.successors[v]} - won
    for kind, argument in game.objectives:
        if kind == "G":
            lost |= set(game.vertices) - argument
    return lost, won


def regions(original):
    """The almost-sure and the positive region."""
    game, size = with_monitors(original), len(original.owners)
    lost, won = sinks(game)
    chance = {v for v in game.vertices if game.owners[v] == RANDOM}
    own = {v: [v] if v in lost | won else game.successors[v] for v in game.vertices}
    odd = [v for v in game.vertices if game.owners[v] == ODD]
    layers = [range(start, start + size) for start in range(0, len(game.owners), size)]
    sure, positive = set(original.vertices), set(original.vertices)
    for choice in product(*(own[v] for v in odd)):
        graph = own | {v: [w] for v, w in zip(odd, choice, strict=True)}
        good = {
            v
            for layer in layers
            for component in end_components(graph, chance, [v for v in layer if v not in lost])
            if all(satisfied(objective, component) for objective in game.objectives)
            for v in component
        }
        sure &= can_surely_reach(graph, chance, good)
        positive &= can_reach(graph, good)
    return sure, positive


def conflict_free(game, template):
    game = with_monitors(game)
    allowed = dict(enumerate(game.without(template.prohibited).successors))
    blocked = template.prohibited | template.colive
    for u in reach(allowed, template.covered):
        demands = [{(u, v) for v in game.successors[u]}]
        demands += [here for group in template.groups if (here := {e for e in group if e[0] == u})]
        if game.owners[u] == EVEN and any(edges <= blocked for edges in demands):
            return False
    return True


def fair(component, edges, groups):
    return all(edges & group or not component & {u for u, _ in group} for group in groups)


def sound(original, template, positive):
    game, size = with_monitors(original), len(original.owners)
    lost, won = sinks(game)
    chance = {v for v in game.vertices if game.owners[v] == RANDOM}

    def graph(removed):
        own = game.without(removed).successors
        return {v: [] if v in lost | won else own[v] for v in game.vertices}

    allowed, recurring = graph(template.prohibited), graph(template.prohibited | template.colive)
    bad = set(lost)
    for start in range(0, len(game.owners), size):
        for component in end_components(recurring, chance, range(start, start + size)):
            edges = {(u, v) for u in component for v in recurring[u] if v in component}
            wins = all(satisfied(objective, component) for objective in game.objectives)
            if not wins and fair(component, edges, template.groups):
                bad |= component
    losing = can_surely_reach(allowed, chance, bad) if positive else can_reach(allowed, bad)
    return not losing & template.covered


def behaviours(game, template):
    """What tells templates apart: the edges that allowed paths take, and take for ever."""
    edges = [(u, v) for u in game.vertices for v in game.successors[u]]
    usable = [edge for edge in edges if edge not in template.prohibited | template.colive]
    cycles = set()
    for size in range(1, len(usable) + 1):
        for chosen in map(frozenset, combinations(usable, size)):
            component = {u for u, _ in chosen}
            if component == {v for _, v in chosen} and fair(component, chosen, template.groups):
                inner = {u: [v for s, v in chosen if s == u] for u in component}
                if all(reach(inner, [u]) == component for u in component):
                    cycles.add(chosen)
    allowed = dict(enumerate(game.without(template.prohibited).successors))
    viable = can_reach(allowed, {u for cycle in cycles for u, _ in cycle})
    return {
        edge for edge in edges if edge not in template.prohibited and edge[1] in viable
    } | cycles


def obeys(template, path, cycle):
    walk = [*path, *cycle, *cycle[:1]]
    steps = list(pairwise(walk))
    loop = set(steps[len(path) :]) if cycle else set()
    return (
        not set(steps) & template.prohibited
        and not loop & template.colive
        and fair(set(cycle), loop, template.groups)
    )
