import shutil
from xml.etree import ElementTree

import dd.autoref
import pytest

import symsynth
from symsynth.pictures import grid as grid_picture
from tests.bench.words import MANUAL
from tests.support.data import ROOT, SPECS

needs_dot = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
WHERE = "turn == robot & u == 6 & v == 3"


def texts(svg):
    return [
        "".join(each.itertext())
        for each in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    ]


def test_dot_tells_statuses_apart_without_colour(cli):
    dot = cli("export", SPECS / "charger.game", "--positive", "--to", "dot", "-o", "-").out
    lines = {line.rpartition('label="')[2].partition('"')[0]: line for line in dot.splitlines()}
    assert (
        "dotted" in lines["shortcut"]
        and "penwidth=3" in lines["knock"]
        and "penwidth=1," in lines["leave"]
    )
    assert "triangle" in lines["ledge"] and "box" in lines["hall"] and "dotted" in lines["stairs"]


@needs_dot
def test_graphs(cli, tmp_path):
    assert not cli("draw", SPECS / "figure2.game", "--positive", "-o", tmp_path / "a.SVG").code
    assert {"positive", "losing", "prohibited", "up", "8"} <= set(
        texts((tmp_path / "a.SVG").read_text())
    )
    at = "turn = robot, x = 5, y = 2, u = 6, v = 2"
    assert not cli("draw", SPECS / "patrol.game", "--at", at, "-o", tmp_path / "b.png").code
    assert (tmp_path / "b.png").read_bytes().startswith(b"\x89PNG")
    options = ["--objective", '<<rover>> P>=1 [ F "site" ]', "--at", '"init"', "--radius", 1]
    assert not cli("draw", SPECS / "rover.prism", *options, "-o", tmp_path / "c.svg").code
    assert "north" in texts((tmp_path / "c.svg").read_text())


@needs_dot
def test_users_text_stays_text():
    names = ['a"]; <b> \\N &lt;', "</td>&"]
    bdd = dd.autoref.BDD()
    bdd.declare(*names, "p", "q")
    fixed = bdd.var(names[1])
    game = symsynth.Game.from_bdd(
        bdd, dict(zip(names, "pq", strict=True)), even=fixed, edges=bdd.true
    )
    page = symsynth.solve(game, symsynth.Buchi(bdd.var(names[0]), name="<script>"))._repr_html_()
    assert "<script>" not in page
    assert {f"{names[0]} = true", f"everywhere: {names[1]} = true"} <= set(
        texts(page[page.index("<svg") :])
    )


@pytest.fixture
def board(tmp_path, monkeypatch):
    """What a map would show, and its squares by place."""

    def board(solution, grid, **options):
        boards = []
        monkeypatch.setattr(grid_picture, "_figure", lambda _, own, *__: boards.append(own) or b"")
        solution.draw(tmp_path / "m.png", grid=grid, **options)
        return boards[0], {(square.x, square.y): square for square in boards[0].squares}

    return board


def statuses(square):
    return {arrow.shift: arrow.status for arrow in square.arrows}


def test_maps(cli, tmp_path, board):
    for name in ("m.png", "m.svg"):
        assert not cli(
            "draw", SPECS / "patrol.game", "--grid", "x,y", "--where", WHERE, "-o", tmp_path / name
        ).code
    assert "no vertex" in (tmp_path / "m.svg").read_text()
    whole, squares = board(
        symsynth.solve(symsynth.load(SPECS / "patrol.game")), ("x", "y"), where=WHERE
    )
    assert (
        len(squares) == 60 and squares[6, 3].region != squares[0, 0].region and not whole.downward
    )
    expected = {(1, 0): "prohibited", (0, 0): "prohibited", (0, 1): "live"}
    assert expected.items() <= statuses(squares[5, 3]).items()
    # On the wet floor, staying may end a square further south, and is still no move there.
    assert len(squares[3, 2].arrows) == 5


