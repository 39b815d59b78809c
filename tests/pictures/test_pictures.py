import shutil
from xml.etree import ElementTree

import dd.autoref
import pytest

import symsynth
from symsynth.pictures import grid as grid_picture
from tests.support.data import SPECS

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


def test_maps(cli, tmp_path, monkeypatch):
    for name in ("m.png", "m.svg"):
        assert not cli(
            "draw", SPECS / "patrol.game", "--grid", "x,y", "--where", WHERE, "-o", tmp_path / name
        ).code
    assert "no vertex" in (tmp_path / "m.svg").read_text()
    squares = []
    monkeypatch.setattr(
        grid_picture, "_figure", lambda result, found, *_: squares.extend(found) or b""
    )
    symsynth.solve(symsynth.load(SPECS / "patrol.game")).draw(
        tmp_path / "m.png", grid=("x", "y"), where=WHERE
    )
    by_place = {(square.x, square.y): square for square in squares}
    assert len(by_place) == 60 and by_place[6, 3].region != by_place[0, 0].region
    assert {(1, 0, "prohibited"), (0, 0, "prohibited"), (0, 1, "live")} <= by_place[5, 3].arrows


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
