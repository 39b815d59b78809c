"""How far each vertex is from a target, and which edges shorten that most. Nothing is listed."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from math import gcd

from symsynth.bdd import Function, Manager
from symsynth.bdd.vectors import Vector, select, total
from symsynth.model.arena import EVEN, ODD, RANDOM, Arena, end_round
from symsynth.model.game import GameModel
from symsynth.model.sets import EdgeSet, VertexSet

# Weights are rounded to parts of the greatest, and expected distances to parts of a step.
_WEIGHT_PARTS, _STEP_PARTS = 5040, 64
# On random frozen lakes one move takes up to 4.4 times the least steps, and two up to twice.
_LOOKAHEAD = 2
# What a layer costs however small it is.
_LAYER_NODES = 200
# No layer may take more than a share of the nodes, since all later work grows with the largest.
_LEAST_LAYERS = 25


def backward_layers(
    arena: Arena, target: VertexSet, within: VertexSet, *, cooperative: bool
) -> Iterator[tuple[VertexSet, VertexSet]]:
    """Breadth first: the vertices at each distance from the target, and all those no farther.

    A `cooperative` search counts the edges of the shortest path. Otherwise Odd takes the longest
    way, and a helper is as far as its nearest outcome, since a move and its outcome are one step.
    """
    layer, known = target, arena.nothing
    while layer:
        by_chance = arena.some(RANDOM, layer) & within
        if not cooperative:
            layer |= by_chance - arena.states - known
        known |= layer
        yield layer, known
        if (by_odd := arena.some(ODD, layer)) and not cooperative:
            by_odd -= arena.some(ODD, arena.vertices - known)
        layer = (arena.some(EVEN, layer) | by_odd | by_chance) & within - known
        end_round(arena.space, known.bdd)


class Distances:
    """In steps, where Even and chance take the shortest way, and Odd the longest.

    The search ends early once its layers have taken `nodes` in all. `known` is how far it came.
    """

    def __init__(self, arena: Arena, within: VertexSet, target: VertexSet, nodes: int) -> None:
        self.arena, self.target, manager = arena, target, arena.manager
        self.known = target
        layers, largest = [], nodes // _LEAST_LAYERS
        for layer, known in backward_layers(arena, target, within, cooperative=False):
            layers.append(layer)
            self.known, size = known, manager.size(known.bdd)
            nodes -= size + _LAYER_NODES
            if nodes < 0 or size > largest:
                break
        self.moves = sum(bool(layer & arena.of(EVEN)) for layer in layers)
        # All other vertices count as at least twice as far as any of those.
        bits = [
            manager.any(layer.bdd for steps, layer in enumerate(layers) if steps >> place & 1)
            | ~self.known.bdd
            for place in range((2 * len(layers)).bit_length())
        ]
        self._steps = _unsigned(manager, bits)

    def farthest(self, vertices: VertexSet) -> VertexSet:
        for bit in reversed(self._steps.bits):
            vertices = vertices & self.arena.set(bit) or vertices
        return vertices

    def closer(self) -> EdgeSet:
        """Even's edges that may shorten the distance."""
        here, there = self._along(self.arena.edges_of(EVEN).leaving(self.known - self.target))
        return EdgeSet(self.arena, there.less_than(here))

    def greedy(self, closer: EdgeSet, weights: Callable[[], Vector], nodes: int) -> EdgeSet:
        """Those of them that leave the least expected distance, a few moves on.

        `delay` is what chance adds to the distance of a vertex in those moves. It is zero or alike
        at most vertices, and so a far smaller diagram than the expected distance itself.
        Where it would take more than `nodes`, the look ahead is shorter, or all edges stay.
        """
        arena, manager, open_ = self.arena, self.arena.manager, self.known - self.target
        chance, odds = (arena.edges_from(open_ & arena.of(who)) for who in (RANDOM, ODD))
        here, there = self._along(chance)
        step = _unsigned(manager, [chance.leaving(arena.states).bdd])
        detour = _unsigned(manager, (there + step + -here).bounded(0, there.high + 1).bits)
        if not 0 < _size(detour) <= nodes:
            return closer
        detour *= Vector.constant(manager, _STEP_PARTS)
        summed = _summing(manager, chance.bdd, [*arena.space.next_masks])
        weight = _only(weights(), chance.bdd)
        whole, delay = summed(weight), Vector.constant(manager, 0)
        for _ in range(_LOOKAHEAD):
            weighed = summed(weight * (detour + _at_targets(chance, delay)))
            delay = _replaced(delay, chance, weighed.divmod(whole)[0])
            delay = _replaced(delay, odds, _extreme(odds, delay, least=False)[1])
            greedy, least = _extreme(closer, delay, least=True)
            delay = _replaced(delay, closer, least)
            delay = _replaced(delay, odds, _extreme(odds, delay, least=False)[1])
            end_round(arena.space, greedy.bdd)
            if _size(delay) > nodes:
                break
        return greedy

    def _along(self, edges: EdgeSet) -> tuple[Vector, Vector]:
        """The distances at both ends of these edges, and zero elsewhere."""
        return _only(self._steps, edges.bdd), _at_targets(edges, self._steps)


