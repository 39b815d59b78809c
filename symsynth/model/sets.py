"""Sets of vertices and of edges, each a BDD."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, Self

from symsynth.bdd import Function, adopt
from symsynth.bdd.tables import transfer
from symsynth.errors import InputError
from symsynth.model.variables import OutOfRangeError, Vertex

if TYPE_CHECKING:
    from random import Random

    from symsynth.model.arena import Arena

_PRINTED_WIDTH = 200_000


class _Set(ABC):
    __slots__ = ("arena", "bdd")

    def __init__(self, arena: Arena, bdd: Function) -> None:
        self.arena = arena
        self.bdd = bdd

    @property
    @abstractmethod
    def _masks(self) -> Mapping[str, int]: ...

    @abstractmethod
    def _universe(self) -> Self: ...

    @abstractmethod
    def lifted(self, arena: Arena) -> Self:
        """The same set in an arena with more monitor bits, whatever their values."""

    def _aligned(self, other: Self) -> tuple[Arena, Function, Function]:
        if type(other) is not type(self):
            raise TypeError(f"cannot combine {type(self).__name__} and {type(other).__name__}")
        mine, theirs = self.arena.space, other.arena.space
        if mine is theirs:
            return self.arena, self.bdd, other.bdd
        if mine.root is theirs.root:
            if mine.twin.keys() >= theirs.twin.keys():
                return self.arena, self.bdd, other.lifted(self.arena).bdd
            if mine.twin.keys() <= theirs.twin.keys():
                return other.arena, self.lifted(other.arena).bdd, other.bdd
            raise InputError("these sets belong to conjunctions with different F objectives")
        return self.arena, self.bdd, other.moved_to(self.arena).bdd

    def moved_to(self, arena: Arena) -> Self:
        """The same set in another copy of the game, such as one loaded from a saved solution."""
        if arena.space.cells != self.arena.space.cells:
            raise InputError("these sets belong to games with different variables")
        names = {bit: bit for bit in self._masks}
        return type(self)(arena, transfer([self.bdd], self.arena.manager, arena.manager, names)[0])

    def __and__(self, other: Self) -> Self:
        arena, left, right = self._aligned(other)
        return type(self)(arena, left & right)

    def __or__(self, other: Self) -> Self:
        arena, left, right = self._aligned(other)
        return type(self)(arena, left | right)

    def __sub__(self, other: Self) -> Self:
        arena, left, right = self._aligned(other)
        return type(self)(arena, left & ~right)

    def __invert__(self) -> Self:
        return self._universe() - self

    def __le__(self, other: Self) -> bool:
        return not self - other

    def __lt__(self, other: Self) -> bool:
        return self <= other and self != other

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        try:
            _, left, right = self._aligned(other)
        except InputError:
            return False
        return left == right

    __hash__ = None  # type: ignore[assignment]

    def __bool__(self) -> bool:
        return self.bdd != self.arena.manager.false

    def count(self) -> int:
        """The exact number of members."""
        return self.arena.manager.count(self.bdd, len(self._masks))

    def holds(self, point: int) -> bool:
        return self.arena.manager.holds(self.bdd, self._masks, point)

    def pick(self) -> int:
        return self.arena.manager.pick(self.bdd, self._masks)

    def point_at(self, rank: int) -> int:
        return self.arena.manager.point_at(self.bdd, self._masks, rank)

    def sample(self, random: Random) -> int:
        return self.point_at(random.randrange(self.count()))

    def points(self) -> Iterator[int]:
        return self.arena.manager.points(self.bdd, self._masks)

    def predicate(self, width: int | None = None) -> str:
        """An expression over the game's variables that holds on exactly this set.

        With `width`, it is cut after the term that passes so many characters, and ends in `| …`.
        """
        from symsynth.describe.predicates import describe

        arena, edges = self.arena, isinstance(self, EdgeSet)
        return describe(arena, self.bdd, self._universe().bdd, width, edges=edges)

    def to_dd(self, manager: Any, names: Mapping[str, str] | None = None) -> Any:
        """This set as a function in a dd manager of the caller's.

        Bits are called `x.0` (the least significant), `x.0'` and so on, unless `names` renames
        them. Those that the manager lacks are declared.
        """
        source, target = self.arena.manager, adopt(manager)
        renamed = {
            bit: (names or {}).get(bit, bit) for bit in sorted(self._masks, key=source.level)
        }
        manager.declare(*renamed.values())
        return transfer([self.bdd], source, target, renamed)[0]

    def __str__(self) -> str:
        return self.predicate(_PRINTED_WIDTH)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.count():,}: {self.predicate(60)}>"


class VertexSet(_Set):
    """Vertices of one game. Supports `& | - ~ <= ==`, `in`, truth, `count()` and iteration."""

    __slots__ = ()

    @property
    def _masks(self) -> Mapping[str, int]:
        return self.arena.space.masks

    def _universe(self) -> VertexSet:
        return self.arena.states

    def lifted(self, arena: Arena) -> VertexSet:
        return VertexSet(arena, self.bdd)

    def __contains__(self, vertex: object) -> bool:
        try:
            return self.holds(self.arena.point(vertex))
        except OutOfRangeError:
            return False

    def __iter__(self) -> Iterator[Vertex]:
        return map(self.arena.vertex, self.points())


class EdgeSet(_Set):
    """Edges of one game, as pairs of vertices. Supports what `VertexSet` does."""

    __slots__ = ()

    @property
    def _masks(self) -> Mapping[str, int]:
        return self.arena.space.edge_masks

    def _universe(self) -> EdgeSet:
        return self.arena.edges.leaving(self.arena.states)

    def lifted(self, arena: Arena) -> EdgeSet:
        return EdgeSet(arena, self.bdd & arena.monitor_steps)

    @property
    def sources(self) -> VertexSet:
        arena = self.arena
        return arena.set(arena.space.over_next(self.bdd, arena.manager.true))

    @property
    def targets(self) -> VertexSet:
        return self.post(self.arena.vertices)

    def predicate(self, width: int | None = None) -> str:
        if not self.arena.notation.prism:
            return super().predicate(width)
        from symsynth.describe.clauses import clauses

        choices = clauses(self.leaving(self.arena.states), self.arena.states)
        return "; ".join(f"{c.move} when {c.condition(width)}" for c in choices) or "false"

    def leaving(self, sources: VertexSet) -> EdgeSet:
        """Those that start in the set."""
        return EdgeSet(self.arena, self.bdd & sources.bdd)

    def entering(self, targets: VertexSet) -> EdgeSet:
        """Those that end in the set."""
        if not self:
            return self
        return EdgeSet(self.arena, self.bdd & self.arena.space.to_next(targets.bdd))

    def pre(self, targets: VertexSet) -> VertexSet:
        space = self.arena.space
        if not self:
            return self.arena.nothing
        space.manager.count_image()
        return self.arena.set(space.over_next(self.bdd, space.to_next(targets.bdd)))

    def post(self, sources: VertexSet) -> VertexSet:
        space = self.arena.space
        if not self:
            return self.arena.nothing
        space.manager.count_image()
        return self.arena.set(space.to_current(space.over_current(self.bdd, sources.bdd)))

    def __contains__(self, edge: object) -> bool:
        if not isinstance(edge, tuple | list) or len(edge) != 2:
            raise InputError(f"an edge is a pair of vertices; {edge!r:.60} is not")
        try:
            return self.holds(self.arena.space.edge(*map(self.arena.point, edge)))
        except OutOfRangeError:
            return False

    def __iter__(self) -> Iterator[tuple[Vertex, Vertex]]:
        for source, target in map(self.arena.space.ends, self.points()):
            yield self.arena.vertex(source), self.arena.vertex(target)
