"""From the keywords of `solve` to a criterion. Those with numbers are imported only if asked."""

from __future__ import annotations

from typing import Any

from symsynth.criteria.qualitative import Qualitative
from symsynth.model.result import Criterion


def criterion_for(positive: bool = False, optimal: bool = False) -> Criterion:
    if optimal:
        from symsynth.criteria.optimal import Optimal

        return Optimal()
    return Qualitative(bool(positive))


def changed(criterion: Criterion, **given: Any) -> dict[str, Any]:
    """A criterion's options, with those that are not None in their place."""
    given = {name: value for name, value in given.items() if value is not None}
    options = criterion.options | {"positive": criterion.positive}
    if "positive" in given:
        options.pop("optimal", None)
    return options | given


def joint(one: Criterion, other: Criterion) -> Criterion:
    """The criterion that asks for as much as both."""
    asked = [*one.options.items(), *other.options.items()]
    return criterion_for(**{name: value for name, value in asked if value})
