"""Reads a saved solution: on its own, or into the game that it belongs to."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from operator import index
from typing import Any

from symsynth.base import limits, progress
from symsynth.base.caller import worded
from symsynth.bdd import Function, Settings, open_manager
from symsynth.bdd.tables import from_nodes
from symsynth.criteria.choosing import criterion_for
from symsynth.errors import InputError, LimitError, SymsynthError
from symsynth.frontends.graph import PlainLanguage
from symsynth.model.arena import EVEN, RANDOM, Arena, Owner
from symsynth.model.chance import Chance, Outcome
from symsynth.model.choices import Choices
from symsynth.model.costs import Cost
from symsynth.model.faults import Faults
from symsynth.model.game import GameModel, Language, Question
from symsynth.model.maps import Axis, Map
from symsynth.model.monitors import Monitor, State
from symsynth.model.notation import PRISM_SYNTAX, SYNTAXES, Move, Notation
from symsynth.model.objectives import Condition, Kind, Objective
from symsynth.model.problem import Problem
from symsynth.model.relations import Part
from symsynth.model.result import Result
from symsynth.model.sets import Clock, EdgeSet, VertexSet
from symsynth.model.space import Space
from symsynth.model.template import LiveGroup, Template
from symsynth.model.variables import Variable
from symsynth.storage.costs import cost_of, fraction_of
from symsynth.storage.migration import from_version_1
from symsynth.storage.plants import grid_of, plant_of
from symsynth.storage.saving import FORMAT, VERSION, checksum, numbered_bits


def is_saved(document: Any) -> bool:
    return isinstance(document, dict) and document.get("format") == FORMAT


def load(document: Any, name: str, into: GameModel | Settings) -> Result:
    if not is_saved(document):
        writer = worded("Solution.save", "--save")
        raise InputError(f"{name} is no saved solution; {writer} writes those")
    version = document.get("version")
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"{name} is of format version {version}, from a newer symsynth; this one reads up "
            f"to version {VERSION}"
        )
    try:
        if version not in range(1, VERSION + 1) or document.get("checksum") != checksum(document):
            raise InputError(f"{name} is damaged: its content does not match its checksum")
        with progress.phase("loading"):
            return Reader(
                from_version_1(document) if version == 1 else document, name, into
            ).result()
    except SymsynthError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise InputError(f"{name} is damaged: {type(error).__name__} {error!s:.80}") from None


class Reader:
    """Unless it is `checked`, the document is known to be of the game that it is read into."""

    def __init__(
        self,
        document: Mapping[str, Any],
        name: str,
        into: GameModel | Settings,
        *,
        checked: bool = True,
    ) -> None:
        self.document, self.name = document, name
        self.saved = saved = document["game"]
        variables = [_variable(each) for each in saved["variables"]]
        if sum(max(v.width, 1) * (v.length or 1) for v in variables) > 2 * limits.STATE_BITS:
            raise LimitError(f"{name} has more than the limit of {limits.STATE_BITS:,} bits")
        given = into if isinstance(into, GameModel) else None
        self._checking = checked and given is not None
        self.space = (
            self._own_space(variables, into)
            if isinstance(into, Settings)
            else self._space_of(into, variables)
        )
        if min(document["nodes"], default=0) < 0 or min(document["roots"]) < 0:
            raise ValueError("a negative reference")
        self._bits = numbered_bits(self.space.cells)
        self._functions = [self.space.manager.false, self.space.manager.true]
        self._arena = self._saved_arena()
        self._monitors: list[Monitor] = []
        for each in document["monitors"]:
            self._monitors.append(self._monitor(each))
            self._bits += numbered_bits([self._monitors[-1].cell])
        if given and (derived := self._costs(derived_only=True)):
            given = replace(given, costs={**given.costs, **derived})
        self.game = (
            self._matching(given, self._game()) if given and checked else given or self._game()
        )

    def _own_space(self, variables: Sequence[Variable], settings: Settings) -> Space:
        cells = [cell for variable in variables for cell in variable.cells()]
        pairs = [pair for cell in cells for pair in zip(cell.bits, cell.next_bits, strict=True)]
        if sorted(self.saved["order"]) != list(range(len(set(pairs)))) or len(set(pairs)) < len(
            pairs
        ):
            raise ValueError("in the variable order")
        return Space.declare(
            open_manager(settings), variables, [pairs[n] for n in self.saved["order"]]
        )

    def _space_of(self, game: GameModel, variables: Sequence[Variable]) -> Space:
        saved = self.saved["constants"]
        changed = [
            name for name, value in game.constants.items() if saved.get(name, value) != value
        ]
        if changed and saved.keys() == game.constants.keys():
            differences = (
                f"{name} = {saved[name]} there, {game.constants[name]} here" for name in changed
            )
            raise InputError(
                f"{self.name} was saved with other constants: {'; '.join(differences)}"
            )
        if list(game.arena.space.variables.values()) != list(variables):
            raise self._other_game("variables")
        return game.arena.space

    def _other_game(self, difference: str) -> InputError:
        return InputError(
            f"{self.name} belongs to another game ({self.saved['name']}): the {difference} differ"
        )

    def _function(self, root: int) -> Function:
        """The table is read only as far as needed: monitors' bits become known on the way."""
        reference, known = index(self.document["roots"][root]), self._functions
        nodes = self.document["nodes"][3 * (len(known) - 2) : 3 * max(reference - 1, 0)]
        return from_nodes(self.space.manager, nodes, self._bits, known)[reference]

    def _monitor(self, saved: Mapping[str, Any]) -> Monitor:
        if "target" in saved:
            return Monitor.flag(self.space, self._arena.states.bdd, self._function(saved["target"]))
        return Monitor(
            self.space,
            self._function(saved["vertices"]),
            [State(str(words), ticks and int(ticks)) for words, ticks in saved["states"]],
            [{int(to): self._function(on) for to, on in row} for row in saved["steps"]],
            [self._monitors[number] for number in saved["reads"]],
            is_flag=bool(saved["flag"]),
        )

    def objectives(self, saved: Sequence[Mapping[str, Any]]) -> tuple[Objective, ...]:
        return tuple(self._objective(self.game.arena, each) for each in saved)

    def result(self, question: Question | None = None) -> Result:
        document, saved, game = self.document, self.document["template"], self.game
        if self._checking:
            self._check_objectives(game)
        faults = Faults(
            self._edges(game.arena, document["faults"]["edges"]),
            frozenset(document["faults"]["moves"]),
            {
                name: self._edges(game.arena, root)
                for name, root in document["faults"].get("partly", {}).items()
            },
        )
        problem = Problem(
            game,
            self.objectives(document["objectives"]),
            faults,
            [self._monitors[number] for number in document["memory"]],
            goes_on=bool(document.get("goes_on")),
        )
        arena = problem.arena
        chains = tuple(
            tuple(
                LiveGroup(
                    self.vertices(arena, sources),
                    self.vertices(arena, targets),
                    None if among is None else self._edges(arena, among),
                )
                for sources, targets, among in chain
            )
            for chain in saved["chains"]
            if chain
        )
        covered, sure = (self.vertices(arena, saved[key]) for key in ("covered", "sure"))
        prohibited, colive = (self._edges(arena, saved[key]) for key in ("prohibited", "colive"))
        regions = document["regions"]
        plain = {"positive": regions["positive"] is not None, "optimal": document["optimal"]}
        criterion = criterion_for(**document.get("options", plain))
        return Result(
            problem,
            criterion.answering(question),
            self.vertices(arena, regions["almost_sure"]),
            None if regions["positive"] is None else self.vertices(arena, regions["positive"]),
            Template(arena, covered, prohibited, chains, colive),
            sure,
            str(document["step"]),
            memoryless=None
            if saved["memoryless"] is None
            else self.vertices(arena, saved["memoryless"]),
        ).measured()

    def vertices(self, arena: Arena, root: int) -> VertexSet:
        return arena.set(self._function(root))

    def _edges(self, arena: Arena, root: int) -> EdgeSet:
        return EdgeSet(arena, self._function(root))

    def _part(self, saved: Sequence[Any]) -> Part:
        root, changed = saved
        return Part(self.space, self._function(root), [self.space.bits[place] for place in changed])

    def _objective(self, arena: Arena, saved: Mapping[str, Any]) -> Objective:
        return Objective(
            str(saved["name"]),
            Kind(saved["kind"]),
            self.vertices(arena, saved["target"]),
            tuple((int(level), self.vertices(arena, root)) for level, root in saved["priorities"]),
            str(saved["text"]),
            saved["turned_at"],
            saved["translation"] and self._condition(saved["translation"]),
        )

    def _condition(self, saved: Mapping[str, Any]) -> Condition:
        return Condition(
            tuple(self._monitors[number] for number in saved["monitors"]),
            self._function(saved["unsafe"]),
            tuple(
                tuple((int(level), self._function(root)) for level, root in levels)
                for levels in saved["parities"]
            ),
            self._function(saved["settled"]),
            self._function(saved["waiting"]),
        )

    def _saved_arena(self) -> Arena:
        saved, space = self.saved, self.space
        moves = [
            Move(str(name), self._part(part), bool(detail)) for name, part, detail in saved["moves"]
        ]
        replies = [Move(str(name), self._part(part)) for name, part in saved.get("replies", ())]
        related = [
            (space.variables[one].name, space.variables[other].name)
            for one, other in saved["related"]
        ]
        choices, syntax = Choices(space, saved["choices"]), SYNTAXES[saved["syntax"]]
        return Arena(
            space,
            {owner: self._function(saved["owned"][owner]) for owner in Owner},
            {owner: [self._part(part) for part in saved["parts"][owner]] for owner in Owner},
            Notation(space, moves, related, choices=choices, syntax=syntax, replies=replies),
            Clock(self._function(saved["tick"]), self._function(saved["unread"])),
        )

    def _game(self) -> GameModel:
        saved, arena = self.saved, self._arena
        outcomes = [
            Outcome(
                fraction_of(weight),
                self._part(part),
                bool(shared),
                str(name),
            )
            for weight, part, shared, name in saved["outcomes"]
        ]
        lost = self.document["version"] == 1 and arena.notation.syntax == PRISM_SYNTAX
        return GameModel(
            str(saved["name"]),
            arena,
            _language(arena, bool(saved["players"])),
            None if saved["initial"] is None else self.vertices(arena, saved["initial"]),
            [self._objective(arena, each) for each in saved["objectives"]],
            dict(saved["constants"]),
            players={name: self.vertices(arena, root) for name, root in saved["players"]},
            coalition=None if saved["coalition"] is None else tuple(saved["coalition"]),
            chance=Chance(partial(_forgotten, self.name) if lost else lambda: outcomes),
            plant=saved.get("plant")
            and plant_of(saved["plant"], self.space, self._function, self._part),
            costs=self._costs(),
            is_specification=bool(saved["specification"]),
            actions={int(key): str(name) for key, name in saved.get("actions", ())},
            maps=[
                Map(tuple(map(str, rows)), Axis.parse(y), Axis.parse(x))
                for rows, y, x in saved["maps"]
            ],
        )

    def _costs(self, *, derived_only: bool = False) -> dict[str, Cost]:
        return {
            str(name): cost_of(each, self.space.manager, self._function)
            for name, each in self.saved.get("costs", ())
            if each.get("derived") or not derived_only
        }

    def _matching(self, given: GameModel, saved: GameModel) -> GameModel:
        if (
            given.players
            and saved.coalition is not None
            and list(given.players) == list(saved.players)
        ):
            if given.coalition not in (None, saved.coalition):
                raise InputError(
                    f"{self.name} was saved for another coalition: {', '.join(saved.coalition)}"
                )
            given = given.with_coalition(saved.coalition)
        if difference := given.arena.difference(saved.arena):
            raise self._other_game(difference)
        ticks = {each.arena.clock.tick & each.arena.states.bdd for each in (given, saved)}
        if len(ticks) > 1 and any(each["translation"] for each in self.document["objectives"]):
            raise self._other_game("ticks")
        # Other templates win whatever the probabilities are.
        options = self.document.get("options", {})
        if (options or self.document.get("optimal")) and _weights(given) != _weights(saved):
            raise self._other_game("probabilities")
        if name := options.get("minimize") or options.get("maximize"):
            ticking = len(ticks) > 1 and self.document["goes_on"]
            if ticking or _terms(given, name) != _terms(saved, name):
                raise self._other_game("ticks" if ticking else "costs")
        return given

    def _check_objectives(self, given: GameModel) -> None:
        known = {objective.name: objective for objective in given.objectives}
        for each in self.document["objectives"]:
            objective = self._objective(given.arena, each)
            if objective.name in known and not objective.same_as(known[objective.name]):
                raise InputError(
                    f"{self.name} was saved with another definition of the objective "
                    f"'{objective.name}': {objective.text}"
                )


