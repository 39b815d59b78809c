"""Parses PRISM models and their expressions."""

from __future__ import annotations

import re
from functools import cache
from typing import Any, NamedTuple

from symsynth.errors import InputError, did_you_mean
from symsynth.expressions.parsing import ExpressionBuilder, Grammar, joining, node
from symsynth.expressions.source import Source
from symsynth.expressions.syntax import Definition, Node

_HINTS = (
    (r"^\s*#|/\*", "a comment starts with '//'"),
    (r":=", "write an update as (x'=value)"),
    (r"&&|\|\|", "write 'and' as & and 'or' as |"),
    (r"→", "write the arrow as ->"),
    (r"->[^(]*'", "an update stands in parentheses, as in (x'=1)"),
)
_OTHER_TYPES = "ctmc|ctmdp|stochastic|pta|csg|pomdp|popta|tptg|lts|stpg|imdp|idtmc|ipomdp|ma|smdp"
_LABEL_OR_COMMENT = re.compile(r'("[^"\n]*")|//[^\n]*')
_REWARDS_HEAD = re.compile(r'rewards(?:\s|//[^\n]*\n)*(?:"([^"\n]*)")?')
_LONE_WORD = re.compile(r"(\w+)[ \t]*\n")
_READABLE = "symsynth reads smg, mdp and dtmc"
_RANGED = "give a range, as in [0..9]"
# What the grammar stops at, and the feature that starts so.
_FEATURES = (
    (rf"({_OTHER_TYPES})\b(?!\s*:)", "{} models are not supported; " + _READABLE),
    (r"(observables?)\b", "{} belongs to partially observable models; " + _READABLE),
    (r"(clock)\s*(;|init\b)", "clocks belong to timed models; " + _READABLE),
    (
        r"(int|double)\s*(;|init\b)",
        "unbounded variables (of type {}) are not supported; " + _RANGED,
    ),
    (r"(\[)[^\],]*,[^\]]*\]\s*:", "intervals of probabilities are not supported"),
    (r"(rewards)\b", "this block has no 'endrewards'"),
    (
        r"(system)\b",
        "system … endsystem is not supported; modules run in parallel, "
        "synchronised on their common actions",
    ),
)


class Constant(NamedTuple):
    type: str
    name: Node
    value: Node | None


class Declared(NamedTuple):
    """A variable: boolean where it has no bounds."""

    name: Node
    bounds: list[Node]
    initial: Node | None


class Assignment(NamedTuple):
    name: Node
    value: Node


class Outcome(NamedTuple):
    probability: Node | None
    assignments: list[Assignment]


class Command(NamedTuple):
    start: Node
    action: str
    guard: Node
    outcomes: list[Outcome]


class Module(NamedTuple):
    name: Node
    variables: list[Declared]
    commands: list[Command]


class Copy(NamedTuple):
    name: Node
    base: Node
    renamings: list[list[Node]]


class Initial(NamedTuple):
    condition: Node


class Player(NamedTuple):
    name: Node
    modules: list[Node]
    actions: list[Node]


class ModelType(NamedTuple):
    keyword: Node


class Rewards(NamedTuple):
    """A reward structure, with its lines as text."""

    start: Node
    name: str | None
    lines: Source


class Reward(NamedTuple):
    of_state: bool
    action: Node | None
    guard: Node
    amount: Node


Item = Constant | Definition | Declared | Module | Copy | Initial | Player | ModelType | Rewards


class _Builder(ExpressionBuilder):
    next = joining("next")

    def listed(self, children: list[Any]) -> list[Any]:
        return children

    def only(self, children: list[Any]) -> Any:
        return children[0]

    def rewards(self, children: list[Any]) -> Rewards:
        start, text = self.name(children), children[0].value
        head = _REWARDS_HEAD.match(text)
        assert head
        ends = start.offset + head.end(), start.offset + len(text) - len("endrewards")
        return Rewards(start, head[1], start.source.part(*ends))

    def reward(self, children: list[Any]) -> Reward:
        return Reward(children[0] is None, *children[1:])

    def raised(self, children: list[Node]) -> Node:
        return children[0].derive("caret", children, "pow")

    def call(self, children: list[Any]) -> Node:
        if children[0] == "func" and children[1].op == "name" and children[2:]:
            return node("call", children[2:], children[0], children[1].value)
        return super().call(children)

    def model_type(self, children: list[Any]) -> ModelType:
        return ModelType(self.name(children))

    def constant(self, children: list[Any]) -> Constant:
        type_, name, value = children
        return Constant("double" if type_ in ("rate", "prob") else str(type_ or "int"), name, value)

    def formula(self, children: list[Node]) -> Definition:
        return Definition(children[0], (), children[1])

    def variable(self, children: list[Any]) -> Declared:
        return Declared(*children)

    def module(self, children: list[Any]) -> Module:
        variables = [child for child in children if isinstance(child, Declared)]
        return Module(children[0], variables, [c for c in children if isinstance(c, Command)])

    def copy(self, children: list[Any]) -> Copy:
        return Copy(children[0], children[1], children[2:])

    def initial(self, children: list[Any]) -> Initial:
        return Initial(children[1])

    def player(self, children: list[Any]) -> Player:
        name, *owned = children
        modules = [each for each in owned if isinstance(each, Node)]
        return Player(name, modules, [each[0] for each in owned if isinstance(each, list)])

    def command(self, children: list[Any]) -> Command:
        _, action, guard, outcomes = children
        return Command(self.name(children), action.value if action else "", guard, outcomes)

    def certain(self, children: list[Any]) -> list[Outcome]:
        return [Outcome(None, children[0])]

    def outcome(self, children: list[Any]) -> Outcome:
        return Outcome(*children)

    def assignment(self, children: list[Node]) -> Assignment:
        return Assignment(*children)


@cache
def _grammar() -> Grammar:
    return Grammar(__file__, _Builder(), _HINTS)


def without_comments(text: str) -> str:
    """All else keeps its place."""
    return _LABEL_OR_COMMENT.sub(lambda match: match[1] or " " * len(match[0]), text)


def parse_model(source: Source) -> list[Item]:
    try:
        items: list[Item] = _grammar().parse(source)
    except InputError as error:
        raise _by_name(source, error) from None
    return items


def _by_name(source: Source, error: InputError) -> InputError:
    """A syntax error, unless it comes from something of PRISM's that we do not read."""
    if error.place is None:
        return error
    offset = source.offset(error.place)
    code = without_comments(source.text)
    # In a module, `invariant` reads as a variable's name, and the grammar stops after it.
    before = code[:offset].rstrip()
    if before.endswith("invariant") and "endinvariant" in code:
        message = f"invariants belong to timed models; {_READABLE}"
        return source.error(message, before.rindex("invariant"))
    for pattern, message in _FEATURES:
        if match := re.compile(pattern).match(code, offset):
            return source.error(message.format(match[1]), offset)
    if not before and (word := _LONE_WORD.match(code, offset)) and "module" in code:
        hint = did_you_mean(word[1], ("smg", "mdp", "dtmc")) or f"; {_READABLE}"
        return source.error(f"'{word[1]}' is no type of model that is supported{hint}", offset)
    return error


def parse_rewards(structure: Rewards) -> list[Reward]:
    lines: list[Reward] = _grammar().parse(structure.lines, "_REWARD_LINES")
    return lines


def parse_expression(source: Source, instead: str | None = None) -> Node:
    expression: Node = _grammar().parse(source, "_EXPRESSION", instead)
    return expression
