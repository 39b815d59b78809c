"""What a map shows in each of its squares."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from symsynth.control.options import COLIVE, FREE, LIVE, PROHIBITED
from symsynth.model.arena import EVEN
from symsynth.model.game import GameModel
from symsynth.model.maps import Axis
from symsynth.model.result import Result
from symsynth.model.sets import VertexSet
from symsynth.model.variables import Cell
from symsynth.pictures.arrows import IN_PLACE, Compass, Option, Shift, options
from symsynth.pictures.axes import codes_of
from symsynth.pictures.palette import CHANCE, LOST, PRICED, SURE
from symsynth.pictures.shading import Shading

if TYPE_CHECKING:
    from symsynth.numerics.bounds import Estimate

MIXED, NOT_SELECTED = 3, 4
DEPENDS = "prohibited at some"

# Moves are drawn of so many vertices in one square, and in the whole map.
_PER_SQUARE, _PER_MAP = 16, 20_000


class Arrow(NamedTuple):
    shift: Shift
    status: str
    move: str | None


class Square(NamedTuple):
    """`x` and `y` count from 0. `won` is a share of its vertices, and `value` their worst."""

    x: int
    y: int
    region: int
    arrows: list[Arrow]
    won: Fraction
    value: Estimate | None
    is_initial: bool


class Board(NamedTuple):
    """`unfixed` names the variables that keep the moves of some square from being drawn.

    `codes` has the code of each column, and of each row.
    """

    axes: tuple[Cell, Cell]
    codes: Sequence[range]
    downward: bool
    squares: list[Square]
    characters: dict[tuple[int, int], str]
    unfixed: list[str]


def board_of(
    result: Result, axes: tuple[Cell, Cell], where: VertexSet, shading: Shading | None
) -> Board:
    problem, game = result.problem, result.problem.game
    arena = game.arena
    axes, downward, characters = _as_the_map_reads(game, axes)
    sure, won = problem.visible(result.almost_sure), problem.visible(result.region)
    regions = {SURE: sure, CHANCE: won - sure, LOST: arena.states - won}
    deciding = problem.visible(result.template.covered - problem.achieved) & arena.of(EVEN)
    codes = [
        codes_of(cell, arena.set(arena.manager.true) if characters else arena.states)
        for cell in axes
    ]
    places = dict(_places(arena.states, axes, codes))
    most = min(_PER_SQUARE, _PER_MAP // len(places))
    found: dict[tuple[int, int], list[list[Option]]] = {}
    squares, crowded = [], arena.nothing
    for place, everything in places.items():
        here = everything & where
        own = here & deciding
        if (count := own.count()) > most and count > crowded.count():
            crowded = own
        found[place] = [[*options(result, p, axes)] for p in own.points()] if count <= most else []
        region = next((key for key, region in regions.items() if here <= region), MIXED)
        value = shading.of(here) if shading else None
        is_initial = bool(game.initial and game.initial & here)
        share = Fraction((here & won).count(), here.count() or 1)
        squares.append(
            Square(*place, region if here else NOT_SELECTED, [], share, value, is_initial)
        )
    compass = Compass(option for own in found.values() for each in own for option in each)
    squares = [each._replace(arrows=_arrows(found[each.x, each.y], compass)) for each in squares]
    downward = _counts_rows(axes[1], compass) if downward is None else downward
    return Board(axes, codes, downward, squares, characters, _varying(crowded))


def _places(
    vertices: VertexSet, axes: tuple[Cell, Cell], codes: Sequence[range]
) -> Iterator[tuple[tuple[int, int], VertexSet]]:
    arena, (across, along) = vertices.arena, axes
    for x, column in arena.space.vector(across).cases(vertices.bdd):
        for y, square in arena.space.vector(along).cases(column):
            place = codes[0].index(x - across.variable.low), codes[1].index(y - along.variable.low)
            yield place, arena.set(square)


def _as_the_map_reads(
    game: GameModel, axes: tuple[Cell, Cell]
) -> tuple[tuple[Cell, Cell], bool | None, dict[tuple[int, int], str]]:
    """The axes with the columns across, whether the second grows downward, and the letters."""
    for rows, row, column in game.maps:
        for across, along in (axes, axes[::-1]):
            if (across.name, along.name) == (column.cell, row.cell):
                xs, ys = _codes(column, across, len(rows[0])), _codes(row, along, len(rows))
                letters = {(x, y): rows[r][c] for r, y in ys.items() for c, x in xs.items()}
                return (across, along), row.sign > 0, letters
    return axes, None, {}


def _codes(axis: Axis, cell: Cell, size: int) -> dict[int, int]:
    """For each row or column that a cell can be at, how far that is from its least value."""
    low, high = cell.variable.low, cell.variable.high
    return {n: axis.value(n) - low for n in range(size) if low <= axis.value(n) <= high}


def _counts_rows(along: Cell, compass: Compass) -> bool:
    """Whether the second variable grows downward, to judge by the names of moves, or its own."""
    signs = {"down": 1, "south": 1, "up": -1, "north": -1}
    votes = sum(signs.get(move.lower(), 0) * shift[1] for move, shift in compass.usual.items())
    return votes > 0 if votes else along.name.lower() in ("r", "row", "line")


def _arrows(vertices: list[list[Option]], compass: Compass) -> list[Arrow]:
    """A direction is prohibited only if every move that way is, at every vertex that has one."""
    seen: dict[Shift, list[Option]] = defaultdict(list)
    rank = [LIVE, FREE, COLIVE, PRICED, PROHIBITED].index
    for own in vertices:
        best = {compass.direction(o): o for o in sorted(own, key=lambda o: -rank(o.status))}
        for shift, option in best.items():
            seen[shift].append(option)
    arrows = []
    for shift, own in sorted(seen.items()):
        worst = max(own, key=lambda option: rank(option.status))
        disputed = worst.status == PROHIBITED and any(o.status != PROHIBITED for o in own)
        move = worst.move if shift == IN_PLACE else None
        arrows.append(Arrow(shift, DEPENDS if disputed else worst.status, move))
    return arrows


def _varying(vertices: VertexSet) -> list[str]:
    if not vertices:
        return []
    space, point = vertices.arena.space, vertices.pick()
    varying = (
        cell.name
        for cell in space.cells
        for value in [cell.variable.low + space.code(cell, point)]
        if vertices - vertices.arena.set(space.vector(cell).between(value, value))
    )
    return list(varying)
