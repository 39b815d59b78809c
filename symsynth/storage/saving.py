"""Writes a solution, with its game, as one JSON file. `docs/formats.md` describes it."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Mapping
from typing import Any

from symsynth.base import files, progress
from symsynth.bdd import Function
from symsynth.bdd.tables import to_table
from symsynth.model.arena import Owner
from symsynth.model.faults import Faults
from symsynth.model.game import GameModel
from symsynth.model.monitors import Monitor
from symsynth.model.objectives import Condition, Objective
from symsynth.model.relations import Part
from symsynth.model.result import Result
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.variables import Cell, Variable
from symsynth.storage.costs import cost_json, file_name, fraction_text
from symsynth.storage.plants import grid_json, plant_json

FORMAT = "symsynth-solution"
# The newest. A file gets the lowest version that can hold it, so that older releases read it too.
VERSION = 3


def checksum(document: Mapping[str, Any]) -> str:
    content = {key: value for key, value in document.items() if key != "checksum"}
    return hashlib.sha256(
        json.dumps(content, sort_keys=True, separators=(",", ":")).encode()
    ).hexdigest()


def numbered_bits(cells: Iterable[Cell]) -> list[str]:
    """Bit n of a point is number 2n in the node table, and its next value 2n + 1."""
    return [
        bit
        for cell in cells
        for pair in zip(cell.bits, cell.next_bits, strict=True)
        for bit in pair
    ]


def save(result: Result, path: files.StrPath) -> None:
    with progress.phase("saving"):
        writer = Writer(result.problem.game)
        document = writer.document(writer.result(result))
        document["checksum"] = checksum(document)
        lines = (
            f"{json.dumps(key)}:{json.dumps(value, separators=(',', ':'))}"
            for key, value in document.items()
        )
        files.write_text(path, "{" + ",\n".join(lines) + "}\n")


def _variable(variable: Variable) -> dict[str, Any]:
    saved = variable._asdict()
    grid = saved.pop("grid")
    if not variable.optional:
        del saved["optional"]
    return saved | {"grid": grid_json(grid)} if grid else saved


class Writer:
    """Each BDD in the document is an index into its `roots`.

    A monitor's steps enter the table before any BDD over its bits, since a reader must know them
    to place those bits. Whatever writes something that version 2 lacks raises the `version`.
    """

    def __init__(self, game: GameModel, *, with_costs: bool = True) -> None:
        self.version = 2
        self.space = game.arena.space
        self.places = {bit: place for place, bit in enumerate(self.space.bits)}
        self.roots: dict[Function, int] = {}
        self.numbers: dict[Monitor, int] = {}
        self.monitors: list[dict[str, Any]] = []
        self.saved_game = self.game(game)
        # An earlier release would misread helpers that are Odd's.
        if game.plant or game.arena.notation.replies:
            self.version = 3
            replies = game.arena.notation.replies
            self.saved_game["replies"] = [[each.name, self.part(each.part)] for each in replies]
            self.saved_game["plant"] = game.plant and plant_json(game.plant, self.root, self.part)
        if game.actions:
            self.saved_game["actions"] = list(game.actions.items())
        if costs := [each for each in game.costs.items() if with_costs or each[1].derived]:
            self.version = 3
            self.saved_game["costs"] = [[name, cost_json(cost, self.root)] for name, cost in costs]

    def root(self, function: Function) -> int:
        return self.roots.setdefault(function, len(self.roots))

    def set(self, members: VertexSet | EdgeSet | None) -> int | None:
        return None if members is None else self.root(members.bdd)

    def document(self, content: Mapping[str, Any]) -> dict[str, Any]:
        bits = numbered_bits([*self.space.cells, *(monitor.cell for monitor in self.numbers)])
        table = to_table(self.space.manager, list(self.roots), {b: n for n, b in enumerate(bits)})
        head = {"format": FORMAT, "version": self.version, "game": self.saved_game}
        return {
            **head,
            "monitors": self.monitors,
            **content,
            "roots": table.roots,
            "nodes": table.nodes,
        }

    def result(self, result: Result) -> dict[str, Any]:
        problem, template = result.problem, result.template
        for monitor in problem.arena.monitors:
            self.monitor(monitor)
        return {
            "objectives": [self.objective(objective) for objective in problem.objectives],
            "memory": [self.monitor(monitor) for monitor in problem.memory],
            "faults": self.faults(problem.faults),
            "step": result.step,
            "optimal": result.criterion.name == "optimal",
            **self.criterion(result),
            "regions": {
                "almost_sure": self.set(result.almost_sure),
                "positive": self.set(result.positive),
            },
            "template": {
                "covered": self.set(template.covered),
                "sure": self.set(result.sure),
                "memoryless": self.set(result.memoryless),
                "prohibited": self.set(template.prohibited),
                "colive": self.set(template.colive),
                "chains": [
                    [[*map(self.set, group)] for group in chain] for chain in template.chains
                ],
            },
        }

    def criterion(self, result: Result) -> dict[str, Any]:
        if not result.criterion.has_parameters:
            return {}
        self.version = 3
        return {"options": result.criterion.options, "goes_on": result.problem.goes_on}

    def faults(self, faults: Faults) -> dict[str, Any]:
        saved: dict[str, Any] = {"edges": self.set(faults.edges), "moves": sorted(faults.moves)}
        if faults.partly:
            self.version = 3
            saved["partly"] = {name: self.set(edges) for name, edges in faults.partly.items()}
        return saved

    def game(self, game: GameModel) -> dict[str, Any]:
        arena, space = game.arena, game.arena.space
        return {
            "name": file_name(game.name),
            "syntax": arena.notation.syntax.name,
            "constants": dict(game.constants),
            "variables": [*map(_variable, space.variables.values())],
            "choices": arena.choices.variables,
            "order": [self.places[bit] for bit in sorted(space.bits, key=space.manager.level)],
            "related": arena.notation.related,
            "owned": [self.root(arena.owned[owner]) for owner in Owner],
            "parts": [[self.part(part) for part in arena.parts[owner]] for owner in Owner],
            "moves": [
                [move.name, self.part(move.part), move.detail] for move in arena.notation.moves
            ],
            "outcomes": [
                [fraction_text(weight), self.part(part), shared, name]
                for weight, part, shared, name in game.chance.outcomes
            ],
            "tick": self.root(arena.clock.tick),
            "unread": self.root(arena.clock.unread),
            "maps": [(rows, str(row), str(column)) for rows, row, column in game.maps],
            "specification": game.is_specification,
            "initial": self.set(game.initial),
            "objectives": [self.objective(objective) for objective in game.objectives],
            "players": [[name, self.set(states)] for name, states in game.players.items()],
            "coalition": game.coalition,
        }

    def part(self, part: Part) -> list[Any]:
        return [self.root(part.relation), sorted(self.places[bit] for bit in part.changed)]

    def monitor(self, monitor: Monitor) -> int:
        if monitor not in self.numbers:
            saved = {
                "reads": [self.monitor(other) for other in monitor.reads],
                "flag": monitor.is_flag,
                "vertices": self.root(monitor.vertices),
                "states": monitor.states,
                "steps": [[[to, self.root(on)] for to, on in row.items()] for row in monitor.steps],
            }
            self.numbers[monitor] = len(self.monitors)
            self.monitors.append(saved)
        return self.numbers[monitor]

    def objective(self, objective: Objective) -> dict[str, Any]:
        return {
            "name": objective.name,
            "kind": objective.kind.value,
            "text": objective.text,
            "target": self.set(objective.target),
            "priorities": [[level, self.set(where)] for level, where in objective.priorities],
            "turned_at": objective.turned_at,
            "translation": objective.translation and self.condition(objective.translation),
        }

    def condition(self, condition: Condition) -> dict[str, Any]:
        return {
            "monitors": [self.monitor(monitor) for monitor in condition.monitors],
            "unsafe": self.root(condition.unsafe),
            "parities": [
                [[level, self.root(where)] for level, where in levels]
                for levels in condition.parities
            ],
            "settled": self.root(condition.settled),
            "waiting": self.root(condition.waiting),
        }
