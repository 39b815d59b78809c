"""The values of a game with parity objectives, all of which lie strictly between 0 and 1.

Terminals pay 0 or 1. Where only one player has a choice in an end component, staying in it must
lose for that player, or its value would be 0 or 1. So priorities matter only in those that are
*contested*. There, one player's strategy is improved (Chatterjee and Henzinger, CONCUR 2006). Any
strategy of Odd's gives an upper bound, and any of Even's a lower one.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from symsynth.numerics import topological
from symsynth.numerics.bellman import Bellman
from symsynth.numerics.bounds import NEGLIGIBLE, PRECISION
from symsynth.numerics.components import chosen_in, end_components
from symsynth.numerics.game import Solution, SparseGame, opponent, zeros
from symsynth.numerics.graphs import EVEN, ODD, RANDOM, ArrayGame, Floats, Ints, Mask
from symsynth.numerics.parity.conjunction import single_parity
from symsynth.numerics.parity.gadgets import remove_chance
from symsynth.numerics.parity.regions import direct
from symsynth.numerics.parity.zielonka import zielonka
from symsynth.numerics.qualitative import almost_sure, attractor

_LOOK_AHEAD = 40
_CLEARLY = 1e-10


def chances(game: SparseGame, objectives: Callable[[], Sequence[Ints]], holder: int) -> Solution:
    """The chance that Even wins: at a terminal that pays 1, or else by the priorities.

    The `holder` wins an endless play if it meets all `objectives`, which are asked for if needed.
    """
    components = end_components(game)
    contested = chosen_in(game, components, EVEN) & chosen_in(game, components, ODD)
    if not contested.any():
        return topological.solve(game, components)
    priorities = objectives()
    if (leaver := _loser([own[contested] for own in priorities], holder)) is not None:
        # Then the value is the least fixpoint of T, or the greatest.
        components[contested] = -1
        return topological.solve(game, components, leaver)
    if len(priorities) > 1:
        product, single = _with_memory(game, priorities)
        lower, upper, _ = chances(product, lambda: [single], holder)
        return Solution(lower[: game.size], upper[: game.size], np.ones(len(game.sources), bool))
    evens = priorities[0] + (holder == ODD)
    of_odd, of_even = (_Improvement(game, evens, contested, player) for player in (ODD, EVEN))
    # It is far quicker to improve the strategy of the player who must get out, and then answer it.
    if np.mean(evens[contested] % 2) > 0.5:
        below, above = _equilibrium(game, of_even, of_odd)
    else:
        above, below = _equilibrium(game, of_odd, of_even)
    return Solution(below.lower, above.upper, (below if holder == EVEN else above).best)


def any_chances(game: SparseGame, objectives: Sequence[Ints], holder: int) -> Solution:
    """The same where values may be 0 or 1 too. Those come out exactly. No edge is singled out."""
    sure, positive = _regions(game, objectives, holder)
    between = positive & ~sure
    numbers = np.where(sure == (game.payoffs[1] == 1), 1, 0) + between.sum()
    numbers[between] = np.arange(between.sum())
    part, _ = game.renumbered(numbers, game.owners[between], np.flatnonzero(between[game.sources]))
    solution = chances(part, lambda: [own[between] for own in objectives], holder)
    lower, upper = (np.append(side, game.payoffs)[numbers] for side in solution[:2])
    return Solution(lower, upper, np.ones(len(game.sources), dtype=bool))


def _loser(objectives: Sequence[Ints], holder: int) -> int | None:
    """The player who loses every endless play among these priorities, if it is plain."""
    if any((own % 2 == 1).all() for own in objectives):
        return holder
    return None if any((own % 2).any() for own in objectives) else opponent(holder)


def _regions(game: SparseGame, objectives: Sequence[Ints], holder: int) -> tuple[Mask, Mask]:
    """Where Even wins almost surely, and where with positive probability."""
    player = _loser(objectives, holder)
    if player is None:
        graph, lost = (
            game.minimized_by(opponent(holder)).as_graph(),
            game.payoffs == (holder == ODD),
        )
        padded, player = [np.append(own, lost) for own in objectives], holder
        sure, positive = (direct(graph, padded, positive=p)[: game.size] for p in (False, True))
    else:
        goal = game.entering(np.zeros(game.size, dtype=bool), game.payoffs == (player == EVEN))
        sure, positive = almost_sure(game, player, goal), attractor(game, player, goal)
    return (sure, positive) if player == EVEN else (~positive, ~sure)


def _equilibrium(
    game: SparseGame, first: _Improvement, second: _Improvement
) -> tuple[Solution, Solution]:
    one, answer = first.best(game.starts.copy())
    other = second.value(answer)
    leeway = 0 if game.in_fractions else PRECISION / 100 * other.upper + NEGLIGIBLE
    if (np.abs(one.upper - other.upper) > leeway).any():
        other, _ = second.best(answer)
    return one, other


def _with_memory(game: SparseGame, objectives: Sequence[Ints]) -> tuple[SparseGame, Ints]:
    """The product in which a conjunction is one parity objective. Old vertices come first."""
    whole = game.as_graph()
    padded = [np.resize(own, whole.size) for own in objectives]
    product, priorities, origins = single_parity(whole, padded)
    inner = origins < game.size
    numbers = np.where(inner, np.cumsum(inner) - 1, origins - game.size + inner.sum())
    edges = inner[product.sources]
    weights = np.tile(game.weights, product.size // whole.size)
    ends = numbers[product.sources[edges]], numbers[product.targets[edges]]
    larger = SparseGame(product.owners[inner], *ends, weights, zeros(len(weights)), game.payoffs)
    return larger, priorities[inner]


class _Improvement:
    """Strategy improvement for one player. A strategy has an edge for each contested vertex."""

    def __init__(self, game: SparseGame, priorities: Ints, contested: Mask, player: int) -> None:
        self._game, self._contested, self._player = game, contested, player
        self._fixed = contested & (game.owners == player)
        # The graph's questions are asked of the other player, who is called Even there.
        self._priorities = np.append(priorities[contested] + (player == EVEN), [1, 0])

    def value(self, strategy: Ints) -> Solution:
        game, other = self._game, opponent(self._player)
        edges = game.following(strategy, self._fixed)
        inside, sure = self._inside(edges, won=False), np.zeros(game.size, dtype=bool)
        sure[self._contested] = direct(inside, [self._priorities])[: self._contested.sum()]
        left, won = game.keeping(edges), game.size + np.argmax(game.payoffs == (other == EVEN))
        left = replace(left, targets=np.where(sure[left.sources], won, left.targets))
        solution = topological.solve(left, end_components(left))
        edges[edges] = solution.best
        return solution._replace(best=edges)

    def best(self, strategy: Ints) -> tuple[Solution, Ints]:
        """Improves the strategy as far as the bounds can tell. Also gives the other's answer."""
        game, tried = self._game, set()
        sign, hasty, before = 1 if self._player == EVEN else -1, True, -np.inf
        while True:
            tried.add(hash(strategy[self._fixed].tobytes()))
            solution = self.value(strategy)
            # What the player gets at worst and at best, and the same after each edge.
            worst, most = solution[:2][::sign]
            after_worst, after_most = sign * game.at_targets(worst), sign * game.at_targets(most)
            greedy = game.best_edges(after_worst)
            if (better := self._fixed & (after_worst[greedy] > sign * most)).any():
                # Looking ahead saves many rounds. But it can do harm, and is dropped once it has.
                hasty, before = hasty and sign * worst.sum() > before, sign * worst.sum()
                strategy = np.where(better, greedy, strategy)
                strategy = self._looking_ahead(strategy, worst, sign) if hasty else strategy
                continue
            level = after_worst <= sign * most[game.sources]
            level &= after_most >= sign * worst[game.sources]
            spoiled, moves = self._level_game(level)
            strategy = np.where(spoiled, moves, strategy)
            # Values that are too close to tell apart might make it circle.
            if hash(strategy[self._fixed].tobytes()) in tried:
                return solution, moves

    def _looking_ahead(self, strategy: Ints, values: Floats, sign: int) -> Ints:
        game, bellman = self._game, Bellman(self._game)
        for _ in range(0 if game.in_fractions else _LOOK_AHEAD):
            values = bellman.combine(game.at_targets(values))
        offers = sign * game.at_targets(values)
        greedy = game.best_edges(offers)
        clearly = offers[greedy] - offers[strategy] > _CLEARLY * np.abs(offers[greedy])
        return np.where(self._fixed & clearly, greedy, strategy)

    def _level_game(self, level: Mask) -> tuple[Mask, Ints]:
        """Along edges between equal values, the other player must win almost surely or get the
        value to move. Returns where she cannot, and for each vertex a good edge for its owner."""
        game, contested = self._game, self._contested
        chance, moving = game.edges_of(RANDOM), np.zeros(game.size, dtype=bool)
        moving[game.sources[chance & ~level]] = True
        edges = (level | chance) & contested[game.sources]
        flat = self._inside(edges, won=True, ended=moving)
        wins, successors = zielonka(*remove_chance(flat, self._priorities)[:2])
        spoiled, scores = np.zeros(game.size, dtype=bool), edges.astype(np.float64)
        spoiled[contested] = ~wins[: contested.sum()]
        scores[edges] += (successors[flat.sources] == flat.targets)[: edges.sum()]
        return spoiled, game.best_edges(scores)

    def _inside(self, edges: Mask, won: bool, ended: Mask | None = None) -> ArrayGame:
        """The contested vertices. Edges that leave them, or start at `ended`, win or lose."""
        game = self._game
        leaving = game.targets >= game.size
        leaving |= ended is not None and ended[game.sources]
        game = replace(game, targets=np.where(leaving, game.size + won, game.targets))
        return game.minimized_by(self._player).subgame(self._contested, edges, won)[0].as_graph()
