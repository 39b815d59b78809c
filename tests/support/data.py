"""Where the example specs and the public games are."""

import csv
import json
import os
import re
from pathlib import Path

import pytest

from symsynth.base.files import read_text
from tests.support.oracle import Listed

ROOT = Path(__file__).resolve().parents[2]
SPECS = ROOT / "specs"
FIXTURES = ROOT / "tests" / "fixtures"
SHARED = Path(os.environ.get("SYMSYNTH_DATA") or ROOT.parent / "shared").resolve()
EXPONENTIAL = ("two_counters", "gaza_zielonka", "counter_ortl", "recursiveladder")

needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(),
    reason="the public games are not in this repository; SYMSYNTH_DATA names their folder",
)


def rows(path):
    if not path.exists():
        return []
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def counterexamples():
    """Each case by name, with its listed game."""
    cases = {}
    for case in json.loads((SPECS / "counterexamples.json").read_text()):
        objectives = [
            (kind, argument if kind == "parity" else set(argument))
            for each in case["objectives"]
            for kind, argument in each.items()
        ]
        cases[case["name"]] = case, Listed(case["owners"], case["successors"], objectives)
    return cases


def oinks_winners(game_file):
    (solution,) = game_file.parent.glob(game_file.name.partition(".pg")[0] + ".sol*")
    return {int(v) for v in re.findall(r"^(\d+) 0\b", read_text(solution), re.MULTILINE)}


def constants_of(row):
    given = row["constants"]
    return {} if given == "-" else dict(each.split("=") for each in given.split(","))


def prism_options(row):
    return {
        "constants": constants_of(row),
        "coalition": None if row["coalition"] == "-" else row["coalition"],
    }
