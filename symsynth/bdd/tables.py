"""BDDs as a shared table of nodes, independent of back end and manager."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from symsynth.bdd.manager import Function, Manager

FALSE, TRUE = 0, 1


class Table(NamedTuple):
    """`nodes` holds a bit's number, a low and a high reference for each node, children first.

    References 0 and 1 are false and true; reference n + 2 is node n.
    """

    nodes: list[int]
    roots: list[int]


def to_table(manager: Manager, roots: Sequence[Function], numbers: Mapping[str, int]) -> Table:
    references = {manager.false: FALSE, manager.true: TRUE}
    nodes: list[int] = []
    for node, bit, low, high in manager.nodes(roots):
        references[node] = len(references)
        nodes += (numbers[bit], references[low], references[high])
    return Table(nodes, [references[root] for root in roots])


def from_nodes(
    manager: Manager,
    nodes: Iterable[int],
    bits: Sequence[str],
    functions: list[Function] | None = None,
) -> list[Function]:
    """The function of each reference, under whatever order the manager has.

    With `functions`, the nodes go on where those end, and that list grows.
    """
    variable = cache(lambda number: manager.var(bits[number]))
    functions = functions or [manager.false, manager.true]
    numbers = iter(nodes)
    for number, low, high in zip(numbers, numbers, numbers, strict=True):
        functions.append(manager.ite(variable(number), functions[high], functions[low]))
    return functions


def transfer(
    functions: Sequence[Function], source: Manager, target: Manager, names: Mapping[str, str]
) -> list[Function]:
    """Copies functions to another manager, in which the bits have the given new names."""
    table = to_table(source, functions, {bit: number for number, bit in enumerate(names)})
    copies = from_nodes(target, table.nodes, list(names.values()))
    return [copies[root] for root in table.roots]
