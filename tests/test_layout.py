import ast
from functools import cache
from graphlib import TopologicalSorter

from tests.support.data import ROOT

LAYERS = [
    "base",
    "numerics",
    "bdd",
    "plants",
    "model",
    "expressions",
    "temporal",
    "frontends",
    "synthesis",
    "analysis",
    "probability",
    "criteria",
    "checking",
    "storage",
    "control",
    "describe",
    "pictures",
    "export",
    "api",
    "sweeps",
    "gym",
    "cli",
]


@cache
def imports():
    return list(_imports())


def _imports():
    """Pairs of a module's path and what it imports, at run time or for types."""
    for path in (ROOT / "symsynth").rglob("*.py"):
        place = path.relative_to(ROOT / "symsynth").with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield from ((place, [*node.module.split("."), a.name]) for a in node.names)
            elif isinstance(node, ast.Import):
                yield from ((place, alias.name.split(".")) for alias in node.names)


def test_imports_go_one_way():
    between = [
        (p[0], n[1])
        for p, n in imports()
        if p[0] in LAYERS and n[0] == "symsynth" and n[1:] and n[1] in LAYERS
    ]
    assert len(between) > 300
    assert [pair for pair in between if LAYERS.index(pair[0]) < LAYERS.index(pair[1])] == []


def test_one_package_knows_the_bdd_libraries():
    assert {place[0] for place, name in imports() if name[0] in ("dd", "oxidd")} == {"bdd"}


def test_the_checkers_share_no_solving_code():
    used = {tuple(name[1:3]) for place, name in imports() if place[0] == "analysis"}
    assert not any(name[:1] == ("synthesis",) for name in used)
    assert not used & {("model", "operators"), ("model", "growth"), ("model", "paper_operators")}


def test_the_numerics_know_no_diagrams_and_no_models():
    used = {
        name[1] for place, name in imports() if place[0] == "numerics" and name[0] == "symsynth"
    }
    assert used == {"base", "errors", "numerics"}


def test_no_files_import_each_other_in_a_circle():
    def module(parts):
        while not (path := ROOT.joinpath(*parts)).is_dir() and not path.with_suffix(".py").exists():
            parts = parts[:-1]
        return ".".join(parts)

    needs = {}
    for place, name in imports():
        # The top of the package names everything, and gives it out lazily.
        if name[0] == "symsynth" and place != ("__init__",):
            importer = ".".join(("symsynth", *place)).removesuffix(".__init__")
            needs.setdefault(importer, set()).add(module(name))
    assert "symsynth.base.files" in needs["symsynth.api.game"]
    TopologicalSorter(needs).prepare()


def test_commands_use_the_api_as_any_program_would():
    paths = [*(ROOT / "symsynth").glob("cli/*.py"), *(ROOT / "symsynth").glob("sweeps/*.py")]
    private = [
        f"{path.name}: {ast.unparse(node)}"
        for path in paths
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Attribute)
        and node.attr.startswith("_")
        and not node.attr.endswith(("__", "_asdict", "_replace"))
        and ast.unparse(node.value) not in ("self", "os")
    ]
    taken = [name for place, name in imports() if place[0] == "cli" and name[1:2] == ["api"]]
    assert len(taken) > 5 and private == []
    assert not [name for name in taken if name[-1].startswith("_")]
