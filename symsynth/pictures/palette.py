"""The names and colours that graphs and maps share."""

from __future__ import annotations

from symsynth.control.options import COLIVE, DISABLED, FREE, LIVE, PROHIBITED, Options
from symsynth.model.result import Result

SURE, CHANCE, LOST = range(3)

PRICED = "priced"

# Of the Okabe-Ito palette, which colour-blind readers can tell apart.
REGION_COLOURS = ("#bfe6d9", "#fbf3b0", "#f2d3bd")
EDGE_COLOURS = {
    FREE: "#444444",
    LIVE: "#0072b2",
    COLIVE: "#a66f00",
    PRICED: "#b0468c",
    PROHIBITED: "#c23b00",
    DISABLED: "#888888",
}


def status_of(result: Result, options: Options, successor: int) -> str:
    """Among the prohibited moves, those that a budget can pay for are told apart."""
    status = options.status(successor)
    if status == PROHIBITED and any(f.price(options.point, successor) for f in result.figures):
        return PRICED
    return status


def region_at(result: Result, point: int) -> int:
    if result.almost_sure.holds(point):
        return SURE
    return CHANCE if result.region.holds(point) else LOST


def region_names(result: Result) -> dict[int, str]:
    if not result.criterion.positive:
        return {SURE: "almost-sure", LOST: "not almost-sure"}
    return {SURE: "almost-sure", CHANCE: "positive", LOST: "losing"}
