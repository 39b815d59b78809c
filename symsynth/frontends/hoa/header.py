"""Parses the header of a HOA file, and labels."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from lark import Token

from symsynth.base import limits
from symsynth.expressions.parsing import ExpressionBuilder, Grammar, node
from symsynth.expressions.source import Source
from symsynth.expressions.syntax import Node

_DETERMINIZE = (
    "hint: Spot makes a deterministic automaton with 'autfilt -D -G FILE', and one for a formula "
    "with 'ltl2tgba -D -G'; a formula can also be an objective as it is"
)

_HINTS = (
    (r"^\s*‸(#|//)", "a comment stands between /* and */"),
    (r"^\s*‸State:", "'--BODY--' must stand between the header and the first state"),
    (r"^\s*(AP|name):", "a name stands in double quotes"),
    (r"&&|\|\|", "'and' is written & and 'or' is written |"),
    (
        r"^\s*Acceptance:",
        "write the number of sets and then the condition, as in 2 Fin(0) & Inf(1)",
    ),
)
_SINGLE = ("States:", "AP:", "controllable-AP:", "Acceptance:")
_PLAYERS = ("spot-state-player:", "spot.state-player:")
_REPEATABLE = ("Start:", "Alias:")


class Item(NamedTuple):
    name: Node
    values: list[Node]


class Header(NamedTuple):
    """`states`, `start` and `controllable` are None where the file does not give them.

    The leaves of `acceptance` are "Inf" and "Fin", each with a set and whether it is complemented.
    `players` is the header with which Spot gives each state to a player.
    """

    name: str | None
    states: int | None
    start: int | None
    propositions: list[Node]
    controllable: frozenset[int] | None
    aliases: dict[str, Node]
    sets: int
    acceptance: Node
    players: Node | None
    warnings: list[str]


class _Builder(ExpressionBuilder):
    def header(self, children: list[Any]) -> tuple[Node, list[Item]]:
        return self.name(children), children[1:]

    def only(self, children: list[Node]) -> Node:
        return children[0]

    def item(self, children: list[Any]) -> Item:
        return Item(self.name(children), children[1:])

    def number(self, children: list[Token]) -> Node:
        number = super().number(children)
        if number.value >= 1 << 31:
            raise number.error("a number in a HOA file must be less than 2^31")
        return number.derive("number", value=number.value)

    def string(self, children: list[Token]) -> Node:
        return node("string", (), children[0], unquoted(children[0]))

    def alias(self, children: list[Token]) -> Node:
        return node("alias", (), children[0], children[0].value)

    def truth(self, children: list[Token]) -> Node:
        return node("literal", (), children[0], children[0] == "t")

    def recurrence(self, children: list[Any]) -> Node:
        word, complemented, number = children
        leaf: Node = number.derive(word.value, value=(number.value, complemented is not None))
        return leaf

    def disjunction(self, children: list[Node]) -> Node:
        return children[0].derive("or", children) if children[1:] else children[0]

    def conjunction(self, children: list[Node]) -> Node:
        return children[0].derive("and", children) if children[1:] else children[0]


@cache
def _grammar() -> Grammar:
    return Grammar(__file__, _Builder(), _HINTS)


def unquoted(string: str) -> str:
    return re.sub(r"\\(.)", r"\1", string[1:-1], flags=re.DOTALL)


def parse_label(source: Source) -> Node:
    label: Node = _grammar().parse(source, "_LABEL")
    return label


def parse_header(source: Source) -> Header:
    version, items = _grammar().parse(source)
    if not re.fullmatch(r"v1(\.\d+)?", version.value):
        raise version.error(f"this is version '{version.value:.20}' of HOA, but only v1 is known")
    once: dict[str, Item] = {}
    for item in items:
        first = once.setdefault(item.name.value, item)
        if first is not item and item.name.value in _SINGLE:
            line = first.name.place.line
            raise item.name.error(f"'{item.name.value}' is already given, on line {line}")
    if "Alphabet:" in once:
        raise once["Alphabet:"].name.error("an 'Alphabet:' of letters is not supported; use 'AP:'")
    if "Acceptance:" not in once:
        raise version.error("the header has no 'Acceptance:'")
    states = once["States:"].values[0].value if "States:" in once else None
    propositions = _propositions(once["AP:"]) if "AP:" in once else []
    sets, acceptance = once["Acceptance:"].values
    for leaf in acceptance.walk():
        if leaf.op in ("Inf", "Fin") and leaf.value[0] >= sets.value:
            raise leaf.error(missing("acceptance set", leaf.value[0], sets.value))
    controllable = None
    if "controllable-AP:" in once:
        numbers = once["controllable-AP:"].values
        controllable = frozenset(below(n, "proposition", len(propositions)) for n in numbers)
    names = once["name:"].values if "name:" in once else []
    return Header(
        names[0].value if names and names[0].op in ("string", "name") else None,
        states,
        _start([item for item in items if item.name.value == "Start:"], states),
        propositions,
        controllable,
        _aliases([item for item in items if item.name.value == "Alias:"]),
        sets.value,
        acceptance,
        next((item.name for name, item in once.items() if name in _PLAYERS), None),
        [
            f"{item.name.place}: the header '{name}' is not known, and is ignored"
            for name, item in once.items()
            if name[0].isupper() and name not in (*_SINGLE, *_REPEATABLE)
        ],
    )


def missing(what: str, number: int, count: int) -> str:
    declared = f"only 0 to {count - 1}" if count > 1 else "only 0" if count else "none"
    return f"there is no {what} {number}; the header declares {declared}"


def below(number: Node, what: str, count: int | None) -> int:
    if count is not None and number.value >= count:
        raise number.error(missing(what, number.value, count))
    return int(number.value)


def _propositions(item: Item) -> list[Node]:
    count, *names = item.values
    if count.value != len(names):
        raise count.error(f"'AP:' announces {count.value} propositions, but names {len(names)}")
    if len(names) > limits.STATE_BITS:
        raise count.too_large(f"there are more than {limits.STATE_BITS:,} propositions")
    seen: dict[str, Node] = {}
    for name in names:
        if seen.setdefault(name.value, name) is not name:
            raise name.error(f'two propositions are called "{name.value:.60}"')
    return names


def _start(items: Sequence[Item], states: int | None) -> int | None:
    starts = {below(value, "state", states): value for item in items for value in item.values}
    if len(starts) < 2:
        return next(iter(starts), None)
    (one, _), (other, second), *_ = starts.items()
    if any(len(item.values) > 1 for item in items):
        raise second.error(alternating(f"it starts in both state {one} and state {other}"))
    raise second.error(nondeterministic(f"it may start in state {one} or in state {other}"))


def nondeterministic(why: str) -> str:
    return f"the automaton is not deterministic: {why}\n{_DETERMINIZE}"


def alternating(why: str) -> str:
    return f"the automaton is alternating: {why}\n{_DETERMINIZE}"


def _aliases(items: Sequence[Item]) -> dict[str, Node]:
    aliases: dict[str, Node] = {}
    for name, label in (item.values for item in items):
        if aliases.setdefault(name.value, label) is not label:
            raise name.error(f"the alias {name.value} is already defined")
    return aliases
