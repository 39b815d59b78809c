"""Random sparse games, and their values in fractions by trying every pair of strategies.

It shares neither code nor method with symsynth. A game is a list of vertices, each an owner and
a list of edges. Vertices past the list are terminals.
"""

from fractions import Fraction
from itertools import product
from math import inf
from typing import NamedTuple

import numpy as np

from symsynth.numerics.game import SparseGame
from tests.support.exact import solve_linear
from tests.support.oracle import EVEN, ODD, RANDOM

SMALL = (0, 0, 0, 1, 1, 2, 3, Fraction(1, 10))
WIDE = (0, 0, 0, 1, Fraction(1, 10**9), Fraction(3, 10**9), 10**9, 2 * 10**9)
WEIGHTS = (1, 1, 1, 2, 3, Fraction(1, 10), Fraction(1, 1000))


class Edge(NamedTuple):
    source: int
    target: int
    weight: Fraction
    cost: Fraction
    tick: bool


class Game(NamedTuple):
    owners: list
    edges: list
    payoffs: list

    @property
    def sparse(self):
        sources, targets, weights, costs, _ = zip(*self.edges, strict=True)
        numbers = (np.array(own, dtype=float) for own in (weights, costs, self.payoffs))
        return SparseGame(*map(np.array, (self.owners, sources, targets)), *numbers)

    @property
    def ticks(self):
        return np.array([edge.tick for edge in self.edges])

    def keeping(self, mask):
        return self._replace(edges=[e for e, kept in zip(self.edges, mask, strict=True) if kept])

    def tossing(self, player):
        """The player takes each of her edges now and then."""
        return self._replace(owners=[RANDOM if o == player else o for o in self.owners])


def random_game(random, signed=False, payoffs=(0, 0), ends=0.15, sizes=(2, 6)):
    size, amounts = random.randint(*sizes), random.choice((SMALL, SMALL, WIDE, (0, 0, 0, 0, 1, 5)))
    owners = [random.choice((EVEN, ODD, RANDOM)) for _ in range(size)]
    ticking = random.choice((1, 0.7))

    def edge(source):
        near = random.randint(max(source - 1, 0), size - 1)
        target = near if random.random() < 0.5 else random.randrange(size)
        target = size + random.randrange(len(payoffs)) if random.random() < ends else target
        cost = random.choice(amounts) * (random.choice((1, -1)) if signed else 1)
        return Edge(source, target, random.choice(WEIGHTS), cost, random.random() < ticking)

    edges = [edge(v) for v in range(size) for _ in range(random.choice((1, 2, 2, 3)))]
    return Game(owners, edges, list(payoffs))


def chains(game, player):
    """For each strategy of one player's, those of the other: each vertex's edges and their odds."""
    own = [[edge for edge in game.edges if edge.source == v] for v in range(len(game.owners))]
    odds = {
        v: [(Fraction(e.weight) / sum(e.weight for e in edges), e) for e in edges]
        for v, edges in enumerate(own)
    }

    def strategies(who):
        options = (own[v] for v, owner in enumerate(game.owners) if owner == who)
        return [{e.source: [(1, e)] for e in edges} for edges in product(*options)]

    return [[odds | a | b for b in strategies(1 - player)] for a in strategies(player)]


def values(game, minimizer, of_chain):
    """Both players have strategies without memory that are best from every vertex."""
    answers = (
        [max(each) for each in zip(*(of_chain(game, chain) for chain in own), strict=True)]
        for own in chains(game, minimizer)
    )
    return [min(each) for each in zip(*answers, strict=True)]


def _reach(chain):
    reach = {v: {v} | {e.target for _, e in edges} for v, edges in chain.items()}
    for middle in chain:
        for own in reach.values():
            if middle in own:
                own |= reach[middle]
    recurrent = {v for v in chain if all(v in reach.get(w, ()) for w in reach[v])}
    return reach, recurrent


def _sums(chain, vertices, amount, factor=lambda _: 1):
    """Until the play leaves the vertices."""
    steps = {v: {} for v in vertices}
    for v in vertices:
        for p, e in chain[v]:
            steps[v][e.target] = steps[v].get(e.target, 0) + p * factor(e)
    return solve_linear(steps, {v: sum(p * amount(e) for p, e in chain[v]) for v in vertices})


def _payoff(game, edge):
    return game.payoffs[edge.target - len(game.owners)] if edge.target >= len(game.owners) else 0


def _until_the_end(game, chain, dear):
    reach, recurrent = _reach(chain)
    endless = {v for v in recurrent if any(dear(e) for _, e in chain[v])}
    endless |= {v for v in chain if any(_payoff(game, e) == inf for _, e in chain[v])}
    finite = {v for v in chain if not reach[v] & endless}
    sums = _sums(chain, finite - recurrent, lambda e: e.cost + _payoff(game, e))
    return [sums.get(v, 0) if v in finite else inf for v in sorted(chain)]


def total(game, chain):
    return _until_the_end(game, chain, lambda _: True)


def cumulative(game, chain):
    return _until_the_end(game, chain, lambda edge: edge.cost)


def discounted(discount):
    def of_chain(game, chain):
        def factor(edge):
            return discount if edge.tick else 1

        sums = _sums(chain, set(chain), lambda e: e.cost + factor(e) * _payoff(game, e), factor)
        return [sums[v] for v in sorted(chain)]

    return of_chain


def average(game, chain):
    reach, recurrent = _reach(chain)
    gains = {}
    for v in recurrent:
        if v not in gains:
            cost, time = (
                _sums(chain, reach[v], amount, lambda e, v=v: e.target != v)[v]
                for amount in (lambda e: e.cost, lambda e: e.tick)
            )
            gains |= dict.fromkeys(reach[v], cost / time)
    gains |= _sums(chain, set(chain) - recurrent, lambda e: gains.get(e.target, _payoff(game, e)))
    return [gains[v] for v in sorted(chain)]


def worst_average(game, recurring):
    """A play may go anywhere, and then keep to a recurrent class of the edges that may recur."""
    game = game._replace(owners=[RANDOM if owner == RANDOM else ODD for owner in game.owners])
    allowed = [e for e, kept in zip(game.edges, recurring, strict=True) if kept]

    def of_chain(game, chain):
        reach, recurrent = _reach(chain)
        barred = {
            v for v in recurrent if any(not any(e is a for a in allowed) for _, e in chain[v])
        }
        return [-inf if reach[v] & barred else g for v, g in enumerate(average(game, chain))]

    return values(game, EVEN, of_chain)


def has_time(game):
    """Whether every recurrent class of every pair of strategies has a tick."""
    for chain in (chain for own in chains(game, EVEN) for chain in own):
        reach, recurrent = _reach(chain)
        if any(not any(e.tick for w in reach[v] for _, e in chain[w]) for v in recurrent):
            return False
    return True


def bounded(game, minimizer, steps, final):
    values = list(final)
    for _ in range(steps):
        known, values = values + game.payoffs, []
        for v, owner in enumerate(game.owners):
            own = [e for e in game.edges if e.source == v]
            offers = [e.cost + known[e.target] for e in own]
            mean = sum(e.weight * offer for e, offer in zip(own, offers, strict=True))
            pick = min if owner == minimizer else max
            values.append(
                mean / Fraction(sum(e.weight for e in own)) if owner == RANDOM else pick(offers)
            )
    return values
