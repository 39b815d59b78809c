"""The set operators under the names that the paper gives them."""

from __future__ import annotations

from collections.abc import Callable

from symsynth.model.arena import EVEN, ODD, RANDOM, Arena, Owner, end_round
from symsynth.model.operators import Subgame
from symsynth.model.sets import VertexSet


class Operators:
    """Pre, Attr and their variants, in a game or in the subgame on some of its vertices."""

    def __init__(self, arena: Arena, vertices: VertexSet | None = None) -> None:
        self.vertices = arena.vertices if vertices is None else vertices
        self._game = Subgame(arena, self.vertices, arena.nothing)

    def without(self, removed: VertexSet) -> Operators:
        """G \\ X"""
        return Operators(self._game.arena, self.vertices - removed)

    def greatest(self, step: Callable[[VertexSet], VertexSet]) -> VertexSet:
        """νZ. step(Z)"""
        current = self.vertices
        while (following := step(current)) != current:
            current = following
            end_round(current.arena.space, current.bdd)
        return current

    def pre(self, target: VertexSet) -> VertexSet:
        """The vertices whose successors all lie in the target."""
        return self._game.all(target)

    def pre_even(self, target: VertexSet) -> VertexSet:
        """Even's vertices with a successor in the target."""
        return self._game.some(EVEN, target)

    def pre_odd(self, target: VertexSet) -> VertexSet:
        """Odd's vertices with a successor in the target."""
        return self._game.some(ODD, target)

    def pre_random(self, within: VertexSet, target: VertexSet) -> VertexSet:
        """Random's vertices with all successors in `within` and one in the target."""
        return self._game.some(RANDOM, target) - self._game.some(RANDOM, self.vertices - within)

    def attract(self, target: VertexSet, *who: Owner, random_within: VertexSet) -> VertexSet:
        """μY. X ∪ Pre(Y) ∪ Pre_who(Y) ∪ Pre△(Z, Y), for a Z that holds the result."""
        exposed = self._game.some(RANDOM, self.vertices - random_within)
        return Subgame(self._game.arena, self.vertices, exposed).attractor(target, *who, RANDOM)

    def attr(self, target: VertexSet) -> VertexSet:
        """Where every play reaches the target."""
        return self._game.attractor(target)

    def attr_even(self, target: VertexSet) -> VertexSet:
        """Where Even can force the play to the target, whatever chance does."""
        return self._game.attractor(target, EVEN)

    def attr_odd(self, target: VertexSet) -> VertexSet:
        """Where Odd can force the play to the target, whatever chance does."""
        return self._game.attractor(target, ODD)

    def attr_prime(self, target: VertexSet) -> VertexSet:
        """Where the target is reached with probability one, whatever the players do."""
        return self.greatest(lambda z: self.attract(target, random_within=z))

    def attr_prime_even(self, target: VertexSet) -> VertexSet:
        """Where Even can reach the target with probability one."""
        return self.greatest(lambda z: self.attract(target, EVEN, random_within=z))

    def attr_prime_odd(self, target: VertexSet) -> VertexSet:
        """Where Odd can reach the target with probability one."""
        return self.greatest(lambda z: self.attract(target, ODD, random_within=z))
