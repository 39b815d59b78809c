"""What happened in a simulation, in a table and sentences."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from symsynth.cli.terminal import table
from symsynth.describe.amounts import amount, cut, number
from symsynth.model.objectives import Kind

if TYPE_CHECKING:
    from symsynth.control.report import Report, Spending, Visits, Waits

_LONGEST_NAME = 60


def describe(report: Report, opponent: str, criterion: str) -> str:
    rows = [row for each in report.objectives.items() for row in _rows(*each, report)]
    last = "lost" if report.left_covered_region else "violated"
    header = ["objective", "goal reached", "visits", "longest wait", "still waiting", last]
    columns = [column for column in zip(header, *rows, strict=True) if any(column[1:])]
    lines = [
        f"{amount(report.runs, 'run')}, {amount(report.steps, 'step')} in all: "
        f"{report.strategy} against the {opponent} opponent",
        "",
        *map(str.rstrip, table([*map(list, zip(*columns, strict=True))]).splitlines()),
        "",
    ]
    for name, each in report.objectives.items():
        lines += _remarks(name[:_LONGEST_NAME], each, report.runs)
    lines += (_cost(name, each, report.runs) for name, each in report.costs.items() if each)
    if report.left_covered_region:
        ended = amount(report.left_covered_region, "run")
        lines.append(f"{ended} ended early, where chance left the covered region")
    if criterion != "almost-sure":
        entered = _share(report.reached_almost_sure, report.runs)
        lines.append(f"{entered} came to where an almost-sure win is possible")
    lines.append(f"co-live edges were taken {amount(report.colive_uses, 'time')}")
    return "\n".join(lines)


def _rows(name: str, each: Visits, report: Report) -> Iterator[list[str]]:
    runs, recurring = report.runs, each.kind in (Kind.BUCHI, Kind.COBUCHI, Kind.PARITY)
    visits, *waits = _waits(each, runs)
    can_break = each.kind in (Kind.SAFETY, Kind.TEMPORAL) or report.left_covered_region
    yield [
        name[:_LONGEST_NAME],
        "" if each.reached is None else _in_runs(each.reached, runs),
        visits if recurring else "",
        *(waits if recurring or each.kind == Kind.TEMPORAL else ["", ""]),
        _in_runs(each.lost, runs) if can_break else "",
    ]
    for goal, own in each.goals.items():
        yield [f"  {goal}"[:_LONGEST_NAME], "", *_waits(own, runs), ""]


def _waits(each: Waits, runs: int) -> list[str]:
    ticks = each.longest_wait_ticks
    wait = amount(each.longest_wait, "step") if ticks is None else amount(ticks, "tick")
    return [number(each.visits), wait, _in_runs(each.still_waiting, runs)]


def _cost(name: str, each: Spending, runs: int) -> str:
    total = f"{each.mean_total:,.6g} " + ("a run on average" if runs > 1 else "in all")
    rate = "" if each.per_tick is None else f", and {each.per_tick:,.6g} a tick"
    return f"the cost {name[:_LONGEST_NAME]} was {total}{rate}"


def _remarks(name: str, each: Visits, runs: int) -> Iterator[str]:
    if each.reached is not None and each.reached < runs:
        missed = f" in {_share(runs - each.reached, runs)}" if runs > 1 else ""
        yield f"{name}: the goal was NOT reached{missed}"
    if each.reached and each.most_steps:
        soon = amount(each.most_steps, "step")
        if each.reached > 1:
            soon = f"{each.mean_steps:,.1f} steps on average, and {each.most_steps:,} at most"
        where = (
            "in the other runs, getting there took" if each.reached < runs else "getting there took"
        )
        yield f"{name}: {where} {soon}"
    if each.priorities:
        counts = (f"{level}: {count:,}" for level, count in sorted(each.priorities.items()))
        yield cut(f"visits to the priorities of {name}: {', '.join(counts)}")


def _in_runs(count: int, runs: int) -> str:
    if runs == 1:
        return "yes" if count else "no"
    return f"in {count:,} of {runs:,} runs" if count else "in no run"


def _share(count: int, runs: int) -> str:
    return f"{count:,} of {amount(runs, 'run')} ({count / runs:.1%})"
