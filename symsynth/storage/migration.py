"""Brings the documents of earlier format versions up to the current one."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from symsynth.bdd.tables import FALSE, TRUE


def from_version_1(document: Mapping[str, Any]) -> dict[str, Any]:
    """Version 1 has no weights, so chance is uniform, and no clock.

    It has no list of monitors either: there is one bit for each `F` objective of a conjunction.
    """
    game, roots = document["game"], [*document["roots"], FALSE, TRUE]
    nowhere, everywhere = len(roots) - 2, len(roots) - 1
    names = [variable["name"] for variable in game["variables"]]
    objectives = document["objectives"]

    def plain(objectives: list[dict[str, Any]]) -> list[dict[str, Any]]:
        return [objective | {"translation": None} for objective in objectives]

    return {
        **document,
        "game": game
        | {
            "variables": [
                variable | {"shape": [] if variable["length"] is None else [variable["length"]]}
                for variable in game["variables"]
            ],
            "choices": [name for name in names if game["syntax"] == "prism" and name[0] == "@"],
            "outcomes": [],
            "tick": everywhere,
            "unread": nowhere,
            "maps": [],
            "specification": False,
            "objectives": plain(game["objectives"]),
        },
        "monitors": [
            {"target": objective["target"]}
            for objective in objectives
            if objective["kind"] == "F" and len(objectives) > 1
        ],
        "objectives": plain(objectives),
        "memory": [],
        "optimal": False,
        "template": document["template"] | {"memoryless": None},
        "roots": roots,
    }
