"""Random specs with a cost, and beside each the same game for the brute forces."""

from fractions import Fraction
from typing import NamedTuple

import symsynth
from tests.numerics import enumeration
from tests.numerics.enumeration import SMALL, WEIGHTS, WIDE, Edge, Game
from tests.support import exact, oracle
from tests.support.oracle import EVEN, ODD, RANDOM, Listed


class Case(NamedTuple):
    """The `states` of `game` are the spec's vertices, and the others are its choices.

    `names` gives the move of each edge that has one.
    """

    states: set
    game: Game
    names: dict
    text: str
    objectives: list

    def solve(self, **options):
        texts = [f"{kind} {among(target)}" for kind, target in self.objectives]
        return symsynth.solve(symsynth.parse(self.text, all_vertices=True), texts, **options)

    def negated(self):
        edges = {edge: edge._replace(cost=-edge.cost) for edge in self.game.edges}
        names = {edges[edge]: name for edge, name in self.names.items()}
        game = self.game._replace(edges=[edges[edge] for edge in self.game.edges])
        return self._replace(game=game, names=names)

    def listed(self, kept=None):
        """For the qualitative brute force, and with weights. A choice is as its vertex is."""
        game, edges = self.game, self.game.edges if kept is None else kept
        weights = [{} for _ in game.owners]
        for edge in edges:
            own = weights[edge.source]
            own[edge.target] = own.get(edge.target, 0) + edge.weight
        origin = {e.target: e.source for e in game.edges if e.target not in self.states}
        vertices = range(len(game.owners))
        objectives = [
            (kind, {v for v in vertices if origin.get(v, v) in target})
            for kind, target in self.objectives
        ]
        listed = Listed(game.owners, [list(own) for own in weights], objectives)
        return listed, [list(own.values()) for own in weights]

    @property
    def goal(self):
        return self.listed()[0].objectives[-1][1]

    def chances(self):
        return exact.values(*self.listed())

    def region(self, kept=None):
        return oracle.regions(self.listed(kept)[0])[0]

    def part(self, inside, kept):
        """Some vertices with some edges, and a function that numbers values as the whole does.

        An edge that leaves them ends at the terminal for its target.
        """
        order = sorted(inside)
        outside = [v for v in range(len(self.game.owners)) if v not in inside]
        number = {v: n for n, v in enumerate(order + outside)}
        edges = [
            edge._replace(source=number[edge.source], target=number[edge.target])
            for edge in kept
            if edge.source in inside
        ]
        game = Game([self.game.owners[v] for v in order], edges, [0] * len(outside))
        return game, lambda values: dict(zip(order, values, strict=True))

    def values(self, inside, kept, of_chain, *, together=False):
        """With `together`, Even too makes it as high as she can."""
        game, numbered = self.part(inside, kept)
        if together:
            game = game._replace(owners=[RANDOM if o == RANDOM else ODD for o in game.owners])
        return numbered(enumeration.values(game, EVEN, of_chain) if inside else [])

    def moves(self, solution, inside):
        """What `explain` says of each of Even's edges at some vertices."""
        own = [v for v in inside if self.game.owners[v] == EVEN]
        said = {move.move: move for v in own for move in solution.explain({"v": v}).moves}
        return {edge: said[name] for edge, name in self.names.items() if edge.source in own}

    def allowed(self, moves, *, barred=("prohibited",)):
        return [e for e in self.game.edges if e not in moves or moves[e].status not in barred]


def among(vertices):
    return f"v in {{{', '.join(map(str, sorted(vertices)))}}}" if vertices else "false"


def random_case(random, kinds, *, signed=False, players=(EVEN, EVEN, ODD), sinks=False):
    """With `sinks`, the last two vertices are a goal and a trap, which makes risks common."""
    inner = random.randint(2, 3 if sinks else 4)
    size, amounts = inner + 2 * sinks, random.choice((SMALL, SMALL, WIDE, (0, 0, 0, 0, 1, 5)))
    owners = [random.choice(players) for _ in range(inner)] + [ODD, ODD] * sinks
    idle = {v for v in range(inner - 1) if random.random() < 0.2}
    edges, names, blocks, lines = [], {}, [], []

    def step(source, state, target, name, weight=1):
        cost = random.choice(amounts) * (random.choice((1, -1)) if signed else 1)
        lines.append(f"{name}: {Fraction(cost)};")
        edges.append(Edge(source, target, Fraction(weight), Fraction(cost), state not in idle))
        return edges[-1]

    for v in range(size):
        # Time passes on every cycle, as an idle vertex leads only onward.
        ends = [v] if v >= inner else range((v + 1) * (v in idle), size)
        moves = []
        for end in random.sample(ends, min(len(ends), random.choice((1, 2, 2, 3)))):
            name = f"m{v}_{len(moves)}"
            if v >= inner or random.random() < 0.4:
                names[step(v, v, end, name)] = name
                moves.append(f"{name}: v' = {end};")
                continue
            edges.append(Edge(v, len(owners), Fraction(1), Fraction(0), False))
            names[edges[-1]], outcomes = name, []
            for n, target in enumerate([end, *random.choices(ends, k=random.randint(1, 2))]):
                weight = Fraction(random.choice(WEIGHTS))
                step(len(owners), v, target, f"{name}_{n}", weight)
                outcomes.append(f"{name}_{n} @ {weight}: v' = {target};")
            owners.append(RANDOM)
            moves.append(f"{name}: random {{ {' '.join(outcomes)} }}")
        blocks.append(f"{('even', 'odd')[owners[v]]} when v == {v} {{ {' '.join(moves)} }}")
    text = f"var v: 0..{size - 1}; init v == 0; tick !({among(idle)});\n" + "\n".join(blocks)
    text += f"\ncost c {{ {' '.join(lines)} }}"
    objectives = [(kind, _target(random, kind, inner, sinks)) for kind in kinds]
    game = Game(owners, sorted(edges, key=lambda edge: edge.source), [])
    return Case(set(range(size)), game, names, text, objectives)


def _target(random, kind, inner, sinks):
    if kind in ("G", "FG"):
        return {v for v in range(inner) if random.random() < 0.9} | {0, inner * sinks}
    chosen = {v for v in range(1, inner) if random.random() < (0.15 if sinks else 0.3)}
    return chosen | {inner if sinks else inner - 1}
