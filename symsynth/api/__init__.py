"""The classes and functions that `symsynth` exports. `docs/api.md` describes them."""

from __future__ import annotations

from symsynth.model.sets import EdgeSet, Universe, VertexSet


def _predicate(members: VertexSet | EdgeSet, width: int | None) -> str:
    from symsynth.describe.clauses import predicate

    return predicate(members, width)


Universe.printer = _predicate
