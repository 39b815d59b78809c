"""A template as sentences over the user's moves and variables."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from symsynth.bdd import Function
from symsynth.control.options import COLIVE, LIVE, PROHIBITED
from symsynth.describe.clauses import Clause, bare, clauses
from symsynth.describe.features import Plain, Term
from symsynth.describe.predicates import Cover
from symsynth.describe.sentences import Phrase, Sentence, folded
from symsynth.describe.thresholds import Threshold
from symsynth.describe.vocabulary import Vocabulary
from symsynth.model.arena import EVEN
from symsynth.model.monitors import Monitor
from symsynth.model.problem import Problem
from symsynth.model.sets import EdgeSet
from symsynth.model.template import Template

_CUT_MARK = " | … (99% more)"


class Excerpt(NamedTuple):
    """The first cases of a rule, and where they hold."""

    sentences: list[Sentence]
    shown: Function


class Rule:
    """One move's part in a template.

    Among the edges of `move` (or all of Even's, if that is None) that start in the covered
    region, `condition` holds on exactly those that have the `status`: prohibited, co-live, or live
    in the numbered `group`. `reached` says which `F` targets must have been reached, or not.

    Where the status depends on what a temporal objective is owed, a move has several rules, and an
    edge has the status if any of them applies. `owed` then gives the states in which a rule does,
    under the keys that those have in a vertex, and `phases` says that and `reached` in words. Such
    a rule may be `unless_prohibited`: it then does not apply to edges that another one prohibits.
    """

    def __init__(
        self, words: Vocabulary, status: str, clause: Clause, group: int | None = None
    ) -> None:
        self.status = status
        self.move = clause.move
        self.group = group
        phases = clause.phases
        self.reached = {m.name: bool(states[0]) for m, states in phases.items() if m.is_flag}
        self.owed = {
            monitor.cell.name: [monitor.labels[state] for state in states]
            for monitor, states in phases.items()
            if not monitor.is_flag
        }
        self.phases = [monitor.phrase(states) for monitor, states in phases.items()]
        self.unless_prohibited = clause.unless_prohibited
        self._words, self._clause = words, clause

    @cached_property
    def _terms(self) -> list[Term]:
        return self._cover().whole()

    def _cover(self) -> Cover:
        index = re.search(r"\[\d+\]", self.move or "")
        own = index[0] if index else ""
        return Cover(self._words, self._clause.holds, self._clause.care, own=own)

    @property
    def condition(self) -> str:
        return " | ".join(" & ".join(self._words.spell(term)) or "true" for term in self._terms)

    def text(self, width: int | None = None) -> str:
        sentences = self._sentences(self._terms) if width is None else excerpt(self, width)[0]
        return "; ".join(map(str, sentences))

    def _sentences(self, terms: Iterable[Term]) -> list[Sentence]:
        """Where moves have no names but set switches, each setting is a subject of its own."""
        status = self.status if self.group is None else f"live in group {self.group}"
        status += " (unless prohibited)" * self.unless_prohibited
        terms, spell = list(terms), self._words.spell
        by_subject: dict[str, list[tuple[str, ...]]] = {}
        switching = self.move is None and _set_switches(terms)
        for term in terms:
            setting = [literal for literal in term if switching and literal[0].primed]
            subject = " & ".join(text.removesuffix("'") for text in spell(setting))
            case = tuple(spell([literal for literal in term if literal not in setting]))
            by_subject.setdefault(subject or self.move or "an edge", []).append(case)
        phrases = tuple(map(_phrase, self._clause.phases, self.phases))
        return [
            Sentence(subject, status, phrases, tuple(cases))
            for subject, cases in (by_subject or {self.move or "an edge": []}).items()
        ]

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        return f"<Rule {self.text(100)}>"


def _phrase(monitor: Monitor, text: str) -> Phrase:
    opening, _, rest = text.partition(" ")
    return Phrase(opening, monitor.name, rest.removeprefix(monitor.name).lstrip())


def _set_switches(terms: list[Term]) -> bool:
    """Whether the only next values are those of booleans whose present values do not occur."""
    features = {feature for term in terms for feature, _ in term}
    present = {feature.text for feature in features}
    return all(
        isinstance(each, Plain) and each.cell.variable.boolean and each.cell.name not in present
        for each in features
        if each.primed
    )


def excerpt(rule: Rule, width: int, lines: int = 1) -> Excerpt:
    """As many whole cases as fit. The first may be three times as long, and else there is none."""
    words, clause, manager = rule._words, rule._clause, rule._words.manager
    terms, shown = list[Term](), manager.false
    if lines:
        cover = rule._cover()
        for term in cover:
            texts = [*map(str, rule._sentences([*terms, term]))]
            room = width * (1 if terms else 3) - len(_CUT_MARK) * bool(cover)
            if len(texts) > lines or max(map(len, texts)) > room:
                break
            terms.append(term)
            shown = clause.holds & ~cover.remaining
    *others, last = rule._sentences(terms)
    left, whole = (
        manager.count(f, len(words.space.edge_masks)) for f in (clause.holds & ~shown, clause.holds)
    )
    return Excerpt([*others, last._replace(left_out=Fraction(left, whole))], shown)


def outline(rule: Rule) -> tuple[Sentence, list[Threshold]] | None:
    """All of a rule in one sentence, if it is a bound on one variable."""
    if not (found := rule._cover().as_thresholds()):
        return None
    (sentence,) = rule._sentences([])
    return sentence._replace(cases=((", or ".join(map(str, found)),),)), found


def effort_for(rule: Rule) -> int:
    """About what its first case costs, in nodes times variables."""
    manager, clause = rule._words.manager, rule._clause
    cells = rule._words.read_by(manager.support(clause.holds) | manager.support(clause.care))
    return (manager.size(clause.holds) + manager.size(clause.care)) * len(cells)


def edges_of(rule: Rule, where: Function | None) -> EdgeSet:
    """Those of a rule's edges on which some of its cases hold, or with None all."""
    return rule._clause.edges(rule._clause.holds if where is None else where)


def rules_by_status(template: Template, problem: Problem) -> dict[str, Iterator[Rule]]:
    """The `problem` lends its definitions. No rule asks for a move that a fault has disabled."""
    words = Vocabulary(template.arena, problem.game)
    region, prohibited = template.covered & template.arena.of(EVEN), bare(template.prohibited)

    def of(status: str, edges: EdgeSet, group: int | None = None) -> Iterator[Rule]:
        broken = None if status == PROHIBITED else problem.faults.partly
        for clause in clauses(words, edges, region, prohibited, broken):
            if (
                status == PROHIBITED
                or (clause.move or "").partition(" (")[0] not in problem.faults.moves
            ):
                yield Rule(words, status, clause, group)

    groups = enumerate(template.group_edges(), 1)
    return {
        PROHIBITED: of(PROHIBITED, prohibited),
        COLIVE: of(COLIVE, template.colive),
        LIVE: (rule for number, edges in groups for rule in of(LIVE, edges, number)),
    }


def rules(template: Template, problem: Problem) -> Iterator[Rule]:
    return (rule for own in rules_by_status(template, problem).values() for rule in own)


def in_words(rules: Iterable[Rule]) -> Iterator[str]:
    """All the rules in full, on as few lines as folding leaves."""
    sentences = (sentence for rule in rules for sentence in rule._sentences(rule._terms))
    return (str(sentence) for sentence, _ in folded(sentences))
