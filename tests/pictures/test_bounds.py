"""Pictures of models with numbers."""

import pytest

import symsynth
from symsynth.pictures.axes import codes_of
from symsynth.pictures.thresholds import bounds_over, values_of

BRAKING = """
var v: 0..8; var wet: 0..2; var gap: 0..200;
init v == 0;
even {
  brake: v' = max(v - 2, 0) & gap' = max(0, gap - (1 + wet) * v);
  speed: v' = min(v + 2, 8) & gap' = max(0, gap - (1 + wet) * v);
}
objective safe = G gap > 0;
"""


@pytest.fixture(scope="module")
def solution():
    return symsynth.solve(symsynth.parse(BRAKING))


def test_each_square_has_its_bound(solution):
    where = solution.game.vertices
    axes = where.arena.space.cells[:2]
    assert [codes_of(cell, where) for cell in axes] == [range(0, 9, 2), range(3)]
    won, speed = bounds_over(solution._result, axes, where).panels
    assert (won.claim, speed.claim) == ("Even wins", "speed is prohibited")
    least, most = {}, {}
    for vertex in sorted(tuple(each.values()) for each in solution.almost_sure):
        least.setdefault(vertex[:2], vertex)
    for vertex in sorted(tuple(each.values()) for each in solution.template.prohibited.sources):
        most[vertex[:2]] = vertex
    assert set(values_of(won, axes, where)) == set(least.values())
    assert set(values_of(speed, axes, where)) == set(most.values())
    far = solution.game.where("gap >= 30")
    won, speed = bounds_over(solution._result, axes, far).panels
    assert set(values_of(won, axes, far)) == {
        (v, wet, gap if gap > 30 else -1) for v, wet, gap in least.values()
    }


@pytest.mark.parametrize(
    ("options", "shown", "absent"),
    [
        ({"grid": ("v", "wet")}, "speed is prohibited where gap is at most", "allowed moves"),
        ({"grid": ("v", "wet"), "where": "gap == 20"}, "almost-sure", "no vertex"),
        ({"grid": ("gap", "v"), "where": "wet == 0 & gap < 9"}, "allowed moves", "the bound"),
    ],
)
def test_the_kind_of_picture_fits_the_grid(solution, tmp_path, options, shown, absent):
    solution.draw(tmp_path / "a.svg", **options)
    text = (tmp_path / "a.svg").read_text()
    assert shown in text and absent not in text


def test_moves_that_jump_get_colours_and_no_arrows(tmp_path):
    game = symsynth.parse(
        """var day: 0..1; var stock: 0..20;
        even then day' = 1 - day { sell: stock' = max(0, stock - 5);
            buy: stock' = min(20, stock + 7); }"""
    )
    symsynth.solve(game, "FG stock > 3").draw(tmp_path / "a.svg", grid=("day", "stock"))
    assert "moves that may be made for ever" in (tmp_path / "a.svg").read_text()
