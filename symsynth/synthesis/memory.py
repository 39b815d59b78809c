"""Memory for a template: the Zielonka tree of a conjunction, as a monitor.

A node is a set of vertices. Its children are the largest subsets on which the conjunction has the
other truth value. The monitor walks round the leaves, and with it one parity objective says all.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from symsynth.base import limits
from symsynth.bdd import Function
from symsynth.model.monitors import Monitor, State
from symsynth.model.objectives import Levels
from symsynth.model.problem import Problem
from symsynth.model.sets import VertexSet
from symsynth.synthesis.almost_sure import top_of


class _Node(NamedTuple):
    """`awaited` names the objective whose most important vertices the node leaves out, if any."""

    vertices: VertexSet
    awaited: str = ""


# A leaf is the way down to it, with each node's place among its siblings.
_Branch = tuple[tuple[int, _Node], ...]


def with_memory(problem: Problem) -> Problem | None:
    """The same problem on the product with its tree; None if that has too many leaves.

    The tree depends on the objectives alone, so a listed template can name its states.
    """
    arena = problem.arena
    read = arena.vertices & arena.set(arena.read)
    root = _Node(read - problem.unsafe)
    leaves = list(islice(_branches(problem, ((0, root),)), limits.MEMORY_STATES + 1))
    if len(leaves) > limits.MEMORY_STATES:
        return None
    ways = [[place for place, _ in leaf] for leaf in leaves]
    moves = [list(_moves(leaf, ways, number)) for number, leaf in enumerate(leaves)]
    memory, cases = [], dict[int, list[tuple[int, Function]]]()
    for number, row in enumerate(moves):
        for depth, _, vertices in row:
            cases.setdefault(depth, []).append((number, vertices.bdd))
    if len(leaves) > 1:
        steps = [_steps(number, row, ~root.vertices.bdd) for number, row in enumerate(moves)]
        states = [State(_words(branch)) for branch in leaves]
        memory = [Monitor(arena.space.root, read.bdd, states, steps, arena.monitors, on_top=True)]
    first = int(_odd_top(problem, root.vertices) is not None)
    merged: Levels = (
        *(
            (first + depth, memory[0].where(own) if memory else own[0][1])
            for depth, own in sorted(cases.items())
        ),
        (first + max(cases), ~root.vertices.bdd),
    )
    game, goes_on = problem.game, problem.goes_on
    return Problem(game, problem.objectives, problem.faults, memory, merged, goes_on=goes_on)


def _odd_top(problem: Problem, vertices: VertexSet) -> VertexSet | None:
    tops = (top_of(problem.subgame.on(vertices), own) for own in problem.priorities)
    return next((top.vertices for top in tops if top.odd), None)


def _children(problem: Problem, vertices: VertexSet) -> list[_Node]:
    if _odd_top(problem, vertices):
        while vertices and (top := _odd_top(problem, vertices)):
            vertices -= top
        return [_Node(vertices)] if vertices else []
    largest: list[_Node] = []
    for objective, priorities in problem.ranked:
        rest = vertices - top_of(problem.subgame.on(vertices), priorities).vertices
        if rest and not any(rest <= other.vertices for other in largest):
            largest = [other for other in largest if not other.vertices <= rest]
            largest.append(_Node(rest, objective.name))
    return largest


def _branches(problem: Problem, start: _Branch) -> Iterator[_Branch]:
    """From left to right."""
    stack = [start]
    while stack:
        branch = stack.pop()
        children = _children(problem, branch[-1][1].vertices)
        stack += [(*branch, child) for child in reversed(list(enumerate(children)))]
        if not children:
            yield branch


def _moves(
    branch: _Branch, ways: list[list[int]], number: int
) -> Iterator[tuple[int, int, VertexSet]]:
    """The deepest node that holds a vertex gives its priority, and moves on to its next child.

    `ways` has the places of all leaves. Yields that depth, the next leaf, and the vertices.
    """
    way = ways[number]
    for depth, (_, node) in enumerate(branch[:-1]):
        sibling = bisect_left(ways, [*way[: depth + 1], way[depth + 1] + 1])
        if sibling == len(ways) or ways[sibling][: depth + 1] != way[: depth + 1]:
            sibling = bisect_left(ways, way[: depth + 1])
        yield depth, sibling, node.vertices - branch[depth + 1][1].vertices
    yield len(branch) - 1, number, branch[-1][1].vertices


def _steps(
    number: int, row: list[tuple[int, int, VertexSet]], elsewhere: Function
) -> dict[int, Function]:
    steps = {number: elsewhere}
    for _, following, vertices in row:
        steps[following] = steps[following] | vertices.bdd if following in steps else vertices.bdd
    return steps


def _words(branch: _Branch) -> str:
    return "attends to " + ", then to ".join(node.awaited for _, node in branch if node.awaited)