WAYS = {"left": (-1, 0), "down": (0, 1), "right": (1, 0), "up": (0, -1)}
LAKE_WITH_INTENT = """
var r, c: 0..3; var a: {none, L, D, R, U};
define hole = r == 1 & c in {1, 3} | r == 2 & c == 3 | r == 3 & c == 0;
define goal = r == 3 & c == 3;
even when a == none & !hole & !goal { left: a' = L; down: a' = D; right: a' = R; up: a' = U; }
even when a == none & (hole | goal) { over: skip; }
random when a != none then a' = none {
  w: a != R -> c' = max(c-1, 0);   e: a != L -> c' = min(c+1, 3);
  n: a != D -> r' = max(r-1, 0);   s: a != U -> r' = min(r+1, 3);
}
objective reach = F goal;
"""


@pytest.mark.parametrize("by_hand", [False, True])
def test_each_move_on_the_lake_points_its_own_way(board, by_hand):
    game = symsynth.parse(LAKE_WITH_INTENT) if by_hand else symsynth.load(SPECS / "lake.game")
    solution, names = (
        symsynth.solve(game, optimal=True),
        ("c", "r") if by_hand else ("column", "row"),
    )
    whole, squares = board(
        solution, names if by_hand else names[::-1], where="a == none" if by_hand else None
    )
    assert whole.downward and tuple(cell.name for cell in whole.axes) == names
    assert by_hand or "".join(whole.characters[x, 1] for x in range(4)) == "FHFH"
    for place, square in squares.items():
        vertex = dict(zip(names, place, strict=True)) | ({"a": "none"} if by_hand else {})
        moves = solution.explain(vertex).moves
        assert statuses(square) == {WAYS[m.move]: m.status for m in moves if m.move in WAYS}
        assert square.value.value == pytest.approx(solution.value(vertex))


def test_a_move_that_mostly_meets_a_wall_points_its_own_way(board):
    game = symsynth.parse("""
        var x: 0..6; var y: 0..1; vertices y == 0 | x == 3;
        define west = x' = (y == 0 ? max(x - 1, 0) : x);
        define east = x' = (y == 0 ? min(x + 1, 6) : x);
        even { down: random { on @ 0.8: y' = (x == 3 ? 1 : y); a @ 0.1: west; b @ 0.1: east; } }
    """)
    _, squares = board(symsynth.solve(game, "F y == 1"), ("x", "y"))
    assert all(statuses(squares[x, 0]).keys() == {(0, 1)} for x in range(7))


@pytest.mark.parametrize(
    ("variables", "lookup", "names", "corner"),
    [
        ("var x[2]: 0..3; var y[2]: 0..2;", "MAP[y[1]][x[1]]", ("x[1]", "y[1]"), (0, 0)),
        ("var t: 0..1; var x[2], y[2]: 0..2;", "MAP[y[t]][x[t]]", ("x[1]", "y[1]"), (0, 0)),
        ("var at[2]: 0..2;", "MAP[at[0]][at[1]]", ("at[1]", "at[0]"), (0, 0)),
        ("var x: 1..4; var y: 1..3;", "MAP[y - 1][x - 1]", ("x", "y"), (0, 0)),
        ("var x: -1..1; var y: -1..1;", "MAP[y + 1][x + 1]", ("x", "y"), (0, 0)),
        ("var x: 0..3; var y: 0..2;", "MAP[2 - y][x]", ("x", "y"), (0, 2)),
        ("var x: 1..2; var y: 0..1;", 'MAP[y][x-1] == "a" | MAP[y][x+1]', ("x", "y"), (-1, 0)),
    ],
)  # fmt: skip
def test_a_map_is_drawn_as_it_reads(board, tmp_path, variables, lookup, names, corner):
    rows = ["abcd", "efgh", "ijkl"]
    text = f'const MAP; {variables} even {{ go: skip; }} objective o = F {lookup} == "f";'
    solution = symsynth.solve(symsynth.parse(text, {"MAP": rows}))
    solution.save(tmp_path / "saved.json")
    for each in (solution, symsynth.Solution.load(tmp_path / "saved.json")):
        whole, squares = board(each, names[::-1])
        assert tuple(cell.name for cell in whole.axes) == names
        assert whole.downward == (corner[1] == 0)
        assert whole.characters == {
            (x, y): rows[abs(y - corner[1])][x - corner[0]] for x, y in squares
        }


