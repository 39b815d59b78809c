"""What is asked of a problem, and what solving it gives."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

from symsynth.model.arena import Arena
from symsynth.model.game import Question
from symsynth.model.monitors import Monitor
from symsynth.model.problem import Problem
from symsynth.model.sets import VertexSet
from symsynth.model.template import Template

# How a template came about.
UNITED, SOLVED, REPAIRED, SURVIVED = "united", "solved", "repaired", "survived"
MEMORY, PUBLISHED, GIVEN = "memory", "published", "given"


@dataclass(frozen=True)
class Criterion(ABC):
    """How well a template must win. `question` is the PRISM property that asked for it, if any.

    The kinds are in the package `criteria`. Unless one knows better, any change solves anew.
    """

    question: Question | None = field(default=None, kw_only=True, compare=False)
    # Whether its templates restrict Even only as winning demands, so that others can build on them.
    permissive: ClassVar[bool] = True

    @property
    @abstractmethod
    def name(self) -> str: ...

    @property
    @abstractmethod
    def positive(self) -> bool:
        """Whether the template also covers what is won only with luck."""

    @property
    @abstractmethod
    def options(self) -> dict[str, Any]:
        """The keywords of `symsynth.solve` that ask for it. It is saved as those."""

    @abstractmethod
    def solve(self, problem: Problem) -> Result: ...

    def add(self, old: Result, problem: Problem) -> Result:
        """`problem` is the old one with more objectives."""
        return self.solve(problem)

    def compose(self, first: Result, second: Result, problem: Problem) -> Result:
        """`problem` has the objectives and faults of both."""
        return self.solve(problem)

    def adapt(self, old: Result, problem: Problem) -> Result:
        """`problem` is the old one with more faults."""
        return self.solve(problem)

    def posed(self, problem: Problem) -> Problem:
        """The problem on the arena that its templates need."""
        return problem

    def figures(self, result: Result) -> tuple[Figures, ...]:
        """For a result that was not solved here, such as a saved one."""
        return ()

    def shortfall(self, problem: Problem, template: Template) -> str | None:
        """How a template that is sound fails to give the rest of what is asked, if it does."""
        return None

    @property
    def has_parameters(self) -> bool:
        """Whether it takes more than its name to say what is asked."""
        return any(not isinstance(value, bool) for value in self.options.values())

    def tolerates(self, before: Result, after: Result) -> bool:
        """Whether the faults that `after` has beyond `before` are harmless, at all `starts`."""
        return before.starts <= after.problem.visible(after.region)

    def answering(self, question: Question | None) -> Self:
        return replace(self, question=question)


class Figures:
    """Numbers that go with a result. Each has a name, and is given as a pair of bounds."""

    def overall(self) -> Mapping[str, Any]:
        """At the worst initial vertex; None where there is no number."""
        return {}

    def at(self, point: int) -> Mapping[str, Any]:
        return {}

    def of_move(self, point: int, successor: int) -> Mapping[str, Any]:
        return {}

    def price(self, point: int, successor: int) -> float | None:
        """What a shield must pay to let a prohibited move pass, if it can."""
        return None

    def reason(self, point: int, successor: int) -> str | None:
        """Why the template restricts this move, if these numbers are the cause."""
        return None

    def to_json(self) -> dict[str, Any]:
        """Its keys in `solve --json`."""
        return {}

    def lines(self) -> Iterable[str]:
        """Its lines in the summary."""
        return ()


Kind = TypeVar("Kind", bound=Figures)


class Result(NamedTuple):
    """The exact regions of a problem, on its arena, and a template.

    `positive` is None unless the criterion asks for it. `sure` is the part of what the template
    covers from which it wins almost surely. `step` says how it was come by, and `reused` that
    nothing was solved a second time for it. If the template has memory, it can do without from the
    vertices in `memoryless`, for good. `lost` is what the result that this one was made from wins,
    and this one does not.
    """

    problem: Problem
    criterion: Criterion
    almost_sure: VertexSet
    positive: VertexSet | None
    template: Template
    sure: VertexSet
    step: str
    reused: bool = False
    memoryless: VertexSet | None = None
    lost: VertexSet | None = None
    figures: tuple[Figures, ...] = ()

    def figures_of(self, kind: type[Kind]) -> Kind | None:
        return next((each for each in self.figures if isinstance(each, kind)), None)

    def measured(self) -> Result:
        """With its figures, for a result that was not solved here."""
        return self._replace(figures=self.criterion.figures(self))

    def exact_in(self, monitor: Monitor) -> VertexSet:
        """Where a controller must know a monitor's state. A target can always be visited again."""
        arena = self.problem.arena
        if monitor in self.problem.memory and self.memoryless is not None:
            return arena.set(~self.memoryless.bdd)
        return arena.set(arena.manager.constant(not monitor.is_flag))

    @property
    def free_arena(self) -> Arena:
        """With those of Even's edges that the template lets her take at any time."""
        return self.problem.working.without(self.template.prohibited | self.template.colive)

    @property
    def starts(self) -> VertexSet:
        """The initial vertices; in a game with none, all of the user's that are won."""
        initial = self.problem.game.initial
        return self.problem.visible(self.region) if initial is None else initial

    @property
    def realizable(self) -> bool:
        initial = self.problem.game.initial
        return initial is not None and initial <= self.problem.visible(self.almost_sure)

    @property
    def complete(self) -> bool:
        """Whether the template wins wherever, and as surely as, the regions say."""
        missed = (self.region - self.template.covered) | (self.almost_sure - self.sure)
        return not self.problem.visible(missed)

    @property
    def constructed(self) -> bool:
        """Whether the template is from our own constructions, and so can be built upon."""
        return self.step not in (PUBLISHED, GIVEN)

    @property
    def region(self) -> VertexSet:
        return self.almost_sure if self.positive is None else self.positive
