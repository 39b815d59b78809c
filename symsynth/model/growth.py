"""The loop inside every attractor: a set that grows backwards, one owner at a time."""

from __future__ import annotations

from symsynth.model.arena import Arena, Owner, end_round
from symsynth.model.sets import VertexSet


class Growth:
    """Chained: each owner's image sees at once what the others added.

    In a regular arena, images are taken of the whole set, which is smoother than its frontier and
    mostly in the cache. In an irregular one every image of a large set pays for all the detail of
    the graph, so each is kept to the frontier and its neighbours. Switching between the two ways
    within one attractor loses the cache, and is slower than either.
    """

    def __init__(self, arena: Arena, within: VertexSet, sinks: VertexSet, start: VertexSet) -> None:
        self.arena = arena
        self.within = within
        self.inside = within & start
        free = within - self.inside - sinks
        self._candidates = {owner: free & arena.of(owner) for owner in Owner}
        self._unseen = dict.fromkeys(Owner, self.inside)

    def add(self, vertices: VertexSet, owner: Owner) -> None:
        self.inside |= vertices
        self._candidates[owner] -= vertices
        for other in Owner:
            if self._candidates[other]:
                self._unseen[other] |= vertices
        end_round(self.arena.space, self.inside.bdd)

    def saturate(self, owners: tuple[Owner, ...], choosers: tuple[Owner, ...]) -> None:
        """Adds the choosers' vertices that can enter the set, and the others' that must."""
        while any(self._unseen[owner] for owner in owners):
            for owner in owners:
                found = self.touching(owner) if owner in choosers else self._forced(owner)
                if found:
                    self.add(found, owner)

    def touching(self, owner: Owner) -> VertexSet:
        """The owner's candidates with an edge to what was added since it last looked."""
        fresh = self._take_news(owner)
        if not fresh:
            return fresh
        targets = fresh if self.arena.irregular else self.inside
        parts = (part for part in self.arena.parts[owner] if part.may_enter(fresh.bdd))
        sources = self.arena.manager.any(part.pre(targets.bdd) for part in parts)
        return self._candidates[owner] & self.arena.set(sources)

    def trapped(self, owner: Owner, vertices: VertexSet) -> VertexSet:
        """Those of the owner's given vertices that have no edge to the rest of the subgame."""
        if not vertices:
            return vertices
        rest = self.within - self.inside
        among = vertices.bdd if self.arena.irregular else None
        for part in self.arena.parts[owner]:
            vertices -= self.arena.set(part.pre(rest.bdd, among))
        return vertices

    def _forced(self, owner: Owner) -> VertexSet:
        if self.arena.irregular:
            return self.trapped(owner, self.touching(owner))
        fresh = self._take_news(owner)
        if any(part.may_enter(fresh.bdd) for part in self.arena.parts[owner]):
            return self.trapped(owner, self._candidates[owner])
        return self.arena.nothing

    def _take_news(self, owner: Owner) -> VertexSet:
        fresh, self._unseen[owner] = self._unseen[owner], self.arena.nothing
        return fresh if self._candidates[owner] else self.arena.nothing
