"""A compiled game: its arena, and what its source said beside that."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from types import MappingProxyType
from typing import Any, NamedTuple, Protocol

from symsynth.base.caller import worded
from symsynth.bdd import Function
from symsynth.errors import InputError, did_you_mean
from symsynth.model.arena import EVEN, ODD, Arena
from symsynth.model.chance import Chance
from symsynth.model.costs import Cost
from symsynth.model.maps import Map
from symsynth.model.notation import PRISM_SYNTAX
from symsynth.model.objectives import Objective
from symsynth.model.plant import Plant
from symsynth.model.sets import EdgeSet, VertexSet


class Question(NamedTuple):
    """The number or truth value that a PRISM property asks for, of a path formula f.

    The objectives that go with it stand for f, or if `negated` for its negation. `sign` and
    `bound` are None for `=?`. Where PRISM's answer is about *every* strategy, `opposite` builds
    the objectives for the other of the two.

    One that asks for a reward has the `options` of its criterion. Where its result is not the
    value of that, it brings the `answer`, which holds for the game without faults.
    """

    text: str
    name: str | None
    negated: bool
    sign: str | None = None
    bound: Fraction | None = None
    opposite: Callable[[], tuple[Objective, ...]] | None = None
    options: dict[str, Any] | None = None
    answer: tuple[Any, ...] | None = None


class Query(NamedTuple):
    """What one text asks for. A PRISM property also says how surely, and for which players.

    `positive` is None where the regions alone do not answer the `question`, or there is none.
    `costs` are those that it needs beside the game's own.
    """

    objectives: tuple[Objective, ...]
    positive: bool | None = None
    coalition: tuple[str, ...] | None = None
    question: Question | None = None
    costs: Mapping[str, Cost] = MappingProxyType({})


class Language(Protocol):
    """Reads the user's expressions over a game. `origin` names the text in error messages."""

    def vertices(self, arena: Arena, text: str, origin: str) -> VertexSet: ...
    def edges(self, arena: Arena, among: EdgeSet, text: str, origin: str) -> EdgeSet: ...
    def query(self, arena: Arena, text: str, origin: str) -> Query: ...


# Compiles a game's text again. Unlike the game, it can be pickled.
Origin = Callable[[], "GameModel"]


@dataclass(frozen=True, eq=False)
class GameModel:
    """`players` holds the states of each player of a PRISM game, and `coalition` names those who
    are Even: None until the user has said. `terms` gives the conditions that the user has named. A
    specification is realizable if Even wins from its one initial vertex. `actions` gives the move
    for each key of a table of transitions.
    """

    name: str
    arena: Arena
    language: Language
    initial: VertexSet | None = None
    objectives: Sequence[Objective] = ()
    constants: Mapping[str, str] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    players: Mapping[str, VertexSet] = field(default_factory=dict)
    coalition: tuple[str, ...] | None = None
    chance: Chance = field(default_factory=Chance)
    costs: Mapping[str, Cost] = field(default_factory=dict)
    actions: Mapping[int, str] = field(default_factory=dict)
    maps: Sequence[Map] = ()
    terms: Callable[[], Mapping[str, Function]] = dict
    is_specification: bool = False
    query: Query | None = None
    origin: Origin | None = None
    plant: Plant | None = None

    @property
    def asked(self) -> Query:
        """What is solved unless something else is said."""
        return self.query or Query(tuple(self.objectives))

    def cost(self, name: str) -> Cost:
        """PRISM's reward structures also go by number, from 1."""
        known = dict(self.costs)
        if self.arena.notation.syntax == PRISM_SYNTAX:
            known = {str(number): own for number, own in enumerate(known.values(), 1)} | known
        if not isinstance(name, str) or name not in known:
            listing = f"; it has {', '.join(self.costs) or 'none'}"
            hint = did_you_mean(str(name), self.costs) or listing
            raise InputError(f"{self.name} has no cost {name!r:.60}{hint}")
        return known[name]

    def with_coalition(self, names: Sequence[str]) -> GameModel:
        """Players go by name or by number from 1, and `*` is all of them."""
        if not self.players:
            raise InputError(f"{self.name} has no players, so it takes no coalition")
        known = {str(number): name for number, name in enumerate(self.players, 1)}
        known |= {name: name for name in self.players}
        for name in names:
            if name not in known and name != "*":
                hint = did_you_mean(name, self.players) or f"; it has {', '.join(self.players)}"
                raise InputError(f"{self.name} has no player '{name}'{hint}")
        chosen = {known.get(name) for name in names}
        coalition = tuple(name for name in self.players if name in chosen or "*" in names)
        if coalition == self.coalition:
            return self
        old = self.arena
        even = old.manager.any(self.players[name].bdd for name in coalition)
        owned = old.owned | {EVEN: even, ODD: old.states.bdd & ~even}
        return replace(self, arena=old.altered(owned=owned), coalition=coalition)

    def require_coalition(self) -> None:
        if self.players and self.coalition is None:
            first = next(iter(self.players))
            how = worded(f"load(…, coalition={first!r})", f"--coalition {first}")
            raise InputError(
                f"{self.name} is a game of the players {', '.join(self.players)}; say which of "
                f"them are Even, as in {how}"
            )
