"""PRISM-games and Storm as peers. A ratio to one is of whole processes that ran side by side."""

import math
import re
import shutil
import sys
from importlib.util import find_spec
from statistics import geometric_mean

from tests.bench.running import Limits, header, row, run


def _answered(outcome):
    if outcome.failed or result_of(outcome) is not None:
        return outcome
    return outcome._replace(seconds=math.inf, cpu=math.inf, failed="no result")


def result_of(outcome):
    found = re.search(r"^Result: (\S+)", outcome.output, re.MULTILINE)
    return float(found[1]) if found else None


def prism_games(model, constants, text, *options):
    """How to run it; None if `prism` is not on the PATH."""
    if not shutil.which("prism"):
        return None
    words = ["-pf", text, *options, "-javamaxmem", "6g", "-cuddmaxmem", "4g"]
    words += ["-const", constants] * (constants != "-")
    return lambda seconds=None: _answered(run("prism", model, *words, seconds=seconds))


def storm(engine, model, constants, text):
    """How to run it; None for a game, or if stormpy is not installed."""
    if text.startswith("<<") or not find_spec("stormpy"):
        return None
    words = ["-m", "tests.bench.storm", engine, model, constants, text]
    return lambda: _answered(run(sys.executable, *words))


def side_by_side(*measures):
    """The median outcome of each. They take turns, so that a busy spell is shared by all."""
    outcomes = [[] for _ in measures]
    for _ in range(Limits.repeats):
        for measure, own in zip(measures, outcomes, strict=True):
            if measure and not any(each.failed for each in own):
                own.append(measure())
    ranked = (sorted(own, key=lambda each: each.seconds) for own in outcomes)
    return [own[len(own) // 2] if own else None for own in ranked]


class Table:
    """Wall-clock seconds, and how many times as long as symsynth each peer takes."""

    header = header("model", "symsynth", "MB", "PRISM-games", "ratio", "Storm", "ratio")

    def __init__(self):
        self._ratios = {"PRISM-games": [], "Storm": []}

    def row(self, name, ours, *peers):
        cells = []
        for ratios, theirs in zip(self._ratios.values(), peers, strict=True):
            ratio = None
            if theirs:
                ratio = None if ours.failed or theirs.failed else theirs.seconds / ours.seconds
                ratios.append(ratio)
            cells += [theirs or "–", "–" if ratio is None else f"{ratio:.1f}"]
        return row(name, ours, round(ours.megabytes), *cells)

    def means(self):
        yield ""
        for peer, ratios in self._ratios.items():
            if finished := list(filter(None, ratios)):
                yield (
                    f"{peer}: {geometric_mean(finished):.1f} in the geometric mean, over the "
                    f"{len(finished)} of {len(ratios)} models that both finish."
                )
            else:
                yield f"{peer}: no ratio, since it is not installed or did not finish."
