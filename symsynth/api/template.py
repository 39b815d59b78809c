"""Templates: reading, checking, comparing and shrinking them."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, overload

from symsynth.api.game import Game
from symsynth.api.objectives import Objectives, resolve
from symsynth.api.selection import EdgesLike, SetLike, all_edges, vertex_set
from symsynth.base import files
from symsynth.base.turns import in_turn, taking_turns
from symsynth.criteria.qualitative import Qualitative
from symsynth.describe.summary import template_summary
from symsynth.errors import ControlError, InputError
from symsynth.model import template as model
from symsynth.model.arena import EVEN
from symsynth.model.objectives import distinct
from symsynth.model.problem import Problem
from symsynth.model.result import GIVEN, Criterion, Result
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.synthesis.construct import around

if TYPE_CHECKING:
    from symsynth.analysis.verifier import Finding
    from symsynth.control.controller import Controller
    from symsynth.control.shield import Shield
    from symsynth.describe.plays import Play
    from symsynth.describe.rules import Rule
    from symsynth.probability.values import Values
    from symsynth.storage.parcels import Parcel


class Verdict(NamedTuple):
    """True iff the template is conflict-free and sound. `sound` is None after a conflict.

    On failure, `play` starts at a covered vertex, obeys the template, and shows the `reason`.
    """

    conflict_free: bool
    sound: bool | None
    reason: str | None = None
    play: Play | None = None

    def __bool__(self) -> bool:
        return self.conflict_free and bool(self.sound) and self.reason is None

    def __str__(self) -> str:
        if self:
            return "verified: the template is conflict-free and sound"
        problem = (
            "has a conflict"
            if not self.conflict_free
            else "falls short"
            if self.sound
            else "is unsound"
        )
        return f"FAILED: the template {problem}\n{self.reason}" + (
            f"\n{self.play}" if self.play else ""
        )

    def to_json(self) -> dict[str, Any]:
        return self._asdict() | {"play": self.play and self.play.to_json()}


class Difference(NamedTuple):
    """`relation` says that A is equal, less or more permissive than B, or incomparable."""

    relation: str
    only_a: Play | None
    only_b: Play | None
    size_a: model.Size
    size_b: model.Size


class _LiveGroups(Sequence[EdgeSet]):
    def __init__(self, template: model.Template) -> None:
        self._groups, self._arena = template.groups, template.arena

    def __len__(self) -> int:
        return len(self._groups)

    @overload
    def __getitem__(self, index: int) -> EdgeSet: ...
    @overload
    def __getitem__(self, index: slice) -> list[EdgeSet]: ...
    def __getitem__(self, index: int | slice) -> EdgeSet | list[EdgeSet]:
        if isinstance(index, slice):
            return [group.edges(self._arena) for group in self._groups[index]]
        return self._groups[index].edges(self._arena)

    def __repr__(self) -> str:
        return f"<{len(self)} live groups>"


@taking_turns
class Template:
    """Prohibited edges, live groups and co-live edges, for some objectives and a criterion.

    >>> import symsynth
    >>> game = symsynth.parse("var x: 0..3; even { up: x < 3 -> x' = x + 1; home: x' = 0; }")
    >>> template = symsynth.solve(game, "G x < 3").template
    >>> list(template.prohibited)
    [({'x': 2}, {'x': 3})]
    >>> print(*template.rules())
    up is prohibited when x == 2
    >>> bool(symsynth.verify(template))
    True
    """

    def __init__(
        self,
        problem: Problem,
        template: model.Template,
        criterion: Criterion,
        saved: Result | None = None,
    ) -> None:
        self._problem = problem
        self._template = template
        self._criterion = criterion
        self._saved = saved

    @property
    def _turn(self) -> AbstractContextManager[object]:
        return self._problem.arena.manager.lock

    @classmethod
    @in_turn
    def from_sets(
        cls,
        game: Game,
        objectives: Objectives | None = None,
        *,
        covered: SetLike,
        prohibited: EdgesLike = (),
        live_groups: Iterable[EdgesLike] = (),
        colive: EdgesLike = (),
        positive: bool = False,
    ) -> Template:
        """A template of the caller's own. Expressions select among Even's edges."""
        request = resolve(game._model, objectives)
        request.game.require_coalition()
        problem = Problem(request.game, request.objectives)
        arena = problem.arena

        def edges(given: EdgesLike) -> EdgeSet:
            found = arena.no_edges | (
                given if isinstance(given, EdgeSet) else all_edges(request.game, given)
            )
            foreign = found - arena.edges_of(EVEN)
            if foreign and not isinstance(given, str):
                source = arena.show(foreign.sources.pick())
                raise InputError(
                    f"a template speaks of Even's edges only, but one starts at {source}"
                )
            return found - foreign

        chains = tuple((model.LiveGroup.of(group),) for group in map(edges, live_groups) if group)
        region = problem.at_start(vertex_set(request.game, covered))
        return cls(
            problem,
            model.Template(arena, region, edges(prohibited), chains, edges(colive)),
            Qualitative(positive),
        )

    @classmethod
    @in_turn
    def load(
        cls,
        source: files.StrPath | Mapping[str, Any],
        game: Game,
        objectives: Objectives | None = None,
        *,
        as_saved: bool = False,
    ) -> Template:
        """From a saved solution or the output of `solve --json --list`: a file, or its JSON.

        The objectives are by default the game's. A saved solution keeps its own if the game has
        none, or with `as_saved`.
        """
        from symsynth.storage import json_files, listed, loading

        name = "<template>" if isinstance(source, Mapping) else files.display_name(source)
        document = source if isinstance(source, Mapping) else json_files.read_json(source)
        request = resolve(game._model, objectives)
        if not loading.is_saved(document):
            request.game.require_coalition()
            return cls(
                *listed.read_template(Problem(request.game, request.objectives), document, name)
            )
        saved = loading.load(document, name, request.game)
        if as_saved or not request.objectives:
            return cls(saved.problem, saved.template, saved.criterion, saved)
        own = saved.problem.objectives
        if not all(any(map(objective.same_as, own)) for objective in request.objectives):
            names = ", ".join(objective.name for objective in own)
            warnings.warn(f"{name} was saved for other objectives: {names}", stacklevel=3)
        # What is best depends on the faults. What is sound does not, as they are prohibited.
        faults = None if isinstance(saved.criterion, Qualitative) else saved.problem.faults
        problem = Problem(saved.problem.game, request.objectives, faults, saved.problem.memory)
        problem = saved.criterion.posed(problem)
        return cls(problem, saved.problem.carried_over(saved.template, problem), saved.criterion)

    @property
    def criterion(self) -> str:
        """How well it is meant to win, as under `criterion` in `solve --json`."""
        return self._criterion.name

    @property
    def objectives(self) -> list[str]:
        """The names of those that it is for."""
        return [objective.name for objective in self._problem.objectives]

    @property
    def covered(self) -> VertexSet:
        """The vertices from which obeying the template wins."""
        return self._problem.visible(self._template.covered)

    @property
    def prohibited(self) -> EdgeSet:
        """The edges that must never be taken."""
        return self._template.prohibited

    @property
    def colive(self) -> EdgeSet:
        """The edges that may be taken only finitely often."""
        return self._template.colive

    @property
    def live_groups(self) -> Sequence[EdgeSet]:
        """Each is built when it is asked for."""
        return _LiveGroups(self._template)

    @property
    def size(self) -> model.Size:
        """In edges: `prohibited`, `live`, `colive`, and their sum `overall`."""
        return self._template.size()

    @cached_property
    def _guarantee(self) -> Values:
        from symsynth.probability.guarantee import guarantee_of

        self._problem.require_objectives()
        return guarantee_of(self._problem, self._template)

    def guarantee(self, vertex: SetLike = None) -> float:
        """The least chance of winning under it; by default from any of the initial vertices."""
        from symsynth.api.chances import bounds_at
        from symsynth.criteria.optimal import at_least

        return at_least(bounds_at(self._guarantee, vertex))

    def rules(self) -> Iterator[Rule]:
        """The template over the game's moves and variables, lazily."""
        from symsynth.describe.rules import rules

        return rules(self._template, self._problem)

    def ltl(self) -> str:
        """The LTL formula that the template induces."""
        from symsynth.describe.formula import ltl

        return ltl(self._template)

    def shrink(self) -> Template:
        """A template that allows exactly the same paths, and is no larger."""
        from symsynth.analysis.shrinking import shrink

        return Template(self._problem, shrink(self._template), self._criterion, self._saved)

    @cached_property
    def _finding(self) -> Finding:
        from symsynth.analysis import verifier
        from symsynth.analysis.product import flaw_in_product

        problem, template = self._problem, self._template
        problem.require_objectives()
        if flaw := flaw_in_product(problem):
            return verifier.Finding(True, False, flaw)
        template = template._replace(covered=problem.at_start(problem.visible(template.covered)))
        return verifier.verify(problem, template, self._criterion.positive)

    @cached_property
    def _playable(self) -> Result:
        """One that is not ours is verified. It may name only the vertices that plays start at."""
        template, nothing = self._template, self._problem.arena.nothing
        if not (self._saved and self._saved.constructed):
            if self._finding.covered is None:
                raise ControlError(
                    f"this template promises nothing, so it is not run: {self._finding.reason}"
                )
            template = template._replace(covered=self._finding.covered)
        if self._saved:
            return self._saved._replace(template=template)
        positive = nothing if self._criterion.positive else None
        return Result(self._problem, self._criterion, nothing, positive, template, nothing, GIVEN)

    def controller(
        self,
        strategy: str | None = None,
        *,
        seed: int | None = None,
        alpha: float = 0.5,
        beta: float = 2.0,
        patience: int | None = None,
    ) -> Controller:
        """As `Solution.controller`. A template that `verify` finds unsound is not run."""
        from symsynth.control.controller import Controller
        from symsynth.control.strategies import Tuning

        return Controller(self._playable, strategy, seed, Tuning(alpha, beta, patience))

    def shield(
        self, *, patience: int | None = None, allowance: int = 10, seed: int | None = None
    ) -> Shield:
        """As `Solution.shield`. A template that `verify` finds unsound is not run."""
        from symsynth.control.shield import Shield

        return Shield(self._playable, patience, allowance, seed)

    def save(self, path: files.StrPath) -> None:
        """As a saved solution, with the exact regions of its objectives."""
        from symsynth.storage.saving import save

        self._problem.require_objectives()
        result = self._saved or around(self._problem, self._template, self._criterion)
        save(result._replace(template=self._template), path)

    def to_json(self, *, lists: bool = False) -> dict[str, Any]:
        """The keys `criterion` and `template` of `solve --json`; with `lists`, `explicit` too."""
        from symsynth.analysis.verifier import is_conflict_free
        from symsynth.storage.listed import criterion_json, explicit

        problem, template = self._problem, self._template
        summary = template_summary(problem, template, is_conflict_free(template))
        data = criterion_json(self._criterion, lists) | {"template": summary}
        return data | {"explicit": explicit(problem, template)} if lists else data

    def __reduce__(self) -> tuple[Any, ...]:
        from symsynth.storage.parcels import Parcel

        problem, nothing = self._problem, self._problem.arena.nothing
        given = Result(problem, self._criterion, nothing, None, self._template, nothing, GIVEN)
        parcel = Parcel((self._saved or given)._replace(template=self._template))
        return _unpacked, (parcel, self._saved is not None)

    def __str__(self) -> str:
        from symsynth.analysis.verifier import is_conflict_free
        from symsynth.describe.report import describe_template

        return "\n".join(
            describe_template(self._problem, self._template, is_conflict_free(self._template))
        )

    def __repr__(self) -> str:
        counts = self.prohibited.count(), len(self.live_groups), self.colive.count()
        return "<Template of {:,} prohibited edges, {:,} live groups, {:,} co-live edges>".format(
            *counts
        )


