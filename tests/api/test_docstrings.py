"""What `help` shows."""

import doctest
import inspect
from functools import cached_property

import pytest

import symsynth
from tests.support.data import ROOT

WITH_AN_EXAMPLE = [
    "load",
    "parse",
    "solve",
    "Game",
    "Solution",
    "Template",
    "VertexSet",
    "Controller",
    "Shield",
]
_MEMBERS = (property, cached_property, classmethod, staticmethod)


def public(name):
    if name == "Shielded":
        return pytest.importorskip("symsynth.gym").Shielded
    return getattr(symsynth, name)


@pytest.mark.parametrize("name", [*symsynth.__all__, "Shielded"])
def test_each_public_name_has_a_docstring_whose_examples_run(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    thing = public(name)
    texts = {name: thing.__doc__}
    for owner in getattr(thing, "__mro__", ()):
        for key, member in vars(owner).items() if owner.__module__.startswith("symsynth") else ():
            if key[0] != "_" and (inspect.isfunction(member) or isinstance(member, _MEMBERS)):
                texts[f"{name}.{key}"] = inspect.getdoc(getattr(thing, key))
    assert [key for key, text in texts.items() if not text] == []
    assert name not in WITH_AN_EXAMPLE or ">>>" in texts[name]
    for key, text in texts.items():
        examples = doctest.DocTestParser().get_doctest(inspect.cleandoc(text), {}, key, key, 0)
        assert doctest.DocTestRunner().run(examples).failed == 0
