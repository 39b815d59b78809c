"""Evaluates what has elements: arrays, tables, strings and tuples."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from symsynth.base import limits
from symsynth.bdd import Function, Manager
from symsynth.bdd.vectors import Vector
from symsynth.errors import Place
from symsynth.expressions.evaluator import Evaluator, Locals, Mention
from symsynth.expressions.scope import Scope
from symsynth.expressions.syntax import Node
from symsynth.expressions.values import (
    Compound,
    Integer,
    Number,
    Symbols,
    Value,
    describe,
    fingerprint,
)
from symsynth.frontends.language.lookups import integer_lookup, multiplex, positions
from symsynth.frontends.language.maps import Lookups
from symsynth.frontends.language.tables import (
    BOOLEANS,
    CHARACTERS,
    NUMBERS,
    SYMBOLS,
    Contents,
    Data,
    Entry,
    Path,
    Symbol,
)


@dataclass(frozen=True)
class Array(Compound):
    """A variable with some of its indices. Outside `defined`, one of those has no value."""

    name: str
    shape: tuple[int, ...]
    defined: Function
    primed: bool
    indices: tuple[Integer, ...] = ()
    description = "an array"

    def __len__(self) -> int:
        return self.shape[len(self.indices)]


@dataclass(frozen=True)
class Table(Compound):
    """A table or a string with some of its indices. It is looked up once they are all there.

    `written` has them as they were before they were cut to its size.
    """

    contents: Contents
    indices: tuple[Integer, ...] = ()
    written: tuple[Integer, ...] = field(default=(), compare=False)

    def __len__(self) -> int:
        return self.contents.shape[len(self.indices)]

    @property
    def description(self) -> str:  # type: ignore[override]
        is_row = len(self.indices) + 1 == len(self.contents.shape)
        return "a string" if is_row and self.contents.kind == CHARACTERS else "a table"


@dataclass(frozen=True, eq=False)
class Tuple(Compound):
    items: Sequence[Value]
    description = "a tuple"

    def __len__(self) -> int:
        return len(self.items)


@dataclass(frozen=True, eq=False)
class Character(Compound):
    """Each character with the vertices at which it is taken."""

    cases: Mapping[str, Function]
    description = "a character"


Container = Array | Table | Tuple


class ContainerEvaluator(Evaluator):
    """`sizes` has the declared dimensions of each array, for `len` before there is a space."""

    def __init__(self, manager: Manager, scope: Scope) -> None:
        super().__init__(manager, scope)
        self.loop_steps = 0
        self.sizes: dict[str, Sequence[Node]] = {}
        self.lookups = Lookups()
        self._shapes: dict[str, tuple[int, ...] | None] = {}
        self._lookups: dict[tuple[object, ...], Value] = {}

    def shape(self, name: Node) -> tuple[int, ...]:
        if self.space:
            return self.space.variables[name.value].shape
        if name.value not in self._shapes:
            self._shapes[name.value] = None
            self._shapes[name.value] = tuple(map(self._size, self.sizes.get(name.value, ())))
        if (shape := self._shapes[name.value]) is None:
            raise name.error(f"the size of '{name.value}' refers to itself")
        return shape

    def _size(self, node: Node) -> int:
        size = self.constant_integer(node)
        if size < 1:
            raise node.error(f"an array needs at least one element, but this is {size}")
        return size

    def data(self, node: Node, local: Locals) -> Data:
        """The value of an expression that must be constant."""
        if node.op == "table":
            return [self.data(arg, local) for arg in node.args]
        return self.as_data(self.flawless(node, local), node)

    def as_data(self, value: Value, node: Node) -> Data:
        if (data := self.known(value)) is None:
            raise node.error(f"expected a constant, but this is {describe(value)} that is not one")
        return data

    def known(self, value: Value) -> Data | None:
        """What a value is, if it is the same at all vertices."""
        true = self.manager.true
        if isinstance(value, Number):
            return value if isinstance(value, int | Fraction) else None
        if isinstance(value, Symbols | Character):
            name = next((name for name, where in value.cases.items() if where == true), None)
            return Symbol(name) if name and isinstance(value, Symbols) else name
        if isinstance(value, Tuple):
            items = [item for item in map(self.known, value.items) if item is not None]
            return items if len(items) == len(value) else None
        if isinstance(value, Table) and all(isinstance(index, int) for index in value.indices):
            shape, depth = value.contents.shape, len(value.indices)
            corner = [*value.indices, *[0] * (len(shape) - depth)]
            return value.contents.data(positions(shape, self._vectors(corner))[0], depth)
        if isinstance(value, Compound):
            return None
        return value == true if value in (true, self.manager.false) else None

    def _vectors(self, indices: Sequence[Integer]) -> list[Vector]:
        return [self.arithmetic.vector(index) for index in indices]

    def _given(self, node: Node, local: Locals) -> Value:
        if isinstance(node.value, list | str):
            return self._table_of(node.value, node)
        return self._entry(node.value)

    _string = _given

    def _table(self, node: Node, local: Locals) -> Value:
        return self._table_of(self.data(node, local), node)

    def _table_of(self, data: Data, node: Node) -> Table:
        def place_of(path: Path) -> Place:
            at = node
            for index in path:
                at = at.args[index] if at.op == "table" else at
            return at.place

        contents = Contents.of(data, place_of)
        if contents.kind == SYMBOLS and not self._enumerations(contents):
            raise node.error("the values in this table are not all of one enumeration")
        return Table(contents)

    def _enumerations(self, contents: Contents) -> frozenset[frozenset[str]]:
        symbols = [entry.name for entry in contents.palette if isinstance(entry, Symbol)]
        return frozenset.intersection(*(self.scope.symbols[name] for name in symbols))

    def _entry(self, entry: Entry) -> Value:
        if isinstance(entry, Symbol):
            return Symbols({entry.name: self.manager.true}, self.scope.symbols[entry.name])
        if isinstance(entry, str):
            return Character({entry: self.manager.true})
        return self.manager.constant(entry) if isinstance(entry, bool) else entry

    def _tuple(self, node: Node, local: Locals) -> Value:
        return Tuple([self.evaluate(arg, local) for arg in node.args])

    def _variable(self, node: Node, *, primed: bool) -> Value:
        if shape := self.shape(node):
            return Array(node.value, shape, self.manager.true, primed)
        return super()._variable(node, primed=primed)

    def as_container(self, value: Value, node: Node) -> Container:
        if not isinstance(value, Container):
            expected = "an array, a table, a string or a tuple"
            raise node.error(f"expected {expected}, but this is {describe(value)}")
        return value

    def function(self, node: Node, local: Locals) -> Value:
        if node.value == "len":
            # All rows are equally long, so it does not matter whether an index is in range.
            return len(self.as_container(self.compile(node.args[0], local).value, node.args[0]))
        return super().function(node, local)

    def _index(self, node: Node, local: Locals, primed: bool = False) -> Value:
        inner, at = node.args
        is_nested = primed and inner.op == "index"
        whole = self._index(inner, local, primed) if is_nested else self.evaluate(inner, local)
        container = self.as_container(whole, node)
        if not len(container):
            raise node.error(f"this is {container.description} with no elements")
        known = len(self._flaws)
        written = self.integer(at, local)
        index = self._within(written, len(container) - 1, node)
        if isinstance(container, Table):
            container = replace(container, written=(*container.written, written))
        elif isinstance(container, Array):
            # An undefined index has an arbitrary value, which must not set an element free.
            defined = container.defined & ~self.manager.any(f.where for f in self._flaws[known:])
            container = replace(container, defined=defined, primed=primed or container.primed)
        return self.element(container, index, node)

    def _within(self, index: Integer, last: int, node: Node) -> Integer:
        vector = self.arithmetic.vector(index)
        if vector.low >= 0 and vector.high <= last:
            return self.arithmetic.checked(vector)
        root = indexed(node)
        name = f" of '{root.value}'" if root.op == "name" else ""
        self.flaw(~vector.between(0, last), f"the index{name} is outside 0..{last}", node.args[1])
        low, high = max(vector.low, 0), min(vector.high, last)
        return self.arithmetic.checked(vector.bounded(low, high)) if low <= high else 0

    def elements(self, container: Container, node: Node) -> list[Value]:
        return [self.element(container, index, node) for index in range(len(container))]

    def element(self, container: Container, index: Integer, node: Node) -> Value:
        """The index must be in range."""
        if isinstance(container, Tuple):
            at = self.arithmetic.vector(index)
            return self._one_of(container.items[at.low : at.high + 1], [at], node)
        part = replace(container, indices=(*container.indices, index))
        if isinstance(part, Array):
            return part if len(part.indices) < len(part.shape) else self._cell(part, node)
        if len(part.indices) < len(part.contents.shape):
            return part
        key = part.contents, *map(fingerprint, part.indices)
        if key not in self._lookups:
            self._lookups[key] = self._look_up(part.contents, self._vectors(part.indices))
            if part.contents.kind == CHARACTERS and len(part.written) == len(part.indices) == 2:
                row, column = self._vectors(part.written)
                self.lookups.indices.append((part.contents, row, column))
        return self._lookups[key]

    def _one_of(self, values: Sequence[Value], indices: list[Vector], node: Node) -> Value:
        def select(bit: Function, one: Value, zero: Value) -> Value:
            return self.select(bit, one, zero, node)

        return multiplex(list(range(len(values))), values, indices, select)

    def _cell(self, array: Array, node: Node) -> Value:
        if self.space is None:
            raise node.error(f"expected a constant, but '{array.name}' is a variable")
        indices, own = self._vectors(array.indices), self.space.cells_of[array.name]
        cells = [own[at] for at in positions(array.shape, indices)]
        if array.primed:
            pointed = [array.defined]
            for index in indices:
                cases = [index.between(at, at) for at in range(index.low, index.high + 1)]
                pointed = [row & case for row in pointed for case in cases]
            self._mentions += [Mention(*each, node) for each in zip(cells, pointed, strict=True)]
        value = self._one_of([self.cell_value(cell, array.primed) for cell in cells], indices, node)
        if isinstance(value, Vector) and len(cells) > 1:
            self.lookups.picked[tuple(value.bits)] = value, cells
        return value

    def _look_up(self, contents: Contents, indices: list[Vector]) -> Value:
        used: dict[int, int] = {}
        found = map(contents.codes.__getitem__, positions(contents.shape, indices))
        codes = [used.setdefault(code, len(used)) for code in found]
        entries = [contents.palette[code] for code in used]
        if contents.kind == BOOLEANS:
            truths = [self.manager.constant(bool(entry)) for entry in entries]
            return multiplex(codes, truths, indices, self.manager.ite)
        integers = [entry for entry in entries if isinstance(entry, int)]
        if len(integers) == len(entries):
            self.arithmetic.checked(self.arithmetic.vector(max(map(abs, integers))))
            return self.arithmetic.checked(integer_lookup(self.manager, codes, integers, indices))
        which = integer_lookup(self.manager, codes, range(len(entries)), indices)
        cases = [(entries[code], where) for code, where in which.cases(self.manager.true)]
        if contents.kind == NUMBERS:
            return self.arithmetic.gathered(
                (entry, where) for entry, where in cases if isinstance(entry, int | Fraction)
            )
        named = {e.name if isinstance(e, Symbol) else str(e): where for e, where in cases}
        is_text = contents.kind == CHARACTERS
        return Character(named) if is_text else Symbols(named, self._enumerations(contents))

    def _character(self, value: Value, node: Node) -> Character:
        """A string of one character is as good as that character."""
        if isinstance(value, Container) and len(value) == 1:
            value = self.element(value, 0, node)
        if not isinstance(value, Character):
            hint = '\nhint: for one of several characters, write c in "ab"'
            hint *= describe(value) == "a string"
            raise node.error(f"cannot compare or mix a character with {_sized(value)}{hint}")
        return value

    def _paired(self, left: Value, right: Value, node: Node) -> list[tuple[Value, Value]]:
        if not (
            isinstance(left, Container) and isinstance(right, Container) and len(left) == len(right)
        ):
            raise node.error(f"cannot compare or mix {_sized(left)} with {_sized(right)}")
        self.charge(len(left), node)
        return list(zip(self.elements(left, node), self.elements(right, node), strict=True))

    def compare(self, sign: str, left: Value, right: Value, node: Node) -> Function:
        if not isinstance(left, Compound) and not isinstance(right, Compound):
            return super().compare(sign, left, right, node)
        if isinstance(left, Character) or isinstance(right, Character):
            ones, others = (self._character(side, node).cases for side in (left, right))
            equal = self.manager.any(ones[c] & others[c] for c in ones if c in others)
        else:
            pairs = self._paired(left, right, node)
            equal = self.manager.all([self.compare("==", *pair, node) for pair in pairs])
        if sign not in ("==", "!="):
            raise node.error(f"'{sign}' compares numbers, but this is {describe(left)}")
        return equal if sign == "==" else ~equal

    def select(self, condition: Function, then: Value, otherwise: Value, node: Node) -> Value:
        if not isinstance(then, Compound) or not isinstance(otherwise, Compound):
            return super().select(condition, then, otherwise, node)
        ite, false = self.manager.ite, self.manager.false
        if condition in (self.manager.true, false):
            return otherwise if condition == false else then
        if isinstance(then, Character) or isinstance(otherwise, Character):
            ones, others = (self._character(side, node).cases for side in (then, otherwise))
            return Character(
                {
                    c: ite(condition, ones.get(c, false), others.get(c, false))
                    for c in {**ones, **others}
                }
            )
        pairs = self._paired(then, otherwise, node)
        return Tuple([self.select(condition, *pair, node) for pair in pairs])

    def _member(self, node: Node, local: Locals) -> Value:
        value = self.evaluate(node.args[0], local)
        return self.manager.any(
            [self.compare("==", value, self.evaluate(arg, local), arg) for arg in node.args[1:]]
        )

    def _among(self, node: Node, local: Locals) -> Value:
        value, whole = (self.evaluate(arg, local) for arg in node.args)
        container = self.as_container(whole, node.args[1])
        self.charge(len(container), node)
        members = self.elements(container, node)
        return self.manager.any([self.compare("==", value, each, node) for each in members])

    def charge(self, steps: int, node: Node, ahead: int = 0) -> None:
        """Counts the steps of a loop against the limit, before any of its work is done."""
        self.loop_steps += steps
        if self.loop_steps + ahead > limits.LOOP_STEPS:
            raise node.too_large(f"loops are unrolled more than {limits.LOOP_STEPS:,} times")


def indexed(node: Node) -> Node:
    """What stands before the indices."""
    while node.op == "index":
        node = node.args[0]
    return node


def _sized(value: Value) -> str:
    return describe(value) + (f" of length {len(value)}" if isinstance(value, Container) else "")
