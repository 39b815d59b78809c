import lark
import pytest

import symsynth
from symsynth.frontends.language import parser as language
from symsynth.frontends.prism import parser as prism
from tests.support.data import SPECS


def outcomes():
    for module in (language, prism):
        module._grammar.cache_clear()
    found = [str(symsynth.load(SPECS / name)) for name in ("link.game", "rover.prism")]
    for text in ("var x: 0..3 even", "mdp module m x : [0..1] endmodule", "init 1 $"):
        with pytest.raises(symsynth.InputError) as caught:
            symsynth.parse(text)
        found.append(str(caught.value))
    return found


def test_cached_tables_behave_like_fresh_ones(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    fresh = outcomes()
    with monkeypatch.context() as patch:
        patch.setattr(lark.Lark, "__init__", None)
        assert outcomes() == fresh
    for path in (tmp_path / "symsynth").iterdir():
        path.write_text(path.read_text().replace("NAME", "NOME"))
    assert outcomes() == fresh


def test_a_cache_that_cannot_be_written(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    assert "500 states" in outcomes()[1]
