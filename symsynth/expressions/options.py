"""What the user says about how to read a game."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from numbers import Integral, Real
from types import MappingProxyType
from typing import NamedTuple

from symsynth.base import limits
from symsynth.base.caller import worded
from symsynth.bdd import Manager, Settings
from symsynth.errors import InputError, did_you_mean
from symsynth.expressions.order import Affinity, derive_order, given_order
from symsynth.expressions.syntax import Node
from symsynth.model.space import Space
from symsynth.model.variables import Variable, interleave

_NUMBER = re.compile(r"[-+]?(\d{1,150}|\d{0,99}\.?\d{1,99}([eE][-+]?\d{1,3})?)")
_MOST_DIVISORS = 8


class Options(NamedTuple):
    settings: Settings = Settings()
    constants: Mapping[str, object] = MappingProxyType({})
    order: str | None = None
    all_vertices: bool = False
    min_parity: bool = False
    coalition: tuple[str, ...] | None = None
    tick: str | None = None

    def check_constants(self, declared: Collection[str]) -> None:
        for name in self.constants:
            if name not in declared:
                raise InputError(f"the game has no constant '{name}'{did_you_mean(name, declared)}")

    def constant(self, name: Node, default: Node | None) -> Node:
        """The expression of a constant: the user's value, or else that of the file."""
        if name.value in self.constants:
            return name.derive("literal", value=_value(name.value, self.constants[name.value]))
        if default is None:
            how = worded(f"constants={{{name.value!r}: VALUE}}", f"-c {name.value}=VALUE")
            raise name.error(f"'{name.value}' needs a value; give one with {how}")
        return default

    def declare_space(
        self,
        manager: Manager,
        variables: Sequence[Variable],
        affinity: Affinity,
        hidden: Sequence[Variable] = (),
    ) -> Space:
        order = derive_order(variables, affinity)
        if self.order is not None:
            order = given_order(variables, self.order, order)
        own = [pair for variable in hidden for pair in interleave(variable.cells())]
        # The moves of a plant do much the same to a cell. Above the reals, each would need a
        # diagram of its own in every set.
        is_plant = any(variable.grid for variable in variables)
        return Space.declare(
            manager, [*variables, *hidden], order + own if is_plant else own + order
        )


def check_size(variables: Sequence[Variable], names: Sequence[Node]) -> None:
    bits = 0
    for variable, name in zip(variables, names, strict=True):
        bits += max(variable.width, 1) * (variable.length or 1)
        if bits > limits.STATE_BITS:
            raise name.too_large(f"the variables need more than {limits.STATE_BITS:,} bits")


def _value(name: str, given: object) -> bool | int | Fraction:
    if (value := scalar_constant(given)) is None:
        raise InputError(f"the constant {name} must be a number, true or false, not {given!r:.60}")
    return value


def scalar_constant(given: object) -> bool | int | Fraction | None:
    """A number or a truth value, which may be given as text, as in 0.5 or 1/3 or 1/1/3."""
    if isinstance(given, bool):
        return given
    if isinstance(given, Integral):
        return int(given)
    text = str(given).strip().replace("−", "-") if isinstance(given, str | Real) else ""
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    parts = text.split("/", _MOST_DIVISORS)
    if not all(map(_NUMBER.fullmatch, parts)):
        return None
    value, *divisors = map(Fraction, parts)
    if not all(divisors):
        return None
    value /= math.prod(divisors)
    return int(value) if value.denominator == 1 else value
