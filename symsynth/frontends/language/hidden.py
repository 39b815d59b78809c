"""The hidden variables of helper vertices, which say how far a step has come.

A step has up to three parts: the owner's move, an outcome of chance with a cell of each noise, and
a reply of Odd's. `@move` numbers the move. `@outcome` numbers that of chance, and is 0 before it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import islice

from symsynth.base import limits
from symsynth.bdd import Function
from symsynth.errors import LimitError
from symsynth.expressions.syntax import Node
from symsynth.expressions.values import Exact
from symsynth.frontends.language.loops import as_written, unrolled
from symsynth.frontends.language.parser import Block, MoveRule, Outcomes
from symsynth.frontends.language.reals import TermEvaluator
from symsynth.model.arena import EVEN, RANDOM
from symsynth.model.choices import MOVE, NOISE_PREFIX, OUTCOME, OUTSIDE, Choices
from symsynth.model.relations import Part
from symsynth.model.space import Space
from symsynth.model.variables import Cell, Variable
from symsynth.plants.dynamics import Noise

# The hidden variables that are not zero, with their values. A state has none.
Stage = Mapping[str, int]


def hidden_variables(
    evaluator: TermEvaluator, variables: Sequence[Variable], blocks: Sequence[Block]
) -> list[Variable]:
    """Those that the moves may need. Where there are reals, each move may leave Odd a reply,
    and one of Even's may come to a move for each of the discrete next values."""
    is_plant, steps = bool(evaluator.reals), evaluator.loop_steps
    moves, outcomes = 0, int(bool(evaluator.noises))
    bits = sum(each.width * (each.length or 1) for each in variables if not each.grid)
    picks = min(1 << bits, limits.PLANT_PICKS)
    for block in blocks:
        if not is_plant and not any(_has_outcomes(item) for item, _ in as_written(block.moves)):
            continue
        for rule, local, _ in islice(unrolled(evaluator, block.moves, {}), limits.MOVES):
            moves += picks if is_plant and block.owner == EVEN else is_plant or _has_outcomes(rule)
            if isinstance(rule.effect, Outcomes) and rule.effect.owner == RANDOM:
                own = rule.effect.moves
                if is_plant or any(_has_outcomes(item) for item, _ in as_written(own)):
                    count = sum(1 for _ in islice(unrolled(evaluator, own, local), limits.MOVES))
                    outcomes = max(outcomes, count)
    evaluator.loop_steps = steps
    sizes = {OUTSIDE: int(is_plant), MOVE: moves, OUTCOME: outcomes}
    noises = {NOISE_PREFIX + name: each.grid.cells - 1 for name, each in evaluator.noises.items()}
    needed = {name: most for name, most in sizes.items() if most} | noises
    return [Variable(name, 0, most) for name, most in needed.items()]


def _has_outcomes(item: MoveRule | Node) -> bool:
    return isinstance(item, MoveRule) and isinstance(item.effect, Outcomes)


def choices_of(space: Space) -> Choices:
    return Choices(space, [name for name in space.variables if name.startswith("@")])


def noise_cell(space: Space, name: str) -> Cell:
    return space.cells_of[NOISE_PREFIX + name][0]


class Stages:
    """Puts the edges between states in their place among the helpers."""

    def __init__(self, space: Space, choices: Choices) -> None:
        self._space, self._choices = space, choices

    def at(self, stage: Stage, noises: Collection[str] = (), *, primed: bool = False) -> Function:
        """The helpers of a stage, with any cell of these noises."""
        space, drawn = self._space, [noise_cell(self._space, name) for name in noises]
        cells = (space.cells_of[name][0] for name in self._choices.variables)
        return space.in_range(drawn, primed=primed) & space.manager.all(
            space.vector(cell, primed=primed).between(*[stage.get(cell.name, 0)] * 2)
            for cell in cells
            if cell not in drawn
        )

    def between(
        self, step: Part, sources: Function, targets: Stage, noises: Collection[str] = ()
    ) -> Part:
        """The step from some helpers, or from states, to those of a stage."""
        if not self._choices:
            return step
        relation = step.relation & (sources & self.at(targets, noises, primed=True))
        return Part(self._space, relation, [*step.changed, *self._choices.bits])

    def exits(self, sources: Function) -> Part:
        """From these vertices to the helpers that stand for being out of range."""
        space = self._space
        leaving = sources & space.to_next(self._choices.outside)
        return Part(space, leaving, space.cells_of[OUTSIDE][0].bits)

    def returns(self) -> Part:
        """From out of range back to the last state.

        To be there loses, unless nothing is left to win. Then the play may as well go on.
        """
        stay = Part(self._space, self._space.manager.true, ())
        return self.between(stay, self._choices.outside, {})

    def with_any_noise(self, steps: Sequence[Part], noises: Collection[str]) -> list[Part]:
        """Steps that read the cells of some noises, for whichever those are."""
        space, cells = self._space, [noise_cell(self._space, name) for name in noises]
        some = space.manager.product([bit for cell in cells for bit in cell.bits])
        return [Part(space, some(s.relation, space.in_range(cells)), s.changed) for s in steps]

    def equally_likely(self, noises: Mapping[str, Noise]) -> list[tuple[Exact, Function]]:
        """The next cells of some noises, in classes of equal probability, each with its total."""
        space, manager = self._space, self._space.manager
        classes: list[tuple[Exact, Function]] = [(1, manager.true)]
        for name, noise in noises.items():
            if noise.deviation is None:
                continue
            number, alike = space.vector(noise_cell(space, name), primed=True), defaultdict(list)
            for cell, probability in enumerate(noise.probabilities()):
                alike[probability].append(number.between(cell, cell))
            own = [(each * len(cells), manager.any(cells)) for each, cells in alike.items()]
            if len(classes) * len(own) > limits.DISTINCT_VALUES:
                raise LimitError(
                    f"the noises {', '.join(noises)} have more than {limits.DISTINCT_VALUES:,} "
                    "distinct probabilities together, which is the limit"
                )
            classes = [(p * q, here & there) for p, here in classes for q, there in own]
        return classes
