"""The features of one game. Each keeps its diagrams, so all predicates of a text share them."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import combinations

from symsynth.bdd import Function
from symsynth.bdd.vectors import Sum
from symsynth.describe.features import Feature, Linear, Phase, Plain, Term
from symsynth.errors import InputError
from symsynth.model.game import GameModel
from symsynth.model.sets import Universe
from symsynth.model.variables import Cell

_COUNTED_LENGTHS = range(4, 257)
_DEFINITIONS = 64
_SIBLINGS = 5
# The diagram of a sum is about as wide as its terms, unless their bits are interleaved.
_SPAN_APART = 512


class Vocabulary:
    """With the `game`, it has the conditions that the user has defined there too."""

    def __init__(self, arena: Universe, game: GameModel | None = None) -> None:
        self.arena, self.space, self.manager = arena, arena.space, arena.manager
        self._game = game
        self._plain: dict[tuple[str, bool], Plain] = {}
        self._linear: dict[frozenset[tuple[Plain, int]], Linear] = {}
        self._counts: dict[str, Feature] = {}
        self._readable: dict[str, bool] = {}
        self.phases = [Phase(self.space, monitor) for monitor in arena.monitors]

    def spell(self, term: Term) -> list[str]:
        return [feature.spell(ranges, self.arena.notation.syntax) for feature, ranges in term]

    def plain(self, cell: Cell, primed: bool = False) -> Plain:
        if (cell.name, primed) not in self._plain:
            self._plain[cell.name, primed] = Plain(self.space, cell, primed)
        return self._plain[cell.name, primed]

    def present(self, feature: Feature) -> Plain:
        """The cell whose next value a feature is."""
        assert isinstance(feature, Plain)
        return self.plain(feature.cell)

    def read_by(self, support: Collection[str]) -> list[Plain]:
        """The user's cells that have some of these bits, the current ones first."""
        hidden = self.arena.choices.variables
        return [
            self.plain(cell, primed)
            for primed in (False, True)
            for cell in self.space.root.cells
            if cell.variable.name not in hidden
            and any(bit in support for bit in (cell.next_bits if primed else cell.bits))
        ]

    def linear(self, factors: dict[Plain, int]) -> Linear:
        key = frozenset(factors.items())
        if key not in self._linear:
            self._linear[key] = Linear(factors, self.space)
        return self._linear[key]

    def can_add(self, factors: Mapping[Plain, int]) -> bool:
        """Whether the sum has a small diagram."""
        spans = sorted(abs(factor) * (each.high - each.low) for each, factor in factors.items())
        levels = [[*map(self.manager.level, each.bits)] for each in factors]
        return sum(spans[:-1]) <= _SPAN_APART or max(map(min, levels)) < min(map(max, levels))

    def derived(self, cells: Sequence[Plain], steps: bool, own: str) -> Iterator[Feature]:
        """Differences and counts; with `steps`, also how far a variable moves along an edge.

        An element with the index `own` is the one that is taken away.
        """
        notation, by_text = self.arena.notation, {each.text: each for each in cells}
        pairs = [*notation.related, *self._siblings(cells, own)]
        if steps and notation.moves:
            numbers = (v for v in self.space.variables.values() if v.is_integer and not v.shape)
            pairs += [(variable.name, f"{variable.name}'") for variable in numbers]
        for pair in pairs:
            one, other = pair[::-1] if own and pair[1].endswith(own) else pair
            if one in by_text and other in by_text:
                yield self.linear({by_text[other]: 1, by_text[one]: -1})
        for name in dict.fromkeys(filter(None, map(self.counted, cells))):
            if all(cell.name in by_text for cell in self.space.cells_of[name]):
                yield self._count(name, self.space.cells_of[name])

    def _siblings(self, cells: Sequence[Plain], own: str) -> Iterator[tuple[str, str]]:
        """Pairs of numbers in one short array, such as the places of two agents."""
        numbers = [each for each in cells if each.cell.variable.is_integer and not each.primed]
        for name in dict.fromkeys(each.cell.variable.name for each in numbers):
            array = [each for each in numbers if each.cell.variable.name == name]
            mine = [each for each in array if each.text == name + own] or array
            for one, other in combinations(array if len(array) <= _SIBLINGS else (), 2):
                is_wide = one.high - one.low > 1
                if is_wide and (one in mine or other in mine) and self.can_add({one: 1, other: -1}):
                    yield one.text, other.text

    def counted(self, each: Plain) -> str | None:
        """The array of a cell, if the number of its true elements is worth a try."""
        variable = each.cell.variable
        flags = variable.boolean and len(variable.shape) == 1 and not each.primed
        return variable.name if flags and variable.length in _COUNTED_LENGTHS else None

    def _count(self, name: str, cells: Sequence[Cell]) -> Feature:
        if name not in self._counts:
            index = "i" if name != "i" else "j"
            text = f"count({index} in 0..{len(cells) - 1}: {name}[{index}])"
            self._counts[name] = Feature(text, Sum(self.manager, [*map(self.space.vector, cells)]))
        return self._counts[name]

    @cached_property
    def _definitions(self) -> list[tuple[str, Function, set[str]]]:
        terms = self._game.terms() if self._game else {}
        return [(name, holds, self.manager.support(holds)) for name, holds in terms.items()]

    def definitions(self, cells: Sequence[Plain], most: int) -> list[tuple[str, Function]]:
        """The first of those that read some of the cells."""
        bits = {bit for each in cells for bit in each.bits}
        found = [(name, holds) for name, holds, read in self._definitions if read & bits]
        del found[min(most, _DEFINITIONS) :]
        return [(name, holds) for name, holds in found if self._reads_back(name)]

    def _reads_back(self, name: str) -> bool:
        """A definition may have no value at some vertices, and then is an error on its own."""
        assert self._game
        if name not in self._readable:
            try:
                self._game.language.vertices(self._game.arena, name, name)
                self._readable[name] = True
            except InputError:
                self._readable[name] = False
        return self._readable[name]
