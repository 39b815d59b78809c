"""Runs a plant's true equations in a simulation: Odd then picks inputs, and not cells."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from itertools import islice, product
from random import Random
from typing import Any

from symsynth.model.arena import Arena
from symsynth.model.choices import NOISE_PREFIX, OUTSIDE
from symsynth.model.plant import Plant
from symsynth.model.sets import VertexSet
from symsynth.model.variables import Vertex
from symsynth.plants.dynamics import Law

Values = dict[str, float]

# A hostile Odd tries so many corners of the disturbances, and a start so many points of its cell.
_CORNERS, _STARTS = 16, 200


class Trajectory:
    """`values` has the true value of each real, which lies in the cell where the play is."""

    def __init__(self, plant: Plant, arena: Arena, random: Random) -> None:
        self._plant, self._arena, self._random = plant, arena, random
        self._grids = {cell: cell.variable.grid for cell in arena.space.cells if cell.variable.grid}
        self.values: Values = {}

    def start(self, point: int, wanted: Mapping[str, float] | None) -> None:
        """At the `wanted` values, or else where `init` holds; the rest anywhere in the cell."""
        law, code = self._plant.start, self._arena.space.code
        named = wanted if wanted is not None else _equalities(law)
        for _ in range(_STARTS):
            for cell, grid in self._grids.items():
                value, own = named.get(cell.name), code(cell, point)
                fits = value is not None and grid.cell_of(value) == own
                self.values[cell.name] = (
                    grid.wrapped(named[cell.name]) if fits else grid.draw(own, self._random)
                )
            if wanted is not None or law.guard.at(self._leaves(law, point)) == 1:
                return

    def vertex(self, point: int) -> Vertex:
        """With the true values in place of the cells' centres."""
        space = self._arena.space
        vertex = self._arena.vertex(self._arena.choices.state_of(point))
        for name in {cell.variable.name for cell in self._grids}:
            own = [self.values[cell.name] for cell in space.cells_of[name]]
            vertex[name] = space.variables[name].nested(own)
        return vertex

    def step(self, point: int, pick: Callable[[VertexSet], int], *, hostile: bool) -> int:
        """From a vertex of Odd's. `pick` chooses among the successors that the inputs lead to."""
        arena, space = self._arena, self._arena.space
        here, noises = space.singleton(point), {}
        for name, noise in self._plant.noises.items():
            drawn = space.code(space.cells_of[NOISE_PREFIX + name][0], point)
            noises[name] = noise.draw(drawn, self._random)
        laws = [each for each in self._plant.laws if arena.set(each[0].sources).holds(point)]
        enabled = [each for each in laws if each[1].guard.at(self._leaves(each[1], point)) == 1]
        disturbances, options = list(self._disturbances(hostile)), []
        # On a cell in doubt Odd has moves in the game, though the plant may have none there.
        for part, law in enabled or laws:
            for inputs in disturbances if law.equations else disturbances[:1]:
                leaves = self._leaves(law, point) | noises | inputs
                values = {name: term.at(leaves) for name, term in law.equations.items()}
                options.append((self._reached(point, arena.set(part.post(here)), values), values))
        successor = pick(arena.set(arena.manager.any(ends.bdd for ends, _ in options)))
        values = self._random.choice([own for ends, own in options if ends.holds(successor)])
        for cell, grid in self._grids.items():
            self.values[cell.name] = grid.wrapped(values.get(cell.name, self.values[cell.name]))
        return successor

    def _disturbances(self, hostile: bool) -> Iterator[Values]:
        grids = self._plant.disturbances
        yield {name: grid.draw(0, self._random) for name, grid in grids.items()}
        if hostile and grids:
            ends = (self._random.sample(grid.borders, 2) for grid in grids.values())
            for corner in islice(product(*ends), _CORNERS):
                yield dict(zip(grids, corner, strict=True))

    def _leaves(self, law: Law, point: int) -> dict[Any, float]:
        """A given has no case only where its value is not needed."""
        leaves: dict[Any, float] = dict(self.values)
        for number, cases in law.givens.items():
            own = (value for value, where in cases.items() if self._arena.set(where).holds(point))
            leaves[number] = float(next(own, 0))
        return leaves

    def _reached(self, point: int, ends: VertexSet, values: Values) -> VertexSet:
        """The ends of a law's edges, with the reals moved to these values."""
        arena, space = self._arena, self._arena.space
        moved = ends.bdd
        for cell, grid in self._grids.items():
            if cell.name in values:
                code = grid.cell_of(values[cell.name])
                there = (
                    arena.manager.false if code is None else space.vector(cell).between(code, code)
                )
                moved = arena.manager.exists(cell.bits, moved) & there
        return arena.vertices & arena.set(moved) or arena.at(point | 1 << space.shift[OUTSIDE])


def _equalities(law: Law) -> Values:
    """No point that is drawn meets `x == 20`."""
    pairs = (
        sorted(t.args, key=lambda arg: arg.op) for t in law.guard.subterms() if t.op == "equal"
    )
    return {x.value: float(c.value) for c, x in pairs if (c.op, x.op) == ("constant", "input")}
