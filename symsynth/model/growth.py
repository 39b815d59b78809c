"""The loop inside every attractor: a set that grows backwards, one owner at a time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from symsynth.bdd import Function
from symsynth.model.arena import Arena, Owner, end_round
from symsynth.model.leaps import is_time_to_leap, ways_to_leap
from symsynth.model.relations import Part
from symsynth.model.sets import VertexSet


class Growth:
    """Chained: each owner's image sees at once what the others added.

    In a regular arena, images are taken of the whole set, which is smoother than its frontier and
    mostly in the cache. In an irregular one every image of a large set pays for all the detail of
    the graph, so each is kept to the frontier and its neighbours. Switching between the two ways
    within one attractor loses the cache, and is slower than either.

    A deep game goes through this loop millions of times, so it works on bare diagrams.
    """

    def __init__(
        self,
        arena: Arena,
        within: VertexSet,
        sinks: VertexSet,
        start: VertexSet,
        parts: Mapping[Owner, Sequence[Part]] | None = None,
    ) -> None:
        """`parts` stand in for the edges of some owners."""
        self.arena = arena
        self._parts = {**arena.parts, **(parts or {})}
        self._none = arena.manager.false
        inside = within & start
        self._inside = inside.bdd
        # No edge leaves the arena, so there is no need to cut sets down to it.
        self._within = arena.manager.true if within.bdd == arena.vertex_bdd else within.bdd
        free = within - inside - sinks
        self._candidates = {owner: (free & arena.of(owner)).bdd for owner in Owner}
        # What each owner has yet to look at. One that runs out of candidates is dropped.
        self._unseen = {owner: inside.bdd for owner in Owner if self.can_add(owner)}

    @property
    def inside(self) -> VertexSet:
        return self.arena.set(self._inside)

    def add(self, vertices: VertexSet, owner: Owner) -> None:
        if vertices:
            self._add(vertices.bdd, owner)

    def saturate(self, owners: tuple[Owner, ...], choosers: tuple[Owner, ...]) -> None:
        """Adds the choosers' vertices that can enter the set, and the others' that must."""
        before, rounds = None, 0
        while before is not self._inside:
            before, rounds = self._inside, rounds + 1
            if is_time_to_leap(rounds):
                self._leap(choosers)
            for owner in owners:
                if (fresh := self._take_news(owner)) is not None:
                    found = (self._entering if owner in choosers else self._forced)(owner, fresh)
                    if found != self._none:
                        self._add(found, owner)

    def touching(self, owner: Owner) -> VertexSet:
        """The owner's candidates with an edge to what was added since it last looked."""
        fresh = self._take_news(owner)
        return self.arena.set(self._none if fresh is None else self._entering(owner, fresh))

    def entering(self, owner: Owner, fresh: VertexSet) -> VertexSet:
        """Its candidates with an edge into the set, given that all such edges end in `fresh`."""
        return self.arena.set(self._entering(owner, fresh.bdd))

    def trapped(self, owner: Owner, vertices: VertexSet) -> VertexSet:
        """Those of the owner's given vertices that have no edge to the rest of the subgame."""
        return self.arena.set(self._trapped(owner, vertices.bdd))

    def can_add(self, owner: Owner) -> bool:
        return self._candidates[owner] != self._none

    def _leap(self, choosers: tuple[Owner, ...]) -> None:
        """A path into the set counts whole, if all its edges start at candidates of choosers."""
        steps = [(self._candidates[who], part) for who in choosers for part in self._parts[who]]
        for way in ways_to_leap(self.arena.space, steps):
            for paths in way:
                sources, before = paths.pre(self._inside), self._inside
                for who in choosers:
                    self._add(sources & self._candidates[who], who)
                if self._inside == before:
                    break

    def _add(self, vertices: Function, owner: Owner) -> None:
        self._inside |= vertices
        self._candidates[owner] &= ~vertices
        if not self.can_add(owner):
            self._unseen.pop(owner, None)
        for other in self._unseen:
            self._unseen[other] |= vertices
        end_round(self.arena.space, self._inside)

    def _take_news(self, owner: Owner) -> Function | None:
        fresh = self._unseen.get(owner, self._none)
        if fresh == self._none:
            return None
        self._unseen[owner] = self._none
        return fresh

    def _entering(self, owner: Owner, fresh: Function) -> Function:
        sources = self._none
        for part in self._parts[owner]:
            if self.arena.irregular:
                sources |= part.pre(fresh)
            elif part.may_enter(fresh):
                sources |= part.pre(self._inside)
        return self._candidates[owner] & sources

    def _trapped(self, owner: Owner, vertices: Function) -> Function:
        if vertices == self._none:
            return vertices
        rest = self._within & ~self._inside
        among = vertices if self.arena.irregular else None
        for part in self._parts[owner]:
            vertices &= ~part.pre(rest, among)
        return vertices

    def _forced(self, owner: Owner, fresh: Function) -> Function:
        if self.arena.irregular:
            return self._trapped(owner, self._entering(owner, fresh))
        if any(part.may_enter(fresh) for part in self._parts[owner]):
            return self._trapped(owner, self._candidates[owner])
        return self._none
