"""All that a stand-alone controller needs to know, as plain numbers."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate
from typing import Any, NamedTuple

from symsynth.bdd import Function, Manager, Settings, open_manager
from symsynth.bdd.tables import Table, to_table, transfer
from symsynth.control.goals import Preference, SetGoal
from symsynth.control.moves import without_dearer
from symsynth.control.plans import dearer_twins
from symsynth.control.schedule import TIE_BREAKERS, Plan
from symsynth.control.tracker import fatal
from symsynth.export.inference import inference
from symsynth.model.arena import EVEN, Arena
from symsynth.model.result import Result
from symsynth.model.variables import Variable

# The C controller counts in 32 bits.
_LONGEST_WAIT = 1 << 30


class Field(NamedTuple):
    """A variable, with the bits of each element from the least significant up."""

    variable: Variable
    bits: list[list[int]]


class Tables(NamedTuple):
    """Bits are numbered from the top of the order. A node tests 2n for bit n, 2n + 1 for its next
    value. Every BDD is a reference into `nodes`, as in `bdd.tables`.

    unsafe, fatal: where an objective is violated, and one with monitors.
    allowed, free: Even's edges that are not prohibited, and those that are not co-live either.
    monitors: each bit of a monitor, where it is set in the next step, and where it is inferred.
    That, `follows`, `violating`, `possible` and `doubts` are as in `Inference`.
    groups: sources, targets (over next values) and an edge predicate; `chains` holds the first
    group of each chain, and then their total.
    goals: the chain that each follows, or else -1, its sources and an edge predicate; then its
    end, and its time slice. One more row has the usual edges of the `Plan`.
    names: those of Even's moves, each with whether it is a PRISM detail.
    moves: the number of a name, a relation, and the bits that it may change.
    """

    description: list[str]
    bits: int
    fields: list[Field]
    choice_bits: list[int]
    nodes: list[int]
    vertices: int
    even: int
    covered: int
    unsafe: int
    fatal: int
    allowed: int
    free: int
    follows: int
    violating: int
    possible: int
    monitors: list[tuple[int, int, int]]
    doubts: list[tuple[int, int]]
    groups: list[tuple[int, int, int]]
    chains: list[int]
    goals: list[tuple[int, int, int, int, int]]
    group_patience: int
    goal_patience: int
    tie_breakers: int
    names: list[tuple[str, bool]]
    moves: list[tuple[int, int, list[int]]]


class _Root(NamedTuple):
    """Stands in the tables until the nodes are numbered."""

    function: Function


def controller_tables(result: Result, plan: Plan) -> Tables:
    problem, template = result.problem, result.template
    arena, space, manager = problem.arena, problem.watched.space, problem.arena.manager
    order = sorted(space.bits, key=manager.level)
    number = {bit: place for place, bit in enumerate(order)}
    even, monitor_bits = arena.owned[EVEN], problem.watched.monitor_bits
    allowed = arena.relation(EVEN) & ~(template.prohibited | problem.disabled).bdd
    free, inferred = manager.simplify(allowed & ~template.colive.bdd, even), inference(result)
    moves = [move for move in arena.notation.moves if move.part.sources & even != manager.false]
    names = {move.name: move.detail for move in moves}
    places = {name: place for place, name in enumerate(names)}
    criterion = "almost surely" if result.positive is None else "with positive probability"
    sets = {
        "vertices": problem.game.arena.vertex_bdd,
        "even": problem.game.arena.owned[EVEN],
        "covered": template.covered.bdd | problem.finished.bdd,
        "unsafe": manager.simplify(problem.unsafe.bdd, arena.vertex_bdd),
        "fatal": manager.simplify(fatal(problem).bdd, arena.vertex_bdd),
        "allowed": manager.simplify(allowed, even),
        "free": free,
        "follows": inferred.follows,
        "violating": inferred.violating,
        "possible": inferred.possible,
    }
    monitors = zip(monitor_bits, _next_bits(problem.watched), inferred.bits, strict=True)
    rows: dict[str, Any] = {name: _Root(function) for name, function in sets.items()} | {
        "monitors": [(number[bit], *map(_Root, own)) for bit, *own in monitors],
        "doubts": [tuple(map(_Root, doubt)) for doubt in inferred.doubts],
        "groups": [tuple(map(_Root, group)) for group in _groups(result)],
        "goals": list(_goals(arena, plan, free)),
        "moves": [
            (
                places[name],
                _Root(part.relation),
                sorted(number[b] for b in (*part.changed, *monitor_bits)),
            )
            for name, part, _ in without_dearer(problem.faults, dearer_twins(result)).working(moves)
        ],
    }
    roots = list(_roots(list(rows.values())))
    table = _interleaved_table(manager, roots, [(bit, space.twin[bit]) for bit in order])
    references = dict(zip(roots, table.roots, strict=True))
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
        chains=list(accumulate(map(len, template.chains), initial=0)),
        group_patience=min(plan.group_patience, _LONGEST_WAIT),
        goal_patience=min(plan.goal_patience, _LONGEST_WAIT),
        tie_breakers=min(TIE_BREAKERS, len(plan.goals) + 1),
        names=list(names.items()),
        **{name: _numbered(row, references) for name, row in rows.items()},
    )


def _roots(rows: Any) -> Iterator[Function]:
    if isinstance(rows, _Root):
        yield rows.function
    elif isinstance(rows, list | tuple):
        for row in rows:
            yield from _roots(row)


def _numbered(rows: Any, references: dict[Function, int]) -> Any:
    if isinstance(rows, _Root):
        return references[rows.function]
    if isinstance(rows, list | tuple):
        return type(rows)(_numbered(row, references) for row in rows)
    return rows


def _groups(result: Result) -> Iterator[tuple[Function, Function, Function]]:
    arena = result.problem.arena
    manager, even = arena.manager, arena.owned[EVEN]
    for chain in result.template.chains:
        for group, following in zip(chain, (*chain[1:], None), strict=True):
            # The sources are asked only about vertices that the search has placed in this layer.
            layer = even if group is chain[0] else even & ~group.targets.bdd
            layer &= following.targets.bdd if following else manager.true
            among = manager.true if group.among is None else group.among.bdd
            targets = arena.space.to_next(group.targets.bdd)
            yield manager.simplify(group.sources.bdd, layer), targets, among


def _goals(
    arena: Arena, plan: Plan, free: Function
) -> Iterator[tuple[int, _Root, _Root, _Root, int]]:
    manager, never = arena.manager, _Root(arena.manager.false)

    def preferred(preference: Preference | None) -> tuple[_Root, _Root]:
        if not (preference and preference.edges):
            return never, never
        sources = preference.edges.sources.bdd
        among = manager.simplify(preference.edges.bdd, free & sources)
        return _Root(manager.simplify(sources, arena.owned[EVEN])), _Root(among)

    for goal in plan.goals:
        chain, own = (-1, goal.preference) if isinstance(goal, SetGoal) else (goal.number, None)
        yield chain, *preferred(own), _Root(goal.end.bdd), min(plan.time_slice(goal), _LONGEST_WAIT)
    yield -1, *preferred(plan.usual), never, 0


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
