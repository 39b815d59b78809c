"""The valuations of a list of variables, in one BDD manager."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import count, islice

from symsynth.bdd import Function, Manager
from symsynth.bdd.manager import Binary, Unary
from symsynth.bdd.narrowing import project_needless
from symsynth.bdd.vectors import Vector
from symsynth.errors import InputError, did_you_mean
from symsynth.model.variables import Cell, Variable, Vertex, VertexLike, interleave


class Space:
    """A valuation is held as a *point*: an integer with one binary digit for each bit."""

    def __init__(self, manager: Manager, cells: Sequence[Cell], root: Space | None = None) -> None:
        self.manager = manager
        self.cells = tuple(cells)
        self._root = root
        self._extra: dict[object, Cell] = {}
        self.cells_of: dict[str, list[Cell]] = {}
        for cell in cells:
            self.cells_of.setdefault(cell.variable.name, []).append(cell)
        self.variables = {name: own[0].variable for name, own in self.cells_of.items()}
        self.twin = {
            bit: twin for cell in cells for bit, twin in zip(cell.bits, cell.next_bits, strict=True)
        }
        self.bits = tuple(self.twin)
        self.masks = {bit: 1 << place for place, bit in enumerate(self.bits)}
        self.shift: dict[str, int] = {}
        place = 0
        for cell in cells:
            self.shift[cell.name] = place
            place += len(cell.bits)

    @classmethod
    def declare(
        cls, manager: Manager, variables: Iterable[Variable], order: Iterable[tuple[str, str]]
    ) -> Space:
        manager.declare(order)
        return cls(manager, [cell for variable in variables for cell in variable.cells()])

    @property
    def root(self) -> Space:
        """The game's own space, without the variables that we added."""
        return self._root or self

    def extended(self, cells: Sequence[Cell]) -> Space:
        return Space(self.manager, [*self.cells, *cells], self.root)

    def extra_cell(
        self, variable: Variable, key: object, beside: Collection[str] = (), *, below: bool = False
    ) -> Cell:
        """A cell on bits of its own, which are the same whenever the key is.

        New bits go just above, or `below`, the lowest variable with a bit in `beside`; else on top.
        """
        root, manager = self.root, self.manager
        if key not in root._extra:
            names = (f"@extra{number}" for number in count())
            bits = tuple(islice((name for name in names if not manager.has(name)), variable.width))
            cell = Cell(variable, variable.name, bits, tuple(f"{bit}'" for bit in bits))
            manager.insert(interleave([cell]), root._gap_beside(beside, below))
            root._extra[key] = cell
        return root._extra[key]._replace(variable=variable, name=variable.name)

    def _gap_beside(self, bits: Collection[str], below: bool) -> int:
        """A level that parts no variable's bits, and so no variables that are interleaved."""
        level, cells = self.manager.level, (*self.cells, *self._extra.values())
        gap = max((level(bit) + below for bit in bits), default=0)
        spans = ([*map(level, cell.bits + cell.next_bits)] for cell in cells if cell.bits)
        for top, bottom in sorted(((min(span), max(span)) for span in spans), reverse=not below):
            if top < gap <= bottom:
                gap = bottom + 1 if below else top
        return gap

    def narrowed(self, function: Function, care: Function) -> Function:
        """A function that agrees with it on `care`, and reads no variable that it can do without.

        A set holds all the detail of the game's vertices, and so seems to read every variable.
        """
        manager, inside, outside = self.manager, function & care, ~function & care
        support = manager.support(function)
        read = [cell.bits for cell in self.cells if support.intersection(cell.bits)]
        unread = [bit for bit in self.bits if bit not in support]
        inside, outside = manager.exists(unread, inside), manager.exists(unread, outside)
        inside, outside, _ = project_needless(manager, inside, outside, read[::-1])
        return min(manager.simplify(inside, inside | outside), ~outside, key=manager.size)

    @cached_property
    def next_masks(self) -> dict[str, int]:
        return {self.twin[bit]: mask for bit, mask in self.masks.items()}

    @cached_property
    def edge_masks(self) -> dict[str, int]:
        """An edge is a point too, with the target above the source."""
        width = len(self.bits)
        return self.masks | {bit: mask << width for bit, mask in self.next_masks.items()}

    def own(self, point: int) -> int:
        """A point of a space that extends this one, without the further bits."""
        return point & (1 << len(self.bits)) - 1

    def edge(self, source: int, target: int) -> int:
        return source | target << len(self.bits)

    def ends(self, edge: int) -> tuple[int, int]:
        target, source = divmod(edge, 1 << len(self.bits))
        return source, target

    @cached_property
    def to_next(self) -> Unary:
        return self.manager.renaming(self.twin)

    @cached_property
    def to_current(self) -> Unary:
        return self.manager.renaming({twin: bit for bit, twin in self.twin.items()})

    @cached_property
    def over_next(self) -> Binary:
        """The conjunction of two functions, with the next state quantified away."""
        return self.manager.product(list(self.twin.values()))

    @cached_property
    def over_current(self) -> Binary:
        return self.manager.product(self.bits)

    def frame(self, bits: Iterable[str]) -> Function:
        """These bits keep their values."""
        manager = self.manager
        result = manager.true
        for bit in sorted(bits, key=manager.level, reverse=True):
            result &= manager.iff(manager.var(bit), manager.var(self.twin[bit]))
        return result

    @cached_property
    def _identity(self) -> Function:
        return self.frame(self.bits)

    def frame_except(self, bits: Iterable[str]) -> Function:
        return self.manager.exists([self.twin[bit] for bit in bits], self._identity)

    def vector(self, cell: Cell, *, primed: bool = False) -> Vector:
        bits = [self.manager.var(bit) for bit in (cell.next_bits if primed else cell.bits)]
        return Vector(self.manager, bits, cell.variable.low, cell.variable.high)

    def in_range(self, cells: Iterable[Cell], *, primed: bool = False) -> Function:
        spans = ((cell, cell.variable.high - cell.variable.low) for cell in cells)
        return self.manager.all(
            self.vector(cell, primed=primed).unsigned_at_most(span)
            for cell, span in spans
            if span & (span + 1)
        )

    @cached_property
    def _literals(self) -> list[tuple[int, Function, Function]]:
        bottom_up = sorted(self.bits, key=self.manager.level, reverse=True)
        return [(self.masks[b], ~self.manager.var(b), self.manager.var(b)) for b in bottom_up]

    def singleton(self, point: int) -> Function:
        result = self.manager.true
        for mask, unset, is_set in self._literals:
            result &= is_set if point & mask else unset
        return result

    def code(self, cell: Cell, point: int) -> int:
        return point >> self.shift[cell.name] & (1 << len(cell.bits)) - 1

    def decode(self, point: int) -> Vertex:
        vertex: Vertex = {}
        for name, variable in self.variables.items():
            values = [variable.value(self.code(cell, point)) for cell in self.cells_of[name]]
            vertex[name] = variable.nested(values)
        return vertex

    def encode(self, vertex: VertexLike) -> int:
        """The point of a vertex. Optional variables, and those of our own, may be left out."""
        if not isinstance(vertex, Mapping):
            raise InputError(f"a vertex maps variables to values; {vertex!r:.60} does not")
        for name in vertex:
            if name not in self.variables:
                hint = did_you_mean(str(name), self.variables)
                raise InputError(f"the game has no variable {name!r:.60}{hint}")
        point = 0
        for name, variable in self.variables.items():
            if name in vertex:
                values = variable.flattened(vertex[name])
                for cell, value in zip(self.cells_of[name], values, strict=True):
                    point |= variable.code(value) << self.shift[cell.name]
            elif not (variable.optional or name.startswith("@")):
                raise InputError(f"the vertex has no value for '{name}'")
        return point
