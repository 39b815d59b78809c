"""The user's variables and the bits that encode them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from numbers import Integral, Real
from typing import Any, NamedTuple

from symsynth.errors import InputError
from symsynth.plants.grids import Grid, as_double

Scalar = int | float | bool | str
Vertex = dict[str, Any]
VertexLike = Mapping[str, Any]


class OutOfRangeError(InputError):
    """A vertex is well-formed, but the game has no such vertex."""


class Variable(NamedTuple):
    """An integer, boolean or enumeration, or with a `shape` an array of them.

    With a `grid` it is a real, which the game knows as the integer that numbers its cell.
    A value is stored as its distance from `low`. Names of our own variables start with `@`.
    Those, and one that is `optional`, may be left out of a vertex, and are then at `low`.
    """

    name: str
    low: int = 0
    high: int = 1
    boolean: bool = False
    symbols: tuple[str, ...] = ()
    shape: tuple[int, ...] = ()
    grid: Grid | None = None
    optional: bool = False

    @property
    def length(self) -> int | None:
        """How many cells an array has, in all its dimensions."""
        return math.prod(self.shape) if self.shape else None

    @property
    def width(self) -> int:
        return (self.high - self.low).bit_length()

    @property
    def is_number(self) -> bool:
        return not self.boolean and not self.symbols

    @property
    def is_integer(self) -> bool:
        return self.is_number and not self.grid

    def cells(self) -> list[Cell]:
        """Row by row: the last index runs fastest."""
        return [Cell.of(self, indices) for indices in product(*map(range, self.shape))]

    def nested(self, values: list[Any]) -> Any:
        """The values of its cells, as they stand in a vertex."""
        for size in reversed(self.shape):
            values = [values[at : at + size] for at in range(0, len(values), size)]
        return values[0]

    def flattened(self, value: object) -> list[Any]:
        values: list[Any] = [value]
        for size in self.shape:
            rows = [list(row) if _is_list(row) else [] for row in values]
            if any(len(row) != size for row in rows):
                lists = " lists of ".join(map(str, self.shape))
                raise InputError(f"'{self.name}' must be a list of {lists} values")
            values = [element for row in rows for element in row]
        return values

    def value(self, code: int) -> Scalar:
        if self.boolean:
            return bool(code)
        if self.grid:
            return self.grid.centre(code)
        return self.symbols[code] if self.symbols else self.low + code

    def code(self, value: Any) -> int:
        # An array of numpy's that holds one value stands for that.
        if getattr(value, "shape", None) in ((), (1,)) and isinstance(value, Iterable):
            value = value.item()  # type: ignore[attr-defined]
        if self.symbols:
            if isinstance(value, str) and value in self.symbols:
                return self.symbols.index(value)
            expected = "one of " + ", ".join(self.symbols)
        elif self.boolean:
            # numpy's booleans are no integers, and go by the name of their type.
            is_flag = isinstance(value, Integral) or type(value).__name__.startswith("bool")
            if is_flag and value in (0, 1):
                return int(bool(value))
            expected = "true or false"
        elif self.grid:
            expected = f"a number in {self.grid}"
            if isinstance(value, float | Real) and not isinstance(value, bool) and value == value:
                if (cell := self.grid.cell_of(as_double(value))) is None:
                    raise OutOfRangeError(f"'{self.name}' must be {expected}, not {value}")
                return cell
        else:
            expected = f"an integer in {self.low}..{self.high}"
            if isinstance(value, int | Integral) and not isinstance(value, bool):
                if not self.low <= int(value) <= self.high:
                    raise OutOfRangeError(f"'{self.name}' must be {expected}, not {value}")
                return int(value) - self.low
        raise InputError(f"'{self.name}' must be {expected}, not {value!r:.60}")


def _is_list(value: object) -> bool:
    is_single = isinstance(value, str | Mapping) or getattr(value, "shape", None) == ()
    return isinstance(value, Iterable) and not is_single


class Cell(NamedTuple):
    """A scalar variable or one element of an array. Bits come least significant first."""

    variable: Variable
    name: str
    bits: tuple[str, ...]
    next_bits: tuple[str, ...]

    @classmethod
    def of(cls, variable: Variable, indices: Iterable[int] = ()) -> Cell:
        name = variable.name + "".join(f"[{index}]" for index in indices)
        bits = tuple(f"{name}.{place}" for place in range(variable.width))
        return cls(variable, name, bits, tuple(f"{bit}'" for bit in bits))


def interleave(cells: Iterable[Cell]) -> list[tuple[str, str]]:
    """The cells' bits with their twins, most significant first and aligned at the least."""
    cells = list(cells)
    return [
        (cell.bits[place], cell.next_bits[place])
        for place in reversed(range(max((len(cell.bits) for cell in cells), default=0)))
        for cell in cells
        if place < len(cell.bits)
    ]


def elements(name: str, value: object) -> Iterator[tuple[str, Any]]:
    """Each scalar in a variable's value, under the name of its cell."""
    if isinstance(value, list):
        for index, element in enumerate(value):
            yield from elements(f"{name}[{index}]", element)
    else:
        yield name, value


def show_value(value: object) -> str:
    if isinstance(value, list):
        return "[" + ", ".join(map(show_value, value)) + "]"
    if isinstance(value, float):
        return f"{value:.8g}"
    return str(value).lower() if isinstance(value, bool) else str(value)


def show_vertex(vertex: VertexLike) -> str:
    return ", ".join(f"{name} = {show_value(value)}" for name, value in vertex.items())