def _forgotten(name: str) -> list[Outcome]:
    warnings.warn(
        f"{name} was saved without the model's probabilities, so chance is taken as uniform; "
        "to have them, load it with its game",
        stacklevel=2,
    )
    return []


def _weights(game: GameModel) -> Counter[object]:
    random = game.arena.owned[RANDOM]
    return Counter(
        (each.weight, each.shared, each.part.edges & random) for each in game.chance.outcomes
    )


def _terms(game: GameModel, cost: str) -> Counter[object]:
    """Whatever their order, and wherever they stand in the text."""
    return Counter(
        (
            term.where,
            term.amount.number.low,
            *term.amount.number.bits,
            *term.amount.table,
            term.amount.unit,
            term.names,
        )
        for term in game.cost(cost).terms
    )


def _variable(saved: Mapping[str, Any]) -> Variable:
    shape, symbols = tuple(map(int, saved["shape"])), tuple(map(str, saved["symbols"]))
    variable = Variable(
        str(saved["name"]),
        int(saved["low"]),
        int(saved["high"]),
        bool(saved["boolean"]),
        symbols,
        shape,
        grid_of(saved["grid"]) if "grid" in saved else None,
        bool(saved.get("optional")),
    )
    if variable.grid and (variable.low, variable.high) != (0, variable.grid.cells - 1):
        raise ValueError(f"in the grid of {variable.name}")
    span = len(symbols) - 1 if symbols else 1 if variable.boolean else variable.high - variable.low
    if not 0 <= span == variable.high - variable.low or min(shape, default=1) < 1:
        raise ValueError(f"in the variable {variable.name}")
    return variable


def _language(arena: Arena, has_players: bool) -> Language:
    if arena.notation.syntax != PRISM_SYNTAX:
        return PlainLanguage(arena.space)
    from symsynth.frontends.prism.queries import PrismLanguage

    model_type = "smg" if has_players else "mdp" if arena.of(EVEN) else "dtmc"
    return PrismLanguage.over(arena.space, model_type)
