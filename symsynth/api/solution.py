"""Solving, and all that can be done with a solution."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cached_property
from typing import TYPE_CHECKING, Any

from symsynth.analysis.vacuity import vacuity_warnings
from symsynth.api.game import Game
from symsynth.api.objectives import Objectives, resolve
from symsynth.api.selection import EdgesLike, SetLike, faults_of, one_vertex, stated_values
from symsynth.api.template import Template, Verdict, verify
from symsynth.base import files
from symsynth.base.caller import worded
from symsynth.base.turns import in_turn, taking_turns
from symsynth.bdd import Settings
from symsynth.criteria.choosing import changed, criterion_for, joint
from symsynth.criteria.qualitative import Qualitative
from symsynth.describe.summary import summary
from symsynth.errors import InputError
from symsynth.model.result import PUBLISHED, Figures, Result
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.variables import Vertex

if TYPE_CHECKING:
    from symsynth.api.chances import Answered, Rewarded
    from symsynth.api.resilience import Loss
    from symsynth.control.controller import Controller
    from symsynth.control.report import Report
    from symsynth.control.shield import Shield
    from symsynth.describe.explanation import Explanation
    from symsynth.pictures.shading import Shading
    from symsynth.probability.bounds import Bounds
    from symsynth.probability.values import Values
    from symsynth.storage.parcels import Parcel

CONSTRUCTIONS = ("repaired", "published")


@in_turn
def solve(
    game: Game,
    objectives: Objectives | None = None,
    *,
    positive: bool = False,
    optimal: bool = False,
    risk: float | None = None,
    minimize: str | None = None,
    maximize: str | None = None,
    discount: float | None = None,
    construction: str = "repaired",
) -> Solution:
    """Exact regions and a template for a conjunction of objectives, by default the game's.

    An `optimal` template wins with the best probability there is, from every vertex. With a `risk`,
    its shield may also let worse moves pass, and still loses with at most that probability.
    `minimize` or `maximize` names a cost of the game, and asks for the best way to win by it: in
    total until the goal, with a `discount` for each tick, or else on average. With a `risk` too,
    it is the best way that is found within that risk.

    The `published` construction is the paper's as printed. Its result is always verified, and a
    failure is raised as a warning and kept for `Solution.verify`.

    >>> import symsynth
    >>> game = symsynth.parse("var x: 0..3; even { up: x < 3 -> x' = x + 1; home: x' = 0; }")
    >>> solution = symsynth.solve(game, ["G x < 3", "GF x == 2"])
    >>> print(solution.almost_sure)
    x <= 2
    >>> solution.controller().choose({"x": 2})
    {'x': 0}
    """
    if construction not in CONSTRUCTIONS:
        raise InputError(
            f"unknown construction '{construction}'; choose from {', '.join(CONSTRUCTIONS)}"
        )
    request = resolve(game._model, objectives)
    criterion = request.criterion(
        positive=positive,
        optimal=optimal,
        risk=risk,
        minimize=minimize,
        maximize=maximize,
        discount=discount,
    )
    problem = request.problem()
    for remark in vacuity_warnings(problem, problem.objectives):
        warnings.warn(remark, stacklevel=3)
    if construction == "repaired":
        return Solution(criterion.solve(problem))
    if not isinstance(criterion, Qualitative):
        raise InputError("the published construction has no optimal templates, risks or costs")
    from symsynth.synthesis.published.construct import synthesize_as_published

    solution = Solution(synthesize_as_published(problem, criterion))
    if not solution.verify():
        warnings.warn(
            f"the published construction fails here: {solution.verify().reason}", stacklevel=3
        )
    return solution


@taking_turns
class Solution:
    """Regions and a template. It never changes: `add` and `without` return new solutions.

    >>> import symsynth
    >>> game = symsynth.parse("var x: 0..3; even { up: x < 3 -> x' = x + 1; home: x' = 0; }")
    >>> patrol = symsynth.solve(game, "GF x == 3").add("GF x == 0")
    >>> patrol.almost_sure.count(), patrol.value({"x": 1})
    (4, 1.0)
    >>> patrol.tolerates("home"), patrol.without("home").almost_sure.count()
    (False, 0)
    """

    def __init__(self, result: Result) -> None:
        self._result = result
        self._template = Template(result.problem, result.template, result.criterion, result)
        self._verdict: Verdict | None = None

    @property
    def _turn(self) -> AbstractContextManager[object]:
        return self._result.problem.arena.manager.lock

    @cached_property
    def _values(self) -> Values:
        """Any solution can be asked for the best chances, whatever it was solved for."""
        from symsynth.criteria.optimal import Chances

        return (self._result.figures_of(Chances) or Chances(self._result)).values

    @cached_property
    def _answered(self) -> Answered | Rewarded | None:
        if not (question := self._result.criterion.question):
            return None
        from symsynth.api.chances import Answered, Rewarded

        if question.options:
            return Rewarded(question, self._result)
        return Answered(question, self._values, "risk" in self._result.criterion.options)

    @property
    def _figures(self) -> list[Figures]:
        return [*self._result.figures, *filter(None, [self._answered])]

    @classmethod
    @in_turn
    def load(
        cls, path: files.StrPath, game: Game | None = None, *, backend: str | None = None
    ) -> Solution:
        """Reads what `save` wrote: on its own, or into the game that it must belong to."""
        from symsynth.storage.json_files import read_json
        from symsynth.storage.loading import load

        into = game._model if game else Settings(backend)
        return cls(load(read_json(path), files.display_name(path), into))

    def save(self, path: files.StrPath) -> None:
        """One self-contained file, compressed if the name ends in `.gz`."""
        from symsynth.storage.saving import save

        save(self._result, path)

    @property
    def game(self) -> Game:
        """The game that was solved, without the faults."""
        return Game(self._result.problem.game)

    @property
    def objectives(self) -> list[str]:
        """The names of those that were solved together."""
        return [objective.name for objective in self._result.problem.objectives]

    @property
    def criterion(self) -> str:
        """How well the template wins, as under `criterion` in `solve --json`."""
        return self.template.criterion

    @property
    def almost_sure(self) -> VertexSet:
        """The vertices from which Even can win with probability one."""
        return self._result.problem.visible(self._result.almost_sure)

    @property
    def positive(self) -> VertexSet | None:
        """Holds the almost-sure vertices too. None unless it was asked for."""
        result = self._result
        return None if result.positive is None else result.problem.visible(result.positive)

    @property
    def losing(self) -> VertexSet | None:
        """The vertices from which Even has no chance at all. None where `positive` is."""
        positive = self.positive
        return None if positive is None else ~positive

    @property
    def template(self) -> Template:
        """What a strategy must obey in order to win."""
        return self._template

    @property
    def result(self) -> float | bool | tuple[float, float] | None:
        """What PRISM gives for the property that was solved; None if it was no property."""
        return self._answered.answer.result if self._answered else None

    def value(self, vertex: SetLike = None) -> float:
        """The best chance of winning from a vertex; by default the least over the initial ones."""
        from symsynth.api.chances import number

        return number(self.bounds(vertex))

    def bounds(self, vertex: SetLike = None) -> Bounds:
        """A `lower` and an `upper` bound that hold the true value."""
        from symsynth.api.chances import bounds_at

        return bounds_at(self._values, vertex)

    def cost(self, vertex: SetLike = None) -> float:
        """The cost that was solved for, from a vertex; by default the worst initial one."""
        from symsynth.api.costs import cost_at

        return cost_at(self._result, vertex)

    @property
    def step(self) -> str:
        """How the template came about: united, survived, solved, repaired, memory, published."""
        return self._result.step

    @property
    def reused(self) -> bool:
        """Whether `add`, `compose` or `without` had to solve nothing again."""
        return self._result.reused

    @property
    def lost(self) -> VertexSet:
        """What the solution that this one was made from wins, and this one does not."""
        return self._result.lost or self._result.problem.game.arena.nothing

    @property
    def disabled(self) -> EdgeSet:
        """The edges that faults have taken away."""
        return self._result.problem.faults.edges

    def verify(self) -> Verdict:
        """Checks the template. A published result is also held against the true regions."""
        if self._verdict is None:
            self._verdict = verify(self.template)
            if self.step == PUBLISHED:
                from symsynth.synthesis.published.construct import wrong_regions

                reasons = [*filter(None, [self._verdict.reason]), *wrong_regions(self._result)]
                self._verdict = self._verdict._replace(reason="\n".join(reasons) or None)
        return self._verdict

    def _derived(self, result: Result) -> Solution:
        old = self._result
        before = old.region if result.criterion.positive else old.almost_sure
        lost = old.problem.visible(before) - result.problem.visible(result.region)
        return Solution(result._replace(lost=lost))

    def add(
        self,
        *objectives: Objectives | None,
        positive: bool | None = None,
        optimal: bool | None = None,
        risk: float | None = None,
        minimize: str | None = None,
        maximize: str | None = None,
        discount: float | None = None,
    ) -> Solution:
        """The solution with further objectives; by default for the same criterion."""
        from symsynth.synthesis import composition

        old = self._result
        requests = [resolve(old.problem.game, each) for each in objectives]
        options = changed(
            old.criterion,
            positive=positive,
            optimal=optimal,
            risk=risk,
            minimize=minimize,
            maximize=maximize,
            discount=discount,
        )
        for request in requests:
            options |= request.options()
        problem = composition.extended(old.problem, [o for r in requests for o in r.objectives])
        for remark in vacuity_warnings(problem, problem.objectives[len(old.problem.objectives) :]):
            warnings.warn(remark, stacklevel=3)
        # A property's result is about its own objectives, so it stands only if they are all.
        questions = (r.question for r in requests if len(r.objectives) == len(problem.objectives))
        criterion = criterion_for(**options).answering(next(questions, None))
        return self._derived(criterion.add(old, problem))

    def compose(self, other: Solution) -> Solution:
        """The solution for the objectives and faults of both; positive or optimal if either is."""
        from symsynth.synthesis import composition

        own, theirs = self._result, other._result
        problem = composition.joined(own.problem, theirs.problem)
        return self._derived(joint(own.criterion, theirs.criterion).compose(own, theirs, problem))

    def without(self, *edges: EdgesLike) -> Solution:
        """The solution after Even has lost moves, given by name, or edges."""
        from symsynth.synthesis import faults

        old = self._result
        problem = faults.disabled(old.problem, faults_of(old.problem.game, edges))
        return self._derived(old.criterion.adapt(old, problem))

    def tolerates(self, *edges: EdgesLike) -> bool:
        """Whether it is harmless to lose these moves or edges: what was asked is still attained.

        That is judged at each initial vertex, or in a game with none, at each that is won.
        """
        return self._fares_as_well(self.without(*edges))

    def _fares_as_well(self, faulty: Solution) -> bool:
        criterion = self._result.criterion
        if criterion.question and criterion.question.sign and self._result.figures:
            return faulty.result is True
        return criterion.tolerates(self._result, faulty._result)

    def resilience(self) -> list[Loss]:
        """What the loss of each of Even's moves, alone, would do."""
        from symsynth.api.resilience import resilience

        return resilience(self._result)

    def shrink(self) -> Solution:
        """The same solution with a template that allows the same paths, and is no larger."""
        return Solution(self._result._replace(template=self.template.shrink()._template))

    def explain(self, vertex: SetLike) -> Explanation:
        """Why one vertex, given as a mapping or an expression, is won or lost."""
        from symsynth.describe.explanation import explain

        point = one_vertex(self._result.problem.game, vertex)
        return explain(self._trusted(), point)

    def incompatible_objectives(self, vertices: SetLike = None) -> list[str]:
        """A smallest set of objectives that cannot be met together from some vertices.

        Those are by default the initial ones. Empty if all objectives can be met.
        """
        from symsynth.synthesis.spoiler import incompatible

        start = self.game.initial if vertices is None else self.game.where(vertices)
        if start is None:
            raise InputError("the game has no initial vertices; say which vertices are meant")
        return [objective.name for objective in incompatible(self._trusted(), start)]

    def _trusted(self) -> Result:
        result = self._result
        return result.criterion.solve(result.problem) if result.step == PUBLISHED else result

    @property
    def _playable(self) -> Result:
        return self._template._playable

    def controller(
        self,
        strategy: str | None = None,
        *,
        seed: int | None = None,
        alpha: float = 0.5,
        beta: float = 2.0,
        patience: int | None = None,
    ) -> Controller:
        """For one play: directed, cheapest, fastest, round-robin, weighted or published.

        The default is cheapest if a cost was solved for, and else directed.
        """
        return self.template.controller(
            strategy, seed=seed, alpha=alpha, beta=beta, patience=patience
        )

    def shield(
        self, *, patience: int | None = None, allowance: int = 10, seed: int | None = None
    ) -> Shield:
        """A guard for another policy, for one play. `allowance` counts co-live moves."""
        return self.template.shield(patience=patience, allowance=allowance, seed=seed)

    def simulate(
        self,
        strategy: str | None = None,
        *,
        steps: int = 1000,
        runs: int = 1,
        seed: int | None = None,
        start: SetLike = None,
        opponent: str = "random",
        trace: Callable[[Vertex], None] | None = None,
        alpha: float = 0.5,
        beta: float = 2.0,
        patience: int | None = None,
    ) -> Report:
        """Plays from covered vertices among `start`, by default the initial ones, or else any.

        Reals follow their true equations, and `trace` gets their true values.
        """
        from symsynth.control.simulation import simulate
        from symsynth.control.strategies import Tuning

        starts = self.game.initial if start is None else self.game.where(start)
        return simulate(
            self._playable,
            starts,
            strategy,
            Tuning(alpha, beta, patience),
            opponent,
            steps,
            runs,
            seed,
            trace,
            None if start is None else stated_values(start),
        )

    def export(
        self,
        path: files.StrPath,
        to: str,
        *,
        strategy: str | None = None,
        patience: int | None = None,
    ) -> None:
        """Writes a controller (python, c), or the game or solution (pgsolver, sol, dot).

        `strategy` and `patience` are those of `controller`, for one that steers.
        """
        from symsynth.export.targets import CONTROLLERS, export

        export(self._playable if to in CONTROLLERS else self._result, to, path, strategy, patience)

    def draw(
        self,
        path: files.StrPath,
        *,
        at: SetLike = None,
        radius: int = 2,
        grid: tuple[str, str] | None = None,
        where: SetLike = None,
        shade: bool = False,
        run: int = 0,
    ) -> None:
        """Writes SVG, PNG or DOT: the game, the neighbourhood of `at`, or a map over `grid`.

        A map is shaded by the cost or the value that was solved for; with `shade`, by the value.
        Over reals it is a phase portrait. That can show a `run` of so many steps, from `at`.
        """
        from symsynth.pictures.drawing import draw_graph, draw_map

        if grid is None:
            if where is not None or shade or run:
                name = "shade" if shade else "run" if run else "where"
                given, needed = (worded(f"{each}=", f"--{each}") for each in (name, "grid"))
                raise InputError(f"{given} is for a map, which needs two variables in {needed}")
            centre = None if at is None else one_vertex(self._result.problem.game, at, "at")
            draw_graph(self._result, path, centre, radius)
        else:
            vertices = self.game.vertices if where is None else self.game.where(where)
            title = where if isinstance(where, str) else ""
            draw_map(
                self._result,
                path,
                grid,
                vertices,
                title,
                self._shading(shade),
                self._run(run, at, where),
                not shade,
            )

    def _run(self, steps: int, start: SetLike, where: SetLike) -> list[Vertex]:
        """It ends where nothing is left to win."""
        trace: list[Vertex] = []
        if not steps:
            return trace
        start = where if start is None and self.game.initial is None else start
        report = self.simulate(steps=steps, seed=0, start=start, trace=trace.append)
        ends = [each.most_steps or 0 for each in report.objectives.values() if each.reached]
        aims = self._result.problem.aims
        is_over = len(ends) == len(aims) and all(aim.settled for aim in aims)
        return trace[: max(ends) + 1] if is_over else trace

    def _shading(self, by_chance: bool) -> Shading | None:
        from symsynth.pictures.shading import ByChance, ByCost

        result = self._result
        if not (by_chance or result.figures):
            return None
        from symsynth.criteria.cost_figures import Costs

        if not by_chance and (costs := result.figures_of(Costs)):
            return ByCost(costs, result.problem.visible(result.region))
        return ByChance(self._values)

    def to_networkx(self) -> Any:
        """As `Game.to_networkx`, with a `region` on each node and a `status` on Even's edges."""
        from symsynth.export.to_networkx import to_networkx

        return to_networkx(self._result.problem.game, self._result)

    def to_json(self, *, lists: bool = False) -> dict[str, Any]:
        """What `solve --json` prints; with `lists`, what `--list` adds too."""
        result = self._result
        data = summary(result, self._conflict_free)
        for figures in self._figures:
            data |= figures.to_json()
        if lists:
            from symsynth.storage.listed import criterion_json, explicit

            data |= criterion_json(result.criterion, lists)
            data["explicit"] = explicit(result.problem, result.template, result)
        return data

    @property
    def _conflict_free(self) -> bool:
        return self._result.constructed or self.verify().conflict_free

    def __reduce__(self) -> tuple[Any, ...]:
        from symsynth.storage.parcels import Parcel

        return _unpacked, (Parcel(self._result),)

    def __str__(self) -> str:
        from symsynth.describe.report import describe_result

        lines = [line for figures in self._figures for line in figures.lines()]
        return describe_result(self._result, self._conflict_free, lines)

    def __repr__(self) -> str:
        return (
            f"<Solution for {', '.join(self.objectives)}: "
            f"{self.almost_sure.count():,} vertices won almost surely>"
        )

    def _repr_html_(self) -> str:
        from symsynth.pictures.notebook import as_html

        return as_html(str(self), self._result.problem.arena, self._result)


def _unpacked(parcel: Parcel[Result]) -> Solution:
    return Solution(parcel.content)
