"""Edge relations in parts, each over the bits that it changes and no other next-state bits."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from symsynth.bdd import Function
from symsynth.bdd.manager import Binary, Unary, fold
from symsynth.model.space import Space


class Part:
    """Some edges. Bits outside `changed` keep their values, though `relation` does not say so."""

    def __init__(self, space: Space, relation: Function, changed: Iterable[str]) -> None:
        self.space = space
        self.relation = relation
        self.changed = frozenset(changed)

    @cached_property
    def size(self) -> int:
        return self.space.manager.size(self.relation)

    @cached_property
    def edges(self) -> Function:
        """The relation over all bits."""
        return self.relation & self.space.frame_except(self.changed)

    @cached_property
    def sources(self) -> Function:
        next_bits = [self.space.twin[bit] for bit in self.changed]
        return self.space.manager.exists(next_bits, self.relation)

    @property
    def branching(self) -> Function:
        """The sources of more than one edge."""
        manager, twins = self.space.manager, [self.space.twin[bit] for bit in self.changed]
        some = manager.product(twins)
        sides = map(manager.var, twins)
        return manager.any(some(self.relation, bit) & some(self.relation, ~bit) for bit in sides)

    @cached_property
    def _backward(self) -> tuple[Unary, Unary, Binary, Function]:
        # A bit that is always set to one value, such as whose turn it is, needs no renaming:
        # a cofactor deals with it and leaves a far smaller set.
        manager, twin = self.space.manager, self.space.twin
        targets = self.space.over_current(self.relation, manager.true)
        constants = {
            bit: value
            for bit in self.changed
            for value in _only_value(self.space, targets, twin[bit])
        }
        varying = {bit: twin[bit] for bit in self.changed - constants.keys()}
        relation = manager.exists([twin[bit] for bit in constants], self.relation)
        product = manager.product(list(varying.values()))
        return manager.fixing(constants), manager.renaming(varying), product, relation

    def may_enter(self, targets: Function) -> bool:
        """A quick test, false only if no edge ends in `targets`."""
        return self._backward[0](targets) != self.space.manager.false

    def pre(self, targets: Function, among: Function | None = None) -> Function:
        """The sources of edges into `targets`; with `among`, only those in that set."""
        fix, rename, product, relation = self._backward
        manager = self.space.manager
        targets = fix(targets)
        if targets == manager.false:
            return targets
        manager.count_image()
        renamed = rename(targets)
        sources = product(relation if among is None else relation & among, renamed)
        # CUDD walks a diagram to free it, and again when the next round finds most of it cached.
        self._last_image = targets, renamed, sources
        return sources

    @cached_property
    def _forward(self) -> tuple[Binary, Unary]:
        manager, twin = self.space.manager, self.space.twin
        back = manager.renaming({twin[bit]: bit for bit in self.changed})
        return manager.product(list(self.changed)), back

    def post(self, sources: Function) -> Function:
        product, rename = self._forward
        self.space.manager.count_image()
        return rename(product(self.relation, sources))

    @cached_property
    def _kept_mask(self) -> int:
        return ~sum(self.space.masks[bit] for bit in self.changed)

    def holds(self, source: int, target: int) -> bool:
        """Whether this is one of its edges."""
        space = self.space
        return not (source ^ target) & self._kept_mask and space.manager.holds(
            self.relation, space.edge_masks, space.edge(source, target)
        )

    def where(self, condition: Function) -> Part:
        return Part(self.space, self.relation & condition, self.changed)

    def without(self, edges: Function) -> Part:
        space = self.space
        product = space.manager.product(
            [space.twin[b] for b in space.bits if b not in self.changed]
        )
        return self.where(~product(edges, space.frame_except(self.changed)))

    def keeping(self, bits: frozenset[str]) -> Part:
        """Those of the edges that leave these bits as they are."""
        space, kept = self.space, self.changed & bits
        product = space.manager.product([space.twin[bit] for bit in kept])
        return Part(space, product(self.relation, space.frame(kept)), self.changed - kept)

    def union(self, other: Part) -> Part:
        frame = self.space.frame
        left = self.relation & frame(other.changed - self.changed)
        right = other.relation & frame(self.changed - other.changed)
        return Part(self.space, left | right, self.changed | other.changed)


def _only_value(space: Space, function: Function, bit: str) -> list[bool]:
    variable, false = space.manager.var(bit), space.manager.false
    if function & variable == false:
        return [False]
    return [True] if function & ~variable == false else []


def unite(space: Space, parts: Iterable[Part]) -> Part:
    return fold(Part.union, parts, Part(space, space.manager.false, ()))


# A variable of at least this many bits is a long way to go.
_AXIS_BITS = 4


def along_each_axis(space: Space, parts: Sequence[Part]) -> Iterator[list[Part]]:
    """For each wide variable that changes, the edges that keep the others; if there are others."""
    changed = frozenset[str]().union(*(part.changed for part in parts))
    axes = [cell.bits for cell in space.cells if len(changed.intersection(cell.bits)) >= _AXIS_BITS]
    for axis in axes if len(axes) > 1 else ():
        kept = frozenset[str]().union(*axes).difference(axis)
        yield [part.keeping(kept) for part in parts]


# A union pays while it is small in itself, or not much larger than its halves.
_SMALL_PART = 8000
_GROWTH = 1.5


def cluster(parts: Sequence[Part]) -> list[Part]:
    """Unites neighbouring parts, since each part costs a pass over the set in every image."""
    if len(parts) < 2:
        return [part for part in parts if part.relation != part.space.manager.false]
    middle = len(parts) // 2
    left, right = cluster(parts[:middle]), cluster(parts[middle:])
    if left and right:
        first, second = left[-1], right[0]
        united = first.union(second)
        frames = 3 * len(first.changed ^ second.changed)
        if united.size <= max(_SMALL_PART, _GROWTH * (first.size + second.size) + frames):
            return [*left[:-1], united, *right[1:]]
    return left + right
