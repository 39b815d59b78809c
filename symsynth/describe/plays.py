"""Shows a play as lines of text: the first vertex whole, and then what each move changes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple

from symsynth.describe.steps import (
    NO_SURE_MOVE,
    changes,
    has_odds,
    outcome_of,
    owing,
    own_part,
    show_odds,
)
from symsynth.model.arena import RANDOM, Arena
from symsynth.model.monitors import Monitor
from symsynth.model.notation import OUT_OF_RANGE
from symsynth.model.problem import Problem
from symsynth.model.variables import Vertex, show_vertex

_HEAD, _TAIL, _MARKS = 6, 10, 4
_FEWEST_HIDDEN = 4


class Play(NamedTuple):
    """The vertices of `path`, and after them those of `cycle` for ever, if there are any.

    `text` shows it for people, with a long middle left out.
    """

    path: list[Vertex]
    cycle: list[Vertex]
    text: str

    def __str__(self) -> str:
        return self.text

    def to_json(self) -> dict[str, list[Vertex]]:
        return {"path": self.path, "cycle": self.cycle}


class Teller(NamedTuple):
    """The `problem` knows outcomes, odds and faults. Only the `monitors` are spoken of, and
    `marks` has a remark for some vertices."""

    arena: Arena
    problem: Problem | None
    monitors: Sequence[Monitor]
    marks: Mapping[int, str] = {}

    def play(self, stem: Sequence[int], cycle: Sequence[int], note: str = "") -> Play:
        helper = self.arena.choices.is_helper
        if cycle and helper(cycle[0]):
            stem, cycle = [*stem, cycle[0]], [*cycle[1:], cycle[0]]
        stem = stem[1:] if stem and helper(stem[0]) else stem
        points = [*stem, *cycle, *cycle[:1]]
        states = [index for index, point in enumerate(points) if not helper(point)]
        states += [len(points) - 1] * self.arena.choices.is_outside(points[-1])
        steps = [points[start : end + 1] for start, end in pairwise(states)]
        path, loop = (
            [self.arena.vertex(p) for p in part if not helper(p)] for part in (stem, cycle)
        )
        lines = [f"start at {self._vertex(points[0])}", *self._lines(steps, len(path))]
        lines += [f"which {note}"] * bool(note)
        return Play(path, loop, "\n".join(f"  {line}" for line in lines))

    def _lines(self, steps: list[list[int]], turn: int) -> Iterator[str]:
        """The cycle begins with the step at `turn`."""
        marked = [number for number, step in enumerate(steps) if step[-1] in self.marks]
        shown = {*range(_HEAD), *range(len(steps) - _TAIL, len(steps)), *marked[:_MARKS], turn}
        for is_shown, run in groupby(range(len(steps)), shown.__contains__):
            numbers = list(run)
            if not is_shown and len(numbers) >= _FEWEST_HIDDEN:
                end = self._vertex(steps[numbers[-1]][-1])
                yield f"{'  ' * (numbers[0] > turn)}… {len(numbers):,} more moves, to {end}"
                continue
            for number in numbers:
                yield from ["then for ever:"] * (number == turn)
                yield "  " * (number >= turn) + self._step(steps[number])

    def _vertex(self, point: int) -> str:
        owed = owing(self.arena, self.monitors, point)
        return "; ".join([show_vertex(own_part(self.arena, point)), *owed])

    def _step(self, step: list[int]) -> str:
        arena, source, target = self.arena, step[0], step[-1]
        broken = self.problem.faults.broken(source, step[1]) if self.problem else ()
        how = ", ".join(
            filter(None, [arena.notation.label(source, step[1], broken), *self._luck(step)])
        )
        mover = f"{arena.owner(source)} ({how})" if how else str(arena.owner(source))
        effects = [changes(arena, source, target), *owing(arena, self.monitors, target, source)]
        if arena.choices.is_outside(target):
            effects = [OUT_OF_RANGE if step[2:] else NO_SURE_MOVE]
        mark = f"  [{self.marks[target]}]" if target in self.marks else ""
        return f"{mover}: {'; '.join(effects)}{mark}"

    def _luck(self, step: list[int]) -> Iterator[str | None]:
        """The names of a choice's outcomes, and how likely the step was."""
        if self.problem is None or not has_odds(self.problem.game):
            return
        probability = Fraction(1)
        for source, target in pairwise(step):
            if self.arena.owner(source) == RANDOM:
                name, share = outcome_of(self.problem.game, source, target)
                probability *= share
                yield name if self.arena.choices.is_helper(source) else None
            elif reply := self.arena.notation.reply(source, target):
                yield reply
        yield show_odds(probability) if probability < 1 else None


def play_of(
    arena: Arena,
    stem: Sequence[int],
    cycle: Sequence[int],
    note: str = "",
    problem: Problem | None = None,
) -> Play:
    return Teller(arena, problem, arena.monitors).play(stem, cycle, note)