def _unpacked(parcel: Parcel[Result], solved: bool) -> Template:
    result = parcel.content
    return Template(result.problem, result.template, result.criterion, result if solved else None)


@in_turn
def verify(template: Template) -> Verdict:
    """Checks a template against its objectives, with code that the constructions do not share."""
    from symsynth.describe.plays import play_of

    problem, found = template._problem, template._finding
    if found.sound:
        return Verdict(True, True, template._criterion.shortfall(problem, template._template))
    play = play_of(problem.arena, *found.play, problem=problem) if any(found.play) else None
    return Verdict(found.conflict_free, found.sound, found.reason, play)


@in_turn
def diff(a: Template, b: Template) -> Difference:
    """Which of two templates of one game allows more paths, decided exactly."""
    from symsynth.analysis.permissiveness import compare_templates
    from symsynth.describe.plays import play_of

    if a._problem.game.arena.space is not b._problem.game.arena.space:
        raise InputError(
            "both templates must be of one Game object; load the second into the first's game"
        )
    monitored = [
        o for each in (a, b) if each._problem.arena.monitors for o in each._problem.objectives
    ]
    common = Problem(
        a._problem.game,
        distinct(monitored),
        memory=a._problem.memory + b._problem.memory,
        goes_on=a._problem.goes_on or b._problem.goes_on,
    )
    first, second = (each._problem.carried_over(each._template, common) for each in (a, b))
    only_a, only_b = (
        witness and play_of(common.arena, *witness.path, note=witness.reason)
        for witness in compare_templates(first, second, common.at_start(common.arena.states))
    )
    relation = ("equal", "less", "more", "incomparable")[2 * bool(only_a) + bool(only_b)]
    return Difference(relation, only_a, only_b, a.size, b.size)
