"""Sets of vertices and of edges, each a BDD."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from symsynth.bdd import Function, adopt
from symsynth.bdd.tables import transfer
from symsynth.errors import InputError
from symsynth.model.monitors import Monitor
from symsynth.model.notation import Move, Notation
from symsynth.model.relations import unite
from symsynth.model.space import Space
from symsynth.model.variables import OutOfRangeError, Vertex

if TYPE_CHECKING:
    from random import Random

_PRINTED_WIDTH = 200_000


class Clock(NamedTuple):
    """A move from a vertex in `tick` takes one tick. No objective reads those in `unread`."""

    tick: Function
    unread: Function


class Universe(ABC):
    """What sets range over: the vertices and edges of a game times some monitors."""

    # Words are not the model's business. The API, which hands sets to users, plugs them in.
    printer: ClassVar[Callable[[VertexSet | EdgeSet, int | None], str]]

    def __init__(
        self,
        space: Space,
        vertices: Function,
        notation: Notation,
        clock: Clock | None,
        monitors: Sequence[Monitor],
    ) -> None:
        self.space = space
        self.manager = space.manager
        self.vertex_bdd = vertices
        self.notation = notation
        self.choices = notation.choices
        self.clock = clock or Clock(self.manager.true, self.manager.false)
        self.monitors = tuple(monitors)

    @cached_property
    def read(self) -> Function:
        """The vertices at which monitors step. A move with its outcome is one step."""
        return self.choices.none & ~self.clock.unread

    @cached_property
    def monitor_range(self) -> Function:
        return self.manager.all(monitor.in_range for monitor in self.monitors)

    @cached_property
    def monitor_bits(self) -> list[str]:
        return [bit for monitor in self.monitors for bit in monitor.cell.bits]

    @cached_property
    def monitor_steps(self) -> Function:
        """The factor of all edges that updates the monitors."""
        stepping = self.manager.all(monitor.relation for monitor in self.monitors)
        resting = self.space.frame(self.monitor_bits) & self.monitor_range
        return self.manager.ite(self.read, stepping, resting)

    def set(self, bdd: Function) -> VertexSet:
        return VertexSet(self, bdd)

    @property
    def vertices(self) -> VertexSet:
        return self.set(self.vertex_bdd)

    @cached_property
    def _state_bdd(self) -> Function:
        return self.vertex_bdd & self.choices.none

    @property
    def states(self) -> VertexSet:
        """The vertices that the user knows of: all but the helpers that stand for choices."""
        return self.set(self._state_bdd)

    @property
    def nothing(self) -> VertexSet:
        return self.set(self.manager.false)

    @property
    def no_edges(self) -> EdgeSet:
        return EdgeSet(self, self.manager.false)

    @abstractmethod
    def edges_from(self, sources: VertexSet) -> EdgeSet: ...

    def move_edges(self, moves: Iterable[Move]) -> EdgeSet:
        relation = unite(self.notation.space, (move.part for move in moves)).edges
        return EdgeSet(self, relation & self.monitor_steps & self._state_bdd)

    def at(self, point: int) -> VertexSet:
        return self.set(self.space.singleton(point))

    def vertex(self, point: int) -> Vertex:
        return self.notation.vertex(self.space, point)

    def point(self, vertex: Any) -> int:
        return self.notation.point(self.space, vertex)

    def vertex_point(self, vertex: Any) -> int:
        """Like `point`, for what must be a vertex of the game."""
        point = self.point(vertex)
        if not self.vertices.holds(point):
            raise InputError(f"{self.show(point)} is no vertex of the game")
        return point

    def show(self, point: int) -> str:
        return self.notation.show(self.space, point)


class _Set(ABC):
    __slots__ = ("arena", "bdd")

    def __init__(self, arena: Universe, bdd: Function) -> None:
        self.arena = arena
        self.bdd = bdd

    @property
    @abstractmethod
    def _masks(self) -> Mapping[str, int]: ...

    @abstractmethod
    def _universe(self) -> Self: ...

    @abstractmethod
    def lifted(self, arena: Universe) -> Self:
        """The same set in an arena with more monitor bits, whatever their values."""

    def _aligned(self, other: Self) -> tuple[Universe, Function, Function]:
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
            raise InputError("these sets belong to conjunctions with different monitors")
        return self.arena, self.bdd, other.moved_to(self.arena).bdd

    def moved_to(self, arena: Universe) -> Self:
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
        """Internal: `in` for a point, which is a member's bits as one integer."""
        return self.arena.manager.holds(self.bdd, self._masks, point)

    def pick(self) -> int:
        """Internal: the point of some member."""
        return self.arena.manager.pick(self.bdd, self._masks)

    def point_at(self, rank: int) -> int:
        """Internal: the point of the member with this place in their order, from 0."""
        return self.arena.manager.point_at(self.bdd, self._masks, rank)

    def sample(self, random: Random) -> int:
        """Internal: the point of a member that is drawn uniformly."""
        return self.point_at(random.randrange(self.count()))

    def points(self) -> Iterator[int]:
        """Internal: iteration, by points."""
        return self.arena.manager.points(self.bdd, self._masks)

    def predicate(self, width: int | None = None) -> str:
        """An expression over the game's variables that holds on exactly this set.

        With `width`, it is cut after the term that passes so many characters, and ends in `| …`.
        """
        assert isinstance(self, VertexSet | EdgeSet)
        return Universe.printer(self, width)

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
    """Vertices of one game. Supports `& | - ~ <= ==`, `in`, truth, `count()` and iteration.

    >>> import symsynth
    >>> game = symsynth.parse("var x: 0..9; even { stay: skip; }")
    >>> middle = game.where("x > 2") - game.where("x > 5")
    >>> str(middle), middle.count(), {"x": 4} in middle
    ('x in 3..5', 3, True)
    """

    __slots__ = ()

    @property
    def _masks(self) -> Mapping[str, int]:
        return self.arena.space.masks

    def _universe(self) -> VertexSet:
        return self.arena.states

    def lifted(self, arena: Universe) -> VertexSet:
        return VertexSet(arena, self.bdd & arena.monitor_range)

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
        return self.arena.edges_from(self.arena.states)

    def lifted(self, arena: Universe) -> EdgeSet:
        return EdgeSet(arena, self.bdd & arena.monitor_steps)

    @property
    def sources(self) -> VertexSet:
        """The vertices at which these edges start."""
        arena = self.arena
        return arena.set(arena.space.over_next(self.bdd, arena.manager.true))

    @property
    def targets(self) -> VertexSet:
        """The vertices at which these edges end."""
        return self.post(self.arena.vertices)

    def leaving(self, sources: VertexSet) -> EdgeSet:
        """Those that start in the set."""
        return EdgeSet(self.arena, self.bdd & sources.bdd)

    def entering(self, targets: VertexSet) -> EdgeSet:
        """Those that end in the set."""
        if not self:
            return self
        return EdgeSet(self.arena, self.bdd & self.arena.space.to_next(targets.bdd))

    def pre(self, targets: VertexSet) -> VertexSet:
        """The vertices with one of these edges into the set."""
        space = self.arena.space
        if not self:
            return self.arena.nothing
        space.manager.count_image()
        return self.arena.set(space.over_next(self.bdd, space.to_next(targets.bdd)))

    def post(self, sources: VertexSet) -> VertexSet:
        """The vertices that these edges lead to from the set."""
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
