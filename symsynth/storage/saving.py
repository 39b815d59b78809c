"""Writes a solution, with its game, as one JSON file. `docs/formats.md` describes it."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from typing import Any

from symsynth import files, progress
from symsynth.bdd import Function
from symsynth.bdd.tables import to_table
from symsynth.model.arena import Owner
from symsynth.model.game import GameModel
from symsynth.model.objectives import Objective
from symsynth.model.problem import Result
from symsynth.model.relations import Part
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.space import Space

FORMAT = "symsynth-solution"
VERSION = 1


def checksum(document: Mapping[str, Any]) -> str:
    content = {key: value for key, value in document.items() if key != "checksum"}
    return hashlib.sha256(
        json.dumps(content, sort_keys=True, separators=(",", ":")).encode()
    ).hexdigest()


def numbered_bits(space: Space) -> list[str]:
    """Bit n of a point is number 2n in the node table, and its next value 2n + 1."""
    return [each for bit in space.bits for each in (bit, space.twin[bit])]


def save(result: Result, path: files.StrPath) -> None:
    with progress.phase("saving"):
        document = _Writer(result).document()
        document["checksum"] = checksum(document)
        lines = (
            f"{json.dumps(key)}:{json.dumps(value, separators=(',', ':'))}"
            for key, value in document.items()
        )
        files.write_text(path, "{" + ",\n".join(lines) + "}\n")


class _Writer:
    """Each BDD in the document is an index into its `roots`."""

    def __init__(self, result: Result) -> None:
        self.result = result
        self.space = result.problem.arena.space
        self.places = {bit: place for place, bit in enumerate(self.space.bits)}
        self.roots: dict[Function, int] = {}

    def root(self, function: Function) -> int:
        return self.roots.setdefault(function, len(self.roots))

    def set(self, members: VertexSet | EdgeSet | None) -> int | None:
        return None if members is None else self.root(members.bdd)

    def document(self) -> dict[str, Any]:
        result, problem, template = self.result, self.result.problem, self.result.template
        document = {
            "format": FORMAT,
            "version": VERSION,
            "game": self.game(problem.game),
            "objectives": [self.objective(objective) for objective in problem.objectives],
            "faults": {
                "edges": self.set(problem.faults.edges),
                "moves": sorted(problem.faults.moves),
            },
            "step": result.step,
            "regions": {
                "almost_sure": self.set(result.almost_sure),
                "positive": self.set(result.positive),
            },
            "template": {
                "covered": self.set(template.covered),
                "sure": self.set(result.sure),
                "prohibited": self.set(template.prohibited),
                "colive": self.set(template.colive),
                "chains": [
                    [[*map(self.set, group)] for group in chain] for chain in template.chains
                ],
            },
        }
        numbers = {bit: number for number, bit in enumerate(numbered_bits(self.space))}
        table = to_table(self.space.manager, list(self.roots), numbers)
        return document | {"roots": table.roots, "nodes": table.nodes}

    def game(self, game: GameModel) -> dict[str, Any]:
        arena, space = game.arena, game.arena.space
        return {
            "name": game.name.replace("\\", "/").rpartition("/")[2],
            "syntax": arena.notation.syntax.name,
            "constants": dict(game.constants),
            "variables": [
                {k: v for k, v in variable._asdict().items() if k != "shape"}
                | {"length": variable.length}
                for variable in space.variables.values()
            ],
            "order": [self.places[bit] for bit in sorted(space.bits, key=space.manager.level)],
            "related": arena.notation.related,
            "owned": [self.root(arena.owned[owner]) for owner in Owner],
            "parts": [[self.part(part) for part in arena.parts[owner]] for owner in Owner],
            "moves": [
                [move.name, self.part(move.part), move.detail] for move in arena.notation.moves
            ],
            "initial": self.set(game.initial),
            "objectives": [self.objective(objective) for objective in game.objectives],
            "players": [[name, self.set(states)] for name, states in game.players.items()],
            "coalition": game.coalition,
        }

    def part(self, part: Part) -> list[Any]:
        return [self.root(part.relation), sorted(self.places[bit] for bit in part.changed)]

    def objective(self, objective: Objective) -> dict[str, Any]:
        return {
            "name": objective.name,
            "kind": objective.kind.value,
            "text": objective.text,
            "target": self.set(objective.target),
            "priorities": [[level, self.set(where)] for level, where in objective.priorities],
            "turned_at": objective.turned_at,
        }
