"""How a game's vertices and edges are called in the user's terms."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from symsynth.errors import InputError
from symsynth.model.choices import Choices
from symsynth.model.relations import Part
from symsynth.model.space import Space
from symsynth.model.variables import OutOfRangeError, Vertex, show_vertex

CHOICE_KEY = "@choice"
OUT_OF_RANGE = "out of range"

_NAME = r"[^\s(),]+"
_MOVE = re.compile(
    r"\s*(?P<move>[^\s(]+(?: \([^()]*\))?)(?:\s+when\s(?P<condition>.*))?\s*", re.DOTALL
)


class Syntax(NamedTuple):
    """How the users of one input language write comparisons, and what they call things."""

    name: str
    equal: str
    gap: str
    has_in: bool
    vertex: tuple[str, str]
    edge: str
    example_objective: str


GAME_SYNTAX = Syntax("game", "==", " ", True, ("vertex", "vertices"), "edge", "GF EXPRESSION")
PRISM_SYNTAX = Syntax("prism", "=", "", False, ("state", "states"), "choice", 'F "goal"')
SYNTAXES = {syntax.name: syntax for syntax in (GAME_SYNTAX, PRISM_SYNTAX)}


class Move(NamedTuple):
    """Named edges. A `detail` tells apart the choices of one move, as a PRISM command does."""

    name: str
    part: Part
    detail: bool = False


class Notation:
    """The user sees a helper vertex as its state, with the name of the move under `@choice`.

    `related` lists pairs of cells whose difference is worth printing. `replies` are the named
    outcomes that are up to Odd.
    """

    def __init__(
        self,
        space: Space,
        moves: Sequence[Move] = (),
        related: Sequence[tuple[str, str]] = (),
        *,
        choices: Choices | None = None,
        syntax: Syntax = GAME_SYNTAX,
        replies: Sequence[Move] = (),
    ) -> None:
        self.space = space
        self.moves = tuple(moves)
        self.related = tuple(related)
        self.choices = Choices(space) if choices is None else choices
        self.syntax = syntax
        self.replies = tuple(replies)

    @property
    def variables(self) -> list[str]:
        """The user's own."""
        return [name for name in self.space.variables if name not in self.choices.variables]

    def vertex(self, space: Space, point: int) -> Vertex:
        vertex = space.decode(point)
        for name in self.choices.variables:
            del vertex[name]
        if self.choices.is_helper(point):
            vertex[CHOICE_KEY] = self._choice_label(point)
        return vertex

    def _choice_label(self, helper: int) -> str | None:
        state = self.choices.state_of(helper)
        if self.choices.is_outside(helper):
            return OUT_OF_RANGE
        return self.label(state, helper) or self.label(state, self.choices.first_of(helper))

    def show(self, space: Space, point: int) -> str:
        """A real is shown as its whole cell."""
        vertex, shown = self.vertex(space, point), []
        for name, value in vertex.items():
            if name in space.variables and (grid := space.variables[name].grid):
                codes = ((cell.name, space.code(cell, point)) for cell in space.cells_of[name])
                shown += [f"{own} in {grid.show_cells(code, code)}" for own, code in codes]
            else:
                shown.append(show_vertex({name: value}))
        return ", ".join(shown)

    def point(self, space: Space, vertex: Any) -> int:
        if not (self.choices and isinstance(vertex, Mapping) and CHOICE_KEY in vertex):
            return space.encode(vertex)
        state = space.encode({name: vertex[name] for name in vertex if name != CHOICE_KEY})
        return self.choice(state, str(vertex[CHOICE_KEY]))

    def choice(self, state: int, label: str) -> int:
        """The helper vertex of a named choice at a state."""
        space, manager = self.space, self.space.manager
        here, helpers = space.singleton(state), ~self.choices.none
        for name in re.findall(_NAME, label) or [label]:
            helpers &= manager.any(move.part.post(here) for move in self.named(name))
        if helpers == manager.false:
            raise OutOfRangeError(f"there is no choice '{label}' at {self.show(space, state)}")
        helper = manager.pick(helpers, space.masks) | state
        if manager.count(helpers, len(space.bits)) > 1:
            example = self.label(state, helper)
            raise InputError(f"several choices are called '{label}'; name one, as in '{example}'")
        return helper

    def moves_of(self, source: int, target: int) -> Iterator[Move]:
        """The moves that have this edge."""
        source, target = self.space.own(source), self.space.own(target)
        return (move for move in self.moves if move.part.holds(source, target))

    def label(self, source: int, target: int, skip: Collection[str] = ()) -> str | None:
        """The name of an edge, if it has one that is not in `skip`."""
        moves = (move for move in self.moves_of(source, target) if move.name not in skip)
        if self._has_details:
            return join_label(list(moves))
        return next((move.name for move in moves), None)

    def reply(self, helper: int, target: int) -> str | None:
        """The name of an outcome that is up to Odd."""
        helper, target = self.space.own(helper), self.space.own(target)
        return next((each.name for each in self.replies if each.part.holds(helper, target)), None)

    @cached_property
    def _has_details(self) -> bool:
        return any(move.detail for move in self.moves)

    @cached_property
    def _by_name(self) -> dict[str, list[Move]]:
        by_name: dict[str, list[Move]] = {}
        for move in self.moves:
            for name in {move.name, move.name.partition("[")[0]}:
                by_name.setdefault(name, []).append(move)
        return by_name

    def named(self, name: str) -> list[Move]:
        """The moves with this name; `repair` also finds `repair[3]`."""
        return self._by_name.get(name, [])

    def read_move(self, text: str) -> tuple[list[str], str | None] | None:
        """The names and the condition in `MOVE` or `MOVE when EXPR`; None for any other text."""
        match = _MOVE.fullmatch(text)
        names = re.findall(_NAME, match["move"]) if match else []
        return (names, match["condition"]) if match and names else None


def join_label(moves: Sequence[Move]) -> str | None:
    actions = [move.name for move in moves if not move.detail]
    details = ", ".join(move.name for move in moves if move.detail)
    if not actions:
        return None
    return f"{actions[0]} ({details})" if details else actions[0]
