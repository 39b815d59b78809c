"""Algorithm 1 as a transformation of BDDs, with two more variables."""

from __future__ import annotations

from symsynth.base import limits
from symsynth.bdd import Function
from symsynth.bdd.vectors import Vector
from symsynth.errors import LimitError
from symsynth.model.arena import EVEN, ODD, RANDOM, Arena
from symsynth.model.objectives import Priorities
from symsynth.model.relations import Part
from symsynth.model.sets import VertexSet
from symsynth.model.variables import Variable


class Reduction:
    """Layer 0 holds v', layer 1 the v'(i), and layer 2 the v'(⌈j/2⌉, j); `index` is i or j."""

    def __init__(self, original: Arena, priorities: Priorities) -> None:
        self.original = original
        manager, random = original.manager, original.owned[RANDOM]
        levels = [(level, where.bdd & random) for level, where in priorities]
        levels = [(level, where) for level, where in levels if where != manager.false]
        top = max((level for level, _ in levels), default=0)
        if top > limits.DISTINCT_VALUES:
            raise LimitError(f"the gadget takes priorities up to {limits.DISTINCT_VALUES:,}")
        variables = Variable("@layer", 0, 2), Variable("@index", 0, top)
        cells = [
            original.space.extra_cell(variable, (variable.name, variable.width))
            for variable in variables
        ]
        space = original.space.extended(cells)
        self._bits = bits = [bit for cell in cells for bit in cell.bits]
        layer, index = (space.vector(cell) for cell in cells)
        next_layer, next_index = (space.vector(cell, primed=True) for cell in cells)

        def at(vector: Vector, value: int) -> Function:
            return vector.between(value, value)

        in_range = space.in_range(cells)
        first, to_first = at(layer, 0) & at(index, 0), at(next_layer, 0) & at(next_index, 0)
        middle = (
            in_range
            & at(layer, 1)
            & manager.any(w & index.at_most((p + 1) // 2) for p, w in levels)
        )
        bottom = in_range & at(layer, 2) & manager.any(w & index.at_most(p) for p, w in levels)
        odd_index = index.bits[0] if index.bits else manager.false
        half_up, _ = next_index.shifted(1).divmod(Vector.constant(manager, 2))
        prime = manager.renaming({bit: space.twin[bit] for bit in bits})

        def kept(parts: tuple[Part, ...], where: Function) -> list[Part]:
            return [Part(space, part.relation & where, part.changed) for part in parts]

        def leaving(where: Function) -> list[Part]:
            return [
                Part(space, part.relation & where & to_first, [*part.changed, *bits])
                for part in original.parts[RANDOM]
            ]

        owned = {
            EVEN: original.owned[EVEN] & first | middle | bottom & odd_index,
            ODD: (original.owned[ODD] | random) & first | bottom & ~odd_index,
            RANDOM: manager.false,
        }
        parts = {
            EVEN: [
                *kept(original.parts[EVEN], original.owned[EVEN] & first),
                Part(space, middle & prime(bottom) & half_up.equals(index), bits),
                *leaving(bottom & odd_index),
            ],
            ODD: [
                *kept(original.parts[ODD], original.owned[ODD] & first),
                Part(space, first & prime(middle), bits),
                *leaving(bottom & ~odd_index),
            ],
        }
        self.arena = Arena(space, owned, parts, original.notation)
        by_level = {level: where.bdd & (first | middle) for level, where in priorities}
        for level in range(top + 1):
            by_level[level] = by_level.get(level, manager.false) | bottom & at(index, level)
        self.priorities = tuple((p, self.arena.set(by_level[p])) for p in sorted(by_level))

    def restore(self, vertices: VertexSet) -> VertexSet:
        """The vertices v of the original game whose v' is in the set."""
        unset = self.original.manager.fixing(dict.fromkeys(self._bits, False))
        return self.original.set(unset(vertices.bdd))
