"""A game or a result in one screen of text, however large the game."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from symsynth.base.caller import is_command_line, worded
from symsynth.describe.amounts import WIDTH, amount, counted, cut, number
from symsynth.describe.clauses import bare, count_bare
from symsynth.describe.digest import first_rules
from symsynth.expressions.order import show_order
from symsynth.model.arena import Arena, Owner
from symsynth.model.game import GameModel
from symsynth.model.problem import Problem
from symsynth.model.result import Result
from symsynth.model.sets import VertexSet
from symsynth.model.template import Template

ONLY_THIS_GRID = "What is not won is only not shown on this grid; finer cells may win more."
_BEST_ON_THIS_GRID = "The numbers hold for the plant, but are the best only on this grid."

_SHOWN_OBJECTIVES = _SHOWN_WARNINGS = 4


def heading(game: GameModel) -> str:
    size = counted(game.arena.states)
    return f"{game.name}: {size}, on {game.arena.manager.name}"


def describe_game(game: GameModel) -> str:
    arena, lines = game.arena, [heading(game)]
    owners = game.players or {str(owner): arena.of(owner) & arena.states for owner in Owner}
    counts = (f"{name} {number(own.count())}" for name, own in owners.items())
    lines.append(f"  {'players' if game.players else 'owners':12}" + ", ".join(counts))
    lines.append(f"  {arena.notation.syntax.edge + 's':12}{number(arena.count_edges())}")
    if game.coalition is not None:
        lines.append(f"  {'coalition':12}{', '.join(game.coalition) or 'nobody'}")
    if game.initial is not None:
        lines.append(f"  {'initial':12}{number(game.initial.count())}")
    lines.append(f"  {'variables':12}{', '.join(arena.notation.variables)}")
    for name, variable in arena.space.variables.items():
        if grid := variable.grid:
            cells = f"{amount(grid.cells, 'cell')} of {float(grid.width):.4g}"
            lines.append(f"  {'real':12}{name}: {grid}, {cells}" + ", wraps" * grid.wraps)
    if game.constants:
        lines.append(
            f"  {'constants':12}" + ", ".join(f"{n} = {v}" for n, v in game.constants.items())
        )
    lines += [f"  {'objective':12}{objective}" for objective in game.asked.objectives]
    how = worded("to solve()", "with --objective")
    lines += [f"  {'objectives':12}none; give one {how}"] * (not game.asked.objectives)
    return "\n".join([lines[0], *map(cut, lines[1:]), *_warnings(game)])


def describe_result(result: Result, conflict_free: bool, figures: Sequence[str] = ()) -> str:
    """`figures` are lines about probabilities and costs."""
    problem, game = result.problem, result.problem.game
    lines = [heading(game), *(cut(f"  {each}") for each in problem.objectives[:_SHOWN_OBJECTIVES])]
    if hidden := len(problem.objectives[_SHOWN_OBJECTIVES:]):
        lines.append(f"  and {amount(hidden, 'more objective')}")
    states, sure = game.arena.states, problem.visible(result.almost_sure)
    regions = {"almost-sure": sure}
    if result.positive is not None:
        regions["positive"] = problem.visible(result.positive)
        regions["losing"] = states - regions["positive"]
    lines.append("")
    total, nouns = states.count(), game.arena.notation.syntax.vertex
    for name, region in regions.items():
        count = region.count()
        lines.append(f"{name:13}{amount(count, *nouns)} ({count * 1000 // total / 10}%)")
    if game.initial is not None:
        verdict = _verdict(game.initial, sure, regions.get("positive"))
        if game.is_specification:
            verdict += f": the specification is {'' if result.realizable else 'not '}realizable"
        lines.append(f"{'initial':13}{verdict}")
    lines += figures
    if game.plant:
        lines += [ONLY_THIS_GRID] * (sure != states) + [_BEST_ON_THIS_GRID] * bool(figures)
    lines += ["", *describe_template(problem, result.template, conflict_free)]
    missed = problem.visible(result.region - result.template.covered).count()
    if missed and result.criterion.permissive:
        won = number(problem.visible(result.region).count())
        lines.append(f"The template leaves out {number(missed)} of the {won} winning vertices.")
        lines.append("They can be won, but no conflict-free template was found for them.")
    return "\n".join([*lines, *_warnings(game)])


def _warnings(game: GameModel) -> list[str]:
    """The command line has printed them already."""
    shown = [] if is_command_line() else list(game.warnings[:_SHOWN_WARNINGS])
    if shown and (more := len(game.warnings) - len(shown)):
        shown.append(f"and {more:,} more in game.warnings")
    return ["", *shown] if shown else []


def _verdict(initial: VertexSet, sure: VertexSet, positive: VertexSet | None) -> str:
    total, won = initial.count(), (initial & sure).count()
    if won == total:
        return "WON almost surely" + (f", all {number(total)}" if total > 1 else "")
    verdict = "NOT WON almost surely" + (
        f": only {number(won)} of {number(total)} are" if won else ""
    )
    if positive is None:
        return verdict
    if initial <= positive:
        return "WON with positive probability, but not almost surely"
    hopeful = (initial & positive).count()
    return f"{verdict}; {number(hopeful)} with positive probability" if hopeful else "LOST"


def describe_template(problem: Problem, template: Template, conflict_free: bool) -> Iterator[str]:
    edge = problem.arena.notation.syntax.edge
    template = template._replace(prohibited=bare(template.prohibited), colive=bare(template.colive))
    covers = counted(problem.visible(template.covered))
    yield (
        f"{'template':13}covers {covers}, {'conflict-free' if conflict_free else 'HAS A CONFLICT'}"
    )
    yield (
        f"{'':13}{amount(count_bare(template.prohibited), f'prohibited {edge}')}, "
        f"{amount(len(template.groups), 'live group')}, "
        f"{amount(count_bare(template.colive), f'co-live {edge}')}"
    )
    yield from first_rules(problem, template, WIDTH)


def describe_diagrams(arena: Arena) -> list[str]:
    manager, bits = arena.manager, arena.space.bits
    own = [bit for bit in sorted(bits, key=manager.level) if bit not in arena.choices.bits]
    return [
        *(
            f"{owner}'s edges: {sum(part.size for part in parts):,} nodes in {len(parts)} part(s)"
            for owner, parts in arena.parts.items()
        ),
        f"vertices: {manager.size(arena.vertex_bdd):,} nodes over {len(bits):,} bits",
        f"order: {show_order(own)}",
    ]
