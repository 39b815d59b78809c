"""How likely Random's edges are. Qualitative results depend only on which edges exist."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cached_property
from operator import or_
from typing import TYPE_CHECKING, NamedTuple

from symsynth.bdd import Function
from symsynth.model.arena import Arena
from symsynth.model.relations import Part
from symsynth.model.sets import VertexSet

if TYPE_CHECKING:
    from random import Random

# Machine-made models round their probabilities, so sums such as 0.999999 occur.
SUM_TOLERANCE = Fraction(1, 1000)

_FEW_OUTCOMES = 8


class Outcome(NamedTuple):
    """Edges of Random's with a positive weight: each has it, or with `shared` they divide it.

    Like any part of an arena, `part` may hold anything at vertices that are not Random's.
    """

    weight: Fraction
    part: Part
    shared: bool = False
    name: str = ""


class Odds(NamedTuple):
    """With this probability the play goes to one of the successors, each as likely as the next."""

    probability: Fraction
    successors: VertexSet
    name: str


class Chance:
    """An edge is taken in proportion to its weight, summed over the outcomes that have it.

    At a vertex where no outcome has an edge, all edges are equally likely; at any other, the
    outcomes have just the game's edges. They are built when first asked for, since most work
    never does.
    """

    def __init__(self, build: Callable[[], Iterable[Outcome]] = tuple) -> None:
        self._build = build

    @cached_property
    def outcomes(self) -> tuple[Outcome, ...]:
        return tuple(self._build())

    def odds(self, arena: Arena, point: int) -> list[Odds]:
        """How chance moves at one of Random's vertices, in the game's own arena."""
        here, found = arena.space.singleton(point), []
        for weight, part, shared, name in self._possible(arena, point):
            if successors := arena.set(part.post(here)):
                found.append(
                    Odds(weight if shared else weight * successors.count(), successors, name)
                )
        total = sum(each.probability for each in found)
        return [each._replace(probability=each.probability / total) for each in found] or [
            Odds(Fraction(1), arena.successors(point), "")
        ]

    def draw(self, arena: Arena, point: int, random: Random) -> int:
        first, *others = odds = self.odds(arena, point)
        drawn = (
            random.choices(odds, [float(each.probability) for each in odds])[0] if others else first
        )
        return drawn.successors.sample(random)

    @cached_property
    def _sources(self) -> list[list[Function]]:
        """Where each outcome has an edge, where each two have one, each four, and so on."""
        layers = [[outcome.part.sources for outcome in self.outcomes]]
        while len(last := layers[-1]) > _FEW_OUTCOMES:
            layers.append([*map(or_, last[::2], last[1::2]), *last[len(last) // 2 * 2 :]])
        return layers

    def _possible(self, arena: Arena, point: int) -> Iterator[Outcome]:
        """A game from lists can have an outcome for each edge, so they are searched by halves."""
        places: Iterable[int] = range(len(self._sources[-1]))
        for depth, layer in reversed(list(enumerate(self._sources))):
            places = [at for at in places if at < len(layer) and arena.set(layer[at]).holds(point)]
            places = [2 * at + side for at in places for side in (0, 1)] if depth else places
        return (self.outcomes[at] for at in places)
