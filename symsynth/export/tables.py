"""All that a stand-alone controller needs to know, as plain numbers."""

from __future__ import annotations

from typing import NamedTuple

from symsynth.bdd import Function, Manager, Settings, open_manager
from symsynth.bdd.tables import Table, to_table, transfer
from symsynth.control.schedule import default_patience, longest_stint
from symsynth.model.arena import EVEN
from symsynth.model.objectives import Kind
from symsynth.model.problem import Result
from symsynth.model.variables import Variable


class Field(NamedTuple):
    """A variable, with the bits of each element from the least significant up."""

    variable: Variable
    bits: list[list[int]]


class Tables(NamedTuple):
    """Bits are numbered from the top of the order. A node tests 2n for bit n, 2n + 1 for its next
    value. Every BDD is a reference into `nodes`, as in `bdd.tables`.

    goals: the target of each `F` objective and its monitor bit, or -1 if it is the only objective.
    groups: sources, targets and an edge predicate; `chains` holds the first group of each chain,
    and then their total.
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
    goals: list[tuple[int, int]]
    groups: list[tuple[int, int, int]]
    chains: list[int]
    stints: list[int]
    patience: int
    moves: list[tuple[str, int, list[int], bool]]


def controller_tables(result: Result) -> Tables:
    problem, template = result.problem, result.template
    arena, space, manager = problem.arena, problem.arena.space, problem.arena.manager
    order = sorted(space.bits, key=manager.level)
    number = {bit: place for place, bit in enumerate(order)}
    even = arena.owned[EVEN]
    blocked = template.prohibited | template.colive | problem.disabled
    free = manager.simplify(arena.relation(EVEN) & ~blocked.bdd, even)
    goals = [each for each in problem.objectives if each.kind == Kind.REACHABILITY]
    monitors = [number[monitor.cell.bits[0]] for monitor in problem.monitors] or [-1] * len(goals)
    moves = [
        move
        for move in arena.notation.moves
        if move.name not in problem.faults.moves and move.part.sources & even != manager.false
    ]

    roots = [arena.vertex_bdd, even, template.covered.bdd, free]
    roots += [goal.target.bdd for goal in goals] + [move.part.relation for move in moves]
    for chain in template.chains:
        for group, following in zip(chain, (*chain[1:], None), strict=True):
            # The sources are asked only about vertices that the search has placed in this layer.
            layer = even if group is chain[0] else even & ~group.targets.bdd
            layer &= following.targets.bdd if following else manager.true
            among = manager.true if group.among is None else group.among.bdd
            roots += (manager.simplify(group.sources.bdd, layer), group.targets.bdd, among)
    table = _interleaved_table(manager, roots, [(bit, space.twin[bit]) for bit in order])
    references = iter(table.roots)

    fixed = [next(references) for _ in range(4)]
    goal_rows = [(next(references), bit) for bit in monitors]
    own_bits = [monitor.cell.bits[0] for monitor in problem.monitors]
    move_rows = [
        (
            move.name,
            next(references),
            sorted(number[b] for b in (*move.part.changed, *own_bits)),
            move.detail,
        )
        for move in moves
    ]
    patience, starts = default_patience(template.chains), [0]
    for chain in template.chains:
        starts.append(starts[-1] + len(chain))
    criterion = "almost surely" if result.positive is None else "with positive probability"
    return Tables(
        [f"A controller that wins {criterion}, made by symsynth. Its objectives:"]
        + [f"    {objective}" for objective in problem.objectives],
        len(order),
        [
            Field(variable, [[number[bit] for bit in cell.bits] for cell in space.cells_of[name]])
            for name, variable in space.variables.items()
            if name in arena.notation.variables
        ],
        [number[bit] for bit in arena.choices.bits],
        table.nodes,
        fixed[0],
        fixed[1],
        fixed[2],
        fixed[3],
        goal_rows,
        list(zip(references, references, references, strict=True)),
        starts,
        [longest_stint(chain, patience) for chain in template.chains],
        patience,
        move_rows,
    )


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
