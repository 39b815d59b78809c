"""The outcomes of the commands, in sentences and tables."""

from __future__ import annotations

import shlex
from collections.abc import Iterator, Mapping, Sequence
from decimal import ROUND_FLOOR, Context
from typing import TYPE_CHECKING, Any

from symsynth.api.losses import faults_json
from symsynth.api.solution import Solution
from symsynth.api.template import Difference
from symsynth.cli.inputs import Solved
from symsynth.cli.terminal import table
from symsynth.describe.amounts import WIDTH, amount, counted, cut, number
from symsynth.model.result import MEMORY, REPAIRED, SOLVED, UNITED
from symsynth.model.template import Size
from symsynth.model.variables import Vertex, show_vertex

if TYPE_CHECKING:
    from symsynth.api.comparison import Comparison

_LONGEST_VERTEX = 400
_WITH_CHANCES = ("optimal", "risk")
_STEPS = {
    UNITED: "step 1 was enough: the templates were united",
    SOLVED: "step 2 was needed: the conjunction was solved inside what was left",
    MEMORY: "step 4 was needed: the template got memory, so as to cover all that is won",
    REPAIRED: (
        "step 3 was needed: the conjunction was solved, and co-live edges at conflicts were deleted"
    ),
}
_RELATIONS = {
    "equal": "A and B are equally permissive: they allow the same paths.",
    "less": "A is less permissive than B.",
    "more": "A is more permissive than B.",
    "incomparable": "A and B are incomparable: each allows a path that the other does not.",
}


def derivation_json(solved: Solved) -> dict[str, Any]:
    composed, faulty = solved.composed, solved.faulty
    data: dict[str, Any] = {}
    if composed:
        data |= {
            "reused": composed.reused and (not faulty or faulty.reused),
            "composition": composed.step,
        }
    if faulty:
        data["faults"] = faults_json(solved.whole, faulty)
    return data


def derivation(solved: Solved) -> Iterator[str]:
    if solved.composed:
        yield f"reuse: {_STEPS[solved.composed.step]}."
    if faulty := solved.faulty:
        disabled = amount(faulty.disabled.count(), "edge")
        effect = "the template survives, and nothing" if faulty.reused else "the game"
        lines = [f"faults: {disabled} disabled; {effect} was solved again."]
        lost, initial = faulty.lost, faulty.game.initial
        with_chances = faulty.criterion in _WITH_CHANCES
        if with_chances and initial is not None:
            before, after = solved.whole.bounds(), faulty.bounds()
            change = (
                f"falls from {before} to {after}"
                if after.upper < before.lower
                else f"stays {after}"
            )
            lines.append(f"  the probability {change}")
        lines += _cost_change(solved.whole, faulty)
        if lost:
            lines.append(cut(f"  lost {counted(lost)}: {lost.predicate(WIDTH)}"))
        elif not with_chances:
            lines.append("  nothing is lost")
        if lost and initial is not None:
            lines.append("  an initial vertex is LOST" if initial & lost else "  none is initial")
        is_won = not lost if initial is None else initial <= (faulty.positive or faulty.almost_sure)
        if is_won and not faults_json(solved.whole, faulty)["harmless"]:
            lines.append("  the faults are HARMFUL: what was asked for is no longer attained")
        yield "\n".join(lines)


def _cost_change(whole: Solution, faulty: Solution) -> list[str]:
    def cost(solution: Solution) -> Any:
        return solution.to_json().get("cost", {}).get("value")

    # Only the faulty one is reported, so the figures of the other are not worked out in vain.
    if (after := cost(faulty)) is None or (before := cost(whole)) is None:
        return []
    old, new = f"{before:.6g}", f"{after:.6g}"
    return [f"  the cost stays {new}" if old == new else f"  the cost goes from {old} to {new}"]


def advice(solution: Solution, vertex: Vertex, names: list[str], path: str) -> str:
    surely = " almost surely" * (solution.positive is None and solution.game.has_chance)
    cause = f"These objectives cannot be met together: {', '.join(names)}."
    if len(names) == 1:
        alone = ", even alone" * (len(solution.objectives) > 1)
        cause = f"The objective {names[0]} cannot be met{surely}{alone}."
    at = show_vertex(vertex)
    command = ["symsynth", "explain", path, "--at", at if len(at) < _LONGEST_VERTEX else "EXPR"]
    return f"{cause} To see why, with the same options:\n  {shlex.join(command)}"


