import ast

from tests.support.data import ROOT

LAYERS = [
    "bdd", "model", "expressions", "temporal", "frontends", "synthesis", "analysis", "probability",
    "storage", "control", "describe", "pictures", "export", "api", "cli",
]  # fmt: skip


def imports():
    """Pairs of a module's path and what it imports, at run time or for types."""
    for path in (ROOT / "symsynth").rglob("*.py"):
        place = path.relative_to(ROOT / "symsynth").with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield place, node.module.split(".")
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
    symbolic = {
        p[2]
        for p, n in imports()
        if p[:2] == ("analysis", "explicit") and n[1:2] in (["bdd"], ["model"])
    }
    assert symbolic == {"listing"}
