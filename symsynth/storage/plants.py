"""Grids and true equations in a saved solution. Terms are a table, operands first."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from symsynth.base import limits
from symsynth.bdd import Function
from symsynth.model.plant import Plant
from symsynth.model.relations import Part
from symsynth.model.space import Space
from symsynth.plants.dynamics import Law, Noise
from symsynth.plants.grids import Grid
from symsynth.plants.terms import Term, apply, constant, leaf
from symsynth.storage.costs import fraction_of, fraction_text


def grid_json(grid: Grid) -> list[Any]:
    return [fraction_text(grid.low), fraction_text(grid.high), grid.cells, grid.wraps]


def grid_of(saved: Sequence[Any]) -> Grid:
    low, high, cells, wraps = saved
    grid = Grid(fraction_of(low), fraction_of(high), int(cells), bool(wraps))
    if grid.low > grid.high or not 1 <= grid.cells <= limits.REAL_CELLS:
        raise ValueError("in the grid of a real")
    return grid


def plant_json(
    plant: Plant, root: Callable[[Function], int], part: Callable[[Part], Any]
) -> dict[str, Any]:
    numbers: dict[Term, int] = {}

    def number(term: Term) -> int:
        for each in term.subterms():
            numbers.setdefault(each, len(numbers))
        return numbers[term]

    def law(own: Law) -> dict[str, Any]:
        return {
            "guard": number(own.guard),
            "equations": {name: number(term) for name, term in own.equations.items()},
            "givens": [
                [given, [[fraction_text(value), root(where)] for value, where in cases.items()]]
                for given, cases in own.givens.items()
            ],
        }

    def row(term: Term) -> list[Any]:
        if term.args:
            return [term.op, *(numbers[arg] for arg in term.args)]
        return [term.op, fraction_text(term.value) if term.op == "constant" else term.value]

    return {
        "laws": [[part(edges), law(own)] for edges, own in plant.laws],
        "start": law(plant.start),
        "disturbances": {name: grid_json(grid) for name, grid in plant.disturbances.items()},
        "noises": {name: [grid_json(n.grid), *n[1:]] for name, n in plant.noises.items()},
        "terms": [row(term) for term in numbers],
    }


def plant_of(
    saved: Mapping[str, Any],
    space: Space,
    function: Callable[[int], Function],
    part: Callable[[Any], Part],
) -> Plant:
    terms: list[Term] = []
    for op, *rest in saved["terms"]:
        if op == "constant":
            terms.append(constant(fraction_of(*rest)))
        elif op in ("input", "given"):
            terms.append(leaf(op, *rest))
        else:
            terms.append(apply(op, *(terms[number] for number in rest)))
    reals = {cell.name for cell in space.cells if cell.variable.grid}
    inputs = {*reals, *saved["disturbances"], *saved["noises"]}

    def law(own: Mapping[str, Any]) -> Law:
        guard, equations = terms[own["guard"]], {n: terms[at] for n, at in own["equations"].items()}
        givens: dict[int, dict[Fraction | int, Function]] = {
            int(given): {fraction_of(value): function(root) for value, root in cases}
            for given, cases in own["givens"]
        }
        read = {key for term in (guard, *equations.values()) for _, key in term.leaves}
        if not equations.keys() <= reals or not read <= {*inputs, *givens}:
            raise ValueError("in an equation")
        return Law(guard, equations, givens)

    return Plant(
        [(part(edges), law(own)) for edges, own in saved["laws"]],
        {name: grid_of(grid) for name, grid in saved["disturbances"].items()},
        {
            name: Noise(grid_of(grid), float(mean), deviation and float(deviation))
            for name, (grid, mean, deviation) in saved["noises"].items()
        },
        law(saved["start"]),
    )
