"""A game's costs in a saved solution. One that has an error is saved as that error."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NoReturn

from symsynth.bdd import Function, Manager
from symsynth.bdd.vectors import Vector
from symsynth.errors import InputError, LimitError, Place
from symsynth.model.costs import Amount, Cost, Exact, Term


def fraction_text(number: Exact) -> str:
    """In hexadecimal, whose length Python does not limit."""
    return f"{number.numerator:x}/{number.denominator:x}"


def fraction_of(text: str) -> Fraction:
    return Fraction(*(int(each, 16) for each in text.split("/")))


def file_name(path: str) -> str:
    """Without its folder, which is nobody else's business."""
    return path.replace("\\", "/").rpartition("/")[2]


def cost_json(cost: Cost, root: Callable[[Function], int]) -> dict[str, Any]:
    try:
        terms = cost.terms
    except (InputError, LimitError) as error:
        return {"error": error.message, "place": _place_json(error.place)}
    return {
        "terms": [
            {
                "where": root(where),
                **_amount_json(amount, root),
                "names": sorted(names),
                "of_state": of_state,
                "place": _place_json(place),
            }
            | ({"least": _amount_json(least, root)} if least else {})
            for where, amount, place, names, of_state, least in terms
        ],
        **({"derived": True} if cost.derived else {}),
    }


def _amount_json(amount: Amount, root: Callable[[Function], int]) -> dict[str, Any]:
    return {
        "digits": [root(digit) for digit in amount.number.bits],
        "range": [amount.number.low, amount.number.high],
        "table": [fraction_text(value) for value in amount.table],
        "unit": fraction_text(amount.unit),
    }


def _amount(
    saved: Mapping[str, Any], manager: Manager, function: Callable[[int], Function]
) -> Amount:
    (low, high), table = map(int, saved["range"]), [*map(fraction_of, saved["table"])]
    if low > high or (table and ((low, high) != (0, len(table) - 1) or table != sorted(table))):
        raise ValueError("in a cost")
    number = Vector(manager, [*map(function, saved["digits"])], low, high)
    return Amount(number, table, abs(fraction_of(saved["unit"])))


def cost_of(
    saved: Mapping[str, Any], manager: Manager, function: Callable[[int], Function]
) -> Cost:
    if "error" in saved:
        message, place = str(saved["error"]), _place(saved["place"])

        def fail() -> NoReturn:
            raise InputError(message, place)

        return Cost(fail)
    terms = []
    for each in saved["terms"]:
        where, amount = function(each["where"]), _amount(each, manager, function)
        least = _amount(each["least"], manager, function) if "least" in each else None
        names, of_state = frozenset(map(str, each["names"])), bool(each["of_state"])
        terms.append(Term(where, amount, _place(each["place"]), names, of_state, least))
    return Cost(lambda: terms, derived=bool(saved.get("derived")))


def _place_json(place: Place | None) -> Place | None:
    """A line may be a whole file, so a long one is left out."""
    return place and place._replace(
        file=file_name(place.file), text=place.text * (len(place.text) <= 200)
    )


def _place(saved: Sequence[Any] | None) -> Place | None:
    if saved is None:
        return None
    file, line, column, text = saved
    return Place(str(file), int(line), int(column), str(text))
