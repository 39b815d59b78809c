"""Plants from equations to a template, beside SCOTS where it has the same example."""

import os
import re
import tempfile
from functools import partial
from pathlib import Path

from tests.bench.running import expect, header, repeated, row, run, symsynth
from tests.support.data import SPECS, rows

# The folder with SCOTS's examples `vehicle` and `dcdc`, built.
SCOTS = os.environ.get("SYMSYNTH_SCOTS")
EXAMPLES = {"vehicle.game": "vehicle", "boost.game": "dcdc"}
LARGER = {"game": "vehicle.game", "constants": "N=2", "cells": 728_280, "almost_sure": 628_405}


def _ours(name, constants):
    return symsynth("solve", SPECS / name, "-c", constants, "--all-vertices").by_cpu()


def _theirs(program):
    # The examples write their controllers to the working folder, and end with code 1.
    with tempfile.TemporaryDirectory() as folder:
        path = Path(SCOTS, program).resolve()
        return run("env", "-C", folder, path, codes=(0, 1)).by_cpu()


def plants():
    yield header("Plant", "Cells", "Won", "Seconds", "MB", "SCOTS wins", "Seconds", "Ratio")
    for case in [*rows(SPECS / "plants.tsv"), LARGER]:
        name, best = case["game"], int(case["almost_sure"])
        ours, peer = repeated(partial(_ours, name, case["constants"])), ["", "", ""]
        won = "" if ours.failed else ours.json["regions"]["almost_sure"]
        expect(not won or 0.97 * best <= won <= best, True, f"{name} wins {won} of {best}")
        if SCOTS and name in EXAMPLES and case is not LARGER:
            theirs = repeated(partial(_theirs, EXAMPLES[name]))
            size = re.search(r"Winning domain size: (\d+)", theirs.output)
            peer = [size and int(size[1]), theirs, f"{ours.seconds / theirs.seconds:.1f}"]
        label = f"`{name}`, {case['constants']}"
        yield row(label, int(case["cells"]), won, ours, round(ours.megabytes), *peer)
