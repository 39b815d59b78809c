"""A shield for an environment with a fixed list of actions, which it checks against the game."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache, reduce
from operator import or_

from symsynth.base.turns import taking_turns
from symsynth.control.options import Options, options_at
from symsynth.control.shield import Shield
from symsynth.control.tracker import until_even
from symsynth.errors import ControlError, InputError, NotCoveredError, PromiseWarning, did_you_mean
from symsynth.frontends.decision_process import ENDED
from symsynth.model.arena import EVEN
from symsynth.model.objectives import Kind
from symsynth.model.result import Result
from symsynth.model.sets import VertexSet
from symsynth.model.variables import VertexLike

# Learning comes to the same vertices again and again, so what is found at so many is kept.
_KEPT = 10_000
_PREDICATE_WIDTH = 200


@taking_turns
class Guard(Shield):
    """Actions go by their places in `names`. `passing` says for each whether it would pass now.

    Once chance has left what the template covers, all pass for the rest of the play.

    An observation near a border comes as several vertices, the reported one first. It may be any
    of them, so only the actions pass that the template allows at all, if there are such.
    """

    _remembered = (*Shield._remembered, "covered", "passing", "_here", "_taken", "_beside")

    def __init__(
        self, result: Result, names: list[str], patience: int | None, allowance: int
    ) -> None:
        super().__init__(result, patience, allowance, None)
        self._settings = names, patience, allowance
        self._names, self._game = names, result.problem.game.arena
        notation = self._game.notation
        for name in names:
            if not isinstance(name, str) or not notation.named(name):
                hint = did_you_mean(str(name), [move.name for move in notation.moves])
                raise InputError(f"the game has no move {name!r:.60}{hint}")
        offered = {move.name for name in names for move in notation.named(name)}
        self._missing = [m.name for m in notation.moves if not m.detail and m.name not in offered]
        self.covered, self.passing = False, [True] * len(names)
        self._here = self._taken = 0
        self._beside: tuple[int, ...] = ()
        self._offers, self._ahead = lru_cache(_KEPT)(self._offered), lru_cache(_KEPT)(self._after)

    def start(self, vertices: Sequence[VertexLike]) -> None:
        self._restart()
        self._look(self._known(vertices), final=False)
        if not self.covered and self._result.positive is None:
            raise NotCoveredError(
                f"the environment starts at {self._shown}, from where the objectives cannot be "
                "met almost surely; solve with optimal=True for the best chance"
            )

    def take(self, action: int) -> int:
        """This action, or the one that overrules it."""
        if not self.covered:
            return action
        options, offers = self._offers(self._here, self._beside)
        leader, permitted = self._permitted(options)
        if not permitted:
            raise ControlError(f"at {self._shown} no action is a move that the template allows")
        if not offers[action] & permitted:
            # Where it fails only because a twin is cheaper, that takes its place.
            wanted = self._moves.successors(options, self._names[action]) & permitted
            permitted = permitted.arena.at(self._own_choice(options, leader, wanted or permitted))
            action = next(other for other, offer in enumerate(offers) if offer & permitted)
        successor = self._safest(options, offers[action] & permitted)
        if (warning := self._pass(options, leader, successor)) and not self._beside:
            warnings.warn(warning, PromiseWarning, stacklevel=4)
        self._taken = action
        return action

    def arrive(self, vertices: Sequence[VertexLike], *, terminated: bool, truncated: bool) -> None:
        if not self.covered:
            return
        made = [self._own(self._tracker.here.point), *self._made_beside()]
        ahead = reduce(or_, map(self._ahead, made))
        points = self._points(vertices)
        if not points and (outside := self._game.escapes(reduce(or_, map(self._game.at, made)))):
            self._tracker.move(outside.pick())
            self.covered, self.passing = False, [True] * len(self._names)
            return
        point, *others = points or self._known(vertices)
        if terminated and ENDED in self._game.space.variables.values():
            last = self._game.point({**vertices[0], ENDED.name: True})
            point = last if ahead.holds(last) else point
        if not (possible := [*filter(ahead.holds, (point, *others))]):
            raise ControlError(
                f"the environment went from {self._shown} by '{self._names[self._taken]}' to "
                f"{self._game.show(point)}, which the game says that it cannot: that move leads "
                f"to {ahead.predicate(_PREDICATE_WIDTH)}. Nothing can be promised until the game, "
                "vertex= and moves= agree with the environment"
            )
        self._look(possible, final=terminated or truncated)
        point = self._own(self._here)
        if terminated and self.covered and (name := self._open_goal()):
            following = self._game.outcomes(self._game.successors(point))
            if following != self._game.at(point):
                warnings.warn(
                    f"the episode has ended at {self._shown}, where the game goes on and "
                    f"'{name}' is still to be met; the game must rest wherever an episode ends",
                    PromiseWarning,
                    stacklevel=4,
                )

    def _open_goal(self) -> str | None:
        """An objective that waits for something, here."""
        problem, here = self._result.problem, self._here
        if problem.finished.holds(here):
            return None
        aims = (aim for aim in problem.aims if aim.objective.kind != Kind.SAFETY)
        waiting = (aim for aim in aims if aim.waiting.holds(here) and not aim.settled.holds(here))
        return next((aim.objective.name for aim in waiting), None)

    @property
    def _shown(self) -> str:
        return self._game.show(self._own(self._here))

    def _made_beside(self) -> Iterator[int]:
        """Where the last action led, if the environment was in one of the other cells."""
        for point in self._beside:
            for move in self._game.notation.named(self._names[self._taken]):
                yield from self._game.set(
                    move.part.post(self._game.space.singleton(point))
                ).points()

    def _points(self, vertices: Sequence[VertexLike]) -> list[int]:
        """Of those that the game has."""
        points = []
        for vertex in vertices:
            with suppress(InputError):
                points.append(self._point(vertex))
        return points

    def _known(self, vertices: Sequence[VertexLike]) -> list[int]:
        try:
            return self._points(vertices) or [self._point(vertices[0])]
        except InputError as error:
            raise ControlError(f"the environment is where the game cannot be: {error}") from None

    def _look(self, points: list[int], *, final: bool) -> None:
        if points[1:]:
            points = [each for each in points if self._covers(self._tracker.locate(each))] or points
        point, self._beside = points[0], tuple(points[1:])
        position, ours = self._tracker.arrive(point), self._game.of(EVEN).holds(point)
        self._here = position.point
        if not ours and not final:
            raise ControlError(
                f"the environment waits for an action at {self._shown}, "
                f"where in the game {self._game.owner(point)} moves"
            )
        self.covered, passing = self._covers(position), []
        if self.covered and ours:
            options, offers = self._offers(self._here, self._beside)
            _, permitted = self._permitted(options)
            passing = [bool(offer & permitted) for offer in offers]
        # Learners draw from the mask even where an episode is over, so there it is never empty.
        free = not self.covered or (final and not any(passing))
        self.passing = [True] * len(self._names) if free else passing

    def _offered(self, point: int, beside: tuple[int, ...] = ()) -> tuple[Options, list[VertexSet]]:
        """What the template allows of the actions, and where each leads."""
        options = options_at(self._result, self._result.problem.arena.space.own(point))
        moves, others = self._moves, options.every
        offers = [
            moves.cheaply(options, name, moves.successors(options, name), self._missing)
            for name in self._names
        ]
        for offer in offers:
            others -= offer
        options = agreed = options.without(others)
        for other in beside:
            there, theirs = self._offered(point - self._own(point) + other)
            for offer, same in zip(offers, theirs, strict=True):
                agreed = agreed if same & (there.free | there.colive) else agreed.without(offer)
        return agreed if agreed.free or agreed.colive else options, offers

    def _after(self, successor: int) -> VertexSet:
        return until_even(self._game, self._game.at(successor)) & self._game.states
