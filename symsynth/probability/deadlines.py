"""A step bound over a whole formula needs only backward induction, and no monitor."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from symsynth.analysis.explicit import extent
from symsynth.base import progress
from symsynth.bdd import Function
from symsynth.model.arena import EVEN, ODD, Arena, Owner
from symsynth.model.formulas import Formula
from symsynth.model.game import GameModel
from symsynth.model.objectives import Objective
from symsynth.model.sets import VertexSet
from symsynth.probability.bounds import NEVER, SURELY, Bounds, extreme_of

if TYPE_CHECKING:
    from symsynth.analysis.explicit.model import ExplicitModel
    from symsynth.numerics.graphs import Floats


class Deadline(NamedTuple):
    """`player` wins on reaching `won`, and loses at any other state outside `pending`.

    If the play is still pending after so many steps, she wins or loses as `survives` says.
    """

    won: Function
    pending: Function
    steps: int
    survives: bool
    player: Owner = EVEN

    @property
    def negated(self) -> Deadline:
        return self._replace(won=~self.won & ~self.pending, survives=not self.survives)

    @property
    def of_losing(self) -> Deadline:
        """The same question, as Odd sees it."""
        return self.negated._replace(player=ODD)

    def extremes(
        self, game: GameModel, start: VertexSet, exact: bool = False
    ) -> tuple[Bounds, Bounds]:
        """Her least and her greatest chance, over some states. `exact` is as for `Values`."""
        won, pending = self.regions(game.arena)
        found = [SURELY] * bool(start & won) + [NEVER] * bool(start - won - pending)
        if start := start & pending:
            model, *sides = self.solved(game, start, exact)
            lower, upper = (side[model.mask(start)] for side in sides)
            found += [extreme_of(lower, upper, greatest) for greatest in (False, True)]
        lowers, uppers = zip(*found, strict=True)
        return Bounds(min(lowers), min(uppers)), Bounds(max(lowers), max(uppers))

    def regions(self, arena: Arena) -> tuple[VertexSet, VertexSet]:
        """The states at which she has won, and the vertices at which the play is pending."""
        pending = arena.vertices & arena.set(arena.choices.with_helpers(self.pending))
        return arena.states & arena.set(self.won), pending

    def solved(
        self, game: GameModel, start: VertexSet, exact: bool
    ) -> tuple[ExplicitModel, Floats, Floats]:
        """A model with bounds on her chance, which are right at these pending states."""
        import numpy as np

        from symsynth.analysis.explicit.model import ExplicitModel
        from symsynth.numerics.horizon import bounded_chance

        arena, (won, pending) = game.arena, self.regions(game.arena)
        # What lies further off than the deadline makes no difference.
        near = extent.needed(arena, start, pending, (1 + bool(arena.choices)) * self.steps)
        model = ExplicitModel(arena, game.chance, near, won)
        seen = (model.in_fractions() if exact else model.game).minimized_by(
            ODD if self.player == EVEN else EVEN
        )
        final = np.full(seen.size, float(self.survives))
        with progress.phase("computing probabilities"):
            return model, *bounded_chance(seen, model.mask(arena.states), self.steps, final)


def deadline_of(game: GameModel, objectives: Sequence[Objective]) -> Deadline | None:
    """None unless the objectives are just that, with one tick and at most one helper a step."""
    arena, formula = game.arena, objectives[0].formula if len(objectives) == 1 else None
    uncounted = arena.states & arena.set(~arena.clock.tick | arena.clock.unread)
    return None if formula is None or uncounted or arena.choices.later_bits else _deadline(formula)


def _deadline(formula: Formula) -> Deadline | None:
    if formula.op == "not":
        inner = _deadline(formula.args[0])
        return inner and inner.negated
    low, high = formula.window
    atoms = [arg.holds for arg in formula.args if arg.holds is not None]
    if formula.op not in tuple("FGUWR") or len(atoms) < len(formula.args):
        return None
    if low or high is None or high < 0:
        return None
    first, last = atoms[0], atoms[-1]
    won, pending = {
        "F": (last, ~last),
        "G": (last & ~last, last),
        "U": (last, first & ~last),
        "W": (last, first & ~last),
        "R": (first & last, last & ~first),
    }[formula.op]
    return Deadline(won, pending, high, survives=formula.op in "GWR")
