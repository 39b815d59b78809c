"""Runs the examples of the README and the manual, each page in a folder of its own."""

import doctest
import pkgutil
import re
import shlex
import shutil
import subprocess

import pytest

import symsynth
from symsynth.base import limits
from symsynth.cli import arguments
from tests.support.data import ROOT, SPECS, counterexamples
from tests.support.games import ids

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
THEORY = (ROOT / "docs" / "theory.md").read_text(encoding="utf-8")


def blocks(page):
    return re.findall(
        r"^```(\w+) ?(\S*)\n(.*?)^```$", page.read_text(encoding="utf-8"), re.M | re.S
    )


def run_console(text, cli):
    for line, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.M):
        program, *words = shlex.split(line, comments=True)
        if program != "symsynth":
            if not shutil.which("cc"):
                pytest.skip("there is no C compiler")
            subprocess.run([program, *words], check=True)
            continue
        ran, code = cli(*words), re.search(r"# exit code (\d)", line)
        assert ran.code == (int(code[1]) if code else 0), ran.err
        shown = ran.out or ran.err
        assert doctest.OutputChecker().check_output(expected, shown, doctest.ELLIPSIS), shown


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name
)
def test_examples(page, cli, tmp_path, monkeypatch):
    shutil.copytree(SPECS, tmp_path / "specs")
    monkeypatch.chdir(tmp_path)
    names = {}
    for kind, file_name, text in blocks(page):
        if file_name:
            (tmp_path / file_name).write_text(text, encoding="utf-8")
        elif kind == "game":
            assert symsynth.solve(symsynth.parse(text)).almost_sure
        elif kind == "console":
            run_console(text, cli)
        elif kind == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            assert doctest.DocTestRunner().run(test, clear_globs=False).failed == 0
            names = test.globs
        else:
            # Installing is covered by test_packaging.py and .ci/run.
            assert kind == "sh"


def test_examples_in_the_help(cli, tmp_path, monkeypatch):
    shutil.copytree(SPECS, tmp_path / "specs")
    monkeypatch.chdir(tmp_path)
    for name in ("a.json", "b.json"):
        cli("solve", "specs/patrol.game", "--save", name)
    for command in ["", *arguments._COMMANDS]:
        examples = re.findall(r"^  symsynth (.*)", cli(*command.split(), "--help").out, re.M)
        assert examples
        for example in examples:
            if shutil.which("dot") or ".svg" not in example:
                assert cli(*shlex.split(example)).code == 0, example


def test_the_table_of_counterexamples(cli, monkeypatch):
    monkeypatch.chdir(ROOT)
    commands = re.findall(r"`symsynth (solve .*?) --construction published`", THEORY)
    assert len(commands) == sum(
        "Algorithm" in case["shows"] for case, _ in counterexamples().values()
    )
    for command in commands:
        assert cli(*command.split(), "--construction", "published").code == 1
        assert cli(*command.split(), "--verify").code == 0
    for path in (SPECS / "counterexamples").iterdir():
        case, game = counterexamples()[path.stem][0], symsynth.load(path)
        assert [sorted(ids(game.successors(vertex))) for vertex in game.vertices] == case[
            "successors"
        ]
        assert sorted(ids(symsynth.solve(game, positive=True).positive)) == case["positive"]


def test_the_map_from_the_paper_names_real_code():
    names = re.findall(
        r"`(\w+(?:\.\w+){2,})`", THEORY.partition("## From the paper to the code")[2]
    )
    assert len(names) > 30 and all(
        callable(pkgutil.resolve_name(f"symsynth.{name}")) for name in names
    )


def test_the_stated_limits_are_the_real_ones():
    stated = re.findall(
        r"\| ([\d,]+) \| `(\w+)` \|", (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
    )
    real = {
        name: value for name, value in vars(limits).items() if name.isupper() and name[0] != "_"
    }
    assert {name: int(value.replace(",", "")) for value, name in stated} == real


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(
        r"\]\(([^)#]*)(?:#([^)]*))?\)", page.read_text(encoding="utf-8")
    ):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
