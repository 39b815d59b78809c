"""All that a stand-alone controller needs to know, as plain numbers."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from symsynth.bdd import Function, Manager, Settings, open_manager
from symsynth.bdd.tables import Table, to_table, transfer
from symsynth.control.courses import ToGoal, courses_of
from symsynth.control.schedule import default_patience, longest_stint
from symsynth.export.inference import inference
from symsynth.model.arena import EVEN, Arena
from symsynth.model.result import Result
from symsynth.model.variables import Variable


class Field(NamedTuple):
    """A variable, with the bits of each element from the least significant up."""

    variable: Variable
    bits: list[list[int]]


class Tables(NamedTuple):
    """Bits are numbered from the top of the order. A node tests 2n for bit n, 2n + 1 for its next
    value. Every BDD is a reference into `nodes`, as in `bdd.tables`.

    monitors: each bit of a monitor, where it is set in the next step, and where it is inferred.
    That, `follows`, `possible` and `doubts` are as in `Inference`.
    groups: sources, targets and an edge predicate; `chains` holds the first group of each chain,
    and then their total.
    courses: the chain that each follows, or else -1, its sources and an edge predicate; then
    its end, and its longest stint.
    moves: name, relation, the bits that it may change, and whether it is a PRISM detail.
    """

    description: list[str]
    bits: int
    fields: list[Field]
    choice_bits: list[int]
    nodes: list[int]
    vertices: int
    even: int
    covered: int
    free: int
    follows: int
    possible: int
    monitors: list[tuple[int, int, int]]
    doubts: list[tuple[int, int]]
    groups: list[tuple[int, int, int]]
    chains: list[int]
    courses: list[tuple[int, int, int, int, int]]
    patience: int
    moves: list[tuple[str, int, list[int], bool]]


def controller_tables(result: Result) -> Tables:
    problem, template = result.problem, result.template
    arena, space, manager = problem.arena, problem.watched.space, problem.arena.manager
    order = sorted(space.bits, key=manager.level)
    number = {bit: place for place, bit in enumerate(order)}
    even, monitor_bits = arena.owned[EVEN], problem.watched.monitor_bits
    blocked = template.prohibited | template.colive | problem.disabled
    moves = [
        move
        for move in arena.notation.moves
        if move.name not in problem.faults.moves and move.part.sources & even != manager.false
    ]
    inferred = inference(result)
    named = {
        "vertices": problem.game.arena.vertex_bdd,
        "even": problem.game.arena.owned[EVEN],
        "covered": template.covered.bdd | problem.finished.bdd,
        "free": manager.simplify(arena.relation(EVEN) & ~blocked.bdd, even),
        "follows": inferred.follows,
        "possible": inferred.possible,
    }
    roots = [*named.values()]
    for pair in (*zip(_next_bits(problem.watched), inferred.bits, strict=True), *inferred.doubts):
        roots += pair
    roots += (move.part.relation for move in moves)
    courses = courses_of(result)
    for course in courses:
        edges = course.briskest if isinstance(course, ToGoal) else arena.no_edges
        among = (
            manager.simplify(edges.bdd, named["free"] & edges.sources.bdd) if edges else edges.bdd
        )
        roots += (manager.simplify(edges.sources.bdd, even), among, course.end.bdd)
    for chain in template.chains:
        for group, following in zip(chain, (*chain[1:], None), strict=True):
            # The sources are asked only about vertices that the search has placed in this layer.
            layer = even if group is chain[0] else even & ~group.targets.bdd
            layer &= following.targets.bdd if following else manager.true
            among = manager.true if group.among is None else group.among.bdd
            roots += (manager.simplify(group.sources.bdd, layer), group.targets.bdd, among)
    table = _interleaved_table(manager, roots, [(bit, space.twin[bit]) for bit in order])
    references = iter(table.roots)
    patience = default_patience(template.chains)
    criterion = "almost surely" if result.positive is None else "with positive probability"
    return Tables(
        description=[f"A controller that wins {criterion}, made by symsynth. Its objectives:"]
        + [f"    {objective}" for objective in problem.objectives],
        bits=len(order),
        fields=[
            Field(
                space.variables[name], [[number[b] for b in c.bits] for c in space.cells_of[name]]
            )
            for name in arena.notation.variables
        ],
        choice_bits=[number[bit] for bit in arena.choices.bits],
        nodes=table.nodes,
        **{name: next(references) for name in named},
        monitors=[(number[bit], next(references), next(references)) for bit in monitor_bits],
        doubts=[(next(references), next(references)) for _ in inferred.doubts],
        moves=[
            (
                m.name,
                next(references),
                sorted(number[b] for b in (*m.part.changed, *monitor_bits)),
                m.detail,
            )
            for m in moves
        ],
        courses=[
            (
                -1 if isinstance(course, ToGoal) else course.number,
                next(references),
                next(references),
                next(references),
                longest_stint(course, patience),
            )
            for course in courses
        ],
        groups=list(zip(references, references, references, strict=True)),
        chains=list(accumulate(map(len, template.chains), initial=0)),
        patience=patience,
    )


def _next_bits(arena: Arena) -> Iterator[Function]:
    manager = arena.manager
    for monitor in arena.monitors:
        for bit, twin in zip(monitor.cell.bits, monitor.cell.next_bits, strict=True):
            stepped = manager.exists(monitor.cell.next_bits, monitor.relation & manager.var(twin))
            yield manager.ite(arena.read, stepped, manager.var(bit))


def _interleaved_table(
    manager: Manager, roots: list[Function], pairs: list[tuple[str, str]]
) -> Table:
    """The search for a successor needs each next value right below its bit."""
    bits = [bit for pair in pairs for bit in pair]
    if bits != sorted(bits, key=manager.level):
        ordered = open_manager(Settings(manager.name))
        ordered.declare(pairs)
        roots, manager = transfer(roots, manager, ordered, {bit: bit for bit in bits}), ordered
    return to_table(manager, roots, {bit: number for number, bit in enumerate(bits)})
