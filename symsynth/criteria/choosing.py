"""From the keywords of `solve` to a criterion. Those with numbers are imported only if asked."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from numbers import Real
from typing import Any

from symsynth.base.caller import worded
from symsynth.criteria.qualitative import Qualitative
from symsynth.errors import InputError
from symsynth.model.result import Criterion

# Giving the first sets aside what was asked before by the others.
_SUPERSEDES = {
    "positive": ("optimal", "risk"),
    "optimal": ("risk",),
    "minimize": ("maximize", "discount", "summed"),
    "maximize": ("minimize", "discount", "summed"),
}


def criterion_for(
    positive: bool = False,
    optimal: bool = False,
    risk: float | None = None,
    minimize: str | None = None,
    maximize: str | None = None,
    discount: float | None = None,
    summed: str | None = None,
) -> Criterion:
    """Only a PRISM property gives `summed`: "F" or "Fc", for a sum with nothing to win."""
    risk = _number("risk", risk, "at least 0 and below 1, such as 0.01", lambda r: 0 <= r < 1)
    discount = _number("discount", discount, "between 0 and 1, such as 0.95", lambda g: 0 < g < 1)
    cost = maximize if minimize is None else minimize
    if minimize is not None and maximize is not None:
        raise InputError(f"{_named('minimize')} and {_named('maximize')} exclude each other")
    if cost is None and discount is not None:
        raise InputError(f"{_named('discount')} needs {_named('minimize')} or {_named('maximize')}")
    if cost is None:
        return _winning(positive, optimal, risk)
    if positive and not optimal and risk is None:
        raise InputError(
            f"{_named('positive')} takes no cost, since it leaves open how often a play is lost; "
            f"use {_named('optimal')} or {_named('risk')}"
        )
    from symsynth.criteria.cost import Cheapest
    from symsynth.criteria.cost_game import Measure
    from symsynth.criteria.planning import CheapestWithinRisk

    measure = Measure(cost, minimize is None, discount)
    if summed:
        from symsynth.criteria.sums import BestSum

        if optimal or risk is not None or discount is not None:
            raise InputError("this property is about a plain sum, and takes no further options")
        return BestSum(Qualitative(by_chance=False), measure, summed == "Fc")
    winning = _winning(False, optimal or risk is not None, None)
    return (
        Cheapest(winning, measure) if risk is None else CheapestWithinRisk(winning, measure, risk)
    )


def _winning(positive: bool, optimal: bool, risk: float | None) -> Criterion:
    if risk is not None:
        from symsynth.criteria.risk import WithinRisk

        return WithinRisk(risk)
    if optimal:
        from symsynth.criteria.optimal import Optimal

        return Optimal()
    return Qualitative(bool(positive))


def _number(name: str, given: Any, wanted: str, fits: Callable[[float], bool]) -> float | None:
    if given is None:
        return None
    is_number = isinstance(given, Real) and not isinstance(given, bool)
    # A single-precision 0.1 means a tenth too.
    if not (is_number and abs(given) <= 1 and fits(number := float(Fraction(str(given))))):
        raise InputError(f"{_named(name)} must be a number {wanted}, and not {given!r:.40}")
    return number


def _named(keyword: str) -> str:
    return worded(f"{keyword}=", f"--{keyword}")


def changed(criterion: Criterion, **given: Any) -> dict[str, Any]:
    """A criterion's options, with those that are not None in their place."""
    given = {name: value for name, value in given.items() if value is not None}
    dropped = {other for name in given for other in _SUPERSEDES.get(name, ())}
    options = {"positive": criterion.positive} | criterion.options
    return {name: value for name, value in options.items() if name not in dropped} | given


def joint(one: Criterion, other: Criterion) -> Criterion:
    """The criterion that asks for as much as both. Of two risks, the smaller holds."""
    first, second = one.options, other.options
    costs = [
        tuple(own.get(name) for name in ("minimize", "maximize", "discount"))
        for own in (first, second)
        if own.keys() & {"minimize", "maximize"}
    ]
    if len(set(costs)) > 1:
        raise InputError("solutions to compose cannot be for different costs or discounts")
    asked = {name: value for name, value in (*first.items(), *second.items()) if value is not False}
    if "risk" in first and "risk" in second:
        asked["risk"] = min(first["risk"], second["risk"])
    return criterion_for(**asked)
