"""How a vertex and a step read: the move, its outcome, the odds, and what changes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from decimal import Context
from fractions import Fraction

from symsynth.describe.features import as_ranges
from symsynth.model.arena import Arena
from symsynth.model.game import GameModel
from symsynth.model.monitors import Monitor
from symsynth.model.notation import CHOICE_KEY, OUT_OF_RANGE
from symsynth.model.sets import VertexSet
from symsynth.model.variables import Vertex, elements, show_value, show_vertex

NO_SURE_MOVE = "no move is enabled at all points of the cell"

_DIGITS = _LISTED_VALUES = 3
_SMALL_DENOMINATORS = (3, 6, 7, 9, 11, 12)


def own_part(arena: Arena, point: int) -> Vertex:
    """The user's variables alone."""
    vertex = arena.notation.vertex(arena.notation.space, point)
    return {name: value for name, value in vertex.items() if name != CHOICE_KEY}


def owing(arena: Arena, monitors: Sequence[Monitor], point: int, before: int = 0) -> Iterator[str]:
    """What the monitors say that they did not say before, or else at their start."""
    for monitor in monitors:
        if (state := arena.space.code(monitor.cell, point)) != arena.space.code(
            monitor.cell, before
        ):
            yield f"{monitor.name} {monitor.labels[state]}"


def changes(arena: Arena, source: int, target: int) -> str:
    """The cells that differ, with their new values."""
    before = own_part(arena, source)
    changed = {
        cell: new
        for name, value in own_part(arena, target).items()
        for (cell, new), (_, old) in zip(
            elements(name, value), elements(name, before[name]), strict=True
        )
        if new != old
    }
    return show_vertex(changed) or "no change"


def spread(arena: Arena, source: int, successors: VertexSet) -> str:
    """Between which values the cells that may change end up, after some edges from a vertex."""
    ends, space, shown = arena.outcomes(successors), arena.notation.space, []
    for cell in space.cells if ends else ():
        variable = cell.variable
        codes = [value - variable.low for value, _ in space.vector(cell).cases(ends.bdd)]
        if variable.name in arena.choices.variables or codes == [space.code(cell, source)]:
            continue
        values = [show_value(variable.value(code)) for code in codes]
        if variable.grid:
            runs = (variable.grid.show_cells(*run) for run in as_ranges(codes))
            shown.append(f"{cell.name} in {' or '.join(runs)}")
        elif len(values) > _LISTED_VALUES and variable.is_number:
            shown.append(f"{cell.name} between {values[0]} and {values[-1]}")
        else:
            shown.append(f"{cell.name} = {' or '.join(values)}")
    escapes = [OUT_OF_RANGE] * bool(arena.escapes(successors))
    return ", or ".join([", ".join(shown) or "no change"] * bool(ends) + escapes)


def outcome_of(game: GameModel, source: int, target: int) -> tuple[str | None, Fraction]:
    """The name and the probability of one of Random's edges."""
    arena = game.arena
    source, target = arena.space.own(source), arena.space.own(target)
    own = [each for each in game.chance.odds(arena, source) if each.successors.holds(target)]
    names = dict.fromkeys(each.name for each in own if each.name)
    shares = (each.probability / each.successors.count() for each in own)
    return " or ".join(names) or None, sum(shares, Fraction(0))


def has_odds(game: GameModel) -> bool:
    """A game with neither weights nor choices says only what is possible."""
    return bool(game.arena.choices) or any(
        each.weight != 1 or not each.shared for each in game.chance.outcomes
    )


def show_odds(probability: Fraction) -> str:
    if probability.denominator in _SMALL_DENOMINATORS:
        return str(probability)
    rounded = Context(_DIGITS).divide(probability.numerator, probability.denominator)
    return "nearly 1" if rounded == 1 > probability else f"{rounded.normalize():g}"
