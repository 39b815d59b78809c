"""From ranges and lists of values to all their combinations, as values of JSON."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import islice, product
from numbers import Integral
from typing import Any

from symsynth.base import limits
from symsynth.errors import InputError, LimitError
from symsynth.expressions.options import scalar_constant

Constants = dict[str, Any]


def check_count(cases: int) -> None:
    if cases > limits.SWEEP_CASES:
        raise LimitError(f"this sweep has more cases than the limit of {limits.SWEEP_CASES:,}")


def combinations(over: Mapping[str, object]) -> list[Constants]:
    """The last constant changes fastest."""
    columns = [_values(name, given) for name, given in over.items()]
    check_count(math.prod(map(len, columns)))
    return [dict(zip(over, values, strict=True)) for values in product(*columns)]


def _values(name: str, given: object) -> list[Any]:
    if isinstance(given, str):
        given = _range(name, given) if ":" in given else [given]
    if not isinstance(given, Iterable) or isinstance(given, Mapping):
        raise InputError(f"{name} must range over a list or a text like '1:5', not {given!r:.60}")
    values = [plain(name, each) for each in islice(given, limits.SWEEP_CASES + 1)]
    check_count(len(values))
    if not values:
        raise InputError(f"there is no value for {name} to range over")
    return list({json.dumps(value): value for value in values}.values())


def _range(name: str, text: str) -> Iterable[object]:
    """`low:high` or `low:step:high`, as in PRISM, but exact."""
    parts: list[Any] = [scalar_constant(part) for part in text.split(":")]
    if list(map(repr, parts)) == ["False", "True"]:
        return parts
    if len(parts) > 3 or any(part is None or isinstance(part, bool) for part in parts):
        raise InputError(f"{name}={text} is no range; write LOW:HIGH or LOW:STEP:HIGH, in numbers")
    low, step, high = parts if len(parts) == 3 else (parts[0], 1, parts[1])
    if high < low:
        raise InputError(f"the range {name}={text} starts above its end; it is LOW:STEP:HIGH")
    if step <= 0:
        raise InputError(f"the step of {name}={text} must be positive")
    if len(parts) == 3 and step > high - low:
        raise InputError(f"the step of {name}={text} is longer than the range; it is LOW:STEP:HIGH")
    # Like PRISM, take a decimal that misses the end by a thousandth of a step.
    slack = 0 if all(isinstance(part, int) for part in parts) else Fraction(1, 1000)
    count = math.floor(Fraction(high - low) / step + slack) + 1
    check_count(count)
    return (low + index * step for index in range(count))


def plain(name: str, given: object) -> Any:
    """A constant as JSON. A number that no decimal spells stays a fraction, such as "1/3"."""
    is_row_of_digits = isinstance(given, str) and given.isdecimal() and given[0] == "0" != given
    if isinstance(given, str) and not is_row_of_digits:
        number = scalar_constant(given)
        return given if number is None else _element(name, number)
    return _element(name, given)


def _element(name: str, given: Any) -> Any:
    given = given.tolist() if hasattr(given, "tolist") else given
    if isinstance(given, list | tuple | range):
        return [_element(name, each) for each in given]
    if isinstance(given, str | bool):
        return given
    number = int(given) if isinstance(given, Integral) else scalar_constant(given)
    if number is None:
        raise InputError(f"the constant {name} cannot be {given!r:.60}")
    if isinstance(number, int):
        return number
    is_decimal = abs(number) < 2**53 and Fraction(repr(float(number))) == number
    return float(number) if is_decimal else str(number)
