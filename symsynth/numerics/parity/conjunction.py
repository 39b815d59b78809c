"""Turns a conjunction of parity objectives into one, with its Zielonka tree as memory."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from symsynth.base import limits
from symsynth.errors import LimitError
from symsynth.numerics.graphs import ArrayGame, Ints
from symsynth.numerics.parity.gadgets import Reduced, check_size, compressed

# A node of the tree stands for the vertices whose priorities are at least these.
Node = tuple[int, ...]
# A leaf is the way down to it.
Branch = tuple[Node, ...]


def _rejects(node: Node) -> bool:
    return any(least % 2 for least in node)


def _children(node: Node, greatest: Node) -> list[Node]:
    """The largest sets below a node on which the conjunction has the other truth value."""
    if _rejects(node):
        raised = [tuple(least + least % 2 for least in node)]
    else:
        raised = [(*node[:i], node[i] + 1, *node[i + 1 :]) for i in range(len(node))]
    return [child for child in raised if all(map(int.__le__, child, greatest))]


def _leftmost(branch: Branch, greatest: Node) -> Branch:
    while children := _children(branch[-1], greatest):
        branch += (children[0],)
    return branch


def _step(branch: Branch, seen: Node, greatest: Node) -> tuple[int, Branch]:
    """The deepest node that holds the vertex gives the priority, and moves on to its next child."""
    depth = sum(all(map(int.__le__, node, seen)) for node in branch) - 1
    priority = depth + _rejects(branch[0])
    if depth + 1 == len(branch):
        return priority, branch
    children = _children(branch[depth], greatest)
    following = children[(children.index(branch[depth + 1]) + 1) % len(children)]
    return priority, _leftmost((*branch[: depth + 1], following), greatest)


def single_parity(game: ArrayGame, objectives: Sequence[Ints]) -> Reduced:
    """The product with the memory. The old vertices, in the first state, keep their numbers."""
    if len(objectives) == 1:
        return Reduced(game, objectives[0], np.arange(game.size))
    table = np.stack([compressed(priorities) for priorities in objectives], axis=1)
    kinds, kind_of = np.unique(table, axis=0, return_inverse=True)
    greatest: Node = tuple(table.max(axis=0).tolist())
    states = [_leftmost((tuple(table.min(axis=0).tolist()),), greatest)]
    numbers, priorities, successors = {states[0]: 0}, [], []
    for branch in states:
        if len(states) > limits.MEMORY_STATES:
            raise LimitError(
                f"this conjunction needs over {limits.MEMORY_STATES:,} states of memory"
            )
        check_size(len(states) * game.size, len(states) * len(game.sources), "the product game")
        steps = [_step(branch, tuple(kind), greatest) for kind in kinds.tolist()]
        for _, following in steps:
            if numbers.setdefault(following, len(states)) == len(states):
                states.append(following)
        priorities.append(np.array([priority for priority, _ in steps])[kind_of.ravel()])
        successors.append(np.array([numbers[following] for _, following in steps])[kind_of.ravel()])
    sources = [state * game.size + game.sources for state in range(len(states))]
    targets = [memory[game.sources] * game.size + game.targets for memory in successors]
    product = ArrayGame(np.tile(game.owners, len(states)), *map(np.concatenate, (sources, targets)))
    return Reduced(product, np.concatenate(priorities), np.tile(np.arange(game.size), len(states)))
