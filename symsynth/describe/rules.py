"""A template as sentences over the user's moves and variables, and as an LTL formula."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from symsynth import limits
from symsynth.describe.clauses import Clause, clauses
from symsynth.describe.predicates import spell, terms
from symsynth.errors import LimitError
from symsynth.model.sets import EdgeSet
from symsynth.model.template import Template


class Rule:
    """One move's part in a template.

    Among the edges of `move` (or all of Even's, if that is None) that start in the covered
    region, `condition` holds on exactly those that have the `status`: prohibited, co-live, or live
    in the numbered `group`. `reached` says which `F` targets must have been reached, or not, and
    `phases` says that and what else the play must owe, in words.
    """

    def __init__(self, status: str, clause: Clause, group: int | None = None) -> None:
        self.status = status
        self.move = clause.move
        self.group = group
        self.reached = {m.name: bool(states[0]) for m, states in clause.phases.items() if m.is_flag}
        self.phases = [monitor.phrase(states) for monitor, states in clause.phases.items()]
        self._clause = clause

    @property
    def condition(self) -> str:
        return self._clause.condition()

    def text(self, width: int | None = None) -> str:
        condition = self._clause.condition(width)
        status = self.status if self.group is None else f"live in group {self.group}"
        when = "wherever it is enabled" if condition == "true" else f"when {condition}"
        phases = "".join(f", {phase}" for phase in self.phases) + "," * bool(self.phases)
        return f"{self.move or 'an edge'} is {status}{phases} {when}"

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        return f"<Rule {self.text(60)}>"


def edge_rules(status: str, edges: EdgeSet, template: Template) -> Iterator[Rule]:
    return (Rule(status, clause) for clause in clauses(edges, template.covered))


def live_rules(template: Template) -> Iterator[Rule]:
    for number, edges in enumerate(template.group_edges(), 1):
        yield from (Rule("live", clause, number) for clause in clauses(edges, template.covered))


def rules(template: Template) -> Iterator[Rule]:
    yield from edge_rules("prohibited", template.prohibited, template)
    yield from edge_rules("co-live", template.colive, template)
    yield from live_rules(template)


def ltl(template: Template) -> str:
    """The paper's ψ(T), exact on the paths of the game. One conjunct a line."""
    arena, budget = template.arena, limits.LTL_TERMS
    every_edge = arena.edges

    def formula(function: EdgeSet, sources: bool = False) -> str:
        nonlocal budget
        of, care = (function.sources, arena.vertices) if sources else (function, every_edge)
        found = list(
            islice(terms(arena, of.bdd, care.bdd, edges=not sources, steps=False), budget + 1)
        )
        budget -= len(found)
        if budget < 0:
            raise LimitError(f"the formula has more than the limit of {limits.LTL_TERMS:,} terms")
        texts = []
        for term, _ in found:
            now = [literal for literal in term if not literal[0].primed]
            then = spell(arena, [literal for literal in term if literal[0].primed]).replace("'", "")
            parts = [spell(arena, now)] * bool(now) + [f"X({then})"] * (then != "true")
            texts.append(" & ".join(parts) or "true")
        return "(" + " | ".join(texts) + ")"

    def taken(edges: EdgeSet) -> str:
        if not arena.choices:
            return formula(edges)
        found = clauses(edges, arena.states)
        return "(" + " | ".join(f"[{c.move}] & ({c.condition()})" for c in found) + ")"

    lines = [f"G !{taken(template.prohibited)}"] if template.prohibited else []
    lines += [f"F G !{taken(template.colive)}"] if template.colive else []
    lines += [
        f"(G F {formula(edges, True)} -> G F {taken(edges)})" for edges in template.group_edges()
    ]
    return "\n& ".join(lines) or "true"