def test_squares_with_several_vertices(board):
    solution = symsynth.solve(symsynth.load(SPECS / "warehouse.game"))
    whole, squares = board(solution, ("x", "y"))
    assert whole.unfixed == ["px", "battery", "order", "loaded"] and not squares[2, 2].arrows
    assert 0 < squares[10, 10].won < squares[1, 1].won and squares[1, 1].is_initial
    whole, squares = board(solution, ("x", "y"), where="order & !loaded & battery in 12..14")
    assert not whole.unfixed and whole.characters[10, 10] == "P"
    assert (
        statuses(squares[5, 4])[0, 1] == "prohibited" and statuses(squares[5, 4])[-1, 0] == "live"
    )
    assert statuses(squares[10, 2])[0, 1] == "prohibited at some"


def test_the_pictures_of_the_manual(cli, tmp_path):
    for name, (spec, *options) in MANUAL.items():
        assert (ROOT / "docs" / name).exists()
        if name.endswith(".png"):
            assert not cli("draw", SPECS / spec, *options, "-o", tmp_path / "a.svg").code
    assert "<!-- .82 -->" in (tmp_path / "a.svg").read_text()


def test_shading_needs_a_map(cli, tmp_path, board):
    assert "grid" in cli("draw", SPECS / "lake.game", "--shade", "-o", tmp_path / "a.dot").err
    solution = symsynth.solve(symsynth.load(SPECS / "lake.game"))
    assert board(solution, ("row", "column"))[1][0, 0].value is None
    assert board(solution, ("row", "column"), shade=True)[1][0, 0].value.value == pytest.approx(
        14 / 17
    )


@needs_dot
def test_a_graph_with_very_many_variables(tmp_path):
    names = [f"switch_{number}" for number in range(1500)]
    off = " & ".join(f"!{name}" for name in names)
    for effect in ("switch_0'", off.replace("!", "").replace(" &", "' &") + "'"):
        game = symsynth.parse(f"var {', '.join(names)}: bool; init {off}; even {{ go: {effect}; }}")
        symsynth.solve(game, "G true").draw(tmp_path / "a.svg")
        assert 5 < len(texts((tmp_path / "a.svg").read_text())) < 80


def test_graphs_name_outcomes_odds_and_moves_that_work(cli, tmp_path):
    dot = cli("draw", SPECS / "lake.game", "--at", "row == 2 & column == 2", "-o", "-").out
    assert '"ahead, 1/3"' in dot
    game = symsynth.parse("var x: 0..1; even { go: x' = 1; run: x' = 1; }")
    symsynth.solve(game, "GF x == 1").without("go").draw(tmp_path / "a.dot")
    assert '"go"' not in (tmp_path / "a.dot").read_text()


def test_what_is_missing_is_named(cli, tmp_path, monkeypatch):
    patrol, out = SPECS / "patrol.game", tmp_path / "a.png"
    too_large = cli("draw", patrol, "-o", out)
    assert too_large.code == 3 and "--grid" in too_large.err
    assert "must end in" in cli("draw", patrol, "-o", tmp_path / "a.bmp").err
    assert "'z' is none" in cli("draw", patrol, "--grid", "x,z", "-o", out).err
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(grid_picture, "find_spec", lambda name: None)
    assert "install graphviz" in cli("draw", SPECS / "charger.game", "-o", out).err
    assert "pip install matplotlib" in cli("draw", patrol, "--grid", "x,y", "-o", out).err
    assert not list(tmp_path.iterdir())
    assert "6 vertices" in symsynth.load(SPECS / "charger.game")._repr_html_()
