"""Reads a saved solution: on its own, or into the game that it belongs to."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from symsynth import files, limits, progress
from symsynth.bdd import Function, Settings, open_manager
from symsynth.bdd.tables import from_nodes
from symsynth.errors import InputError, LimitError, SymsynthError
from symsynth.expressions.source import Source
from symsynth.frontends.graph import PlainLanguage
from symsynth.model.arena import Arena, Owner
from symsynth.model.choices import Choices
from symsynth.model.game import GameModel, Language
from symsynth.model.monitors import Monitor
from symsynth.model.notation import GAME_SYNTAX, PRISM_SYNTAX, Move, Notation
from symsynth.model.objectives import Kind, Objective
from symsynth.model.problem import Faults, Problem, Result
from symsynth.model.relations import Part
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.space import Space
from symsynth.model.template import LiveGroup, Template
from symsynth.model.variables import Variable
from symsynth.storage.saving import FORMAT, VERSION, checksum, numbered_bits


def read_json(path: files.StrPath) -> Any:
    name, text = files.display_name(path), files.read_text(path)
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if not text.strip():
            raise InputError(f"{name} is empty") from None
        unfinished_word = re.fullmatch(r"[\w.+-]*", text[error.pos :].rstrip())
        if text.lstrip().startswith("{") and (
            unfinished_word or error.msg.startswith("Unterminated")
        ):
            raise InputError(f"{name} is cut short: it ends in the middle of its content") from None
        offset = len(Source(name, text[: error.pos]).text)
        raise Source(name, text).error(f"this is not valid JSON: {error.msg}", offset) from None
    except (ValueError, RecursionError):
        raise InputError(f"{name} holds a number or a nesting too large to be read") from None


def is_saved(document: Any) -> bool:
    return isinstance(document, dict) and document.get("format") == FORMAT


def load(document: Any, name: str, into: GameModel | Settings) -> Result:
    if not is_saved(document):
        raise InputError(f"{name} is no saved solution; --save and Solution.save write those")
    version = document.get("version")
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"{name} is of format version {version}, from a newer symsynth; this one reads up "
            f"to version {VERSION}"
        )
    try:
        if version != VERSION or document.get("checksum") != checksum(document):
            raise InputError(f"{name} is damaged: its content does not match its checksum")
        with progress.phase("loading"):
            return _Reader(document, name, into).loaded()
    except SymsynthError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"{name} is damaged: {type(error).__name__} {error!s:.80}") from None


class _Reader:
    def __init__(self, document: Mapping[str, Any], name: str, into: GameModel | Settings) -> None:
        self.document, self.name = document, name
        self.saved = saved = document["game"]
        variables = [_variable(each) for each in saved["variables"]]
        if sum(max(v.width, 1) * (v.length or 1) for v in variables) > 2 * limits.STATE_BITS:
            raise LimitError(f"{name} has more than the limit of {limits.STATE_BITS:,} bits")
        self.given = into if isinstance(into, GameModel) else None
        self.space = (
            self._own_space(variables, into)
            if isinstance(into, Settings)
            else self._space_of(into, variables)
        )
        self.functions = self._functions()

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

    def _functions(self) -> list[Function]:
        """Monitor bits are chosen by their targets, so those must be built first."""
        manager, nodes, roots = self.space.manager, self.document["nodes"], self.document["roots"]
        if min(nodes, default=0) < 0 or min(roots) < 0:
            raise ValueError("a negative reference")
        bits, objectives = numbered_bits(self.space), self.document["objectives"]
        for objective in objectives if len(objectives) > 1 else ():
            if objective["kind"] == Kind.REACHABILITY:
                own = [roots[root] for root in (objective["target"], *self.saved["owned"])]
                # The game's own BDDs come first in the table, and have no monitor bit.
                early = from_nodes(manager, nodes[: 3 * max(max(own) - 1, 0)], bits)
                target, *owned = (early[root] for root in own)
                hidden = [
                    n
                    for n in self.space.variables
                    if self.saved["syntax"] == "prism" and n[0] == "@"
                ]
                cell = Monitor.flag(
                    self.space, manager.any(owned) & Choices(self.space, hidden).none, target
                ).cell
                bits += (cell.bits[0], cell.next_bits[0])
        functions = from_nodes(manager, nodes, bits)
        return [functions[root] for root in roots]

    def loaded(self) -> Result:
        document, saved = self.document, self.document["template"]
        game = self._game()
        if self.given:
            game = self._matching(self.given, game)
        objectives = [self._objective(game.arena, each) for each in document["objectives"]]
        faults = Faults(
            self._edges(game.arena, document["faults"]["edges"]),
            frozenset(document["faults"]["moves"]),
        )
        problem = Problem(game, objectives, faults)
        arena = problem.arena
        chains = tuple(
            tuple(
                LiveGroup(
                    self._vertices(arena, sources),
                    self._vertices(arena, targets),
                    None if among is None else self._edges(arena, among),
                )
                for sources, targets, among in chain
            )
            for chain in saved["chains"]
            if chain
        )
        covered, sure = (self._vertices(arena, saved[key]) for key in ("covered", "sure"))
        prohibited, colive = (self._edges(arena, saved[key]) for key in ("prohibited", "colive"))
        regions = document["regions"]
        return Result(
            problem,
            self._vertices(arena, regions["almost_sure"]),
            None if regions["positive"] is None else self._vertices(arena, regions["positive"]),
            Template(arena, covered, prohibited, chains, colive),
            sure,
            str(document["step"]),
        )

    def _vertices(self, arena: Arena, root: int) -> VertexSet:
        return arena.set(self.functions[root])

    def _edges(self, arena: Arena, root: int) -> EdgeSet:
        return EdgeSet(arena, self.functions[root])

    def _part(self, saved: Sequence[Any]) -> Part:
        root, changed = saved
        return Part(self.space, self.functions[root], [self.space.bits[place] for place in changed])

    def _objective(self, arena: Arena, saved: Mapping[str, Any]) -> Objective:
        return Objective(
            str(saved["name"]),
            Kind(saved["kind"]),
            self._vertices(arena, saved["target"]),
            tuple((int(level), self._vertices(arena, root)) for level, root in saved["priorities"]),
            str(saved["text"]),
            saved["turned_at"],
        )

    def _game(self) -> GameModel:
        saved, space = self.saved, self.space
        moves = [
            Move(str(name), self._part(part), bool(detail)) for name, part, detail in saved["moves"]
        ]
        related = [
            (space.variables[one].name, space.variables[other].name)
            for one, other in saved["related"]
        ]
        prism = saved["syntax"] == PRISM_SYNTAX.name
        choices = Choices(space, [name for name in space.variables if prism and name[0] == "@"])
        arena = Arena(
            space,
            {owner: self.functions[saved["owned"][owner]] for owner in Owner},
            {owner: [self._part(part) for part in saved["parts"][owner]] for owner in Owner},
            Notation(
                space,
                moves,
                related,
                choices=choices,
                syntax=PRISM_SYNTAX if prism else GAME_SYNTAX,
            ),
        )
        return GameModel(
            str(saved["name"]),
            arena,
            _language(prism)(space),
            None if saved["initial"] is None else self._vertices(arena, saved["initial"]),
            [self._objective(arena, each) for each in saved["objectives"]],
            dict(saved["constants"]),
            players={name: self._vertices(arena, root) for name, root in saved["players"]},
            coalition=None if saved["coalition"] is None else tuple(saved["coalition"]),
        )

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
        known = {objective.name: objective for objective in given.objectives}
        for each in self.document["objectives"]:
            objective = self._objective(given.arena, each)
            if objective.name in known and not objective.same_as(known[objective.name]):
                raise InputError(
                    f"{self.name} was saved with another definition of the objective "
                    f"'{objective.name}': {objective.text}"
                )
        return given


def _variable(saved: Mapping[str, Any]) -> Variable:
    length, symbols = saved["length"], tuple(map(str, saved["symbols"]))
    variable = Variable(
        str(saved["name"]),
        int(saved["low"]),
        int(saved["high"]),
        bool(saved["boolean"]),
        symbols,
        () if length is None else (int(length),),
    )
    span = len(symbols) - 1 if symbols else 1 if variable.boolean else variable.high - variable.low
    if not 0 <= span == variable.high - variable.low or (variable.length or 1) < 1 or length == 0:
        raise ValueError(f"in the variable {variable.name}")
    return variable


def _language(prism: bool) -> Callable[[Space], Language]:
    if not prism:
        return PlainLanguage
    from symsynth.frontends.prism.queries import PrismLanguage

    return PrismLanguage.over
