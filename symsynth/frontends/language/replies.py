"""What effects do, as edges between states, before they get their place among the helpers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from symsynth.base import limits
from symsynth.bdd import Function
from symsynth.model.relations import Part
from symsynth.model.variables import Cell, show_value
from symsynth.plants.dynamics import Law

if TYPE_CHECKING:
    from symsynth.plants.abstraction import Image


class Reply(NamedTuple):
    """The `steps` of one plain effect, which may read the cells of some `noises`.

    From the vertices in `escapes` it may take a real out of range. `discrete` has the same edges
    with all reals left as they are, for the `law` to change them.
    """

    name: str
    steps: list[Part]
    escapes: Function
    noises: frozenset[str]
    discrete: list[Part]
    law: Law

    def picks(self, within: Function) -> list[Reply]:
        """One for each of the discrete next values that it leaves open, named as by a loop.

        If they are too many, or there is nothing to pick, just itself.
        """
        step, *others = self.steps
        space, false = step.space, step.space.manager.false
        reals = [bit for cell in space.cells if cell.variable.grid for bit in cell.next_bits]
        relation = space.manager.exists(reals, step.relation) & within
        cases = [("", relation)]
        for cell in space.cells:
            if cell.variable.grid or step.changed.isdisjoint(cell.bits):
                continue
            rest = [space.twin[bit] for bit in step.changed.difference(cell.bits)]
            if Part(space, space.manager.exists(rest, relation), cell.bits).branching != false:
                number, variable = space.vector(cell, primed=True), cell.variable
                split = (
                    (f"{name}[{show_value(variable.value(value - variable.low))}]", own)
                    for name, where in cases
                    for value, own in number.cases(where)
                )
                cases = list(islice(split, limits.PLANT_PICKS + 1))
        if others or not 1 < len(cases) <= limits.PLANT_PICKS:
            return [self]
        return [self._replace(name=name, steps=[step.where(where)]) for name, where in cases]

    def to_images(self, cells: Iterable[Cell], images: Sequence[Image], restricted: bool) -> Reply:
        """So far its steps leave these reals free, within `vertices` if the game is `restricted`.

        Now they go to their images. An image that meets what is no vertex escapes too.
        """
        space, manager = self.steps[0].space, self.steps[0].space.manager
        reals = frozenset(bit for cell in cells for bit in cell.bits)
        following = [space.twin[bit] for bit in reals]
        met = manager.all(image.cells for image in images)
        leaving = manager.any(image.escapes for image in images)
        discrete, escapes = [], []
        for step in self.steps:
            relation = manager.exists(following, step.relation)
            discrete.append(Part(space, relation, step.changed - reals))
            escapes.append(step.sources & leaving)
            if restricted:
                escapes.append(Part(space, relation & ~step.relation & met, step.changed).sources)
        steps = [step.where(met) for step in self.steps]
        return self._replace(steps=steps, escapes=manager.any(escapes), discrete=discrete)


class Effect(NamedTuple):
    """One plain effect, or the replies among which Odd picks. Picking a cell is a reply too."""

    replies: list[Reply]
    is_odds: bool

    @property
    def noises(self) -> list[str]:
        """Those that any of the replies reads."""
        return sorted({name for reply in self.replies for name in reply.noises})
