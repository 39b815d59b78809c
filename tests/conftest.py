import io
import json
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

import pytest

from symsynth.bdd import BACKENDS
from symsynth.cli.main import execute, parse_arguments


@pytest.fixture(autouse=True, scope="session")
def private_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(autouse=True)
def small_managers(monkeypatch):
    """Thousands of managers are made here, and one of full size takes long to open."""
    monkeypatch.setenv("SYMSYNTH_OXIDD_NODES", str(1 << 18))
    monkeypatch.setattr("symsynth.bdd.on_dd.CUDD_MEMORY", 1 << 27)


@pytest.fixture(params=BACKENDS)
def backend(request):
    pytest.importorskip(
        {"cudd": "dd.cudd", "oxidd": "oxidd", "autoref": "dd.autoref"}[request.param]
    )
    return request.param


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli():
    """Runs a command in this process. `tests/cli/test_process.py` runs the real program."""

    def run(*words):
        out, err = (
            io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True) for _ in "12"
        )
        with redirect_stdout(out), redirect_stderr(err):
            try:
                code = execute(parse_arguments([str(word) for word in words]))
            except SystemExit as exit:
                code = exit.code
        return Ran(code, *(stream.buffer.getvalue().decode() for stream in (out, err)))

    return run