def what_next(solution: Solution) -> list[str]:
    """For an initial vertex that is not won almost surely, in a game where chance has a say."""
    game, positive = solution.game, solution.positive
    if game.initial is None or game.initial <= solution.almost_sure or not game.has_chance:
        return []
    if positive is None:
        return [
            "It may still be won with luck: --optimal gives the best probability, with a template."
        ]
    if solution.criterion in _WITH_CHANCES or not (game.initial & positive) - solution.almost_sure:
        return []
    return [
        "This template promises only a chance above zero, which can be far below the best.\n"
        "--guarantee tells how large it is, and --optimal gives the best there is."
    ]


def guarantee(data: Mapping[str, float | None]) -> list[str]:
    if "guarantee" not in data:
        return []
    if data["guarantee"] is None:
        return ["guarantee: the game has no initial vertex to give one for"]
    least = Context(6, ROUND_FLOOR).create_decimal(str(data["guarantee"])).normalize()
    return [f"guarantee: whoever obeys the template wins with probability at least {least:g}"]


def resilience(losses: Sequence[Any]) -> str:
    yes = {True: "yes", False: "no"}
    rows = [["without", "template survives", "still won", "vertices lost"]]
    rows += [
        [each.move, yes[each.template_survives], yes[each.still_won], number(each.lost)]
        for each in losses
    ]
    if losses and getattr(losses[0], "probability", None) is not None:
        # Any chance at all counts as won, which says little beside the chance itself.
        for row, chance in zip(
            rows, ["probability", *(f"{each.probability:.6g}" for each in losses)], strict=True
        ):
            row[2] = chance
    if any(getattr(each, "cost", None) is not None for each in losses):
        costs = ("" if each.cost is None else f"{each.cost:.6g}" for each in losses)
        rows = [[*row, cost] for row, cost in zip(rows, ["cost", *costs], strict=True)]
    return table(rows)


def in_full(data: Mapping[str, Any]) -> list[str]:
    """The sections of `--rules`, `--ltl` and `--list`."""
    sections = (
        ["\n".join(["all rules:", *(f"  {rule}" for rule in data["rules"])])]
        if "rules" in data
        else []
    )
    sections += [f"as LTL:\n{data['ltl']}"] if "ltl" in data else []
    lists = dict(data.get("explicit", {}))
    lists |= {f"live group {n}": group for n, group in enumerate(lists.pop("live_groups", ()), 1)}
    for name, items in lists.items():
        if items is not None:
            shown = (
                " -> ".join(map(show_vertex, item)) if isinstance(item, list) else show_vertex(item)
                for item in items
            )
            sections.append("\n  ".join([f"{name.replace('_', '-')} ({len(items):,}):", *shown]))
    return sections


def size_json(size: Size) -> dict[str, int]:
    return size._asdict() | {"overall": size.overall}


def sizes(named: Mapping[str, Size]) -> str:
    rows = [[name, *map(number, (*size, size.overall))] for name, size in named.items()]
    return table([["edges", "prohibited", "live", "co-live", "overall"], *rows])


def difference(found: Difference) -> str:
    parts = [_RELATIONS[found.relation]]
    for one, other, play in (("A", "B", found.only_a), ("B", "A", found.only_b)):
        parts += (
            [f"{one} allows this path, and {other} does not:\n{play} of {other}"] if play else []
        )
    return "\n\n".join([*parts, sizes({"A": found.size_a, "B": found.size_b})])


def comparison(found: Comparison) -> str:
    criteria = list(found.runs[0].regions)
    rows = [["solver", "size", "seconds", *(name.replace("_", "-") for name in criteria)]]
    for run in found.runs:
        size = ", ".join(f"{count:,} {unit}" for unit, count in run.size.items())
        rows.append(
            [run.solver, size, f"{run.seconds:.2f}", *(number(run.regions[c]) for c in criteria)]
        )
    lines = [table(rows), f"listing the game took {found.listing_seconds:.2f} s", ""]
    for run in found.runs:
        if run.differing:
            lines.append(
                f"DISAGREE: the {run.solver} solver differs at "
                f"{amount(run.differing, 'vertex', 'vertices')}, such as"
            )
            lines += [f"  {show_vertex(vertex)}" for vertex in run.examples]
    return "\n".join(lines + [f"agree on all {found.vertices:,} vertices"] * bool(found))
