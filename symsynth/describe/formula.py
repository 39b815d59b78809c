"""A template as an LTL formula over the user's vertices."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import islice

from symsynth.base import limits
from symsynth.bdd import Function
from symsynth.describe.clauses import bare, by_move, clause_of
from symsynth.describe.features import Phase, Term
from symsynth.describe.predicates import Cover
from symsynth.describe.vocabulary import Vocabulary
from symsynth.errors import LimitError
from symsynth.model.sets import EdgeSet
from symsynth.model.template import Template


def ltl(template: Template) -> str:
    """The paper's ψ(T), exact on the paths of the game. One conjunct a line.

    A choice with its outcome is one step, and `[m]` says that the step is the move m. A state of a
    monitor is a quoted proposition, which the last conjuncts define.
    """
    writer = _Writer(template)
    lines = [f"G !{writer.taken(template.prohibited)}"] if template.prohibited else []
    lines += [f"F G !{writer.taken(template.colive)}"] if template.colive else []
    for edges in template.group_edges():
        sources = writer.holding(edges.sources.bdd, template.arena.states.bdd)
        lines.append(f"(G F ({sources}) -> G F {writer.taken(edges)})")
    return "\n& ".join([*lines, *writer.definitions()]) or "true"


class _Writer:
    def __init__(self, template: Template) -> None:
        self.arena, self.words = template.arena, Vocabulary(template.arena)
        self._budget = limits.LTL_TERMS
        self._mentioned: list[Phase] = []

    @cached_property
    def _every_edge(self) -> EdgeSet:
        return bare(self.arena.edges)

    def holding(self, function: Function, care: Function) -> str:
        terms = list(islice(Cover(self.words, function, care, steps=False), self._budget + 1))
        self._budget -= len(terms)
        if self._budget < 0:
            raise LimitError(f"the formula has more than the limit of {limits.LTL_TERMS:,} terms")
        return " | ".join(map(self._spelled, terms)) or "false"

    def _spelled(self, term: Term) -> str:
        for feature, _ in term:
            if isinstance(feature, Phase) and feature not in self._mentioned:
                self._mentioned.append(feature)
        now = self.words.spell([literal for literal in term if not literal[0].primed])
        then = self.words.spell([(self.words.present(f), values) for f, values in term if f.primed])
        return " & ".join(now + [f"X({' & '.join(then)})"] * bool(then)) or "true"

    def taken(self, edges: EdgeSet) -> str:
        arena = self.arena
        if not arena.choices:
            clause = clause_of(None, bare(edges), self._every_edge)
            return f"({self.holding(clause.holds, clause.care)})"
        cases = (
            f"[{clause.move}] & ({self.holding(clause.holds, clause.care)})"
            for clause in by_move(edges, arena.states)
        )
        return "(" + " | ".join(case.removesuffix(" & (true)") for case in cases) + ")"

    def definitions(self) -> Iterator[str]:
        """The list grows while it is read, as one monitor may read another."""
        for phase in self._mentioned:
            states = [1] if phase.monitor.is_flag else range(phase.high + 1)
            yield " & ".join("!" * bool(state) + phase.proposition(state) for state in states)
            entering: dict[int, list[str]] = {state: [] for state in states}
            for state, following, guard in self._steps(phase):
                if following in entering:
                    before = self.words.spell([(phase, ((state, state),))])[0]
                    before = before if phase.monitor.is_flag else phase.proposition(state)
                    entering[following].append(f"{before} & ({guard})".removesuffix(" & (true)"))
            for state, cases in entering.items():
                yield f"G (X({phase.proposition(state)}) <-> ({' | '.join(cases) or 'false'}))"

    def _steps(self, phase: Phase) -> Iterator[tuple[int, int, str]]:
        """A monitor rests at a vertex that is not read."""
        arena, false = self.arena, self.arena.manager.false
        texts: dict[Function, str] = {}
        for state, row in enumerate(phase.monitor.steps):
            guards = {following: guard & arena.read for following, guard in row.items()}
            guards[state] = guards.get(state, false) | ~arena.read
            for following, guard in guards.items():
                if (guard := guard & arena.states.bdd) != false:
                    if guard not in texts:
                        texts[guard] = self.holding(guard, arena.states.bdd)
                    yield state, following, texts[guard]
