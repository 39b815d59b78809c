import pytest

import symsynth
from tests.support.data import EXPONENTIAL, SHARED, needs_shared, oinks_winners, rows
from tests.support.games import ids, seeds


@pytest.mark.parametrize(
    "text",
    [
        "parity 2;\n0 1 0 1,2;\n1 2 1 1;\n2 3 0 2;\n",
        "parity 1\n2 3 0 2 \n0 1 0 1, 2,1\n1 2 1 1\n\n",
        'parity 3;\r\n0 1 0 1,2 "a, b; c";\r\n1 2 1 1 "x y";\r\n2 3 0 2 "say "hi"";',
        "0 1 0 1,2; 1 2 1 1; 2 3 0 2;",
        "# a comment\nparity 2;\nstart 0;\n\t0\t1\t0\t1,2;\n1 2 1 1; // another\n2 3 0 2;",
        'parity\n2\n;0\n1\n0\n1\n,\n2\n"a;\n1 1 1 1"\n;1 2 1 1\n "b"\n;2 3 00 2\n;',
        '0 1 0 1\n ,2\n1 2 1 1 "no semicolon"\n2 3\n0 2;',
    ],
)
def test_spellings(text, backend):
    game = symsynth.parse(text, backend=backend)
    assert game.edges.count() == 4
    assert ids(symsynth.solve(game).almost_sure) == {0, 1}


def test_gaps_start_chance_and_several_priorities():
    game = symsynth.parse("parity 900;\nstart 7;\n7 1,0 2 7,900;\n900 2,1 0 7;\n40 0,0 1 40;")
    assert (ids(game.vertices), ids(game.initial), ids(game.random)) == ({7, 40, 900}, {7}, {7})
    assert game.objectives == ["p1", "p2"]
    assert ids(symsynth.solve(game, "p1").almost_sure) == {7, 40, 900}
    assert ids(symsynth.solve(game).almost_sure) == {40}
    assert ids(symsynth.solve(game, "GF v in {1, 900}").almost_sure) == {7, 900}


def test_white_space_means_nothing_between_semicolons():
    for draw in seeds(30):
        size = draw.randint(1, 12)
        owners = [draw.randrange(2) for _ in range(size)]
        priorities = [draw.randrange(12) for _ in range(size)]
        successors = [draw.sample(range(size), draw.randint(1, min(3, size))) for _ in range(size)]
        tokens = ["parity", size - draw.randrange(2), ";"]
        for v in draw.sample(range(size), size):
            tokens += [v, " ", priorities[v], " ", owners[v], " "]
            tokens += [each for target in successors[v] for each in (",", target)][1:]
            tokens += [draw.choice(["", '""', '"a; 1 # b"', '"\n0 0 0 0;\n"']), ";"]
        gaps = ["", "", " ", "\t", "\n", "\r\n", "\n\n "]
        game = symsynth.parse("".join(f"{t}{draw.choice(gaps)}" for t in tokens), format="pgsolver")
        assert {(a["v"], b["v"]) for a, b in game.edges} == {
            (v, target) for v in range(size) for target in successors[v]
        }
        assert ids(game.odd) == {v for v in range(size) if owners[v]}
        same = symsynth.Game.from_graph(owners, successors, priorities=[12 - p for p in priorities])
        assert ids(symsynth.solve(game).almost_sure) == ids(symsynth.solve(same).almost_sure)


@pytest.mark.parametrize("header", [1, 2])
def test_text_after_the_announced_vertices_is_ignored_with_a_warning(header):
    game = symsynth.parse(f"parity {header};\n0 1 0 1;\n1 2 1 0;\nparitysol 2;\n0 0 1;")
    assert ids(game.vertices) == {0, 1}
    assert game.warnings[0].startswith("<text>:4:1: warning: all vertices")


def test_min_parity():
    text = "0 1 0 1; 1 2 0 0;"
    assert symsynth.solve(symsynth.parse(text)).almost_sure
    assert not symsynth.solve(symsynth.parse(text, parity="min")).almost_sure


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 1 0 0;\n1 1 0 0,12;", "2:9: the successor 12 is never declared"),
        ("0 1 0 0;\n\n0 1 0 0;", "3:1: vertex 0 is already declared, on line 1"),
        ("0 1 0 0;\n1 1 0;", "2:6: this vertex has no successor"),
        ('0 1 0 "name";', "1:7: this vertex has no successor"),
        ("0 1 3 0;", "1:5: expected an owner"),
        ("0 -1 0 0;", "1:3: expected a priority"),
        ("0 1,2 0 0;\n1 1 0 0;", "2:3: expected 2 priorities"),
        ("start 4;\n0 1 0 0;", "1:7: the start vertex is never declared"),
        ("0 1 0\n1 1 0 0;", "1:6: this vertex has no successor"),
        ("0 1\n 3 0;", "2:2: expected an owner"),
        ("0 1 0\n 0,\n 7;", "3:2: the successor 7 is never declared"),
        ("0 1\n0 0\n1 1 0 0\n", "3:1: expected ';' after a vertex that takes several lines"),
        ('0 1 0 1 "a;\n1 1 0 0 "b";', "1:9: expected a label in quotes"),
        ("parity 3;\n0 1 0 0;\nx 1 0 0;", "3:1: expected a vertex's id"),
        ("parity 1;\n0 1 0 0;\n1 1 0;", "3:6: this vertex has no successor"),
        ("parity 0;\n0 1 0 0;\nparity 0;\n0 2 0 0;", "3:1: expected a vertex's id"),
        ("parity 3;", "1:1: this file declares no vertex"),
    ],
)
def test_errors(text, message):
    with pytest.raises(symsynth.InputError, match="^<text>:" + message):
        symsynth.parse(text, format="pgsolver")


@needs_shared
@pytest.mark.parametrize(
    "row",
    [
        row
        for row in rows(SHARED / "parity" / "index.tsv")
        if int(row["edges"]) < 100_000 and not any(name in row["file"] for name in EXPONENTIAL)
    ],
    ids=lambda row: row["file"],
)
def test_oinks_winners(row):
    folder = SHARED / "parity" / "games"
    game = symsynth.load(folder / row["file"])
    assert (game.vertices.count(), game.edges.count()) == (int(row["vertices"]), int(row["edges"]))
    assert ids(symsynth.solve(game).almost_sure) == oinks_winners(folder / row["file"])


@needs_shared
@pytest.mark.parametrize(
    "row", rows(SHARED / "generalized" / "index.tsv"), ids=lambda row: row["file"]
)
def test_generalized_games(row):
    solution = symsynth.solve(symsynth.load(SHARED / "generalized" / "games" / row["file"]))
    assert solution.almost_sure.count() == int(row["even_region"])
    assert solution.template.covered == solution.almost_sure
    assert solution.verify()
