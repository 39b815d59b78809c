"""What a monitor can tell of a vertex."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from symsynth.bdd import Function
from symsynth.model.arena import Arena


class Alphabet:
    """The letters are the vertices that monitors read, less the bits that no atom depends on.

    So whatever is asked about letters costs little, however large the game is.

    Where a real can leave its range there is a letter for that, which is never read. No atom holds
    on it, so nothing counts as met for good only because it holds on every cell.
    """

    def __init__(self, arena: Arena, atoms: Iterable[Function]) -> None:
        self.arena, self.manager = arena, arena.manager
        self.vertices = arena.vertex_bdd & (arena.read | arena.choices.outside)
        self.inside = ~arena.choices.outside if arena.outside else self.manager.true
        self.narrowed = {atom: self._narrowed(atom) for atom in dict.fromkeys(atoms)}
        read = (self.inside, *self.narrowed.values())
        self._bits = set[str]().union(*map(self.manager.support, read))
        others = [bit for bit in arena.space.bits if bit not in self._bits]
        self.letters = self.manager.exists(others, self.vertices)

    def _narrowed(self, atom: Function) -> Function:
        return min(self.arena.space.narrowed(atom, self.vertices), atom, key=self.manager.size)

    def over(self, bits: Collection[str]) -> Function:
        """The letters of a monitor that reads these bits alone."""
        return self.manager.exists([bit for bit in self._bits if bit not in bits], self.letters)

    def never(self, where: Function) -> bool:
        return where & self.letters == self.manager.false

    def within(self, inner: Function, outer: Function) -> bool:
        return self.never(inner & ~outer)
