"""The API's errors name its arguments, and the command line's name its options."""

import ast
import re
from pathlib import Path

import pytest

import symsynth
from tests.support.data import SPECS

GAME = "const T = [1]; var x: 0..999; init x == 0; even { go: x' = min(x + 1, 500); }"
ASKED = ("--objective", "F x == 1")
ROVER, PROPERTIES = SPECS / "rover.prism", SPECS / "rover.props"


def game(**constants):
    return symsynth.load("a.game", constants)


def solution():
    return symsynth.solve(game(), "F x == 1")


# A call and what its error says; a command and what its error says.
CASES = [
    (lambda: game().vertex("x < 2"), "'vertex' must", ("explain", "--at", "x < 2"), "--at must"),
    (lambda: solution().explain("y"), "<vertex>:1:1", ("explain", "--at", "y"), "--at:1:1"),
    (
        lambda: solution().draw("a.dot", at="x == 999"),
        "'at'.*all_vertices=True",
        ("draw", *ASKED, "-o", "a.dot", "--at", "x == 999"),
        "--at.*--all-vertices",
    ),
    (lambda: solution().draw("a.dot"), "at=.*grid=", ("draw", *ASKED, "-o", "a.dot"), "--grid"),
    (
        lambda: solution().draw("a.svg", where="x < 2"),
        "where=.*grid=",
        ("draw", *ASKED, "-o", "a.svg", "--where", "x < 2"),
        "--where.*--grid",
    ),
    (lambda: symsynth.solve(game()), r"solve\(game, '", ("solve",), "--objective"),
    (lambda: list(symsynth.sweep("a.game")), r"solve\(game, '", ("sweep",), "--objective"),
    (lambda: game(T=1), "give a list", ("check", "-c", "T=1"), "-c T=@FILE"),
    (
        lambda: symsynth.Solution.load("a.json"),
        "Solution.save",
        ("solve", "--reuse", "a.json"),
        "--save",
    ),
    (
        lambda: symsynth.Template.load("a.json", game()),
        r"to_json\(lists=True\)",
        ("verify", "a.json"),
        "--json --list",
    ),
    (lambda: symsynth.load(ROVER).even, "coalition='", ("solve", ROVER, *ASKED), "--coalition"),
    (
        lambda: symsynth.Properties.load(PROPERTIES).pick("none"),
        "name or number",
        ("solve", ROVER, PROPERTIES, "--property", "none"),
        "--property",
    ),
]


@pytest.mark.parametrize(("call", "argument", "command", "option"), CASES)
def test_errors_name_what_can_be_typed(cli, tmp_path, monkeypatch, call, argument, command, option):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.game").write_text(GAME)
    (tmp_path / "a.json").write_text("{}")
    name, *words = command
    ran = cli(name, *["a.game"] * (ROVER not in words), *words)
    assert ran.code and re.search(option, ran.err, re.DOTALL), ran.err
    assert not re.search(argument, ran.err, re.DOTALL)
    with pytest.raises(symsynth.SymsynthError, match=f"(?s){argument}") as caught:
        call()
    assert not re.search(r"--\w|-c ", str(caught.value))


def test_no_option_is_named_outside_the_command_line_but_as_one_of_two_wordings():
    package, named = Path(symsynth.__file__).parent, []
    for path in set(package.rglob("*.py")) - set(package.glob("cli/*.py")):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        calls = [n for n in nodes if isinstance(n, ast.Call) and ast.unparse(n.func) == "worded"]
        excused = {each for call in calls for each in ast.walk(call.args[1])}
        excused |= {node.value for node in nodes if isinstance(node, ast.Expr)}
        named += [
            f"{path.name}: {node.value}"
            for node in nodes
            if isinstance(node, ast.Constant) and node not in excused
            if re.search(r"(^|[ <(])(--[a-z]{2}|-c )", str(node.value))
        ]
    assert not named
