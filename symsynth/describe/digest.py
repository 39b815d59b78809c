"""The first rules of a template, in a few lines and for little work, and what those leave out."""

from __future__ import annotations

import shlex
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from symsynth.base.caller import worded
from symsynth.bdd import Function
from symsynth.control.options import LIVE
from symsynth.describe.amounts import amount
from symsynth.describe.clauses import bare
from symsynth.describe.rules import Rule, edges_of, effort_for, excerpt, outline, rules_by_status
from symsynth.describe.sentences import Sentence, folded, percent
from symsynth.describe.thresholds import Threshold
from symsynth.model.arena import EVEN
from symsynth.model.problem import Problem
from symsynth.model.sets import EdgeSet
from symsynth.model.template import Template

_LINES = 8
# In nodes times variables: what the rules of one status may take, and the least for any one.
_EFFORT, _OVERHEAD = 400_000, 2_000
# To find any rule takes some passes over the edges of its status. Past a size, none is looked for.
_PASSES, _NODES = 2, 30_000
# A rule of which more is cut off is shown as a bound, if it is one.
_MOST_LEFT_OUT = Fraction(1, 3)
_AGENTS = 5
_INDENT, _CONTINUED = "  ", "      "


class _Line(NamedTuple):
    sentence: Sentence
    edges: EdgeSet
    group: int | None
    thresholds: Sequence[Threshold] = ()


def first_rules(problem: Problem, template: Template, width: int) -> Iterator[str]:
    """The template's prohibited and co-live edges must be bare."""
    size = template.arena.manager.size
    first_groups = [each.bdd for group in template.groups[:1] for each in group[:2]]
    diagrams = [template.prohibited.bdd], [template.colive.bdd], first_groups
    # Without names, a rule is told apart from all of Even's edges.
    unnamed = (
        0 if template.arena.notation.moves else sum(p.size for p in template.arena.parts[EVEN])
    )
    kinds: dict[str, list[_Line]] = {}
    for (status, rules), own in zip(
        rules_by_status(template, problem).items(), diagrams, strict=True
    ):
        # Each group took the solver at least one pass over the edges.
        effort = _EFFORT + len(template.groups) * template.arena.edge_nodes
        nodes = sum(map(size, [*own, template.covered.bdd])) + unnamed
        overhead = max(_OVERHEAD, _PASSES * nodes)
        kinds[status] = (
            _lines(rules, width - len(_INDENT), effort, overhead) if nodes <= _NODES else []
        )
    while sum(map(len, kinds.values())) > _LINES:
        _drop_one(max(reversed(kinds.values()), key=len))
    for lines in kinds.values():
        for line in lines:
            yield from _wrapped(_INDENT + str(line.sentence), width)
    bounds = [each for lines in kinds.values() for line in lines for each in line.thresholds]
    if hidden := list(_hidden(problem, template, kinds)):
        yield from _wrapped(f"{_INDENT}… not shown: {', '.join(hidden)}", width)
    for bound in [each for each in bounds if len(each.trends) in (1, 2)][: not problem.game.maps]:
        x, y = (cell.name for cell in [*bound.trends, bound.pivot][:2])
        call = worded(f"draw(path, grid=({x!r}, {y!r}))", f"draw --grid {shlex.quote(f'{x},{y}')}")
        yield f"{_INDENT}{call} shows the bounds"
    if hidden or bounds:
        yield _INDENT + worded(
            "template.rules() gives all the rules in full",
            "--rules prints all the rules in full; also see --list, --ltl and --save",
        )
    elif not any(kinds.values()) and _has_choice(problem, template):
        yield f"{_INDENT}no rules: every move will do"


def _drop_one(lines: list[_Line]) -> None:
    """The last of the move that has the most, so that others get a word in."""
    keys = [(line.sentence.subject.partition("[")[0], line.sentence.status) for line in lines]
    del lines[max(reversed(range(len(lines))), key=lambda place: keys.count(keys[place]))]


def _lines(rules: Iterator[Rule], width: int, effort: int, overhead: int) -> list[_Line]:
    """Rules with indices are read further ahead, since many may fold into one line."""
    found: dict[Sentence, _Line] = {}
    firm, statuses = 0, set()
    for rule in rules:
        effort -= max(overhead, effort_for(rule))
        if effort < 0 and found:
            break
        sentences, shown, bounds = _shortest(rule, width, _LINES if effort >= 0 else 0)
        sentences = [each for each in sentences if each.cases or rule.move]
        edges = edges_of(rule, shown)
        found |= {each: _Line(each, edges, rule.group, bounds) for each in sentences}
        firm += sum(not each.may_fold for each in sentences)
        statuses.add(rule.group)
        if effort < 0 or firm >= _LINES or len(statuses) > _LINES:
            break
    lines = []
    for sentence, (first, *others) in folded(found):
        edges = found[first].edges
        for other in others:
            edges |= found[other].edges
        lines.append(found[first]._replace(sentence=sentence, edges=edges))
    return lines


def _shortest(
    rule: Rule, width: int, lines: int
) -> tuple[list[Sentence], Function | None, Sequence[Threshold]]:
    """A rule's first cases and where they hold, unless there is a short way to say it all."""
    sentences, shown = excerpt(rule, width, lines)
    last = sentences[-1]
    if not lines or not last.left_out:
        return sentences, shown, ()
    if "[" in last.subject and last.left_out <= 1 - Fraction(1, _AGENTS):
        # There may be one case for each other agent, which will fold into one.
        longer, _ = excerpt(rule, _AGENTS * width)
        if not longer[-1].left_out and longer[-1].repeats_itself:
            return longer, None, ()
    if last.left_out > _MOST_LEFT_OUT and rule.status != LIVE and (whole := outline(rule)):
        return [whole[0]], None, whole[1]
    return sentences, shown, ()


def _hidden(problem: Problem, template: Template, kinds: dict[str, list[_Line]]) -> Iterator[str]:
    def unshown(edges: EdgeSet, lines: list[_Line]) -> EdgeSet:
        for line in lines:
            edges -= line.edges
        return edges.leaving(template.covered)

    noun = template.arena.notation.syntax.edge
    for status, edges in zip(kinds, (template.prohibited, template.colive), strict=False):
        if left := unshown(edges, kinds[status]):
            share = Fraction(left.count(), edges.count()) if kinds[status] else Fraction(1)
            yield f"{percent(share)} of the {status} {noun}s"
    groups, whole = template.groups, 0
    for number in {line.group for line in kinds[LIVE] if line.group}:
        own = [line for line in kinds[LIVE] if line.group == number]
        whole += not unshown(bare(groups[number - 1].edges(template.arena) - problem.disabled), own)
    if whole < len(groups):
        yield f"all or part of {amount(len(groups) - whole, 'live group')}"


def _has_choice(problem: Problem, template: Template) -> bool:
    arena = template.arena
    open_ = template.covered & arena.of(EVEN) - problem.achieved
    return arena.edges_from(open_).count() > open_.count()


def _wrapped(line: str, width: int) -> Iterator[str]:
    """A long line goes on in the next, if possible at a conjunction."""
    while len(line) > width:
        signs = " when ", ", while ", ", or ", " | ", " & ", ", ", " "
        ends = (line.rfind(sign, width // 2, width) for sign in signs)
        end = next((end for end in ends if end > 0), width)
        end += line[end] == ","
        yield line[:end]
        line = _CONTINUED + line[end:].lstrip()
    yield line
