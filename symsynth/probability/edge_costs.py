"""The cost of each edge of an explicit model, as an array."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from symsynth.analysis.explicit.model import Words, bit_reader
from symsynth.bdd.lookup import Ints, compacted, read_numbers
from symsynth.errors import LimitError
from symsynth.model.costs import Exact
from symsynth.model.step_costs import StepCosts

# A cost that is not 0 lies within this factor of 1 in size, to leave room for sums and products.
EXTREME_COST = 10**100


def edge_costs(
    costs: StepCosts, sources: Words, targets: Words, source_of: Ints, target_of: Ints
) -> NDArray[np.float64]:
    """Edge e goes from row `source_of[e]` of `sources` to row `target_of[e]` of `targets`.

    A row is a point in words of 64 bits. Terms are added exactly, so each cost is rounded once,
    and 0 is exact. That takes an addition for each distinct pair of numbers, not for each edge.
    """
    space, manager = costs.arena.space, costs.arena.manager
    columns, value_of = space.edge_masks, bit_reader(space, sources, targets, source_of, target_of)
    ending = space.to_next(costs.arena.choices.none)
    steps, _, _ = read_numbers(manager, ending, (), columns, np.arange(len(source_of)), value_of)
    # The sums so far, each with its number, and the number of each edge's.
    sums: dict[Exact, int] = {0: 0}
    sum_of = np.zeros(len(source_of), dtype=np.int64)
    for where, amount, *_ in costs.terms:
        edges, digits, which = read_numbers(
            manager, where, amount.number.bits, columns, steps, value_of
        )
        known, values = list(sums), list(map(amount.value, digits))
        pairs, which = compacted(sum_of[edges] * len(values) + which, len(known) * len(values))
        added = (known[pair // len(values)] + values[pair % len(values)] for pair in pairs.tolist())
        numbers = [sums.setdefault(total, len(sums)) for total in added]
        sum_of[edges] = np.array(numbers, dtype=np.int64)[which]
    known, (used, which) = list(sums), compacted(sum_of, len(sums))
    return np.array([_rounded(costs, known[number]) for number in used.tolist()], float)[which]


def _rounded(costs: StepCosts, total: Exact) -> float:
    size, unit = abs(total.numerator), total.denominator
    if size and not (unit <= size * EXTREME_COST and size <= unit * EXTREME_COST):
        raise LimitError(
            f"the cost of a step must be 0, or between {1 / EXTREME_COST:.0e} and "
            f"{EXTREME_COST:.0e} in size; one of '{costs.name}' is not"
        )
    return costs.sign * total.numerator / unit