def _size(values: Vector) -> int:
    return sum(map(values.manager.size, values.bits))


def _at_targets(edges: EdgeSet, values: Vector) -> Vector:
    bits = [edges.entering(edges.arena.set(bit)).bdd for bit in values.bits]
    return _unsigned(values.manager, bits)


def _extreme(edges: EdgeSet, values: Vector, *, least: bool) -> tuple[EdgeSet, Vector]:
    """Each source's edges to the least or the greatest value, and that value."""
    arena, bits = edges.arena, list[Function]()
    for bit in reversed(values.bits):
        better = edges.entering(arena.set(~bit if least else bit))
        found = better.sources.bdd
        edges = better | edges.leaving(arena.set(~found))
        bits.insert(0, ~found if least else found)
    return edges, _unsigned(arena.manager, bits)


def _replaced(values: Vector, edges: EdgeSet, new: Vector) -> Vector:
    """With new values at the sources of some edges."""
    return _unsigned(values.manager, select(edges.sources.bdd, new, values).bits)


def edge_weights(game: GameModel) -> Vector:
    """At each of Random's vertices, numbers about in proportion to the edges' probabilities."""
    space, manager, outcomes = game.arena.space, game.arena.manager, game.chance.outcomes
    greatest = max((outcome.weight for outcome in outcomes), default=1)
    rounded = [max(1, round(outcome.weight / greatest * _WEIGHT_PARTS)) for outcome in outcomes]
    unit = 1 if any(outcome.shared for outcome in outcomes) else gcd(*rounded)
    terms = []
    for outcome, number in zip(outcomes, rounded, strict=True):
        part = outcome.part.where(game.arena.owned[RANDOM])
        weight = Vector.constant(manager, number // unit)
        if outcome.shared:
            next_bits = [space.twin[bit] for bit in part.changed]
            fan = _summing(manager, part.relation, next_bits)(_unsigned(manager, [part.relation]))
            weight = weight.divmod(fan)[0] if fan.bits else weight
        terms.append(_only(weight, part.edges))
    weighted = manager.any(outcome.part.sources for outcome in outcomes)
    return select(weighted, total(manager, terms), Vector.constant(manager, 1))


def _unsigned(manager: Manager, bits: list[Function]) -> Vector:
    """With no more bits than its values need."""
    width = max((place for place, bit in enumerate(bits, 1) if bit != manager.false), default=0)
    return Vector(manager, bits, 0, (1 << width) - 1)


def _only(vector: Vector, where: Function) -> Vector:
    """Zero elsewhere."""
    return _unsigned(vector.manager, [bit & where for bit in vector.bounded(0, vector.high).bits])


def _summing(manager: Manager, edges: Function, next_bits: list[str]) -> Callable[[Vector], Vector]:
    """Adds up, for each source, a value that is zero but on these edges."""
    determined, halves = [], []
    for bit in sorted(next_bits, key=manager.level, reverse=True):
        low, high = (manager.fixing({bit: value}) for value in (False, True))
        if low(edges) & high(edges) == manager.false:
            # Most bits follow from the rest of an edge, and need no adder.
            determined.append(bit)
            edges = manager.exists([bit], edges)
        else:
            halves.append((low, high))

    def summed(vector: Vector) -> Vector:
        bits = [manager.exists(determined, bit) for bit in vector.bits]
        for pair in halves:
            left, right = (_unsigned(manager, [*map(half, bits)]) for half in pair)
            bits = (left + right).bits
        return _unsigned(manager, bits)

    return summed
